"""What every tab is asked about: a population, a disease, a start, a deadline and a plan."""

from __future__ import annotations

import threading
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field, fields, replace
from typing import Any

from numeric.io.dynamics_file import load_dynamics
from numeric.jobs.requests import ModelRequest, QuestionRequest
from numeric.jobs.sources import Context
from numeric.runtime.errors import InputError
from numeric.runtime.ranges import RANGE_FLAGS
from tui.app.plan import Plan

FLAGS = frozenset(each.name for each in fields(QuestionRequest))
# One lock for each network, so that the header and a tab do not both read a large file.
_reading: defaultdict[str, threading.Lock] = defaultdict(threading.Lock)


@dataclass(frozen=True)
class Outline:
    """What the header can only say once the model is built.

    `start` is the initial state of every tab, if the scenario names none.
    """

    timeline: str
    start: str


@dataclass(frozen=True, eq=False)
class Scenario:
    """The flags `settings`, which hold no treatment, and the `plan` that is laid over them."""

    settings: QuestionRequest
    plan: Plan = field(default_factory=Plan)
    _outline: list[Outline] = field(default_factory=list, init=False, repr=False)

    @classmethod
    def of(cls, request: ModelRequest) -> Scenario:
        settings = QuestionRequest(**{k: v for k, v in vars(request).items() if k in FLAGS})
        return cls(replace(settings, treatment=None), Plan(file=settings.treatment))

    def given(self) -> set[str]:
        """The flags that have a say. There is always a population, and a disease."""
        flags = fields(self.settings)
        names = {f.name for f in flags if getattr(self.settings, f.name) != f.default}
        return names | {"dynamics"} | ({"treatment"} if self.plan.file else set())

    def only(self, flags: Collection[str]) -> Scenario:
        """With all other flags at their defaults."""
        if self.given() <= {*flags}:
            return self
        kept: dict[str, Any] = {"network": ""} | self.settings.values(*FLAGS.intersection(flags))
        plan = self.plan if "treatment" in flags else self.plan.without_file()
        return Scenario(
            QuestionRequest(**kept), plan if "dynamics" in flags else replace(plan, values={})
        )

    def outline(self, context: Context) -> Outline:
        from numeric.prediction.prediction import has_endemic_immunity
        from tui.views.timeline import timeline_words

        with _reading[self.settings.network]:
            if not self._outline:
                settings = typical(self.settings, context)
                if settings.prevalence is not None:  # any R0 above 1 will do, and takes no runs
                    settings = replace(settings, prevalence=None, r0=2.0)
                model = settings.build(context)
                is_named = settings.start or settings.infected
                start = "endemic" if not is_named and has_endemic_immunity(model) else "all"
                if self.plan.values:
                    model = settings.at(self.plan.values).build(context)
                self._outline.append(Outline(timeline_words(model), start))
        return self._outline[0]

    def request(self, context: Context) -> QuestionRequest:
        """The scenario as batch flags. With them, every command starts as `predict` does."""
        settings, values = self.settings, self.plan.values
        if self.outline(context).start == "endemic":
            settings = replace(settings, start="endemic")
        if self.holds_beta:
            if settings.is_uncertain:
                raise InputError(
                    f"the plan ({self.plan}) keeps the beta from before it, which is uncertain "
                    "here; give beta itself, or drop the plan with U"
                )
            settings = replace(
                settings, r0=None, prevalence=None, beta=settings.build(context).beta
            )
        return replace(settings.at(values) if values else settings, treatment=self.plan.file)

    @property
    def holds_beta(self) -> bool:
        """Whether the plan changes a rate. R0 and the prevalence are those before the plan."""
        settings, values = self.settings, self.plan.values
        if not values or settings.beta is not None:
            return False
        dynamics = load_dynamics(settings.dynamics, settings.stages)
        rates = [arrow.rate for arrow in dynamics.arrows]
        return not values.keys().isdisjoint(dynamics.used_by(rates, settings.parameters()))


def typical(settings: QuestionRequest, context: Context) -> QuestionRequest:
    """With each range at its middle, and the samples at their most typical row."""
    values = {name: float(each) for name, each in settings.ranges().items()}
    if settings.samples is not None:
        from numeric.jobs.uncertain import draws_in

        values = draws_in(settings, context).typical | values
    if values:
        settings = replace(settings.at(values), samples=None)
    if all(getattr(settings, name) is None for name in RANGE_FLAGS if name != "alpha"):
        raise InputError("type R0, beta or the prevalence at the top, such as 2 or 1.5..2.5")
    return settings
