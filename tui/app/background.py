"""Run a job off the interface's thread, so that keys never wait for it."""

import asyncio
import threading
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import TypeVar

from numeric.runtime.errors import FadeoutError
from tui.app.wording import without_flags

Value = TypeVar("Value")

_LIBRARIES = "numpy", "scipy.sparse.csgraph", "scipy.special", "numba", "networkx"
_importing = threading.Lock()


async def in_background(job: Callable[[], Value]) -> Value | BaseException:
    """What the job returned or raised. Its thread is a daemon, which quitting does not wait for."""
    loop = asyncio.get_running_loop()
    future: asyncio.Future[Value | BaseException] = loop.create_future()

    def settle(outcome: Value | BaseException) -> None:
        if not future.done():
            future.set_result(outcome)

    def run() -> None:
        outcome: Value | BaseException
        try:
            # Two threads that import one package at once can each see it half made.
            with _importing:
                for library in _LIBRARIES:
                    import_module(library)
            outcome = job()
        except (Exception, KeyboardInterrupt) as error:
            outcome = error
        with suppress(RuntimeError):  # the app has closed
            loop.call_soon_threadsafe(settle, outcome)

    threading.Thread(target=run, daemon=True).start()
    return await future


def explained(error: BaseException) -> str:
    if isinstance(error, FadeoutError):
        return without_flags(f"{error.title}: {error}")
    return "Out of memory." if isinstance(error, MemoryError) else f"Unexpected error: {error!r}"
