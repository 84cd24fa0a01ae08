"""A random simple graph with given degrees: match stubs, then swap loops and repeats away.

An edge u <= v is held as the key u n + v, so that a sorted array is a set of edges.
"""

from typing import NamedTuple

import numpy as np

from numeric.arrays import Bools, Ints

# The last few faults of a hub need many tries each, and a round this size costs a millisecond.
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

    edges, faults = _match_stubs(degrees, rng)
    at_first, idle = len(faults), 0
    for _ in range(_MAX_ROUNDS):
        if len(faults) == 0 or len(edges) == 0 or idle == _ROUNDS_WITHOUT_GAIN:
            break
        before = len(faults)
        edges, faults = _swap_round(n, edges, faults, rng)
        idle = idle + 1 if len(faults) == before else 0
    sources, targets = (edges // n).astype(np.int32), (edges % n).astype(np.int32)
    return Wiring(sources, targets, at_first - len(faults), len(faults))


def _match_stubs(degrees: Ints, rng: np.random.Generator) -> tuple[Ints, Ints]:
    n = len(degrees)
    stubs = np.repeat(np.arange(n, dtype=np.int32), degrees)
    rng.shuffle(stubs)
    return _admit(n, np.empty(0, dtype=np.int64), _keys(n, stubs[::2], stubs[1::2]))


def _swap_round(n: int, edges: Ints, faults: Ints, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """Turn a fault ab and a sound edge cd into ac and bd, where at least one of them is new.

    A swap that only moves the fault is taken too: it is how a nearly full hub finds its last
    neighbours.
    """
    shape = (len(faults), max(1, _TRIES_PER_ROUND // len(faults)))
    partners = rng.integers(len(edges), size=shape)
    a, b = np.divmod(faults[:, None], n)
    c, d = np.divmod(edges[partners], n)
    flip = rng.random(shape) < 0.5
    first, second = _keys(n, a, np.where(flip, d, c)), _keys(n, b, np.where(flip, c, d))
    gain = _is_new(n, edges, first).astype(np.int8) + _is_new(n, edges, second)

    rows = np.flatnonzero(gain.max(axis=1))
    tries = gain.argmax(axis=1)[rows]
    removed, once = np.unique(partners[rows, tries], return_index=True)
    rows, tries = rows[once], tries[once]
    offered = np.concatenate([first[rows, tries], second[rows, tries], np.delete(faults, rows)])
    swapped_edges, swapped_faults = _admit(n, np.delete(edges, removed), offered)
    if len(swapped_faults) > len(faults):  # swaps of one round can collide
        return edges, faults
    return swapped_edges, swapped_faults


def _admit(n: int, edges: Ints, offered: Ints) -> tuple[Ints, Ints]:
    """`edges` with all the `offered` that keep the graph simple, and the rest."""
    offered = np.sort(offered)
    sound = _is_new(n, edges, offered) & (np.diff(offered, prepend=-1) > 0)
    added = offered[sound]
    merged = np.insert(edges, np.searchsorted(edges, added), added) if len(edges) else added
    return merged, offered[~sound]


def _is_new(n: int, edges: Ints, keys: Ints) -> Bools:
    not_loop = keys % (n + 1) != 0
    if len(edges) == 0:
        return not_loop
    return not_loop & (edges.take(np.searchsorted(edges, keys), mode="clip") != keys)


def _keys(n: int, u: Ints, v: Ints) -> Ints:
    return np.minimum(u, v).astype(np.int64) * n + np.maximum(u, v)
