"""Exact continuous-time runs of any dynamics on classes, by Gillespie's direct method.

A reaction is one arrow in one class. Its rate is a constant times two of the `values`, which are
the counts `[state, class]`, then the forces of infection `[infectious state, class]`, then a 1.
After that is room for the forces of all other states, which are updated to spare a branch, and
are never read.
"""

from typing import NamedTuple

import numpy as np

from numeric.arrays import Bools, Floats, Ints
from numeric.model.epidemic import Epidemic
from numeric.runtime.compiling import cached
from numeric.runtime.errors import InputError
from numeric.runtime.random_numbers import U, draw, load_generator, store_generator, unit
from numeric.simulation.kernels.pause import Pause
from symbolic.dynamics.dynamics import SPONTANEOUS

MOST_CLASSES = 5000
MOST_MEMBERS = 2**31 - 1
WAITS = 16  # exponential variates drawn at a time; a call to log in each event empties registers

REACTION = np.dtype(
    [
        ("constant", np.float64),
        ("source", np.uint32),  # this and the next four index `values`
        ("target", np.uint32),
        ("factor", np.uint32),
        ("force_lost", np.uint32),  # where the forces begin that the source state exerts
        ("force_gained", np.uint32),
        ("site", np.uint32),
        ("infected_gained", np.int64),
    ],
    align=True,
)


class ClassTables(NamedTuple):
    reactions: np.ndarray
    contacts: Floats  # [j, i]: the force on class i from one infectious member of j
    forces_of: Ints  # for each state, where its forces begin in `values`
    infected: Ints  # 1 for each infected state


class Workspace(NamedTuple):
    """Arrays that one thread writes."""

    generator: Ints
    values: Floats
    cumulative_rates: Floats
    waits: Floats


def class_tables(epidemic: Epidemic) -> ClassTables:
    shape, sizes, classes = epidemic.dynamics.shape, epidemic.sizes, epidemic.contacts.sites
    if sizes.max() > MOST_MEMBERS:
        raise InputError(f"a class of more than {MOST_MEMBERS:,} nodes cannot be simulated")
    if classes > MOST_CLASSES:
        raise InputError(f"{classes:,} classes are too many to simulate; use --bins")
    one, sites = classes * (shape.states + len(epidemic.infectious)), np.arange(classes)
    forces_of = np.full(shape.states, one + 1, np.uint64)
    forces_of[epidemic.infectious] = classes * (shape.states + np.arange(len(epidemic.infectious)))
    infected = epidemic.infected.astype(np.int64)
    reactions = np.zeros(epidemic.rates.shape, REACTION)
    reactions["constant"], reactions["site"] = epidemic.rates, sites
    for row, source, target, by in zip(reactions, *shape[1:], strict=True):
        row["source"], row["target"] = source * classes + sites, target * classes + sites
        row["factor"] = one if by == SPONTANEOUS else int(forces_of[by]) + sites
        row["force_lost"], row["force_gained"] = forces_of[source], forces_of[target]
        row["infected_gained"] = infected[target] - infected[source]
    contacts = np.ascontiguousarray((epidemic.contacts.dense / sizes).T)
    return ClassTables(reactions.ravel(), contacts, forces_of, infected)


@cached(_nrt=False)
def advance(
    tables: ClassTables,
    work: Workspace,
    replicas: Ints,
    steps: int,
    lengths: Floats,
    pause: Pause,
    history: Ints,
    stops: Floats,
    extinct: Bools,
) -> int:
    """Advance each `replicas[r]`, the counts `[state, class]` as one row, by `steps` steps.

    They have the length `lengths[r]`. If r pauses or is `extinct`, `stops[r]` gets the time.
    `history[r, k]`, if not empty, gets the counts after step k. Return the number of events.
    """
    reactions, contacts, values = tables.reactions, tables.contacts, work.values
    cumulative, waits, classes = work.cumulative_rates, work.waits, U(len(contacts))
    stream, events, unused = load_generator(work.generator), 0, 0
    one = U(len(values) - 1) - classes
    for replica in range(len(replicas)):
        counts, step, score = replicas[replica], lengths[replica], 0
        for entry in range(len(values)):
            values[entry] = counts[entry] if entry < len(counts) else entry == one
        for state in range(len(tables.infected)):
            for source in range(classes):
                members, forces = counts[U(state) * classes + source], tables.forces_of[state]
                score += members * tables.infected[state] * np.int64(pause.weights[source])
                if members and forces < one:
                    for site in range(classes):
                        values[forces + site] += members * contacts[source, site]
        floor = np.maximum(score - pause.fall, 0)
        for number in range(steps):
            time = 0.0
            while score > floor:
                if not unused:
                    for unused in range(1, WAITS + 1):
                        bits, stream = draw(stream)
                        waits[unused - 1] = -np.log(1 - unit(bits))
                total = 0.0
                for each in range(len(reactions)):
                    reaction = reactions[each]
                    factor = max(values[reaction.factor], 0.0)  # rounding can leave -1e-17
                    total += reaction.constant * values[reaction.source] * factor
                    cumulative[each] = total
                unused -= 1
                time += waits[U(unused)] / total
                if time >= step:
                    break
                bits, stream = draw(stream)
                mark, passed = unit(bits) * total, 0
                for each in range(len(reactions) - 1):
                    passed += cumulative[each] <= mark
                reaction = reactions[U(passed)]
                values[reaction.source] -= 1
                values[reaction.target] += 1
                score += reaction.infected_gained * np.int64(pause.weights[reaction.site])
                for site in range(classes):
                    values[reaction.force_lost + site] -= contacts[reaction.site, site]
                    values[reaction.force_gained + site] += contacts[reaction.site, site]
                events += 1
            if len(history):
                for entry in range(len(counts)):
                    history[replica, number, entry] = values[entry]
            if score <= floor:
                stops[replica], extinct[replica] = number * step + time, not score
                break
        for entry in range(len(counts)):
            counts[entry] = values[entry]
    store_generator(work.generator, stream)
    return events
