"""Write files atomically, and escape CSV cells that a spreadsheet would run as formulas."""

import csv
import os
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from numeric.runtime.errors import InputError

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


def check_writable(path: Path) -> None:
    """Raise InputError if `path` cannot be written. Cheap: call it before long work."""
    if path.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if not path.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {path.parent}")
    if path.exists() and not os.access(path, os.W_OK):
        raise InputError(f"cannot write {path}: it is read-only")
    if not _is_stream(path):
        with reporting_write_errors(path):
            draft = _draft_of(path)
            draft.touch()
            draft.unlink()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path to write to, which is renamed to `path` when the block succeeds.

    A pipe or a device cannot be replaced, so it is written directly.
    """
    with reporting_write_errors(path):
        if _is_stream(path):
            yield path
            return
        draft = _draft_of(path)
        try:
            yield draft
            with draft.open("rb+") as written:
                os.fsync(written.fileno())
            draft.replace(path.resolve())
        finally:
            draft.unlink(missing_ok=True)


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(as_cell, header))
        for row in rows:
            writer.writerow([as_cell(cell) if isinstance(cell, str) else cell for cell in row])


def as_cell(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text


def from_cell(cell: str) -> str:
    """The inverse of `as_cell`."""
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(_FORMULA_STARTS) else cell


def _is_stream(path: Path) -> bool:
    return path.exists() and not path.is_file()


def _draft_of(path: Path) -> Path:
    return path.resolve().with_name(f".draft-{os.getpid()}-{threading.get_ident()}{path.suffix}")


@contextmanager
def reporting_write_errors(path: Path) -> Iterator[None]:
    """Turn an OSError within the block into an InputError that names `path`."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error
