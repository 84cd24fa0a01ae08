"""A job over a grid, with the options of that job's own tab."""

import shlex
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from numeric.jobs.catalogue import SWEEPABLE
from tui.app.scenario import Scenario
from tui.app.shown import Shown
from tui.app.tabs.job_tab import Job, JobTab
from tui.app.tabs.usage import Usage
from tui.app.widgets.fields import Field
from tui.app.wording import label_of, listed
from tui.cli.sweep import Grid
from tui.saving import command_line

_JOBS = {kind.command: kind for kind in SWEEPABLE}


class SweepTab(JobTab):
    NAME = "Sweep"
    FIELDS = (
        Field("job", "job", str, choices=tuple(_JOBS)),
        Field("vary", "vary", str, "r0=1.1:4:12", hint="budget=1,2 n=100:400:4", width=30),
        Field("draws", "draws", int, 1, width=4),
    )

    def flags_holder(self) -> type:
        return Grid

    def _tab_of(self, job: str) -> JobTab:
        (tab,) = (t for t in self.app.screen_stack[0].query(JobTab) if t.REQUEST is _JOBS[job])
        return tab

    def options(self) -> dict[str, Any]:
        own = super().options()
        return self._tab_of(own["job"]).options() | own

    def usage(self, scenario: Scenario, options: Mapping[str, Any]) -> Usage:
        usage = self._tab_of(options["job"]).usage(scenario, options)
        varied = [label_of(axis.partition("=")[0]) for axis in (options["vary"] or "").split()]
        if not varied:
            return usage
        remark = f"Sweep varies {listed(varied)}, whatever the scenario says."
        if usage.part_of(scenario).holds_beta and "R0" in varied:
            remark += " That R0 is with the plan."
        return replace(usage, remark=remark)

    def run_job(self, job: Job) -> Shown:
        from numeric.studies.sweep import sweep
        from tui.views.sweep import sweep_report

        request = job.request(_JOBS[job.options["job"]])
        vary, draws = tuple((job.options["vary"] or "").split()), job.options["draws"] or 1
        show, file = job.options.get("show") or (), job.options.get("checkpoint")
        checkpoint = Path(file).expanduser() if file else None
        result = sweep(request, vary, draws=draws, checkpoint=checkpoint, context=job.context)
        result.checkpoint.finished()
        flags = [word for axis in vary for word in ("--vary", axis)]
        flags += [word for key in show for word in ("--show", key)]
        flags += ["--draws", str(draws)] * (draws > 1) + ["--checkpoint", str(file)] * bool(file)
        command = f"{command_line(request, 'sweep', request.command)} {shlex.join(flags)}"
        return Shown("sweep", command, result.inputs, result, sweep_report(result, show))
