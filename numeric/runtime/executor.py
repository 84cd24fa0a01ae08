"""Run jobs on a pool of threads, report their progress, and stop them on Ctrl-C."""

import threading
import time
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias, TypeVar

import numpy as np

from numeric.arrays import Ints
from numeric.runtime.blas_threads import one_blas_thread
from numeric.runtime.cores import core_count
from numeric.runtime.progress import Progress, silent

Item = TypeVar("Item")
Value = TypeVar("Value")
Status: TypeAlias = Callable[[int], tuple[str, float | None]]

_POLL_SECONDS = 0.1
_GRACE_SECONDS = 0.6


class Executor:
    """A thread pool for compiled jobs, which release the GIL.

    An interrupt or a failed job sets the flag `stop[0]`. It is an array so that compiled loops can
    poll it.
    """

    def __init__(self, jobs: int | None, progress: Progress) -> None:
        self.cores, self.progress = core_count(jobs), progress
        self.stop: Ints = np.zeros(1, np.int64)

    @classmethod
    def inside(cls, stop: Ints) -> "Executor":
        """A serial executor for use within a job. It shares that job's `stop` flag."""
        executor = cls(1, silent)
        executor.stop, executor.cores = stop, 0
        return executor

    @property
    def stopped(self) -> bool:
        return bool(self.stop[0])

    def resume(self) -> None:
        """Allow more jobs after one has failed, which stopped the others."""
        self.stop[0] = 0

    def map(
        self,
        job: Callable[[Item], Value],
        items: Sequence[Item],
        status: Status,
    ) -> list[Value]:
        """`job(item)` for each item, in order. After an interrupt, the values before the first gap.

        `status` turns the number of finished items into the arguments of `progress`.
        """
        if not self.cores:
            return [job(item) for item in items if not self.stopped]
        values: dict[int, Any] = {}
        failures: list[Exception] = []
        waiting = iter(range(len(items)))

        @one_blas_thread()
        def work() -> None:
            try:
                for index in waiting:
                    if self.stopped:
                        return
                    values[index] = job(items[index])
            except Exception as error:
                if not self.stopped:  # else it is only a result of being stopped
                    failures.append(error)
                self.stop[0] = 1

        # Daemons, because a thread that is compiling cannot be stopped.
        threads = [threading.Thread(target=work, daemon=True) for _ in items[: self.cores]]
        try:
            for thread in threads:
                thread.start()
            for thread in threads:
                while thread.is_alive():
                    self.progress(*status(len(values)))
                    thread.join(_POLL_SECONDS)
        except BaseException as error:
            self.stop[0] = 1
            if not isinstance(error, KeyboardInterrupt):
                raise
            deadline = time.monotonic() + _GRACE_SECONDS
            while any(t.ident in _running() for t in threads) and time.monotonic() < deadline:
                time.sleep(0.01)
        if failures:
            raise failures[0]
        return in_order(values)

    def map_all(
        self, job: Callable[[Item], Value], items: Sequence[Item], status: Status
    ) -> list[Value]:
        """Like `map`, where every value is needed: an interrupt raises KeyboardInterrupt."""
        values = self.map(job, items, status)
        if self.stopped:
            raise KeyboardInterrupt
        return values

    def spread(
        self,
        job: Callable[[Any, Item, Ints], Value],
        shared: Any,
        items: Sequence[Item],
        status: Status,
        on_value: Callable[[Value], None] = lambda _: None,
    ) -> list[Value]:
        """Like `map`, for a picklable `job(shared, item, stop)` that subclasses may run elsewhere.

        `shared` is sent once to each worker. `on_value` is called with each value as it arrives.
        """

        def run(item: Item) -> Value:
            value = job(shared, item, self.stop)
            on_value(value)
            return value

        return self.map(run, items, status)

    def one(self, job: Callable[[], Value], stage: str) -> Value:
        """Run one job on a thread, so that Ctrl-C raises KeyboardInterrupt at once."""
        return self.map_all(lambda _: job(), [None], lambda _: (stage, None))[0]


def in_order(values: dict[int, Value]) -> list[Value]:
    """The values with the keys 0, 1, 2, ... up to the first gap.

    Values after a gap are dropped: jobs that finish early would bias the sample.
    """
    count = next(index for index in range(len(values) + 1) if index not in values)
    return [values[index] for index in range(count)]


def _running() -> set[int | None]:
    """The ids of the running threads. `is_alive` can be wrong after an interrupt in `join`."""
    return {thread.ident for thread in threading.enumerate()}


def time_left(started: float, done: float) -> str:
    """Text such as ", 3 min left", from the `time.monotonic()` at the start and the share done."""
    spent = time.monotonic() - started
    if spent < 1 or not 0 < done < 1:
        return ""
    left = spent * (1 - done) / done
    unit, length = ("s", 1) if left < 100 else ("min", 60) if left < 6000 else ("h", 3600)
    return f", {max(1, round(left / length))} {unit} left"
