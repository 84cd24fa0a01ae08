"""The prediction for a model: the time and its range, the endemic state, and the optimal path."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from numeric.arrays import Floats
from numeric.estimators.chooser import ESTIMATORS, Estimators, NoAnswerError, answer
from numeric.estimators.estimate import Estimate
from numeric.estimators.estimator import Workspace
from numeric.estimators.question import Question
from numeric.model.equilibria import endemic_state
from numeric.model.initial_state import names_cases
from numeric.model.model import Model, checked_model, require_cycle
from numeric.model.timeline.phases import phase_summary
from numeric.paths.modes import Mode, linear_modes
from numeric.paths.path import Path
from numeric.paths.routes import Route
from numeric.prediction.deadline import ChanceBy, chance_by
from numeric.prediction.lifetime import (
    ALL_THEORIES,
    Lifetime,
    estimate_lifetime,
    estimators_for,
    workspace_for,
)
from numeric.runtime import arguments
from numeric.runtime.display import Displayable
from numeric.runtime.errors import ConvergenceError, InputError
from numeric.runtime.progress import Progress, silent


@dataclass(frozen=True, eq=False, kw_only=True)
class Prediction(Displayable):
    """What `predict` returns.

    `log_time` is the best estimate, and `lifetime` says how it was reached. The rest is node-level
    theory: `endemic_x` is each site's infected share, and `path` is None if there is none. For a
    model on sites the path is that of `route`, the longest-lived component. `prefactor` says how
    the node level's was found. `with_modes` says that they were asked for.
    A `provisional` prediction is about to be refined.
    """

    command = "predict"

    model: Model
    lifetime: Lifetime
    endemic_x: Floats
    topological_factor: float
    path: Path | None = None
    route: Route | None = None
    modes: tuple[Mode, Mode] | None = None
    log_time: float | None = None
    prefactor: str | None = None
    chance: ChanceBy | None = None
    share_free: Estimate | None = None
    with_modes: bool = False
    provisional: bool = False
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def log_time_low(self) -> float | None:
        """None where there is only an upper bound."""
        return self.lifetime.log_time_low

    @property
    def log_time_high(self) -> float | None:
        return self.lifetime.log_time_high

    @property
    def log_time_basis(self) -> str | None:
        """One of "node", "edge" and "measured"."""
        return self.lifetime.basis

    @property
    def log_time_node(self) -> float | None:
        return self.lifetime.log_time_node

    @property
    def log_time_edge(self) -> float | None:
        return self.lifetime.log_time_edge

    @property
    def action_edge(self) -> float | None:
        return self.lifetime.action_edge

    @property
    def log_chance_by(self) -> float | None:
        return self.chance.log_chance if self.chance else None

    @property
    def log_chance_by_error(self) -> float | None:
        return self.chance.error if self.chance else None

    @property
    def log_share_free(self) -> float | None:
        """With imports, ln of the long-run share of time in which no one is infected."""
        return self.share_free.value if self.share_free else None

    @property
    def prevalence(self) -> float:
        return float(np.average(self.endemic_x, weights=self.model.sizes))

    @property
    def action(self) -> float:
        """The node-level action: 0 with no endemic state, and NaN with one but no path."""
        return self.lifetime.node.action

    @property
    def action_error(self) -> float:
        return self.path.action_error if self.path else 0.0

    @property
    def action_weak(self) -> float:
        if not self.path:
            return np.nan if self.model.timeline else self.action
        return self.model.nodes * (self.lifetime.node.r0 - 1) ** 2 * self.topological_factor / 2

    def summary(self) -> dict[str, Any]:
        path, timeline, free = self.path, self.model.timeline, self.share_free
        share = {"": self.log_share_free, "_low": free and free.low, "_high": free and free.high}
        share = share if timeline and timeline.keeps_importing else {}
        return {
            **self.model.summary(),
            **self.lifetime.summary(),
            **(self.chance.summary() if self.chance else {}),
            **{f"log_share_free{end}": value for end, value in share.items()},
            **phase_summary(timeline, self.lifetime.phases),
            **phase_summary(timeline, self.lifetime.node.phases, "predicted_"),
            "prevalence": self.prevalence,
            "action": self.action,
            "action_error": self.action_error,
            "action_weak": self.action_weak,
            "topological_factor": self.topological_factor,
            "prefactor": self.prefactor,
            "solver": path and path.solver,
            "checks": path and {"time_points": len(path.times), **vars(path.checks)},
            **({"modes": self._mode_summary(self.modes)} if self.modes else {}),
        }

    def _mode_summary(self, modes: tuple[Mode, Mode]) -> dict[str, Any]:
        assert self.route
        labels = [self.model.structure.labels[site] for site in self.route.sites]
        return {"labels": labels, "endemic": vars(modes[0]), "extinct": vars(modes[1])}


def predict(
    model: Model,
    *,
    theory: str = "auto",
    by: float | str | None = None,
    start: Any = None,
    infected: Any = (),
    modes: bool = False,
    seed: int | None = 0,
    effort: float = 1.0,
    near: Prediction | None = None,
    jobs: int | None = None,
    progress: Progress = silent,
    on_update: Callable[[Prediction], None] | None = None,
) -> Prediction:
    """Estimate the mean time to extinction, with a range, and find the likeliest route to it.

    Parameters
    ----------
    model : Model
        From `build_model`.
    theory : {"auto", "node", "edge"}
        "auto" is the best estimate that up to 30 s of work buys: the master equation, a theory
        whose assumptions hold, or a measurement. "node" is the papers' theory, and "edge" keeps
        the correlation of neighbours, for SIS on a graph. Neither simulates.
    by : float or str, optional
        A time, in the unit of the rates or like "10y". The chance of extinction by then is added.
    start, infected : optional
        The initial state, as for `simulate`. By default everyone is infected; but dynamics with
        an immune state start from their endemic state, if they have one.
    modes : bool
        Also find the slowest linear modes at both ends of the path, for SIS.
    seed : int or None
        Decides a measurement, on any machine. None draws a fresh seed.
    effort : float
        A factor on the work that "auto" may do.
    near : Prediction, optional
        That of a similar model, whose path serves as the first guess.
    jobs : int, optional
        The cores to use; all by default. The result is the same.
    progress : callable, optional
        Called often with the stage and the share done. It may raise KeyboardInterrupt.
    on_update : callable, optional
        Given the node level's prediction at once, if slower work is to follow.

    Returns
    -------
    Prediction
        `log_time` is ln of the mean time, in the unit of the rates. `log_time_low` and
        `log_time_high` are its range, and `log_time_basis` is what it rests on.

    Examples
    --------
    >>> from fadeout import build_model
    >>> prediction = predict(build_model("mixed:n=200", r0=2))
    >>> round(prediction.action, 2), round(prediction.log_time, 2), prediction.log_time_basis
    (38.63, 37.61, 'measured')
    """
    model = checked_model(model)
    if near is not None:
        arguments.instance_of("near", near, Prediction, "what predict returns")
    if modes and not model.structure.has_sites:
        raise InputError("--modes compares sites, and the pair model has only one")
    if modes and model.timeline:
        raise InputError("--modes needs constant rates, with no pulses or imports")
    require_cycle(model.structure)
    if not start and not names_cases(infected) and has_endemic_immunity(model):
        start = "endemic"
    found = prediction_for(
        Question.of(model, start, infected, by),
        theory,
        seed=arguments.checked_seed(seed),
        effort=arguments.real_number("effort", effort),
        near=near.route if near else None,
        jobs=arguments.optional_whole("jobs", jobs),
        progress=progress,
        on_update=on_update,
    )
    return _with_modes(replace(found, with_modes=True), progress) if modes else found


def prediction_for(
    question: Question,
    theory: str,
    among: Estimators = ESTIMATORS,
    on_update: Callable[[Prediction], None] | None = None,
    **options: Any,
) -> Prediction:
    """ "auto" chooses `among` these estimators. `options` are those of `workspace_for`."""
    model, workspace = question.model, workspace_for(theory, **options)

    def update(lifetime: Lifetime) -> None:
        if on_update:
            on_update(replace(_prediction(model, lifetime), provisional=True))

    mean_time = replace(question, deadline=None)
    estimators = estimators_for(theory, mean_time, among)
    found = _prediction(
        model, estimate_lifetime(mean_time, workspace, estimators, on_update=update)
    )
    if (free := question.of_share_free) and theory == "auto" and among != ALL_THEORIES:
        found = _with_share_free(found, free, workspace, among)
    if question.deadline is None:
        return found
    chance = chance_by(question, workspace, estimators_for(theory, question, among))
    notes = tuple(dict.fromkeys(found.notes + chance.notes))
    warnings = tuple(dict.fromkeys(found.warnings + chance.warnings))
    return replace(found, chance=chance, notes=notes, warnings=warnings)


def _with_share_free(
    found: Prediction, question: Question, workspace: Workspace, estimators: Estimators
) -> Prediction:
    try:
        share = answer(question, workspace, estimators)
    except NoAnswerError as error:
        warning = f"The share of time that is free is not known, as {error}; simulate measures it."
        return replace(found, warnings=(*found.warnings, warning))
    return replace(found, share_free=share, warnings=found.warnings + share.warnings)


def has_endemic_immunity(model: Model) -> bool:
    """From everyone infected, such a disease would begin with a wave that says little about it."""
    epidemic = model.without_plan.epidemic
    return not epidemic.infected[1:].all() and endemic_state(epidemic).x is not None


def _prediction(model: Model, lifetime: Lifetime) -> Prediction:
    node = lifetime.node
    return Prediction(
        model=model,
        lifetime=lifetime,
        endemic_x=node.endemic_x,
        topological_factor=node.topological_factor,
        path=node.path,
        route=node.routes[0] if node.routes else None,
        log_time=lifetime.log_time,
        prefactor=node.prefactor,
        notes=model.notes + lifetime.notes,
        warnings=model.warnings + lifetime.warnings,
    )


def _with_modes(found: Prediction, progress: Progress) -> Prediction:
    if not found.route:
        return found
    if not found.route.component.is_sis:
        return replace(found, notes=(*found.notes, "The linear modes are found for SIS only."))
    progress("Finding the linear modes", None)
    try:
        return replace(found, modes=linear_modes(found.route.epidemic))
    except ConvergenceError as error:
        return replace(found, warnings=(*found.warnings, f"The path stands, but {error}."))
