"""Draw lines, points and shades in a grid of characters.

Coordinates are in cells from the lower left corner, and NaN marks a gap.
Arrays are indexed `[column, row]`.
"""

from dataclasses import dataclass

import numpy as np
from rich.text import Text

from numeric.arrays import Bools, Floats, Ints

_BRAILLE_BLANK = 0x2800
# The bit of each dot of a braille character: left and right column, from the bottom up.
_BRAILLE_BITS = np.array([[0x40, 0x04, 0x02, 0x01], [0x80, 0x20, 0x10, 0x08]])
# Columns from one marker to the next on a marked braille line.
_MARKER_SPACING = 7
# Heat under this share of the peak stays blank, so that stray counts do not fog the plot.
_FAINTEST_HEAT = 0.02


@dataclass(frozen=True)
class Pen:
    """With `braille`, a line is fine and carries the marker, if any, now and then."""

    colour: str
    marker: str
    braille: bool = False

    @property
    def sample(self) -> str:
        """A short stretch of line, for a legend."""
        return f"⠒{self.marker or '⠒'}⠒" if self.braille else self.marker * 3


class Canvas:
    """Markers lie over lines, and lines over shades, in whatever order they are drawn."""

    def __init__(self, columns: int, rows: int) -> None:
        self._shape = (columns, rows)
        # For each cell, the (layer, character, colour) of all that is drawn there.
        self._marks: dict[tuple[int, int], list[tuple[int, str, str]]] = {}
        self._lines_drawn = 0

    def shade(
        self, x_edges: Floats, y_edges: Floats, values: Floats, shades: str, colour: str
    ) -> None:
        """Shade each cell by the mean of the bins under it, in equal steps up to the peak."""
        columns, rows = self._shape
        heat = _bin_shares(x_edges, columns) @ values @ _bin_shares(y_edges, rows).T
        peak = heat.max()
        for column, row in np.argwhere(heat > _FAINTEST_HEAT * max(peak, 0.0)).tolist():
            level = min(int(heat[column, row] / peak * len(shades)), len(shades) - 1)
            self._mark(column, row, 0, shades[level], colour)

    def line(self, x: Floats, y: Floats, pen: Pen) -> None:
        columns, rows = self._shape
        self._lines_drawn += 1
        if not pen.braille:
            self._stamp(trace(x, y, self._shape), 1, pen)
            return
        bits = braille_cells(trace(2 * x, 4 * y, (2 * columns, 4 * rows)))
        cells = np.argwhere(bits).tolist()
        if len(cells) == 1:  # a lone dot is too easily missed
            self._stamp(bits > 0, 2, Pen(pen.colour, pen.marker or "•"))
        for index, (column, row) in enumerate(cells):
            self._mark(column, row, 1, chr(_BRAILLE_BLANK + bits[column, row]), pen.colour)
            # Staggered, so that lines that coincide still show the markers of each.
            if pen.marker and (index - 2 * self._lines_drawn) % _MARKER_SPACING == 0:
                self._mark(column, row, 2, pen.marker, pen.colour)

    def points(self, x: Floats, y: Floats, pen: Pen) -> None:
        covered = np.zeros(self._shape, dtype=bool)
        present = ~np.isnan(x)
        covered[_indices(x[present], self._shape[0]), _indices(y[present], self._shape[1])] = True
        # A dense cloud takes turns with the lines, which it would otherwise bury.
        self._stamp(covered, 1 if covered.sum() > self._shape[0] / 2 else 3, pen)

    def row_text(self, row: int) -> Text:
        text = Text()
        for column in range(self._shape[0]):
            marks = self._marks.get((column, row), [(0, " ", "")])
            top = max(layer for layer, _, _ in marks)
            rivals = [mark for mark in marks if mark[0] == top]
            # Rivals for a cell take turns, so that no curve vanishes under another.
            _, character, colour = rivals[(column // 2 + row) % len(rivals)]
            text.append(_merged_braille([mark[1] for mark in rivals]) or character, colour)
        return text

    def _stamp(self, covered: Bools, layer: int, pen: Pen) -> None:
        for column, row in np.argwhere(covered).tolist():
            self._mark(column, row, layer, pen.marker, pen.colour)

    def _mark(self, column: int, row: int, layer: int, character: str, colour: str) -> None:
        self._marks.setdefault((column, row), []).append((layer, character, colour))


def braille_cells(dots: Bools) -> Ints:
    """For each cell of 2 by 4 dots, the number to add to the blank Braille character."""
    columns, rows = dots.shape[0] // 2, dots.shape[1] // 4
    return np.einsum("cirj,ij->cr", dots.reshape(columns, 2, rows, 4), _BRAILLE_BITS)


def _merged_braille(characters: list[str]) -> str | None:
    """One character with the dots of all, if all are braille."""
    merged = _BRAILLE_BLANK
    for code in map(ord, characters):
        if code & ~0xFF != _BRAILLE_BLANK:
            return None
        merged |= code
    return chr(merged)


def _indices(positions: Floats, size: int) -> Ints:
    return np.clip(positions, 0, size - 1).astype(np.int64)


def trace(x: Floats, y: Floats, shape: tuple[int, int]) -> Bools:
    """The pixels on the straight segments between neighbouring points."""
    present = ~np.isnan(x)
    i, j = _indices(x[present], shape[0]), _indices(y[present], shape[1])
    pixels = np.zeros(shape, dtype=bool)
    pixels[i, j] = True
    joined = np.diff(np.flatnonzero(present)) == 1
    across, up = np.diff(i), np.diff(j)
    lengths = np.maximum(np.abs(across), np.abs(up))
    # All segments advance together, a pixel at a time: the loop is as long as the longest.
    unfinished = np.flatnonzero(joined)
    for step in range(1, lengths.max(initial=0)):
        unfinished = unfinished[lengths[unfinished] > step]
        share = step / lengths[unfinished]
        pixels[
            np.rint(i[unfinished] + share * across[unfinished]).astype(int),
            np.rint(j[unfinished] + share * up[unfinished]).astype(int),
        ] = True
    return pixels


def _bin_shares(edges: Floats, cells: int) -> Floats:
    """Shape (cells, bins): the weight of each bin in the mean over a cell."""
    starts = np.arange(cells)[:, None]
    overlaps = np.abs(np.diff(np.clip(edges, starts, starts + 1), axis=1))
    covered = overlaps.sum(axis=1, keepdims=True)
    return overlaps / np.where(covered > 0, covered, 1.0)
