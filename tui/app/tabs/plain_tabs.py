"""The tabs that run one request and show its report."""

from dataclasses import replace

from numeric.jobs.control import ControlRequest
from numeric.jobs.network import NetworkRequest
from numeric.jobs.outbreak import OutbreakRequest
from numeric.jobs.predict import PredictRequest
from numeric.jobs.requests import Request
from tui.app.shown import Shown
from tui.app.tabs.job_tab import Job, JobTab
from tui.app.widgets.fields import Field


def _shown(request: Request, job: Job) -> Shown:
    return Shown.of(request, request.run(job.context))


class NetworkTab(JobTab):
    NAME = "Network"
    FIELDS = (Field("distances", "measure distances", bool),)

    def run_job(self, job: Job) -> Shown:
        return _shown(job.request(NetworkRequest), job)


class PathTab(JobTab):
    NAME = "Path"

    def run_job(self, job: Job) -> Shown:
        from tui.views.prediction import prediction_report

        request = job.request(PredictRequest, modes=job.settings.model != "pair")
        prediction = request.run(job.context)
        report = prediction_report(prediction)
        headline = sorted(report.facts, key=lambda f: not f.name.startswith(("Mean", "Action")))
        return Shown.of(request, prediction, replace(report, facts=headline))


class ControlTab(JobTab):
    NAME = "Control"
    FIELDS = (
        Field("budget", "budget", hint="auto"),
        Field("cost", "cost", str, choices=("per-class", "per-node")),
        Field("verify", "verify by simulation", bool),
    )

    def run_job(self, job: Job) -> Shown:
        request = job.request(ControlRequest)
        if request.budget is None:
            from numeric.control.allocation import modest_budget

            request = replace(
                request, budget=modest_budget(request.build(job.context), request.cost)
            )
        return _shown(request, job)


class OutbreakTab(JobTab):
    NAME = "Outbreak"
    FIELDS = (
        Field("probability", "probability", hint="curve"),
        Field("duration", "duration", int, 4, width=4),
        Field("peak", "find the peak", bool),
    )

    def run_job(self, job: Job) -> Shown:
        return _shown(job.request(OutbreakRequest), job)
