"""How loops are compiled and cached."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from numba import njit

_HERE = Path(__file__).parent


def cached(**options: Any) -> Callable[[Any], Any]:
    """A decorator that compiles a function, which then releases the GIL.

    numba renews its cache only when a function's own file changes, and would keep running
    old code from the files that it calls. So their digest goes into the name that is cached.
    """

    def decorate(function: Any) -> Any:
        function.__qualname__ += "_" + _digest(Path(function.__code__.co_filename).parent)
        return njit(cache=True, nogil=True, error_model="numpy", **options)(function)

    return decorate


@cache
def _digest(folder: Path) -> str:
    shared = [_HERE / "compiling.py", _HERE / "random_numbers.py"]
    paths = shared if folder == _HERE else [*shared, *sorted(folder.glob("*.py"))]
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()[:8]


# These loops allocate nothing. Without numba's reference counts, passing arrays is free, and
# threads that share a table do not fight over its counter.
lean = cached(_nrt=False)
lean_sums = cached(_nrt=False, fastmath={"reassoc"})
inline = njit(inline="always", error_model="numpy", _nrt=False)
