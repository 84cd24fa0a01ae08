"""Sweeps on one mesh: find the forces of a trial path, then integrate every site in them."""

import numpy as np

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

        def terms(sites: slice, forces: Floats) -> tuple[Floats, Floats, float]:
            """Sums over sites: (a(t) w(u) - w(t) a(u)) / (1 - a w)(t), H(t), the derivative."""
            products, energy, ends = np.zeros((points, points)), np.zeros(points), 0.0
            for first in range(0, forces.shape[2], _ACTION_SITES):
                few = slice(first, first + _ACTION_SITES)
                values = state[..., sites][..., few].astype(float)
                a, w = values[0], np.ascontiguousarray(mirrored(values)[0])
                sizes, recovery = self.sizes[sites][few], self.recovery[sites][few]
                weights = sizes / (1 - a * w)
                weighted_w = weights * w
                products += (weights * a) @ w.T - weighted_w @ a.T
                energy += np.einsum(
                    "ti,ti->t", weighted_w, recovery * a - forces[0, :, few] * (1 - a)
                )
                ends -= np.log1p(-a[[0, -1]] * w[[0, -1]]).sum(axis=0) @ sizes / 2
            return products, energy, ends

        pieces = self.forces.each_block(state, terms)
        products, energy, ends = (np.add.reduce(each) for each in zip(*pieces, strict=True))
        padded = np.arange(-reach, points + reach)
        now, kinetic = np.clip(padded, 0, points - 1), np.zeros(len(padded))
        for k, weight in enumerate(CENTRAL_DIFFERENCES, 1):
            later, earlier = (np.clip(padded + each, 0, points - 1) for each in (k, -k))
            kinetic += weight / 2 * (products[now, later] - products[now, earlier])
        spacings = self.mesh.spacings
        action = kinetic.sum() + ends - np.trapezoid(energy * spacings)
        return float(action), float(np.abs(energy).max() / (kinetic[reach:-reach] / spacings).max())

    def end_gap(self, state: Floats) -> float:
        """Each side starts exactly at its equilibrium; this is how far from 0 it ends."""
        left = state[:, -1] ** 2 @ self.sizes / (self.starts**2 @ self.sizes)
        return float(np.sqrt(left.max()))
