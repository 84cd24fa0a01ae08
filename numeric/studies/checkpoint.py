"""A sweep's checkpoint: a header line of JSON with its inputs, then a line for each point.

Identical sweeps that run at once share the file without a lock. Each appends whole lines, a
point that appears twice has the same row, and a sweep that finds the file gone writes it again.
"""

import hashlib
import json
import os
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from platformdirs import user_state_path

from numeric.io.files import check_writable, replacing, reporting_write_errors
from numeric.runtime.errors import InputError
from numeric.version import __version__

CHECKPOINT_VERSION = 2
OUT_OF_MEMORY = "Out of memory"
_KIND = "fadeout sweep checkpoint"
_VERSION_OF_FORMAT_1 = "0.1.0"

Row = dict[str, Any]


class Checkpoint:
    """The finished `rows` of a sweep, by the number of their point.

    With no `path`, the file is in the user's state folder until the sweep is `finished`. If that
    folder cannot be written, the sweep goes on without it, and `failure` says why.
    `format_1_inputs` are other ways in which a file of format 1 may state the same `inputs`.
    """

    def __init__(self, path: Path | None, inputs: Row, format_1_inputs: Sequence[Row] = ()) -> None:
        inputs, *older = json.loads(json.dumps([inputs, *format_1_inputs]))
        digest = hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()
        self.is_default, self.lock = path is None, threading.Lock()
        self.path = path or user_state_path("fadeout") / f"sweep-{digest[:16]}.jsonl"
        self.header: Row = {
            "kind": _KIND,
            "format_version": CHECKPOINT_VERSION,
            "version": __version__,
            "inputs": inputs,
        }
        self.rows: dict[int, Row] = {}
        self.unsaved: set[int] = set()
        self.failure: str | None = None
        with self._writing():
            if self.is_default:
                self.path.parent.mkdir(parents=True, exist_ok=True)
            check_writable(self.path)
        if not self.failure:
            self._resume(inputs, older)
        self.save()

    @property
    def format_version(self) -> int:
        return int(self.header["format_version"])

    @property
    def program_version(self) -> str:
        """The version of fadeout that began the file."""
        return str(self.header.get("version", _VERSION_OF_FORMAT_1))

    def add(self, rows: dict[int, Row]) -> None:
        """Store the rows of one task, unless it ran out of memory, which need not happen again."""
        with self.lock:
            self.rows.update(rows)
            if any(map(_is_out_of_memory, rows.values())):
                self.unsaved.update(rows)
            elif not self.failure:
                with self._writing():
                    self._append(rows)

    def save(self) -> None:
        """Write the whole file anew. This also drops a line that a crash cut short."""
        if not self.failure:
            saved = {point: row for point, row in self.rows.items() if point not in self.unsaved}
            with self._writing(), replacing(self.path) as draft:
                draft.write_bytes(f"{json.dumps(self.header)}\n".encode() + _lines(saved))

    def finished(self) -> None:
        if self.is_default and not self.unsaved:
            with suppress(OSError):
                self.path.unlink()

    def _append(self, rows: dict[int, Row]) -> None:
        try:
            with open(self.path, "ab", buffering=1 << 20, opener=_without_creating) as file:
                file.write(_lines(rows))
                file.flush()
                if self.path.is_file():
                    os.fsync(file.fileno())
        except FileNotFoundError:
            self.save()

    def _resume(self, inputs: Row, older: list[Row]) -> None:
        content = b""
        with reporting_write_errors(self.path), suppress(FileNotFoundError):
            content = self.path.read_bytes() if self.path.is_file() else b""
        if not content:
            return
        first, *lines = content.split(b"\n")
        try:
            header = json.loads(first)
            stored, is_later = dict(header["inputs"]), header["format_version"] > CHECKPOINT_VERSION
            if header["kind"] != _KIND:
                raise ValueError
        except (ValueError, LookupError, TypeError):
            if self.is_default:  # the file is ours, so it is simply begun again
                return
            raise InputError(f"{self.path} is not a sweep's checkpoint, or is damaged") from None
        if is_later:
            raise InputError(f"{self.path} is from a later fadeout; upgrade to resume it")
        if stored not in [inputs, *(older if header["format_version"] == 1 else ())]:
            other = sorted(key for key in {*stored, *inputs} if stored.get(key) != inputs.get(key))
            raise InputError(
                f"{self.path} holds a sweep with other inputs ({', '.join(other)}); "
                "delete it, or name another --checkpoint"
            )
        for line in lines:
            with suppress(ValueError, LookupError, TypeError):  # that point is computed again
                entry = json.loads(line)
                if not _is_out_of_memory(entry["row"]):
                    self.rows[entry["point"]] = entry["row"]
        if self.rows:
            self.header = header

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            with reporting_write_errors(self.path):
                yield
        except InputError as error:
            if not self.is_default:
                raise
            self.failure = str(error)


def _lines(rows: dict[int, Row]) -> bytes:
    entries = ({"point": point, "row": row} for point, row in rows.items())
    return "".join(f"{json.dumps(entry)}\n" for entry in entries).encode()


def _without_creating(path: str, flags: int) -> int:
    return os.open(path, flags & ~os.O_CREAT)


def _is_out_of_memory(row: Row) -> bool:
    return str(row["error"]).startswith(OUT_OF_MEMORY)
