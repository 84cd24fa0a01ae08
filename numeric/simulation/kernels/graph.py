"""Exact continuous-time runs of any dynamics on a graph. `graph_tables` explains the attempts.

Time passes in steps of equal length. Each step is made by whichever of two loops is faster in the
state that it starts from. The choice depends on the past alone, so it leaves the law unchanged.
"""

from typing import NamedTuple

import numpy as np

from numeric.arrays import Floats, Ints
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
from symbolic.dynamics.dynamics import MOST_STATES

_STATES, _NODE_MASK = U(MOST_STATES), U(2**NODE_BITS - 1)
CHANGES, CLOCK_ATTEMPTS, ACTIVE_ATTEMPTS, SCANS, LISTINGS, INFECTED = range(6)  # entries of `tally`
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
def _step_of_all_clocks(clocks: AllClocks, work: Workspace, states: Ints, attempts: int) -> int:
    """Make `attempts` attempts, or stop at extinction. Return how many were made.

    Which clock rings does not depend on the state, so it is drawn a block ahead, and the waits
    for memory overlap.
    """
    ahead, block, size = work.ahead, work.block, U(len(clocks.slots))
    stream, infected, changes = load_generator(work.generator), work.tally[INFECTED], 0
    first = made = work.tally[CLOCK_ATTEMPTS]
    while made < first + attempts and infected:
        place = made & (BLOCK - 1)
        if not place:
            for pick in range(BLOCK):
                block[pick] = _clock(clocks.slots, U(0), size, ahead[pick])
        for pick in range(U(place), U(min(BLOCK, place + first + attempts - made))):
            bits, stream = draw(stream)
            ahead[pick] = bits
            prefetch(clocks.slots, below(bits, size))
            _, old, new, gained = _attempt(clocks.outcomes, states, block[pick])
            infected += gained
            changes += new != old
            made += 1
            if not infected:
                break
    store_generator(work.generator, stream)
    work.tally[INFECTED], work.tally[CLOCK_ATTEMPTS] = infected, made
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
        for node in range(first, min(first + _SKIPPED, len(states)) if anyone else first):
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
    outcomes: np.ndarray, active: ActiveNodes, work: Workspace, states: Ints, duration: float
) -> float:
    """Run for `duration`, or stop at extinction. Return the time of the last attempt.

    A bin is chosen by its total rate, and a node within it by rejection.
    """
    counts = work.bin_counts
    stream, time = load_generator(work.generator), 0.0
    while work.tally[INFECTED]:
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
        work.tally[INFECTED] += gained
        work.tally[CHANGES] += 1
    store_generator(work.generator, stream)
    return time


@inner_sums
def _few_are_active(clocks: AllClocks, first: int, work: Workspace, states: Ints) -> bool:
    """Also count the infected. The states below `first` add to neither."""
    loads, load, infected = clocks.loads, np.float32(0), 0
    for state in range(first, len(loads)):
        wanted, members = np.uint8(state), np.int32(0)
        for node in range(len(states)):
            weight = loads[U(state), node]
            load += weight if states[node] == wanted else np.float32(0)
            members = np.int32(members + (states[node] == wanted))
        infected += members * clocks.infected[state]
    work.tally[INFECTED] = infected
    work.tally[SCANS] += 1
    return bool(load < _ACTIVE_BELOW * LOAD_UNIT)


@cached(_nrt=False, no_cfunc_wrapper=True)
def advance(
    clocks: AllClocks,
    active: ActiveNodes,
    work: Workspace,
    replicas: Ints,
    attempts: Ints,
    step: float,
    history: Ints,
    ends: Floats,
    ranks: Ints,
) -> None:
    """Advance each `replicas[r]`, the states of all nodes, by `attempts.shape[1]` steps.

    `attempts[r, k]` is a Poisson variate: how often all clocks ring in step k. If r dies out,
    `ends[r]` gets a time and `ranks[r]` two numbers j and n. If j > 0, the time is that of the
    step's start, and the end was the j-th of its n attempts. `history[r, k]`, if not empty, gets
    the states after step k.
    """
    for replica in range(len(replicas)):
        states, listed = replicas[replica], False
        for number in range(attempts.shape[1]):
            if listed:
                listed = _active_rate(active, work) < _ACTIVE_UP_TO * clocks.rate
            elif _few_are_active(clocks, 1 - active.susceptible_can_act, work, states):
                listed = True
                _fill_bins(active, work, states)
            time, made, planned = number * step, 0, attempts[replica, number]
            if listed:
                time += _step_of_active_nodes(clocks.outcomes, active, work, states, step)
            else:
                made = _step_of_all_clocks(clocks, work, states, planned)
            if len(history):
                for node in range(len(states)):
                    history[replica, number, node] = states[node]
            if not work.tally[INFECTED]:
                ends[replica], ranks[replica, 0], ranks[replica, 1] = time, made, planned
                break


@cached(_nrt=False, no_cfunc_wrapper=True, fastmath={"reassoc"})
def project(replicas: Ints, states: Ints, weights: Floats, sums: Floats) -> None:
    """`sums[r, k]` gets the sum of `weights[k]` over the nodes that are in `states[k]`."""
    for replica in range(len(replicas)):
        for term in range(len(states)):
            total = np.float32(0)
            for node in range(replicas.shape[1]):
                weight = weights[term, node]
                total += weight if replicas[replica, node] == states[term] else np.float32(0)
            sums[replica, term] = total
