"""Spread jobs over the workers of a dask.distributed scheduler."""

import logging
import pickle
import time
import uuid
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from numeric.arrays import Ints
from numeric.runtime.errors import ConvergenceError, FadeoutError, InputError
from numeric.runtime.executor import Executor, Item, Status, Value, in_order
from numeric.runtime.progress import Progress
from numeric.version import __version__

_CONNECT_SECONDS = 5
_POLL_SECONDS = 0.05


@contextmanager
def executor_for(
    jobs: int | None, progress: Progress, scheduler: str | None, local: type[Executor] = Executor
) -> Iterator[Executor]:
    if scheduler is None:
        yield local(jobs, progress)
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs Dask: pip install ".[cluster]" in the checkout'
        ) from None
    progress("Connecting to the scheduler", None)
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {scheduler}: {error}") from None
    try:
        yield _DaskExecutor(jobs, progress, client)
    finally:
        client.close(timeout=_CONNECT_SECONDS)


class _DaskExecutor(Executor):
    def __init__(self, jobs: int | None, progress: Progress, client: Any) -> None:
        super().__init__(jobs, progress)
        self.client = client
        self.sent: tuple[Any, Any] | None = None

    def spread(
        self,
        job: Callable[[Any, Item, Ints], Value],
        shared: Any,
        items: Sequence[Item],
        status: Status,
        on_value: Callable[[Value], None] = lambda _: None,
    ) -> list[Value]:
        held = self._held(shared)
        values: dict[int, Value] = {}
        waiting = {
            index: self.client.submit(_run, job, held, pickle.dumps(item), pure=False)
            for index, item in enumerate(items)
        }
        try:
            while waiting:
                stage, done = status(len(values))
                idle = "" if values or self.client.nthreads() else " (waiting for a worker)"
                self.progress(stage + idle, done)
                time.sleep(_POLL_SECONDS)
                if self.client.status != "running":
                    raise ConvergenceError("the connection to the scheduler was lost")
                for index in [i for i, future in waiting.items() if future.done()]:
                    values[index] = _value_of(waiting.pop(index))
                    on_value(values[index])
        except KeyboardInterrupt:
            self.stop[0] = 1
        return in_order(values)

    def _held(self, shared: Any) -> Any:
        """A task and not scattered data: each worker gets it once, and it outlives them all."""
        if self.sent is None or self.sent[0] is not shared:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                key = f"shared-{uuid.uuid4().hex}"
                future = self.client.submit(_unpack, pickle.dumps(shared), __version__, key=key)
            self.sent = shared, future
        return self.sent[1]


def _value_of(future: Any) -> Any:
    try:
        return future.result()
    except FadeoutError:
        raise
    except Exception as error:
        raise ConvergenceError(f"a task failed on the cluster: {error!r}") from error


def _unpack(packed: bytes, version: str) -> Any:
    if version != __version__:
        raise InputError(f"a worker has fadeout {__version__}, but this is {version}")
    return pickle.loads(packed)


def _run(job: Callable[[Any, Any, Ints], Any], shared: Any, item: bytes) -> Any:
    return job(shared, pickle.loads(item), np.zeros(1, np.int64))
