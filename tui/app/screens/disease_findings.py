"""What the Disease screen shows of a disease on the population: its R0 and its timeline."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from rich.console import Group, RenderableType
from rich.text import Text

from numeric.jobs.requests import QuestionRequest
from numeric.jobs.sources import Context
from tui.app.scenario import typical
from tui.views.numbers import number

if TYPE_CHECKING:
    from numeric.model.model import Model


@dataclass(frozen=True)
class Findings:
    """The `warnings` are those that the disease's text alone does not give."""

    r0: str
    timeline: RenderableType
    warnings: list[str]


def findings(
    request: QuestionRequest, planned: Mapping[str, float], rows: int, ascii_only: bool
) -> Findings:
    """The timeline is that with the plan's values, `planned`, in bands of `rows` lines."""
    from tui.views.timeline import timeline_summary
    from tui.views.timeline_chart import TimelineChart

    settings = typical(request, Context())
    model = with_plan = settings.build(Context())
    if planned:
        held = replace(settings, r0=None, prevalence=None, beta=model.beta)
        with_plan = held.at(planned).build(Context())
    name = "Timeline" + " with the plan" * bool(planned)
    timeline: list[RenderableType] = [
        Text.assemble((name, "bold"), f": {timeline_summary(with_plan)}")
    ]
    if with_plan.timeline:
        timeline.append(TimelineChart(with_plan, request.by, rows=rows, ascii_only=ascii_only))
    shown = (*model.dynamics.warnings, *model.structure.all_warnings)
    warnings = [each for each in model.warnings if each not in shown]
    return Findings(_r0_in_words(model, request.is_uncertain), Group(*timeline), warnings)


def _r0_in_words(model: Model, is_uncertain: bool) -> str:
    from symbolic.derivations.compartments import r0_formula
    from symbolic.printing import one_line

    where = "On this network" + ", at typical values" * is_uncertain
    words = f"{where}, R0 = {number(model.r0)} at beta = {number(model.beta)}."
    formula = None if model.site_values else r0_formula(model.dynamics)
    if formula is None:
        return words
    eigenvalue = number(model.structure.spectrum.first)
    return f"R0 = {one_line(formula)}\n{words} Its eigenvalue lambda is {eigenvalue}."
