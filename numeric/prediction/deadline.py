"""The predicted chance of extinction by a given time."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from numeric.arrays import Floats
from numeric.estimators.chooser import Estimators, NoAnswerError, answer
from numeric.estimators.estimator import Workspace
from numeric.estimators.question import Question
from numeric.runtime.units import with_unit
from numeric.simulation.precision import NORMAL_95


@dataclass(frozen=True, eq=False, kw_only=True)
class ChanceBy:
    """ln of the chance of extinction by `deadline`, and its range from `low` to `high`.

    `error` is one standard error, or for a theory the size of one that would give that range. It is
    None if the range lacks an end. `log_chances` is the curve at `times`.
    """

    deadline: float
    start: str
    log_chance: float | None = None
    error: float | None = None
    low: float | None = None
    high: float | None = None
    method: str | None = None
    times: Floats = field(default_factory=lambda: np.zeros(0))
    log_chances: Floats = field(default_factory=lambda: np.zeros(0))
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def summary(self) -> dict[str, Any]:
        return {
            "by": self.deadline,
            "log_chance_by": self.log_chance,
            "log_chance_by_error": self.error,
            "log_chance_by_low": self.low,
            "log_chance_by_high": self.high,
            "chance_method": self.method,
            "chance_curve": {"time": self.times, "log_chance": self.log_chances},
        }


def chance_by(question: Question, workspace: Workspace, estimators: Estimators) -> ChanceBy:
    assert question.deadline
    deadline, start = question.deadline, question.scenario.start.name
    workspace.executor.progress("Finding the chance of extinction", None)
    try:
        found = answer(question, workspace, estimators)
    except NoAnswerError as error:
        time = with_unit(deadline, question.model.unit)
        warning = f"The chance by {time} is not known, as {error}; simulate --by measures it."
        return ChanceBy(deadline=deadline, start=start, warnings=(warning,))
    standard_error = None
    if found.value is not None and found.low is not None and found.high is not None:
        widest = max(found.high - found.value, found.value - found.low)
        standard_error = found.error or widest / NORMAL_95
    return ChanceBy(
        deadline=deadline,
        start=start,
        log_chance=found.value,
        error=standard_error,
        low=found.low,
        high=found.high,
        method=found.method,
        times=found.times,
        log_chances=found.log_chances,
        notes=found.notes,
        warnings=found.warnings,
    )
