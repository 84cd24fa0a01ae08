"""A sweep's finished points, on disk as they come: JSON lines, the first of them the inputs."""

import hashlib
import json
import os
import threading
from pathlib import Path
from typing import Any

from platformdirs import user_state_path

from numeric.io.files import check_writable, replacing, reporting_write_errors
from numeric.runtime.errors import InputError

CHECKPOINT_VERSION = 1
_KIND = "fadeout sweep checkpoint"


class Checkpoint:
    """With no `path`, it is kept in the user's state folder until the sweep is `finished`."""

    def __init__(self, path: Path | None, inputs: dict[str, Any]) -> None:
        inputs = json.loads(json.dumps(inputs))
        self.own, self.lock = path is None, threading.Lock()
        if path is None:
            digest = hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()
            path = user_state_path("fadeout") / f"sweep-{digest[:16]}.jsonl"
            with reporting_write_errors(path):
                path.parent.mkdir(parents=True, exist_ok=True)
        check_writable(path)
        self.path = path
        self.rows: dict[int, dict[str, Any]] = {}
        header = {"kind": _KIND, "format_version": CHECKPOINT_VERSION, "inputs": inputs}
        lines = [json.dumps(header)]
        if path.is_file() and path.stat().st_size:
            lines = self._resume(inputs)
        with replacing(path) as draft:  # this also drops a line that a crash cut short
            draft.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")

    def _resume(self, inputs: dict[str, Any]) -> list[str]:
        with reporting_write_errors(self.path):
            *lines, _ = self.path.read_text(encoding="utf-8", errors="replace").split("\n")
        try:
            header = json.loads(lines[0])
            version, stored = header["format_version"], dict(header["inputs"])
            if header["kind"] != _KIND:
                raise ValueError
            if version > CHECKPOINT_VERSION:
                raise InputError(f"{self.path} is from a later fadeout; upgrade to resume it")
            self.rows = {entry["point"]: entry["row"] for entry in map(json.loads, lines[1:])}
        except InputError:
            raise
        except (ValueError, LookupError, TypeError):
            raise InputError(f"{self.path} is not a sweep's checkpoint, or is damaged") from None
        if other := sorted(key for key in {*stored, *inputs} if stored.get(key) != inputs.get(key)):
            raise InputError(
                f"{self.path} holds a sweep with other inputs ({', '.join(other)}); "
                "delete it, or name another --checkpoint"
            )
        return lines

    def add(self, rows: dict[int, dict[str, Any]]) -> None:
        with (
            self.lock,
            reporting_write_errors(self.path),
            self.path.open("a", encoding="utf-8") as file,
        ):
            for point, row in rows.items():
                if point not in self.rows:
                    file.write(json.dumps({"point": point, "row": row}) + "\n")
            file.flush()
            if self.path.is_file():
                os.fsync(file.fileno())
            self.rows.update(rows)

    def finished(self) -> None:
        if self.own:
            self.path.unlink(missing_ok=True)
