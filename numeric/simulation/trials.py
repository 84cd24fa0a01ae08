"""The compiled steps of splitting. A run is home when its score is at least `home`.

A cycle runs from one return home, through the first level, to the next return or to extinction.
"""

from typing import NamedTuple

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.runtime.compiling import lean
from numeric.runtime.random_numbers import uniform
from numeric.simulation.gillespie import EXTINCT, NEVER, advance, refresh
from numeric.simulation.process import SCORE, Process, State
from numeric.simulation.setting import Origin
from numeric.simulation.watching import begin

STUCK = -1.0  # in place of a time: a run neither went home nor got further
_SETTLING_CYCLES = 2


class Pool(NamedTuple):
    """States that reached a level, their weights, and where in the pool before each came from."""

    states: Ints
    weights: Floats
    parents: Ints


def new_pool(size: int, sites: int) -> Pool:
    return Pool(np.empty((size, sites), np.int32), np.ones(size), np.zeros(size, np.int64))


@lean
def _copy(source: Ints, target: Ints) -> None:
    for site in range(len(source)):
        target[site] = source[site]


@lean
def settle(
    process: Process, state: State, origin: Origin, home: int, level: int, wait: float, most: float
) -> bool:
    """Run from the start until it has forgotten it and is home. Say whether it survived."""
    begin(process, state, origin)
    advance(process, state, EXTINCT, NEVER, wait)
    advance(process, state, EXTINCT, home, state.time[0] + most)
    for _ in range(_SETTLING_CYCLES):
        advance(process, state, level, NEVER, state.time[0] + most)
        advance(process, state, EXTINCT, home, state.time[0] + most)
    return state.tally[SCORE] > 0


@lean
def cross(
    process: Process, state: State, home: int, level: int, most: float, pool: Pool, homes: Ints
) -> float:
    """Fill the pool at the first level, from a run that is home. Return the mean time from
    getting home to that level. A run that dies out goes on from an earlier return home."""
    total = 0.0
    for cycle in range(len(pool.states)):
        if not state.tally[SCORE]:
            _copy(homes[int(uniform(state.words) * min(cycle, len(homes)))], state.infected)
            refresh(process, state)
        _copy(state.infected, homes[cycle % len(homes)])
        state.time[0] = 0
        advance(process, state, level, NEVER, np.inf)
        total += state.time[0]
        _copy(state.infected, pool.states[cycle])
        pool.weights[cycle] = 1
        advance(process, state, EXTINCT, home, state.time[0] + most)
        if 0 < state.tally[SCORE] < home or state.stop[0]:
            return STUCK
    return total / len(pool.states)


@lean
def descend(
    process: Process,
    state: State,
    marks: Ints,
    most: float,
    most_trials: int,
    source: Pool,
    target: Pool,
) -> tuple[float, float]:
    """Fill `target` with trials that get from `source` to the last of `marks`, which fall from
    home through the levels. Return their chance and a trial's mean time.

    A trial that falls back a level goes on with the chance 1/2 and twice the weight. The trial
    that would overfill the pool is dropped, which leaves both means unbiased.
    """
    cumulative, size = source.weights, len(target.states)
    for member in range(1, len(cumulative)):
        cumulative[member] += cumulative[member - 1]
    found, reached, waited = 0, 0.0, 0.0
    for trial in range(most_trials):
        parent = np.searchsorted(cumulative, uniform(state.words) * cumulative[-1])
        _copy(source.states[parent], state.infected)
        refresh(process, state)
        back, weight, lasted = max(len(marks) - 3, 0), 1.0, 0.0
        while True:
            state.time[0] = 0
            advance(process, state, marks[-1], marks[back], most)
            lasted += weight * state.time[0]
            score = state.tally[SCORE]
            if marks[-1] < score < marks[back] or state.stop[0]:
                return 0.0, STUCK
            if score <= marks[-1] or score >= marks[0] or uniform(state.words) < 0.5:
                break
            back, weight = back - 1, 2 * weight
        if score <= marks[-1]:
            if found == size:
                return reached / trial, waited / trial
            _copy(state.infected, target.states[found])
            target.weights[found], target.parents[found] = weight, parent
            found, reached = found + 1, reached + weight
        waited += lasted
    return 0.0, 0.0
