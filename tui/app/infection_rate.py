"""The same infection rate as R0, as beta or as a prevalence, for when the header switches."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from tui.app.scenario import Scenario

_DEFAULTS = {"r0": 2.0, "beta": 1.0, "prevalence": 0.2}


def rate_as(flag: str, scenario: Scenario, results: Iterable[Any]) -> float:
    """The value of `flag` in the first of the scenario's `results` that knows it, or a default."""
    known = (_known(flag, scenario, result) for result in results)
    return float(f"{next(filter(None, known), _DEFAULTS[flag]):.4g}")


def _known(flag: str, scenario: Scenario, result: Any) -> float | None:
    """R0 and the prevalence are those before any plan."""
    if result.command == "simulate" and result.setting.links:
        return None  # its graph has another R0 than the pair model
    model = result.setting.model if result.command == "simulate" else result.model
    plan = scenario.plan.with_value(result.name, 1) if result.command == "least" else scenario.plan
    if flag == "beta":
        return float(model.beta)
    if Scenario(replace(scenario.settings, beta=None), plan).holds_beta:
        return None
    if flag == "r0":
        return float(model.without_plan.r0)
    if untreated := getattr(result, "untreated", None):
        return float(untreated.prevalence)
    return getattr(result, "prevalence", None) if model.without_plan is model else None
