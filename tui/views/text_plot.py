"""A plot as text: a Rich renderable that fills the width it is given."""

from dataclasses import dataclass

import numpy as np
from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderResult
from rich.measure import Measurement
from rich.segment import Segment
from rich.text import Text

from tui.views.canvas import Canvas, Pen
from tui.views.cell_axis import CellAxis, fit_axis
from tui.views.plot import Plot
from tui.views.plot_labels import plain_label
from tui.views.plot_ranges import axis_ranges, drawable_heat, drawable_points

# Mid tones, legible on white and on black. Blue and orange lead: they suit colour-blind eyes.
_COLOURS = tuple(f"color({number})" for number in (32, 166, 29, 133, 136, 197))
# Rounded to 16 colours, those would run together.
_BASIC_COLOURS = ("bright_blue", "red", "green", "magenta", "cyan", "yellow")
_HEAT_COLOUR = "color(244)"

_LEAST_COLUMNS = 8
_LEAST_ROWS = 3
_LEGEND_GAP = "   "


@dataclass(frozen=True)
class _Glyphs:
    y_axis: str
    y_tick: str
    corner: str
    x_axis: str
    x_tick: str
    ellipsis: str
    shades: str
    markers: str


_UNICODE = _Glyphs("│", "┤", "└", "─", "┬", "…", shades="·░▒▓", markers="●+○x▲□◆*▽#")
_ASCII = _Glyphs("|", "+", "+", "-", "+", "...", shades=".:-=", markers="*o#x@%&vsz")


class TextPlot:
    """`height` counts every line, title and legend too. A height set by the parent wins."""

    def __init__(
        self, plot: Plot, *, height: int = 18, ascii_only: bool = False, colour: bool = True
    ) -> None:
        self.plot = plot
        self.colour = colour
        self.height = height
        self.ascii_only = ascii_only

    def __rich_measure__(self, console: Console, options: ConsoleOptions) -> Measurement:
        return Measurement(min(3 * _LEAST_COLUMNS, options.max_width), options.max_width)

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        height = self.height if options.height is None else options.height
        ascii_only = self.ascii_only or options.ascii_only
        colours = _colours_of(console) if self.colour else ()
        drawing = _Drawing(self.plot, options.max_width, ascii_only, colours)
        for line in drawing.lines(height):
            line.rstrip()
            yield from line.render(console)
            yield Segment.line()


def _colours_of(console: Console) -> tuple[str, ...]:
    if console.no_color or console.color_system is None:
        return ()
    return _COLOURS if console.color_system in ("256", "truecolor") else _BASIC_COLOURS


def _choose_pens(plot: Plot, colours: tuple[str, ...], markers: str, *, braille: bool) -> list[Pen]:
    line_count = sum(series.style == "line" for series in plot.series)
    lines_need_markers = not braille or (line_count > 1 and len(plot.series) > len(colours))
    pens: list[Pen] = []
    for index, series in enumerate(plot.series):
        is_line = series.style == "line"
        colour = colours[index % len(colours)] if colours else ""
        marker = markers[sum(bool(pen.marker) for pen in pens) % len(markers)]
        if is_line and not lines_need_markers:
            marker = ""
        pens.append(Pen(colour, marker, braille and is_line))
    return pens


class _Drawing:
    """One plot at one width, for one kind of terminal."""

    def __init__(self, plot: Plot, width: int, ascii_only: bool, colours: tuple[str, ...]) -> None:
        self.plot = plot
        self.width = width
        self.ascii_only = ascii_only
        self.glyphs = _ASCII if ascii_only else _UNICODE
        self.pens = _choose_pens(plot, colours, self.glyphs.markers, braille=not ascii_only)
        self.points = [drawable_points(series) for series in plot.series]
        self.heat = drawable_heat(plot)

    def lines(self, height: int) -> list[Text]:
        plot = self.plot
        title = [self._label(plot.title, "bold")] if plot.title else []
        y_label = [self._label(plot.y_label)] if plot.y_label else []
        x_label = [self._label(plot.x_label)] if plot.x_label else []
        legend = self._legend(most_lines=max(1, height // 4))
        captions = [legend, title, y_label, x_label]

        def rows_left() -> int:
            return height - 2 - sum(map(len, captions))  # 2: the x axis and its numbers

        for caption in captions:
            if rows_left() < _LEAST_ROWS:
                caption.clear()
        rows = rows_left()

        x_range, y_range = axis_ranges(plot)
        y_axis = fit_axis(*y_range, max(rows, 2), log10=plot.y_log10, horizontal=False)
        margin = max(map(len, y_axis.labels().values()), default=0) + 1
        columns = self.width - margin
        if rows < _LEAST_ROWS or columns < _LEAST_COLUMNS:
            return [self._label("(no room to plot)")][:height]
        x_axis = fit_axis(*x_range, columns, log10=plot.x_log10, horizontal=True)

        return [
            *(self._centred(line, margin) for line in title),
            *y_label,
            *self._plot_area(x_axis, y_axis, margin),
            *self._x_ruler(x_axis, margin),
            *(self._centred(line, margin) for line in x_label + legend),
        ]

    def _plot_area(self, x_axis: CellAxis, y_axis: CellAxis, margin: int) -> list[Text]:
        canvas = Canvas(x_axis.cells, y_axis.cells)
        if heat := self.heat:
            x_edges, y_edges = x_axis.locate(heat.x_edges), y_axis.locate(heat.y_edges)
            canvas.shade(x_edges, y_edges, heat.values, self.glyphs.shades, _HEAT_COLOUR)
        for series, (x, y), pen in zip(self.plot.series, self.points, self.pens, strict=True):
            draw = canvas.line if series.style == "line" else canvas.points
            draw(x_axis.locate(x), y_axis.locate(y), pen)
        ticks = {row: label + self.glyphs.y_tick for row, label in y_axis.labels().items()}
        return [
            Text.assemble(ticks.get(row, self.glyphs.y_axis).rjust(margin), canvas.row_text(row))
            for row in reversed(range(y_axis.cells))
        ]

    def _x_ruler(self, axis: CellAxis, margin: int) -> list[Text]:
        glyphs, ticks = self.glyphs, axis.labels()
        rule = "".join(glyphs.x_tick if i in ticks else glyphs.x_axis for i in range(axis.cells))
        numbers = ""
        for start, label in axis.label_starts():
            if margin + start >= len(numbers):
                numbers = numbers.ljust(margin + start) + label
        return [Text(glyphs.corner.rjust(margin) + rule), Text(numbers)]

    def _legend(self, most_lines: int) -> list[Text]:
        lines: list[list[Text]] = []
        entries = self._legend_entries()
        for entry in entries:
            if lines and self._joined([*lines[-1], entry]).cell_len <= self.width:
                lines[-1].append(entry)
            else:
                lines.append([entry])
        if len(lines) <= most_lines:
            return [self._joined(line) for line in lines]
        *full, last = lines[:most_lines]
        while True:
            left_out = len(entries) - sum(map(len, full)) - len(last)
            ending = self._joined([*last, Text(f"+{left_out} more")])
            if ending.cell_len <= self.width or not last:
                return [*map(self._joined, full), self._shortened(ending)]
            last.pop()

    def _legend_entries(self) -> list[Text]:
        entries = []
        for series, (x, _), pen in zip(self.plot.series, self.points, self.pens, strict=True):
            if series.label:
                sample = pen.sample if series.style == "line" else pen.marker
                note = " (no data)" if np.isnan(x).all() else ""
                entries.append((sample, pen.colour, series.label + note))
        if self.heat and self.heat.label:
            entries.append((self.glyphs.shades, _HEAT_COLOUR, self.heat.label))
        return [
            self._shortened(Text.assemble((sample, colour), " ", self._label(label)))
            for sample, colour, label in entries
        ]

    @staticmethod
    def _joined(entries: list[Text]) -> Text:
        return Text(_LEGEND_GAP).join(entries)

    def _label(self, label: str, style: str = "") -> Text:
        plain = plain_label(label, ascii_only=self.ascii_only)
        return self._shortened(Text.assemble((plain, style)))

    def _shortened(self, text: Text) -> Text:
        if text.cell_len > self.width:
            ellipsis = self.glyphs.ellipsis[: self.width]
            text.truncate(self.width - cell_len(ellipsis), overflow="crop")
            text.append(ellipsis)
        return text

    def _centred(self, text: Text, margin: int) -> Text:
        """Centred on the plot area, as far as the width allows."""
        spare = self.width - text.cell_len
        return Text.assemble(" " * min(spare, (spare + margin) // 2), text)
