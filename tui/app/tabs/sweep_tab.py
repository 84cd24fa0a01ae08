"""A job over a grid, with the options of that job's own tab."""

import shlex
from pathlib import Path
from typing import Any

from numeric.jobs.catalogue import SWEEPABLE
from tui.app.shown import Shown
from tui.app.tabs.job_tab import Job, JobTab
from tui.app.widgets.fields import Field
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

    def options(self) -> dict[str, Any]:
        own = super().options()
        (tab,) = (
            t for t in self.app.screen_stack[0].query(JobTab) if t.REQUEST is _JOBS[own["job"]]
        )
        return tab.options() | own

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
