"""The one place that decides which estimator answers a question, and when it stops."""

from collections import deque
from collections.abc import Callable, Sequence

from numeric.estimators.doubts import Doubt, Kind
from numeric.estimators.estimate import Estimate
from numeric.estimators.estimator import RUN_WORK, Estimator, Workspace
from numeric.estimators.master_equation import MasterEquation, MasterEquationInTime
from numeric.estimators.question import Options, Question
from numeric.estimators.runs.cycle_splitting import CycleSplitting
from numeric.estimators.runs.direct import DirectRuns
from numeric.estimators.runs.ensemble import EnsembleToDeadline
from numeric.estimators.runs.splitting import Splitting
from numeric.estimators.runs.through_free import RunsThroughFreeSpells
from numeric.estimators.runs.tilted import TiltedRates
from numeric.estimators.theory.amplitude import AmplitudeDiffusion
from numeric.estimators.theory.branching import Branching
from numeric.estimators.theory.diffusion import Diffusion
from numeric.estimators.theory.edge_level import EdgeTheory
from numeric.estimators.theory.node_level import NodeTheory
from numeric.estimators.theory.periodic import PeriodicTheory
from numeric.estimators.theory.steady_rate import SteadyRate
from numeric.runtime.errors import ConvergenceError, FadeoutError
from numeric.simulation.jobs import OutOfWork

Estimators = Sequence[type[Estimator]]

# In the order in which they are tried.
ESTIMATORS: Estimators = (
    MasterEquation,
    MasterEquationInTime,
    NodeTheory,
    PeriodicTheory,
    SteadyRate,
    AmplitudeDiffusion,
    Diffusion,
    Branching,
    DirectRuns,
    EnsembleToDeadline,
    TiltedRates,
    Splitting,
    RunsThroughFreeSpells,
    CycleSplitting,
    EdgeTheory,
)

# An answer is good enough if the half-width of its range is within these. Beyond an error of 0.5,
# an interval of two errors is no longer to be trusted.
_GOOD_THEORY, _GOOD_MEASUREMENT = 0.5, 1.0
_TOO_COSTLY = "it would take more than about 30 seconds"
_ENDLESS = "the runs would take too long; --max-time gives a lower bound"


class NoAnswerError(ConvergenceError):
    """No estimator could answer. `reasons` gives each one's, by its name."""

    def __init__(self, reasons: dict[str, str]) -> None:
        super().__init__("; ".join(dict.fromkeys(reasons.values())))
        self.reasons = reasons


def answer(
    question: Question,
    workspace: Workspace,
    estimators: Estimators = ESTIMATORS,
    on_update: Callable[[Estimate], None] = lambda _: None,
) -> Estimate:
    """The first estimate that is good enough, or else the one with the narrowest range.

    An estimator that declines is passed over, and one that is not cheap waits for the others.
    If the number of runs is fixed, the first estimate stands.
    `on_update` is given each estimate on the way.
    """
    options, budget = workspace.options, workspace.budget
    budget.most_work = budget.work + options.allowed(RUN_WORK)
    estimators = [each for each in estimators if each.takes(question)]
    waiting = deque((each(workspace), False) for each in estimators)
    found: list[Estimate] = []
    failures: dict[str, str] = {}
    declined: dict[str, str] = {}
    while waiting and not (found and (is_good(found[-1]) or options.runs)):
        estimator, has_waited = waiting.popleft()
        try:
            if not has_waited and (reason := estimator.supports(question)):
                declined[estimator.name] = reason
            elif not has_waited and waiting and not estimator.is_cheap(question):
                waiting.append((estimator, True))
            elif len(estimators) > 1 and not _is_affordable(estimator, question):
                failures[estimator.name] = _ENDLESS if options.unlimited else _TOO_COSTLY
            else:
                found.append(_refined(estimator, question, on_update))
                if _is_beaten(found[-1], options):
                    break
        except (OutOfWork, FadeoutError) as error:
            if options.unlimited and not isinstance(error, ConvergenceError):
                raise
            failures[estimator.name] = str(error) or _TOO_COSTLY
            workspace.executor.resume()
    if not found:
        raise NoAnswerError(failures or declined)
    best = found[-1] if is_good(found[-1]) else _narrowest(found, failures)
    workspace.mean_time = best if question.is_mean_time else workspace.mean_time
    return best


def is_good(estimate: Estimate) -> bool:
    """Whether no other estimator need be tried."""
    if estimate.basis != "measured":
        return estimate.half_width <= _GOOD_THEORY
    return estimate.half_width <= _GOOD_MEASUREMENT and not estimate.tentative


def _is_beaten(estimate: Estimate, options: Options) -> bool:
    """Whether its range shows that it cannot be shorter than the time `options.to_beat`."""
    if options.to_beat is None or estimate.value is None or estimate.low is None:
        return False
    low, high = options.to_beat
    if estimate.basis != "measured":
        return estimate.low > high
    return is_good(estimate) and estimate.low >= low and estimate.value > high


def _is_affordable(estimator: Estimator, question: Question) -> bool:
    """An endless run is not, even without a limit."""
    work = estimator.work(question)
    return work <= estimator.options.allowed(estimator.most_work) and work < float("inf")


def _refined(
    estimator: Estimator, question: Question, on_update: Callable[[Estimate], None]
) -> Estimate:
    """The stopping loop. Work that runs out leaves the estimate so far."""
    estimate = None
    try:
        for estimate in estimator.refine(question):
            on_update(estimate)
            if estimator.workspace.executor.stopped:
                raise KeyboardInterrupt
            if _is_beaten(estimate, estimator.options):
                break
            precise = estimate.error is not None and estimate.error <= estimator.aim
            if precise and not (estimate.tentative or estimator.options.runs):
                break
    except OutOfWork:
        if estimate is None:
            raise
        estimator.workspace.executor.resume()
    assert estimate is not None
    return estimate


def _narrowest(found: list[Estimate], failures: dict[str, str]) -> Estimate:
    """Among ranges that lack an end, the lowest upper bound wins."""

    def rank(estimate: Estimate) -> tuple[bool, bool, float, float]:
        high = float("inf") if estimate.high is None else estimate.high
        unsure = estimate.basis == "measured" and (estimate.tentative or estimate.half_width > 1)
        return estimate.value is None, unsure, estimate.half_width, high

    best = min(reversed(found), key=rank)
    return best if best.basis == "measured" else best.doubted(*left_out(failures))


def left_out(reasons: dict[str, str]) -> list[Doubt]:
    """Notes on the estimators that gave no answer. Advice, which follows a semicolon, is cut."""
    return [
        Kind.LEFT_OUT(estimator=name, reason=why.split(";")[0]) for name, why in reasons.items()
    ]
