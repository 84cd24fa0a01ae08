"""The search for a plan."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from numeric.jobs.control import ControlRequest
from numeric.runtime.errors import InputError
from tui.app.parameters import disease_parameters, pulse_counts, uses_alpha
from tui.app.scenario import Scenario
from tui.app.shown import Shown
from tui.app.tabs.job_tab import Job, JobTab
from tui.app.tabs.plain_tabs import THEORY
from tui.app.tabs.usage import Usage
from tui.app.widgets.fields import Field, parsed_number, parsed_time
from tui.app.wording import label_of

_FIRST_SHARE = 0.05  # of the nodes to vaccinate, or of the contacts to cut
_FIRST_CHANCE = 0.9
_BUDGET, _CHANCE = "budget", "reach a chance"
_GOALS = {
    "share a budget": "budget",
    "meet a target time": "target_time",
    "give doses": "doses",
    "cut contacts": "cut",
    _CHANCE: "chance",
}
_HINTS = {"target_time": "time", "chance": str(_FIRST_CHANCE)}


class ControlTab(JobTab):
    NAME, REQUEST = "Control", ControlRequest
    FIELDS = (
        Field("goal", "goal", str, choices=tuple(_GOALS)),
        Field("amount", "", str, hint="auto", width=8),
        Field("least", "with the least", str, choices=(_BUDGET,)),
        THEORY,
        Field("verify", "verify by runs", bool),
    )
    SET_ELSEWHERE = tuple(_GOALS.values())
    NEXT_STEP = "Press u to use this plan in every tab."

    def reset(self, scenario: Scenario, inputs: Mapping[str, Any]) -> None:
        """A deadline asks for the least that meets it."""
        first = {"goal": _CHANCE} if scenario.settings.by else {}
        super().reset(scenario, first | {**inputs})

    def suit_disease(self, scenario: Scenario) -> None:
        """A count of pulses, such as rounds, is the likeliest thing to seek."""
        settings = scenario.settings
        others = [*disease_parameters(settings), *["alpha"] * uses_alpha(settings)]
        self.fields.offer("least", list(dict.fromkeys([*pulse_counts(settings), _BUDGET, *others])))
        self.suit_inputs()

    def suit_inputs(self) -> None:
        goal = _GOALS[self.fields.accepted["goal"]]
        self.fields.show(least=goal == "chance", theory=goal != "chance", verify=goal != "chance")
        self.fields.hint(amount=_HINTS.get(goal, "auto"))

    def edited(self, name: str) -> None:
        if name == "goal":
            self.fields.fill(amount=None)  # it was another goal's
        self.suit_inputs()

    def options(self) -> dict[str, Any]:
        options = super().options()
        goal, amount = _GOALS[options["goal"]], options["amount"]
        if amount is not None and goal == "target_time":
            amount = parsed_time(label_of(goal), amount)
        elif amount is not None:
            amount = parsed_number(goal, amount, int if goal == "doses" else float)
        if goal == "chance":
            amount = _FIRST_CHANCE if amount is None else amount
            options |= {"theory": None, "verify": None}
        if goal != "chance" or options["least"] == _BUDGET:
            options["least"] = None
        return options | {goal: amount}

    def usage(self, scenario: Scenario, options: Mapping[str, Any]) -> Usage:
        usage, reasons = super().usage(scenario, options), []
        if scenario.plan.file or options["least"] in scenario.plan.values:
            reasons.append("Its search starts from none.")
        if "chance" not in options:
            usage = replace(usage, flags=usage.flags - {"by"}, takes_ranges=False)
            reasons += [f"The goal '{_CHANCE}' takes a deadline."] * bool(scenario.settings.by)
        return replace(usage, sought=options["least"], reason=" ".join(reasons))

    def run_job(self, job: Job) -> Shown:
        request = job.request(ControlRequest)
        if request.chance is None:
            request = _with_first_amount(request, job)
        elif request.by is None:
            raise InputError("type a deadline at the top: the time by which it should be gone")
        return Shown.of(request, request.run(job.context))


def _with_first_amount(request: ControlRequest, job: Job) -> ControlRequest:
    """The request with a round amount to begin with, where none was typed."""
    from numeric.control.allocation import modest_budget

    goal, model = _GOALS[job.options["goal"]], request.build(job.context)
    if model.timeline:
        raise InputError(
            f"the goal '{job.options['goal']}' needs constant rates, with no seasons, pulses, "
            f"imports or timed contacts; choose the goal '{_CHANCE}', and give a deadline"
        )
    if job.options[goal] is not None:
        return request
    if goal == "target_time":
        raise InputError("type the mean time to reach, beside the goal")
    if goal == "budget":
        return replace(request, budget=modest_budget(model, request.cost))
    if goal == "doses":
        return replace(request, doses=math.ceil(_FIRST_SHARE * model.nodes))
    weight = model.sizes @ (model.structure.contacts @ model.sizes**0) / 2
    return replace(request, cut=float(f"{max(_FIRST_SHARE * weight, 1):.1g}"))
