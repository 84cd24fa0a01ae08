"""Decorators that compile loops with numba, and keep the machine code on disk."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba import njit

from numeric.runtime.compile_cache import CompileCache, source_digest


def cached(**options: Any) -> Callable[[Any], Any]:
    """A decorator like `njit(cache=True, **options)`. The function releases the GIL.

    It is compiled again after a change to any file of its folder, or to what it uses from
    elsewhere. If no folder for the cache can be written, it is compiled in every run.
    """

    def decorate(function: Any) -> Any:
        function.__qualname__ += "_" + source_digest(Path(function.__code__.co_filename))
        compiled = njit(nogil=True, error_model="numpy", **options)(function)
        with suppress(RuntimeError, OSError):  # numba found no folder that it can write to
            compiled._cache = CompileCache(function)
        return compiled

    return decorate


# For loops that allocate nothing. Without numba's reference counts, passing arrays is free, and
# threads that share an array do not contend for its counter.
lean = cached(_nrt=False)
lean_sums = cached(_nrt=False, fastmath={"reassoc"})  # sums may be reordered, and so vectorised
inline = njit(inline="always", error_model="numpy", _nrt=False)
