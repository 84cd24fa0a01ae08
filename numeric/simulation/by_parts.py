"""Measure each barely linked part on its own, and the rates at which they infect each other."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.model.initial_state import InitialState
from numeric.paths.components import IN_SERIES, fingerprint
from numeric.runtime.errors import InputError
from numeric.simulation.coordinate import Coordinate
from numeric.simulation.estimate import Estimate, student_factor
from numeric.simulation.jobs import LINKS, PILOT, Budget, Job
from numeric.simulation.part_chain import MOST_LINKED_PARTS, PartChain
from numeric.simulation.parts import CLEARING_TIME, Parts
from numeric.simulation.pilot import run_pilot
from numeric.simulation.setting import Setting
from numeric.simulation.splitting import Splitting, coordinate_for, split
from numeric.simulation.transient import measure_transient

_LINK_SHARE = 0.5  # of the error allowed
_SAMPLED_REPLICAS, _SAMPLED_TIMES = 16, 32
_LEAST_SEEN = 50  # a site seen infectious less often than this gets its mean-field share


@dataclass(frozen=True, eq=False)
class JoinedParts:
    """The `chain` of parts, the measurement of each, and the chain's relative `inexactness`."""

    chain: PartChain
    measurements: list[Splitting]
    inexactness: float
    coordinate: Coordinate  # of the whole network

    def as_estimate(self, budget: Budget) -> Estimate:
        chain, distinct = self.chain, [self.measurements[n] for n in np.unique(self.chain.sources)]
        note = (
            f"The network has {len(chain.log_rates)} parts that each hold the infection for long, "
            "and seldom or never infect each other. Each was simulated alone, and their rates of "
            "clearing and of reinfection were joined in a Markov chain."
        )
        in_series = chain.prompt.any() and len(chain.log_rates) > MOST_LINKED_PARTS
        warnings = [warning for each in distinct for warning in each.warnings]
        lead = max(each.transient.leads.mean() for each in distinct)
        log_time = chain.log_time()
        return Estimate(
            method="splitting",
            log_time=float(np.logaddexp(log_time, math.log(lead))),
            log_time_error=math.hypot(chain.error_of(PartChain.log_time), self.inexactness),
            runs=sum(each.decay.repeats for each in distinct),
            events=budget.events,
            levels=max(each.decay.levels for each in distinct),
            notes=(note,),
            warnings=(*dict.fromkeys(warnings), *(IN_SERIES,) * int(in_series)),
        )


def measure_by_parts(
    setting: Setting,
    coordinate: Coordinate,
    parts: Parts,
    community_of: Ints,
    budget: Budget,
    *,
    precision: float,
    repeats: int | None = None,
) -> Iterator[JoinedParts]:
    """Yield ever better measurements. Each round refines the parts that matter to the time."""
    prompt = parts.prompt
    if prompt.any() and not setting.start.widespread:
        raise InputError(
            "several parts can each hold the infection for very long, and some promptly infect "
            "others; splitting then needs --start all or endemic"
        )
    members = [np.flatnonzero(parts.part_of == part) for part in range(parts.count)]
    settings, weights = zip(
        *(_part(setting, each, n) for n, each in enumerate(members)), strict=True
    )
    names = [
        fingerprint(part.epidemic) if setting.start.widespread else bytes(n)
        for n, part in enumerate(settings)
    ]
    sources = np.array([names.index(name) for name in names])
    aims = dict.fromkeys(sources.tolist(), precision)
    rounds = {
        n: _rounds(settings[n], community_of[members[n]], budget, aims, n, repeats) for n in aims
    }
    found = {n: next(each) for n, each in rounds.items()}
    pairs = np.argwhere((parts.rates > 0) & ~prompt).tolist()
    links, link_errors = np.where(prompt, parts.rates, 0), np.zeros(prompt.shape)
    inexactness = 0.0
    for source, target in pairs if parts.count <= MOST_LINKED_PARTS else ():
        ends = [(members[end], found[sources[end]]) for end in (source, target)]
        aim = max(precision, 0.02) * _LINK_SHARE / (parts.count - 1)
        link = _measure_link(setting, ends[0], ends[1], budget, aim, (LINKS, source, target))
        links[source, target], link_errors[source, target] = link
        inexactness += link[0] * CLEARING_TIME * ends[1][1].pilot.relaxation
    if parts.count > MOST_LINKED_PARTS:
        links = parts.rates
    while True:
        measurements = [found[source] for source in sources]
        established, errors = np.array([_established(each) for each in measurements]).T
        chain = PartChain(
            log_rates=np.array([each.decay.log_rate for each in measurements]),
            links=links,
            established=established * weights,
            exclusive=setting.start.counts is None and setting.start.chances is None,
            prompt=prompt,
            sources=sources,
            rate_errors=np.array([each.decay.error for each in measurements]),
            link_errors=link_errors,
            established_errors=errors,
        )
        yield JoinedParts(chain, measurements, inexactness, coordinate)
        due = list(aims) if repeats else _tighten(aims, chain, precision)
        better = {n: each for n in due if (each := next(rounds[n], None))}
        if not better:
            return
        found |= better


def _part(setting: Setting, members: Ints, number: int) -> tuple[Setting, float]:
    """The part alone, and the chance that the start has anyone infected in it."""
    part, start = replace(setting, sites=setting.sites[members], part=number + 1), setting.start
    if start.counts is not None and not start.counts[part.sites].any():
        everyone = np.rint(setting.model.sizes).astype(np.int64)
        return replace(part, start=InitialState("everyone", everyone, widespread=True)), 0.0
    if start.counts is None and start.chances is None:
        return part, float(part.epidemic.sizes.sum() / setting.epidemic.sizes.sum())
    return part, 1.0


def _rounds(
    part: Setting,
    community_of: Ints,
    budget: Budget,
    aims: dict[int, float],
    number: int,
    repeats: int | None,
) -> Iterator[Splitting]:
    pilot = budget.one(lambda job: run_pilot(part, job, 0, 0), part.key(PILOT), "Pilot run")
    communities = np.unique(community_of, return_inverse=True)[1]
    coordinate = coordinate_for(part, pilot, communities, budget)
    return split(part, pilot, coordinate, budget, precision=lambda: aims[number], repeats=repeats)


def _established(splitting: Splitting) -> tuple[float, float]:
    """The share of runs that settle, counting those that have died out since, and its error."""
    transient, rate = splitting.transient, math.exp(splitting.decay.log_rate)
    shares = np.exp(transient.log_survivals + rate * transient.duration)
    if not shares.any():
        return 0.0, 0.0
    error = shares.std(ddof=1) / shares.mean() / math.sqrt(len(shares))
    return min(float(shares.mean()), 1.0), float(error * student_factor(len(shares)))


def _tighten(aims: dict[int, float], chain: PartChain, precision: float) -> list[int]:
    """Set each part's aim by how much the time depends on it. Return those that miss theirs."""
    if chain.error_of(PartChain.log_time) <= precision:
        return []
    log_time = chain.log_time()
    slopes = {
        n: abs(
            replace(chain, log_rates=chain.log_rates + (chain.sources == n)).log_time() - log_time
        )
        for n in aims
    }
    allowed = precision * math.sqrt(1 - _LINK_SHARE**2) / math.sqrt(sum(slopes.values()))
    aims |= {n: allowed / math.sqrt(max(slope, 1e-9)) for n, slope in slopes.items()}
    return [n for n in aims if chain.rate_errors[n] > aims[n]]


def _measure_link(
    setting: Setting,
    source: tuple[Ints, Splitting],
    target: tuple[Ints, Splitting],
    budget: Budget,
    precision: float,
    purpose: tuple[int, ...],
) -> tuple[float, float]:
    """The rate of imports into the target, times their chance to take off, and its error."""
    epidemic, (members, measured) = setting.epidemic, target
    key, stage = setting.key(*purpose), "Measuring how often the parts infect each other"
    samples = budget.one(lambda job: _mean_shares(source[1], precision, job), key, stage)
    shares, imports = np.zeros((len(epidemic.infected), len(setting.sites))), []
    for sample in samples:
        shares[:, source[0]] = sample
        forces, entries = epidemic.forces(shares)[:, members], epidemic.entry_rates[members]
        imports.append(np.einsum("isb,bi->si", entries, forces) * epidemic.sizes[members])
    totals, mean = np.sum(imports, axis=(1, 2)), np.mean(imports, axis=0)
    if not totals.any():
        return 0.0, 0.0
    part = measured.setting

    def one_import(count: int, job: Job) -> Ints:
        replicas = part.simulator.draw(part.epidemic.disease_free, count, job)
        cases = job.random.choice(mean.size, count, p=mean.ravel() / mean.sum())
        part.simulator.infect(replicas, cases % len(members), cases // len(members))
        return replicas

    known = part, measured.pilot, measured.coordinate, measured.decay
    transient = measure_transient(*known, budget, precision, initial=one_import, purpose=purpose)
    chance, error = _established(replace(measured, transient=transient))
    sampling = totals.std(ddof=1) / totals.mean() / math.sqrt(len(totals))
    # Where one case across the cut is likely to cause another, imports are not independent.
    crossing = _strongest_crossing(setting, source[0], members)
    return float(totals.mean() * chance), math.hypot(error, sampling, crossing / 2)


def _mean_shares(splitting: Splitting, precision: float, job: Job) -> Floats:
    """Independent estimates of the quasi-stationary shares, as `[estimate, state, site]`."""
    part, pilot = splitting.setting, splitting.pilot
    simulator, times = part.simulator, max(_SAMPLED_TIMES, int(precision**-2 / _SAMPLED_REPLICAS))
    replicas = pilot.samples[job.random.integers(len(pilot.samples), size=_SAMPLED_REPLICAS)]
    sums = np.zeros(simulator.counts(replicas).shape)
    for _ in range(times):
        dead = np.isfinite(simulator.advance(replicas, pilot.relaxation, job))
        replicas[dead] = pilot.samples[job.random.integers(len(pilot.samples), size=dead.sum())]
        sums += simulator.counts(replicas)
    theory = np.asarray(part.endemic_shares)
    seldom = theory * simulator.sizes * times * _SAMPLED_REPLICAS < _LEAST_SEEN
    return np.where(seldom, theory, sums / times / simulator.sizes)


def _strongest_crossing(setting: Setting, sources: Ints, targets: Ints) -> float:
    """The largest mean number of targets that one case among the sources infects, up to 1."""
    epidemic, exposed = setting.epidemic, np.zeros(len(setting.sites))
    exposed[targets] = epidemic.entry_rates[targets].sum(axis=1).max(axis=1)
    durations = epidemic.sojourns[sources].sum(axis=2).max(axis=1)
    return min(float(((epidemic.contacts.adjoint @ exposed)[sources] * durations).max()), 1.0)
