"""Start a run, and look at it as it goes."""

from typing import NamedTuple

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.runtime.compiling import lean, lean_sums
from numeric.runtime.random_numbers import uniform
from numeric.simulation.gillespie import EXTINCT, NEVER, advance, refresh
from numeric.simulation.process import SCORE, Process, State
from numeric.simulation.setting import Lens, Origin

HISTOGRAM_BINS = 4096
LOOKS_PER_RELAXATION = 6
PREHISTORY_LOOKS = 60
SETTLING_LOOKS = 48  # a run has forgotten its start by then


class Sights(NamedTuple):
    """`recent[run]` holds its last looks, with NaN to spare. `histogram` counts the third view."""

    recent: Floats
    histogram: Ints


@lean
def begin(process: Process, state: State, origin: Origin) -> None:
    infected, sites = state.infected, len(state.infected)
    total = 0
    for site in range(sites):
        infected[site] = origin.counts[site] if len(origin.counts) else 0
        total += process.sizes[site]
    if len(origin.chances):
        anyone = False
        while not anyone and not state.stop[0]:
            for site in range(sites):
                for _ in range(process.sizes[site]):
                    infected[site] += uniform(state.words) < origin.chances[site]
                anyone |= infected[site] > 0
    elif not len(origin.counts):
        chosen, site = int(uniform(state.words) * total), 0
        while chosen >= process.sizes[site]:
            chosen, site = chosen - process.sizes[site], site + 1
        infected[site] = 1
    state.time[0] = 0
    refresh(process, state)


@lean_sums
def look(process: Process, infected: Ints, lens: Lens, views: Floats) -> None:
    low = high = weighted = 0.0
    for site in range(len(infected)):
        low += infected[site] * lens.weights[0, site]
        high += infected[site] * lens.weights[1, site]
        weighted += infected[site] * lens.weights[2, site]
    if lens.links:
        ends = both = 0
        for node in range(len(infected)):
            if infected[node]:
                for edge in range(process.first_edge[node], process.first_edge[node + 1]):
                    ends += 1
                    both += infected[process.edges[edge].targets[0]]
        low, high = (ends - both) / len(infected), both / (2 * len(infected))
    views[0], views[1], views[2] = low, high, weighted


@lean
def watch(
    process: Process, state: State, lens: Lens, step: float, until: float, sights: Sights, run: int
) -> None:
    """Run to extinction or to `until`, with a look after each `step`."""
    looks = 0
    while state.tally[SCORE] and state.time[0] < until and not state.stop[0]:
        advance(process, state, EXTINCT, NEVER, min(until, state.time[0] + step))
        views = sights.recent[run, looks % PREHISTORY_LOOKS]
        look(process, state.infected, lens, views)
        looks += 1
        if looks > SETTLING_LOOKS and state.tally[SCORE]:
            sights.histogram[min(int(views[2] * HISTOGRAM_BINS), HISTOGRAM_BINS - 1)] += 1


@lean
def trace(
    process: Process, state: State, origin: Origin, lens: Lens, step: float, rows: Floats
) -> int:
    """Fill each row with three views and the score. Count the extinctions, and begin again."""
    deaths = 0
    for row in range(len(rows)):
        if not state.tally[SCORE]:
            begin(process, state, origin)
        advance(process, state, EXTINCT, NEVER, state.time[0] + step)
        if state.stop[0]:
            break
        look(process, state.infected, lens, rows[row])
        rows[row, 3] = state.tally[SCORE]
        deaths += state.tally[SCORE] == 0
    return deaths


def new_sights(runs: int) -> Sights:
    return Sights(np.full((runs, PREHISTORY_LOOKS, 3), np.nan), np.zeros(HISTOGRAM_BINS, np.int64))
