"""The least value that ends an infection by a date, as a report."""

import math
from dataclasses import replace

import numpy as np

from numeric.estimators.master_equation import MASTER_EQUATION
from numeric.uncertain.least import BUDGET, LeastValue, Trial
from tui.views.answer import sentence, stated
from tui.views.interval import Interval, amount_words, chance_words
from tui.views.methods import method_fact
from tui.views.model import budget_unit, model_facts, model_title
from tui.views.numbers import by_time, number
from tui.views.plot import Plot, Series
from tui.views.report import Fact, Report, Rows, Table

_MOST_TREATED = 10


def least_report(found: LeastValue) -> Report:
    name, date = found.name, by_time(found.by, found.model.unit)
    facts = [Fact(f"Least {name}", "none is enough")]
    if found.least is not None:
        least = amount_words(found.least, found.low, found.high)
        remark = "; ".join(filter(None, [_unit(found), least.qualifier]))
        facts = [Fact(f"Least {name}", least.value, remark)]
    nearest = [each for each in (found.enough, found.too_little) if each]
    if not found.whole and found.enough:  # the search ends with two values that read alike
        nearest = nearest[:1]
    for trial in nearest:
        chance = chance_words(_chance(found, trial))
        facts.append(Fact(f"Chance with {number(trial.value, 3)}", chance.value, chance.qualifier))
    facts += [method_fact(method) for method in dict.fromkeys(each.method for each in nearest)]
    if found.uncertain:
        facts.append(
            Fact("Uncertain", ", ".join(found.uncertain), "each chance is the mean over the draws")
        )
    facts += [Fact("Start", found.start), *model_facts(found.model, typical=bool(found.uncertain))]
    values, chances = np.array([(each.value, each.chance) for each in found.trials]).T
    curves = (
        Series("tried", values, chances, "points"),
        Series("goal", values[[0, -1]], np.full(2, found.goal)),
    )
    return Report(
        title=model_title("Control", found.model),
        answer=sentence(_answer(found), so_far=found.partial),
        facts=facts,
        tables=_plan_tables(found),
        plots=[Plot(title=f"Chance gone {date}", x_label=name, y_label="chance", series=curves)],
        series=lambda: _rows(found),
    )


def _answer(found: LeastValue) -> str:
    date, name = by_time(found.by, found.model.unit), found.name
    goal = f"a chance of {number(100 * found.goal)}% that the infection dies out {date}"
    subject = name if name == BUDGET else f"{'number' if found.whole else 'value'} of {name}"

    def gives(trial: Trial) -> str:
        chance = _chance(found, trial)
        return stated(chance_words(chance), chance)

    if found.enough is None:
        best = max(found.trials, key=lambda trial: trial.chance)
        tried = f"the best tried, {number(best.value, 3)}, gives {gives(best)}"
        return f"no {subject} gives {goal}: {tried}"
    then = f"the chance is then {gives(found.enough)}"
    if found.whole and (fewer := found.too_little):
        then += f", and with {number(fewer.value)} it is {gives(fewer)}"
    least = amount_words(found.enough.value, found.low, found.high)
    least = replace(least, value=f"{least.value} {_unit(found)}".strip())
    return f"the least {subject} for {goal} is {least}: {then}"


def _unit(found: LeastValue) -> str:
    """Of a budget. It is the plain sum of the plan's rates, unless each member counts."""
    if found.plan is None or found.least is None:
        return ""
    per_node = not math.isclose(found.plan.rates.sum(), found.least, rel_tol=1e-3)
    return budget_unit(found.model, per_node=per_node)


def _chance(found: LeastValue, trial: Trial) -> Interval:
    """A mean over draws is never exact, whatever the method of each."""
    method = "" if found.uncertain and trial.method == MASTER_EQUATION else trial.method
    if not trial.chance:  # no run died out, and the error is one over their number
        return Interval(None, None, math.log(3 * trial.error) if trial.error else None, method)
    return Interval.around(math.log(trial.chance), trial.error / trial.chance, method)


def _plan_tables(found: LeastValue) -> list[Table]:
    if found.plan is None or len(found.plan.rates) == 1:
        return []
    rates, labels = found.plan.rates, found.model.structure.labels
    sites = [site for site in np.argsort(-rates, kind="stable")[:_MOST_TREATED] if rates[site]]
    rows = [[labels[site], number(rates[site], 3)] for site in sites]
    return [Table("Treated most", ["label", "extra recovery rate"], rows)]


def _rows(found: LeastValue) -> Rows:
    """A budget's plan, as --treatment reads it; or else the values that were tried."""
    if found.plan:
        return ["label", "rate"], zip(
            found.model.structure.labels, found.plan.rates.tolist(), strict=True
        )
    return [found.name, "chance", "error"], [(t.value, t.chance, t.error) for t in found.trials]
