"""The answer for uncertain parameters as a report, with what drives it."""

from dataclasses import replace

import numpy as np

from numeric.uncertain.prediction import UncertainPrediction
from tui.views.answer import (
    TIME_UNITS,
    chance_fact,
    chance_subject,
    sentence,
    time_fact,
    time_subject,
)
from tui.views.interval import Interval, chance_words, time_words
from tui.views.methods import method_fact
from tui.views.model import model_facts, model_title
from tui.views.numbers import by_time, listed, number
from tui.views.plot import Plot, Series
from tui.views.report import Fact, Report, Rows, Table

_MOST_CURVES = 6
_UNSEEN = 0.005  # a smaller error of ln T is not shown


def uncertain_report(found: UncertainPrediction) -> Report:
    drivers, draws = found.drivers, found.draws
    clauses, facts = _answers(found)
    answers = [answer for each in (found.chances, found.times) if each for answer in each.answers]
    facts += map(method_fact, dict.fromkeys(answer.method for answer in answers))
    ranges = [
        f"{name} from {number(column.min(), 3)} to {number(column.max(), 3)}"
        for name, column in zip(draws.names, draws.values.T, strict=True)
    ]
    facts.append(Fact("Uncertain", "; ".join(ranges), f"{len(draws):,} draws" * draws.listed))
    subject = "the chance" if found.chances else "ln T"
    rows = [[driver.name, f"{driver.share:.0%}"] for driver in drivers]
    return Report(
        title=model_title("Extinction", found.model),
        answer=sentence("; ".join(clauses) or "nothing is known", so_far=found.partial),
        facts=[*facts, Fact("Start", found.start), *model_facts(found.model, typical=True)],
        tables=[Table(f"What drives {subject}", ["parameter", "share of its variance"], rows)]
        * (len(rows) > 1),
        plots=[_drivers_plot(found, subject)] * bool(drivers),
        series=lambda: _rows(found),
    )


def _answers(found: UncertainPrediction) -> tuple[list[str], list[Fact]]:
    """The clauses of the first sentence, and their facts."""
    clauses, facts, unit = [], [], found.model.unit
    names = listed(["R0" if name == "r0" else name for name in found.draws.names])
    if found.by and found.chances:
        chance = Interval.around(found.chances.value, found.log_chance_by_error, "")
        subject = chance_subject(found.by, unit)
        clauses.append(f"over the uncertainty in {names}, {subject} is {chance_words(chance)}")
        fact = chance_fact(f"Chance gone {by_time(found.by, unit)}", chance)
        facts.append(replace(fact, remark=f"the mean over the draws; {fact.remark}"))
    if found.times:
        time = Interval(found.log_time, found.log_time_low, found.log_time_high)
        words = time_words(time, unit, no_unit=TIME_UNITS)
        spread = f"the median over {names}; {words.ends} for 95% of the draws"
        clauses.append(f"{time_subject(found.model)} is {words.value} ({spread})")
        fact = time_fact("Mean extinction time", time, unit)
        facts.append(replace(fact, remark=f"the median over the draws; {fact.remark}"))
        error = found.summary()["log_time_error"]
        if error is None or error > _UNSEEN:
            size = "not known" if error is None else f"± {number(error, 1)}"
            facts.append(Fact("Error of each ln T", size, "the range above leaves it out"))
    return clauses, facts


def _drivers_plot(found: UncertainPrediction, subject: str) -> Plot:
    drivers, draws = found.drivers[:_MOST_CURVES], found.draws
    series = []
    for driver in drivers:
        column = draws.values[:, draws.names.index(driver.name)]
        places = (driver.values - column.min()) / (np.ptp(column) or 1)
        series.append(
            Series(driver.name, driver.values if len(drivers) == 1 else places, driver.means)
        )
    return Plot(
        title=f"How {subject} depends on each parameter",
        x_label=drivers[0].name if len(drivers) == 1 else "from its least value to its greatest",
        y_label=f"{subject}, averaged over the others" if len(drivers) > 1 else subject,
        series=tuple(series),
    )


def _rows(found: UncertainPrediction) -> Rows:
    """For each draw. Most answers are interpolated between the draws that were solved."""
    answers = {"log_time": found.times, "log_chance_by": found.chances}
    known = {key: each.values for key, each in answers.items() if each}
    return [*found.draws.names, *known], np.column_stack(
        [found.draws.values, *known.values()]
    ).tolist()
