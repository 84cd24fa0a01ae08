"""A prediction as a report."""

import numpy as np

from numeric.arrays import Floats
from numeric.paths.projections import Groups, low_and_high
from numeric.paths.routes import Route
from numeric.prediction import Prediction
from tui.views.model import model_facts, model_title, time_fact
from tui.views.numbers import number, percent
from tui.views.plot import Plot, Series
from tui.views.report import Fact, Report, Rows


def prediction_report(prediction: Prediction) -> Report:
    model, route = prediction.model, prediction.route
    facts = [*model_facts(model), Fact("Endemic prevalence", percent(prediction.prevalence))]
    plots: list[Plot] = []
    if route is None:
        facts.append(Fact("Action S", "0", "no endemic state"))
    else:
        factor = number(prediction.topological_factor, 4)
        facts += [
            Fact("Action S", number(prediction.action), f"± {number(prediction.action_error, 1)}"),
            Fact("Weak limit of S", number(prediction.action_weak), f"topological factor {factor}"),
        ]
        if prediction.log_time is not None:
            facts.append(
                time_fact("Mean extinction time", prediction.log_time, "mean-field theory")
            )
        groups = low_and_high(model, route.sites, route.epidemic.endemic_x)
        plots = _path_plots(route, groups)
    return Report(
        title=model_title("Extinction", model),
        facts=facts,
        plots=plots,
        series=lambda: _path_rows(prediction),
    )


def _path_plots(route: Route, groups: Groups) -> list[Plot]:
    path = route.path
    x, p = groups.means(path.x), groups.means(path.p)
    # The long flat tails would leave the front a few columns.
    left = x.sum(axis=1) / x[0].sum()
    moving = np.flatnonzero((left < 0.995) & (left > 0.005))
    front = slice(max(moving[0] - 1, 0), moving[-1] + 2)

    def each_group(across: Floats, up: Floats) -> tuple[Series, ...]:
        across = np.broadcast_to(across, up.shape)
        return tuple(Series(name, across[:, n], up[:, n]) for n, name in enumerate(groups.names))

    plots = [
        Plot(
            title="Most probable path to extinction",
            x_label="time",
            y_label="infected fraction",
            series=each_group(path.times[front, None], x[front]),
        ),
        Plot(
            title="Momentum along the path",
            x_label="infected fraction",
            y_label="momentum p",
            series=each_group(x, p),
        ),
    ]
    if len(groups.names) == 2:
        ends = [0, -1]
        plots.insert(
            1,
            Plot(
                title="Route to extinction",
                x_label=f"infected, {groups.names[0]}",
                y_label=f"infected, {groups.names[1]}",
                series=(
                    Series("optimal path", x[:, 0], x[:, 1]),
                    Series("endemic and extinct states", x[ends, 0], x[ends, 1], "points"),
                ),
            ),
        )
    return plots


def _path_rows(prediction: Prediction) -> Rows:
    route, labels = prediction.route, prediction.model.structure.labels
    if route is None:
        return ["time", "prevalence"], []
    path = route.path
    header = ["time", "prevalence", *(f"{v}_{labels[site]}" for v in "xp" for site in route.sites)]
    prevalence = path.x @ route.epidemic.coupling.sizes / prediction.model.nodes
    rows = zip(path.times.tolist(), prevalence.tolist(), path.x, path.p, strict=True)
    return header, ([time, share, *x.tolist(), *p.tolist()] for time, share, x, p in rows)
