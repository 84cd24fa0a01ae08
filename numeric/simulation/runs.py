"""Independent runs from the initial state, until they die out or are cut off."""

import math
import time
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from numeric.arrays import Bools, Floats, Ints
from numeric.runtime.executor import time_left
from numeric.simulation.jobs import Budget, Job, Stopped
from numeric.simulation.observables import HISTOGRAM_BINS, histogram
from numeric.simulation.setting import Setting

SETTLING = 8  # relaxation times after which a run has forgotten its start
_SAMPLES_PER_RELAXATION = 6
_PREHISTORY = 60  # samples that are kept before each extinction
_OBSERVED_RUNS, _OBSERVED_ENTRIES = 400, 2e7
_HISTORY_ENTRIES = 100_000  # recorded in one call, unless the prehistory alone is more
_JOBS = 32  # in a round, unless they would be too large
_LEAST_INDIVIDUALS = 2000  # in all runs of a job; with fewer, Python would take most of the time
_MOST_RUNS_IN_JOB, _MOST_ENTRIES_IN_JOB = 50_000, 3e7


@dataclass(eq=False)
class Runs:
    """Run r died out at `times[r]` if `ended[r]`, and else was cut off then.

    `prehistory` and `histogram` are as in `Estimate`.
    """

    times: Floats = field(default_factory=lambda: np.zeros(0))
    ended: Bools = field(default_factory=lambda: np.zeros(0, bool))
    prehistory: Floats = field(default_factory=lambda: np.zeros((0, 3)))
    histogram: Ints = field(default_factory=lambda: np.zeros(HISTOGRAM_BINS, int))


def more_runs(
    setting: Setting,
    runs: Runs,
    total: int,
    budget: Budget,
    *,
    purpose: int,
    until: float = math.inf,
    plots: bool = False,
    goal: int = 0,
) -> Runs:
    """`runs`, and more up to a `total`; fewer after an interrupt. `goal` is for the progress."""
    made, width, goal = len(runs.times), setting.simulator.width, max(goal, total)
    observed = int(min(_OBSERVED_RUNS, _OBSERVED_ENTRIES / width)) if plots else 0
    share = max(
        math.ceil((total - made) / _JOBS), _LEAST_INDIVIDUALS / setting.epidemic.sizes.sum()
    )
    firsts = [made]
    while firsts[-1] < total:
        kept = width * (_PREHISTORY if firsts[-1] < observed else 1)
        size = min(share, _MOST_RUNS_IN_JOB, _MOST_ENTRIES_IN_JOB / kept)
        stop = observed if firsts[-1] < observed else total
        firsts.append(min(firsts[-1] + max(1, int(size)), stop, total))
    started = time.monotonic()

    def status(finished: int) -> tuple[str, float | None]:
        done = firsts[finished]
        left = time_left(started, (done - made) / (goal - made))
        return f"Direct runs: {done:,} of {goal:,}{left}", done / goal or None

    def task(_: None, number: int, job: Job) -> Runs:
        count = firsts[number + 1] - firsts[number]
        return _run(setting, count, until, firsts[number] < observed, job)

    items = [(setting.key(purpose, first), number) for number, first in enumerate(firsts[:-1])]
    parts = [runs, *budget.each(task, None, items, status, partial=True, unevenness=8)]
    return Runs(
        np.concatenate([part.times for part in parts]),
        np.concatenate([part.ended for part in parts]),
        np.concatenate([part.prehistory for part in parts]),
        np.sum([part.histogram for part in parts], axis=0),
    )


def _run(setting: Setting, count: int, until: float, observed: bool, job: Job) -> Runs:
    simulator, replicas = setting.simulator, setting.initial_replicas(count, job)
    runs, alive, now = Runs(np.zeros(count), np.zeros(count, bool)), np.arange(count), 0.0
    interval = setting.relaxation / _SAMPLES_PER_RELAXATION
    recent, prehistory = np.zeros((count if observed else 0, _PREHISTORY, 3)), []
    with suppress(Stopped):  # those still running then count as cut off
        while len(alive) and now < until:
            span, history = min(max(interval * _PREHISTORY, now / 4), until - now), None
            fitting = min(_HISTORY_ENTRIES // replicas.size, simulator.steps_per_call(interval))
            fitting = max(fitting, _PREHISTORY)
            if observed and (samples := min(int(span / interval + 1e-6), fitting)):
                history = np.zeros((len(alive), samples, simulator.width), replicas.dtype)
                span = min(span, interval * samples)
            ends = simulator.advance(replicas, span, job, history)
            dead = np.isfinite(ends)
            if history is not None:
                times = interval * np.arange(1, samples + 1)
                lasting, values = times < ends[:, None], np.zeros((len(alive), samples, 3))
                values[lasting] = setting.observables(history[lasting], job)
                settled = lasting & (now + times > SETTLING * setting.relaxation)
                runs.histogram += histogram(values[settled, 2])
                last = lasting.sum(axis=1)[:, None, None] + np.arange(_PREHISTORY)[:, None]
                recent = np.take_along_axis(np.concatenate([recent, values], axis=1), last, axis=1)
                prehistory.append(recent[dead].reshape(-1, 3))
            recent = recent[~dead] if observed else recent
            runs.times[alive], runs.ended[alive] = now + np.minimum(ends, span), dead
            now = until if span == until - now else now + span
            replicas, alive = replicas[~dead], alive[~dead]
    points = np.concatenate([runs.prehistory, *prehistory])
    runs.prehistory = points[points[:, 2] > 0]
    return runs
