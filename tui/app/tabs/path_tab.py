"""The prediction, with each part shown as soon as it is known."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from numeric.jobs.predict import PredictRequest
from tui.app.parameters import has_pulses
from tui.app.shown import Shown
from tui.app.tabs.job_tab import Job, JobTab
from tui.app.tabs.plain_tabs import THEORY
from tui.app.widgets.fields import Field

if TYPE_CHECKING:
    from numeric.prediction.deadline import ChanceBy
    from numeric.prediction.prediction import Prediction


class PathTab(JobTab):
    NAME, REQUEST = "Path", PredictRequest
    FIELDS = THEORY, Field("modes", "linear modes", bool)

    def run_job(self, job: Job) -> Shown:
        from tui.views.reports import report_of

        request = job.request(PredictRequest)
        chance = _chance_first(request, job)

        def show_so_far(prediction: Prediction) -> None:
            prediction = replace(prediction, chance=prediction.chance or chance)
            job.preview(report_of("predict", prediction), prediction.warnings)

        return Shown.of(request, request.run(replace(job.context, on_update=show_so_far)))


def _chance_first(request: PredictRequest, job: Job) -> ChanceBy | None:
    """Show the chance by the deadline, if there are pulses.

    The mean time then rests on the few runs that survive them, and takes far longer to measure.
    """
    if request.by is None or request.is_uncertain or not has_pulses(request):
        return None
    from numeric.estimators.question import Question
    from numeric.prediction.deadline import chance_by
    from numeric.prediction.lifetime import estimators_for, workspace_for
    from tui.views.prediction import chance_so_far_report

    model = request.build(job.context)
    question = Question.of(model, **request.initial(job.context), by=request.by)
    workspace = workspace_for(request.theory, seed=request.seed, **job.context.running)
    chance = chance_by(question, workspace, estimators_for(request.theory, question))
    if chance.log_chance is not None:
        job.preview(chance_so_far_report(model, chance), chance.warnings)
    return chance
