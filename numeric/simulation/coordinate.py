"""The coordinate along which splitting ranks replicas: an estimate of how near extinction they are.

Communities clear in turn, so a state with one of two communities clear is much nearer to
extinction than one with both half clear. The coordinate is therefore a sum over communities c of
the action already spent, `barrier[c] * progress[c]^2`. Progress is 0 at the endemic state and 1
when the community is clear, and the barrier is measured by the pilot run.

If the susceptible state is the only one that is not infected, progress is the fall of the score,
the sum of -p* over the infected. Immunity also brings extinction nearer. It is weighed by the
momenta p(t) of the optimal path of a well-mixed population: the action spent to reach x is the
largest of the planes S(t) + p(t) . (x - x(t)). A poor coordinate costs time, and never biases.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from numeric.arrays import Floats, Ints
from numeric.model.epidemic import Epidemic
from numeric.networks.coupling import Coupling
from numeric.runtime.errors import FadeoutError
from numeric.simulation.jobs import Job
from numeric.simulation.pilot import Pilot
from numeric.simulation.setting import Setting
from numeric.simulation.simulator import Projection, Simulator

_MOST_COMMUNITIES = 16
_LEAST_BARRIER = 1.0  # communities below this are counted together
_SLOPE = 0.02  # ranks the states that are beyond the endemic one
_PLANES = 16


@dataclass(frozen=True, eq=False)
class Planes:
    """The share of the action spent is the largest of `offsets + slopes @ x`.

    x holds the shares of all states but the susceptible one, relative to their endemic values.
    """

    offsets: Floats
    slopes: Floats


@dataclass(frozen=True, eq=False)
class Coordinate:
    """The sums of `projection` are `[community, state]`, and `means` their endemic values."""

    simulator: Simulator
    projection: Projection
    means: Floats
    barriers: Floats
    planes: Planes | None = None

    def __call__(self, replicas: Ints, job: Job) -> Floats:
        sums = self.simulator.project(replicas, self.projection, job)
        sums = sums.reshape(len(replicas), *self.means.shape)
        if self.planes is None:
            progress = 1 - sums.sum(axis=2) / self.means.sum(axis=1)
            spent = np.maximum(progress, 0) ** 2 + _SLOPE * progress
        else:
            planes = np.einsum("ps,rcs->prc", self.planes.slopes, sums / self.means)
            spent = (planes + self.planes.offsets[:, None, None]).max(axis=0)
        job.spend(sums.size * (1 if self.planes is None else 5))
        return np.einsum("rc,c->r", spent, self.barriers)


def plain_coordinate(setting: Setting, deadline: float = np.inf) -> Coordinate:
    """The fall of the score, to which each case adds how unlikely it is to end by the deadline."""
    states = np.flatnonzero(setting.epidemic.infected)
    durations = setting.epidemic.sojourns.sum(axis=2).T[states]
    weights = setting.importance[states] - np.log(-np.expm1(-deadline / durations))
    most = weights @ setting.epidemic.sizes
    projection = setting.simulator.projection(states, weights)
    return Coordinate(setting.simulator, projection, most[None], np.ones(1))


def fitted_coordinate(setting: Setting, pilot: Pilot, community_of: Ints, job: Job) -> Coordinate:
    simulator, epidemic = setting.simulator, setting.epidemic
    barriers = community_barriers(setting, pilot, community_of)
    kept = np.argsort(-barriers, kind="stable")[:_MOST_COMMUNITIES]
    members = community_of == kept[barriers[kept] > _LEAST_BARRIER, None]
    members = np.vstack([members, ~members.any(axis=0)])
    barriers = community_barriers(setting, pilot, members.argmax(axis=0))
    if not barriers.any():
        return plain_coordinate(setting)
    members, barriers = members[np.flatnonzero(barriers)], barriers[barriers > 0]

    states = np.flatnonzero(epidemic.infected)
    weights, planes = setting.importance[states], None
    if len(states) < simulator.states - 1:
        by_site = setting.importance.max(axis=0)
        planes = _planes(epidemic, by_site, simulator.counts(pilot.samples).mean(axis=0))
        if planes:
            states = np.arange(1, simulator.states)
            weights = np.tile(by_site, (len(states), 1))
    terms = (members[:, None] * weights).reshape(-1, len(setting.sites))
    projection = simulator.projection(np.tile(states, len(members)), terms)
    means = simulator.project(pilot.samples, projection, job).mean(axis=0).reshape(len(members), -1)
    return Coordinate(
        simulator, projection, np.maximum(means, 1e-6 * means.max()), barriers, planes
    )


def community_barriers(setting: Setting, pilot: Pilot, community_of: Ints) -> Floats:
    """mean^2 / (2 variance) of each community's score in the pilot run."""
    counts = setting.simulator.counts(pilot.samples)
    scores = np.array(
        [np.bincount(community_of, (each * setting.importance).sum(axis=0)) for each in counts]
    )
    squares = scores.mean(axis=0) ** 2
    # A variance that was too small to be seen is put at one sample's worth.
    least = setting.importance.max() ** 2 / len(scores)
    return squares / (2 * np.maximum(scores.var(axis=0), least))


def _planes(epidemic: Epidemic, weights: Floats, counts: Floats) -> Planes | None:
    """Of a well-mixed population with as many susceptible as the pilot's `counts[state, site]`."""
    from numeric.paths.routes import find_routes

    members = weights * epidemic.sizes
    rates = np.average(epidemic.rates, axis=1, weights=members)[:, None]
    mixed = Epidemic(
        epidemic.dynamics, Coupling(sparse.csr_array([[1.0]]), np.ones(1), True), rates
    )
    r0 = epidemic.r0
    if len(weights) > 1:
        depletion = epidemic.disease_free[0] @ members / max(counts[0] @ weights, 1e-300)
        r0 = min(r0, max(depletion, 1.1))
    try:
        path = find_routes(mixed.at_r0(r0))[0].path
    except FadeoutError:
        return None
    x, p = path.shares[:, 1:, 0], path.momenta[:, 1:, 0]
    spent = np.append(0, np.cumsum(((p[1:] + p[:-1]) / 2 * np.diff(x, axis=0)).sum(axis=1)))
    marks = spent[-1] * np.linspace(0.02, 0.999, _PLANES) ** 2
    at = np.maximum.accumulate(spent).searchsorted(marks)
    offsets = spent[at] - (p[at] * x[at]).sum(axis=1)
    return Planes(offsets / spent[-1], p[at] * x[0] / spent[-1])
