"""Wait for each run to die out."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from numeric.arrays import Bools, Floats, Ints
from numeric.runtime.compiling import lean
from numeric.runtime.executor import Executor, time_left
from numeric.runtime.random_numbers import seed_stream, stream_key
from numeric.simulation.estimate import Estimate, runs_needed
from numeric.simulation.gillespie import EXTINCT, NEVER, advance
from numeric.simulation.process import EVENTS, SCORE, Process, State, new_state
from numeric.simulation.setting import Lens, Origin, Setting
from numeric.simulation.watching import LOOKS_PER_RELAXATION, Sights, begin, new_sights, watch

MOST_RUNS = 50_000_000
_FIRST_RUNS = 32
_LEAST_RUNS = 100  # fewer skewed times give a poor error
_LEAST_SEEDED_RUNS = 2000  # from a few nodes, rare runs that take off can hold most of the mean
_TAKE_OFFS = 50  # so many of them are waited for, if that is affordable
_SEEDED_WORK = 2e9  # runs times sites
_SETTLING = 8  # relaxation times
_WATCHED_RUNS = 400
_WATCHED_WORK = 2e7  # runs times sites
_TASKS = 64
_CURVE_POINTS = 2000


@dataclass(frozen=True, eq=False)
class _Batch:
    times: Floats
    ended: Bools
    events: int
    sights: Sights


@lean
def _run(
    process: Process,
    state: State,
    origin: Origin,
    key: Ints,
    first: int,
    until: float,
    watching: tuple[Lens, float, Sights],
    times: Floats,
    ended: Bools,
) -> int:
    """Fill `times` and `ended` for the runs from `first` on, and count those begun."""
    lens, step, sights = watching
    for run in range(len(times)):
        seed_stream(state.words, key, first + run)
        begin(process, state, origin)
        if run < len(sights.recent):
            watch(process, state, lens, step, until, sights, run)
        advance(process, state, EXTINCT, NEVER, until)
        times[run] = min(state.time[0], until)
        ended[run] = state.tally[SCORE] == 0 and state.time[0] <= until
        if state.stop[0]:
            return run + 1
    return len(times)


def run_directly(
    setting: Setting,
    executor: Executor,
    *,
    precision: float,
    runs: int | None,
    max_time: float | None,
    on_estimate: Callable[[Estimate], None],
) -> Estimate:
    """Make `runs` runs, or as many as `precision` needs.

    The count grows in rounds that depend on the results alone, never on the cores or the clock.
    """
    process, key = setting.process, stream_key(setting.seed, 0)
    watched = min(_WATCHED_RUNS, int(_WATCHED_WORK / len(setting.sites)))
    lens, step = setting.lens, setting.relaxation / LOOKS_PER_RELAXATION

    def task(span: tuple[int, int]) -> _Batch:
        first, count = span[0], span[1] - span[0]
        state, sights = (
            new_state(process, executor.stop),
            new_sights(np.clip(watched - first, 0, count)),
        )
        times, ended = np.empty(count), np.empty(count, bool)
        limits = key, first, float(max_time or np.inf), (lens, step, sights)
        begun = _run(process, state, setting.origin, *limits, times, ended)
        return _Batch(times[:begun], ended[:begun], int(state.tally[EVENTS]), sights)

    def status(tasks: int) -> tuple[str, float | None]:
        done, words = edges[tasks], f"Direct runs: {edges[tasks]:,} of {goal:,}"
        return words + time_left(started, done / goal), done / goal if done else None

    least = _LEAST_RUNS if setting.start.widespread else _LEAST_SEEDED_RUNS
    affordable = min(MOST_RUNS / 5, _SEEDED_WORK / len(setting.sites))
    least = max(least, int(min(_TAKE_OFFS / max(setting.take_off, 1e-30), affordable)))
    settled = _SETTLING * setting.relaxation if setting.endemic else 0.0
    goal = runs or max(least, min(int(precision**-2), MOST_RUNS))
    started, batches, made = time.monotonic(), [], 0
    while True:
        count = min(goal, runs or max(_FIRST_RUNS, 4 * made))
        edges = np.unique(
            np.linspace(made, count, _TASKS * executor.cores + 1).astype(int)
        ).tolist()
        batches += executor.map(task, list(pairwise(edges)), status)
        made, estimate = (
            count,
            _estimate(batches, settled, setting.take_off, partial=executor.stopped),
        )
        on_estimate(estimate)
        if runs or executor.stopped or estimate.censored == made:
            return estimate
        goal = max(least, runs_needed(made, estimate.log_time_error, precision))
        if goal > MOST_RUNS > made:
            goal = MOST_RUNS
        elif made >= min(goal, MOST_RUNS):
            missed = (f"The precision was not reached in {made:,} runs.",) * (goal > made)
            return replace(estimate, warnings=estimate.warnings + missed)


def _estimate(batches: list[_Batch], settled: float, take_off: float, *, partial: bool) -> Estimate:
    """Before the time `settled`, the rate of extinction cannot yet be steady."""
    if not batches:
        return Estimate(method="direct", partial=partial)
    times = np.concatenate([batch.times for batch in batches])
    ended = np.concatenate([batch.ended for batch in batches])
    log_time, error = censored_log_mean(times, ended)
    censored, warnings, bound = int((~ended).sum()), [], None
    if censored and not partial and (times.max() < settled or _hazard_falls(times, ended)):
        log_time = error = None
    if take_off * len(times) < _TAKE_OFFS / 5 and take_off < 0.5:
        warnings.append(
            f"Only about {take_off:.1g} of runs take off, and those last far longer. Too few were "
            "seen, so the true mean may be far above this one, whatever its error."
        )
    if log_time is None:
        # The mean is at least t P(T > t), and all n runs outlast t with the chance P^n.
        lasted = times.mean() * 0.05 ** (1 / censored)
        bound = float(np.log(lasted)) if lasted else None
        warnings.append("Runs were cut off too soon to tell the mean, so there is only a bound.")
    elif censored and not partial:
        warnings.append(
            f"{censored:,} of {len(times):,} runs were cut off. The mean assumes that the rate of "
            "extinction stays as it was in the second half of the time allowed."
        )
    if ended.sum() < 30 and log_time is not None:
        warnings.append("With fewer than 30 extinctions, the error is itself uncertain.")

    order = np.argsort(np.where(ended, times, np.nextafter(times, np.inf)), kind="stable")
    survival = np.cumprod(1 - ended[order] / np.arange(len(times), 0, -1))  # Kaplan-Meier
    deaths = np.flatnonzero(ended[order])
    deaths = deaths[:: len(deaths) // _CURVE_POINTS + 1]
    looks = [each.sights.recent[: len(each.ended)] for each in batches]
    prehistory = np.concatenate(
        [seen[each.ended[: len(seen)]] for seen, each in zip(looks, batches, strict=True)]
    ).reshape(-1, 3)
    return Estimate(
        method="direct",
        log_time=log_time,
        log_time_error=error,
        log_time_lower_bound=bound,
        runs=len(times),
        censored=censored,
        events=sum(batch.events for batch in batches),
        partial=partial,
        log_times=np.log(times[order][deaths]),
        survival=survival[deaths],
        prehistory=prehistory[prehistory[:, 2] > 0],
        histogram=np.sum([batch.sights.histogram for batch in batches], axis=0),
        warnings=tuple(warnings),
    )


def _hazard_falls(times: Floats, ended: Bools) -> bool:
    """Whether clearly fewer runs end in the last quarter than the third quarter's rate implies."""
    quarter = times.max() / 4
    exposures = [np.clip(times - n * quarter, 0, quarter).sum() for n in (2, 3)]
    late, last = ((ended & (times > n * quarter)).sum() for n in (2, 3))
    share = exposures[1] / sum(exposures)
    return bool(late * share - last > 3.5 * np.sqrt(late * share * (1 - share)))


def censored_log_mean(times: Floats, ended: Bools) -> tuple[float | None, float | None]:
    """ln of the mean, and its error. With no run cut off, this is the plain mean.

    Past half the longest cut-off time, the law is taken to be exponential.
    """
    split = times[~ended].max(initial=0) / 2
    known = ended | (times > split)
    times, ended = times[known], ended[known]
    late = times > split
    deaths, exposure = late & ended, np.maximum(times - split, 0)
    if not deaths.any():
        return None, None
    remaining = exposure.sum() / deaths.sum()
    each = np.minimum(times, split) + late * remaining
    mean = each.mean()
    if len(times) < 2:
        return float(np.log(mean)), None
    influence = each + (exposure - remaining * deaths) * late.sum() / deaths.sum()
    return float(np.log(mean)), float(influence.std(ddof=1) / np.sqrt(len(times)) / mean)
