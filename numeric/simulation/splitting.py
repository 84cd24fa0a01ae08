"""Times too long to wait for: forward-flux splitting, with errors from independent repeats."""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.runtime.errors import ConvergenceError
from numeric.runtime.executor import Executor, time_left
from numeric.simulation.basin import Basin
from numeric.simulation.estimate import Estimate, runs_needed
from numeric.simulation.ladder import MOST_STARTS, Descent, Ladder, place_levels
from numeric.simulation.setting import Setting

_FIRST_REPEATS = 8
_LEAST_REPEATS = 24
_LEAST_TAKE_OFFS = 30
_POOL_PER_LEVEL = 6
# Repeats that scatter more than this in ln T have a mean that a few rare ones decide.
_MOST_SCATTER = 0.9
_MOST_GROWTHS = 2


def run_splitting(
    setting: Setting,
    basin: Basin,
    executor: Executor,
    *,
    precision: float,
    runs: int | None,
    on_estimate: Callable[[Estimate], None],
) -> Estimate:
    """Make `runs` repeats, or as many as `precision` needs."""
    ladder = executor.one(
        lambda: place_levels(setting, basin, executor.stop),
        "Placing the levels (the first run compiles)",
    )
    levels = len(ladder.marks) - 1
    size, growths = ladder.pool_size(100 + _POOL_PER_LEVEL * levels), 0

    def status(finished: int) -> tuple[str, float | None]:
        done = len(descents) + finished
        words = f"Splitting on {levels} levels: {done} of {goal:,} repeats"
        return words + time_left(started, done / goal), done / goal

    descents: list[Descent] = []
    goal, started = runs or _LEAST_REPEATS, time.monotonic()
    estimate = Estimate(method="splitting")
    while len(descents) < goal:
        numbers = range(len(descents), min(goal, max(_FIRST_REPEATS, 3 * len(descents))))
        repeats = [(size, growths, number) for number in numbers]
        for descent in executor.spread(_repeat, ladder, repeats, status):
            if descent is None:
                break
            descents.append(descent)
        if descents:
            estimate = _estimate(ladder, descents)
        if executor.stopped:
            return replace(estimate, partial=True)
        on_estimate(estimate)
        scatter, larger = _scatter(descents), size
        if scatter > _MOST_SCATTER and growths < _MOST_GROWTHS:
            larger = ladder.pool_size(size * min(10, (scatter / 0.55) ** 2))
        if larger > size:
            size, growths, descents, started = larger, growths + 1, [], time.monotonic()
        elif not runs:
            goal = max(
                _LEAST_REPEATS, runs_needed(len(descents), estimate.log_time_error, precision)
            )
    if estimate.log_time is None:
        raise ConvergenceError(
            "no run from this start took off, yet one that does would last very long; "
            "the mean is too unsure to give"
        )
    return estimate


def _repeat(ladder: Ladder, repeat: tuple[int, int, int], stop: Ints) -> Descent | None:
    size, growths, number = repeat
    return ladder.descent(size, stop, 3, growths, number)


def _scatter(descents: list[Descent]) -> float:
    return float(np.std([descent.log_chances[-1] for descent in descents]))


def _estimate(ladder: Ladder, descents: list[Descent]) -> Estimate:
    """Each part of the time is averaged on its own, since only the parts are unbiased."""
    count = len(descents)
    log_chances = np.array([descent.log_chances for descent in descents])
    shift = log_chances[:, -1].max()
    parts = np.array([(each.lead, each.survival, each.cycle, 0) for each in descents])
    parts[:, 3] = np.exp(log_chances[:, -1] - shift)
    lead, survival, cycle, chance = parts.mean(axis=0)
    events = ladder.basin.events + sum(descent.events for descent in descents)
    if not survival:
        return Estimate(method="splitting", runs=count, events=events)

    def log_time(means: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            lead, survival, cycle, chance = np.log(np.maximum(means, 0)).T
        return np.logaddexp(lead, survival + cycle - chance - shift)

    error, warnings = None, []
    if count > 1:
        jackknife = log_time((parts.sum(axis=0) - parts) / (count - 1))
        # Student's widening, so that two errors cover as they would with many repeats.
        error = float(jackknife.std() * np.sqrt(count - 1) * (1 + 1.3 / (count - 1)))
    if count < _FIRST_REPEATS:
        warnings.append(f"With fewer than {_FIRST_REPEATS} repeats, the error is itself uncertain.")
    if survival < 0.01 and survival * count * MOST_STARTS < _LEAST_TAKE_OFFS:
        warnings.append("Few runs from this start took off, so the error is itself uncertain.")
    if _scatter(descents) > 1.5 * _MOST_SCATTER:
        warnings.append(
            f"The repeats scatter by {_scatter(descents):.1f} in ln T. The time may be too high "
            "by more than its error."
        )
    waits = np.log(np.geomspace(1e-3, 8, 200))
    reached = np.logaddexp.reduce(log_chances, axis=0) - np.log(count)
    views = np.mean([descent.views[:, 2] for descent in descents], axis=0)
    return Estimate(
        method="splitting",
        log_time=float(log_time(parts.mean(axis=0))),
        log_time_error=error,
        runs=count,
        events=events,
        levels=log_chances.shape[1],
        log_times=np.logaddexp(np.log(lead), np.log(cycle / chance) - shift + waits),
        survival=min(survival, 1) * np.exp(-np.exp(waits)),
        prehistory=np.concatenate([descent.prehistory for descent in descents[:400]]),
        histogram=ladder.basin.histogram,
        reach=np.column_stack([views, reached]),
        notes=("Quantiles and the survival curve take the wait after settling as exponential.",),
        warnings=tuple(warnings),
    )
