"""Which of a plot's data can be drawn, and the ranges that its axes must cover."""

from typing import TypeAlias

import numpy as np

from numeric.arrays import Floats
from tui.views.plot import HeatMap, Plot, Series

Range: TypeAlias = tuple[float, float]

# Beyond these, the arithmetic of margins and tick steps would overflow or underflow.
_LARGEST = 1e305
_SMALLEST_SPAN = 1e-305
# Less variation than this is rounding noise, which must not be blown up to fill the axis.
_RELATIVE_NOISE = 1e-9


def drawable_points(series: Series) -> tuple[Floats, Floats]:
    """x and y, both NaN wherever either is not finite. A line has a gap there."""
    x, y = np.asarray(series.x, dtype=float), np.asarray(series.y, dtype=float)
    drawable = (np.abs(x) <= _LARGEST) & (np.abs(y) <= _LARGEST)
    return np.where(drawable, x, np.nan), np.where(drawable, y, np.nan)


def drawable_heat(plot: Plot) -> HeatMap | None:
    """The heat map with zero for what is not finite, or None if it has no area."""
    heat = plot.heat
    if heat is None or heat.values.size == 0:
        return None
    if not (np.isfinite(heat.x_edges).all() and np.isfinite(heat.y_edges).all()):
        return None
    values = np.where(np.isfinite(heat.values), heat.values, 0.0)
    return HeatMap(heat.label, heat.x_edges, heat.y_edges, values)


def axis_ranges(plot: Plot) -> tuple[Range, Range]:
    """The x and y ranges, each of positive length whatever the data."""
    pairs = [drawable_points(series) for series in plot.series]
    if heat := drawable_heat(plot):
        pairs.append((heat.x_edges, heat.y_edges))
    return (
        _covering([x for x, _ in pairs], log10=plot.x_log10),
        _covering([y for _, y in pairs], log10=plot.y_log10),
    )


def _covering(arrays: list[Floats], *, log10: bool) -> Range:
    values = np.concatenate([np.empty(0), *arrays])
    values = values[~np.isnan(values)]
    if values.size == 0:
        return 0.0, 1.0
    low, high = float(values.min()), float(values.max())
    size = max(abs(low), abs(high), 1.0 if log10 else 0.0)
    if high - low > max(_RELATIVE_NOISE * size, _SMALLEST_SPAN):
        return low, high
    if log10:
        margin = max(1.0, _RELATIVE_NOISE * size)
    else:
        margin = size / 2 if size > _SMALLEST_SPAN else 1.0
    return low - margin, high + margin
