"""Exact continuous-time SIS. `advance` runs it, by whichever of three loops is fastest.

Each loop returns when the score leaves (low, high), when the time passes `until`, or after a
batch of attempts. All are Markov stopping rules, so a run may change loops between batches.
"""

import numpy as np

from numeric.runtime.compiling import inline, lean
from numeric.runtime.random_numbers import U, below, draw, gamma, put_back, taken, unit
from numeric.simulation.process import EVENTS, LISTED, LOAD_UNIT, SCORE, WAITS, Process, State
from symbolic.kernels import site_kernels

# NumPy integers, because numba would compile every loop again for each plain constant.
EXTINCT, NEVER = np.int64(0), np.int64(2**62)
_BATCH = 1 << 16
# An attempt on the whole table costs about a seventh of one on the list of infected nodes.
_TO_LIST, _TO_TABLE = 0.10, 0.17

_infection, _recovery = inline(site_kernels().infection), inline(site_kernels().recovery)


@lean
def refresh(process: Process, state: State) -> None:
    """Derive the rest of the state, after `infected` was set."""
    infected, sites = state.infected, len(state.infected)
    score = 0
    for site in range(sites):
        score += process.scores[site] * infected[site]
    state.tally[SCORE] = score
    if len(process.events):
        _choose_loop(process, state)
        return
    force = state.work
    for site in range(sites):
        force[site] = 0
    for source in range(sites):
        for site in range(sites):
            force[site] += infected[source] * process.columns[source, site]


@lean
def advance(process: Process, state: State, low: int, high: int, until: float) -> None:
    """Run while low < score < high and time < until, unless told to stop."""
    while low < state.tally[SCORE] < high and state.time[0] < until and not state.stop[0]:
        if not len(process.events):
            _by_class(process, state, low, high, until)
        elif state.tally[LISTED]:
            _by_list(process, state, low, high, until)
        else:
            _by_table(process, state, low, high, until)


@lean
def _choose_loop(process: Process, state: State) -> None:
    active = 0
    for node in range(len(state.infected)):  # a sum of whole numbers is vectorised
        active += state.infected[node] * process.loads[node]
    state.tally[LISTED] = active < _TO_LIST * LOAD_UNIT
    if not state.tally[LISTED]:
        return
    for group in range(len(state.bin_counts)):
        state.bin_counts[group] = 0
    for node in range(len(state.infected)):
        if state.infected[node]:
            group = process.bin_of[node]
            state.members[process.bin_starts[group] + state.bin_counts[group]] = node
            state.bin_counts[group] += 1


@lean
def _by_table(process: Process, state: State, low: int, high: int, until: float) -> None:
    """Attempt every event of the graph at its own rate; those that cannot happen do nothing.

    The total rate is constant, so the time is drawn once for the batch. What is attempted does
    not depend on the state, so a block of events is fetched ahead, and no branch is mispredicted.
    """
    infected, picks, events, scores = state.infected, state.picks, process.events, process.scores
    slots, stream, score = U(len(events)), taken(state.words), state.tally[SCORE]
    batch = min(1024 + 8 * len(infected), 32 * _BATCH)
    planned = int(min(batch, (until - state.time[0]) * process.total_rate + 1))
    attempts = changes = 0
    while attempts < planned and low < score < high:
        block = min(len(picks), planned - attempts)
        for pick in range(block):
            bits, stream = draw(stream)
            event = events[below(bits, slots)]
            picks[pick] = event.ends[U((bits * slots) >> U(32) >= event.cut)]
        for pick in range(block):
            source, target = picks[pick] >> U(32), picks[pick] & U(0xFFFFFFFF)
            was = infected[target]
            change = ((infected[source] | was) & (source != target)) - was
            infected[target] = was + change
            score += change * scores[target]
            changes += change & 1
            attempts += 1
            if U(score - low - 1) >= U(high - low - 1):
                break
    put_back(state.words, stream)
    state.time[0] += gamma(state.words, attempts) / process.total_rate
    state.tally[SCORE] = score
    state.tally[EVENTS] += changes
    if changes < _TO_LIST * attempts and 32 * attempts > len(infected) + 4096:
        _choose_loop(process, state)


@lean
def _by_list(process: Process, state: State, low: int, high: int, until: float) -> None:
    """Pick an infected node from bins of nearly equal rate; it recovers or fires along an edge."""
    infected, members, counts = state.infected, state.members, state.bin_counts
    bin_rates, bin_starts = process.bin_rates, process.bin_starts
    stream, score, time = taken(state.words), state.tally[SCORE], state.time[0]
    changes = 0
    for _ in range(_BATCH):
        total = 0.0
        for group in range(len(counts)):
            total += counts[group] * bin_rates[group]
        if total > 1.5 * _TO_TABLE * process.total_rate:
            state.tally[LISTED] = False
            break
        bits, stream = draw(stream)
        time -= np.log(1 - unit(bits)) / total
        if time >= until:
            time = until
            break
        bits, stream = draw(stream)
        mark, running, group = unit(bits) * total, 0.0, 0
        for passed in range(len(counts) - 1):
            running += counts[passed] * bin_rates[passed]
            group += running <= mark
        bits, stream = draw(stream)
        place = bin_starts[group] + np.int64(below(bits, U(counts[group])))
        node, rate = members[place], unit(bits * U(counts[group])) * bin_rates[group]
        if rate < process.recovery[node]:
            counts[group] -= 1
            members[place] = members[bin_starts[group] + counts[group]]
            infected[node] = 0
            score -= process.scores[node]
        elif rate < process.rates[node]:
            bits, stream = draw(stream)
            first = process.first_edge[node]
            degree = U(process.first_edge[node + 1] - first)
            edge = process.edges[U(first) + below(bits, degree)]
            target = edge.targets[U((bits * degree) >> U(32) >= edge.cut)]
            if infected[target]:
                continue
            group = process.bin_of[target]
            members[bin_starts[group] + counts[group]] = target
            counts[group] += 1
            infected[target] = 1
            score += process.scores[target]
        else:
            continue
        changes += 1
        if not low < score < high:
            break
    put_back(state.words, stream)
    state.time[0], state.tally[SCORE] = time, score
    state.tally[EVENTS] += changes


@lean
def _by_class(process: Process, state: State, low: int, high: int, until: float) -> None:
    if len(state.infected) == 1:  # given a constant, the compiler unrolls the loops
        _direct_method(process, state, low, high, until, 1)
    elif len(state.infected) == 2:
        _direct_method(process, state, low, high, until, 2)
    else:
        _direct_method(process, state, low, high, until, len(state.infected))


@inline
def _direct_method(
    process: Process, state: State, low: int, high: int, until: float, classes: int
) -> None:
    """Gillespie's direct method, on the rates lambdified from the model's transitions."""
    infected = state.infected
    force, running = state.work[:classes], state.work[classes : 3 * classes]
    inverse, waits = state.work[3 * classes : 4 * classes], state.work[4 * classes :]
    for site in range(classes):
        inverse[site] = 1 / process.sizes[site]
    stream, score, time = taken(state.words), state.tally[SCORE], state.time[0]
    changes = 0
    while changes < _BATCH:
        if changes % WAITS == 0:  # a call to log in each step would empty the registers
            for wait in range(WAITS):
                bits, stream = draw(stream)
                waits[wait] = -np.log(1 - unit(bits))
        total = 0.0
        for site in range(classes):
            size, alpha = process.sizes[site], process.recovery[site]
            x = infected[site] * inverse[site] if infected[site] < size else 1.0
            total += size * _recovery(x, force[site], alpha)
            running[2 * site] = total
            total += size * _infection(x, max(force[site], 0.0), alpha)
            running[2 * site + 1] = total
        time += waits[U(changes % WAITS)] / total
        if time >= until:
            time = until
            break
        bits, stream = draw(stream)
        mark, chosen = unit(bits) * total, 0
        for transition in range(2 * classes - 1):
            chosen += running[transition] <= mark
        source, jump = U(chosen >> 1), 2 * (chosen & 1) - 1
        infected[source] += jump
        score += jump * process.scores[source]
        for site in range(classes):
            force[site] += jump * process.columns[source, site]
        changes += 1
        if not low < score < high:
            break
    put_back(state.words, stream)
    state.time[0], state.tally[SCORE] = time, score
    state.tally[EVENTS] += changes
