"""The numbers of a plot, with their labels. Drawing them is left to the caller."""

from dataclasses import dataclass
from typing import Literal

from numeric.arrays import Floats


@dataclass(frozen=True, eq=False)
class Series:
    """A curve through the points (x, y), or the points alone. A NaN breaks a curve."""

    label: str
    x: Floats
    y: Floats
    style: Literal["line", "points"] = "line"


@dataclass(frozen=True, eq=False)
class HeatMap:
    """`values[i, j]` >= 0 lies between `x_edges[i : i + 2]` and `y_edges[j : j + 2]`."""

    label: str
    x_edges: Floats
    y_edges: Floats
    values: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Plot:
    """On an axis marked `log10` the data are log10 of the quantity, so they can pass 1e308."""

    title: str
    x_label: str
    y_label: str
    series: tuple[Series, ...]
    heat: HeatMap | None = None
    x_log10: bool = False
    y_log10: bool = False
