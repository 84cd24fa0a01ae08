"""One estimate of the rate of extinction: forward flux sampling, with tilted rates.

The method is that of Allen, Warren and ten Wolde (2005), doi:10.1103/PhysRevLett.94.018104. Plain
runs show how often the epidemic leaves its typical states and reaches the first interface. From
there, tilted replicas run from one interface to the next, and those that come back are dropped.
The rate is that frequency times the mean weight that dies out.

A replica's share of the final answer is about its weight times exp(action spent). When those shares
have spread, the replicas are resampled by them. Neither that nor the tilt biases the mean weight.
"""

import math
from dataclasses import dataclass

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.simulation.ensemble import log_sum
from numeric.simulation.jobs import Job
from numeric.simulation.kernels.tilted import CASES, Replicas
from numeric.simulation.observables import Observables
from numeric.simulation.pilot import Pilot
from numeric.simulation.setting import Setting
from numeric.simulation.tilted.guard import TiltError
from numeric.simulation.tilted.simulator import TiltedSimulator
from numeric.simulation.tilted.tilt import Tilt

_TYPICAL, _FIRST_INTERFACE = 0.35, 0.88  # quantiles of the action spent, in the pilot run
_LEAST_RISE = 0.25  # from the first of those to the second
_INTERFACES, _INTERFACES_PER_ROOT = 16, 2.5  # the second times the root of the action
_STEP = 0.8  # relaxation times, over the root of the action
_CYCLES_OF_RUN = 8  # a plain run gives so many replicas, after one that is discarded
_LONGEST_RUN = 200  # relaxation times
_LONGEST_STAGE = 0.4  # relaxation times; a replica that lingers is then resampled too
_LAGGING = 0.25  # the share that may still be short of an interface when the next is set
_MOST_SPREAD = 1.5  # the replicas over their effective number, at which they are resampled
_LAST_SHARE = 0.05  # also resample once survivors hold less; a repeat ends when none is drawn
_LINEAGES = 40


@dataclass(frozen=True, eq=False)
class Sampling:
    """The states that have spent less action than `typical` are the typical ones.

    `samples[replica, state, site]` are counts in the quasi-stationary state, and `prevalence`
    is their mean.
    """

    simulator: TiltedSimulator
    samples: Ints
    typical: float
    interfaces: Floats
    relaxation: float
    observables: Observables
    prevalence: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Repeat:
    """Plain runs took the time `duration` to send `replicas` through the first interface.

    `log_chance` is ln of the chance to die out from there, before coming back. `variance` is the
    relative variance of the rate, judged by how few of those replicas have descendants at the end
    (Chan and Lai 2013). `ages` are the times that these took. `log_times` is ln of the weighted
    time that all spent in each bin of prevalence, and `prehistory` is as in `Decay`.
    """

    replicas: int
    duration: float
    log_chance: float
    variance: float
    ages: Floats
    log_times: Floats
    prehistory: Floats


def sampling_for(setting: Setting, pilot: Pilot, tilt: Tilt) -> Sampling:
    """Interfaces are closest at both ends of the path, where it is slowest."""
    counts, weights = setting.simulator.counts(pilot.samples), setting.observables.weights[2]
    prevalence = float((weights * counts.mean(axis=0)).sum())
    # The variance that steps add to ln of the weights grows as the action times their square.
    step, is_graph = _STEP * pilot.relaxation / math.sqrt(tilt.action), setting.model.is_graph
    simulator = TiltedSimulator(
        setting.epidemic, tilt, step, weights / prevalence, is_graph=is_graph
    )
    typical, first = np.quantile(simulator.spent(counts), [_TYPICAL, _FIRST_INTERFACE])
    # Many samples can be one state, such as everyone infected. Rounding must not put it outside.
    typical, first = typical + 1e-6, max(first, typical + _LEAST_RISE)
    if first > tilt.action / 2:
        raise TiltError("the endemic state does not fluctuate along the optimal path")
    count = _INTERFACES + round(_INTERFACES_PER_ROOT * math.sqrt(tilt.action))
    shares = (1 - np.cos(np.linspace(0, np.pi, count, endpoint=False))) / 2
    interfaces = first + shares * (tilt.action - first)
    return Sampling(
        simulator, counts, typical, interfaces, pilot.relaxation, setting.observables, prevalence
    )


def run_repeat(sampling: Sampling, count: int, job: Job, *, plots: bool = False) -> Repeat:
    """With at least `count` replicas. `plots` records their prehistory."""
    simulator = sampling.simulator
    replicas, cycles = _departures(sampling, count, job)
    count, action = len(cycles), simulator.tilt.action
    ancestors, duration = np.arange(count), _LONGEST_STAGE * sampling.relaxation
    lineages = np.zeros((count, 0, 3))
    high = sampling.interfaces[1]
    while replicas.ages.max() < _LONGEST_RUN * sampling.relaxation:
        simulator.advance(replicas, duration, job, low=sampling.typical, high=high, with_tilt=True)
        extinct = replicas.sums[:, CASES] == 0
        spent = np.where(extinct, action, np.minimum(replicas.spent, action))
        logs = np.where(spent > sampling.typical, replicas.log_weights + spent, -math.inf)
        if (total := log_sum(logs)) == -math.inf:
            raise TiltError("all of the tilted replicas fell back to the endemic state")
        shares = np.exp(logs - total)
        high = _next_interface(sampling.interfaces, spent, shares)
        if plots:
            seen = sampling.observables(simulator.to_simulator_rows(replicas.values), job)
            lineages = np.concatenate([lineages, seen[:, None]], axis=1)
        if count * (shares @ shares) < _MOST_SPREAD and shares[~extinct].sum() > _LAST_SHARE:
            continue
        marks = (np.arange(count) + job.random.random()) / count
        parents = np.cumsum(shares)[:-1].searchsorted(marks, "right")
        replicas = Replicas._make(each[parents] for each in replicas)
        replicas.log_weights[:] = total - math.log(count) - spent[parents]
        ancestors, lineages = ancestors[parents], lineages[parents]
        if extinct[parents].all():
            points = lineages[:: math.ceil(count / _LINEAGES)].reshape(-1, 3)
            descent = np.bincount(ancestors, minlength=count) / count
            return Repeat(
                replicas=count,
                duration=float(cycles.sum()),
                log_chance=float(replicas.log_weights[0]),
                variance=float(((descent - cycles / cycles.sum()) ** 2).sum()),
                ages=replicas.ages,
                log_times=simulator.workspace(job).log_visits + math.log(simulator.step),
                prehistory=points[points[:, 2] > 0],
            )
    raise TiltError("the tilted replicas did not die out")


def _next_interface(interfaces: Floats, spent: Floats, shares: Floats) -> float:
    """The first beyond the slowest replicas. Those past it pause.

    The action spent is only an estimate, so replicas far apart would get wrong shares.
    """
    order = spent.argsort()
    rear = spent[order[np.cumsum(shares[order]).searchsorted(_LAGGING)]]
    return float(np.append(interfaces, math.inf)[interfaces.searchsorted(rear, "right")])


def _departures(sampling: Sampling, count: int, job: Job) -> tuple[Replicas, Floats]:
    """Replicas that have just reached the first interface, and the time that each took."""
    simulator, runs = sampling.simulator, math.ceil(count / _CYCLES_OF_RUN)
    longest, first = _LONGEST_RUN * sampling.relaxation, sampling.interfaces[0]
    running = simulator.replicas(
        sampling.samples[job.random.integers(len(sampling.samples), size=runs)]
    )
    arrivals = []
    for _ in range(1 + _CYCLES_OF_RUN):
        running.ages[:] = 0
        simulator.advance(running, longest, job, low=sampling.typical, with_tilt=False)
        if len(dead := np.flatnonzero(running.sums[:, CASES] == 0)):
            drawn = job.random.integers(len(sampling.samples), size=len(dead))
            fresh = simulator.replicas(sampling.samples[drawn])
            running.values[dead], running.sums[dead] = fresh.values, fresh.sums
        simulator.advance(running, longest, job, high=first, with_tilt=False)
        if running.ages.max() >= longest:
            raise TiltError("plain runs leave the endemic state, or return to it, too seldom")
        arrivals.append(Replicas._make(each.copy() for each in running))
    replicas = Replicas._make(map(np.concatenate, zip(*arrivals[1:], strict=True)))
    cycles = replicas.ages.copy()
    replicas.ages[:] = 0
    return replicas, cycles
