"""The rate at which one reservoir sets off another: its imports, times their chance to take off."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.simulation.jobs import LINKS, Budget, Job
from numeric.simulation.pilot import Pilot
from numeric.simulation.reservoirs import Reservoir, Reservoirs
from numeric.simulation.setting import Setting
from numeric.simulation.transient import Arrivals, Transient

_SAMPLED_REPLICAS, _SAMPLED_TIMES = 16, 32
_LEAST_SEEN = 50  # a site seen infectious less often than this gets its mean-field share
_ROUGH = 0.3  # the relative error of a link that hardly matters
_STAGE = "Measuring how often the reservoirs infect each other"


class Link(NamedTuple):
    """A rate, and its relative standard error."""

    rate: float
    error: float


def measure_link(
    reservoirs: Reservoirs,
    pilots: Sequence[Pilot],
    ends: tuple[int, int],
    budget: Budget,
    *,
    precision: float,
    least_rate: float,
    target_rate: float,
) -> Link:
    """From the first of `ends` to the second, which decays at `target_rate`.

    A rate far below `least_rate` may be given as 0.
    """
    (source, target), pilot = (reservoirs.each[end] for end in ends), pilots[ends[0]]
    whole, purpose = reservoirs.apart, (LINKS, *ends)
    epidemic, simulator = whole.epidemic, whole.simulator
    shares = np.tile(epidemic.disease_free, (_SAMPLED_REPLICAS, 1, 1))
    shares[:, :, source.members] = source.setting.endemic_shares
    if target.entrances is None or not target.entries(shares[:1]).any():
        return Link(0.0, 0.0)
    shares[:, :, source.members] = budget.one(
        lambda job: _mean_shares(source.setting, pilot, precision, job), whole.key(*purpose), _STAGE
    )
    entries = target.entries(shares)
    totals, mean = entries.sum(axis=(1, 2)), entries.mean(axis=0)

    def one_import(count: int, job: Job) -> Ints:
        if reservoirs.exclusive:  # it has to displace the strain that is there
            replicas = pilot.samples[job.random.integers(len(pilot.samples), size=count)]
        else:
            replicas = simulator.draw(epidemic.disease_free, count, job)
        taken = job.random.choice(mean.size, count, p=mean.ravel() / mean.sum())
        arrows, sites = np.divmod(taken, mean.shape[1])
        shape = epidemic.dynamics.shape
        simulator.move(replicas, sites, *np.array([shape.sources, shape.targets])[:, arrows])
        return replicas

    least_share = min(least_rate / totals.mean(), 1)

    def log_take_off(arrivals: Arrivals) -> float:
        share = sum(each for infected, each in arrivals.settled.items() if infected[ends[1]])
        return math.log(share + precision * least_share / 10 + 1e-300)

    transient = Transient(
        reservoirs.without_rare_links(),
        pilots,
        one_import,
        target=ends[1],
        least_share=least_share,
        take_off=3 * precision,
        purpose=purpose,
    )
    aim = precision
    if reservoirs.exclusive and len(pilots) == 2 and source.entrances is None:
        # With no way back, the link adds only its wait to the time that the target lasts.
        transient.lower_error(log_take_off, max(precision, _ROUGH), budget)
        rate = totals.mean() * math.exp(transient.mean(log_take_off)[0])
        aim = min(precision * (1 + rate / max(target_rate, 1e-300)), max(precision, _ROUGH))
    transient.lower_error(log_take_off, aim, budget)
    log_chance, error = transient.mean(log_take_off)
    sampling = totals.std(ddof=1) / totals.mean() / math.sqrt(len(totals))
    crossing = 0.0 if reservoirs.exclusive else _strongest_crossing(source, target)
    return Link(totals.mean() * math.exp(log_chance), math.hypot(error, sampling, crossing / 2))


def _mean_shares(alone: Setting, pilot: Pilot, precision: float, job: Job) -> Floats:
    """Independent estimates of the quasi-stationary shares, as `[estimate, state, site]`."""
    simulator, times = alone.simulator, max(_SAMPLED_TIMES, int(precision**-2 / _SAMPLED_REPLICAS))
    replicas = pilot.samples[job.random.integers(len(pilot.samples), size=_SAMPLED_REPLICAS)]
    sums = np.zeros(simulator.counts(replicas).shape)
    for _ in range(times):
        dead = np.isfinite(simulator.advance(replicas, pilot.relaxation, job))
        replicas[dead] = pilot.samples[job.random.integers(len(pilot.samples), size=dead.sum())]
        sums += simulator.counts(replicas)
    theory = np.asarray(alone.endemic_shares)
    seldom = theory * simulator.sizes * times * _SAMPLED_REPLICAS < _LEAST_SEEN
    return np.where(seldom, theory, sums / times / simulator.sizes)


def _strongest_crossing(source: Reservoir, target: Reservoir) -> float:
    """The most cases in `target` that one case in `source` causes on average, up to 1.

    Where that is not small, imports come in clusters and are not independent.
    """
    epidemic = target.entrances
    assert epidemic is not None
    exposed = epidemic.contacts.adjoint @ epidemic.rates.max(axis=0)
    durations = source.setting.epidemic.sojourns.sum(axis=2).max(axis=1)
    return min(float((exposed[source.members] * durations).max()), 1.0)
