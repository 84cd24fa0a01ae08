"""Plots of a path to extinction."""

from collections.abc import Sequence

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.model.model import Model
from numeric.paths.modes import CLEARING_SHARES, Mode, clearing_times
from numeric.paths.path import Path
from numeric.paths.projections import low_and_high
from numeric.paths.routes import Route
from tui.views.plot import Plot, Series

_MOST_POINTS = 1000
_ENDEMIC = "endemic infected fraction"


def route_plots(model: Model, route: Route) -> list[Plot]:
    groups = low_and_high(model, route.sites, route.epidemic.exposure)
    x, p = groups.means(route.path.x), groups.means(route.path.p)
    plots = [_time_course(route.path.times, x, groups.names, "infected fraction")]
    if len(groups.names) == 2:
        plots.append(_route(x, *(f"infected, {name}" for name in groups.names)))
    return [*plots, _momenta(x, p, groups.names, "infected fraction")]


def pair_plots(path: Path) -> list[Plot]:
    names = "infected nodes", "SI links", "II links"
    return [
        _time_course(path.times, path.x / path.x[0], names, "share of the endemic value"),
        _route(path.x[:, [0, 2]], "infected fraction", "II links per node"),
        _route(path.x[:, [0, 1]], "infected fraction", "SI links per node"),
        _momenta(path.x[:, :1], path.p, names, "infected fraction"),
    ]


def clearing_plot(route: Route) -> Plot:
    shown, times = _sample(route), clearing_times(route.path)
    return Plot(
        title="Who loses the infection when",
        x_label=_ENDEMIC,
        y_label="time",
        series=tuple(
            Series(f"{share:.0%} lost", route.epidemic.endemic_x[shown], when[shown], "points")
            for share, when in zip(CLEARING_SHARES, times, strict=True)
        ),
    )


def mode_plots(route: Route, modes: tuple[Mode, Mode]) -> list[Plot]:
    shown, titles = (
        _sample(route),
        ("First step, from the endemic state", "Last step, to extinction"),
    )
    return [
        Plot(
            title=title,
            x_label=_ENDEMIC,
            y_label="change, over the largest",
            series=tuple(
                Series(name, route.epidemic.endemic_x[shown], size[shown] / size.max(), "points")
                for name, size in (("infection", np.abs(mode.x)), ("momentum", np.abs(mode.p)))
            ),
        )
        for title, mode in zip(titles, modes, strict=True)
    ]


def _sample(route: Route) -> Ints:
    order = np.argsort(-route.epidemic.endemic_x)
    return order[:: len(order) // _MOST_POINTS + 1]


def _columns(across: Floats, up: Floats, names: Sequence[str]) -> tuple[Series, ...]:
    across = np.broadcast_to(across, up.shape)
    return tuple(Series(name, across[:, n], up[:, n]) for n, name in enumerate(names))


def _time_course(times: Floats, x: Floats, names: Sequence[str], label: str) -> Plot:
    # The long flat tails would leave the front a few columns.
    left = x.sum(axis=1) / x[0].sum()
    moving = np.flatnonzero((np.abs(left - 1) > 0.005) & (left > 0.005))
    front = slice(max(moving[0] - 1, 0), moving[-1] + 2)
    series = _columns(times[front, None], x[front], names)
    return Plot(
        title="Most probable path to extinction", x_label="time", y_label=label, series=series
    )


def _momenta(x: Floats, p: Floats, names: Sequence[str], label: str) -> Plot:
    series = _columns(x, p, names)
    return Plot(title="Momentum along the path", x_label=label, y_label="momentum p", series=series)


def _route(x: Floats, across: str, up: str) -> Plot:
    ends = x[[0, -1]]
    series = (
        Series("optimal path", x[:, 0], x[:, 1]),
        Series("endemic and extinct states", ends[:, 0], ends[:, 1], "points"),
    )
    return Plot(title="Route to extinction", x_label=across, y_label=up, series=series)
