"""Jobs of the simulator: their random generators, their work, and how they are stopped.

Work is a deterministic count of effort. A unit is about 10 ns on one core.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from numeric.arrays import Ints
from numeric.runtime.executor import Executor, Status
from numeric.runtime.random_numbers import stream_key

Value = TypeVar("Value")
Key = tuple[int, ...]  # the user's seed, and then numbers that tell jobs apart

# The second number of a key, which says what the job is for.
DIRECT, PILOT, DECAY, TRANSIENT, CHANCE, CHANCE_RUNS, TRAJECTORY, LINKS, PREVALENCE = range(9)
TILTED = 9


class Stopped(Exception):
    """The executor was stopped while a job ran."""


class OutOfWork(Exception):
    """The measurement needs more work than it is allowed."""


class Job:
    """The random generator of one job, which its `key` decides, and counts of what it has done."""

    def __init__(self, key: Key, stop: Ints | None = None, most_work: float = math.inf) -> None:
        self.stop, self.most_work = np.zeros(1, int) if stop is None else stop, most_work
        self.random = np.random.default_rng(stream_key(*key))
        self.events, self.work = 0, 0.0
        self.workspaces: dict[Any, Any] = {}  # one for each simulator, which makes it

    def spend(self, work: float) -> None:
        """Count work. This is also where a job ends, if it is stopped or out of work."""
        self.work += work
        if self.stop[0]:
            raise Stopped
        if self.work > self.most_work:
            raise OutOfWork


@dataclass
class Budget:
    """Runs jobs on an executor, and counts their work and events against `most_work`."""

    executor: Executor
    most_work: float = math.inf
    work: float = 0.0
    events: int = 0

    @property
    def left(self) -> float:
        return self.most_work - self.work

    def spend(self, work: float) -> None:
        self.require(work)
        self.work += work

    def require(self, work: float) -> None:
        if work > self.left:
            raise OutOfWork

    def one(self, task: Callable[[Job], Value], key: Key, stage: str) -> Value:
        return self.each(lambda _, __, job: task(job), None, [(key, None)], stage)[0]

    def each(
        self,
        task: Callable[[Any, Any, Job], Value],
        shared: Any,
        items: Sequence[tuple[Key, Any]],
        status: Status | str,
        *,
        remote: bool = False,
        partial: bool = False,
        unevenness: float = 1.5,
    ) -> list[Value]:
        """`task(shared, item, job)` for each item, on a cluster if `remote` and there is one.

        A job may take `unevenness` times its share of the work that is left.
        An interrupt is raised again, or with `partial` gives the values so far.
        """
        self.require(0)
        most = self.left * min(1, unevenness / len(items))
        orders = [(task, item, key, most) for key, item in items]
        report = status if callable(status) else lambda _: (status, None)
        if remote:
            results = self.executor.spread(_run, shared, orders, report)
        else:
            stop = self.executor.stop
            results = self.executor.map(lambda order: _run(shared, order, stop), orders, report)
        if self.executor.stopped and not partial:
            raise KeyboardInterrupt
        finished = results[: [*results, None].index(None)]
        self.events += sum(events for _, events, _ in finished)
        self.work += sum(work for _, _, work in finished)
        return [value for value, _, _ in finished]


def _run(shared: Any, order: tuple[Any, Any, Key, float], stop: Ints) -> Any:
    task, item, key, most_work = order
    job = Job(key, stop, most_work)
    try:
        return task(shared, item, job), job.events, job.work
    except Stopped:
        return None
