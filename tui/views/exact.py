"""A solution of the master equation as a report."""

import math
from typing import Literal

import numpy as np

from numeric.exact.solution import ExactSolution
from tui.views.model import model_facts, model_title, time_fact
from tui.views.numbers import percent
from tui.views.plot import Plot, Series
from tui.views.report import Fact, Report, Rows


def exact_report(solution: ExactSolution) -> Report:
    facts = [
        *model_facts(solution.model),
        Fact("Start", solution.start),
        Fact("States", f"{len(solution.counts) + 1:,}"),
        time_fact("Mean extinction time", solution.log_time, "exact", digits=7, places=9),
    ]
    plots = []
    if solution.prevalence is not None:
        facts.append(Fact("Prevalence", percent(solution.prevalence), "quasi-stationary mean"))
        logs = solution.log_chance_of_total()
        style: Literal["line", "points"] = "line" if len(logs) > 40 else "points"
        for in_logs in (False, True):
            chances = logs / math.log(10) if in_logs else np.exp(logs)
            plots.append(
                Plot(
                    title="Quasi-stationary distribution",
                    x_label="infected nodes",
                    y_label="probability",
                    series=(Series("exact", np.arange(1.0, len(logs) + 1), chances, style),),
                    y_log10=in_logs,
                )
            )
    return Report(
        title=model_title("Master equation", solution.model),
        facts=facts,
        plots=plots,
        series=lambda: _rows(solution),
    )


def _rows(solution: ExactSolution) -> Rows:
    header = [*(f"infected_{name}" for name in solution.classes), "probability", "log_probability"]
    if solution.log_chances is None:
        return header, []
    states = zip(solution.counts.tolist(), solution.log_chances.tolist(), strict=True)
    return header, ([*counts, math.exp(log), log] for counts, log in states)
