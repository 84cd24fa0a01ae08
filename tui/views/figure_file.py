"""Save plots as a PNG, SVG or PDF figure. Matplotlib is optional, and slow to import."""

from __future__ import annotations

import math
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from numeric.runtime.errors import InputError
from tui.views.plot import HeatMap, Plot
from tui.views.plot_labels import plain_label
from tui.views.plot_ranges import Range, axis_ranges, drawable_heat, drawable_points
from tui.views.ticks import round_ticks

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D

    from tui.views.picture import Picture

# By suffix. Dates are left out, so that the same data give the same file.
_METADATA: dict[str, dict[str, None]] = {
    ".png": {},
    ".svg": {"Date": None},
    ".pdf": {"CreationDate": None},
}
_PANEL_INCHES = (4.4, 3.4)
_SNAPSHOTS_INCHES, _ONE_SNAPSHOT_INCHES = (12, 2.9), (6, 4)
_LEGEND_ROW_INCHES = 0.2
# Characters that fit across a panel.
_LINE_LENGTH = 48
# Okabe and Ito's colour-blind palette. Dashes and markers keep series apart in grey print.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_DASHES = ("-", "--", "-.", ":")
_MARKERS = "os^Dv"
# More points than this are drawn small, and as an image inside a vector file.
_MANY_POINTS = 2000
_STYLE: dict[str, Any] = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "figure.constrained_layout.h_pad": 0.1,
    "figure.constrained_layout.w_pad": 0.1,
    "legend.frameon": False,
    "text.parse_math": False,
    "savefig.dpi": 300,
    "pdf.fonttype": 42,  # journals refuse the default Type 3 fonts
    "svg.hashsalt": "fadeout",
    "agg.path.chunksize": 10_000,  # long jagged lines overflow the rasteriser otherwise
}


def check_figure_path(path: Path, *, can_animate: bool = False) -> None:
    """Raise InputError if no figure can be saved there. Cheap: call it before long work."""
    if path.suffix.lower() == ".gif":
        if not can_animate:
            raise InputError(
                "A .gif shows the path that predict finds on a network of several nodes or "
                "classes, and there is none here: use .png, .svg or .pdf."
            )
    elif path.suffix.lower() not in _METADATA:
        raise InputError(f"Cannot save a figure as {path.name!r}: use .png, .svg or .pdf.")
    _require_matplotlib()
    if not path.parent.is_dir():
        raise InputError(f"Cannot save the figure: there is no folder {str(path.parent)!r}.")


def save_figure(plots: Sequence[Plot], path: Path, picture: Picture | None = None) -> None:
    """Save one figure in the format of the path's suffix. A .gif is the picture alone, moving."""
    check_figure_path(path, can_animate=bool(picture and picture.frames > 1))
    with figure_style():
        try:
            if picture and path.suffix.lower() == ".gif":
                from tui.views.picture_file import save_animation

                save_animation(picture, path)
            else:
                draw_figure(plots, picture).savefig(path, metadata=_METADATA[path.suffix.lower()])
        except OSError as error:
            raise InputError(f"Cannot save {str(path)!r}: {error.strerror or error}.") from error


def draw_figure(plots: Sequence[Plot], picture: Picture | None = None) -> Figure:
    """The plots as the panels of one Matplotlib figure, under the picture's snapshots."""
    if not plots and not picture:
        raise InputError("There is nothing to plot.")
    _require_matplotlib()
    from matplotlib.figure import Figure

    columns = max(len(plots), 1) if len(plots) <= 3 else math.ceil(math.sqrt(len(plots)))
    rows = math.ceil(len(plots) / columns)
    legend_rows = max((len(plot.series) / _legend_columns(plot) for plot in plots), default=0)
    width, height = _PANEL_INCHES
    width, height = columns * width, rows * (height + _LEGEND_ROW_INCHES * legend_rows)
    with figure_style():
        figure = Figure(figsize=(width, height or 1), layout="constrained")
        panels: Any = figure
        if picture:
            from tui.views.picture_file import draw_snapshots

            least_width, top = _SNAPSHOTS_INCHES if picture.frames > 1 else _ONE_SNAPSHOT_INCHES
            figure.set_size_inches(max(width, least_width), top + height)
            above, panels = panels.subfigures(2, height_ratios=[top, height or 1e-3])
            draw_snapshots(above, picture)
        for index, plot in enumerate(plots):
            _draw_panel(panels.add_subplot(rows, columns, index + 1), plot)
    return figure


@contextmanager
def figure_style() -> Iterator[None]:
    from matplotlib import style

    with style.context(["default", _STYLE]), warnings.catch_warnings():
        # A letter that the font lacks shows as a box, which says enough.
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        yield


def _require_matplotlib() -> None:
    if find_spec("matplotlib") is None:
        raise InputError(
            'A figure needs matplotlib: run pip install ".[plot]" in the fadeout checkout.'
        )


def _draw_panel(axes: Axes, plot: Plot) -> None:
    heat = drawable_heat(plot)
    if heat:
        _draw_heat(axes, heat)
    _add_legend(axes, plot, _draw_series(axes, plot))
    x_range, y_range = axis_ranges(plot)
    margin = 0.01 if heat else 0.04
    axes.set_xlim(_set_ticks(axes.xaxis, x_range, margin, plot.x_log10))
    axes.set_ylim(_set_ticks(axes.yaxis, y_range, margin, plot.y_log10))
    axes.set_title(_wrapped(plot.title))
    axes.set_xlabel(_wrapped(plot.x_label))
    axes.set_ylabel(_wrapped(plot.y_label))


def _draw_heat(axes: Axes, heat: HeatMap) -> None:
    from matplotlib.colors import LinearSegmentedColormap

    # Stopping at mid grey keeps every line colour visible on top.
    greys = LinearSegmentedColormap.from_list("heat", ["white", "0.45"])
    peak = float(heat.values.max()) or 1.0
    mesh = axes.pcolormesh(
        heat.x_edges, heat.y_edges, heat.values.T, cmap=greys, vmin=0, vmax=peak, rasterized=True
    )
    axes.figure.colorbar(mesh, ax=axes, label=_wrapped(heat.label), pad=0.02)


def _draw_series(axes: Axes, plot: Plot) -> list[Line2D]:
    drawn: list[Line2D] = []
    for index, series in enumerate(plot.series):
        x, y = drawable_points(series)
        point_count = np.count_nonzero(~np.isnan(x))
        rank = sum(earlier.style == series.style for earlier in plot.series[:index])
        look: dict[str, Any]
        if series.style == "line" and point_count != 1:
            look = {"linestyle": _DASHES[rank % len(_DASHES)], "linewidth": 1.6}
        else:
            look = {"linestyle": "none", "marker": _MARKERS[rank % len(_MARKERS)]}
            if point_count > _MANY_POINTS:
                look |= {"markersize": 1.5, "rasterized": True, "zorder": 1.5}
            else:
                look |= {"markersize": 4, "zorder": 3}
        drawn += axes.plot(x, y, color=_COLOURS[index % len(_COLOURS)], **look)
    return drawn


def _add_legend(axes: Axes, plot: Plot, lines: list[Line2D]) -> None:
    """Under the x label, where it hides no data."""
    from matplotlib.transforms import ScaledTranslation

    labelled = [pair for pair in zip(lines, plot.series, strict=True) if pair[1].label]
    if not labelled:
        return
    drop_inches = 0.42 + 0.15 * _wrapped(plot.x_label).count("\n")
    legend = axes.legend(
        [line for line, _ in labelled],
        ["label"] * len(labelled),
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=axes.transAxes
        + ScaledTranslation(0, -drop_inches, axes.figure.dpi_scale_trans),
        ncols=_legend_columns(plot),
        columnspacing=1.4,
    )
    # Set afterwards, because matplotlib may skip a label that starts with an underscore.
    for text, (_, series) in zip(legend.get_texts(), labelled, strict=True):
        text.set_text(_wrapped(series.label))


def _legend_columns(plot: Plot) -> int:
    longest = max((len(series.label) for series in plot.series), default=0)
    return max(1, _LINE_LENGTH // (longest + 6))  # 6: the sample of the line


def _set_ticks(axis: Axis, data_range: Range, margin: float, log10: bool) -> Range:
    """Put round ticks on the range with its margins, and return that."""
    low, high = data_range
    low, high = low - margin * (high - low), high + margin * (high - low)
    for most in range(7, 0, -1):
        ticks = round_ticks(low, high, most, log10=log10)
        labels = [tick.label.replace("-", "\N{MINUS SIGN}") for tick in ticks]
        if axis is axis.axes.yaxis or len("  ".join(labels)) <= _LINE_LENGTH:
            break
    axis.set_ticks([tick.position for tick in ticks], labels)
    return low, high


def _wrapped(label: str) -> str:
    return textwrap.fill(plain_label(label), _LINE_LENGTH, max_lines=3, placeholder="…")
