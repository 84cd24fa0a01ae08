"""A recomputed figure, and shorthands for its panels."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from numeric.studies.figures.checkpoint import FigureCheckpoint
from numeric.studies.plot_data import Plot, Series


@dataclass(frozen=True, eq=False)
class Figure:
    """`notes` say what was chosen where the paper is silent. `values` are the numbers to compare
    with the paper's claims, each under a description."""

    plots: Sequence[Plot]
    notes: tuple[str, ...] = ()
    values: dict[str, float] = field(default_factory=dict)
    name: str = ""
    title: str = ""
    warnings: tuple[str, ...] = ()
    checkpoint: FigureCheckpoint | None = None

    def delivered(self) -> None:
        """Let go of a checkpoint that was kept only in case of an interruption."""
        if self.checkpoint:
            self.checkpoint.finished()

    def summary(self) -> dict[str, Any]:
        def as_dict(plot: Plot) -> dict[str, Any]:
            series, heat = [vars(each) for each in plot.series], plot.heat and vars(plot.heat)
            return vars(plot) | {"series": series, "heat": heat}

        return {
            "name": self.name,
            "title": self.title,
            "values": self.values,
            "series": [{"panel": p.title, **vars(s)} for p in self.plots for s in p.series],
            "panels": [as_dict(plot) for plot in self.plots],
        }


def line(label: str, x: Any, y: Any) -> Series:
    return Series(label, np.asarray(x, float), np.asarray(y, float))


def points(label: str, x: Any, y: Any) -> Series:
    return replace(line(label, x, y), style="points")


def panel(title: str, x_label: str, y_label: str, series: Sequence[Series], logs: str = "") -> Plot:
    """On an axis named in `logs` ("x", "y" or "xy"), the series hold log10 of the quantity."""
    return Plot(
        title=title,
        x_label=x_label,
        y_label=y_label,
        series=tuple(series),
        x_log10="x" in logs,
        y_log10="y" in logs,
    )
