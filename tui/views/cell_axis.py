"""Fit an axis to a row or column of character cells."""

import math
from dataclasses import dataclass
from itertools import islice, pairwise

from numeric.arrays import Floats
from tui.views.ticks import Tick, round_steps, round_ticks, spans_few_decades, ticks_every

# Data may reach this far past the centre of an end cell and still lie inside it.
_OVERHANG = 0.49
# Share of the axis worth leaving empty to have twice or half the ticks, as suits the size.
_TICK_COUNT_WEIGHT = 0.22


@dataclass(frozen=True)
class CellAxis:
    """Cell `i` is centred on the value `origin + i * cell_size`."""

    cells: int
    origin: float
    cell_size: float
    ticks: list[Tick]

    def locate(self, values: Floats) -> Floats:
        """Distance in cells from the low edge of the first cell."""
        return (values - self.origin) / self.cell_size + 0.5

    def labels(self) -> dict[int, str]:
        """Tick labels by cell."""
        return {
            round((tick.position - self.origin) / self.cell_size): tick.label for tick in self.ticks
        }

    def label_starts(self) -> list[tuple[int, str]]:
        """Where each label starts when it is written along the axis, centred on its tick."""
        return [
            (min(cell - len(label) // 2, self.cells - len(label)), label)
            for cell, label in self.labels().items()
        ]


def fit_axis(low: float, high: float, cells: int, *, log10: bool, horizontal: bool) -> CellAxis:
    """An axis of `cells` >= 2 that covers the range and whose labels do not touch.

    A tick can only be drawn mid-cell. So that it tells the truth, the range is
    stretched where possible until each step is a whole number of cells.
    """
    wanted = max(3.0, math.sqrt(cells) * (0.75 if horizontal else 1.35))

    def merit(axis: CellAxis) -> float:
        filled = min(1.0, (high - low) / (axis.cell_size * (cells - 1)))
        return filled - _TICK_COUNT_WEIGHT * abs(math.log2(len(axis.ticks) / wanted))

    if not (log10 and spans_few_decades(low, high)):
        steps = islice(round_steps((high - low) / (2 * wanted), log10=log10), 6)
        aligned = (_aligned_axis(low, high, cells, step, log10) for step in steps)
        if choices := [axis for axis in aligned if axis and _is_legible(axis, horizontal)]:
            return max(choices, key=merit)

    cell_size = (high - low) / (cells - 1)
    reach = _OVERHANG * cell_size
    for most in range(round(wanted) + 2, 0, -1):
        ticks = round_ticks(low - reach, high + reach, most, log10=log10)
        axis = CellAxis(cells, low, cell_size, ticks)
        if _is_legible(axis, horizontal):
            break
    return axis


def _aligned_axis(low: float, high: float, cells: int, step: float, log10: bool) -> CellAxis | None:
    for cells_per_step in range(min(cells, int(step / (high - low) * cells)), 0, -1):
        cell_size = step / cells_per_step
        first = math.floor(low / cell_size + _OVERHANG)
        spare = cells - 1 - (math.ceil(high / cell_size - _OVERHANG) - first)
        if spare < 0:
            continue
        start = first - spare // 2
        # Spare cells must not take an axis past zero: times and fractions end there.
        if first >= 0:
            start = max(start, 0)
        elif first - spare <= 1 - cells:
            start = min(start, 1 - cells)
        origin = start * cell_size
        ticks = ticks_every(step, origin, origin + (cells - 1) * cell_size, log10=log10)
        return CellAxis(cells, origin, cell_size, ticks) if len(ticks) >= 2 else None
    return None


def _is_legible(axis: CellAxis, horizontal: bool) -> bool:
    if len(axis.labels()) < len(axis.ticks):
        return False
    if not horizontal:
        return len(axis.ticks) <= max(2, (axis.cells + 1) // 2)
    return all(
        start + len(label) + 2 <= next_start
        for (start, label), (next_start, _) in pairwise(axis.label_starts())
    )
