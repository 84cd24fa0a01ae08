"""The checkpoint of a sweep or a figure: a line of JSON with its inputs, then one for each point.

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
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np
from platformdirs import user_state_path

from numeric.io.files import check_writable, replacing, reporting_write_errors
from numeric.networks.building import counted
from numeric.networks.network import ContactGroups, Network, Population
from numeric.runtime.errors import InputError
from numeric.version import __version__

OUT_OF_MEMORY = "Out of memory"
_VERSION_OF_FORMAT_1 = "0.1.0"

Row = dict[str, Any]
Point = TypeVar("Point", bound=int | str)


class StudyInterrupted(KeyboardInterrupt):
    """Its message says what was saved."""


class Checkpoint(Generic[Point]):
    """The finished `rows` of a sweep, by the number of their point.

    With no `path`, the file is in the user's state folder until the sweep is `finished`. If that
    folder cannot be written, the sweep goes on without it, and `failure` says why.
    `format_1_inputs` are other ways in which a file of format 1 may state the same `inputs`.
    """

    study: ClassVar[str] = "sweep"
    latest_format: ClassVar[int] = 2

    def __init__(self, path: Path | None, inputs: Row, format_1_inputs: Sequence[Row] = ()) -> None:
        inputs, *older = json.loads(json.dumps([inputs, *format_1_inputs]))
        digest = hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()
        self.is_default, self.lock = path is None, threading.Lock()
        self.path = path or user_state_path("fadeout") / f"{self.study}-{digest[:16]}.jsonl"
        self.header: Row = {
            "kind": f"fadeout {self.study} checkpoint",
            "format_version": self.latest_format,
            "version": __version__,
            "inputs": inputs,
        }
        self.rows: dict[Point, Row] = {}
        self.unsaved: set[Point] = set()
        self.damaged_lines = 0
        self.failure: str | None = None
        with self._writing():
            if self.is_default:
                self.path.parent.mkdir(parents=True, exist_ok=True)
            check_writable(self.path)
        if not self.failure:
            self._resume(inputs, older)
        self.resumed = len(self.rows)
        self.save()

    @property
    def format_version(self) -> int:
        return int(self.header["format_version"])

    @property
    def program_version(self) -> str:
        """The version of fadeout that began the file."""
        return str(self.header.get("version", _VERSION_OF_FORMAT_1))

    @property
    def notes(self) -> list[str]:
        return [f"Resumed {counted(self.resumed, 'point')} from {self.path}."] * bool(self.resumed)

    @property
    def warnings(self) -> list[str]:
        warnings = []
        if self.failure:
            warnings.append(f"The {self.study} ran without a checkpoint: {self.failure}.")
        elif self.unsaved:
            warnings.append("The same command tries again the points that ran out of memory.")
        if self.damaged_lines:
            lines = counted(self.damaged_lines, "damaged line")
            warnings.append(f"{self.path} had {lines}; that work was done again.")
        if self.program_version != __version__:
            warnings.append(
                f"The checkpoint was begun by fadeout {self.program_version}, and this is "
                f"{__version__}; delete {self.path} to compute every point with one version."
            )
        return warnings

    def interrupted(self, total: int | None = None) -> StudyInterrupted:
        """Save the file, and say how many of the `total` of points it holds."""
        self.save()
        if self.failure:
            return StudyInterrupted(f"No points are saved: {self.failure}.")
        saved = len(self.rows) - len(self.unsaved)
        if not saved and not total:
            return StudyInterrupted("No point was finished, so none is saved.")
        points = f"{saved:,} of {total:,} points" if total else counted(saved, "point")
        verb = "is" if saved == 1 and not total else "are"
        return StudyInterrupted(f"{points} {verb} saved; the same command resumes.")

    def is_sound(self, point: Any, row: Row) -> bool:
        """Whether a line that was read is whole. It may also raise if it is not."""
        return isinstance(point, int) and "error" in row

    def add(self, rows: dict[Point, Row]) -> None:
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

    def _append(self, rows: dict[Point, Row]) -> None:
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
            stored, is_later = dict(header["inputs"]), header["format_version"] > self.latest_format
            if header["kind"] != self.header["kind"]:
                raise ValueError
        except (ValueError, LookupError, TypeError):
            if self.is_default:  # the file is ours, so it is simply begun again
                self.damaged_lines = len(content.splitlines())
                return
            raise InputError(
                f"{self.path} is not a {self.study}'s checkpoint, or is damaged"
            ) from None
        if is_later:
            raise InputError(f"{self.path} is from a later fadeout; upgrade to resume it")
        if stored not in [inputs, *(older if header["format_version"] == 1 else ())]:
            other = sorted(key for key in {*stored, *inputs} if stored.get(key) != inputs.get(key))
            raise InputError(
                f"{self.path} holds a {self.study} with other inputs ({', '.join(other)}); "
                "delete it, or name another --checkpoint"
            )
        for line in filter(bytes.strip, lines):
            try:
                entry = json.loads(line)
                if not self.is_sound(entry["point"], entry["row"]):
                    raise ValueError
                if not _is_out_of_memory(entry["row"]):
                    self.rows[entry["point"]] = entry["row"]
            except (ValueError, LookupError, TypeError, AttributeError):
                self.damaged_lines += 1  # that point is computed again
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


def population_digest(population: Population) -> str:
    digest = hashlib.sha256(str(population.nodes).encode())
    if isinstance(population, Network):
        matrix = population.adjacency
        digest.update("\0".join(population.labels).encode(errors="replace"))
        arrays = [matrix.indptr, matrix.indices, matrix.data]
        if spells := population.spells:
            arrays += [spells.sources, spells.targets, spells.starts, spells.ends]
            arrays += [spells.weights, spells.loop]
    elif isinstance(population, ContactGroups):
        digest.update("\0".join(population.labels).encode(errors="replace"))
        arrays = [population.sizes, population.contacts]
    else:
        arrays = [
            getattr(population, name, None) for name in ("degrees", "fractions", "correlations")
        ]
    for array in arrays:
        digest.update(np.asarray(0 if array is None else array, "<f8").tobytes())
    return digest.hexdigest()


def _lines(rows: dict[Point, Row]) -> bytes:
    entries = ({"point": point, "row": row} for point, row in rows.items())
    return "".join(f"{json.dumps(entry)}\n" for entry in entries).encode()


def _without_creating(path: str, flags: int) -> int:
    return os.open(path, flags & ~os.O_CREAT)


def _is_out_of_memory(row: Row) -> bool:
    return str(row.get("error")).startswith(OUT_OF_MEMORY)
