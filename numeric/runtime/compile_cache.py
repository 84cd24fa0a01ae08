"""numba's cache of machine code, made safe against stale and damaged files.

numba renews an entry only when the function's own file changes, and so would keep old code from
the files that it calls. It also hands whatever is on disk to LLVM, which aborts the process on a
damaged object. Here the key covers the callees, and each file carries a checksum.
"""

import hashlib
import os
import pickle
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

_RUNTIME = Path(__file__).parent
_USED_BY_ALL = _RUNTIME / "compiling.py", _RUNTIME / "random_numbers.py"
_PACKAGES = "numeric.", "symbolic."
_CHECKSUM_BYTES = 32


class CompileCache(FunctionCache):
    """The cache of one function. A file that cannot be read or written is only a miss."""

    def __init__(self, function: FunctionType) -> None:
        super().__init__(function)
        self._cache_file = _CheckedFiles(Path(self.cache_path) / self._impl.filename_base)

    def _index_key(self, signature: Any, codegen: Any) -> tuple[Any, ...]:
        used = _digest("\n".join(_dependencies(self._py_func, set())).encode())
        return (*super()._index_key(signature, codegen), numba.__version__, used)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, compiled)


class _CheckedFiles:
    """One file for each key: a SHA-256 checksum, then the pickled key and machine code.

    There is no index file, so processes that compile at the same time cannot mix up entries.
    """

    def __init__(self, stem: Path) -> None:
        self.stem = stem

    def _path(self, key: Any) -> Path:
        return self.stem.with_name(f"{self.stem.name}.{_digest(repr(key).encode())}.nbc")

    def load(self, key: Any) -> Any:
        with suppress(OSError, ImportError, AttributeError):  # it may name a class that is gone
            content = self._path(key).read_bytes()
            checksum, pickled = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
            if hashlib.sha256(pickled).digest() == checksum:
                stored_key, code = pickle.loads(pickled)
                return code if stored_key == key else None
        return None

    def save(self, key: Any, code: Any) -> None:
        path, pickled = self._path(key), dumps((key, code))
        draft = path.with_suffix(f".{os.getpid()}")
        try:
            draft.write_bytes(hashlib.sha256(pickled).digest() + pickled)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def source_digest(file: Path) -> str:
    """A digest of the Python files in the folder of `file`, and of those that all loops use."""
    return _folder_digest(file.parent)


@cache
def _folder_digest(folder: Path) -> str:
    own = [] if folder == _RUNTIME else sorted(folder.glob("*.py"))
    return _digest(b"".join(path.read_bytes() for path in (*_USED_BY_ALL, *own)))


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:12]


def _dependencies(value: Any, seen: set[FunctionType]) -> Iterator[str]:
    """Text that changes with all that numba compiles in from `value`: callees and constants.

    Functions are represented by their bytecode too, as those from SymPy have no source file.
    """
    function = getattr(value, "py_func", value)
    if isinstance(value, np.ndarray):
        yield _digest(value.tobytes())
    elif isinstance(value, tuple):
        for part in value:
            yield from _dependencies(part, seen)
    elif isinstance(value, int | float | str | np.number):
        yield repr(value)
    elif isinstance(value, CodeType):
        yield f"{value.co_code.hex()} {value.co_names}"
        yield from _dependencies(value.co_consts, seen)
    elif isinstance(function, FunctionType) and function not in seen:
        if seen and function is value and not _is_ours(function.__module__):
            return  # a library's function, which numba implements itself
        seen.add(function)
        file = Path(function.__code__.co_filename)
        yield source_digest(file) if file.suffix == ".py" else ""
        yield from _dependencies((function.__code__, *_outer_values(function)), seen)


def _outer_values(function: FunctionType) -> Iterator[Any]:
    """The values that a function takes from its closure and globals, and from our modules."""
    yield from (cell.cell_contents for cell in function.__closure__ or ())
    names = list(_names(function.__code__))
    for value in map(function.__globals__.get, names):
        if isinstance(value, ModuleType) and _is_ours(value.__name__):
            yield from map(vars(value).get, names)
        else:
            yield value


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)


def _is_ours(module: str | None) -> bool:
    return (module or "").startswith(_PACKAGES)
