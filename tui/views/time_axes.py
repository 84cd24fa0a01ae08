"""Give the axes of time their unit, and choose one that suits their range."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from numeric.runtime.units import SECONDS
from tui.views.numbers import display_unit
from tui.views.plot import Plot
from tui.views.report import Report

# An axis with one of these labels holds times in the unit of the rates.
_TIMES = (
    *("time", "time in the cycle", "mean time", "time by theory"),
    *("deadline", "max time", "target time", "loop", "cycle"),
)


def with_time_axes(report: Report, unit: str | None) -> Report:
    if unit is None:
        return report
    plots = [_labelled(_labelled(plot, "x", unit), "y", unit) for plot in report.plots]
    return replace(report, plots=plots)


def in_units_of(plot: Plot, other: Plot) -> Plot | None:
    """The plot in the other's units, so that they can share axes. None if only one has a unit."""
    for axis in "xy":
        (name, own), (_, wanted) = _name_and_unit(plot, axis), _name_and_unit(other, axis)
        if own and wanted:
            plot = _converted(plot, axis, name, own, wanted)
        elif own or wanted:
            return None
    return plot


def _name_and_unit(plot: Plot, axis: str) -> tuple[str, str | None]:
    name, _, unit = getattr(plot, f"{axis}_label").removesuffix(")").partition(" (")
    return name, unit if unit in SECONDS else None


def _labelled(plot: Plot, axis: str, unit: str) -> Plot:
    label = getattr(plot, f"{axis}_label")
    if label in ("ln T", "predicted ln T"):
        changes: dict[str, Any] = {f"{axis}_label": f"{label} (T in {unit})"}
        return replace(plot, **changes)
    if label not in _TIMES:
        return plot
    values = np.concatenate([[], *(getattr(each, axis) for each in plot.series)])
    values = values[np.isfinite(values)]
    if getattr(plot, f"{axis}_log10"):
        log_end = values.max() * math.log(10) if len(values) else 0
    else:
        log_end = math.log(np.abs(values).max(initial=0) or 1)
    return _converted(plot, axis, label, unit, display_unit(log_end, unit))


def _converted(plot: Plot, axis: str, name: str, unit: str, to: str) -> Plot:
    factor, in_logs = SECONDS[unit] / SECONDS[to], getattr(plot, f"{axis}_log10")
    series = []
    for each in plot.series:
        values = getattr(each, axis)
        moved: dict[str, Any] = {axis: values + math.log10(factor) if in_logs else values * factor}
        series.append(replace(each, **moved))
    changes: dict[str, Any] = {f"{axis}_label": f"{name} ({to})", "series": tuple(series)}
    return replace(plot, **changes)
