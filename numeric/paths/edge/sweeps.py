"""A trial path on a mesh of times: sweeps that improve it, and its action."""

from collections import deque
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from numeric.arrays import Floats
from numeric.paths.edge.ends import Ends
from numeric.paths.edge.equations import EdgeEquations
from numeric.paths.edge.stepping import ImplicitStepper, Velocity
from numeric.paths.interpolation import LocalPolynomial
from numeric.paths.path import Path
from numeric.paths.relaxation.mesh import CENTRAL_DIFFERENCES, Mesh
from numeric.runtime.progress import Progress

_END_STEPS = 5.0  # the extinct momenta relax in each sweep for this many of the mesh's last step


@dataclass(frozen=True)
class Measures:
    """The action of a trial path, and two of the errors in `PathChecks`."""

    action: float
    end_points: float
    energy: float


class TrialPath:
    """`state` and `momenta` have the shape (times, nodes + pairs)."""

    def __init__(
        self,
        equations: EdgeEquations,
        stepper: ImplicitStepper,
        ends: Ends,
        mesh: Mesh,
        node_level: Path,
    ) -> None:
        """Start from momenta that rise as those of the `node_level` path do."""
        self.equations, self.stepper, self.ends, self.mesh = equations, stepper, ends, mesh
        self.nodes = nodes = equations.nodes
        self.endemic_x, self.extinct_w = (
            expit(ends.endemic[:nodes]),
            -np.expm1(ends.extinct[:nodes]),
        )
        self.momentum_scale = min(1.0, float(np.linalg.norm(ends.extinct * stepper.weights)))

        times, w = node_level.times, -np.expm1(node_level.p)
        risen = LocalPolynomial(times)(mesh.times * ends.slowdown) @ w
        risen = np.clip(risen / np.maximum(w[-1], 1e-300), 0, 1)
        self.state = np.tile(ends.endemic, (mesh.points, 1))
        self.momenta = np.empty_like(self.state)
        one, other = equations.pairs.nodes.T
        for row, share in zip(self.momenta, risen, strict=True):
            row[:nodes] = np.log1p(-self.extinct_w * share)
            row[nodes:] = ends.extinct[nodes:] * (share[one] + share[other]) / 2

    def sweep(self, accuracy: float, stage: str, progress: Progress) -> Floats:
        """Integrate the state in place, and return the momenta that follow from it.

        Each step in time is solved to about the relative `accuracy`.
        """
        equations, image = self.equations, self.momenta.copy()
        self.state[0] = self.ends.endemic
        self._integrate(
            equations.state_velocity, self.state, self.momenta, accuracy, stage, progress
        )
        accuracy *= self.momentum_scale
        span, goal = _END_STEPS * self.mesh.spacings[-1], accuracy * self.ends.slow_share
        self.stepper.step(
            equations.momentum_velocity, self.state[-1], image[-1], self.momenta[-1], span, goal
        )
        self._integrate(
            equations.momentum_velocity, image[::-1], self.state[::-1], accuracy, stage, progress
        )
        return image

    def _integrate(
        self,
        velocity: Velocity,
        values: Floats,
        held: Floats,
        accuracy: float,
        stage: str,
        progress: Progress,
    ) -> None:
        """Overwrite `values` from their second row on. The old values guide the first guesses."""
        weights, spans = self.mesh.implicit_steps()
        share, node_rate = self.ends.slow_share, self.ends.slowest_rate / self.ends.slow_share
        update = trend = np.zeros(values.shape[1])
        for time in range(1, len(values)):
            progress(stage, None)
            past = sum(w * values[max(time - back, 0)] for back, w in enumerate(weights, 1))
            old = values[time].copy()
            values[time] += update + 0.7 * np.clip(trend, -1, 1)
            # A residual hides an error in the slowest mode that is larger by this factor.
            hidden = min(1 / share, 1 + spans[time] * node_rate)
            self.stepper.step(
                velocity, held[time], values[time], np.asarray(past), spans[time], accuracy / hidden
            )
            update, trend = values[time] - old, values[time] - old - update

    def centre(self) -> float:
        """The time at which the state has as far left to go as the momenta have come."""
        left = expit(self.state[:, : self.nodes] - self.momenta[:, : self.nodes]) @ self.extinct_w
        risen = -np.expm1(self.momenta[:, : self.nodes]) @ self.endemic_x
        return float(np.interp(0, np.maximum.accumulate(risen - left), self.mesh.times))

    def move_to(self, mesh: Mesh, origin: float) -> None:
        """Interpolate to `mesh`, whose time 0 is the present time `origin`."""
        self.state = self.mesh.resample(self.state, mesh.times + origin)
        self.momenta = self.mesh.resample(self.momenta, mesh.times + origin)
        self.mesh = mesh

    def fitted_mesh(self) -> Mesh:
        """The present mesh, graded to suit the nodes' curves."""
        curves = self.x(), -np.expm1(self.momenta[:, : self.nodes])
        return self.mesh.fitted(np.hstack(curves), np.ones(2 * self.nodes))

    def x(self) -> Floats:
        return expit(self.state[:, : self.nodes])

    def measure(self) -> Measures:
        """The action is the integral of p . dx - H dt, which is stationary at the true path.

        Beyond the mesh the path is taken to be at its equilibria, so that no tail is lost.
        """
        points, reach, spacings = self.mesh.points, len(CENTRAL_DIFFERENCES), self.mesh.spacings
        nothing: Floats = np.zeros(self.equations.size)
        endemic = self.equations.observe(self.ends.endemic, nothing)[0]
        window = deque([endemic] * (2 * reach), maxlen=2 * reach + 1)
        energy, kinetic = np.zeros(points), np.zeros(points + reach)
        for newest in range(points + 2 * reach):
            coordinates = nothing
            if newest < points:
                coordinates, energy[newest] = self.equations.observe(
                    self.state[newest], self.momenta[newest]
                )
            window.append(coordinates)
            if (time := newest - reach) >= 0:
                momenta = self.momenta[min(time, points - 1)]
                for k, weight in enumerate(CENTRAL_DIFFERENCES, 1):
                    kinetic[time] += weight * momenta @ (window[reach + k] - window[reach - k])

        first, last = self.momenta[[0, -1], : self.nodes]
        left_over = expit(self.state[-1, : self.nodes])
        gaps = (
            np.linalg.norm(left_over) / np.linalg.norm(self.endemic_x),
            np.linalg.norm(first) / np.linalg.norm(last),
        )
        return Measures(
            action=float(kinetic.sum() - energy @ spacings),
            end_points=float(np.max(gaps)),
            energy=float(np.abs(energy).max() / (kinetic[:points] / spacings).max()),
        )
