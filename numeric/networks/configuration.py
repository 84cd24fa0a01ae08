"""Draw a graph for a population of classes: by the configuration model, or as a block model."""

from itertools import combinations_with_replacement

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.networks.building import adjacency_matrix, counted
from numeric.networks.generators import pairs_of_rank, random_generator, sorted_sample
from numeric.networks.labels import NumberLabels
from numeric.networks.limits import check_graph_size
from numeric.networks.network import (
    ContactGroups,
    DegreeDistribution,
    Network,
    Population,
    WellMixed,
)
from numeric.networks.rewiring import simple_edges
from numeric.runtime.errors import InputError

# <k^2>/<k> sets the epidemic threshold, so a graph that is off by more deserves a warning.
_MOMENT_TOLERANCE = 0.02


def quantile_counts(distribution: DegreeDistribution) -> Ints:
    """Whole class sizes that sum to n, by rounding the cumulative distribution.

    Each is within 1 of n g(k), and so is the number of nodes above any degree: a long tail
    keeps its hubs.
    """
    cumulative = np.cumsum(distribution.fractions)
    below = np.floor(distribution.nodes * (cumulative / cumulative[-1]) + 0.5)
    return np.diff(below.astype(np.int64), prepend=0)


def as_graph(population: Population, *, seed: int) -> Network:
    """The graph itself, or one drawn at random for the distribution or the groups."""
    if isinstance(population, WellMixed):
        raise InputError(
            "a well-mixed population has no graph; choose the complete graph, "
            f"complete:n={population.nodes}"
        )
    if isinstance(population, ContactGroups):
        return _draw_groups(population, seed)
    return population if isinstance(population, Network) else draw_graph(population, seed=seed)


def draw_graph(distribution: DegreeDistribution, *, seed: int) -> Network:
    """A random simple graph with the degrees of `quantile_counts`, which rise with the label.

    The seed decides the wiring only. Notes and warnings count every degree that was not kept.
    """
    n, name = distribution.nodes, distribution.name
    if distribution.correlations is not None:
        return _draw_correlated(distribution, distribution.correlations, seed)
    if np.any(distribution.degrees % 1):
        raise InputError(f"{name}: a graph can be drawn only from whole degrees")
    possible = np.minimum(distribution.degrees, n - 1).astype(np.int64)
    check_graph_size(n, round(n * float(distribution.fractions @ possible) / 2))
    counts = quantile_counts(distribution)
    degrees = np.repeat(possible, counts)
    note = [f"Drew a configuration-model graph with seed {seed}"]
    warnings = list(distribution.warnings)
    if capped := int(counts[distribution.degrees >= n].sum()):
        note.append(f"lowered the degree of {counted(capped, 'node')} to {n - 1:,}")
    if degrees.sum() % 2:
        degrees[np.searchsorted(degrees, degrees[-1])] -= 1
        note.append("lowered one highest degree by 1 to make the sum even")

    sources, targets, rewired, dropped = simple_edges(degrees, random_generator(seed))
    if len(sources) == 0:
        raise InputError(f"{name}: the graph drawn has no edges; raise n or the degrees")
    if rewired:
        note.append(f"rewired {rewired:,} of its edges that were loops or repeats, keeping degrees")
    if dropped:
        note.append(f"dropped {dropped:,} that could not be rewired")
        warnings.append(
            f"The graph lacks {dropped:,} of {counted(len(sources) + dropped, 'edge')}: "
            "no simple graph with these degrees was found."
        )
    if not rewired and not dropped:
        note.append("no loops or repeated edges arose")
    adjacency = adjacency_matrix(n, sources, targets)
    warnings += _moment_warnings(distribution, np.diff(adjacency.indptr).astype(np.float64))
    return Network(
        name=name,
        labels=NumberLabels(n),
        adjacency=adjacency,
        notes=(*distribution.notes, "; ".join(note) + "."),
        warnings=tuple(warnings),
    )


def _draw_correlated(distribution: DegreeDistribution, shares: Floats, seed: int) -> Network:
    """Join each pair with the chance k_i o(k_j|k_i) / n_j (Hindes & Schwartz 2017, Appendix B)."""
    n, name, degrees = distribution.nodes, distribution.name, distribution.degrees
    check_graph_size(n, round(n * float(distribution.fractions @ degrees) / 2))
    counts, rng = quantile_counts(distribution), random_generator(seed)
    chances = degrees[:, None] * shares / (n * distribution.fractions)
    present = np.flatnonzero(counts)
    if chances[np.ix_(present, present)].max() > 1:
        raise InputError(f"{name}: a class is too small to hold its links; raise n")
    sources, targets = _block_model_edges(counts, chances, rng)
    if len(sources) == 0:
        raise InputError(f"{name}: the graph drawn has no edges; raise n or the degrees")
    note = (
        f"Drew a graph with seed {seed}, joining each pair with its classes' chance; "
        "degrees scatter about those of the classes, and there are no loops or repeats."
    )
    return Network(
        name=name,
        labels=NumberLabels(n),
        adjacency=adjacency_matrix(n, sources, targets),
        notes=(*distribution.notes, note),
        warnings=distribution.warnings,
    )


def _draw_groups(groups: ContactGroups, seed: int) -> Network:
    """A member of j can infect one of i with the chance C_ij / N_j, mutually where possible."""
    name, rng = groups.name, random_generator(seed)
    check_graph_size(groups.nodes, round(float(groups.sizes @ groups.contacts.sum(axis=1)) / 2))
    counts = groups.sizes.astype(np.int64)
    chances = groups.contacts / groups.sizes
    if chances.max() > 1:
        label = groups.labels[int(chances.max(axis=0).argmax())]
        raise InputError(
            f"{name}: someone has more contacts with {label!r} than it has members, so no graph "
            "can be drawn; raise the population with --nodes, or divide all contacts by one factor"
        )
    either = np.maximum(chances, chances.T)
    sources, targets = _block_model_edges(counts, either, rng)
    if not groups.reciprocal:
        sources, targets = np.r_[sources, targets], np.r_[targets, sources]
        group_of = np.repeat(np.arange(len(counts)), counts)
        pairs = group_of[targets], group_of[sources]
        kept = rng.random(len(sources)) * either[pairs] <= chances[pairs]
        sources, targets = sources[kept], targets[kept]
    if len(sources) == 0:
        raise InputError(f"{name}: the graph drawn has no edges; the groups have too few contacts")
    note = (
        f"Drew a graph with seed {seed}, joining each pair with the chance C_ij / N_j of its "
        "groups. Nodes are numbered from 0, group by group."
    )
    return Network(
        name=name,
        labels=NumberLabels(groups.nodes),
        adjacency=adjacency_matrix(groups.nodes, sources, targets, directed=not groups.reciprocal),
        directed=not groups.reciprocal,
        notes=(*groups.notes, note),
        warnings=groups.warnings,
    )


def _block_model_edges(counts: Ints, chances: Floats, rng: np.random.Generator) -> Ints:
    """Join each pair of nodes with the chance of its two classes; shape (2, edges)."""
    present = np.flatnonzero(counts)
    firsts, ends = np.cumsum(counts) - counts, []
    for one, other in combinations_with_replacement(present.tolist(), 2):
        size = int(counts[one])
        pairs = size * (size - 1) // 2 if one == other else size * int(counts[other])
        ranks = sorted_sample(rng, pairs, int(rng.binomial(pairs, chances[one, other])))
        us, vs = pairs_of_rank(size, ranks) if one == other else np.divmod(ranks, counts[other])
        ends.append((firsts[one] + us, firsts[other] + vs))
    return np.concatenate(ends, axis=1)


def _moment_warnings(distribution: DegreeDistribution, degrees: Floats) -> list[str]:
    stubs = distribution.fractions * distribution.degrees
    wanted = stubs @ distribution.degrees / stubs.sum()
    drawn = degrees @ degrees / degrees.sum()
    if abs(drawn / wanted - 1) <= _MOMENT_TOLERANCE:
        return []
    return [
        f"The graph has <k^2>/<k> = {drawn:.4g} and the distribution {wanted:.4g}: "
        f"{distribution.nodes:,} nodes do not represent it closely."
    ]
