"""A solution of the master equation as a report."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any, Literal

import numpy as np

from numeric.estimators.master_equation import MASTER_EQUATION
from numeric.exact.solution import ExactSolution
from numeric.model.timeline.phases import phase_edges
from tui.views.answer import Answer
from tui.views.interval import Interval
from tui.views.methods import method_fact
from tui.views.model import model_facts, model_title
from tui.views.numbers import percent
from tui.views.plot import Plot, Series
from tui.views.report import Fact, Report, Rows
from tui.views.timeline import season_facts, timeline_plots, with_pulses

_MOST_DIGITS = 7
_WIDE_RANGE = math.log(1e3)  # chances that span more than this are drawn on a log axis


def exact_report(solution: ExactSolution) -> Report:
    answer, plots = _answer(solution), []
    facts = answer.facts()
    if curve := solution.chance_curve:
        log_chance = curve.log_chances[-1]
        in_logs = log_chance < -_WIDE_RANGE
        chances = curve.log_chances / math.log(10) if in_logs else np.exp(curve.log_chances)
        plots.append(
            Plot(
                title="Chance of extinction by each time",
                x_label="time",
                y_label="chance",
                series=(Series("exact", curve.times, chances),),
                y_log10=in_logs,
            )
        )
    model = solution.model
    facts += season_facts(model, solution.phases)
    plots = [with_pulses(plot, model) for plot in plots]
    plots += timeline_plots(model, {"exact": solution.phases})
    if solution.prevalence is not None:
        facts.append(
            Fact("Prevalence", percent(solution.prevalence), "the mean while the infection lasts")
        )
        plots += [_distribution_plot(solution, in_logs) for in_logs in (False, True)]
    facts += [
        Fact("Start", solution.start),
        method_fact(MASTER_EQUATION),
        Fact("States", f"{solution.states:,}", f"solved by {solution.method}"),
        *model_facts(solution.model),
    ]
    return Report(
        title=model_title("Master equation", solution.model),
        answer=answer.sentence(),
        facts=facts,
        plots=plots,
        main_plots=1 + bool(model.timeline),
        series=lambda: _rows(solution),
    )


def _answer(solution: ExactSolution) -> Answer:
    exact, curve = partial(Interval.around, method=MASTER_EQUATION), solution.chance_curve
    share = solution.log_share_free
    return Answer(
        model=solution.model,
        time=exact(solution.log_time, solution.log_time_error),
        deadline=solution.by,
        chance=exact(float(curve.log_chances[-1]), curve.error) if curve else None,
        share_free=None if share is None else exact(share, solution.log_share_free_error),
        most_digits=_MOST_DIGITS,
    )


def _distribution_plot(solution: ExactSolution, in_logs: bool) -> Plot:
    logs = solution.log_chance_of_total()
    style: Literal["line", "points"] = "line" if len(logs) > 40 else "points"
    chances = logs / math.log(10) if in_logs else np.exp(logs)
    return Plot(
        title="Quasi-stationary distribution" + ", on a log scale" * in_logs,
        x_label="infected nodes",
        y_label="probability",
        series=(Series("exact", np.arange(1.0, len(logs) + 1), chances, style),),
        y_log10=in_logs,
    )


def _rows(solution: ExactSolution) -> Rows:
    """The curve of chances if one was asked for, or else of the phases, or of the states."""
    if curve := solution.chance_curve:
        points = zip(curve.times.tolist(), curve.log_chances.tolist(), strict=True)
        return ["time", "chance", "log_chance"], ([t, math.exp(log), log] for t, log in points)
    if (timeline := solution.model.timeline) and solution.phases is not None:
        edges = phase_edges(timeline)
        rows = np.column_stack([edges[:-1], edges[1:], solution.phases])
        return ["phase_from", "phase_to", "probability"], rows.tolist()
    compartments = solution.model.dynamics.states[1:]
    names = compartments if len(compartments) > 1 else ("infected",)
    header = [f"{name}_{label}" for label in solution.classes for name in names]
    return [*header, "probability", "log_probability"], _state_rows(solution)


def _state_rows(solution: ExactSolution) -> Iterator[list[Any]]:
    if solution.log_chances is not None:
        counts = (row for piece in solution.counts_in_pieces() for row in piece.tolist())
        for row, log in zip(counts, map(float, solution.log_chances), strict=True):
            yield [*row, math.exp(log), log]
