"""Direct runs, which wait for the infection to die out or for the deadline to pass."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from numeric.arrays import Floats
from numeric.estimators.doubts import Doubt, Kind
from numeric.estimators.estimate import Estimate, RunRecord
from numeric.estimators.question import MOST_RUNS, Question
from numeric.estimators.runs import preparation
from numeric.estimators.runs.preparation import RunEstimator, pilot_of, prepared, setting_of
from numeric.model.epidemic import THRESHOLD
from numeric.model.timeline import phases
from numeric.runtime.errors import ConvergenceError, InputError
from numeric.runtime.units import with_unit
from numeric.simulation.jobs import CHANCE_RUNS, DIRECT
from numeric.simulation.pilot import Pilot
from numeric.simulation.precision import runs_needed, student_factor
from numeric.simulation.runs import SETTLING, Runs, more_runs
from numeric.simulation.setting import Setting
from numeric.simulation.survival import censored_log_mean, hazard_falls, survival_curve

_FIRST_RUNS = 16
_LEAST_SEEDED_RUNS = 2000  # from a few nodes, rare runs that take off can hold most of the mean
_MANY_CASES = 20  # from so many that will take off, runs are as alike as from everyone
_TAKE_OFFS = 50  # so many of them are waited for, if that is affordable
_LONG_RUNS = 20
_AFFORDABLE_ENTRIES = 2e9  # runs times sites
_LEAST_PILOT_DEATHS = 3  # with fewer, the length of a run is not known
_LEAST_DEATHS = 30
_TRIAL_RUNS, _TRIAL_DEATHS = 256, 16  # with fewer deaths by a deadline, splitting is cheaper
_TRIAL_WORK = 1e8
_LEAST_PHASES = 300  # with fewer extinctions, the distribution of their phases is mostly noise
_CURVE_POINTS = 100
_MOST_UNASKED_WORK = 1e11


class DirectRuns(RunEstimator):
    """Gillespie's method (1977), doi:10.1021/j100540a008, and its equivalents in `kernels`."""

    name = "direct runs"
    precision = preparation.DIRECT_PRECISION
    takes_timeline = True

    def supports(self, question: Question) -> str | None:
        if reason := super().supports(question):
            return reason
        if question.share_free:
            return "they end at the first fade-out"
        scenario = setting_of(question, self.workspace).scenario
        events = scenario.epidemic.sizes.sum() if scenario.endemic else scenario.cases
        work = events * self.options.least_runs * preparation.WORK_OF_EVENT
        if not self.options.runs and not question.model.is_graph and work > _MOST_UNASKED_WORK:
            raise InputError(
                f"each run on {events:,.0f} nodes takes at least as many events, which is too long "
                "to repeat; use fadeout predict, or ask for a few --runs"
            )
        return None

    def work(self, question: Question) -> float:
        pilot, runs = pilot_of(question, self.workspace), self.options.least_runs
        if pilot is None:
            return runs * preparation.WORK_OF_EVENT * question.scenario.cases
        duration = _duration(pilot, question.deadline)
        least = runs * pilot.work_rate * pilot.least_lifetime
        # Where the pilot saw no end, and no other estimator can answer, they may still be short.
        if self.options.unlimited and math.isinf(duration) and least < self.most_work:
            return least
        return runs * pilot.work_rate * duration

    def is_cheap(self, question: Question) -> bool:
        if (pilot := pilot_of(question, self.workspace)) and pilot.metastable:
            by_work = preparation.cheap_run_work(self.workspace) / pilot.work_rate
            longest = max(by_work, preparation.CHEAP_RELAXATIONS * pilot.relaxation)
            if _duration(pilot, question.deadline) > longest:
                return False
        if not question.deadline:
            return True
        ended = self._trial(question).ended
        return ended.sum() >= _TRIAL_DEATHS * min(1, len(ended) / _TRIAL_RUNS)

    def refine(self, question: Question) -> Iterator[Estimate]:
        if question.deadline:
            return self._chances(question, question.deadline)
        return self._mean_times(
            prepared(question, self.workspace), pilot_of(question, self.workspace)
        )

    def deaths(self, question: Question) -> int:
        """How many of a fixed number of runs die out by the deadline."""
        return int(self._trial(question).ended.sum())

    def _mean_times(self, setting: Setting, pilot: Pilot | None) -> Iterator[Estimate]:
        """Rare runs that last long can hold most of the mean. Enough are made to rule them out."""
        options, budget, scenario = self.options, self.workspace.budget, setting.scenario
        affordable, least = (
            min(MOST_RUNS / 5, _AFFORDABLE_ENTRIES / len(setting.sites)),
            options.least_runs,
        )
        if not scenario.start.widespread and (
            scenario.cases < _MANY_CASES or scenario.take_off < 0.99
        ):
            take_offs = min(_TAKE_OFFS / max(scenario.take_off, 1e-30), affordable)
            least = max(_LEAST_SEEDED_RUNS, int(take_offs))
        made, work_before, until = Runs(), budget.work, options.max_time or math.inf
        goal = options.runs or max(least, min(int(self.aim**-2), MOST_RUNS))
        while True:
            total = min(goal, max(_FIRST_RUNS, 4 * len(made.times)))
            made = more_runs(
                setting,
                made,
                total,
                budget,
                purpose=DIRECT,
                until=until,
                plots=options.plots,
                goal=goal,
            )
            estimate = _mean_time(setting, made, budget.events, partial=budget.executor.stopped)
            to_see_long = _runs_to_see_long_ones(made, _longest_stay(setting, pilot), self.aim)
            needed = max(least, math.ceil(min(to_see_long, affordable)))
            if not options.runs and made.ended.any():
                goal = max(needed, runs_needed(total, estimate.error, self.aim))
            elif not options.runs:
                goal = min(goal, 2 * _FIRST_RUNS)  # all were cut off, and more would add little
            can_pay = total * (1 + 0.8 * budget.left / max(budget.work - work_before, 1))
            last = total >= min(goal, MOST_RUNS) or can_pay < 1.2 * total
            if to_see_long > total and scenario.take_off * total >= _TAKE_OFFS / 5:
                estimate = estimate.doubted(Kind.LONG_RUNS_UNSEEN())
            if total == MOST_RUNS and total < goal:
                estimate = estimate.doubted(Kind.MOST_RUNS(total))
            # A few runs suffice only if their times are much alike, as far below threshold.
            too_few = total < _LEAST_DEATHS and (estimate.error or 1) > 0.1
            yield replace(estimate, tentative=too_few if last else total < needed)
            if last:
                return
            goal = int(min(goal, MOST_RUNS, can_pay))

    def _trial(self, question: Question) -> Runs:
        """A few runs to the deadline; more, while too few have died out and that costs little."""
        key, budget, runs = (
            (DirectRuns, question.deadline),
            self.workspace.budget,
            self.options.runs,
        )
        if key not in self.workspace.known:
            before, made = budget.work, self._more(question, Runs(), runs or _TRIAL_RUNS)
            most = min(self.options.allowed(_TRIAL_WORK), _TRIAL_WORK)
            while not runs and 0 < made.ended.sum() < _TRIAL_DEATHS:
                if (budget.work - before) * _TRIAL_DEATHS / made.ended.sum() > most:
                    break
                made = self._more(question, made, 2 * len(made.times))
            self.workspace.known[key] = made
        return self.workspace.known[key]

    def _more(self, question: Question, made: Runs, total: int) -> Runs:
        setting, budget = prepared(question, self.workspace), self.workspace.budget
        until = question.deadline or math.inf
        made = more_runs(setting, made, total, budget, purpose=CHANCE_RUNS, until=until)
        if budget.executor.stopped:
            raise KeyboardInterrupt
        return made

    def _chances(self, question: Question, deadline: float) -> Iterator[Estimate]:
        made = self._trial(question)
        while True:
            count, deaths = len(made.times), int(made.ended.sum())
            # Two survivors are imagined, so that the error is not 0 where all have died out.
            error = math.sqrt((count - deaths + 2) / (count + 2) / max(deaths, 1))
            goal = runs_needed(count, error, self.aim) if deaths >= _LEAST_DEATHS else 4 * count
            last = self.options.runs or count >= min(goal, MOST_RUNS)
            if deaths:
                ends = np.sort(made.times[made.ended])
                ranks = np.unique(np.linspace(0, deaths - 1, _CURVE_POINTS).astype(int))
                times, ended = np.append(ends[ranks], deadline), np.append(ranks + 1, deaths)
                few = deaths < _LEAST_DEATHS and not last
                yield Estimate.of_curve(
                    self.name, times, np.log(ended / count), error, tentative=few
                )
            elif last:
                time = with_unit(deadline, question.model.unit)
                raise ConvergenceError(
                    f"none of {count:,} direct runs died out by {time}, so the "
                    f"chance is below about {3 / count:.1g}; --method splitting can measure it"
                )
            if last:
                return
            made = self._more(question, made, min(goal, 4 * count, MOST_RUNS))


def _duration(pilot: Pilot, deadline: float | None) -> float:
    """Of one run, as far as the pilot tells."""
    lifetime = pilot.lifetime if pilot.deaths >= _LEAST_PILOT_DEATHS else math.inf
    return min(lifetime, deadline or math.inf)


def _longest_stay(setting: Setting, pilot: Pilot | None) -> tuple[float, float]:
    """How long a run lasts that reaches the slowest state, and the length by which it is known."""
    stay = float(setting.epidemic.sojourns.sum(axis=2).max())
    if pilot is None or not pilot.metastable:
        return stay, stay / 2
    lifetime = pilot.lifetime if pilot.deaths else max(pilot.exposure, pilot.least_lifetime)
    return lifetime, min(lifetime, pilot.exposure) / 2


def _runs_to_see_long_ones(made: Runs, stay: tuple[float, float], precision: float) -> float:
    """If n runs show no long one, under 3 / n are long, which adds under 3 lifetime / n."""
    lifetime, long = stay[0], np.count_nonzero(made.times > stay[1])
    if long >= min(_LONG_RUNS, len(made.times) / 4) or not made.times.any():
        return 0
    to_rule_out = 3 * lifetime / (made.times.mean() * max(precision, 0.05))
    return min(to_rule_out, 1.2 * _LONG_RUNS * len(made.times) / long if long else math.inf)


def _effective_count(times: Floats) -> int:
    """As many normal variates give as good a variance. Exponential ones count a quarter each."""
    squares = (times / times.mean() - 1) ** 2
    kurtosis = (squares**2).mean() / max(squares.mean() ** 2, 1e-300)
    return max(round(2 * len(times) / max(kurtosis - 1, 2)), min(len(times), 5))


def _mean_time(setting: Setting, made: Runs, events: int, *, partial: bool) -> Estimate:
    times, ended, take_off = made.times, made.ended, setting.scenario.take_off
    blank = Estimate(basis="measured", method=DirectRuns.name, record=RunRecord(method="direct"))
    if not times.any() and ended.any() and len(times) > _FIRST_RUNS:
        raise InputError("the pulse at time 0 ended every run at once")
    if not times.any():
        return blank
    # Before this time the rate of extinction cannot be steady. During an outbreak it never is.
    settled = 0.0 if setting.epidemic.r0 <= THRESHOLD else math.inf
    settled = SETTLING * setting.relaxation if setting.scenario.endemic else settled
    (log_time, error), censored = censored_log_mean(times, ended), int((~ended).sum())
    timeline = setting.scenario.timeline
    settled = math.inf if timeline else settled
    doubts: list[Doubt] = []
    if censored and not partial:
        unsteady = times.max() < settled and censored > len(times) / 1000
        if unsteady or hazard_falls(times, ended):
            log_time = None
        elif log_time is not None:
            doubts.append(Kind.CUT_OFF(censored=censored, runs=len(times)))
    if take_off * len(times) < _TAKE_OFFS / 5 and take_off < 0.5:
        doubts.append(Kind.RARE_TAKE_OFF(take_off))
    deaths, survival = survival_curve(times, ended)
    record = RunRecord(
        method="direct",
        runs=len(times),
        censored=censored,
        events=events,
        log_times=np.log(np.maximum(deaths, 1e-3 * deaths[deaths > 0].min(initial=1))),
        survival=survival,
        prehistory=made.prehistory,
        histogram=made.histogram,
    )
    if timeline:
        counts = phases.phase_counts(timeline, times[ended & (times > timeline.onset)])
        blank = replace(
            blank, phases=phases.as_shares(timeline, counts * (counts.sum() >= _LEAST_PHASES))
        )
    if log_time is None:
        # The mean is at least t P(T > t), and all n runs outlast t with the chance P^n.
        bound = float(np.log(times.mean() * 0.05 ** (1 / censored)))
        return replace(blank, low=bound, record=record).doubted(*doubts, Kind.ONLY_BOUND())
    doubts += [Kind.FEW_EXTINCTIONS()] * int(ended.sum() < _LEAST_DEATHS)
    if error is None:
        return replace(blank, value=log_time, record=record).doubted(*doubts)
    error *= student_factor(_effective_count(times))
    return Estimate.measured(
        DirectRuns.name, log_time, error, record=record, phases=blank.phases
    ).doubted(*doubts)
