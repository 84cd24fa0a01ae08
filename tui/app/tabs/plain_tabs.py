"""The tabs that run one request and show its report."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numeric.jobs.exact import ExactRequest
from numeric.jobs.network import NetworkRequest
from numeric.jobs.outbreak import OutbreakRequest
from tui.app.scenario import Scenario
from tui.app.shown import Shown
from tui.app.tabs.job_tab import Job, JobTab
from tui.app.tabs.usage import Usage
from tui.app.widgets.fields import Field
from tui.cli.completion import CHOICES

if TYPE_CHECKING:
    from numeric.model.structure import Structure
    from tui.views.picture import Picture

THEORY = Field("theory", "theory", str, choices=CHOICES["theory"])
_TIMING = frozenset(("timed", "loop", "record_length", "file_unit", "unit"))


class NetworkTab(JobTab):
    NAME, REQUEST = "Network", NetworkRequest
    FIELDS = (Field("distances", "measure distances", bool),)
    SET_ELSEWHERE = ("save",)  # by the key s

    def usage(self, scenario: Scenario, options: Mapping[str, Any]) -> Usage:
        flags = super().usage(scenario, options).flags | {"treatment"}
        remark = "The picture marks the plan; the figures are from before it."
        return Usage(flags, remark=remark * bool(scenario.plan.file))

    def run_job(self, job: Job) -> Shown:
        shown = super().run_job(job)
        job.preview(shown.report, shown.result.warnings)
        job.context.progress("Drawing the network", None)
        structure = job.request(NetworkRequest).structure(job.context)
        picture = cache(lambda: _picture(structure, job.settings.treatment))
        return replace(shown, report=replace(shown.report, picture=picture))


def _picture(structure: Structure, plan_file: str | None) -> Picture:
    from numeric.io.plan_file import read_plan
    from tui.views.picture import network_picture, with_marks

    picture = network_picture(structure)
    if plan_file is None:
        return picture
    return with_marks(picture, read_plan(Path(plan_file), structure.site_of, len(structure.labels)))


class ExactTab(JobTab):
    NAME, REQUEST = "Exact", ExactRequest


class OutbreakTab(JobTab):
    NAME, REQUEST = "Outbreak", OutbreakRequest
    FIELDS = (
        Field("probability", "probability", hint="curve"),
        Field("duration", "duration", int, 4, width=4),
        Field("peak", "find the peak", bool),
    )

    def usage(self, scenario: Scenario, options: Mapping[str, Any]) -> Usage:
        reason = "It runs its own SIR in steps, from one case."
        return Usage(super().usage(scenario, options).flags - _TIMING, reason=reason)

    def run_job(self, job: Job) -> Shown:
        if not job.options.get("ensemble"):  # only an ensemble can use a cluster
            job = replace(job, context=replace(job.context, scheduler=None))
        return super().run_job(job)
