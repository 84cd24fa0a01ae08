"""The mean time, the chance by a deadline and the share that is free, for a model with a timeline.

The law is followed through the timeline's steps, and then through its cycles. Where rates vary
within a step, the steps are halved until the result no longer changes.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from numeric.arrays import Floats
from numeric.exact.chance import ChanceCurve
from numeric.exact.equation import GOOD_ERROR, LARGEST_ERROR
from numeric.exact.in_time import cycles
from numeric.exact.in_time.chain import VaryingChain, varying_chain
from numeric.exact.in_time.cycles import Stretch
from numeric.exact.methods import too_large
from numeric.exact.states import state_space
from numeric.model.equilibria import memory_time, shares_with_imports, weak_action
from numeric.model.scenario import Scenario
from numeric.model.timeline import phases
from numeric.model.timeline.steps import count_of_steps, steps_of
from numeric.runtime.errors import ConvergenceError, InputError
from numeric.runtime.progress import Progress
from numeric.runtime.units import with_unit

Value = TypeVar("Value")

_MOST_WORK = 3e10  # about five minutes
_MOST_JUMPS = 4e7
_MOST_SITES = 10_000  # twins are looked for among no more
_CURVE_POINTS = 48
_TERMS_OF_STEP = 25  # in the sum of one step, besides one for each event
_SETTLING = 40  # memory times until a law repeats to rounding
_GAIN_OF_HALVING = 8  # the error falls by 16 in the limit
_MARGIN = 15  # in ln of a lifetime, for its prefactor and for slow states
_LEAST_CHANCE = 1e-280


@dataclass(frozen=True, eq=False)
class FadeOut:
    log_time: float
    curve: ChanceCurve | None
    phases: Floats | None


class TimelineEquation:
    """Of a scenario in whole numbers. No step is refined once the error is below `good_error`."""

    def __init__(
        self,
        scenario: Scenario,
        progress: Progress,
        most_work: float = _MOST_WORK,
        good_error: float = GOOD_ERROR,
    ) -> None:
        assert scenario.timeline
        self.scenario, self.timeline, self.progress = scenario, scenario.timeline, progress
        self.most_work, self.good_error = min(most_work, _MOST_WORK), good_error
        self.space = state_space(scenario, lump_twins=len(scenario.sites) <= _MOST_SITES)

    @cached_property
    def work(self) -> float:
        """A rough guess, before any state is listed; infinite if they are too many."""
        timeline, space, epidemic = self.timeline, self.space, self.timeline.epidemic
        if space.log10_states > math.log10(_MOST_JUMPS):
            return math.inf
        occupied = (space.sizes / (space.sizes + space.compartments - 1)).sum()
        partners = max(1, len(space.sizes) / 4) if timeline.spells else 1
        jumps = 10**space.log10_states * len(epidemic.rates) * occupied * partners
        hazards = epidemic.hazards(
            epidemic.forces(np.ones((space.compartments, len(epidemic.sizes))))
        )
        by_profile = np.bincount(timeline.profile_of.ravel(), (hazards * epidemic.sizes).ravel())
        events = timeline.bounds[1][:, : len(by_profile)] @ by_profile / 2 * timeline.lengths
        terms = events + _TERMS_OF_STEP * count_of_steps(timeline) / len(events)
        long_run = timeline.long_run
        repeats = 3 + _SETTLING * memory_time(long_run, long_run.disease_free) / timeline.period
        first, later = np.split(terms, [timeline.repeats_from])
        passes = (first.sum() + 2 * repeats * later.sum()) * (1 + 2 * timeline.varies.any())
        return float(0.2 * jumps * passes) if jumps <= _MOST_JUMPS else math.inf

    def require_affordable(self) -> None:
        if self.most_work < self.work < math.inf and self.space.log10_states < 3:
            raise InputError(
                f"the timeline first repeats at the time {self.timeline.end:.3g}, which is too "
                "far for the master equation; let its rates settle sooner, or use fadeout simulate"
            )
        if self.work > self.most_work:
            raise too_large(self.scenario)

    @cached_property
    def absorbing(self) -> VaryingChain:
        self.progress("Listing the states", None)
        return varying_chain(self.space, self.timeline, absorbing=True)

    def first_fade_out(self, deadline: float | None) -> tuple[FadeOut, float]:
        """The law of the first fade-out, and the error in ln of its mean time."""

        def logs(found: FadeOut) -> list[float]:
            return [found.log_time, found.curve.log_chances[-1] if found.curve else 0]

        found, errors = self._refined(lambda count: self._fade_out(count, deadline), logs)
        curve = found.curve and replace(found.curve, error=float(errors[1]))
        return replace(found, curve=curve), float(errors[0])

    def log_share_free(self) -> tuple[float, float]:
        """ln of the long-run share of time in which no one is infected, and its error."""
        chain = varying_chain(self.space, self.timeline, absorbing=False)
        free = 1.0 * (self.space.infected_totals()[chain.states] == 0)

        def solve(refinement: int) -> float:
            before, cycle, _ = self._stretches(chain, free, refinement, np.zeros(0))
            before.run(laws := self._start(chain))
            time = cycles.long_run_time(cycle, laws[0], self.most_work)
            if time < _LEAST_CHANCE:
                raise ConvergenceError(f"the share is below {_LEAST_CHANCE:g}")
            return min(math.log(time / self.timeline.period), 0)

        found, errors = self._refined(solve, lambda value: [value])
        return found, float(errors[0])

    def _refined(
        self, solve: Callable[[int], Value], logs: Callable[[Value], list[float]]
    ) -> tuple[Value, Floats]:
        found, refinement, floor = solve(1), 1, self.good_error / 10
        errors = np.full(len(logs(found)), np.inf if self.timeline.varies.any() else floor)
        while errors.max() > self.good_error and (
            refinement == 1 or (refinement < 64 and refinement * self.work < self.most_work)
        ):
            refinement *= 2
            coarse, found = found, solve(refinement)
            errors = np.abs(np.subtract(logs(found), logs(coarse))) / _GAIN_OF_HALVING + floor
        if not errors.max() <= LARGEST_ERROR:
            raise ConvergenceError("the rates change too fast for a master equation of this size")
        return found, errors

    @cached_property
    def _log_negligible(self) -> float:
        """ln of a chance of survival that adds nothing, even if the survivors last for very long.

        Their ln T is an action and a prefactor. The action is less than twice that of a straight
        path, or of clearing each member on its own; half as much again allows for the seasons.
        """
        timeline, epidemic = self.timeline, self.timeline.long_run_with_imports
        healthy = shares_with_imports(epidemic)[~epidemic.infected].sum(axis=0).clip(1e-300)
        action = 2 * max(weak_action(timeline.long_run), -np.log(healthy) @ epidemic.sizes)
        return max(math.log(self.good_error) - _MARGIN - 1.5 * action, math.log(_LEAST_CHANCE))

    def _start(self, chain: VaryingChain) -> Floats:
        logs = self.space.log_weights(self.scenario.start)[chain.states]
        logs[self.space.infected_totals()[chain.states] == 0] = -np.inf
        weights = np.exp(logs - logs.max())
        return weights[None] / weights.sum()

    def _stretches(
        self, chain: VaryingChain, counted: Floats, refinement: int, marks: Floats
    ) -> tuple[Stretch, Stretch, Floats]:
        """Before the onset and after it. A slot ends at each mark, and each pulse has its own.

        The third value is a time within each slot.
        """
        timeline = self.timeline
        steps = steps_of(timeline, refinement, marks)
        is_pulse, repeats = timeline.is_pulse[steps.cells], steps.cells >= timeline.repeats_from
        kinds = np.column_stack([np.sort(marks).searchsorted(steps.middles), is_pulse, repeats])
        begins = np.append(True, np.diff(kinds, axis=0).any(axis=1))
        slots = begins.cumsum() - 1
        before, cycle = (
            Stretch(
                chain,
                steps,
                chosen,
                slots,
                int(begins.sum()),
                counted,
                self.progress,
                self.good_error / 30,
            )
            for chosen in (~repeats, repeats)
        )
        return before, cycle, steps.middles[begins]

    def _fade_out(self, refinement: int, deadline: float | None) -> FadeOut:
        timeline, chain = self.timeline, self.absorbing
        times: Floats = np.zeros(0)
        if deadline:
            pulses = timeline.starts[timeline.is_pulse & (timeline.starts <= deadline)]
            pulses = pulses[:_CURVE_POINTS][pulses[:_CURVE_POINTS] > 0]
            times = deadline * np.linspace(0, 1, _CURVE_POINTS + 1)[1:]
            times = np.unique(np.concatenate([times, pulses, pulses * (1 - 1e-6)]))
        within, periods = timeline.wrapped(times)
        edges = timeline.onset + (phases.phase_edges(timeline) - timeline.onset) % timeline.period
        marks = np.append(within, edges if timeline.periodic else [])
        alive = 1.0 * (np.arange(len(chain.states)) > 0)
        before, cycle, slot_times = self._stretches(chain, alive, refinement, marks)
        (early,), (time,) = before.run(laws := self._start(chain))
        died: Floats = np.zeros(len(early))
        lasting, found = float(laws.sum()), None
        if lasting:
            found = cycles.until_extinct(
                cycle, laws[0] / lasting, self.most_work, self._log_negligible
            )
            died, later = found.totals()
            time += lasting * later
        if not time:
            raise InputError("the pulse at time 0 is certain to end the infection at once")
        curve = None
        if deadline:
            reached = slot_times <= within[:, None] + timeline.rounding
            chances = np.where(periods > 0, early.sum(), reached @ early)
            if found:
                whole, following = found.after(periods)
                chances += lasting * (whole + (following * reached).sum(axis=1))
            if chances[-1] < _LEAST_CHANCE:
                when = with_unit(deadline, self.scenario.model.unit)
                raise ConvergenceError(f"the chance by {when} is below {_LEAST_CHANCE:g}")
            known = chances >= _LEAST_CHANCE
            curve = ChanceCurve(times[known], np.log(chances[known]).clip(None, 0), math.inf)
        shares = phases.as_shares(timeline, phases.phase_counts(timeline, slot_times, died))
        return FadeOut(math.log(time), curve, shares)
