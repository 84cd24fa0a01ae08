"""A treatment plan as a report, for a given budget or for a target time."""

import math
from dataclasses import replace

import numpy as np

from numeric.control.allocation import Control
from numeric.control.centrality import strengths
from numeric.control.target import LeastTreatment
from numeric.io.plan_file import TREATMENT_HEADER, TREATMENT_VERSION
from tui.views.answer import TIME_UNITS, predicted_time, sentence, stated, time_fact
from tui.views.comparison import (
    SHOWN_ROWS,
    effect,
    gain_facts,
    measured_tables,
    plan_name,
    plans_of,
    rivalry,
    rules_table,
)
from tui.views.interval import Words, amount_words, time_words
from tui.views.methods import method_fact
from tui.views.model import budget_unit, model_facts, model_title
from tui.views.numbers import given_time, listed, number, percent
from tui.views.plot import Plot, Series
from tui.views.report import Fact, Report, Rows, Table

_MOST_POINTS = 2000


def treatment_report(control: Control) -> Report:
    spent = budget_unit(control.model, per_node=control.cost == "per-node")
    facts = [Fact("Budget", number(control.budget.total), spent)]
    plots, tables = [], measured_tables(control)
    if isinstance(control, LeastTreatment):
        answer, facts = _target_answer(control), _target_facts(control, spent)
        plots = [_curve_plot(control)]
    else:
        budget = f"a budget of {number(control.budget.total)}"
        answer = f"{_deed(control, budget)}: {effect(control)}"
    if control.baselines:
        facts += gain_facts(control)
        if len(control.model.sizes) > 1:
            tables = [_allocation(control), _rules(control), *tables]
        plots.append(scan_plot(control) if control.scan is not None else _by_degree(control))
    if control.least_budget:
        facts.append(Fact("R0 with the plan", number(control.best.r0, 3)))
        name = "Threshold budget" if isinstance(control, LeastTreatment) else "Least budget"
        facts.append(Fact(name, number(control.least_budget, 4), "that leaves R0 at most 1"))
    return Report(
        title=model_title("Treatment", control.model),
        answer=sentence(answer, so_far=control.partial),
        facts=[*facts, *model_facts(control.model)],
        tables=tables,
        plots=plots,
        series=lambda: _plan_rows(control),
    )


def _deed(control: Control, budget: str) -> str:
    """`budget` is what the sentence calls it."""
    weights, structure = control.weights(control.best), control.model.structure
    treated, noun = int((weights > 1e-9).sum()), "nodes" if control.model.is_graph else "classes"
    kind = "degree " * (structure.kind == "degree")
    most = [kind + structure.labels[n] for n in np.argsort(-weights)[: min(3, treated)].tolist()]
    if not treated:
        return "treat no one"
    if len(weights) == 1:
        return f"add {number(control.best.rates[0], 3)} to everyone's recovery rate"
    if treated == 1:
        return f"give all of {budget} to {most[0]}, not a mix"
    if treated <= len(most):
        return f"share {budget} between {listed(most)}"
    among = "all" if treated == len(weights) else f"{treated:,} of the"
    return f"share {budget} among {among} {len(weights):,} {noun}, most to {listed(most)}"


def _target_answer(result: LeastTreatment) -> str:
    unit, time = result.model.unit, predicted_time(result.best.lifetime)
    target = given_time(result.target_time, unit) + f" {TIME_UNITS}" * (not unit)
    left = stated(time_words(time, unit, no_unit=TIME_UNITS), time)
    goal = f"the mean time to extinction down to {target}"
    if not result.reached:
        tried = f"a budget of {number(result.budget.total, 2)} still leaves {left}"
        return f"no treatment brings {goal}: {tried}"
    if not result.budget.total:
        return f"no treatment is needed to bring {goal}: it is already {left}"
    least = f"the least budget that brings {goal} is {_least_budget(result)}"
    return f"{least}: {_deed(result, 'it')}{rivalry(result)}"


def _least_budget(result: LeastTreatment) -> Words:
    return amount_words(result.budget.total, result.budget_low, result.budget_high)


def _target_facts(result: LeastTreatment, spent: str) -> list[Fact]:
    if result.reached and result.budget.total:
        least = _least_budget(result)
        remark = "; ".join(filter(None, [spent, least.qualifier]))
        return [Fact("Least budget", least.value, remark)]
    time = predicted_time(result.best.lifetime)
    facts = [time_fact("Mean extinction time", time, result.model.unit)]
    return [*facts, *[method_fact(time.method)] * bool(time.method), Fact("Start", result.start)]


def _allocation(control: Control) -> Table:
    weights, labels = control.weights(control.best), control.model.structure.labels
    shown = np.argsort(-weights, kind="stable")[:SHOWN_ROWS].tolist()
    title = "Allocation"
    if len(weights) > SHOWN_ROWS:
        title += f": the {SHOWN_ROWS} largest shares (the CSV has all)"
    rows = [[labels[n], percent(weights[n]), number(control.best.rates[n], 3)] for n in shown]
    kind = "degree" if control.model.structure.kind == "degree" else "label"
    return Table(title, [kind, "share", "extra rate"], rows)


def _rules(control: Control) -> Table:
    table = rules_table(control, with_times=False)
    if control.scan is None:
        return table
    rows = [
        [*row, percent(control.weights(plan)[1]) if plan.rates.any() else "-"]
        for row, plan in zip(table.rows, plans_of(control).values(), strict=True)
    ]
    header = [*table.header, f"share of {control.model.structure.labels[1]}"]
    return replace(table, header=header, rows=rows)


def _curve_plot(result: LeastTreatment) -> Plot:
    points = [(b, each.log_time) for b, each in result.curve.items() if each.log_time is not None]
    budgets, log_times = np.array(points).T
    in_logs = len(budgets) > 2 and budgets[-1] > 100 * budgets[1]
    if in_logs:
        budgets, log_times = np.log10(budgets[1:]), log_times[1:]
    target = np.full(2, math.log10(result.target_time))
    return Plot(
        title="Mean time against budget",
        x_label="budget",
        y_label="mean time",
        series=(
            Series(
                "best plan",
                budgets,
                log_times / math.log(10),
                "line" if len(points) > 1 else "points",
            ),
            Series("target", np.array([budgets[0], budgets[-1] or 1]), target),
        ),
        x_log10=in_logs,
        y_log10=True,
    )


def scan_plot(control: Control) -> Plot:
    assert control.scan is not None
    series = [Series("action", np.linspace(0, 1, len(control.scan)), control.scan)]
    places: dict[float, list[str]] = {}
    plans = {**control.baselines, "best": control.best}
    for name, plan in plans.items():  # rules that coincide would hide each other
        places.setdefault(round(float(control.weights(plan)[1]), 2), []).append(name)
    for names in places.values():
        plan = plans[names[-1]]
        point = control.weights(plan)[1:], np.array([plan.action], float)
        series.append(Series(" = ".join(map(plan_name, names)), *point, "points"))
    kind = "degree " if control.model.structure.kind == "degree" else ""
    return Plot(
        title="Action against the split of the budget",
        x_label=f"share given to {kind}{control.model.structure.labels[1]}",
        y_label="action S",
        series=tuple(series),
    )


def _by_degree(control: Control) -> Plot:
    strength = strengths(control.model)
    shown = np.argsort(-strength)[:: len(strength) // _MOST_POINTS + 1]
    plans = {"min_r0": control.baselines["min_r0"], "best": control.best}
    return Plot(
        title="Whom to treat",
        x_label="degree, with weights",
        y_label="extra recovery rate",
        series=tuple(
            Series(plan_name(name), strength[shown], plan.rates[shown], "points")
            for name, plan in plans.items()
        ),
    )


def _plan_rows(control: Control) -> Rows:
    columns = control.best.rates, control.weights(control.best), control.model.sizes
    rows = zip(control.model.structure.labels, *(each.tolist() for each in columns), strict=True)
    return TREATMENT_HEADER, ([*row, number(size, 15), TREATMENT_VERSION] for *row, size in rows)
