"""Decorators that compile loops with numba, and keep the machine code on disk.

numba is imported only when a loop is first called, so a command that calls none starts sooner.
In a loop, `np.maximum` compiles sooner than `max`, which numba compiles as a function of its own.
"""

import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache, update_wrapper
from pathlib import Path
from typing import Any, TypeAlias

from numeric.runtime.code_digest import source_digest

Decorator: TypeAlias = Callable[[Any], Any]

_DECORATING = threading.RLock()


class Deferred:
    """Stands for `decorate(py_func)`, in Python and in compiled code, and makes it at first use."""

    def __init__(self, function: Any, decorate: Decorator) -> None:
        update_wrapper(self, function)
        self.py_func, self._decorate, self._decorated = function, decorate, None

    @property
    def decorated(self) -> Any:
        if self._decorated is None:
            with _DECORATING:
                if self._decorated is None:
                    _teach_numba_its_type()
                    self._decorated = self._decorate(self.py_func)
        return self._decorated

    def __call__(self, *arguments: Any) -> Any:
        return self.decorated(*arguments)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):  # such as those that inspect and doctest ask of everything
            raise AttributeError(name)
        return getattr(self.decorated, name)


def cached(**options: Any) -> Decorator:
    """A decorator like `njit(cache=True, **options)`. The function releases the GIL.

    It is compiled again after a change to any file of its folder, or to what it uses from
    elsewhere. If no folder for the cache can be written, or this version of numba keeps its cache
    in another way, it is compiled in every run.
    """

    def decorate(function: Any) -> Any:
        function.__qualname__ += "_" + source_digest(Path(function.__code__.co_filename))
        compiled = _jit(function, nogil=True, **options)
        try:
            from numeric.runtime.compile_cache import CompileCache

            own = CompileCache(function)
            del compiled._cache  # which raises if numba no longer keeps it there
            compiled._cache = own
        except (RuntimeError, OSError):  # numba found no folder that it can write to
            pass
        except Exception:  # its private classes may change in any way
            _warn_of_no_cache()
        return compiled

    return lambda function: Deferred(function, decorate)


def inlined(**options: Any) -> Decorator:
    """For functions that only compiled code calls, and that allocate nothing.

    They get no Python wrapper, and LLVM inlines them, which compiles several times faster than
    numba's own inlining.
    """
    options |= {"no_cpython_wrapper": True, "forceinline": True, "_nrt": False}
    return lambda function: Deferred(function, lambda plain: _jit(plain, **options))


def inline(function: Any) -> Any:
    """For a function that numba copies into its callers, whose options then apply to it."""
    return Deferred(function, lambda plain: _jit(plain, inline="always", _nrt=False))


def intrinsic(function: Any) -> Any:
    """As `numba.extending.intrinsic`."""

    def decorate(plain: Any) -> Any:
        from numba import extending

        return extending.intrinsic(plain)

    return Deferred(function, decorate)


def is_missing_from_cache(loop: Deferred) -> bool:
    """Whether a `cached` function has yet to be compiled, by this numba and for this processor.

    False also where there is no cache, through which another process could help.
    """
    with suppress(Exception):
        codegen = loop.targetctx.codegen()
        return not loop.signatures and not loop.decorated._cache.has_machine_code(codegen)
    return False


def _jit(function: Any, **options: Any) -> Any:
    from numba import njit

    usual = {"error_model": "numpy", "no_cfunc_wrapper": True}
    return njit(**usual | options)(function)


@cache
def _teach_numba_its_type() -> None:
    from numba.core.registry import cpu_target
    from numba.extending import typeof_impl

    @typeof_impl.register(Deferred)
    def type_of(value: Deferred, _: Any) -> Any:
        decorated, context = value.decorated, cpu_target.typing_context
        if not hasattr(decorated, "py_func"):
            context.refresh()  # an intrinsic has only now been registered
        return context.resolve_value_type(decorated)


@cache
def _warn_of_no_cache() -> None:
    import numba

    logging.getLogger(__name__).warning(
        "Warning: fadeout cannot use the cache of numba %s, so it compiles in every run.",
        numba.__version__,
    )


# For loops that allocate nothing. Without numba's reference counts, passing arrays is free, and
# threads that share an array do not contend for its counter.
lean = cached(_nrt=False)
lean_sums = cached(_nrt=False, fastmath={"reassoc"})  # sums may be reordered, and so vectorised
