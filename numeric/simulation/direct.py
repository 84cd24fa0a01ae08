"""The mean extinction time from direct runs, which wait for the infection to die out."""

import math
from collections.abc import Iterator

import numpy as np

from numeric.model.epidemic import THRESHOLD
from numeric.simulation.estimate import Estimate, runs_needed, student_factor
from numeric.simulation.jobs import DIRECT, Budget
from numeric.simulation.pilot import Pilot
from numeric.simulation.runs import SETTLING, Runs, more_runs
from numeric.simulation.setting import Setting
from numeric.simulation.survival import censored_log_mean, hazard_falls, survival_curve

MOST_RUNS = 50_000_000
LEAST_RUNS = 100  # fewer skewed times give a poor error
_FIRST_RUNS = 16
_LEAST_SEEDED_RUNS = 2000  # from a few nodes, rare runs that take off can hold most of the mean
_TAKE_OFFS = 50  # so many of them are waited for, if that is affordable
_LONG_RUNS = 20
_AFFORDABLE_ENTRIES = 2e9  # runs times sites


def run_directly(
    setting: Setting,
    budget: Budget,
    *,
    precision: float,
    runs: int | None = None,
    max_time: float | None = None,
    pilot: Pilot | None = None,
    least: int = LEAST_RUNS,
    plots: bool = False,
) -> Iterator[Estimate]:
    """Yield the estimate after each round, until there are `runs` runs or `precision` is reached.

    Where few runs reach the endemic state, they can still hold most of the mean. The `pilot` says
    how long they last, and enough runs are made to see them or to rule them out.
    """
    affordable = int(min(MOST_RUNS / 5, _AFFORDABLE_ENTRIES / len(setting.sites)))
    if not setting.start.widespread:
        take_offs = min(_TAKE_OFFS / max(setting.take_off, 1e-30), affordable)
        least = max(_LEAST_SEEDED_RUNS, int(take_offs))
    made, work_before, until = Runs(), budget.work, max_time or math.inf
    goal = runs or max(least, min(int(precision**-2), MOST_RUNS))
    while True:
        total = min(goal, max(_FIRST_RUNS, 4 * len(made.times)))
        made = more_runs(
            setting, made, total, budget, purpose=DIRECT, until=until, plots=plots, goal=goal
        )
        if budget.executor.stopped:
            yield _estimate(setting, made, budget, partial=True)
            return
        estimate = _estimate(setting, made, budget)
        to_see_long = _runs_to_see_long_ones(made, pilot, precision)
        if not runs and estimate.censored < total:
            goal = max(least, runs_needed(total, estimate.log_time_error, precision))
            goal = max(goal, int(min(to_see_long, affordable)))
        elif not runs:
            goal = min(goal, 2 * _FIRST_RUNS)  # all were cut off, and more would add little
        can_pay = total * (1 + 0.8 * budget.left / (budget.work - work_before))
        last = total >= min(goal, MOST_RUNS) or can_pay < 1.2 * total
        warnings = []
        if to_see_long > total and setting.take_off * total >= _TAKE_OFFS / 5:
            warnings.append(
                "Too few runs reached the endemic state, and those last far longer. The true mean "
                "may be far above this one, whatever its error."
            )
        if total == MOST_RUNS and total < goal:
            warnings.append(f"The precision was not reached in {total:,} runs.")
        yield estimate.with_warnings(*warnings)
        if last:
            return
        goal = int(min(goal, MOST_RUNS, can_pay))


def _runs_to_see_long_ones(made: Runs, pilot: Pilot | None, precision: float) -> float:
    """If n runs show none that settles, under 3 / n do, which adds under 3 lifetime / n."""
    if pilot is None or not pilot.metastable:
        return 0
    lifetime = pilot.lifetime if pilot.deaths else max(pilot.exposure, pilot.least_lifetime)
    long = np.count_nonzero(made.times > min(lifetime, pilot.exposure) / 2)
    if long >= min(_LONG_RUNS, len(made.times) / 4):
        return 0
    to_rule_out = 3 * lifetime / (made.times.mean() * max(precision, 0.05))
    return min(to_rule_out, 1.2 * _LONG_RUNS * len(made.times) / long if long else math.inf)


def _estimate(setting: Setting, made: Runs, budget: Budget, *, partial: bool = False) -> Estimate:
    times, ended, take_off = made.times, made.ended, setting.take_off
    if not times.any():
        return Estimate(method="direct", partial=partial)
    # Before this time the rate of extinction cannot be steady. During an outbreak it never is.
    settled = 0.0 if setting.epidemic.r0 <= THRESHOLD else math.inf
    settled = SETTLING * setting.relaxation if setting.endemic else settled
    log_time, error = censored_log_mean(times, ended)
    censored, warnings, bound = int((~ended).sum()), [], None
    if censored and not partial:
        unsteady = times.max() < settled and censored > len(times) / 1000
        if unsteady or hazard_falls(times, ended):
            log_time = error = None
    if take_off * len(times) < _TAKE_OFFS / 5 and take_off < 0.5:
        warnings.append(
            f"Only about {take_off:.1g} of runs take off, and those last far longer. Too few were "
            "seen, so the true mean may be far above this one, whatever its error."
        )
    if log_time is None:
        # The mean is at least t P(T > t), and all n runs outlast t with the chance P^n.
        bound = float(np.log(times.mean() * 0.05 ** (1 / censored)))
        warnings.append("Runs were cut off too soon to tell the mean, so there is only a bound.")
    elif censored and not partial:
        warnings.append(
            f"{censored:,} of {len(times):,} runs were cut off. The mean assumes that the rate of "
            "extinction stays as it was in the second half of the time allowed."
        )
    if ended.sum() < 30 and log_time is not None:
        warnings.append("With fewer than 30 extinctions, the error is itself uncertain.")
    deaths, survival = survival_curve(times, ended)
    return Estimate(
        method="direct",
        log_time=log_time,
        log_time_error=error and error * student_factor(len(times)),
        log_time_lower_bound=bound,
        runs=len(times),
        censored=censored,
        events=budget.events,
        partial=partial,
        log_times=np.log(deaths),
        survival=survival,
        prehistory=made.prehistory,
        histogram=made.histogram,
        warnings=tuple(warnings),
    )
