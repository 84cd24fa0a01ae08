"""The states of a class model, in levels of equal total infection, and the rates between them."""

import math
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy import sparse

from numeric.arrays import Floats, Ints
from numeric.runtime.errors import InputError
from symbolic.kernels import site_kernels

# A level of n states costs n^2 numbers and about n^3 operations.
MOST_NUMBERS = 1.7e8
MOST_LEVELS = 200_000
_DENSE_STATES = 64

Block: TypeAlias = Floats | sparse.csr_array


@dataclass(frozen=True, eq=False)
class Chain:
    """`counts[starts[k] : starts[k + 1]]` are the states with k infected.

    `up[k]` holds the rates from level k to k + 1, and `down[k]` those to k - 1.
    """

    counts: Ints
    starts: Ints
    up: list[Block]
    down: list[Block]


def check_size(sizes: Ints) -> None:
    log_states = float(np.log10(sizes + 1.0).sum())
    if log_states < 7 and sizes.sum() <= MOST_LEVELS:
        widths = np.ones(1)
        for size in sizes:
            running = np.cumsum(np.pad(widths, (0, size)))
            widths = running - np.pad(running, (size + 1, 0))[: len(running)]
        if widths @ widths <= MOST_NUMBERS:
            return
    states = f"{10**log_states:,.0f}" if log_states < 9 else f"about 1e{math.floor(log_states)}"
    raise InputError(
        f"the master equation has {states} states ({sizes.sum():,} nodes in {len(sizes):,} "
        "classes), which is too large to solve; use fadeout simulate, or fadeout predict"
    )


def build_chain(sizes: Ints, coupling: Floats, recovery: Floats) -> Chain:
    """`coupling` is B, so that the force of infection is B times the infected fractions."""
    grid = np.indices((sizes + 1).tolist()).reshape(len(sizes), -1).T
    order = np.argsort(grid.sum(axis=1), kind="stable")
    counts, level = grid[order], grid.sum(axis=1)[order]
    starts = np.searchsorted(level, np.arange(level[-1] + 2))
    place = np.empty(len(order), int)  # of each grid point, within its level
    place[order] = np.arange(len(order)) - starts[level]
    strides = np.append(np.cumprod((sizes + 1)[:0:-1])[::-1], 1)

    x, kernels = counts / sizes, site_kernels()
    arguments = x, x @ coupling.T, recovery

    def blocks(rates: Floats, jump: int) -> list[Block]:
        states, sites = np.nonzero(rates)
        targets, values = place[order[states] + jump * strides[sites]], rates[states, sites]
        cuts, widths = np.searchsorted(states, starts), np.append(np.diff(starts), 0)
        made: list[Block] = []
        for k in range(len(starts) - 1):
            span, shape = slice(cuts[k], cuts[k + 1]), (widths[k], widths[k + jump])
            where = states[span] - starts[k], targets[span]
            if max(shape) > _DENSE_STATES:
                made.append(sparse.csr_array((values[span], where), shape=shape))
            else:
                made.append(np.zeros(shape))
                made[-1][where] = values[span]
        return made

    up = blocks(sizes * kernels.infection(*arguments), +1)
    return Chain(counts, starts, up, blocks(sizes * kernels.recovery(*arguments), -1))
