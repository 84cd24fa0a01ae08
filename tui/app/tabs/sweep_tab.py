"""A job over a grid."""

import shlex

from numeric.jobs.catalogue import SWEEPABLE
from tui.app.shown import Shown
from tui.app.tabs.job_tab import Job, JobTab
from tui.app.widgets.fields import Field
from tui.saving import command_line

_JOBS = {kind.command: kind for kind in SWEEPABLE}


class SweepTab(JobTab):
    NAME = "Sweep"
    FIELDS = (
        Field("job", "job", str, choices=tuple(_JOBS)),
        Field("vary", "vary", str, "r0=1.1:4:12", hint="budget=1,2 n=100:400:4", width=36),
        Field("draws", "draws", int, 1, width=4),
    )

    def run_job(self, job: Job) -> Shown:
        from numeric.studies.sweep import sweep
        from tui.views.sweep import sweep_report

        request = job.request(_JOBS[job.options["job"]])
        vary, draws = tuple((job.options["vary"] or "").split()), job.options["draws"] or 1
        result = sweep(request, vary, draws=draws, context=job.context)
        result.checkpoint.finished()
        flags = [word for axis in vary for word in ("--vary", axis)]
        flags += ["--draws", str(draws)] * (draws > 1)
        command = f"{command_line(request, 'sweep', request.command)} {shlex.join(flags)}"
        return Shown("sweep", command, result.inputs, result, sweep_report(result))
