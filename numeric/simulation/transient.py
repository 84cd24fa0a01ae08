"""From an initial state to the reservoirs: how long it takes, and what share arrives in each.

Arriving can be rare, as from one weakly linked case, or when the first wave of a disease with
immunity usually burns out. A weighted ensemble (Huber and Kim 1996) therefore favours the replicas
that are nearest to it. A rare link is never waited for: in each step a copy of the replica takes
it, with the share of the weight that would have. Every weight ends as extinct or as settled, but
for a remainder that is too small to matter.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from numeric.arrays import Bools, Floats, Ints
from numeric.runtime.errors import ConvergenceError
from numeric.simulation.ensemble import MOST_ENTRIES, Ensemble, log_sum
from numeric.simulation.jobs import Budget, Job
from numeric.simulation.kernels.resampling import Replicas
from numeric.simulation.pilot import Pilot
from numeric.simulation.precision import student_factor
from numeric.simulation.reservoirs import Reservoirs
from numeric.simulation.runs import SETTLING

Infected = tuple[bool, ...]  # for each reservoir, whether it is

_DENSITY = 24
_TAKE_OFFS = 3  # expected in each repeat, at least
_ARRIVED = 0.7  # of a reservoir's typical score
_LOSS_PER_STEP = 0.25  # the share of replicas that may die out between two resamplings
_MOST_STEPS = 20_000
_NEGLIGIBLE = 1e-3  # of the answer
_LEAST_REPEATS, _MOST_REPEATS = 12, 2000


@dataclass
class Arrivals:
    """What became of one ensemble's weight.

    `settled` is the share that ended in each set of reservoirs, the empty set being extinction.
    `lead` is the mean time before either, and `waited` the part of it spent by those that settled.
    After the `duration`, no more than a negligible share is still on its way.
    """

    settled: dict[Infected, float] = field(default_factory=lambda: defaultdict(float))
    lead: float = 0.0
    waited: float = 0.0
    duration: float = 0.0

    def add(self, infected: Bools, weights: Floats) -> None:
        for row, weight in zip(infected.tolist(), weights.tolist(), strict=True):
            self.settled[tuple(row)] += weight

    @property
    def survival(self) -> float:
        return sum(share for infected, share in self.settled.items() if any(infected))


class Transient:
    """Repeats of the way from `draw`'s replicas to the reservoirs, whose pilots are `pilots`.

    The ensembles favour the reservoir `target`. An arrival there matters as long as its share is
    above `least_share`.
    """

    def __init__(
        self,
        reservoirs: Reservoirs,
        pilots: Sequence[Pilot],
        draw: Callable[[int, Job], Ints],
        *,
        target: int,
        least_share: float,
        take_off: float,
        purpose: tuple[int, ...],
    ) -> None:
        self.repeats: list[Arrivals] = []
        self._reservoirs, self._draw, self._purpose = reservoirs, draw, purpose
        self._target, self._least_share = target, max(least_share, 1e-280)
        self._setting, self._simulator = reservoirs.apart, reservoirs.apart.simulator
        self._relaxation = max(pilot.relaxation for pilot in pilots)
        most = min(MOST_ENTRIES / self._simulator.width / 160, 1e5)
        self._density = int(max(_DENSITY, min(_TAKE_OFFS / max(take_off, 1e-30), most)))
        # Scores are in units of each reservoir's typical one. The last is what is passing.
        weights = np.zeros((len(pilots) + 1, *reservoirs.passing.shape))
        for row, reservoir, pilot in zip(weights, reservoirs.each, pilots, strict=False):
            alone = reservoir.setting
            importance = alone.importance * reservoir.core[:, reservoir.members]
            typical = (alone.simulator.counts(pilot.samples).mean(axis=0) * importance).sum()
            row[:, reservoir.members] = importance / typical
        weights[-1] = reservoirs.passing
        self._states = np.flatnonzero(self._setting.epidemic.infected)
        terms = weights[:, self._states].reshape(-1, weights.shape[2])
        self._scores = self._simulator.projection(np.tile(self._states, len(weights)), terms)

    def mean(self, log_value: Callable[[Arrivals], float]) -> tuple[float, float]:
        """ln of the mean over the repeats of a value, and its standard error."""
        logs = np.array([log_value(each) for each in self.repeats])
        mean, count = log_sum(logs) - math.log(len(logs)), len(logs)
        if mean == -math.inf:
            return mean, math.inf
        scatter = np.exp(logs - mean).std(ddof=1)
        return mean, float(scatter / math.sqrt(count) * student_factor(count))

    def lower_error(
        self, log_value: Callable[[Arrivals], float], aim: float, budget: Budget
    ) -> None:
        """Add repeats until the error of that `mean` is `aim`, or they are very many."""
        total = len(self.repeats) or (2 if self._setting.start.widespread else _LEAST_REPEATS)
        while True:
            numbers = range(len(self.repeats), total)
            items = [(self._setting.key(*self._purpose, number), None) for number in numbers]
            stage = "Splitting: from the start to the endemic state"
            self.repeats += budget.each(self._repeat, None, items, stage) if items else []
            error = self.mean(log_value)[1]
            alike = all(max(each.settled.values(), default=0) > 1 - 1e-9 for each in self.repeats)
            if total >= _MOST_REPEATS or (error <= aim and (alike or total >= _LEAST_REPEATS)):
                return
            wanted = total * min(1.1 * (error / aim) ** 2 + 0.1, 4)
            total = int(np.clip(wanted + 1, max(_LEAST_REPEATS, total + 2), _MOST_REPEATS))

    def _repeat(self, _: None, __: None, job: Job) -> Arrivals:
        found, epidemic = Arrivals(), self._setting.epidemic
        ensemble = Ensemble.of(self._draw(2 * self._density, job), self._density)
        step = min(self._relaxation, epidemic.sojourns[:, epidemic.infectious[0]].sum(1).min()) / 4
        now = last_step = in_target = 0.0
        # For each replica: the reservoirs in which it has arrived, and how long it has settled.
        arrived = np.zeros((len(ensemble.replicas), len(self._reservoirs.each)), bool)
        settling = np.zeros(len(arrived))
        for _step in range(_MOST_STEPS):
            self._take_rare_links(ensemble, (last_step + step) / 2, job)
            parents, weights = ensemble.records.parents, np.exp(ensemble.log_weights)
            ends = self._simulator.advance(ensemble.replicas, step, job)
            found.lead += float(weights @ np.minimum(ends, step))
            now, extinct = now + step, np.isfinite(ends)
            scores, passing = self._scores_of(ensemble.replicas, job)
            present = (scores > 0) & ~extinct[:, None]
            arrived = present & (arrived[parents] | (scores >= _ARRIVED))
            settling = (settling[parents] + step) * (self._can_settle(present, arrived) & ~passing)
            settled = settling >= SETTLING * self._relaxation
            found.add(present[extinct | settled], weights[extinct | settled])
            found.waited += now * weights[settled].sum()
            in_target += weights[settled & present[:, self._target]].sum()
            # Weight that is far rarer than what has arrived already needs no replicas of its own.
            has_rivals = self._reservoirs.exclusive & (present.sum(axis=1) > 1)
            on_the_way = weights[~settled & arrived[:, self._target] & ~has_rivals].sum()
            negligible = _NEGLIGIBLE * max(in_target, self._least_share)
            ensemble.log_floor = math.log(max(in_target + on_the_way, negligible))
            parents[:] = np.arange(len(parents))
            ensemble.resample(self._ranks(scores, passing), extinct | settled, job)
            if ensemble.log_total < math.log(negligible):
                return replace(found, duration=now)
            growth = np.clip(_LOSS_PER_STEP / max(extinct.mean(), 1e-9), 0.5, 1.5)
            # Long steps would lose the few replicas in which a weaker strain is gaining ground.
            is_contested = has_rivals.any() and not in_target
            longest = max(self._relaxation, 0 if is_contested else now / 10) / 2
            last_step, step = step, min(step * growth, longest)
        raise ConvergenceError("the runs of splitting did not settle in any one endemic state")

    def _ranks(self, scores: Floats, passing: Bools) -> Floats:
        """Lowest for those nearest to the target. A strain must also drive the others out."""
        progress = np.minimum(scores, 1)
        if self._reservoirs.exclusive:
            return -scores[:, self._target] / (scores.sum(axis=1) + 1) - 1e-3 * passing
        return -progress[:, self._target] - 1e-3 * (progress.sum(axis=1) + passing)

    def _scores_of(self, replicas: Ints, job: Job) -> tuple[Floats, Bools]:
        """Each reservoir's score, as `[replica, reservoir]`, and whether any case is passing."""
        sums = self._simulator.project(replicas, self._scores, job)
        sums = sums.reshape(len(replicas), -1, len(self._states)).sum(axis=2)
        return sums[:, :-1], sums[:, -1] > 0

    def _can_settle(self, present: Bools, arrived: Bools) -> Bools:
        count = present.sum(axis=1)
        possible = count == 1 if self._reservoirs.exclusive else count > 0
        return possible & (arrived == present).all(axis=1)

    def _take_rare_links(self, ensemble: Ensemble, duration: float, job: Job) -> None:
        """Add to the ensemble a copy of each replica with one case in a reservoir that is clear."""
        simulator, shape = self._simulator, self._setting.epidemic.dynamics.shape
        linked = [pair for pair in enumerate(self._reservoirs.each) if pair[1].entrances]
        clear = self._scores_of(ensemble.replicas, job)[0] == 0 if linked else np.zeros(0)
        for number, reservoir in linked:
            if not len(rows := np.flatnonzero(clear[:, number])):
                continue
            entries = reservoir.entries(simulator.counts(ensemble.replicas[rows]) / simulator.sizes)
            job.spend(entries.size)
            sums = entries.reshape(len(rows), -1).cumsum(axis=1)
            rows, sums = rows[sums[:, -1] > 0], sums[sums[:, -1] > 0]
            taken = (sums < job.random.random((len(rows), 1)) * sums[:, -1:]).sum(axis=1)
            arrows, sites = np.divmod(taken, len(simulator.sizes))
            copies, added = (
                ensemble.replicas[rows],
                Replicas._make(r[rows] for r in ensemble.records),
            )
            simulator.move(copies, sites, *np.array([shape.sources, shape.targets])[:, arrows])
            added.log_weights[:] += np.log(-np.expm1(-duration * sums[:, -1]))
            ensemble.log_weights[rows] -= duration * sums[:, -1]
            ensemble.replicas = np.concatenate([ensemble.replicas, copies])
            ensemble.records = Replicas._make(map(np.append, ensemble.records, added))
