"""A site model's lambdified equations, put in the form that the IAMM takes."""

import numpy as np

from numeric.arrays import Floats
from numeric.model.sis import SisEpidemic
from numeric.paths.collocation import Connection
from numeric.paths.iamm import solve_iamm
from numeric.paths.path import Path
from numeric.runtime.progress import Progress, silent
from symbolic.kernels import site_kernels

_WEAK_EXCESS = 0.05  # the R0 - 1 at which continuation starts


class SiteSystem:
    """A `HamiltonianSystem` whose state is every site's x, then every site's p."""

    def __init__(self, epidemic: SisEpidemic) -> None:
        self.kernels = site_kernels()
        self.sizes = epidemic.coupling.sizes
        self.recovery = epidemic.recovery
        self.matrix = epidemic.coupling.dense
        self.adjoint = self.matrix.T * self.sizes / self.sizes[:, None]

    def _unpack(self, states: Floats) -> tuple[Floats, Floats, Floats]:
        x, p = states[:, : len(self.sizes)], states[:, len(self.sizes) :]
        return x, p, x @ self.matrix.T

    def flow(self, states: Floats) -> Floats:
        x, p, h = self._unpack(states)
        q = self.kernels.cost(x, p, self.recovery) @ self.adjoint.T
        return np.hstack(self.kernels.flow(x, p, h, q, self.recovery))

    def jacobian(self, states: Floats) -> Floats:
        x, p, h = self._unpack(states)
        h_xx, h_xp, h_pp, h_xh, h_ph = (
            np.broadcast_to(term, x.shape)
            for term in self.kernels.curvature(x, p, h, self.recovery)
        )
        sites = len(self.sizes)
        jacobian = np.zeros((len(states), 2 * sites, 2 * sites))
        jacobian[:, :sites, :sites] = h_ph[:, :, None] * self.matrix
        jacobian[:, sites:, :sites] = -h_xh[:, :, None] * self.matrix - self.adjoint * h_xh[:, None]
        jacobian[:, sites:, sites:] = -self.adjoint * h_ph[:, None]
        of_x, of_p = np.arange(sites), np.arange(sites, 2 * sites)
        jacobian[:, of_x, of_x] += h_xp
        jacobian[:, of_x, of_p] += h_pp
        jacobian[:, of_p, of_x] -= h_xx
        jacobian[:, of_p, of_p] -= h_xp
        return jacobian

    def energy(self, states: Floats) -> Floats:
        return self.kernels.energy(*self._unpack(states), self.recovery) @ self.sizes

    def action_rate(self, states: Floats, velocities: Floats) -> Floats:
        sites = len(self.sizes)
        return (states[:, sites:] * velocities[:, :sites]) @ self.sizes


def connection_of(epidemic: SisEpidemic) -> Connection:
    rest = np.zeros(epidemic.coupling.sites)
    return Connection(
        SiteSystem(epidemic),
        start=np.concatenate([epidemic.endemic_x, rest]),
        end=np.concatenate([rest, epidemic.extinct_p]),
    )


def solve_sites_by_iamm(
    epidemic: SisEpidemic,
    *,
    near: tuple[SisEpidemic, Path] | None = None,
    tolerance: float = 1e-7,
    progress: Progress = silent,
) -> Path:
    """Continue in the infection rate, evenly in ln(R0 - 1)."""
    r0 = epidemic.r0
    weakest = min(_WEAK_EXCESS, r0 - 1)

    def family(share: float) -> Connection:
        if share == 1:
            return connection_of(epidemic)
        excess = weakest ** (1 - share) * (r0 - 1) ** share
        weaker = epidemic.coupling.scaled((1 + excess) / r0)
        return connection_of(SisEpidemic(weaker, epidemic.recovery))

    solved = (connection_of(near[0]), near[1]) if near else None
    return solve_iamm(family, near=solved, tolerance=tolerance, progress=progress)
