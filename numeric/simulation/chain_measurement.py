"""Measure all that the chain of reservoirs needs: decays, links, and the way in from the start."""

import math
from collections import Counter
from dataclasses import replace
from functools import partial

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.paths.components import fingerprint
from numeric.simulation.jobs import PILOT, TRANSIENT, Budget
from numeric.simulation.links import measure_link
from numeric.simulation.parts import CLEARING_TIME
from numeric.simulation.pilot import PILOT_STAGE, Pilot, run_pilot
from numeric.simulation.rate_measurement import Decay, RateMeasurement
from numeric.simulation.reservoir_chain import MOST_LINKED, Law, ReservoirChain
from numeric.simulation.reservoirs import Reservoir, Reservoirs
from numeric.simulation.setting import Setting
from numeric.simulation.transient import Arrivals, Transient

_LINK_SHARE, _TRANSIENT_SHARE = 0.5, 0.6  # of the error allowed


class ChainMeasurement:
    """The `chain` as measured so far. One reservoir makes a chain of two states.

    A `deadline` of None stands for the mean time, and a number for the chance by then.
    """

    def __init__(
        self,
        setting: Setting,
        pilot: Pilot,
        reservoirs: Reservoirs,
        community_of: Ints,
        budget: Budget,
        *,
        method: type[RateMeasurement],
        precision: float,
        plots: bool,
    ) -> None:
        self.setting, self.budget, self._reservoirs = setting, budget, reservoirs
        self._method = method
        names = [fingerprint(each.setting.epidemic) for each in reservoirs.each]
        self._originals = np.array([names.index(name) for name in names])
        self._measurements = {
            number: self._first_decay(
                reservoirs.each[number], pilot, community_of, plots=plots and len(names) == 1
            )
            for number in dict.fromkeys(self._originals.tolist())
        }
        self.pilots = [self._measurements[number].pilot for number in self._originals]
        self._links, self._link_errors = self._measured_links(precision)
        self.chain = self._chain()
        self.has_rare_links = any(each.entrances for each in reservoirs.each)
        longest = int(np.argmin(self.chain.log_rates))
        log_longest = self.chain.log_time({tuple(n == longest for n in range(len(names))): 1.0})
        self._transient = Transient(
            reservoirs,
            self.pilots,
            setting.initial_replicas,
            target=longest,
            least_share=math.exp(math.log(min(setting.relaxation, self.relaxation)) - log_longest),
            take_off=min(1.0 if self.has_rare_links else setting.scenario.take_off, 6 * precision),
            purpose=(TRANSIENT,),
        )
        self._settle(precision, None)

    @property
    def decays(self) -> list[Decay]:
        return [self._measurements[number].decay for number in self._originals]

    @property
    def distinct_decays(self) -> list[Decay]:
        return [each.decay for each in self._measurements.values()]

    @property
    def relaxation(self) -> float:
        return max(pilot.relaxation for pilot in self.pilots)

    @property
    def law(self) -> Law:
        """The share of runs that settle in each set of reservoirs."""
        repeats, total = self._transient.repeats, Counter[tuple[bool, ...]]()
        for each in repeats:
            total.update(each.settled)
        return {infected: share / len(repeats) for infected, share in total.items()}

    @property
    def survival(self) -> float:
        """The share of runs that settle."""
        return float(np.mean([each.survival for each in self._transient.repeats]))

    @property
    def settling_time(self) -> float:
        """The mean time that they take."""
        waited = np.mean([each.waited for each in self._transient.repeats])
        return float(waited / self.survival) if self.survival else self.relaxation

    @property
    def horizon(self) -> float:
        """The time from which on the rate of extinction is steady."""
        durations = [each.duration for each in self._transient.repeats]
        return float(np.median(durations)) + max(decay.burn_in for decay in self.decays)

    @property
    def delay(self) -> float:
        """By about this time the chain is late: it takes clearing and settling to be instant."""
        return max(decay.burn_in for decay in self.decays) / 2

    def log_value(self, deadline: float | None) -> float:
        return self._log_value(self.chain, self._mean_arrivals, deadline)

    def error(self, deadline: float | None) -> float:
        """The standard error of `log_value`, with what the chain itself may be off by."""
        mean = self._mean_arrivals
        measuring = self.chain.error_of(lambda chain: self._log_value(chain, mean, deadline))
        settling = self._transient.mean(partial(self._log_value, self.chain, deadline=deadline))[1]
        # An import into a part that is clearing stops that, which the chain does not know.
        rare = np.where(self._reservoirs.prompt, 0, self._links).sum(axis=0)
        inexact = CLEARING_TIME * rare @ [pilot.relaxation for pilot in self.pilots]
        late = (
            len(self.pilots) * max(self.delay, self.settling_time / 2) / 2 / deadline
            if deadline
            else 0
        )
        return math.hypot(measuring, settling, 0 if self.chain.exclusive else inexact, late)

    def improve(self, precision: float, repeats: int | None, deadline: float | None) -> bool:
        """One step towards the error `precision`, or the `repeats`. False if there is none."""
        made = len(self._transient.repeats)
        if repeats:
            steps = [each.add_repeats(repeats) for each in self._measurements.values()]
        else:
            aims = self._aims(precision, deadline)
            steps = [each.lower_error(aims[n]) for n, each in self._measurements.items()]
        self.chain = self._chain()
        self._settle(precision, deadline)
        return any(steps) or len(self._transient.repeats) > made

    def _first_decay(
        self, reservoir: Reservoir, pilot: Pilot, community_of: Ints, *, plots: bool
    ) -> RateMeasurement:
        alone = reservoir.setting
        if alone is not self.setting:
            task = partial(run_pilot, alone, affordable_work=0, affordable_span=0)
            pilot = self.budget.one(task, alone.key(PILOT), PILOT_STAGE)
        self._method.require_within_reach(pilot.barrier)
        communities = np.unique(community_of[reservoir.members], return_inverse=True)[1]
        return self._method.start(alone, pilot, communities, self.budget, plots=plots)

    def _measured_links(self, precision: float) -> tuple[Floats, Floats]:
        """The rates and their errors. Prompt links hardly matter, and keep mean-field rates."""
        reservoirs, count = self._reservoirs, len(self.pilots)
        rates, errors = reservoirs.rates * reservoirs.prompt, np.zeros((count, count))
        if count > MOST_LINKED:
            return reservoirs.rates, errors
        least_rate = math.exp(min(decay.log_rate for decay in self.decays))
        for ends in np.argwhere(~reservoirs.prompt & ~np.eye(count, dtype=bool)).tolist():
            aim = max(precision, 0.02) * _LINK_SHARE / (count - 1)
            rates[*ends], errors[*ends] = measure_link(
                reservoirs,
                self.pilots,
                (ends[0], ends[1]),
                self.budget,
                precision=aim,
                least_rate=least_rate,
                target_rate=math.exp(self.decays[ends[1]].log_rate),
            )
        return rates, errors

    def _chain(self) -> ReservoirChain:
        return ReservoirChain(
            log_rates=np.array([decay.log_rate for decay in self.decays]),
            links=self._links,
            exclusive=self._reservoirs.exclusive,
            prompt=self._reservoirs.prompt,
            originals=self._originals,
            rate_errors=np.array([decay.error for decay in self.decays]),
            link_errors=self._link_errors,
        )

    @property
    def _mean_arrivals(self) -> Arrivals:
        lead = np.mean([each.lead for each in self._transient.repeats])
        return Arrivals(dict(self.law), float(lead))

    def _log_value(
        self, chain: ReservoirChain, arrivals: Arrivals, deadline: float | None
    ) -> float:
        if deadline is None:
            return float(np.logaddexp(math.log(arrivals.lead), chain.log_time(arrivals.settled)))
        left = max(deadline - self.delay, deadline / 2)
        return float(chain.log_chances(arrivals.settled, np.array([left]))[0])

    def _settle(self, precision: float, deadline: float | None) -> None:
        """The transient need be no more precise than the decays are as yet."""
        if deadline and len(self.pilots) == 1:  # ensembles measure that chance up to the horizon
            return
        aim = max(precision, min(decay.error for decay in self.decays) / 2) * _TRANSIENT_SHARE
        value = partial(self._log_value, self.chain, deadline=deadline)
        self._transient.lower_error(value, aim, self.budget)

    def _aims(self, precision: float, deadline: float | None) -> dict[int, float]:
        """Share out the error that the rest leaves, by how much the value depends on each decay."""
        chain, mean, step = self.chain, self._mean_arrivals, 0.1
        value = partial(self._log_value, arrivals=mean, deadline=deadline)
        slopes, variance = {}, 0.0
        for number, each in self._measurements.items():
            shifted = replace(chain, log_rates=chain.log_rates + step * (chain.originals == number))
            slopes[number] = max(abs(value(shifted) - value(chain)) / step, 1e-9)
            variance += (slopes[number] * each.decay.error) ** 2
        others = max(self.error(deadline) ** 2 - variance, 0)
        left = max(precision**2 - others, precision**2 / 4)
        return {n: 0.98 * math.sqrt(left / sum(slopes.values()) / s) for n, s in slopes.items()}
