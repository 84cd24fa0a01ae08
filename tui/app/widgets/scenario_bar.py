"""The header, which holds the scenario of every tab."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from textual import on, work
from textual.app import ComposeResult
from textual.containers import Vertical

from numeric.jobs.requests import QuestionRequest
from numeric.jobs.sources import Context
from numeric.runtime.errors import InputError
from numeric.runtime.ranges import Range
from numeric.runtime.times import converted_time
from tui.app.background import in_background
from tui.app.infection_rate import rate_as
from tui.app.parameters import (
    disease_parameters,
    next_count,
    next_r0,
    next_round_number,
    pulse_counts,
    stepped,
    uses_alpha,
    with_parameter,
)
from tui.app.plan import Plan
from tui.app.scenario import Scenario
from tui.app.widgets.fields import Field, Fields
from tui.app.widgets.scenario_summary import ScenarioSummary
from tui.views.numbers import given_time

_GIVEN = {"R0": "r0", "beta": "beta", "prevalence": "prevalence"}  # what sets the infection rate
_RATE_FACTOR = 1.05


class ScenarioBar(Vertical):
    """`base` holds the settings that have no input here. + and - change the rate `stepped`."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__()
        self.stepped, self.summary = "beta", ScenarioSummary()
        self.fields = Fields(
            Field("given", "", str, choices=tuple(_GIVEN)),
            Field("rate", "", Range, width=11),
            Field("alpha", "alpha", Range, width=9),
            Field("start", "start", str, width=10),
            Field("by", "deadline", hint="none", width=10),
        )
        self._current = scenario
        self.load(scenario)

    def compose(self) -> ComposeResult:
        yield self.summary
        yield self.fields

    def load(self, scenario: Scenario) -> None:
        """Take over a whole scenario, with the values of the inputs."""
        settings = scenario.settings
        given = next((k for k, flag in _GIVEN.items() if getattr(settings, flag) is not None), "R0")
        self.fields.fill(
            given=given,
            rate=getattr(settings, _GIVEN[given]),
            alpha=_as_fraction(settings.alpha),
            start=settings.start,
            by=_as_typed(settings.by, settings.rates_unit),
        )
        self.stepped = "beta"
        self.change(settings, scenario.plan)

    def change(self, base: QuestionRequest, plan: Plan) -> None:
        """Take over all that has no input here."""
        self.base, self.plan = base, plan
        if not (has_alpha := uses_alpha(base)):
            self.fields.fill(alpha=QuestionRequest.alpha)  # it was another disease's
        self.fields.show(alpha=has_alpha)
        if self.stepped not in self._steppable():
            self.stepped = "beta"
        self._summarise()

    def scenario(self) -> Scenario:
        """The same object for as long as nothing changes, since it keeps its outline."""
        values = self.fields.values()
        rates: dict[str, Any] = dict.fromkeys(_GIVEN.values())
        settings = replace(
            self.base,
            **rates | {_GIVEN[values["given"]]: values["rate"]},
            alpha=QuestionRequest.alpha if values["alpha"] is None else values["alpha"],
            start=values["start"],
            by=values["by"],
        )
        # A range equals its middle, so only their texts tell the two apart.
        if repr(scenario := Scenario(settings, self.plan)) != repr(self._current):
            self._current = scenario
        return self._current

    def settings(self) -> QuestionRequest:
        """Those of the scenario, or the last ones if an input is wrong."""
        try:
            return self.scenario().settings
        except InputError:
            return self.base

    def convert_rate(self, results: Iterable[Any]) -> None:
        """After a switch between R0, beta and the prevalence. `results` are those from before."""
        flag = _GIVEN[self.fields.accepted["given"]]
        self.fields.fill(rate=rate_as(flag, Scenario(self.base, self.plan), results))
        self._summarise()

    @on(Fields.Edited)
    def _edited(self, event: Fields.Edited) -> None:
        if event.name == "by":
            with suppress(InputError):  # the tab names the mistake
                if isinstance(by := self.fields.values()["by"], float):
                    self.fields.fill(by=_as_typed(by, self.base.rates_unit))
        self._summarise()

    def _summarise(self) -> None:
        self.summary.show(self.settings(), self.plan, self.stepped)

    @work(exclusive=True)
    async def outline(self, *, afresh: bool = False) -> None:
        """Say what only the model can tell. `afresh` reads the scenario's files again."""
        try:
            scenario = self.scenario()
        except InputError:  # the tab names the mistake
            return
        if afresh:
            scenario = self._current = replace(scenario)
        self.summary.show_timeline("…")
        outline = await in_background(lambda: scenario.outline(Context()))
        if isinstance(outline, BaseException):
            self.summary.show_timeline("unknown")
        else:
            self.summary.show_timeline(outline.timeline)
            self.fields.hint(start="" if scenario.settings.infected else outline.start)

    @property
    def stepped_name(self) -> str:
        return str(self.fields.accepted["given"]) if self.stepped == "beta" else self.stepped

    @property
    def stepped_value(self) -> float | None:
        settings = self.settings()
        values = disease_parameters(settings) | {"alpha": settings.alpha} | {**self.plan.values}
        if self.stepped == "beta":
            value: float | None = getattr(settings, _GIVEN[self.stepped_name])
            return value
        return values.get(self.stepped)

    def _steppable(self) -> list[str]:
        return ["beta", *disease_parameters(self.base), *["alpha"] * uses_alpha(self.base)]

    def step_another(self) -> None:
        names = self._steppable()
        self.stepped = names[(names.index(self.stepped) + 1) % len(names)]
        self._summarise()

    def step(self, direction: int) -> None:
        """beta and the prevalence move by 5%, a count by 1, and the others to a round number."""
        name, value = self.stepped, self.stepped_value
        if name == "beta":
            if value is not None:
                following = next_r0 if self.stepped_name == "R0" else _next_rate
                self.fields.fill(rate=stepped(value, direction, following))
            return
        rule = next_count if name in pulse_counts(self.base) else next_round_number
        value = 1.0 if value is None else stepped(value, direction, rule)
        if name in self.plan.values:
            self.change(self.base, self.plan.with_value(name, value))
        elif name == "alpha":
            self.fields.fill(alpha=value)
        else:
            self.change(with_parameter(self.base, name, value), self.plan)


def _next_rate(rate: float, direction: int) -> float:
    return float(f"{rate * _RATE_FACTOR**direction:.4g}")


def _as_fraction(rate: float) -> float | str:
    """1/7 is shown as that, since its digits would not fit."""
    if isinstance(rate, Range) or not 0 < rate < 1 or len(repr(rate)) < 9:
        return rate
    fraction = Fraction(rate).limit_denominator(10_000)
    return str(fraction) if float(fraction) == rate else rate


def _as_typed(time: float | None, unit: str | None) -> float | str | None:
    """With its unit, which keeps its meaning when the disease changes."""
    if time is None or unit is None or not 0 < time < float("inf"):
        return time
    words = given_time(time, unit)
    return words if converted_time(words, unit) == time else time
