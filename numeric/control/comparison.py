"""What a plan achieves, beside simple rules and beside doing nothing."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from numeric.arrays import Floats
from numeric.control.objectives import endemic_prevalence
from numeric.io.plan_file import Intervention
from numeric.model.interventions import with_plan
from numeric.model.model import Model, checked_model, require_cycle
from numeric.paths.routes import find_routes
from numeric.prediction.lifetime import THEORIES, Lifetime, estimate_lifetime
from numeric.prediction.node_level import NodeLevel
from numeric.runtime.arguments import checked_seed, one_of
from numeric.runtime.display import Displayable
from numeric.runtime.errors import ConvergenceError, InputError
from numeric.runtime.progress import Progress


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

    @property
    def rates(self) -> Floats:
        """Each site's extra recovery rate."""
        return self.plan.rates

    @property
    def log_time(self) -> float | None:
        """ln of the mean time. A formula that diverges, near threshold, gives none."""
        return self.lifetime.log_time if self.lifetime and not self.lifetime.diverges else None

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


@dataclass(frozen=True)
class Evaluator:
    """Finds the outcomes of plans for one model."""

    model: Model
    theory: str
    seed: int
    jobs: int | None
    progress: Progress

    @classmethod
    def checked(
        cls, model: Any, theory: Any, seed: Any, jobs: int | None, progress: Progress
    ) -> "Evaluator":
        if not checked_model(model).structure.has_sites:
            raise InputError("the pair model has no nodes or classes to choose between")
        if model.treatment is not None:
            raise InputError("the model is already treated; start from the untreated one")
        require_cycle(model.structure)
        if not model.r0:
            raise InputError("with no infection there is nothing to control; raise --r0 or --beta")
        return cls(model, one_of("theory", theory, THEORIES), checked_seed(seed), jobs, progress)

    def stage(self, name: str) -> Progress:
        """Reports this stage, whatever the solver within it reports."""
        return lambda *_: self.progress(name, None)

    def treatment(self, rates: Floats) -> Intervention:
        return replace(Intervention.nothing(len(rates)), rates=rates)

    def untreated(self) -> Outcome:
        nothing = Intervention.nothing(len(self.model.sizes))
        return self.outcome(nothing, "Time without a plan", timed=True)

    def outcome(self, plan: Intervention, stage: str, *, timed: bool = False) -> Outcome:
        """By node-level theory; and if `timed`, with the best estimate of its time."""
        self.progress(stage, None)
        model, action, lifetime = with_plan(self.model, plan), 0.0, None
        prevalence = endemic_prevalence(model.epidemic) * model.sizes.sum() / self.model.sizes.sum()
        if timed:
            lifetime = self._lifetime(model, self.stage(stage))
            action = lifetime.node.action
            # The paths of many plans on a large graph would fill the memory.
            node = replace(lifetime.node, path=None, routes=())
            lifetime = replace(
                lifetime, node=node, edge=lifetime.edge and replace(lifetime.edge, route=None)
            )
        elif prevalence:
            try:
                routes = find_routes(model.epidemic, jobs=self.jobs, progress=self.stage(stage))
                action = routes[0].path.action
            except ConvergenceError:
                action = np.nan
        known = None if np.isnan(action) else action
        return Outcome(plan, model.r0, known, float(prevalence), lifetime)

    def timed(self, outcome: Outcome, stage: str) -> Outcome:
        return outcome if outcome.lifetime else self.outcome(outcome.plan, stage, timed=True)

    def _lifetime(self, model: Model, progress: Progress) -> Lifetime:
        running: dict[str, Any] = {"seed": self.seed, "jobs": self.jobs, "progress": progress}
        if model.structure.spectrum.first:
            return estimate_lifetime(model, theory=self.theory, **running)
        # The plan leaves no cycle. No theory applies, but runs are as short as they can be.
        found = Lifetime(node=NodeLevel(endemic_x=0 * model.sizes, topological_factor=0.0))
        if self.theory != "auto":
            return found
        from numeric.simulation.measurement import measure_time

        runs = measure_time(model, method="direct", **running)
        if runs.partial or runs.log_time is None or runs.log_time_error is None:
            raise KeyboardInterrupt
        low, high = (runs.log_time + each * runs.log_time_error for each in (-1.96, 1.96))
        found = replace(found, log_time=runs.log_time, log_time_low=low, log_time_high=high)
        return replace(found, basis="measured", method="direct runs")


@dataclass(frozen=True, eq=False, kw_only=True)
class Comparison(Displayable):
    """The `best` plan for `model`, beside `baselines` and no plan. Each `log_` is a natural log.

    `measured` holds simulations by the plan's name, once the plan is verified.
    """

    command = "control"

    model: Model
    untreated: Outcome
    best: Outcome
    baselines: dict[str, Outcome] = field(default_factory=dict)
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
        return None if before is None or after is None else before - after

    @property
    def rival(self) -> str | None:
        """The baseline that a verification measures beside the plan."""
        return min(self.baselines, key=lambda name: rank(self.baselines[name]), default=None)

    def summary(self) -> dict[str, Any]:
        keys = "method", "log_time", "log_time_error"
        measured = {
            name: {key: getattr(each.estimate, key) for key in keys}
            for name, each in (self.measured or {}).items()
        }
        return {
            **self.model.summary(),
            "action": self.best.action,
            "action_untreated": self.untreated.action,
            **self.best.time_summary(),
            **self.untreated.time_summary("_untreated"),
            "log_speedup": self.log_speedup,
            "r0_treated": self.best.r0,
            "prevalence": self.best.prevalence,
            "prevalence_untreated": self.untreated.prevalence,
            "measured": measured or None,
            "partial": self.partial,
        }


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
