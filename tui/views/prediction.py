"""A prediction as a report."""

import numpy as np

from numeric.paths.modes import CLEARING_SHARES, clearing_times
from numeric.paths.routes import Route
from numeric.prediction.prediction import Prediction
from tui.views.model import model_facts, model_title, time_fact
from tui.views.numbers import number, percent
from tui.views.path_plots import clearing_plot, mode_plots, pair_plots, route_plots
from tui.views.plot import Plot
from tui.views.report import Fact, Report, Rows, Table


def prediction_report(prediction: Prediction) -> Report:
    model, path, route = prediction.model, prediction.path, prediction.route
    facts = [*model_facts(model), Fact("Endemic prevalence", percent(prediction.prevalence))]
    plots: list[Plot] = []
    tables: list[Table] = []
    if path is None:
        facts.append(Fact("Action S", "0", "no endemic state"))
    else:
        factor = number(prediction.topological_factor, 4)
        facts += [
            Fact("Action S", number(prediction.action), f"± {number(prediction.action_error, 1)}"),
            Fact("Weak limit of S", number(prediction.action_weak), f"topological factor {factor}"),
        ]
        plots = route_plots(model, route) if route else pair_plots(path)
    if prediction.log_time is not None:
        facts.append(time_fact("Mean extinction time", prediction.log_time, "mean-field theory"))
    if route and np.ptp(route.epidemic.endemic_x) > 1e-6:
        plots.append(clearing_plot(route))
        tables = [clearing_table(prediction, route)] if prediction.modes else []
    if route and prediction.modes:
        out, into = prediction.modes
        rates = f"{number(out.rate, 4)}, {number(into.rate, 4)}"
        facts.append(Fact("Slowest modes", rates, "out of the endemic state, into extinction"))
        plots += mode_plots(route, prediction.modes) if len(route.sites) > 1 else []
    return Report(
        title=model_title("Extinction", model),
        facts=facts,
        tables=tables,
        plots=plots,
        main_plots=len(plots) if prediction.modes else 1,
        series=lambda: _path_rows(prediction),
    )


def clearing_table(prediction: Prediction, route: Route) -> Table:
    times, endemic = clearing_times(route.path), route.epidemic.endemic_x
    ranks = {"starts first": times[0], "falls fastest": times[2] - times[0], "ends last": -times[2]}
    return Table(
        "Who loses the infection when (times at which each share is lost)",
        ["", "label", "endemic x", *(f"{share:.0%}" for share in CLEARING_SHARES)],
        [
            [
                "" if place else name,
                prediction.model.structure.labels[route.sites[site]],
                number(endemic[site], 3),
                *(number(time, 3) for time in times[:, site]),
            ]
            for name, rank in ranks.items()
            for place, site in enumerate(np.argsort(rank)[: np.clip(len(rank) // 3, 1, 3)])
        ],
    )


def _path_rows(prediction: Prediction) -> Rows:
    path, route, labels = prediction.path, prediction.route, prediction.model.structure.labels
    if path is None:
        return ["time", "prevalence"], []
    if route is None:
        header = ["time", "prevalence", "l_si", "l_ii", "p_i", "p_si", "p_ii"]
        return header, np.column_stack([path.times, path.x, path.p]).tolist()
    header = ["time", "prevalence", *(f"{v}_{labels[site]}" for v in "xp" for site in route.sites)]
    prevalence = path.x @ route.epidemic.coupling.sizes / prediction.model.nodes
    rows = zip(path.times.tolist(), prevalence.tolist(), path.x, path.p, strict=True)
    return header, ([time, share, *x.tolist(), *p.tolist()] for time, share, x, p in rows)
