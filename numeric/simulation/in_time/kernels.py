"""The compiled loops of runs with a timeline, on a graph and on classes.

Within a cell, events are proposed at the upper bounds of their rates, and each is accepted with
the ratio of its true rate to that bound. The polynomial is evaluated only for the few proposals
that the lower bound does not decide.

A replica runs while its score is above a floor, as in `simulation.kernels`. One that starts with no
one infected runs until someone is. `positions[r]` is its cell, and how far it has come in that.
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
    load_generator,
    prefetch,
    store_generator,
    unit,
)
from numeric.simulation.in_time.tables import Cells, Clocks, Contacts
from numeric.simulation.kernels.classes import ClassTables
from numeric.simulation.kernels.graph_tables import NODE_BITS
from numeric.simulation.kernels.pause import Pause
from symbolic.dynamics.dynamics import MOST_STATES

SCORE, FLOOR, CEILING, CHANGES, ATTEMPTS, VISITS = range(6)  # entries of `tally`
AHEAD = 256  # attempts on a graph that are drawn at once, so that their slots reach the cache
_LEAST_EVENTS = 64  # with fewer to come, attempts are drawn one by one
_UNCERTAIN = U(2**63)
_STATES, _NODE_MASK = U(MOST_STATES), U(2**NODE_BITS - 1)


class Workspace(NamedTuple):
    """Arrays that one thread writes. `values` are as in `kernels.classes`.

    A `drawn` attempt is a slot and, in the low 32 bits, the variate for its cut. Its top bit says
    that it may be rejected.
    """

    generator: Ints
    tally: Ints
    cumulative: Floats
    bounds: Floats
    values: Floats
    drawn: Ints


@inner
def _profile(cells: Cells, cell: int, profile: int, offset: float) -> float:
    place, value = offset / cells.lengths[cell], 0.0
    for power in range(cells.coefficients.shape[2] - 1, -1, -1):
        value = value * place + cells.coefficients[cell, profile, power]
    return value


@inner
def _is_running(tally: Ints) -> bool:
    return bool(tally[FLOOR] < tally[SCORE] <= tally[CEILING])


@inner
def _begin(tally: Ints, score: int, fall: int) -> None:
    tally[SCORE] = score
    tally[FLOOR], tally[CEILING] = (max(score - fall, 0), 2**62) if score else (-1, 0)


@inner
def _span(cells: Cells, cell: int, offset: float, left: float) -> tuple[float, bool]:
    """How far to run in the cell with so much time left, and whether that finishes it."""
    room, pace = cells.lengths[cell] - offset, cells.paces[cell]
    finishes = room * pace <= left + cells.rounding
    return max(room if finishes else left / pace, 0.0), finishes


@inner
def _following(cells: Cells, cell: int) -> int:
    return cell + 1 if cell + 1 < len(cells.lengths) else cells.repeats_from


@inner
def _gamma(generator: Ints, shape: int) -> float:
    """The sum of `shape` exponential variates, by the method of Marsaglia and Tsang (2000)."""
    stream, scale = load_generator(generator), shape - 1 / 3
    while True:
        first, stream = draw(stream)
        value = -np.log(1 - unit(first))
        if shape == 1:
            break
        angle, stream = draw(stream)
        test, stream = draw(stream)
        normal = np.sqrt(2 * value) * np.cos(2 * np.pi * unit(angle))
        cube = (1 + normal / np.sqrt(9 * scale)) ** 3
        value = scale * cube
        if cube > 0 and np.log(1 - unit(test)) < normal**2 / 2 + scale * (1 - cube + np.log(cube)):
            break
    store_generator(generator, stream)
    return value


@inner
def _draw_attempts(clocks: Clocks, work: Workspace, count: int) -> None:
    """Fill `work.drawn`.

    Each arrow has two shares of `cumulative`: that of its least rate, which is certain to be
    accepted; and after all of those, the rest up to its bound.
    """
    cumulative, stream, arrows = (
        work.cumulative,
        load_generator(work.generator),
        U(len(clocks.totals)),
    )
    second, total = cumulative[1], cumulative[U(2) * arrows]
    third = cumulative[2]
    for each in range(U(count)):
        bits, stream = draw(stream)
        mark = unit(bits) * total
        share, doubt = U(second <= mark), U(0)
        if mark >= third:
            share = U(2)
            while cumulative[share + U(1)] <= mark:
                share += U(1)
            doubt = _UNCERTAIN * U(share >= arrows)
        place = U(np.int64((mark - cumulative[share]) * work.bounds[share]) + clocks.firsts[share])
        work.drawn[each] = place | doubt
        prefetch(clocks.slots, place >> U(32))
    store_generator(work.generator, stream)


@inner
def _clock_at(clocks: Clocks, place: U) -> tuple[U, U, U]:
    """Its arrow, its source and its target."""
    slot = clocks.slots[place >> U(32)]
    clock = slot.clocks[U(np.uint32(place) >= slot.cut)]
    return clock >> U(2 * NODE_BITS), (clock >> U(NODE_BITS)) & _NODE_MASK, clock & _NODE_MASK


@inner
def _certain_attempts(
    clocks: Clocks, work: Workspace, states: Ints, weights: Ints, made: int, count: int
) -> int:
    """Make the drawn attempts after the first `made`, until one is uncertain or stops the run."""
    tally = work.tally
    above, room, changes = tally[SCORE] - tally[FLOOR] - 1, U(tally[CEILING] - tally[FLOOR]), 0
    while made < count and U(above) < room and work.drawn[U(made)] < _UNCERTAIN:
        arrow, source, target = _clock_at(clocks, work.drawn[U(made)])
        old = states[target]
        outcome = clocks.outcomes[(arrow * _STATES + old) * _STATES + states[source]]
        new, gained = outcome.state, outcome.infected_gained
        states[target] = new
        above += gained * np.int64(weights[target])
        changes, made = changes + (new != old), made + 1
    tally[SCORE] = above + tally[FLOOR] + 1
    tally[CHANGES] += changes
    return made


@inner
def _uniform(generator: Ints) -> float:
    bits, stream = draw(load_generator(generator))
    store_generator(generator, stream)
    return unit(bits)


@inner
def _between(generator: Ints, earlier: float, later: float, before: int, after: int) -> float:
    """The time of an attempt `before` attempts after one known time, and `after` from the next."""
    if not after:
        return later
    part = _gamma(generator, before)
    return earlier + (later - earlier) * part / (part + _gamma(generator, after))


@inner
def _on_static_clocks(
    cells: Cells,
    clocks: Clocks,
    work: Workspace,
    states: Ints,
    weights: Ints,
    cell: int,
    offset: float,
    span: float,
) -> float:
    """Run for `span`, or until the score stops it. Return how far it ran.

    Attempts come in batches. Only the time of a batch's last is drawn, and any other when needed.
    """
    total, time, tally = work.cumulative[2 * len(clocks.totals)], 0.0, work.tally
    while True:
        # So few that they outlast the span with a chance below 1e-17.
        count = int(max(1.0, min(AHEAD, ((span - time) * total - _LEAST_EVENTS) / 2)))
        end = time + _gamma(work.generator, count) / total
        if not end < span:
            return span
        _draw_attempts(clocks, work, count)
        tally[ATTEMPTS] += count
        tally[VISITS] += 1
        made = timed = np.int64(0)  # for a plain 0, the callees would be compiled twice
        while made < count and _is_running(tally):
            made = _certain_attempts(clocks, work, states, weights, made, count)
            if made == count or not _is_running(tally):
                break
            arrow, source, target = _clock_at(clocks, work.drawn[made] - _UNCERTAIN)
            outcome, made = (
                clocks.outcomes[(arrow * _STATES + states[target]) * _STATES + states[source]],
                made + 1,
            )
            if outcome.state != states[target]:
                time, timed = _between(work.generator, time, end, made - timed, count - made), made
                least, most = clocks.least[cell, arrow], clocks.bounds[cell, arrow]
                profile = _profile(cells, cell, cells.profile_of[arrow, target], offset + time)
                if least + _uniform(work.generator) * (most - least) < profile:
                    states[target] = outcome.state
                    tally[SCORE] += outcome.infected_gained * np.int64(weights[target])
                    tally[CHANGES] += 1
        if not _is_running(tally):
            return (
                time
                if timed == made
                else _between(work.generator, time, end, made - timed, count - made)
            )
        time = end


@inner
def _last_not_above(values: Floats, value: float, low: int, high: int) -> int:
    """The index, from `low` and below `high`, by bisection."""
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if values[U(middle)] <= value else (low, middle)
    return low


@inner
def _try_contact(
    cells: Cells,
    clocks: Clocks,
    contacts: Contacts,
    work: Workspace,
    states: Ints,
    weights: Ints,
    cell: int,
    offset: float,
    block: int,
    time: float,
    total: float,
) -> None:
    """Pick a spell of the block and an arrow. `time` is that within the loop."""
    bits, stream = draw(load_generator(work.generator))
    count = contacts.firsts[block + 1] - contacts.firsts[block]
    entry = contacts.firsts[block] + below(bits, count)
    spell = contacts.spells[entry, U((bits * count) >> U(32) >= contacts.cuts[entry])]
    bits, stream = draw(stream)
    store_generator(work.generator, stream)
    level, arrow = unit(bits) * total, 0
    while arrow < len(contacts.largest) - 1:
        if level < contacts.largest[arrow] * clocks.bounds[cell, arrow]:
            break
        level, arrow = level - contacts.largest[arrow] * clocks.bounds[cell, arrow], arrow + 1
    source, target = contacts.ends[spell, 0], contacts.ends[spell, 1]
    outcome = clocks.outcomes[(U(arrow) * _STATES + states[target]) * _STATES + states[source]]
    if outcome.state == states[target]:
        return
    profile = _profile(cells, cell, cells.profile_of[arrow, target], offset)
    lasts = contacts.times[spell, 0] <= time <= contacts.times[spell, 1]
    if lasts and level < contacts.rates[arrow, target] * profile * (contacts.largest[arrow] > 0):
        states[target] = outcome.state
        work.tally[SCORE] += outcome.infected_gained * np.int64(weights[target])
        work.tally[CHANGES] += 1


@inner
def _graph_in_cell(
    cells: Cells,
    clocks: Clocks,
    contacts: Contacts,
    work: Workspace,
    states: Ints,
    weights: Ints,
    cell: int,
    offset: float,
    span: float,
) -> float:
    """Timed contacts are tried at the points of a Poisson process along their summed exposure, so
    one draw skips any number of records."""
    arrows, by_contact = len(clocks.totals), 0.0
    for share in range(2 * arrows):
        arrow = share - arrows * (share >= arrows)
        least, bound = clocks.least[cell, arrow], clocks.bounds[cell, arrow]
        rate = clocks.totals[arrow] * (least if share < arrows else bound - least)
        work.cumulative[share + 1] = work.cumulative[share] + rate
        work.bounds[share] = clocks.widths[arrow] / (
            work.cumulative[share + 1] - work.cumulative[share]
        )
        by_contact += contacts.largest[arrow] * bound * (share < arrows)
    loop, whole = contacts.edges[-1], contacts.exposure[-1]
    origin = (cells.starts[cell] + offset) % loop
    block = _last_not_above(contacts.edges, origin, 0, len(contacts.weights))
    exposure = contacts.exposure[block] + (origin - contacts.edges[block]) * contacts.weights[block]
    done, due, time = 0.0, np.inf, 0.0
    while done < span and _is_running(work.tally):
        if by_contact * whole > 0:
            exposure += _gamma(work.generator, np.int64(1)) / by_contact
            loops = np.floor(exposure / whole)
            exposure, origin = (
                min(max(exposure - loops * whole, 0.0), whole * (1 - 2e-16)),
                origin - loops * loop,
            )
            guide, near = contacts.guide, int(exposure / whole * (len(contacts.guide) - 4))
            block = _last_not_above(contacts.exposure, exposure, guide[near], guide[near + 3] + 1)
            time = (exposure - contacts.exposure[block]) / contacts.weights[block]
            time += contacts.edges[block]
            due = time - origin
        until = max(min(due, span), done)
        ran = _on_static_clocks(
            cells, clocks, work, states, weights, cell, offset + done, until - done
        )
        done = until if _is_running(work.tally) else done + ran
        work.tally[VISITS] += 3
        if due < span and _is_running(work.tally):
            _try_contact(
                cells,
                clocks,
                contacts,
                work,
                states,
                weights,
                cell,
                offset + done,
                block,
                time,
                by_contact,
            )
    return done


@cached(_nrt=False)
def advance_graph(
    cells: Cells,
    tables: Clocks,
    contacts: Contacts,
    work: Workspace,
    replicas: Ints,
    positions: Floats,
    steps: int,
    lengths: Floats,
    pause: Pause,
    history: Ints,
    stops: Floats,
    extinct: Bools,
) -> None:
    """The arguments from `replicas` on are those of `kernels.classes.advance`."""
    weights, tally = pause.weights, work.tally
    for replica in range(len(replicas)):
        states, cell, offset = replicas[replica], int(positions[replica, 0]), positions[replica, 1]
        score = 0
        for node in range(len(weights)):
            score += tables.infected[states[node]] * np.int64(weights[node])
        _begin(tally, score, pause.fall)
        for number in range(steps):
            left, finishes = lengths[replica], True
            while finishes and _is_running(tally):
                span, finishes = _span(cells, cell, offset, left)
                ran = _graph_in_cell(
                    cells, tables, contacts, work, states, weights, cell, offset, span
                )
                offset, left = offset + ran, left - ran * cells.paces[cell]
                if finishes and _is_running(tally):
                    cell, offset = _following(cells, cell), 0.0
            for node in range(len(weights) if len(history) else 0):
                history[replica, number, node] = states[node]
            if not _is_running(tally):
                stops[replica] = (number + 1) * lengths[replica] - max(left, 0.0)
                extinct[replica] = not tally[SCORE]
                break
        positions[replica, 0], positions[replica, 1] = cell, offset


@inner
def _classes_in_cell(
    cells: Cells,
    tables: ClassTables,
    work: Workspace,
    weights: Ints,
    cell: int,
    offset: float,
    span: float,
) -> float:
    """Gillespie's direct method at the upper bounds. Return how far it ran."""
    reactions, contacts, values, tally = tables.reactions, tables.contacts, work.values, work.tally
    classes, stream, time = U(len(contacts)), load_generator(work.generator), 0.0
    for each in range(len(reactions)):
        profile = cells.profile_of[U(each) // classes, reactions[each].site]
        work.bounds[each] = reactions[each].constant * cells.upper[cell, profile]
    tally[VISITS] += 2
    while _is_running(tally):
        total = 0.0
        for each in range(len(reactions)):
            factor = max(values[reactions[each].factor], 0.0)  # rounding can leave -1e-17
            total += work.bounds[each] * values[reactions[each].source] * factor
            work.cumulative[each] = total
        bits, stream = draw(stream)
        time -= np.log(1 - unit(bits)) / total
        if not time < span:
            time = span
            break
        bits, stream = draw(stream)
        mark, passed = unit(bits) * total, 0
        for each in range(len(reactions) - 1):
            passed += work.cumulative[each] <= mark
        reaction = reactions[U(passed)]
        profile = cells.profile_of[np.uint32(passed) // np.uint32(classes), reaction.site]
        bits, stream = draw(stream)
        level = unit(bits) * cells.upper[cell, profile]
        tally[ATTEMPTS] += 1
        undecided = level >= cells.lower[cell, profile]
        if undecided and level >= _profile(cells, cell, profile, offset + time):
            continue
        values[reaction.source] -= 1
        values[reaction.target] += 1
        tally[SCORE] += reaction.infected_gained * np.int64(weights[reaction.site])
        for site in range(classes):
            values[reaction.force_lost + site] -= contacts[reaction.site, site]
            values[reaction.force_gained + site] += contacts[reaction.site, site]
        tally[CHANGES] += 1
    store_generator(work.generator, stream)
    return time


@cached(_nrt=False)
def advance_classes(
    cells: Cells,
    tables: ClassTables,
    work: Workspace,
    replicas: Ints,
    positions: Floats,
    steps: int,
    lengths: Floats,
    pause: Pause,
    history: Ints,
    stops: Floats,
    extinct: Bools,
) -> None:
    """The arguments from `replicas` on are those of `kernels.classes.advance`."""
    values, tally, classes = work.values, work.tally, U(len(tables.contacts))
    one, entries = U(len(values) - 1) - classes, len(tables.infected) * len(tables.contacts)
    for replica in range(len(replicas)):
        counts, cell, offset = replicas[replica], int(positions[replica, 0]), positions[replica, 1]
        score = 0
        for entry in range(len(values)):
            values[entry] = counts[entry] if entry < entries else entry == one
        for state in range(len(tables.infected)):
            for source in range(classes):
                members, forces = counts[U(state) * classes + source], tables.forces_of[state]
                score += members * tables.infected[state] * np.int64(pause.weights[source])
                for site in range(classes if members and forces < one else U(0)):
                    values[forces + site] += members * tables.contacts[source, site]
        _begin(tally, score, pause.fall)
        for number in range(steps):
            left, finishes = lengths[replica], True
            while finishes and _is_running(tally):
                span, finishes = _span(cells, cell, offset, left)
                ran = _classes_in_cell(cells, tables, work, pause.weights, cell, offset, span)
                offset, left = offset + ran, left - ran * cells.paces[cell]
                if finishes and _is_running(tally):
                    cell, offset = _following(cells, cell), 0.0
            for entry in range(entries if len(history) else 0):
                history[replica, number, entry] = values[entry]
            if not _is_running(tally):
                stops[replica] = (number + 1) * lengths[replica] - max(left, 0.0)
                extinct[replica] = not tally[SCORE]
                break
        for entry in range(entries):
            counts[entry] = values[entry]
        positions[replica, 0], positions[replica, 1] = cell, offset
