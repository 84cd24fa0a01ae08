"""Places in the plane at which to draw a population."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import minimum_spanning_tree

from numeric.arrays import Floats, Ints
from numeric.networks.communities import communities, membership
from numeric.networks.coupling import Coupling

MOST_NODES = 1000  # a larger graph is drawn as its communities; a layout costs the square of this
_MOST_COMMUNITIES = 30
_MOST_SEPARATE_CLASSES = 20
_POINTS_IN_DISCS = 700
_LINKS_PER_NODE = 3
_STEPS = 150
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


@dataclass(frozen=True, eq=False)
class Layout:
    """Points to draw, each standing for one node or for several people who are alike.

    `positions` is (points, 2), within the unit square. `averages @ values` turns one value a site
    into one a point. `links` are pairs of points, strongest first. `legend` says what a point is.
    """

    positions: Floats
    averages: sparse.csr_array
    links: Ints
    legend: str = ""
    is_one_disc: bool = False

    def points_of(self, sites: Ints) -> Ints:
        """A point that stands for each of these sites."""
        return np.asarray(self.averages.argmax(axis=0))[sites]


@lru_cache(maxsize=2)
def lay_out(contacts: Coupling, *, is_graph: bool) -> Layout:
    """Nodes near their neighbours; or else communities or classes as discs, with hubs inside."""
    sites, strength = contacts.sites, contacts @ np.ones(contacts.sites)
    if not is_graph and sites > _MOST_SEPARATE_CLASSES:
        legend = "People with more contacts are nearer the centre."
        return _discs(np.zeros(sites, int), np.zeros((1, 1)), contacts.sizes, strength, legend)
    if not is_graph:
        between = contacts.sizes[:, None] * contacts.dense
        legend = "Each disc is a class." * (sites > 1)
        return _discs(np.arange(sites), between + between.T, contacts.sizes, strength, legend)
    weights = (contacts.matrix + contacts.matrix.T).tocsr()
    if sites <= MOST_NODES:
        dense = weights.toarray()
        positions = _in_unit_square(_embedding(dense))
        apart = np.linalg.norm(positions[:, None] - positions, axis=2)  # short links are clearer
        return Layout(
            positions,
            sparse.eye_array(sites, format="csr"),
            _strongest_links(dense / (apart + 0.02)),
        )
    community_of = communities(weights, _MOST_COMMUNITIES)
    member = membership(community_of)
    legend = "Each disc is a community, with its hubs at the centre."
    if community_of.max() + 1 == _MOST_COMMUNITIES:
        legend += " The smallest share one disc."
    return _discs(
        community_of, (member.T @ weights @ member).toarray(), contacts.sizes, strength, legend
    )


def _embedding(weights: Floats) -> Floats:
    """t-SNE (van der Maaten and Hinton, JMLR 9, 2579, 2008), with contacts as the affinities.

    Unlike springs, it keeps the communities of a dense network apart.
    """
    nodes = len(weights)
    affinity = weights / np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)
    # A weak pull between all pairs keeps components, and lone nodes, from drifting away.
    affinity = affinity + affinity.T + 0.1 / nodes
    np.fill_diagonal(affinity, 0)
    affinity = (affinity / affinity.sum()).astype(np.float32)
    positions = np.random.default_rng(0).normal(0, 1e-2, (nodes, 2)).astype(np.float32)
    velocity, inertia = np.zeros_like(positions), 4 * affinity.sum(axis=1, keepdims=True)
    for step in range(_STEPS):
        squares = (positions**2).sum(axis=1)
        closeness = 1 / (1 + squares[:, None] + squares - 2 * positions @ positions.T)
        repulsion = closeness / np.float32(closeness.sum() - nodes)
        attraction = 3 if step < _STEPS / 3 else 1  # strong at first, so that clusters can form
        pull = (attraction * affinity - repulsion) * closeness
        force = pull @ positions - pull.sum(axis=1, keepdims=True) * positions
        velocity = 0.85 * velocity + 4 * force / (attraction * inertia)
        positions += velocity
    return positions.astype(float)


def _strongest_links(weights: Floats) -> Ints:
    """A spanning forest, so that nothing looks cut off; then every node's heaviest contact, its
    second heaviest, and so on."""
    nodes, forest = np.arange(len(weights)), minimum_spanning_tree(sparse.csr_array(-weights))
    ranked = np.argsort(-(weights - np.diag(np.diag(weights))), axis=1, kind="stable")
    ranked = ranked[:, : len(weights) if len(weights) <= 100 else _LINKS_PER_NODE]
    heaviest = np.column_stack([np.tile(nodes, ranked.shape[1]), ranked.T.ravel()])
    pairs = np.sort(np.concatenate([np.column_stack(forest.nonzero()), heaviest]))
    pairs = pairs[(weights[*pairs.T] > 0) & (pairs[:, 0] != pairs[:, 1])]
    return pairs[np.sort(np.unique(pairs, axis=0, return_index=True)[1])]


def _discs(disc_of: Ints, between: Floats, sizes: Floats, strength: Floats, legend: str) -> Layout:
    """Each disc has points in proportion to its people, on a spiral from most contacts to least."""
    people = np.bincount(disc_of, sizes)
    counts = np.ceil(people * min(1, _POINTS_IN_DISCS / people.sum())).astype(int)
    between = between - np.diag(np.diag(between))
    centres = _without_overlap(between, np.sqrt(counts) + 1.5)
    positions, averages = [], []
    for disc, count in enumerate(counts):
        turn = np.arange(count)
        spiral = np.sqrt(turn) * np.exp(1j * _GOLDEN_ANGLE * turn)
        positions.append(centres[disc] + np.column_stack([spiral.real, spiral.imag]))
        members = np.flatnonzero(disc_of == disc)
        members = members[np.argsort(-strength[members], kind="stable")]
        averages.append(_equal_parts(members, sizes, count))
    links = (np.cumsum(counts) - counts)[_strongest_links(between)[: 2 * len(counts)]]
    placed = _in_unit_square(np.concatenate(positions))
    return Layout(placed, sparse.vstack(averages, "csr"), links, legend, len(counts) == 1)


def _equal_parts(members: Ints, sizes: Floats, parts: int) -> sparse.csr_array:
    """[k, i] is the share that site i has of the k-th equal part of the `members`' people."""
    ends = parts * np.cumsum(sizes[members]) / sizes[members].sum()
    cuts = np.union1d(ends, np.arange(parts))
    middles = (cuts[1:] + cuts[:-1]) / 2
    part = np.minimum(middles.astype(int), parts - 1)
    site = members[np.minimum(np.searchsorted(ends, middles), len(members) - 1)]
    return sparse.csr_array((np.diff(cuts), (part, site)), shape=(parts, len(sizes)))


def _without_overlap(between: Floats, radii: Floats) -> Floats:
    """Centres of discs: linked ones near each other, packed closely, but not touching."""
    if len(radii) == 1:
        return np.zeros((1, 2))
    centres = _embedding(between) + np.random.default_rng(0).normal(0, 1e-3, (len(radii), 2))
    centres = (centres - centres.mean(axis=0)) / centres.std() * np.linalg.norm(radii)
    for step in range(_STEPS):
        centres *= (0.995, 0.98) if step < _STEPS / 2 else 1  # a screen is wider than it is high
        gaps = centres[:, None] - centres
        distances = np.linalg.norm(gaps, axis=2) + np.eye(len(radii))
        overlap = np.maximum(1.15 * (radii[:, None] + radii) - distances, 0)
        centres += (gaps * (overlap / distances)[..., None]).sum(axis=1) / 2
    return centres


def _in_unit_square(positions: Floats) -> Floats:
    """With the longest axis level, and the proportions kept."""
    centred = positions - positions.mean(axis=0)
    turned = centred @ np.linalg.eigh(centred.T @ centred)[1][:, ::-1]
    return (turned - turned.min(axis=0)) / (np.ptp(turned, axis=0).max() or 1)
