"""A coarse correction for sparse directed graphs, where the sites' fronts lie far apart in time.

Along a long cycle the infection is cleared by a wave that starts behind the weakest edge. A sweep
moves each front a little towards those of its neighbours, as a Jacobi step does for a Laplacian,
so forming that wave takes as many sweeps as the square of the cycle's length. The correction
solves that Laplacian for the fronts' shifts in time, and moves each site's whole curve by its own.
It vanishes where the sweeps have converged, so it leaves their fixed point unchanged.
"""

import numpy as np
from scipy import sparse

from numeric.arrays import Floats
from numeric.model.sis import SisEpidemic, solve_feedback
from numeric.networks.coupling import Coupling
from numeric.paths.relaxation.forces import Forces, mirrored, occupancy
from numeric.paths.relaxation.iteration import accelerate
from numeric.paths.relaxation.mesh import Mesh
from numeric.paths.relaxation.sweeps import Sweeper
from numeric.runtime.errors import ConvergenceError
from numeric.runtime.progress import Progress

_SWEEPS = (4, 16)  # before each correction, so that the curves' shapes have settled
_DAMPING = 0.7  # undamped, neighbours along a cycle overshoot each other in turn
_FIRST_STRIDE, _STRIDES = 30.0, (1.0, 1e4)
_MOST_CYCLES = 100
# Spreads of the shifts, over a front's duration: the mesh need no longer follow the fronts; and
# the shifts are so small that extrapolation, which is linear, can take over.
_FORMED, _LINEAR = 0.3, 0.01
_RESOLUTION = 0.7  # the longest step, over the duration of a front that it crosses
_EDGES_AT_ONCE = 2048


class SlidingFronts:
    """Repeats a cycle of a few sweeps and one correction.

    `stride` is the number of sweeps that a correction stands for. It grows until they overshoot.
    """

    def __init__(self, epidemic: SisEpidemic) -> None:
        self.epidemic, self.stride = epidemic, _FIRST_STRIDE
        self.sweeps = int(np.clip(3 / epidemic.slowest_relaxation[1], *_SWEEPS))
        self._last_shifts: Floats = np.zeros(epidemic.coupling.sites)

    def spread(
        self, forces: Forces, mesh: Mesh, state: Floats, most_points: int, progress: Progress
    ) -> tuple[Mesh, Floats]:
        """Let the wave form, on a mesh that is widened to follow it."""
        epidemic, tail = self.epidemic, mesh.reach
        sweeper = Sweeper(epidemic, mesh, forces)
        for cycle in range(_MOST_CYCLES):
            moved = self._slide(sweeper, state, progress)
            wanted = _mesh_for_fronts(mesh, state, epidemic.front_rate, tail)
            if wanted.points > most_points:
                break
            if abs(wanted.half / mesh.half - 1) > 0.1:
                state = np.array([mesh.resample(side, wanted.times) for side in state])
                mesh, sweeper = wanted, Sweeper(epidemic, wanted, forces)
            elif cycle > 4 and moved < _FORMED:
                return mesh, state
        raise ConvergenceError(f"the fronts did not settle on {mesh.points} time points")

    def converge(self, sweeper: Sweeper, state: Floats, goal: float, progress: Progress) -> bool:
        """Improve `state` in place. Say whether the residual of a cycle reached `goal`."""

        def cycle(sweeper: Sweeper, state: Floats) -> Floats:
            return _cycle(sweeper, state, self.sweeps, self.stride)[0]

        settled = any(self._slide(sweeper, state, progress) < _LINEAR for _ in range(_MOST_CYCLES))
        return settled and accelerate(cycle, sweeper, state, goal, progress)

    def _slide(self, sweeper: Sweeper, state: Floats, progress: Progress) -> float:
        """One cycle, in place. Return the spread of its shifts, over a front's duration."""
        progress(f"Letting the fronts slide on {sweeper.mesh.points} time points", None)
        state[:], shifts = _cycle(sweeper, state, self.sweeps, self.stride)
        if not np.isfinite(shifts).all():
            raise ConvergenceError("the sweeps diverged")
        shifts -= shifts.mean()
        overshot, self._last_shifts = shifts @ self._last_shifts < 0, shifts
        self.stride = float(np.clip(self.stride * (0.5 if overshot else 2), *_STRIDES))
        return float(np.ptp(shifts)) * self.epidemic.front_rate


def _cycle(sweeper: Sweeper, state: Floats, sweeps: int, stride: float) -> tuple[Floats, Floats]:
    """The image of `state`, and how much later the correction made each front."""
    mesh = sweeper.mesh
    for _ in range(sweeps):
        change = sweeper.independent_sweep(state) - state
        state = state + _DAMPING * change

    # The shift that best explains the last sweep's change. Side 1 runs backwards in time.
    slopes = np.gradient(state, axis=1)
    slopes[1] *= -1
    squares = np.einsum("sti,sti,t->i", slopes, slopes, 1 / mesh.spacings)
    drift = -np.einsum("sti,sti->i", change, slopes) / (squares + 1e-300)

    links = _stiffnesses(sweeper, state)
    totals = links.sum(axis=1) + 1e-300
    drift -= np.average(drift, weights=totals)
    kept = stride / (1 + stride)  # makes it an implicit Euler step of `stride` sweeps
    laplacian = Coupling(links, np.ones(len(totals)), symmetric=True)
    shifts = solve_feedback(laplacian, kept / totals, kept * drift, 1e-6) - drift

    # The Laplacian holds only while linked fronts move by less than their duration.
    rows, columns = links.tocoo().coords
    strains = np.abs(shifts[rows] - shifts[columns]) * links.data / totals[[rows, columns]].max(0)
    shifts /= max(1.0, strains.max() * np.average(_front_rates(state, squares), weights=totals))
    return np.array([_shifted(mesh, state[0], shifts), _shifted(mesh, state[1], -shifts)]), shifts


def _stiffnesses(sweeper: Sweeper, state: Floats) -> sparse.csr_array:
    """The action's second derivative by the delay between two linked sites' fronts.

    An edge from j to i adds n_i B_ij times the integral of y_i x_j to the action.
    """
    edges = sweeper.forces.couplings[0].matrix.tocoo()
    x, y = occupancy(state, mirrored(state))
    falls = np.ascontiguousarray(-np.gradient(x, axis=0).T)
    rises = np.ascontiguousarray(np.gradient(y[::-1], axis=0).T / sweeper.mesh.spacings)
    overlaps = np.empty(edges.nnz)
    for first in range(0, edges.nnz, _EDGES_AT_ONCE):
        few = slice(first, first + _EDGES_AT_ONCE)
        overlaps[few] = np.einsum("et,et->e", rises[edges.row[few]], falls[edges.col[few]])
    values = sweeper.sizes[edges.row] * edges.data * np.maximum(overlaps, 0)
    one_way = sparse.csr_array((values, edges.coords), shape=edges.shape)
    return (one_way + one_way.T).tocsr()


def _front_rates(state: Floats, squares: Floats) -> Floats:
    """The rate of the logistic front with the same height and the same integral of slope^2."""
    return 6 * squares / ((state[:, 0] ** 2).sum(axis=0) + 1e-300)


def _mesh_for_fronts(mesh: Mesh, state: Floats, rate: float, tail: float) -> Mesh:
    """A mesh that is nearly even where the fronts are, and resolves the steepest of them."""
    densities = np.gradient(state, axis=1) ** 2 / mesh.spacings[:, None]
    squares = densities.sum(axis=(0, 1))
    matters = squares > 1e-3 * squares.max()
    centres = (mesh.times @ (densities[0] - densities[1]))[matters] / squares[matters]
    rates = _front_rates(state, squares)[matters]
    spread = float(np.abs(centres).max())
    front, reach = max(2 / rate, spread), tail + 1.2 * spread
    step = min(0.05, float((_RESOLUTION / (rates * np.hypot(front, centres))).min()))
    return Mesh(front, reach, int(np.arcsinh(reach / front) / step), mesh.order)


def _shifted(mesh: Mesh, curves: Floats, delays: Floats) -> Floats:
    """Each site's curve later by its own delay, by cubic interpolation."""
    positions = mesh.positions(mesh.times[:, None] - delays)
    first = np.clip(positions.astype(int) - 1, 0, mesh.points - 4)
    at, sites = positions - first, curves.shape[1]
    entries = first * sites + np.arange(sites)
    v0, v1, v2, v3 = (curves.take(entries + k * sites) for k in range(4))
    third = (v3 - v0) / 3 + v1 - v2
    return v0 + at * (v1 - v0 + (at - 1) / 2 * (v0 - 2 * v1 + v2 + (at - 2) * third))
