"""A timeline as text: a band for each rate that varies, the pulses, and the deadline."""

import math
from collections.abc import Iterator

import numpy as np
from rich.console import Console, ConsoleOptions, RenderResult
from rich.text import Text

from numeric.arrays import Floats
from numeric.model.model import Model
from numeric.runtime.units import SECONDS
from tui.views.numbers import display_unit, number
from tui.views.plot_labels import plain_label
from tui.views.ticks import round_ticks
from tui.views.timeline import pulse_times, rate_curves, shown_span

_BARS, _ASCII_BARS = " ▁▂▃▄▅▆▇█", " ..--==##"
_SAMPLES_PER_COLUMN = 4
_MOST_BANDS = 3
_FARTHEST_DEADLINE = 8  # in spans of the timeline; a later one would squeeze it out of sight
_COLUMNS_PER_TICK = 10


class TimelineChart:
    """A Rich renderable of a model that has a timeline. Each band is `rows` lines high."""

    def __init__(
        self, model: Model, deadline: float | None, *, rows: int = 1, ascii_only: bool = False
    ) -> None:
        assert model.timeline
        self.model, self.timeline = model, model.timeline
        self.rows, self.ascii_only = rows, ascii_only
        span = shown_span(self.timeline)
        is_near = deadline is not None and 0 < deadline <= _FARTHEST_DEADLINE * span
        self.deadline = deadline if is_near else None
        self.end = max(span, self.deadline or 0)

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        margin = min(max(options.max_width // 4, 20), 34)
        columns = max(options.max_width - margin, 2)
        lines = [*self._bands(columns), *self._pulses(columns)]
        for label, line in (*lines, *self._axis(columns)) if lines else ():
            name = Text(plain_label(label, ascii_only=self.ascii_only))
            name.truncate(margin - 1, overflow="crop" if self.ascii_only else "ellipsis", pad=True)
            yield Text.assemble(name, " ", line, no_wrap=True)

    def _bands(self, columns: int) -> Iterator[tuple[str, Text]]:
        """Each from its least value to its greatest, which are given as multiples of the mean."""
        times = np.linspace(0, self.end, columns * _SAMPLES_PER_COLUMN)
        bars = np.array(list(_ASCII_BARS if self.ascii_only else _BARS))
        steps = len(bars) - 1
        for curve in list(rate_curves(self.model, self.timeline, times))[:_MOST_BANDS]:
            means = curve.y.reshape(columns, -1).mean(axis=1)
            levels = (means - curve.y.min()) / (np.ptp(curve.y) or 1)
            heights = 1 + np.rint(levels * (steps * self.rows - 1)).astype(int)
            labels = [curve.label, f"{_extent(curve.y)} x mean"]
            for row in range(self.rows):
                filled = (heights - steps * (self.rows - 1 - row)).clip(0, steps)
                yield labels[row] if row < 2 else "", Text("".join(bars[filled]), "color(32)")

    def _pulses(self, columns: int) -> Iterator[tuple[str, Text]]:
        times = pulse_times(self.timeline, self.end, most=100 * columns)
        if times is None:  # so many that every column has some
            times = np.linspace(self.timeline.onset, self.end, 2 * columns)
        if len(times):
            marks = np.full(columns, " ")
            marks[self._column(times[times <= self.end], columns)] = "v" if self.ascii_only else "▼"
            yield "pulses", Text("".join(marks), "bold color(166)")

    def _axis(self, columns: int) -> Iterator[tuple[str, Text]]:
        unit = self.model.unit
        shown = unit and display_unit(math.log(self.end), unit)
        scale = SECONDS[shown] / SECONDS[unit] if unit and shown else 1.0
        line, tick, mark = "-+!" if self.ascii_only else "─┬◆"
        rule, numbers = np.full(columns, line), ""
        for position, label in round_ticks(0, self.end / scale, columns // _COLUMNS_PER_TICK):
            column = self._column(np.array(position * scale), columns)
            rule[column], start = tick, np.clip(column - len(label) // 2, 0, columns - len(label))
            numbers = numbers.ljust(start) + label
        if self.deadline:
            rule[self._column(np.array(self.deadline), columns)] = mark
        yield f"{mark} deadline" * bool(self.deadline), Text("".join(rule))
        yield f"time ({shown})" if shown else "time", Text(numbers)

    def _column(self, times: Floats, columns: int) -> np.ndarray:
        return np.rint(times / self.end * (columns - 1)).astype(int)


def _extent(values: Floats) -> str:
    return f"{number(values.min(), 2)} to {number(values.max(), 2)}"
