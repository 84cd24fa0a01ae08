"""A prediction as a report."""

import numpy as np

from numeric.estimators.master_equation import MASTER_EQUATION
from numeric.model.model import Model
from numeric.paths.modes import CLEARING_SHARES, clearing_times
from numeric.paths.routes import Route
from numeric.prediction.deadline import ChanceBy
from numeric.prediction.prediction import Prediction
from tui.views.action import action_facts, weak_limit_facts
from tui.views.answer import (
    Answer,
    chance_subject,
    predicted_chance,
    predicted_time,
    sentence,
    stated,
)
from tui.views.interval import Interval, chance_words
from tui.views.model import model_facts, model_title, vaccinated_left_out
from tui.views.numbers import number, percent
from tui.views.path_plots import clearing_plot, mode_plots, pair_plots, route_plots
from tui.views.plot import Plot, Series
from tui.views.report import Fact, Report, Rows, Table
from tui.views.time_axes import with_time_axes
from tui.views.timeline import season_facts, timeline_plots, with_pulses


def prediction_report(prediction: Prediction) -> Report:
    model, path, route = prediction.model, prediction.path, prediction.route
    lifetime, periodic = prediction.lifetime, prediction.lifetime.node.periodic
    answer, chance = predicted_answer(prediction), prediction.chance
    plots: list[Plot] = [_chance_plot(chance)] if chance and len(chance.times) else []
    tables: list[Table] = []
    facts = answer.facts() + answer.method_facts()
    if lifetime.diverges:
        facts.append(Fact("Why a bound", "the disease is too near threshold for this theory"))
    facts += [*season_facts(model, lifetime.phases), Fact("Start", lifetime.start)]
    facts += model_facts(model)
    if not model.timeline:
        prevalence = percent(prediction.prevalence)
        whose = f"of the {model.nodes:,} unvaccinated, " * vaccinated_left_out(model)
        facts.append(Fact("Endemic prevalence", prevalence, f"{whose}by mean-field theory"))
    facts += action_facts(lifetime, model.unit) if periodic or not model.timeline else []
    facts += weak_limit_facts(prediction)
    found = "exact" if lifetime.method == MASTER_EQUATION else "measured"
    seasons = {
        found: lifetime.phases if lifetime.basis == "measured" else None,
        "theory": lifetime.node.phases,
    }
    plots = [with_pulses(plot, model) for plot in plots] + timeline_plots(model, seasons, periodic)
    if path:
        plots += route_plots(model, route) if route else pair_plots(path)
    if route and np.ptp(route.path.x[0]) > 1e-6:
        plots.append(clearing_plot(route))
        tables = [clearing_table(prediction, route)] if prediction.with_modes else []
    if route and prediction.modes:
        out, into = prediction.modes
        rates = f"{number(out.rate, 4)}, {number(into.rate, 4)}"
        facts.append(Fact("Slowest modes", rates, "out of the endemic state, into extinction"))
        plots += mode_plots(route, prediction.modes) if len(route.sites) > 1 else []
    return Report(
        title=model_title("Extinction", model),
        answer=answer.sentence(so_far=prediction.provisional),
        facts=facts,
        tables=tables,
        plots=plots,
        main_plots=len(plots) if prediction.modes else 1 + bool(model.timeline),
        series=lambda: _chance_rows(chance) if chance else _path_rows(prediction),
    )


def predicted_answer(prediction: Prediction) -> Answer:
    chance, share = prediction.chance, prediction.share_free
    return Answer(
        model=prediction.model,
        time=predicted_time(prediction.lifetime),
        deadline=chance.deadline if chance else None,
        chance=predicted_chance(chance) if chance else None,
        share_free=Interval(share.value, share.low, share.high, share.method) if share else None,
    )


def chance_so_far_report(model: Model, chance: ChanceBy) -> Report:
    """The chance by a deadline, while the mean time is still being measured."""
    found, subject = predicted_chance(chance), chance_subject(chance.deadline, model.unit)
    report = Report(
        title=model_title("Extinction", model),
        answer=sentence(f"{subject} is {stated(chance_words(found), found)}", so_far=True),
        facts=[Fact("Start", chance.start), *model_facts(model)],
        plots=[with_pulses(_chance_plot(chance), model)] if len(chance.times) else [],
        series=lambda: _chance_rows(chance),
    )
    return with_time_axes(report, model.unit)


def _chance_plot(chance: ChanceBy) -> Plot:
    known = np.isfinite(chance.log_chances)
    times, chances = np.log10(chance.times[known]), chance.log_chances[known] / np.log(10)
    return Plot(
        title="Chance of extinction by each time",
        x_label="time",
        y_label="chance",
        series=(Series("predicted", times, chances),),
        x_log10=True,
        y_log10=True,
    )


def _chance_rows(chance: ChanceBy) -> Rows:
    points = zip(chance.times.tolist(), chance.log_chances.tolist(), strict=True)
    return ["time", "chance", "log_chance"], ([t, np.exp(log), log] for t, log in points)


def clearing_table(prediction: Prediction, route: Route) -> Table:
    times, endemic = clearing_times(route.path), route.path.x[0]
    in_unit = f" in {prediction.model.unit}" * bool(prediction.model.unit)
    ranks = {
        "clears first": times[2],
        "falls fastest": times[2] - times[0],
        "clears last": -times[2],
    }
    return Table(
        f"Who loses the infection when (times{in_unit} at which each share is lost)",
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
    if periodic := prediction.lifetime.node.periodic:
        columns = periodic.times, periodic.prevalence, periodic.endemic
        return ["time", "prevalence", "endemic_prevalence"], np.column_stack(columns).tolist()
    if path is None:
        return ["time", "prevalence"], []
    if route is None:
        header = ["time", "prevalence", "l_si", "l_ii", "p_i", "p_si", "p_ii"]
        return header, np.column_stack([path.times, path.x, path.p]).tolist()
    names, x, p = [labels[site] for site in route.sites], path.x, path.p
    if path.by_state:
        names = [f"{state}_{name}" for state in route.component.dynamics.states for name in names]
        x, p = (each.reshape(len(path.times), -1) for each in path.by_state)
    header = ["time", "prevalence", *(f"{variable}_{name}" for variable in "xp" for name in names)]
    prevalence = path.x @ route.component.sizes / prediction.model.nodes
    rows = zip(path.times.tolist(), prevalence.tolist(), x, p, strict=True)
    return header, ([time, share, *x.tolist(), *p.tolist()] for time, share, x, p in rows)
