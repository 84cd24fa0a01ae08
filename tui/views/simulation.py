"""A simulation as a report: the measured time, with theory beside it."""

import math
from dataclasses import replace

import numpy as np

from numeric.estimators.estimate import ChanceCurve, RunRecord
from numeric.networks.building import counted
from numeric.prediction.comparison import (
    Theory,
    prehistory_density,
    settled_density,
    theory_in_views,
)
from numeric.prediction.simulation import QUANTILES, Simulation
from tui.views.answer import (
    Answer,
    chance_fact,
    measured_time,
    predicted_chance,
    predicted_time,
    time_fact,
)
from tui.views.interval import Interval, time_words
from tui.views.model import model_facts, model_title
from tui.views.numbers import from_log, number
from tui.views.plot import HeatMap, Plot, Series
from tui.views.report import Fact, Report, Rows, Table
from tui.views.timeline import season_facts, timeline_plots, with_pulses

_LN_10 = math.log(10)


def simulation_report(simulation: Simulation, *, so_far: bool = False) -> Report:
    setting, estimate, theory = simulation.setting, simulation.estimate, simulation.theory
    answer = _answer(simulation)
    so_far = so_far or estimate.partial
    if so_far and estimate.log_time is None and estimate.log_time_low is None:
        why = "not measured, as the simulation was interrupted"
        no_time = why if estimate.partial else "still being measured"
        answer = replace(answer, time=Interval(None, None, None), no_time=no_time)
        so_far = answer.chance is not None
    facts = answer.facts() + answer.method_facts() + [_work_fact(estimate)] * bool(estimate.runs)
    facts += _theory_facts(simulation) + season_facts(setting.model, estimate.phases)
    facts += [Fact("Start", setting.start.name), *model_facts(setting.model)]
    tables = [_quantile_table(estimate, setting.model.unit)] if len(estimate.survival) else []
    paths, chance = theory_in_views(simulation), _chance_plot(estimate.chance_curve)
    seasons = {
        "measured": estimate.phases,
        "theory": theory.lifetime.node.phases if theory else None,
    }
    plots = [
        chance and with_pulses(chance, setting.model),
        *timeline_plots(setting.model, seasons),
        *prehistory_plots(simulation, paths),
        density_plot(simulation, paths),
        _survival(estimate),
    ]
    return Report(
        title=model_title("Simulation", setting.model),
        answer=answer.sentence(so_far=so_far),
        facts=facts,
        tables=tables,
        plots=[plot for plot in plots if plot],
        main_plots=1 + bool(setting.model.timeline),
        series=lambda: _rows(estimate),
    )


def _answer(simulation: Simulation) -> Answer:
    record, curve = simulation.estimate, simulation.estimate.chance_curve
    answer = Answer(model=simulation.setting.model, time=measured_time(record))
    if curve:
        chance = Interval(float(curve.log_chances[-1]), curve.low, curve.high, curve.method)
        answer = replace(answer, deadline=float(curve.times[-1]), chance=chance)
    if record.log_share_free is not None:
        share = Interval.around(record.log_share_free, record.log_share_free_error, record.method)
        answer = replace(answer, share_free=share)
    return answer


def _work_fact(record: RunRecord) -> Fact:
    runs = counted(record.runs, "run" if record.method == "direct" else "repeat")
    cut_off = f", {record.censored:,} cut off" * bool(record.censored)
    return Fact("Work", runs + cut_off, f"{number(record.events, 3)} events")


def _theory_facts(simulation: Simulation) -> list[Fact]:
    theory, facts = simulation.theory, []
    if theory and theory.log_time is not None:
        time = predicted_time(theory.lifetime)
        facts.append((time_fact("Time by theory", time, theory.model.unit), time.method))
    if theory and theory.chance and theory.chance.log_chance is not None:
        chance = predicted_chance(theory.chance)
        facts.append((chance_fact("Chance by theory", chance), chance.method))
    return [replace(fact, remark=f"{fact.remark}; by {method}") for fact, method in facts]


def _quantile_table(record: RunRecord, unit: str | None) -> Table:
    def cell(share: float) -> str:
        # Of n runs with an exponential law, a quantile's relative error is this over sqrt(n).
        factor = math.sqrt(share / (1 - share)) / -math.log1p(-share)
        is_direct = record.method == "direct"
        error = factor / math.sqrt(record.runs) if is_direct else record.log_time_error
        time = Interval.around(record.log_quantile(share), error, record.method)
        return "-" if time.value is None else time_words(time, unit, most_digits=2).value

    header = ["share extinct", *(f"{each:.0%}" for each in QUANTILES)]
    return Table("How the time varies from run to run", header, [["time", *map(cell, QUANTILES)]])


def _chance_plot(curve: ChanceCurve | None) -> Plot | None:
    if curve is None or len(curve.times) < 2:
        return None
    small, long = curve.log_chances[-1] < -3 * _LN_10, curve.times[-1] > 1e3 * curve.times[0]
    times = np.log10(curve.times) if long and small else curve.times
    chances = curve.log_chances / _LN_10 if small else np.exp(curve.log_chances)
    return Plot(
        title="Chance of extinction by each time",
        x_label="time",
        y_label="chance",
        series=(Series("measured", times, chances),),
        x_log10=bool(long and small),
        y_log10=bool(small),
    )


def prehistory_plots(simulation: Simulation, theory: Theory | None) -> list[Plot]:
    setting = simulation.setting
    names, projections = setting.observables.names, [(2, 1), (2, 0)] if setting.links else [(0, 1)]
    if len(simulation.estimate.prehistory) < 20 or names[0] == names[1]:
        return []
    paths = {"optimal": theory.optimal, "deterministic": theory.deterministic} if theory else {}
    plots = []
    for across, up in projections:
        counts, *edges = prehistory_density(simulation, (across, up))
        plots.append(
            Plot(
                title="Where runs went before they died out",
                x_label=names[across],
                y_label=names[up],
                series=tuple(
                    Series(f"{name} path", path[:, across], path[:, up])
                    for name, path in paths.items()
                    if path is not None
                ),
                heat=HeatMap("ln (1 + visits)", edges[0], edges[1], np.log1p(counts)),
            )
        )
    return plots


def density_plot(simulation: Simulation, theory: Theory | None) -> Plot | None:
    at, density = settled_density(simulation)
    if not len(at):
        return None
    series = [Series("histogram", at, np.log10(density), "points")]
    reach = simulation.estimate.reach
    if len(reach):
        series.append(Series("chance to be lower", reach[:, 0], reach[:, 1] / _LN_10, "points"))
    if theory:
        series.append(Series("exp(-S)", theory.optimal[:, 2], -theory.action / _LN_10))
    return Plot(
        title="Prevalence while the infection lasts",
        x_label=simulation.setting.observables.names[2],
        y_label="probability over its peak",
        series=tuple(series),
        y_log10=True,
    )


def _survival(estimate: RunRecord) -> Plot | None:
    if len(estimate.survival) < 2:
        return None
    return Plot(
        title="Survival",
        x_label="time",
        y_label="chance that the infection lasts",
        series=(Series("measured", estimate.log_times / _LN_10, estimate.survival),),
        x_log10=True,
    )


def _rows(estimate: RunRecord) -> Rows:
    """The curve of chances if one was asked for, and else the survival curve."""
    if curve := estimate.chance_curve:
        points = zip(curve.times.tolist(), curve.log_chances.tolist(), strict=True)
        return ["time", "chance", "log_chance"], ((t, from_log(log, 10), log) for t, log in points)
    pairs = zip(estimate.log_times.tolist(), estimate.survival.tolist(), strict=True)
    return ["time", "log_time", "survival"], ((from_log(log, 10), log, s) for log, s in pairs)
