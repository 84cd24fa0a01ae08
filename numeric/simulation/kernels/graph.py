"""Exact continuous-time runs of any dynamics on a graph. `graph_tables` explains the attempts.

Time passes in steps of equal length. Each step is made by whichever of two loops is faster in the
state that it starts from. The choice depends on the past alone, so it leaves the law unchanged.
"""

from typing import NamedTuple

import numpy as np

from numeric.arrays import Bools, Floats, Ints
from numeric.runtime.compiling import cached
from numeric.runtime.random_numbers import (
    U,
    below,
    draw,
    inner,
    inner_sums,
    load_generator,
    prefetch,
    store_generator,
    unit,
)
from numeric.simulation.kernels.graph_tables import (
    INACTIVE,
    LOAD_UNIT,
    NODE_BITS,
    ActiveNodes,
    AllClocks,
)
from numeric.simulation.kernels.pause import Pause
from symbolic.dynamics.dynamics import MOST_STATES

_STATES, _NODE_MASK = U(MOST_STATES), U(2**NODE_BITS - 1)
CHANGES, CLOCK_ATTEMPTS, ACTIVE_ATTEMPTS, SCANS, LISTINGS, SCORE = range(6)  # entries of `tally`
_SKIPPED = 16  # so many susceptible nodes in a row are passed over at once
BLOCK = 128  # attempts drawn ahead; a power of 2
# An attempt from all clocks costs about a twelfth of one from the active nodes.
_ACTIVE_BELOW, _ACTIVE_UP_TO = 0.06, 0.14  # shares of all clocks' rate


class Workspace(NamedTuple):
    """Arrays that one thread writes."""

    generator: Ints
    tally: Ints
    block: Ints  # the clocks that ring next
    ahead: Ints  # random bits that choose the block after that
    members: Ints  # the active nodes, bin by bin
    places: Ints  # of each active node in `members`
    bin_counts: Ints


@inner
def _clock(slots: np.ndarray, first: U, count: U, bits: U) -> U:
    """The clock that `bits` choose from the alias table of `count` slots that starts at `first`."""
    slot = slots[first + below(bits, count)]
    return slot.clocks[U((bits * count) >> U(32) >= slot.cut)]


@inner
def _attempt(outcomes: np.ndarray, states: Ints, clock: U) -> tuple[U, int, int, int]:
    """Ring a clock. Return its target, the states before and after, and the gain in infected."""
    source, target = (clock >> U(NODE_BITS)) & _NODE_MASK, clock & _NODE_MASK
    old, channel = states[target], clock >> U(2 * NODE_BITS)
    outcome = outcomes[(channel * _STATES + old) * _STATES + states[source]]
    states[target] = outcome.state
    return target, old, outcome.state, outcome.infected_gained


@inner
def _step_of_all_clocks(
    clocks: AllClocks, work: Workspace, states: Ints, attempts: int, weights: Ints, floor: int
) -> int:
    """Make `attempts` attempts, or stop once the score is down to `floor`. Return how many.

    Which clock rings does not depend on the state, so it is drawn a block ahead, and the waits
    for memory overlap.
    """
    ahead, block, size = work.ahead, work.block, U(len(clocks.slots))
    stream, score, changes = load_generator(work.generator), work.tally[SCORE], 0
    first = made = work.tally[CLOCK_ATTEMPTS]
    while made < first + attempts and score > floor:
        place = made & (BLOCK - 1)
        if not place:
            for pick in range(BLOCK):
                block[pick] = _clock(clocks.slots, U(0), size, ahead[pick])
        for pick in range(U(place), U(np.minimum(BLOCK, place + first + attempts - made))):
            bits, stream = draw(stream)
            ahead[pick] = bits
            prefetch(clocks.slots, below(bits, size))
            target, old, new, gained = _attempt(clocks.outcomes, states, block[pick])
            score += gained * np.int64(weights[target])
            changes += new != old
            made += 1
            if score <= floor:
                break
    store_generator(work.generator, stream)
    work.tally[SCORE], work.tally[CLOCK_ATTEMPTS] = score, made
    work.tally[CHANGES] += changes
    return made - first


@inner
def _enter_bin(active: ActiveNodes, work: Workspace, node: int, state: int) -> None:
    group = active.bins[state, node]
    if group != INACTIVE:
        place = active.bin_starts[group] + work.bin_counts[group]
        work.members[U(place)], work.places[node] = node, place
        work.bin_counts[group] += 1


@inner
def _fill_bins(active: ActiveNodes, work: Workspace, states: Ints) -> None:
    for group in range(len(work.bin_counts)):
        work.bin_counts[group] = 0
    for first in range(0, len(states), _SKIPPED):
        anyone = np.uint8(active.susceptible_can_act or first + _SKIPPED > len(states))
        if not anyone:
            for node in range(_SKIPPED):
                anyone = np.uint8(anyone | states[U(first + node)])
        for node in range(first, np.minimum(first + _SKIPPED, len(states)) if anyone else first):
            _enter_bin(active, work, U(node), states[U(node)])
    work.tally[LISTINGS] += 1


@inner
def _active_rate(active: ActiveNodes, work: Workspace) -> float:
    total = 0.0
    for group in range(len(work.bin_counts)):
        total += work.bin_counts[group] * active.bin_rates[group]
    return total


@inner
def _step_of_active_nodes(
    outcomes: np.ndarray,
    active: ActiveNodes,
    work: Workspace,
    states: Ints,
    duration: float,
    weights: Ints,
    floor: int,
) -> float:
    """Run for `duration`, or stop once the score is down to `floor`. Return the time reached.

    A bin is chosen by its total rate, and a node within it by rejection.
    """
    counts = work.bin_counts
    stream, time = load_generator(work.generator), 0.0
    while work.tally[SCORE] > floor:
        total = _active_rate(active, work)
        bits, stream = draw(stream)
        time -= np.log(1 - unit(bits)) / total
        if time >= duration:
            break
        work.tally[ACTIVE_ATTEMPTS] += 1
        bits, stream = draw(stream)
        mark, running, passed = unit(bits) * total, 0.0, 0
        for each in range(len(counts) - 1):
            running += counts[each] * active.bin_rates[each]
            passed += running <= mark
        bits, stream = draw(stream)
        size = U(counts[U(passed)])
        node = U(work.members[U(active.bin_starts[U(passed)]) + below(bits, size)])
        state, rate = states[node], unit(bits * size) * active.bin_rates[U(passed)]
        if rate >= active.rates[state, node]:
            continue
        kind = U(state) if rate < active.own_rates[state, node] else U(len(active.rates))
        table = kind * U(len(states)) + node
        first, stop = U(active.table_starts[table]), U(active.table_starts[table + U(1)])
        bits, stream = draw(stream)
        clock = _clock(active.slots, first, stop - first, bits)
        target, old, new, gained = _attempt(outcomes, states, clock)
        if new == old:
            continue
        group = active.bins[old, target]
        if group != INACTIVE:
            counts[group] -= 1
            moved = work.members[U(active.bin_starts[group] + counts[group])]
            work.members[work.places[target]], work.places[moved] = moved, work.places[target]
        _enter_bin(active, work, target, new)
        work.tally[SCORE] += gained * np.int64(weights[target])
        work.tally[CHANGES] += 1
    store_generator(work.generator, stream)
    return time


@inner_sums
def _few_are_active(
    clocks: AllClocks, first: int, work: Workspace, states: Ints, weights: Ints
) -> bool:
    """Also sum the score. The states below `first` add to neither."""
    loads, load, score = clocks.loads, np.float32(0), 0
    for state in range(first, len(loads)):
        wanted, members = np.uint8(state), np.int32(0)
        for node in range(len(states)):
            own_load, weight = loads[U(state), node], np.int32(weights[node])
            load += own_load if states[node] == wanted else np.float32(0)
            members = np.int32(members + (weight if states[node] == wanted else np.int32(0)))
        score += members * clocks.infected[state]
    work.tally[SCORE] = score
    work.tally[SCANS] += 1
    return bool(load < _ACTIVE_BELOW * LOAD_UNIT)


@cached(_nrt=False)
def advance(
    clocks: AllClocks,
    active: ActiveNodes,
    work: Workspace,
    replicas: Ints,
    attempts: Ints,
    lengths: Floats,
    pause: Pause,
    history: Ints,
    stops: Floats,
    ranks: Ints,
    extinct: Bools,
) -> None:
    """Advance each `replicas[r]`, the states of all nodes, by steps of the length `lengths[r]`.

    `attempts[r, k]` is a Poisson variate: how often all clocks ring in step k. If r pauses or is
    `extinct`, `stops[r]` gets a time and `ranks[r]` two numbers j and n. If j > 0, the time is
    that of the step's start, and r stopped at the j-th of its n attempts. `history[r, k]`, if not
    empty, gets the states after step k.
    """
    weights = pause.weights
    for replica in range(len(replicas)):
        states, step, listed, floor = replicas[replica], lengths[replica], False, 0
        for number in range(attempts.shape[1]):
            if listed:
                listed = _active_rate(active, work) < _ACTIVE_UP_TO * clocks.rate
            elif _few_are_active(clocks, 1 - active.susceptible_can_act, work, states, weights):
                listed = True
                _fill_bins(active, work, states)
            if not number:
                floor = np.maximum(work.tally[SCORE] - pause.fall, 0)
            time, made, planned = number * step, 0, attempts[replica, number]
            if listed:
                time += _step_of_active_nodes(
                    clocks.outcomes, active, work, states, step, weights, floor
                )
            else:
                made = _step_of_all_clocks(clocks, work, states, planned, weights, floor)
            if len(history):
                for node in range(len(states)):
                    history[replica, number, node] = states[node]
            if work.tally[SCORE] <= floor:
                stops[replica], ranks[replica, 0], ranks[replica, 1] = time, made, planned
                extinct[replica] = not work.tally[SCORE]
                break


@cached(_nrt=False, fastmath={"reassoc"})
def project(replicas: Ints, states: Ints, weights: Floats, sums: Floats) -> None:
    """`sums[r, k]` gets the sum of `weights[k]` over the nodes that are in `states[k]`."""
    for replica in range(len(replicas)):
        for term in range(len(states)):
            total = np.float32(0)
            for node in range(replicas.shape[1]):
                weight = weights[term, node]
                total += weight if replicas[replica, node] == states[term] else np.float32(0)
            sums[replica, term] = total
