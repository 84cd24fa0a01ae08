"""A random simple graph with given degrees: match stubs, then swap loops and repeats away.

An edge u <= v is held as the key u n + v, so that a sorted array is a set of edges.
"""

from typing import NamedTuple

import numpy as np

from numeric.arrays import Bools, Ints

# A hub's last loops and repeats need many tries each; a round this size costs a millisecond.
_TRIES_PER_ROUND = 4096
# Degrees that no simple graph has would be rewired for ever.
_ROUNDS_WITHOUT_GAIN = 100
_MAX_ROUNDS = 2000


class Wiring(NamedTuple):
    """Edges, and how many loops and repeats were rewired or had to be dropped."""

    sources: Ints
    targets: Ints
    rewired: int
    dropped: int


def simple_edges(degrees: Ints, rng: np.random.Generator) -> Wiring:
    """Edges that give no node more than its degree. Degrees are below n and have an even sum."""
    n = len(degrees)
    if degrees.sum() > n * (n - 1) // 2:
        # A dense graph leaves no room for swaps, but its complement does.
        absent = simple_edges(n - 1 - degrees, rng)
        if not absent.dropped:
            present = np.triu(np.ones((n, n), dtype=bool), 1)
            present[absent.sources, absent.targets] = False
            sources, targets = np.nonzero(present)
            return Wiring(sources, targets, absent.rewired, 0)

    edges, invalid = _match_stubs(degrees, rng)
    at_first, idle = len(invalid), 0
    for _ in range(_MAX_ROUNDS):
        if len(invalid) == 0 or len(edges) == 0 or idle == _ROUNDS_WITHOUT_GAIN:
            break
        before = len(invalid)
        edges, invalid = _swap_round(n, edges, invalid, rng)
        idle = idle + 1 if len(invalid) == before else 0
    sources, targets = (edges // n).astype(np.int32), (edges % n).astype(np.int32)
    return Wiring(sources, targets, at_first - len(invalid), len(invalid))


def _match_stubs(degrees: Ints, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """Pair the stubs at random. Returns the valid edges, and the loops and repeats."""
    n = len(degrees)
    stubs = np.repeat(np.arange(n, dtype=np.int32), degrees)
    rng.shuffle(stubs)
    return _add_if_simple(n, np.empty(0, dtype=np.int64), _keys(n, stubs[::2], stubs[1::2]))


def _swap_round(n: int, edges: Ints, invalid: Ints, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """One round of double-edge swaps: a loop or repeat ab and a valid edge cd become ac and bd.

    A swap is made if at least one of the two is a new edge. So a swap that only moves the defect is
    accepted too, which lets a hub of nearly full degree find its last neighbours.
    """
    shape = (len(invalid), max(1, _TRIES_PER_ROUND // len(invalid)))
    partners = rng.integers(len(edges), size=shape)
    a, b = np.divmod(invalid[:, None], n)
    c, d = np.divmod(edges[partners], n)
    flip = rng.random(shape) < 0.5
    first, second = _keys(n, a, np.where(flip, d, c)), _keys(n, b, np.where(flip, c, d))
    gain = _is_new(n, edges, first).astype(np.int8) + _is_new(n, edges, second)

    rows = np.flatnonzero(gain.max(axis=1))
    tries = gain.argmax(axis=1)[rows]
    removed, once = np.unique(partners[rows, tries], return_index=True)
    rows, tries = rows[once], tries[once]
    candidates = np.concatenate([first[rows, tries], second[rows, tries], np.delete(invalid, rows)])
    swapped_edges, swapped_invalid = _add_if_simple(n, np.delete(edges, removed), candidates)
    if len(swapped_invalid) > len(invalid):  # swaps of one round can collide
        return edges, invalid
    return swapped_edges, swapped_invalid


def _add_if_simple(n: int, edges: Ints, candidates: Ints) -> tuple[Ints, Ints]:
    """`edges` with the `candidates` that keep the graph simple, and the rejected candidates."""
    candidates = np.sort(candidates)
    valid = _is_new(n, edges, candidates) & (np.diff(candidates, prepend=-1) > 0)
    added = candidates[valid]
    merged = np.insert(edges, np.searchsorted(edges, added), added) if len(edges) else added
    return merged, candidates[~valid]


def _is_new(n: int, edges: Ints, keys: Ints) -> Bools:
    not_loop = keys % (n + 1) != 0
    if len(edges) == 0:
        return not_loop
    return not_loop & (edges.take(np.searchsorted(edges, keys), mode="clip") != keys)


def _keys(n: int, u: Ints, v: Ints) -> Ints:
    return np.minimum(u, v).astype(np.int64) * n + np.maximum(u, v)
