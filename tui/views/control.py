"""A treatment plan as a report."""

import numpy as np

from numeric.control.allocation import Control
from numeric.io.plan_file import PLAN_HEADER, PLAN_VERSION
from tui.views.model import model_facts, model_title
from tui.views.numbers import from_log, number, percent, with_error
from tui.views.plot import Plot, Series
from tui.views.report import Fact, Report, Rows, Table

_SHOWN_SITES = 10
_MOST_POINTS = 2000


def control_report(control: Control) -> Report:
    before, after = control.untreated.action, control.best.action
    spent = "rates times class sizes" if control.cost == "per-node" else "extra recovery rates"
    facts = [
        *model_facts(control.model),
        Fact("Budget", number(control.budget.total), f"the sum of the {spent}"),
        Fact("Action S", f"{number(before)} → {number(after)}"),
    ]
    if control.least_budget is None:
        facts.append(
            Fact("Extinction sooner", from_log(before - after) + " times", "exp of the fall in S")
        )
    else:
        lowest = f"the plan below lowers R0 most, to {number(control.best.r0, 4)}"
        facts.append(Fact("No endemic state", "R0 is below 1", lowest))
        facts.append(Fact("Least budget", number(control.least_budget), "that leaves R0 at most 1"))
    facts.append(Fact("Best plan", _kind_of_plan(control)))
    tables = [_allocation(control), _rules(control)]
    if control.measured:
        tables.append(_measured(control))
    return Report(
        title=model_title("Treatment", control.model),
        facts=facts,
        tables=tables,
        plots=[scan_plot(control) if control.scan is not None else _by_degree(control)],
        series=lambda: _plan_rows(control),
    )


def _kind_of_plan(control: Control) -> str:
    weights, structure = control.weights(control.best), control.model.structure
    treated, noun = int((weights > 1e-9).sum()), "nodes" if control.model.is_graph else "classes"
    if treated > 1:
        most = ", ".join(
            structure.labels[n] for n in np.argsort(-weights)[: min(3, treated)].tolist()
        )
        first = f"most to {most}" if treated > 3 else most
        return f"a mix of {treated:,} of the {len(weights):,} {noun}: {first}"
    kind = "degree " if structure.kind == "degree" and len(weights) > 1 else ""
    return f"not a mix: the whole budget goes to {kind}{structure.labels[int(weights.argmax())]}"


def _allocation(control: Control) -> Table:
    weights, labels = control.weights(control.best), control.model.structure.labels
    shown = np.argsort(-weights, kind="stable")[:_SHOWN_SITES].tolist()
    title = "Allocation"
    if len(weights) > _SHOWN_SITES:
        title += f": the {_SHOWN_SITES} largest shares (the CSV has all)"
    rows = [[labels[n], percent(weights[n]), number(control.best.rates[n], 4)] for n in shown]
    kind = "degree" if control.model.structure.kind == "degree" else "label"
    return Table(title, [kind, "share", "extra rate"], rows)


def _rules(control: Control) -> Table:
    plans = {"best": control.best, **control.baselines, "untreated": control.untreated}
    rows = [
        [name, number(plan.action, 5), number(plan.r0, 4), percent(plan.prevalence)]
        for name, plan in plans.items()
    ]
    header = ["plan", "action", "R0", "prevalence"]
    if control.scan is not None:
        header.append(f"share of {control.model.structure.labels[1]}")
        for row, plan in zip(rows, plans.values(), strict=True):
            row.append(percent(control.weights(plan)[1]) if plan.rates.any() else "-")
    return Table("Beside other rules", header, rows)


def _measured(control: Control) -> Table:
    rows = [
        [name, from_log(run.log_time), with_error(run.log_time, run.log_time_error)]
        for name, run in (control.measured or {}).items()
        if run.log_time is not None
    ]
    return Table("Measured by simulation", ["plan", "mean time", "ln T"], rows)


def scan_plot(control: Control) -> Plot:
    assert control.scan is not None
    series = [Series("action", np.linspace(0, 1, len(control.scan)), control.scan)]
    places: dict[float, list[str]] = {}
    plans = {**control.baselines, "best": control.best}
    for name, plan in plans.items():  # rules that coincide would hide each other
        places.setdefault(round(float(control.weights(plan)[1]), 2), []).append(name)
    for names in places.values():
        plan = plans[names[-1]]
        point = control.weights(plan)[1:], np.array([plan.action])
        series.append(Series(" = ".join(names), *point, "points"))
    kind = "degree " if control.model.structure.kind == "degree" else ""
    return Plot(
        title="Action against the split of the budget",
        x_label=f"share given to {kind}{control.model.structure.labels[1]}",
        y_label="action S",
        series=tuple(series),
    )


def _by_degree(control: Control) -> Plot:
    contacts = control.model.structure.contacts
    strength = contacts @ np.ones(contacts.sites)
    shown = np.argsort(-strength)[:: contacts.sites // _MOST_POINTS + 1]
    plans = {"min_r0": control.baselines["min_r0"], "best": control.best}
    return Plot(
        title="Whom to treat",
        x_label="degree, with weights",
        y_label="extra recovery rate",
        series=tuple(
            Series(name, strength[shown], plan.rates[shown], "points")
            for name, plan in plans.items()
        ),
    )


def _plan_rows(control: Control) -> Rows:
    columns = control.best.rates, control.weights(control.best), control.model.sizes
    rows = zip(control.model.structure.labels, *(each.tolist() for each in columns), strict=True)
    return PLAN_HEADER, ([*row, number(size, 15), PLAN_VERSION] for *row, size in rows)
