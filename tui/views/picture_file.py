"""A picture of the network in Matplotlib: as a row of snapshots, or as an animation."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from tui.views.picture import MARK_COLOUR, RAMP, RAMP_POWER, Picture

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.collections import PathCollection

_SHARES_LEFT = (1, 0.75, 0.5, 0.25, 0.05)  # of the endemic prevalence, in each snapshot
_FRAMES_A_SECOND = 8
_ANIMATION_INCHES, _ANIMATION_DPI = (7, 5), 100


def draw_snapshots(figure: Any, picture: Picture) -> None:
    """Fill a figure, or a subfigure, with one row."""
    left = picture.snapshots.prevalence / (picture.snapshots.prevalence[0] or 1)
    frames = list(dict.fromkeys(int(np.abs(left - share).argmin()) for share in _SHARES_LEFT))
    row = figure.subplots(1, len(frames), squeeze=False)[0]
    for axes, frame in zip(row, frames, strict=True):
        nodes = _draw_network(axes, picture, frame, area=1500 if len(frames) > 1 else 4000)
    _explain(figure, row, nodes, picture)


def save_animation(picture: Picture, path: Path) -> None:
    from matplotlib.animation import PillowWriter
    from matplotlib.figure import Figure

    figure = Figure(figsize=_ANIMATION_INCHES, layout="constrained")
    axes, writer = figure.add_subplot(), PillowWriter(fps=_FRAMES_A_SECOND)
    nodes = _draw_network(axes, picture, 0, area=9000)
    _explain(figure, [axes], nodes, picture)
    with writer.saving(figure, path, _ANIMATION_DPI):
        for frame in range(picture.frames):
            nodes.set_array(picture.snapshots.chances[frame])
            axes.set_title(_title(picture, frame))
            writer.grab_frame()
            figure.set_layout_engine("none")  # or the network would shift with the title


def _draw_network(axes: Axes, picture: Picture, frame: int, area: float) -> PathCollection:
    """`area` is that of all the nodes together, in square points."""
    from matplotlib.collections import LineCollection
    from matplotlib.colors import LinearSegmentedColormap, PowerNorm

    layout, chances = picture.snapshots.layout, picture.snapshots.chances[frame]
    places, size = layout.positions, min(area / len(layout.positions), area / 100)
    faint = min(1, 300 / max(len(layout.links), 1)) ** 0.5
    links: Any = places[layout.links]
    axes.add_collection(LineCollection(links, color="0.7", linewidth=0.5, alpha=faint, zorder=1))
    colours = LinearSegmentedColormap.from_list("chance", RAMP).with_extremes(bad="0.85")
    look: dict[str, Any] = {
        "cmap": colours,
        "norm": PowerNorm(RAMP_POWER, 0, picture.top),
        "linewidths": 0,
    }
    nodes = axes.scatter(
        places[:, 0], places[:, 1], size, chances, plotnonfinite=True, zorder=2, **look
    )
    if len(picture.marked):
        x, y = places[picture.marked].T
        ring: dict[str, Any] = {"facecolors": "none", "edgecolors": MARK_COLOUR, "linewidths": 0.8}
        axes.scatter(x, y, 2 * size, label=picture.mark_label, zorder=3, **ring)
    if len(picture.cuts):
        cuts: Any = places[picture.cuts]
        axes.add_collection(
            LineCollection(cuts, color=MARK_COLOUR, linewidth=1, label="cut contact")
        )
    axes.set_title(_title(picture, frame), fontsize="medium")
    axes.set_aspect("equal", "datalim")
    axes.set_axis_off()
    return nodes


def _title(picture: Picture, frame: int) -> str:
    return picture.moment(frame).replace(", ", "\n", 1)


def _explain(figure: Any, row: Sequence[Axes], nodes: PathCollection, picture: Picture) -> None:
    figure.colorbar(nodes, ax=row, label=picture.quantity, shrink=0.8, pad=0.01)
    figure.suptitle(
        f"{picture.title}\n{picture.snapshots.layout.legend}".strip(), fontsize="medium"
    )
    if len(picture.marked) or len(picture.cuts):
        row[0].legend(loc="upper center", bbox_to_anchor=(0.5, 0))
