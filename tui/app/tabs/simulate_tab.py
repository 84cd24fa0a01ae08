"""The simulation, shown as it runs."""

from __future__ import annotations

import time
from dataclasses import replace
from typing import TYPE_CHECKING

from numeric.jobs.simulate import SimulateRequest
from tui.app.shown import Shown
from tui.app.tabs.job_tab import Job, JobTab
from tui.app.widgets.fields import Field
from tui.cli.completion import CHOICES

if TYPE_CHECKING:
    from numeric.prediction.simulation import Simulation

_FRAME_SECONDS = 0.25
_SAMPLES_PER_FRAME = 10


class SimulateTab(JobTab):
    NAME, REQUEST = "Simulate", SimulateRequest
    FIELDS = (
        Field("method", "method", str, choices=CHOICES["method"]),
        Field("precision", "precision", hint="auto", width=6),
    )

    def run_job(self, job: Job) -> Shown:
        from tui.views.live import LiveSimulation

        live: LiveSimulation | None = None
        drawn = 0.0

        def update(simulation: Simulation) -> None:
            nonlocal live
            if live is None:
                live = LiveSimulation(simulation, request.by)
            live.update(simulation)

        def progress(stage: str, done: float | None) -> None:
            nonlocal drawn
            job.context.progress(stage, done)
            if live and time.monotonic() - drawn > _FRAME_SECONDS:
                live.advance(_SAMPLES_PER_FRAME)
                job.preview(live.report())
                drawn = time.monotonic()

        request = job.request(SimulateRequest)
        if request.is_uncertain:
            return Shown.of(request, request.run(job.context))
        simulation = request.measure(replace(job.context, progress=progress, on_update=update))
        update(simulation)
        assert live
        live.update(simulation, finished=True)
        if not simulation.partial:
            live.complete_run()
        return Shown.of(request, simulation, live.report())
