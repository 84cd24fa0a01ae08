"""The exact extinction time, quasi-stationary distribution and chance of extinction by a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from numeric.arrays import Floats, Ints
from numeric.exact.equation import (
    GOOD_ERROR,
    MasterEquation,
    QuasiStationary,
    prepare,
    solve,
    whole_scenario,
)
from numeric.exact.methods import Method
from numeric.exact.states import StateSpace
from numeric.model.deadline import check_deadline
from numeric.model.epidemic import Epidemic
from numeric.model.model import Model, checked_model
from numeric.model.scenario import Scenario
from numeric.model.timeline.phases import phase_summary
from numeric.runtime.display import Displayable
from numeric.runtime.errors import ConvergenceError
from numeric.runtime.progress import Progress, silent

if TYPE_CHECKING:
    from numeric.exact.chance import ChanceCurve

_ROWS_AT_ONCE = 2**16


@dataclass(frozen=True, eq=False, kw_only=True)
class ExactSolution(Displayable):
    """What `solve_exactly` returns. Each `log_` is a natural logarithm.

    Row s of `counts` is a state in which someone is infected, and exp(`log_chances[s]`) is its
    quasi-stationary chance. The columns run over `classes` (the model's own, or nodes, with twins
    joined), and within each over every compartment but the susceptible one.

    A model with a timeline is given no such distribution. With a cycle, `phases` is the chance to
    die out in each equal part of it. With imports, `log_share_free` is the long-run share of time
    in which no one is infected.
    """

    command = "exact"

    model: Model
    start: str
    method: str
    log_time: float
    log_time_error: float
    classes: Sequence[str]
    space: StateSpace
    state_numbers: Ints | range
    log_chances: Floats | None
    log_time_quasi_stationary: float | None
    by: float | None = None
    chance_curve: "ChanceCurve | None" = None
    phases: Floats | None = None
    log_share_free: float | None = None
    log_share_free_error: float | None = None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def states(self) -> int:
        """Their number, in which all those with no one infected count as one."""
        return len(self.state_numbers) + 1

    @cached_property
    def counts(self) -> Ints:
        return np.vstack(list(self.counts_in_pieces()))

    def counts_in_pieces(self) -> Iterator[Ints]:
        # The space leaves out the states that cannot occur.
        occurs = np.isin(self.model.dynamics.states[1:], self.space.epidemic.dynamics.states)
        columns = np.tile(occurs, len(self.classes))
        for first in range(0, len(self.state_numbers), _ROWS_AT_ONCE):
            numbers = np.asarray(self.state_numbers[first : first + _ROWS_AT_ONCE])
            piece = np.zeros((len(numbers), len(columns)), int)
            piece[:, columns] = self.space.counts(numbers)
            yield piece

    @property
    def log_chance_by(self) -> float | None:
        return float(self.chance_curve.log_chances[-1]) if self.chance_curve else None

    @property
    def log_chance_by_error(self) -> float | None:
        return self.chance_curve.error if self.chance_curve else None

    def log_chance_of_total(self) -> Floats:
        """ln of the quasi-stationary chance that 1, 2, ... are infected."""
        return self._log_chance_of_total

    @cached_property
    def _log_chance_of_total(self) -> Floats:
        if self.log_chances is None:
            return np.zeros(0)
        numbers, totals = self.state_numbers, self.space.infected_totals()
        totals = totals[1:] if isinstance(numbers, range) else totals[numbers]
        largest = np.full(int(totals[-1]) + 1, np.finfo(float).min)
        np.maximum.at(largest, totals, self.log_chances)
        with np.errstate(divide="ignore"):
            sums = np.bincount(totals, np.exp(self.log_chances - largest[totals]))
            return (largest + np.log(sums))[1:]

    @property
    def prevalence(self) -> float | None:
        chances = np.exp(self.log_chance_of_total())
        mean = chances @ np.arange(1, len(chances) + 1) / self.model.nodes
        return float(mean) if len(chances) else None

    def summary(self) -> dict[str, Any]:
        logs, curve = self.log_chance_of_total(), self.chance_curve
        law = {"infected": np.arange(1, len(logs) + 1), "probability": np.exp(logs)}
        by_deadline = curve and {
            "by": self.by,
            "log_chance_by": self.log_chance_by,
            "log_chance_by_error": self.log_chance_by_error,
            "chance_curve": {"time": curve.times, "log_chance": curve.log_chances},
        }
        share = {key: getattr(self, key) for key in ("log_share_free", "log_share_free_error")}
        return {
            **self.model.summary(),
            "start": self.start,
            "states": self.states,
            "method": self.method,
            "log_time": self.log_time,
            "log_time_error": self.log_time_error,
            **(by_deadline or {}),
            **({} if self.log_share_free is None else share),
            **phase_summary(self.model.timeline, self.phases),
            "log_time_quasi_stationary": self.log_time_quasi_stationary,
            "prevalence": self.prevalence,
            "quasi_stationary": {**law, "log_probability": logs} if len(logs) else None,
        }


def solve_exactly(
    model: Model,
    *,
    start: Any = None,
    infected: Any = (),
    by: float | str | None = None,
    progress: Progress = silent,
) -> ExactSolution:
    """Solve the master equation of a small model, with any dynamics.

    Parameters
    ----------
    model : Model
        From `build_model`. A graph may have 24 nodes with SIS, and 13 with three compartments.
    start : str, dict or path, optional
        The state at time 0, as for `simulate`. By default everyone is infected.
    infected : label or labels, optional
        Or these nodes are. A class's label may be repeated, for more of its members.
    by : float or str, optional
        A time, in the unit of the rates or like "10y". The chance of extinction by then is added.
    progress : callable, optional
        Is told each stage, and the share done if that is known.

    Returns
    -------
    ExactSolution
        With `log_time`, ln of the mean time to extinction, and `log_time_error`; the
        quasi-stationary distribution; and for `by`, `log_chance_by` and `chance_curve`.

    Examples
    --------
    >>> from numeric import build_model
    >>> solution = solve_exactly(build_model("mixed:n=50", r0=2), by=1000)
    >>> round(solution.log_time, 5), round(solution.log_chance_by, 5)
    (9.41109, -2.54931)
    """
    by = check_deadline(by, checked_model(model).unit)
    if model.timeline:
        return _in_time(whole_scenario(model, start, infected), by, progress)
    scenario, methods = prepare(model, start, infected)
    model, origin = scenario.model, scenario.start
    equation, settled = solve(methods, origin, progress), None
    elimination = next((each for each in methods if each.name == "elimination"), None)
    notes, warnings = [*model.notes, *origin.notes], list(model.warnings)
    if burns_out(equation.chain.space.epidemic):
        notes.append("Immunity is for good, so there is no quasi-stationary distribution.")
    else:
        try:
            equation, settled = _with_quasi_stationary(equation, elimination)
        except ConvergenceError as error:
            warnings.append(
                f"The time stands, but no quasi-stationary distribution is given: {error}."
            )
    curve = None
    if by is not None:
        from numeric.exact.chance import chance_curve

        curve = chance_curve(equation, settled, by, elimination)
    chain = equation.chain
    return _solution(
        scenario,
        chain.space,
        notes,
        warnings,
        method=equation.method.name,
        log_time=equation.log_time,
        log_time_error=equation.log_time_error,
        state_numbers=range(1, chain.size) if isinstance(chain.states, slice) else chain.states[1:],
        log_chances=settled.log_law[1:] if settled else None,
        log_time_quasi_stationary=settled.log_time if settled else None,
        by=by,
        chance_curve=curve,
    )


def _in_time(scenario: Scenario, by: float | None, progress: Progress) -> ExactSolution:
    from numeric.exact.in_time.equation import TimelineEquation

    equation, warnings = TimelineEquation(scenario, progress), []
    share = share_error = None
    equation.require_affordable()
    found, error = equation.first_fade_out(by)
    if equation.timeline.keeps_importing:
        try:
            share, share_error = equation.log_share_free()
        except ConvergenceError as failure:
            warnings.append(f"The time stands, but the share that is free is not known: {failure}.")
    return _solution(
        scenario,
        equation.space,
        [*scenario.model.notes, *scenario.start.notes],
        [*scenario.model.warnings, *warnings],
        method="uniformisation",
        log_time=found.log_time,
        log_time_error=error,
        state_numbers=equation.absorbing.states[1:],
        log_chances=None,
        log_time_quasi_stationary=None,
        by=by,
        chance_curve=found.curve,
        phases=found.phases,
        log_share_free=share,
        log_share_free_error=share_error,
    )


def _solution(
    scenario: Scenario, space: StateSpace, notes: list[str], warnings: list[str], **found: Any
) -> ExactSolution:
    curve, labels = found["chance_curve"], scenario.model.structure.labels
    for name, error in {
        "mean time": found["log_time_error"],
        "chance": curve and curve.error,
    }.items():
        if error and error > 10 * GOOD_ERROR:
            warnings.append(f"The {name} is certain only to a share of {error:.1g}.")
    if len(space.sizes) < len(space.sites):
        left = len(space.sizes)
        notes.append(f"Nodes with the same neighbours were lumped, exactly: {left} remain.")
    twins = zip(space.sites[space.representatives], np.bincount(space.class_of) - 1, strict=True)
    return ExactSolution(
        model=scenario.model,
        start=scenario.start.name,
        classes=[labels[site] + f" and {more} alike" * int(more > 0) for site, more in twins],
        space=space,
        notes=tuple(notes),
        warnings=tuple(warnings),
        **found,
    )


def _with_quasi_stationary(
    equation: MasterEquation, elimination: Method | None
) -> tuple[MasterEquation, QuasiStationary]:
    """The equation is solved again by elimination, if iteration cannot find the distribution."""
    try:
        return equation, equation.quasi_stationary()
    except ConvergenceError:
        if elimination in (None, equation.method):
            raise
    assert elimination is not None
    equation = MasterEquation(elimination, equation.start, equation.progress)
    return equation, equation.quasi_stationary()


def burns_out(epidemic: Epidemic) -> bool:
    """Whether no one who has recovered can be infected again."""
    possible = epidemic.moves(np.ones((len(epidemic.infectious), 1))).max(axis=2) > 0
    cycle_of = connected_components(possible, connection="strong")[1]
    return not np.isin(cycle_of[epidemic.infected], cycle_of[~epidemic.infected]).any()
