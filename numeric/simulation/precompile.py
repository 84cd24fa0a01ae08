"""On the first run, compile loops in other processes, while this one derives and solves theory.

numba compiles under one lock, so a thread would gain nothing. The processes leave their machine
code in the cache on disk. They take their tasks from one pipe, a byte at a time, and so does this
process once it has to wait. Run as a module, this file is such a process.

To add a loop, write a function that calls it once on a tiny model, and list its `Loop` in `LOOPS`.
"""

import atexit
import gc
import os
import subprocess
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from io import FileIO
from pkgutil import resolve_name
from typing import NamedTuple

import numpy as np
from scipy import sparse

from numeric.model.epidemic import Epidemic
from numeric.model.equilibria import weak_action
from numeric.model.model import Model
from numeric.networks.coupling import Coupling
from numeric.runtime.compiling import is_missing_from_cache
from numeric.runtime.cores import core_count, row_pool
from numeric.simulation.ensemble import Ensemble
from numeric.simulation.jobs import Job
from numeric.simulation.kernels.resampling import spent_action
from numeric.simulation.simulator import simulator_for
from numeric.simulation.tilted.simulator import TiltedSimulator
from numeric.simulation.tilted.tilt import Tilt
from symbolic.dynamics.built_in import SIS

_LONGEST_WAIT = 120  # seconds; after that this process compiles for itself
_TILTED_ACTION = 15  # from here on a first run will probably need the tilted loop


class Loop(NamedTuple):
    """`run_once` compiles the loop called `name`, and any that go with it.

    The types of their arguments must not depend on the model.
    """

    name: str  # as module:function
    run_once: Callable[[], None]


def _two_sites() -> Epidemic:
    contacts = Coupling(sparse.csr_array(1.0 - np.eye(2)), np.ones(2), symmetric=True)
    return Epidemic(SIS, contacts, np.ones((2, 2)))


def _simulate(*, is_graph: bool) -> None:
    simulator, job = simulator_for(_two_sites(), is_graph=is_graph), Job((0,))
    replicas = simulator.copies(np.array([[0, 0], [1, 1]]), 1)
    simulator.advance(replicas, 1.0, job)
    simulator.project(replicas, simulator.projection(np.ones(1, int), np.ones((1, 2))), job)


def _resample() -> None:
    spent_action(np.ones((1, 1, 1)), np.ones((1, 1)), np.ones(1), np.ones((1, 2)), np.empty(1))
    Ensemble.of(np.ones((2, 2), np.uint8), 2).resample(np.arange(2.0), np.zeros(2, bool), Job((0,)))


def _tilt(*, is_graph: bool) -> None:
    epidemic, counts = _two_sites(), np.array([[[0, 0], [1, 1]]])
    tilt = Tilt(np.ones((1, 2, 2)), np.ones((1, 1)), np.zeros(1), 1.0)
    simulator = TiltedSimulator(epidemic, tilt, 1.0, np.ones((2, 2)), is_graph=is_graph)
    simulator.advance(simulator.replicas(counts), 1.0, Job((0,)), with_tilt=True)


def _evaluate_edge_level() -> None:
    from numeric.paths.edge.equations import EdgeEquations
    from numeric.paths.edge.pairs import Pairs

    pairs = Pairs(np.array([[0, 1]], np.uint32), np.ones((1, 2)), np.ones(2), symmetric=True)
    with row_pool(1) as over_rows:
        EdgeEquations(pairs, over_rows).state_velocity(np.zeros(3), np.zeros(3))


GRAPH = Loop("numeric.simulation.kernels.graph:advance", lambda: _simulate(is_graph=True))
CLASSES = Loop("numeric.simulation.kernels.classes:advance", lambda: _simulate(is_graph=False))
RESAMPLING = Loop("numeric.simulation.kernels.resampling:resample", _resample)
EDGE_LEVEL = Loop("numeric.paths.edge.kernels:pair_rates", _evaluate_edge_level)
TILTED_GRAPH = Loop("numeric.simulation.kernels.tilted:advance", lambda: _tilt(is_graph=True))
TILTED_CLASSES = Loop(TILTED_GRAPH.name, lambda: _tilt(is_graph=False))
LOOPS = GRAPH, CLASSES, RESAMPLING, EDGE_LEVEL, TILTED_GRAPH, TILTED_CLASSES

_asked: set[Loop] = set()
_queues: list[FileIO] = []
_processes: list[subprocess.Popen[bytes]] = []


def loops_of_runs(model: Model, *, may_split: bool = True) -> list[Loop]:
    if model.timeline:
        return []  # it has loops of its own, and little else to do while they are compiled
    plain, tilted = (GRAPH, TILTED_GRAPH) if model.is_graph else (CLASSES, TILTED_CLASSES)
    # The action is worked out only in a first run, when it matters.
    is_missing = may_split and is_missing_from_cache(resolve_name(tilted.name))
    may_tilt = is_missing and weak_action(model.epidemic) > _TILTED_ACTION
    return [*[tilted] * may_tilt, plain, *[RESAMPLING] * may_split]


def start_compiling(loops: Sequence[Loop], jobs: int | None = None) -> None:
    """Return at once. `loops` are taken in order, so the slowest to compile should be first.

    Nothing is started for loops that are cached, or if there is no core to spare.
    """
    if not (spare_cores := core_count(jobs) - 1):
        return
    new = [loop for loop in loops if loop not in _asked]
    _asked.update(new)
    if not (missing := [loop for loop in new if is_missing_from_cache(resolve_name(loop.name))]):
        return
    with suppress(OSError):
        reading, writing = os.pipe()
        with FileIO(writing, "w") as tasks:
            tasks.write(bytes(map(LOOPS.index, missing)))
        _queues.append(queue := FileIO(reading))
        atexit.register(queue.close)
        for _ in missing[:spare_cores]:
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__],
                stdin=queue,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
            )
            _processes.append(process)
            atexit.register(process.wait)
            atexit.register(process.kill)  # the last registered runs first


def finish_compiling() -> None:
    """Compile the loops that no process has taken yet, and wait for the rest."""
    for queue in _queues:
        _compile_from(queue)
    for process in _processes:
        with suppress(subprocess.TimeoutExpired):
            process.wait(_LONGEST_WAIT)


def _compile_from(queue: FileIO) -> None:
    while task := queue.read(1):
        LOOPS[task[0]].run_once()


if __name__ == "__main__":
    gc.disable()
    _compile_from(FileIO(sys.stdin.fileno()))
    os._exit(0)  # the first process is waiting, and taking numba apart is slow
