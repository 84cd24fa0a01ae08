"""The best estimate of the mean extinction time, with the theories that were solved on the way."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from numeric.arrays import Floats
from numeric.estimators.chooser import (
    ESTIMATORS,
    Estimators,
    NoAnswerError,
    answer,
    is_good,
    left_out,
)
from numeric.estimators.doubts import Kind
from numeric.estimators.estimate import Estimate
from numeric.estimators.estimator import Workspace
from numeric.estimators.master_equation import MasterEquation
from numeric.estimators.question import Options, Question
from numeric.estimators.runs.preparation import RunEstimator
from numeric.estimators.theory.edge_level import (
    EdgeLevel,
    EdgeTheory,
    edge_level,
    require_edge_level,
)
from numeric.estimators.theory.node_level import NodeLevel, NodeTheory, node_level
from numeric.estimators.theory.periodic import PeriodicTheory
from numeric.runtime.arguments import one_of
from numeric.runtime.errors import FadeoutError
from numeric.runtime.executor import Executor
from numeric.runtime.progress import Progress
from numeric.simulation.precompile import EDGE_LEVEL, loops_of_runs, start_compiling

THEORIES = ("auto", "node", "edge")
ALL_THEORIES = tuple(
    each for each in ESTIMATORS if not issubclass(each, MasterEquation | RunEstimator)
)

_ENOUGH_PRECISION, _ENOUGH_RUNS = 0.15, 64
_SIDE_WORK = 2e7  # for an edge level that is only shown beside a measurement


@dataclass(frozen=True, eq=False, kw_only=True)
class Lifetime:
    """ln of the mean extinction time from `start`, and its range.

    `basis` is "node", "edge" or "measured", and `method` says it in full. `log_time_low` is None
    where there is only an upper bound. `diverges` marks a formula that is outside its domain.
    `phases` is as in `Estimate`.
    """

    node: NodeLevel
    edge: EdgeLevel | None = None
    start: str = ""
    log_time: float | None = None
    log_time_low: float | None = None
    log_time_high: float | None = None
    basis: str | None = None
    method: str | None = None
    diverges: bool = False
    phases: Floats | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(
        cls, question: Question, node: NodeLevel, edge: EdgeLevel | None, found: Estimate | None
    ) -> "Lifetime":
        start = question.scenario.start
        notes, warnings = start.notes + node.notes, node.warnings
        if found is None:
            warnings += node.caveats
            return cls(node=node, edge=edge, start=start.name, notes=notes, warnings=warnings)
        return cls(
            node=node,
            edge=edge,
            start=start.name,
            log_time=found.value,
            log_time_low=found.low,
            log_time_high=found.high,
            basis=found.basis,
            method=found.method,
            diverges=any(doubt.kind is Kind.NOT_RARE for doubt in found.doubts),
            phases=found.phases,
            notes=notes + found.notes,
            warnings=warnings + found.warnings,
        )

    @property
    def log_time_node(self) -> float | None:
        return self.node.log_time

    @property
    def log_time_edge(self) -> float | None:
        return self.edge.log_time if self.edge else None

    @property
    def action_edge(self) -> float | None:
        return self.edge.action if self.edge else None

    def summary(self) -> dict[str, Any]:
        return {
            "start": self.start,
            "log_time": self.log_time,
            "log_time_low": self.log_time_low,
            "log_time_high": self.log_time_high,
            "log_time_basis": self.basis,
            "log_time_method": self.method,
            "log_time_node": self.log_time_node,
            "log_time_edge": self.log_time_edge,
            "action_edge": self.action_edge,
            "action_edge_error": self.edge.action_error if self.edge else None,
        }


def workspace_for(theory: str, jobs: int | None, progress: Progress, **options: Any) -> Workspace:
    """For a prediction by one of `THEORIES`. A theory that is asked for may take any time."""
    named = one_of("theory", theory, THEORIES) != "auto"
    chosen = Options(
        precision=_ENOUGH_PRECISION,
        least_runs=_ENOUGH_RUNS,
        unlimited=named,
        plain_theory=named,
        jobs=jobs,
        **options,
    )
    return Workspace(chosen, Executor(jobs, progress))


def estimators_for(theory: str, question: Question, among: Estimators = ESTIMATORS) -> Estimators:
    """The node level gives its own mean time or none. The edge level has others below threshold."""
    if theory == "auto":
        return among
    if question.deadline is None and theory == "node":
        return NodeTheory, PeriodicTheory
    return tuple(each for each in ALL_THEORIES if each is not NodeTheory)


def estimate_lifetime(
    question: Question,
    workspace: Workspace,
    estimators: Estimators,
    *,
    beside: bool = True,
    on_update: Callable[[Lifetime], None] = lambda _: None,
) -> Lifetime:
    """`on_update` is given the node level's estimate, if slower work follows it.

    With `beside`, a cheap edge level is solved even if it is only to be shown beside a measurement.
    """
    options, edge_theory = workspace.options, EdgeTheory(workspace)
    if options.plain_theory and EdgeTheory in estimators:
        require_edge_level(question.scenario)
    exact = MasterEquation(workspace)
    is_constant = not question.scenario.timeline
    if (
        is_constant
        and question.model.is_graph
        and MasterEquation in estimators
        and (exact.supports(question) or not exact.is_cheap(question))
    ):
        edge = [EDGE_LEVEL] if question.scenario.epidemic.is_sis else []
        start_compiling([*loops_of_runs(question.model), *edge], options.jobs)
    node, found, reasons = node_level(question, workspace), None, {}
    if options.plain_theory and EdgeTheory in estimators and node.routes:
        estimators = (EdgeTheory,)

    def update(estimate: Estimate) -> None:
        if estimate.method == NodeTheory.name and len(estimators) > 1 and not is_good(estimate):
            on_update(Lifetime.of(question, node, None, estimate))

    try:
        found = answer(question, workspace, estimators, update)
    except NoAnswerError as error:
        if estimators == (EdgeTheory,):
            raise
        reasons = {} if options.plain_theory else error.reasons
    wanted = beside and EdgeTheory in estimators and not edge_theory.supports(question)
    if wanted and edge_theory.work(question) <= options.allowed(_SIDE_WORK):
        with suppress(FadeoutError):
            edge_level(question, workspace)
    lifetime = Lifetime.of(question, node, workspace.known.get(edge_level), found)
    return replace(lifetime, notes=(*lifetime.notes, *map(str, left_out(reasons))))
