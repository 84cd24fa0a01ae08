"""A checked path to extinction."""

from dataclasses import dataclass, replace

import numpy as np

from numeric.arrays import Floats
from numeric.model.epidemic import Epidemic
from numeric.paths.checks import PathChecks

# Rounding and the truncated tails leave about this much, however fine the mesh.
_ERROR_FLOOR = 1e-9


@dataclass(frozen=True, eq=False, kw_only=True)
class Path:
    """`x` and `p` have the shape (times, sites). Time 0 is about halfway.

    `x` is the share in any infected state, and `p` the momentum of the first infectious one.
    `by_state` holds all `shares` and `momenta`, if there are more than two states. `failures` say
    which solvers were tried before `solver`, and why they gave up.
    """

    times: Floats
    x: Floats
    p: Floats
    action: float
    checks: PathChecks
    solver: str
    by_state: tuple[Floats, Floats] | None = None
    failures: tuple[str, ...] = ()

    @property
    def shares(self) -> Floats:
        """Each state's share of each site, of the shape (times, states, sites)."""
        return self.by_state[0] if self.by_state else np.stack([1 - self.x, self.x], axis=1)

    @property
    def momenta(self) -> Floats:
        """Of the same shape as `shares`. The susceptible state's are 0."""
        return self.by_state[1] if self.by_state else np.stack([0 * self.p, self.p], axis=1)

    def with_states(self, epidemic: Epidemic, shares: Floats, momenta: Floats) -> "Path":
        x, p = shares[:, epidemic.infected].sum(axis=1), momenta[:, epidemic.infectious[0]]
        return replace(self, x=x, p=p, by_state=(shares, momenta) if shares.shape[1] > 2 else None)

    @property
    def action_error(self) -> float:
        """A generous estimate, from the last refinement, the cut tails and the error in H.

        The action is stationary, so the last two enter squared. Fronts that slide almost
        freely on directed graphs cost up to 70 times the square of the error in H.
        """
        checks = self.checks
        squares = checks.end_points**2 + 100 * checks.energy**2
        return self.action * (checks.refinement + squares + _ERROR_FLOOR)
