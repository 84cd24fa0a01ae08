"""The derivative of the response within the coarse space, from the linearised time steps.

A step solves (A + shift) v = past, with the shift that keeps the sum of v at 1. So a change of the
past and of A changes v by P (d past - dA v), where P is the inverse of A + shift, less its part
along the change that the shift makes. That recurrence is run for all changes of the fields at once.

Matrices here act on phi, and have the shape (..., sites, states, states). Their transposes act on
rho.
"""

from dataclasses import dataclass

import numpy as np

from numeric.arrays import Floats
from numeric.paths.fields.response import Response
from numeric.paths.interpolation import LocalPolynomial
from symbolic.dynamics.dynamics import SPONTANEOUS


@dataclass(frozen=True, eq=False)
class CoarseJacobian:
    """The response's two amplitudes at all `times`, by those of the fields; forces come first."""

    times: Floats
    matrix: Floats

    def at(self, times: Floats) -> Floats:
        """The matrix, interpolated to another mesh."""
        blocks = self.matrix.reshape(2, len(self.times), 2, -1).transpose(0, 2, 1, 3)
        blocks = LocalPolynomial(self.times)(times) @ blocks @ LocalPolynomial(times)(self.times)
        return blocks.transpose(0, 2, 1, 3).reshape(2 * len(times), -1)


def coarse_jacobian(response: Response, fields: Floats) -> CoarseJacobian:
    contacts, sizes = response.epidemic.contacts, response.epidemic.sizes[:, None]
    spontaneous, by_field = _outflows(response)
    matrices = spontaneous + np.einsum("dibt,dbirs->tirs", fields, by_field, optimize=True)
    by_amplitude = np.einsum("dib,dbirs->dirs", response.end_fields, by_field)
    # The duals are passed back through the contacts once, in place of each response forward.
    sides = zip((contacts.adjoint, contacts), response.duals, strict=True)
    duals = np.array([sizes * (coupling @ (dual / sizes)) for coupling, dual in sides])
    # A site adds rho . form phi / rho . phi to each amplitude. The cost's matrix gives x_b, and the
    # force's gives y_b.
    forms = np.einsum("dib,dbirs->dirs", duals, by_field[::-1])
    rho, phi = response.vectors(fields).transpose(0, 1, 3, 2)
    forward = _through(rho, phi, matrices.mT, by_amplitude.mT, forms, response.weights[0])
    backward = _through(
        phi[::-1], rho[::-1], matrices[::-1], by_amplitude, forms.mT, response.weights[1]
    )
    jacobian = forward + backward[::-1, :, ::-1]
    return CoarseJacobian(response.times, jacobian.transpose(1, 0, 3, 2).reshape(2 * len(rho), -1))


def _outflows(response: Response) -> tuple[Floats, Floats]:
    """diag(q) - Q(h): its constant part, and its slopes by [force or cost, infectious state]."""
    epidemic, (_, states, sites) = response.epidemic, response.starts.shape
    spontaneous = np.zeros((sites, states, states))
    by_field = np.zeros((2, len(epidemic.infectious), *spontaneous.shape))
    for (source, target, by), rates in zip(response.arrows, epidemic.rates, strict=True):
        matrix = spontaneous if by == SPONTANEOUS else by_field[0, by]
        matrix[:, source, source] += rates
        matrix[:, source, target] -= rates
    for kind, state in enumerate(epidemic.infectious):
        by_field[1, kind, :, state, state] = 1
    return spontaneous, by_field


def _through(
    own: Floats,
    other: Floats,
    matrices: Floats,
    by_amplitude: Floats,
    forms: Floats,
    weights: Floats,
) -> Floats:
    """The part that acts through `own`, which is rho or phi in the order of its own steps.

    It is [step, amplitude of the response, step, amplitude of the fields].
    """
    (steps, sites, states), order = own.shape, weights.shape[1] - 1
    # Sums of v are 1, and the weights sum to 0.
    shifts = -np.einsum("tirs,tis->ti", matrices, own)
    diagonal = (weights[:, :1] + shifts)[..., None, None] * np.eye(states)
    inverses = np.linalg.inv(matrices + diagonal)
    along = inverses @ own[..., None]
    along /= along.sum(axis=2, keepdims=True)
    projected = inverses - along * inverses.sum(axis=2, keepdims=True)
    pushes = np.einsum("dirs,tis->tird", by_amplitude, own)

    other = other / (own * other).sum(axis=2, keepdims=True)
    slopes = np.einsum("dirs,tis->tdir", forms, other)
    slopes -= np.einsum("tdir,tir->tdi", slopes, own)[..., None] * other[:, None]

    part = np.zeros((steps, 2, 2 * steps))
    recent = np.zeros((order, sites * states, 2 * steps))  # the changes of v, by step modulo order
    for step in range(1, steps):
        known = 2 * step + 2  # later fields have no effect yet
        ages = (step - 1 - np.arange(order)) % order + 1
        right = np.einsum("k,kvc->vc", weights[step, ages], recent[..., :known])
        right = right.reshape(sites, states, known)
        right[..., -2:] = pushes[step]
        change = (-projected[step] @ right).reshape(-1, known)
        recent[step % order, :, :known] = change
        part[step, :, :known] = slopes[step].reshape(2, -1) @ change
    return part.reshape(steps, 2, steps, 2)
