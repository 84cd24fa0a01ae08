"""Run compiled jobs on all cores, with progress, and stop them at once when asked."""

import threading
import time
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias, TypeVar

import numpy as np

from numeric.arrays import Ints
from numeric.runtime.cores import core_count
from numeric.runtime.progress import Progress, silent

Item = TypeVar("Item")
Value = TypeVar("Value")
Status: TypeAlias = Callable[[int], tuple[str, float | None]]

_POLL_SECONDS = 0.1
_GRACE_SECONDS = 0.6


class Executor:
    """Jobs watch `stop[0]`. Once stopped by an interrupt, an executor stays stopped."""

    def __init__(self, jobs: int | None, progress: Progress) -> None:
        self.cores, self.progress = core_count(jobs), progress
        self.stop: Ints = np.zeros(1, np.int64)

    @classmethod
    def inside(cls, stop: Ints) -> "Executor":
        """For work within a job: it runs on the job's own thread, and stops with the job."""
        executor = cls(1, silent)
        executor.stop, executor.cores = stop, 0
        return executor

    @property
    def stopped(self) -> bool:
        return bool(self.stop[0])

    def map(
        self,
        job: Callable[[Item], Value],
        items: Sequence[Item],
        status: Status,
    ) -> list[Value]:
        """The values in order; after an interrupt, those up to the first that is missing.

        `status` turns the count of finished items into a report for `progress`.
        """
        if not self.cores:
            return [job(item) for item in items if not self.stopped]
        values: dict[int, Any] = {}
        failures: list[Exception] = []
        waiting = iter(range(len(items)))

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

    def spread(
        self,
        job: Callable[[Any, Item, Ints], Value],
        shared: Any,
        items: Sequence[Item],
        status: Status,
        on_value: Callable[[Value], None] = lambda _: None,
    ) -> list[Value]:
        """As `map`, for a `job(shared, item, stop)` that could be sent to another machine."""

        def run(item: Item) -> Value:
            value = job(shared, item, self.stop)
            on_value(value)
            return value

        return self.map(run, items, status)

    def one(self, job: Callable[[], Value], stage: str) -> Value:
        """Run one job. An interrupt is raised again."""
        values = self.map(lambda _: job(), [None], lambda _: (stage, None))
        if self.stopped:
            raise KeyboardInterrupt
        return values[0]


def in_order(values: dict[int, Value]) -> list[Value]:
    """Up to the first that is missing: those that finish early are not a fair sample."""
    count = next(index for index in range(len(values) + 1) if index not in values)
    return [values[index] for index in range(count)]


def _running() -> set[int | None]:
    """An interrupt inside `join` can leave `is_alive` false for a thread that still runs."""
    return {thread.ident for thread in threading.enumerate()}


def time_left(started: float, done: float) -> str:
    """Words to end a stage with, from the `time.monotonic()` at the start and the share done."""
    spent = time.monotonic() - started
    if spent < 1 or not 0 < done < 1:
        return ""
    left = spent * (1 - done) / done
    unit, length = ("s", 1) if left < 100 else ("min", 60) if left < 6000 else ("h", 3600)
    return f", {max(1, round(left / length))} {unit} left"
