"""Find the action and the time that a plan leaves."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from numeric.arrays import Floats
from numeric.control.comparison import Outcome
from numeric.control.objectives import endemic_prevalence
from numeric.control.path_sequence import PathSequence
from numeric.estimators.question import Question
from numeric.io.plan_file import Intervention
from numeric.model.initial_state import initial_state, loaded_start
from numeric.model.interventions import with_plan
from numeric.model.model import Model, checked_model, require_cycle
from numeric.prediction.lifetime import THEORIES, estimate_lifetime, estimators_for, workspace_for
from numeric.runtime.arguments import checked_seed, one_of
from numeric.runtime.errors import ConvergenceError, InputError
from numeric.runtime.progress import Progress


@dataclass(frozen=True)
class Evaluator:
    """Finds the outcomes of plans for one model, from one `initial` state.

    That holds the `start` and `infected` of `simulate`. `beside` is that of `estimate_lifetime`.
    """

    model: Model
    initial: dict[str, Any]
    theory: str
    seed: int
    jobs: int | None
    progress: Progress
    beside: bool = False

    @classmethod
    def checked(
        cls,
        model: Any,
        theory: Any,
        seed: Any,
        jobs: int | None,
        progress: Progress,
        start: Any,
        infected: Any,
    ) -> "Evaluator":
        if checked_model(model).timeline:
            raise InputError(
                "control searches along the gradient of a constant model's action, which seasons, "
                "pulses, imports and timed contacts do not have. Find a plan without them and "
                "judge it with predict --treatment, or use control --by T --chance P"
            )
        if not model.structure.has_sites:
            raise InputError("the pair model has no nodes or classes to choose between")
        if model.treatment is not None:
            raise InputError("the model is already treated; start from the untreated one")
        require_cycle(model.structure)
        if not model.r0:
            raise InputError("with no infection there is nothing to control; raise --r0 or --beta")
        initial = {"start": loaded_start(start), "infected": infected}
        initial_state(model, **initial)  # a mistake in it is refused before any search
        return cls(
            model, initial, one_of("theory", theory, THEORIES), checked_seed(seed), jobs, progress
        )

    @property
    def given(self) -> dict[str, Any]:
        """The fields of a `Comparison` that say what was asked."""
        return {"model": self.model, "initial": self.initial, "theory": self.theory}

    @cached_property
    def paths(self) -> PathSequence:
        return PathSequence(self.jobs)

    def stage(self, name: str) -> Progress:
        """Reports this stage, whatever the solver within it reports."""
        return lambda *_: self.progress(name, None)

    def treatment(self, rates: Floats) -> Intervention:
        return replace(Intervention.nothing(len(rates)), rates=rates)

    def untreated(self) -> Outcome:
        nothing = Intervention.nothing(len(self.model.sizes))
        return self.outcome(nothing, "Time without a plan", timed=True)

    def outcome(
        self,
        plan: Intervention,
        stage: str,
        *,
        timed: bool = False,
        to_beat: tuple[float, float] | None = None,
    ) -> Outcome:
        """By node-level theory; and if `timed`, with the best estimate of its time.

        That estimate stops early if it cannot beat the range `to_beat`, as in `Options`.
        """
        self.progress(stage, None)
        model, action, lifetime, work = with_plan(self.model, plan), 0.0, None, 0.0
        prevalence = endemic_prevalence(model.epidemic) * model.sizes.sum() / self.model.sizes.sum()
        if timed:
            question = Question.of(model, **self.initial)
            options = {"seed": self.seed, "near": self.paths.last, "to_beat": to_beat}
            workspace = workspace_for(self.theory, self.jobs, self.stage(stage), **options)
            estimators = estimators_for(self.theory, question)
            lifetime = estimate_lifetime(question, workspace, estimators, beside=self.beside)
            action, work = lifetime.node.action, workspace.budget.work
            if lifetime.node.routes:
                self.paths.remember(lifetime.node.routes[0])
            # The paths of many plans on a large graph would fill the memory.
            node = replace(lifetime.node, path=None, routes=())
            lifetime = replace(
                lifetime, node=node, edge=lifetime.edge and replace(lifetime.edge, route=None)
            )
        elif prevalence:
            try:
                routes = self.paths.routes(model.epidemic, progress=self.stage(stage))
                action = routes[0].path.action
            except ConvergenceError:
                action = np.nan
        known = None if np.isnan(action) else action
        return Outcome(plan, model.r0, known, float(prevalence), lifetime, work)

    def timed(self, outcome: Outcome, stage: str) -> Outcome:
        return outcome if outcome.lifetime else self.outcome(outcome.plan, stage, timed=True)
