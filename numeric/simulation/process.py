"""A model as the tables that the compiled loops read, and the state that they write."""

from typing import NamedTuple

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.model.sis import SisEpidemic
from numeric.runtime.errors import InputError
from numeric.runtime.random_numbers import alias_table

MOST_CLASSES = 5000
MOST_MEMBERS = 2**31 - 1
_SCORE_UNIT = 2**20  # scores are whole numbers, so that their sum never drifts

LOAD_UNIT = 2**30
WAITS = 16  # exponential variates drawn at a time

# An event is 2^32 source + target; a recovery has source = target. See `alias_table`.
EVENT = np.dtype([("cut", np.uint32), ("ends", np.uint64, 2)])
EDGE = np.dtype([("cut", np.uint32), ("targets", np.uint32, 2)])


class Process(NamedTuple):
    """`scores` weigh the sites in the coordinate that runs are stopped on; it is 0 only at
    extinction. A class model fills `columns`, and a graph the fields after it."""

    sizes: Ints
    recovery: Floats
    scores: Ints
    columns: Floats = np.zeros((0, 0))  # [j, i]: the force on i from one infected member of j
    events: np.ndarray = np.zeros(0, EVENT)
    total_rate: float = 0.0  # of all events, as if every node were infected
    rates: Floats = np.zeros(0)  # of an infected node: recovery, and firing along its edges
    loads: Ints = np.zeros(0, np.int32)  # those rates as parts of LOAD_UNIT
    first_edge: Ints = np.zeros(0, np.int64)
    edges: np.ndarray = np.zeros(0, EDGE)
    bin_of: Ints = np.zeros(0, np.int64)
    bin_starts: Ints = np.zeros(0, np.int64)
    bin_rates: Floats = np.zeros(0)  # the largest in each bin


class State(NamedTuple):
    """`infected` is the state. The rest is derived from it, or is the run's own."""

    infected: Ints
    words: Ints  # the random stream
    time: Floats  # of one entry
    tally: Ints  # SCORE, EVENTS, LISTED
    picks: Ints  # events fetched ahead
    members: Ints  # the infected nodes, bin by bin
    bin_counts: Ints
    work: Floats  # a class model's forces, running rates and waits
    stop: Ints  # set from another thread


SCORE, EVENTS, LISTED = range(3)


def build_process(epidemic: SisEpidemic, importance: Floats, *, is_graph: bool) -> Process:
    """`importance` >= 0 says how far each site's infection keeps the whole from extinction."""
    coupling, recovery = epidemic.coupling, epidemic.recovery
    sites = coupling.sites
    if coupling.sizes.max() > MOST_MEMBERS:
        raise InputError(f"a class of more than {MOST_MEMBERS:,} nodes cannot be simulated")
    scores = np.maximum(1, np.rint(importance / importance.max() * _SCORE_UNIT)).astype(np.int64)
    common = Process(np.rint(coupling.sizes).astype(np.int64), recovery, scores)
    if not is_graph:
        if sites > MOST_CLASSES:
            raise InputError(f"{sites:,} classes are too many to simulate; use --bins")
        return common._replace(columns=np.ascontiguousarray((coupling.dense / coupling.sizes).T))

    outgoing = coupling.adjoint.matrix
    first_edge, targets = outgoing.indptr.astype(np.int64), outgoing.indices.astype(np.uint32)
    rates = recovery + outgoing.sum(axis=1)
    nodes = np.arange(sites, dtype=np.uint32)
    events = np.empty(sites + outgoing.nnz, EVENT)
    events["cut"], other = alias_table(
        np.append(recovery, outgoing.data), np.array([0, len(events)])
    )
    ends = np.append(nodes, np.repeat(nodes, np.diff(first_edge))).astype(np.uint64) << 32
    ends |= np.append(nodes, targets)
    events["ends"][:, 0], events["ends"][:, 1] = ends, ends[other]
    del ends
    edges = np.empty(outgoing.nnz, EDGE)
    edges["cut"], other = alias_table(outgoing.data, first_edge)
    edges["targets"][:, 0], edges["targets"][:, 1] = targets, targets[other]

    bin_of = np.unique(np.floor(np.log2(rates / rates.min())), return_inverse=True)[1]
    bin_rates = np.zeros(bin_of.max() + 1)
    np.maximum.at(bin_rates, bin_of, rates)
    return common._replace(
        events=events,
        total_rate=float(rates.sum()),
        rates=rates,
        loads=np.rint(rates / rates.sum() * LOAD_UNIT).astype(np.int32),
        first_edge=first_edge,
        edges=edges,
        bin_of=bin_of,
        bin_starts=np.append(0, np.cumsum(np.bincount(bin_of))),
        bin_rates=bin_rates,
    )


def new_state(process: Process, stop: Ints) -> State:
    sites, is_graph = len(process.sizes), len(process.events) > 0

    def alone(length: int, kind: type) -> np.ndarray:
        """Padded, so that no two threads write to one cache line."""
        return np.zeros(length + 256, kind)[128 : 128 + length]

    return State(
        infected=alone(sites, np.int32),
        words=alone(4, np.uint64),
        time=alone(1, np.float64),
        tally=alone(3, np.int64),
        picks=alone(128, np.uint64),
        members=alone(sites if is_graph else 0, np.int32),
        bin_counts=alone(len(process.bin_rates), np.int64),
        work=alone(0 if is_graph else 4 * sites + WAITS, np.float64),
        stop=stop,
    )
