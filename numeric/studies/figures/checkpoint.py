"""A figure's checkpoint: the lines of a sweep's, with one for each measurement.

A line's `point` says in words what was measured, and with which parameters. So a figure whose
parameters change in a later release does not take the old values for its own.
"""

import json
import zlib
from dataclasses import replace
from typing import Any

import numpy as np

from numeric.studies.checkpoint import Checkpoint, Row
from numeric.studies.plot_data import HeatMap, Plot, Series


class FigureCheckpoint(Checkpoint[str]):
    """A row is a `value` and its `crc32`, since a wrong digit could not be seen in a figure."""

    study, latest_format = "figure", 1

    def keep(self, point: str, value: Any) -> None:
        """`value` is made of what JSON has, and of arrays, which come back as lists."""
        value = json.loads(json.dumps(value, default=lambda array: array.tolist()))
        self.add({point: {"value": value, "crc32": _checksum(point, value)}})

    def value(self, point: str) -> Any:
        return self.rows[point]["value"]

    def is_sound(self, point: Any, row: Row) -> bool:
        return isinstance(point, str) and row["crc32"] == _checksum(point, row["value"])


def _checksum(point: str, value: Any) -> int:
    return zlib.crc32(json.dumps([point, value]).encode())


def restored_plot(stored: Row) -> Plot:
    """From the kept value of `asdict(plot)`."""

    def with_arrays(fields: Row) -> Row:
        return {k: np.array(v, float) if isinstance(v, list) else v for k, v in fields.items()}

    series = tuple(Series(**with_arrays(each)) for each in stored["series"])
    heat = stored["heat"] and HeatMap(**with_arrays(stored["heat"]))
    return replace(Plot(**stored), series=series, heat=heat)
