"""Hamilton's equations at edge level, at one time, in the solver's variables."""

from collections.abc import Callable

import numpy as np

from numeric.arrays import Floats
from numeric.paths.edge.kernels import (
    BOTH,
    DOWN,
    NEITHER,
    NOT_X,
    TILTED_FORCE,
    UP,
    X_RATE,
    X,
    neighbour_sums,
    pair_rates,
)
from numeric.paths.edge.pairs import Pairs
from numeric.runtime.cores import OverRows

_LEAST_BLOCK = 10_000  # pairs; fewer do not repay a thread
_MOST_BLOCKS = 8
_PAIR_WORK = 40  # in the units of `over_rows`


class EdgeEquations:
    """Holds the work arrays, and counts in `evaluations` how often they were filled."""

    def __init__(self, pairs: Pairs, over_rows: OverRows) -> None:
        self.pairs, self.over_rows = pairs, over_rows
        self.nodes, count = len(pairs.recovery), len(pairs.nodes)
        self.size = self.nodes + count
        self.evaluations = 0
        # Each block has its own sums over all nodes, so it needs more pairs than there are nodes.
        blocks = int(np.clip(count // max(_LEAST_BLOCK, 2 * self.nodes), 1, _MOST_BLOCKS))
        self._bounds = np.linspace(0, count, blocks + 1).astype(np.uint64)
        self._by_node, self._joint = np.empty((self.nodes, 6)), np.empty((count, 5))
        self._neighbour_sums = np.empty((blocks, self.nodes, 5))
        self._pair_sums = np.empty((blocks, self.nodes, 2))

    def state_velocity(self, state: Floats, momenta: Floats) -> tuple[Floats, Floats]:
        """d(state)/dt, and roughly the rate at which each entry relaxes on its own."""
        return self._velocity(state, momenta, is_forward=True)

    def momentum_velocity(self, momenta: Floats, state: Floats) -> tuple[Floats, Floats]:
        """-d(momenta)/dt, and roughly the rate at which each entry relaxes on its own."""
        return self._velocity(state, momenta, is_forward=False)

    def observe(self, state: Floats, momenta: Floats) -> tuple[Floats, float]:
        """The coordinates that are conjugate to `momenta` (x, then the covariances), and H."""
        force = self._gather(state, momenta)
        x, not_x, down, up, tilted_force, _ = self._by_node.T
        energy = x @ (down - self.pairs.recovery) + not_x @ (up * tilted_force - force)
        one, other = self.pairs.nodes.T
        return np.concatenate([x, self._joint[:, BOTH] - x[one] * x[other]]), float(energy)

    def log_chances_of_health(self, state: Floats) -> Floats:
        """Without momenta: ln P(s_i = 0), then ln(P(s_i = s_j = 0) / P(s_i = 0) P(s_j = 0))."""
        self._gather(state, np.zeros(self.size))
        single = -np.logaddexp(0, state[: self.nodes])
        paired = np.log(self._joint[:, NEITHER]) - single[self.pairs.nodes].sum(axis=1)
        return np.concatenate([single, paired])

    def _run(self, kernel: Callable[..., None], *arrays: object) -> None:
        pairs, bounds = self.pairs, self._bounds
        work = _PAIR_WORK * len(pairs.nodes)
        self.over_rows(kernel, len(bounds) - 1, work, pairs.nodes, pairs.rates, *arrays, bounds)

    def _gather(self, state: Floats, momenta: Floats) -> Floats:
        """Fill the joint chances and the nodes' tilted rates. Return the force of infection."""
        self.evaluations += 1
        count, by_node, sums = self.nodes, self._by_node, self._neighbour_sums
        odds = np.exp(state[:count])
        by_node[:, NOT_X] = not_x = 1 / (1 + odds)
        by_node[:, X] = x = odds * not_x
        self._run(neighbour_sums, state[count:], momenta[count:], by_node, self._joint, sums)
        z0, z1 = (sums[:, :, column].prod(axis=0) for column in (0, 1))
        _, _, tilted_force, force, mean_tilt = sums.sum(axis=0).T
        exp_p = np.exp(momenta[:count] - mean_tilt)
        by_node[:, DOWN] = down = self.pairs.recovery * z1 / exp_p
        by_node[:, UP] = up = exp_p * z0
        by_node[:, TILTED_FORCE] = tilted_force
        by_node[:, X_RATE] = not_x * up * tilted_force - x * down
        return force

    def _velocity(
        self, state: Floats, momenta: Floats, *, is_forward: bool
    ) -> tuple[Floats, Floats]:
        force = self._gather(state, momenta)
        count, by_node, sums = self.nodes, self._by_node, self._pair_sums
        velocity, stiffness = np.empty(self.size), np.empty(self.size)
        sums[:] = 0
        outputs = velocity[count:], stiffness[count:], sums
        self._run(pair_rates, momenta[count:], by_node, self._joint, is_forward, *outputs)
        pair_terms, pair_stiffness = sums.sum(axis=0).T
        x, not_x, down, up, tilted_force, x_rate = by_node.T
        infection = up * tilted_force
        if is_forward:
            velocity[:count] = x_rate / (x * not_x)
            stiffness[:count] = infection * not_x / x + down * x / not_x + pair_stiffness
        else:
            velocity[:count] = (down - self.pairs.recovery) - (infection - force) - pair_terms
            stiffness[:count] = infection + down + pair_stiffness
        return velocity, stiffness
