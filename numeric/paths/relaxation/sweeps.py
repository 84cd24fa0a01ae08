"""Sweeps on one mesh: find the forces of a trial path, then integrate every site in them."""

import numpy as np
from scipy import sparse

from numeric.arrays import Floats
from numeric.model.sis import SisEpidemic
from numeric.paths.relaxation.coupled_step import CoupledStepper
from numeric.paths.relaxation.forces import Forces, is_large, mirrored
from numeric.paths.relaxation.mesh import CENTRAL_DIFFERENCES, Mesh
from numeric.paths.relaxation.steps import integrate

_ACTION_SITES = 1024  # handled at once, so that the temporary arrays stay in the cache


def side_starts(epidemic: SisEpidemic) -> Floats:
    """Where each side begins, with the shape (sides, sites)."""
    if epidemic.coupling.symmetric:
        return epidemic.endemic_x[None]
    return np.array([epidemic.endemic_x, epidemic.extinct_y])


class Sweeper:
    """A sweep returns the image of a trial path, in an array that the next sweep overwrites."""

    def __init__(self, epidemic: SisEpidemic, mesh: Mesh, forces: Forces) -> None:
        self.mesh, self.forces = mesh, forces
        self.recovery, self.sizes = epidemic.recovery, epidemic.coupling.sizes
        self.starts = side_starts(epidemic)
        self.sides, self.sites = self.starts.shape
        share = epidemic.slowest_relaxation[1]
        self.steppers = [CoupledStepper(each, self.recovery, share) for each in forces.couplings]
        # Sites are weighted so that a norm of 1 is a change as large as the path itself.
        norms = np.sqrt(self.starts**2 @ self.sizes * mesh.points)
        self.weights = np.sqrt(self.sizes) / norms[:, None]
        self.image = np.empty((self.sides, mesh.points, self.sites), forces.dtype)

    def independent_sweep(self, state: Floats) -> Floats:
        """Integrate each site alone, in the forces of `state`."""

        def sweep(sites: slice, forces: Floats) -> None:
            starts, recovery = self.starts[:, sites], self.recovery[sites]
            out = self.image[..., sites]
            integrate(self.mesh, starts, forces, recovery, out, is_large=is_large(state))

        self.forces.each_block(state, sweep, self.image)
        return self._centred(self.image)

    def coupled_sweep(self, state: Floats) -> Floats:
        """Integrate the sites together, with only the other side held."""
        forces = np.concatenate(self.forces.each_block(state, lambda _, forces: forces), axis=2)
        weights, spans = self.mesh.implicit_steps()
        sides = zip(
            self.steppers, state, self.image, mirrored(state), mirrored(forces), strict=True
        )
        for start, (stepper, old, new, other, counterforce) in zip(self.starts, sides, strict=True):
            recent = np.tile(start, (len(weights), 1))
            new[0] = start
            for time in range(1, self.mesh.points):
                guess = np.minimum(old[time] + (recent[0] - old[time - 1]), (1 + old[time]) / 2)
                past = weights @ recent
                recent[1:] = recent[:-1]
                new[time] = recent[0] = stepper.step(
                    guess, other[time], counterforce[time], past, spans[time]
                )
        return self._centred(self.image)

    def _centred(self, state: Floats) -> Floats:
        """Shift the path in time so that both sides have come equally far at time 0.

        Without this the front of a directed network drifts. One side alone is centred already.
        """
        if self.sides == 1:
            return state
        mesh = self.mesh
        near = slice(mesh.half - 1, mesh.half + 2)
        left = [state[side, near] @ (self.sizes * self.starts[1 - side]) for side in (0, 1)]
        slope = sum(side[2] - side[0] for side in left) / np.ptp(mesh.times[near])
        if not slope < 0:
            return state
        shift = (left[1][1] - left[0][1]) / slope
        for side, sign in enumerate((1, -1)):
            state[side] = mesh.resample(state[side], mesh.times + sign * shift)
        return state

    def action(self, state: Floats) -> tuple[float, float]:
        """The integral of p . dx - H dt, and the largest |H| over the largest p . dx/dt.

        Up to a total derivative, p dx is (a dw - w da) / (2 (1 - a w)). The path is taken to be
        constant beyond the mesh, as far as the differences reach.
        """
        points, reach = self.mesh.points, len(CENTRAL_DIFFERENCES)
        padded = np.clip(np.arange(-reach, points + reach), 0, points - 1)
        differences = _central_differences(points)

        def terms(sites: slice, forces: Floats) -> Floats:
            """p . dx at each padded time, then H at each time, then the total derivative."""
            total = np.zeros(len(padded) + points + 1)
            for first in range(0, forces.shape[2], _ACTION_SITES):
                few = slice(first, first + _ACTION_SITES)
                values = state[..., sites][..., few].astype(float)
                a, w, sizes = values[0], mirrored(values)[0], self.sizes[sites][few]
                over = 1 / (1 - a * w)
                a_over, w_over = a * over, w * over
                kinetic = a_over[padded] * (differences @ w) - w_over[padded] * (differences @ a)
                energy = w_over * (self.recovery[sites][few] * a - forces[0, :, few] * (1 - a))
                ends = -np.log1p(-a[[0, -1]] * w[[0, -1]]).sum(axis=0) @ sizes / 2
                total += np.r_[kinetic @ sizes / 2, energy @ sizes, ends]
            return total

        total = np.sum(self.forces.each_block(state, terms), axis=0)
        kinetic, energy, spacings = (
            total[: len(padded)],
            total[len(padded) : -1],
            self.mesh.spacings,
        )
        action = kinetic.sum() + total[-1] - np.trapezoid(energy * spacings)
        return float(action), float(np.abs(energy).max() / (kinetic[reach:-reach] / spacings).max())

    def end_gap(self, state: Floats) -> float:
        """Each side starts exactly at its equilibrium; this is how far from 0 it ends."""
        left = state[:, -1] ** 2 @ self.sizes / (self.starts**2 @ self.sizes)
        return float(np.sqrt(left.max()))


def _central_differences(points: int) -> sparse.csr_array:
    """The change per step of a curve that is constant beyond its ends, as far as it is not 0."""
    reach = len(CENTRAL_DIFFERENCES)
    offsets = np.r_[-reach:0, 1 : reach + 1]
    weights = np.sign(offsets) * np.array(CENTRAL_DIFFERENCES)[np.abs(offsets) - 1]
    rows = np.arange(points + 2 * reach)
    columns = np.clip(rows[:, None] - reach + offsets, 0, points - 1)
    parts = np.tile(weights, len(rows)), (np.repeat(rows, len(offsets)), columns.ravel())
    return sparse.csr_array(parts, shape=(len(rows), points))
