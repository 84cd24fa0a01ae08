"""What a plan achieves, beside simple rules and beside doing nothing."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from numeric.arrays import Floats
from numeric.io.plan_file import Intervention
from numeric.model.epidemic import THRESHOLD
from numeric.model.initial_state import initial_state
from numeric.model.model import Model
from numeric.prediction.lifetime import Lifetime
from numeric.runtime.display import Displayable


@dataclass(frozen=True, eq=False)
class Outcome:
    """What comes of a plan. `lifetime` is the best estimate of its time, if one was made.

    The action is 0 with no endemic state, and None if there is one but no path from it was found.
    The prevalence is a share of everyone, the vaccinated included.
    """

    plan: Intervention
    r0: float
    action: float | None
    prevalence: float
    lifetime: Lifetime | None = None
    work: float = 0.0  # of the runs that measured its time

    @property
    def rates(self) -> Floats:
        """Each site's extra recovery rate."""
        return self.plan.rates

    @property
    def log_time(self) -> float | None:
        """ln of the mean time. A formula that diverges, near threshold, gives none."""
        return self.lifetime.log_time if self.lifetime and not self.lifetime.diverges else None

    @property
    def burns_out(self) -> bool:
        """Whether the infection can spread, yet has no endemic state, as with SIR."""
        return self.r0 > THRESHOLD and not self.prevalence

    def summary(self) -> dict[str, Any]:
        return {"action": self.action, "r0": self.r0, "prevalence": self.prevalence}

    def time_summary(self, suffix: str = "") -> dict[str, Any]:
        names = {
            f"log_time{suffix}": "log_time",
            f"log_time{suffix}_low": "log_time_low",
            f"log_time{suffix}_high": "log_time_high",
            f"log_time{suffix}_basis": "basis",
            f"log_time{suffix}_method": "method",
            f"log_time_node{suffix}": "log_time_node",
            f"action_edge{suffix}": "action_edge",
        }
        return {key: self.lifetime and getattr(self.lifetime, name) for key, name in names.items()}


@dataclass(frozen=True, eq=False, kw_only=True)
class Comparison(Displayable):
    """The `best` plan for `model`, beside `baselines` and no plan. Each `log_` is a natural log.

    `initial` holds the `start` and `infected` that all times are from.
    `measured` holds simulations by the plan's name, once the plan is verified.
    """

    command = "control"

    model: Model
    untreated: Outcome
    best: Outcome
    baselines: dict[str, Outcome] = field(default_factory=dict)
    initial: dict[str, Any] = field(default_factory=dict)
    theory: str = "node"
    measured: dict[str, Any] | None = None
    partial: bool = False
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def plan(self) -> Intervention:
        """What `build_model` takes as its `treatment`."""
        return self.best.plan

    @property
    def start(self) -> str:
        """The initial state, in words."""
        return initial_state(self.model, **self.initial).name

    @property
    def treated(self) -> dict[str, float]:
        """The extra recovery rate of each site that gets one, by label."""
        labels, rates = self.model.structure.labels, self.plan.rates
        return {labels[site]: float(rates[site]) for site in np.flatnonzero(rates).tolist()}

    @property
    def vaccinated(self) -> list[str]:
        """The labels of the nodes that are made immune, or of the classes that get doses."""
        labels = self.model.structure.labels
        return [labels[site] for site in np.flatnonzero(self.plan.doses).tolist()]

    @property
    def cut(self) -> list[tuple[str, str]]:
        """The contacts to give up, as pairs of labels."""
        labels = self.model.structure.labels
        return [(labels[source], labels[target]) for source, target in self.plan.cuts.tolist()]

    @property
    def log_time(self) -> float | None:
        """ln of the mean time to extinction under the plan."""
        return self.best.log_time

    @property
    def gain_is_in_action(self) -> bool:
        """Whether `log_speedup` is the fall in the node-level action, as in the papers."""
        return self.theory == "node" or None in (self.untreated.log_time, self.best.log_time)

    @property
    def log_speedup(self) -> float | None:
        """ln of how many times sooner the infection ends."""
        before, after = (
            each.action if self.gain_is_in_action else each.log_time
            for each in (self.untreated, self.best)
        )
        return _difference(before, after)

    @property
    def log_speedup_range(self) -> tuple[float | None, float | None]:
        """From the ends of the two times' ranges. An end is None where a time has no bound."""
        before, after = self.untreated.lifetime, self.best.lifetime
        if before is None or after is None or self.gain_is_in_action:
            return None, None
        return (
            _difference(before.log_time_low, after.log_time_high),
            _difference(before.log_time_high, after.log_time_low),
        )

    @property
    def rival(self) -> str | None:
        """The best baseline that differs from the plan. A verification measures it too."""
        others = [name for name, outcome in self.baselines.items() if outcome is not self.best]
        return min(others, key=lambda name: rank(self.baselines[name]), default=None)

    def summary(self) -> dict[str, Any]:
        keys = "method", "log_time", "log_time_error"
        measured = {
            name: {key: getattr(each.estimate, key) for key in keys}
            for name, each in (self.measured or {}).items()
        }
        return {
            **self.model.summary(),
            "start": self.start,
            "action": self.best.action,
            "action_untreated": self.untreated.action,
            **self.best.time_summary(),
            **self.untreated.time_summary("_untreated"),
            "log_speedup": self.log_speedup,
            "log_speedup_low": self.log_speedup_range[0],
            "log_speedup_high": self.log_speedup_range[1],
            "r0_treated": self.best.r0,
            "prevalence": self.best.prevalence,
            "prevalence_untreated": self.untreated.prevalence,
            "measured": measured or None,
            "partial": self.partial,
        }


def _difference(first: float | None, second: float | None) -> float | None:
    return None if first is None or second is None else first - second


def rank(outcome: Outcome) -> tuple[float, float, float]:
    """Orders outcomes from the best: by time where it was estimated, by action, and by R0."""
    time, action = (np.inf if each is None else each for each in (outcome.log_time, outcome.action))
    return time, action, outcome.r0


def remarks(model: Model, untreated: Outcome, best: Outcome) -> dict[str, Any]:
    """The notes and warnings of the model and of the two times, each once."""
    notes, warnings = list(model.notes), list(model.warnings)
    before, after = (each.lifetime.warnings if each.lifetime else () for each in (untreated, best))
    for warning in dict.fromkeys([*before, *after]):
        if warning not in warnings:
            which = "" if warning in before and warning in after else "With the plan: "
            warnings.append(
                ("Without a plan: " if which and warning in before else which) + warning
            )
    return {"notes": tuple(notes), "warnings": tuple(warnings)}
