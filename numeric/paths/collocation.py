"""Hamilton's equations differenced on one time mesh, and solved by Newton's method.

The differences are Hermite-Simpson (fourth order). The path leaves the start along its
unstable directions and reaches the end along its stable ones, and one condition at time 0
stops it from sliding in time. Since H is conserved, that is one equation too many, so dp/dt
gains an unknown drag times dx/dt, which changes H steadily; drag goes to 0 as the mesh is
refined. Carrying it as a constant state variable keeps the Jacobian banded.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.lib.stride_tricks import as_strided
from scipy import linalg

from numeric.arrays import Floats
from numeric.runtime.errors import ConvergenceError

_NEWTON_STEPS = 16
_CHORD_RATE = 0.1  # while corrections shrink this fast, they are cheaper than a factorisation
_LEAST_DAMPING = 1 / 32  # a shorter continuation step is cheaper than more damping


class HamiltonianSystem(Protocol):
    """Each method takes states of the shape (points, 2 d): d coordinates, then d momenta."""

    def flow(self, states: Floats) -> Floats: ...

    def jacobian(self, states: Floats) -> Floats:
        """Of `flow`, with the shape (points, 2 d, 2 d)."""

    def energy(self, states: Floats) -> Floats: ...

    def action_rate(self, states: Floats, velocities: Floats) -> Floats:
        """p . dx/dt, which need not be a plain product if the coordinates are not canonical."""


@dataclass(frozen=True, eq=False)
class Connection:
    """Two saddles of a Hamiltonian system, to be joined at H = 0."""

    system: HamiltonianSystem
    start: Floats
    end: Floats

    @cached_property
    def scale(self) -> Floats:
        """How far each variable travels, with a floor for those that hardly move."""
        span = np.abs(self.end - self.start)
        return np.maximum(span, 1e-2 * span.max())

    @cached_property
    def leaving(self) -> tuple[Floats, float]:
        """Rows that vanish on the start's unstable directions, and the slowest rate there."""
        return self._conditions(self.start, "lhp")

    @cached_property
    def arriving(self) -> tuple[Floats, float]:
        return self._conditions(self.end, "rhp")

    def slow_tangents(self) -> tuple[Floats, Floats]:
        """The slowest ways out of the start and into the end, each as long as the path."""
        span, tangents = self.end - self.start, []
        for saddle, sign in (self.start, 1), (self.end, -1):
            rates, modes = linalg.eig(sign * self.system.jacobian(saddle[None])[0])
            mode = modes[:, np.where(rates.real > 0, rates.real, np.inf).argmin()].real
            tangents.append(mode * (span @ span) / (span @ mode or np.inf))
        return tangents[0], tangents[1]

    def _conditions(self, saddle: Floats, forbidden: str) -> tuple[Floats, float]:
        jacobian = self.system.jacobian(saddle[None])[0]
        form, basis, count = linalg.schur(jacobian.T, sort=forbidden)
        if 2 * count != len(saddle):
            raise ConvergenceError("an end of the path is not a saddle; R0 may be too close to 1")
        return basis[:, :count].T, float(np.abs(np.diag(form)[count:]).min())


def collocate(
    connection: Connection, times: Floats, guess: Callable[[Floats], Floats], tolerance: float
) -> Floats | None:
    """The states at `times`, which must hold 0, or None if Newton's method fails."""
    equations = _Equations(connection, times)
    both = np.empty(2 * len(times) - 1)
    both[::2], both[1::2] = times, (times[1:] + times[:-1]) / 2
    # Midpoints stay unknowns: eliminated, they magnify a guess's error by step times rate.
    unknowns = np.column_stack([guess(both), np.zeros(len(both))])
    scale = np.append(connection.scale, 1.0)

    def size(step: Floats) -> float:
        return float(np.sqrt(np.mean((step / scale) ** 2)))

    with np.errstate(all="ignore"):
        for _ in range(_NEWTON_STEPS):
            correction = equations.linearise(unknowns)
            step = correction(unknowns)
            damping = 1.0
            while True:  # Deuflhard's test: the next correction must be shorter than this one
                trial = unknowns + damping * step
                following = correction(trial)
                if damping == 1 and size(following) < tolerance:
                    return (trial + following)[::2, :-1]
                if damping == 1 and size(following) < _CHORD_RATE * size(step):
                    unknowns, step = trial, following  # the same factors still serve
                    continue
                if size(following) <= (1 - damping / 2) * size(step):
                    break
                damping /= 2
                if damping < _LEAST_DAMPING:
                    return None
            unknowns = trial
    return None


class _Equations:
    def __init__(self, connection: Connection, times: Floats) -> None:
        self.connection = connection
        self.steps = np.diff(times)[:, None]
        self.centre = int(np.flatnonzero(times == 0)[0])
        self.half = len(connection.start) // 2
        self.p_per_x = connection.scale[self.half :] / connection.scale[: self.half]
        self.direction = (connection.end - connection.start) / connection.scale**2

    def _flow(self, unknowns: Floats) -> Floats:
        flow = np.zeros_like(unknowns)
        flow[:, :-1] = self.connection.system.flow(unknowns[:, :-1])
        flow[:, self.half : -1] += unknowns[:, -1:] * self.p_per_x * flow[:, : self.half]
        return flow

    def _jacobian(self, unknowns: Floats) -> Floats:
        system, states = self.connection.system, unknowns[:, :-1]
        jacobian = np.zeros((*unknowns.shape, unknowns.shape[1]))
        jacobian[:, :-1, :-1] = system.jacobian(states)
        drag = (unknowns[:, -1:] * self.p_per_x)[:, :, None]
        jacobian[:, self.half : -1] += drag * jacobian[:, : self.half]
        jacobian[:, self.half : -1, -1] = self.p_per_x * system.flow(states)[:, : self.half]
        return jacobian

    def linearise(self, unknowns: Floats) -> Callable[[Floats], Floats]:
        """Factorise here, and return the map from any unknowns to their Newton correction."""
        jacobian, steps = self._jacobian(unknowns), self.steps[:, :, None]
        before, middle, after = jacobian[:-1:2], jacobian[1::2], jacobian[2::2]
        identity = np.eye(unknowns.shape[1])
        middle_by_before = identity / 2 + steps / 8 * before
        middle_by_after = identity / 2 - steps / 8 * after
        blocks = np.concatenate(
            [
                -identity - steps / 6 * (before + 4 * middle @ middle_by_before),
                identity - steps / 6 * (after + 4 * middle @ middle_by_after),
            ],
            axis=2,
        )
        solve = self._factorise(blocks)

        def correction(trial: Floats) -> Floats:
            flow, nodes, steps = self._flow(trial), trial[::2], self.steps
            simpson = np.diff(nodes, axis=0) - steps / 6 * (
                flow[:-1:2] + 4 * flow[1::2] + flow[2::2]
            )
            hermite = (
                trial[1::2] - (nodes[:-1] + nodes[1:]) / 2 - steps / 8 * (flow[:-1:2] - flow[2::2])
            )
            defects = simpson + 2 / 3 * steps * _apply(middle, hermite)
            step = np.empty_like(trial)
            step[::2] = -solve(self._with_conditions(nodes[:, :-1], defects)).reshape(nodes.shape)
            step[1::2] = (
                _apply(middle_by_before, step[:-1:2])
                + _apply(middle_by_after, step[2::2])
                - hermite
            )
            return step

        return correction

    def _with_conditions(self, states: Floats, defects: Floats) -> Floats:
        ends, centre = self.connection, self.centre
        return np.concatenate(
            [
                ends.leaving[0] @ (states[0] - ends.start),
                defects[:centre].ravel(),
                [self.direction @ (states[centre] - (ends.start + ends.end) / 2)],
                defects[centre:].ravel(),
                ends.arriving[0] @ (states[-1] - ends.end),
            ]
        )

    def _factorise(self, blocks: Floats) -> Callable[[Floats], Floats]:
        """LU of the band matrix whose rows are in the order of `_with_conditions`."""
        intervals, width, _ = blocks.shape
        half, centre = self.half, self.centre
        below, above = half + width, 2 * width - half - 1
        band = np.zeros((2 * below + above + 1, (intervals + 1) * width), order="F")

        def place(values: Floats, row: int, column: int) -> None:
            """Blocks that follow each other along the diagonal, from this row and column on."""
            down, across = band.strides
            start = band.ravel("F")[column * len(band) + below + above + row - column :]
            as_strided(start, values.shape, (width * across, down, across - down))[:] = values

        place(self.connection.leaving[0][None], 0, 0)
        place(blocks[:centre], half, 0)
        place(self.direction[None, None], half + centre * width, centre * width)
        place(blocks[centre:], half + centre * width + 1, centre * width)
        place(self.connection.arriving[0][None], half + intervals * width + 1, intervals * width)
        factors, pivots, _ = linalg.lapack.dgbtrf(band, below, above, overwrite_ab=True)
        # A singular matrix gives corrections that are not finite, and those fail the step.
        return lambda right: linalg.lapack.dgbtrs(factors, below, above, right, pivots)[0]


def _apply(matrices: Floats, vectors: Floats) -> Floats:
    return (matrices @ vectors[:, :, None])[:, :, 0]
