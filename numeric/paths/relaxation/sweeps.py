"""Sweeps on one mesh: find the fields of a state, then march every site through them."""

import numpy as np

from numeric.arrays import Floats
from numeric.model.sis import SisEpidemic
from numeric.paths.relaxation import kernels
from numeric.paths.relaxation.coupled_step import CoupledStepper
from numeric.paths.relaxation.mesh import Mesh
from numeric.runtime.cores import OverRows


def side_starts(epidemic: SisEpidemic) -> Floats:
    """Where each side begins, with the shape (sides, sites)."""
    if epidemic.coupling.symmetric:
        return epidemic.endemic_x[None]
    return np.array([epidemic.endemic_x, epidemic.extinct_y])


class Sweeper:
    def __init__(self, epidemic: SisEpidemic, mesh: Mesh, over_rows: OverRows) -> None:
        self.mesh, self.over_rows = mesh, over_rows
        self.history, self.paces = mesh.differences()
        self.recovery, self.sizes = epidemic.recovery, epidemic.coupling.sizes
        self.starts = side_starts(epidemic)
        self.sides, self.sites = self.starts.shape
        self.couplings = [epidemic.coupling, epidemic.coupling.adjoint][: self.sides]
        share = epidemic.slowest_relaxation[1]
        self.steppers = [CoupledStepper(each, self.recovery, share) for each in self.couplings]
        # Rows weighted so that a norm of 1 is a change as large as the path itself.
        spans = np.sqrt(self.starts**2 @ self.sizes * mesh.points)
        self.weights = np.sqrt(self.sizes) / spans[:, None]
        self.fields = np.empty((self.sides, self.sites, mesh.points))
        self.image = np.empty_like(self.fields)
        self.cells = self.sites * mesh.points

    def find_fields(self, state: Floats) -> None:
        for side, coupling in enumerate(self.couplings):
            infected = self.image[side]  # free until the march
            self.over_rows(
                kernels.occupancies, self.sites, self.cells, state[side], state[-1 - side], infected
            )
            if coupling.pool is not None:
                infected = coupling.pool @ infected
            work = coupling.matrix.nnz * self.mesh.points // 8
            self.over_rows(
                kernels.multiply,
                self.sites,
                work,
                *kernels.csr_parts(coupling.matrix),
                infected,
                self.fields[side],
            )

    def frozen_sweep(self, state: Floats) -> Floats:
        """March each site alone, in the fields of `state`."""
        self.find_fields(state)
        for side in range(self.sides):
            fields = self.fields[side], self.fields[-1 - side]
            self.over_rows(
                kernels.march,
                self.sites,
                4 * self.cells,
                *fields,
                self.recovery,
                self.starts[side],
                self.paces,
                self.history,
                self.image[side],
            )
        return self._centred(self.image)

    def coupled_sweep(self, state: Floats) -> Floats:
        """March the sites together, with only the other side frozen."""
        self.find_fields(state)
        for side, stepper in enumerate(self.steppers):
            old, new = state[side].T, self.image[side].T
            other, opposed = state[-1 - side].T[::-1], self.fields[-1 - side].T[::-1]
            recent = np.tile(self.starts[side], (kernels.MEMORY, 1))
            new[0] = self.starts[side]
            for time in range(1, self.mesh.points):
                guess = np.minimum(old[time] + (recent[0] - old[time - 1]), (1 + old[time]) / 2)
                past = self.history @ recent
                recent[1:] = recent[:-1]
                new[time] = recent[0] = stepper.step(
                    guess, other[time].copy(), opposed[time].copy(), past, self.paces[time]
                )
        return self._centred(self.image)

    def _centred(self, state: Floats) -> Floats:
        """Slide the path in time so that both sides have come equally far at time 0.

        Without this the front of a directed network drifts. One side alone is centred already.
        """
        if self.sides == 1:
            return state
        mesh = self.mesh
        fallen = [(self.sizes * self.starts[1 - side]) @ state[side] for side in (0, 1)]
        slope = sum(side[mesh.half + 1] - side[mesh.half - 1] for side in fallen)
        slope /= mesh.times[mesh.half + 1] - mesh.times[mesh.half - 1]
        if not slope < 0:
            return state
        shift = (fallen[1][mesh.half] - fallen[0][mesh.half]) / slope
        for side, sign in enumerate((1, -1)):
            state[side] = mesh.resample(state[side], mesh.times + sign * shift)
        return state

    def action(self, state: Floats) -> tuple[float, float]:
        """The integral of p . dx - H dt, and the largest |H| over the largest p . dx/dt."""
        self.find_fields(state)
        arrays = state[0], state[-1], self.fields[0], self.recovery, self.sizes
        pieces = self.over_rows(kernels.action_terms, self.sites, 4 * self.cells, *arrays)
        kinetic, energy, beyond = np.sum(pieces, axis=0)
        paces = self.mesh.paces
        action = kinetic.sum() + beyond.sum() - np.trapezoid(energy * paces)
        return float(action), float(np.abs(energy).max() / (kinetic / paces).max())

    def end_gap(self, state: Floats) -> float:
        """Each side starts exactly at its equilibrium; this is how far from 0 it ends."""
        left = state[:, :, -1] ** 2 @ self.sizes / (self.starts**2 @ self.sizes)
        return float(np.sqrt(left.max()))
