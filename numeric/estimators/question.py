"""What is asked of a model, and how hard to try."""

import math
from dataclasses import dataclass, replace
from typing import Any

from numeric.model.deadline import check_deadline
from numeric.model.initial_state import initial_state, loaded_start
from numeric.model.model import Model, checked_model
from numeric.model.scenario import Scenario
from numeric.paths.routes import Route
from numeric.runtime.errors import InputError

MOST_RUNS = 50_000_000
_FINEST_PRECISION = 1e-6


@dataclass(frozen=True, eq=False)
class Question:
    """ln of a scenario's mean time to extinction; or, with a `deadline`, of the chance by then.

    With `share_free`, it is ln of the long-run share of time in which no one is infected.

    `start` and `infected` are as the user gave them, so that they also apply to the model in whole
    numbers.
    """

    scenario: Scenario
    start: Any
    infected: Any
    deadline: float | None = None
    share_free: bool = False

    @classmethod
    def of(cls, model: Model, start: Any = None, infected: Any = (), by: Any = None) -> "Question":
        model, start = checked_model(model), loaded_start(start)
        deadline = check_deadline(by, model.unit)
        scenario = Scenario.of(model, initial_state(model, start, infected))
        return cls(scenario, start, infected, deadline)

    @property
    def model(self) -> Model:
        return self.scenario.model

    @property
    def is_mean_time(self) -> bool:
        return self.deadline is None and not self.share_free

    @property
    def of_share_free(self) -> "Question | None":
        """That question, if cases keep arriving."""
        imports = self.scenario.timeline and self.scenario.timeline.keeps_importing
        return replace(self, deadline=None, share_free=True) if imports else None

    def on(self, model: Model) -> Scenario:
        """The same start on another form of the model."""
        if model is self.model:
            return self.scenario
        return Scenario.of(model, initial_state(model, self.start, self.infected))


@dataclass(frozen=True, kw_only=True)
class Options:
    """`precision` is the standard error to reach; by default each estimator's own.

    With `runs`, that many runs or repeats are made whatever the error. `max_time` cuts direct runs
    off. `plots` records what the plots of a simulation show. `effort` scales what each estimator
    may spend, unless that is `unlimited`. With `plain_theory`, a theory is given uncorrected, and
    a path that is not found is an error. `near` is a first guess of the path. `to_beat` is the
    range of another time: an estimate that cannot be shorter than that is not improved.
    """

    precision: float | None = None
    runs: int | None = None
    least_runs: int = 100  # fewer skewed times give a poor error
    max_time: float | None = None
    seed: int = 0
    plots: bool = False
    effort: float = 1.0
    unlimited: bool = False
    plain_theory: bool = False
    near: Route | None = None
    to_beat: tuple[float, float] | None = None
    jobs: int | None = None

    def __post_init__(self) -> None:
        for name, value in {"precision": self.precision, "max-time": self.max_time}.items():
            if value is not None and not 0 < value < math.inf:
                raise InputError(f"--{name} must be finite and positive, not {value:g}")
        if self.precision and self.precision < _FINEST_PRECISION:
            raise InputError(
                f"--precision must be at least {_FINEST_PRECISION:g}, not {self.precision:g}: "
                "the number of runs grows as its inverse square"
            )
        if self.runs is not None and not 1 <= self.runs <= MOST_RUNS:
            raise InputError(f"--runs must be from 1 to {MOST_RUNS:,}, not {self.runs:,}")
        if not 0 <= self.effort < math.inf:
            raise InputError(f"effort must be finite and not negative, but it is {self.effort:g}")

    def allowed(self, work: float) -> float:
        """The limit that stands for one of `work` at the usual effort."""
        return math.inf if self.unlimited or work == math.inf else self.effort * work
