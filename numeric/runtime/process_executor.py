"""An executor that uses worker processes, for jobs that hold the GIL.

Each worker process runs this file as its main module.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

import numpy as np

from numeric.arrays import Ints
from numeric.runtime.errors import ConvergenceError
from numeric.runtime.executor import Executor, Item, Status, Value, in_order


class ProcessExecutor(Executor):
    """Runs jobs in this process from the start, and in each worker as soon as it has started.

    A short list of jobs therefore never waits for workers to import their modules.
    """

    def spread(
        self,
        job: Callable[[Any, Item, Ints], Value],
        shared: Any,
        items: Sequence[Item],
        status: Status,
        on_value: Callable[[Value], None] = lambda _: None,
    ) -> list[Value]:
        free: SimpleQueue[Callable[[Item], Value]] = SimpleQueue()
        free.put(lambda item: job(shared, item, self.stop))
        children = [_WorkerProcess(job, shared, free) for _ in items[1 : self.cores]]
        waiting, lock = iter(items), threading.Lock()
        values: dict[int, Value] = {}
        numbers = iter(range(len(items)))

        def run_next(_: Item) -> None:
            # A worker is claimed before an item, so that no item waits on a child that is loading.
            worker = free.get()
            try:
                with lock:
                    number, item = next(numbers), next(waiting)
                if not self.stopped:
                    values[number] = worker(item)
                    on_value(values[number])
            finally:
                free.put(worker)

        try:
            self.map(run_next, items, status)
        finally:
            for child in children:
                child.close()
        return in_order(values)


class _WorkerProcess:
    """A child process that runs one job on the items piped to it.

    It exits when its input closes, so it cannot outlive its parent, even one that is killed.
    """

    def __init__(self, job: Callable[..., Any], shared: Any, free: SimpleQueue[Any]) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={
                "OPENBLAS_NUM_THREADS": "1",
                **os.environ,
                "PYTHONPATH": os.pathsep.join(sys.path),
            },
            **_own_process_group(),
        )

        def load() -> None:
            with suppress(ConvergenceError):  # the others do its share
                self((job, shared))
                free.put(self)

        threading.Thread(target=load, daemon=True).start()

    def __call__(self, message: Any) -> Any:
        assert self.process.stdin and self.process.stdout
        try:
            pickle.dump(message, self.process.stdin)
            self.process.stdin.flush()
            answer = pickle.load(self.process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            raise ConvergenceError("a worker process died, perhaps out of memory") from None
        if isinstance(answer, Exception):
            raise answer
        return answer

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        for pipe in filter(None, (self.process.stdin, self.process.stdout)):
            with suppress(OSError):
                pipe.close()


def _own_process_group() -> dict[str, Any]:
    """The arguments of Popen that keep Ctrl-C from a child, so that only its parent handles it."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}


def _serve() -> None:
    messages: SimpleQueue[Any] = SimpleQueue()
    job, shared = pickle.load(sys.stdin.buffer)

    def listen() -> None:
        with suppress(EOFError, pickle.UnpicklingError):
            while True:
                messages.put(pickle.load(sys.stdin.buffer))
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    answer: Any = None
    while True:
        pickle.dump(answer, sys.stdout.buffer)
        sys.stdout.buffer.flush()
        try:
            answer = job(shared, messages.get(), np.zeros(1, np.int64))
        except Exception as error:
            answer = error


if __name__ == "__main__":
    _serve()
