"""The papers' figures."""

import shlex
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from numeric.studies.figures.catalogue import FIGURES, compute_figure
from tui.app.scenario import Scenario
from tui.app.shown import Shown
from tui.app.tabs.job_tab import Job, JobTab
from tui.app.tabs.usage import Usage
from tui.app.widgets.fields import Field


class PapersTab(JobTab):
    NAME = "Papers"
    FIELDS = (
        Field("figure", "figure", str, "2016-2", choices=tuple(FIGURES)),
        Field("full", "full size", bool),
        Field("school", "school", str, hint="its contact file", width=28),
    )

    def usage(self, scenario: Scenario, options: Mapping[str, Any]) -> Usage:
        return Usage(frozenset({"seed"}), reason="Each figure has its paper's network and rates.")

    def run_job(self, job: Job) -> Shown:
        from tui.views.figure import figure_report
        from tui.views.report import Fact

        name, full, seed = job.options["figure"], job.options["full"], job.settings.seed
        school = job.options["school"] if "FILE" in FIGURES[name] else None
        size = "full" if full else "quick"
        figure = compute_figure(name, school, size=size, seed=seed, context=job.context)  # type: ignore[arg-type]
        words = ["fadeout", "figure", name, *filter(None, [school]), *["--full"] * full]
        command = shlex.join(words + ["--seed", str(seed)] * bool(seed))
        inputs = {"name": name, "school": school, "full": full, "seed": seed}
        report = figure_report(figure)
        report = replace(report, facts=[Fact(name, figure.title), *report.facts])
        figure.delivered()
        return Shown("figure", command, inputs, figure, report)
