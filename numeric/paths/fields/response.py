"""The fields that the sites exert in response to given fields, on one time mesh."""

import numpy as np

from numeric.arrays import Floats
from numeric.model.epidemic import Epidemic
from numeric.model.equilibria import end_fields, endemic_state, extinct_momenta
from numeric.paths.fields.kernels import respond
from numeric.runtime.cores import OverRows
from symbolic.dynamics.dynamics import SPONTANEOUS

# Fourth-order differences are stable for the complex rates of a cycle of up to this many states.
_FOURTH_ORDER_STATES = 8


class Response:
    """The map from fields to fields whose fixed point is the optimal path.

    `end_fields` are the endemic forces and the extinct costs. Fields that are multiples of these at
    each time form the coarse space, in which an iteration converges most slowly.
    """

    def __init__(self, epidemic: Epidemic, times: Floats, over_rows: OverRows) -> None:
        self.epidemic, self.times, self.over_rows = epidemic, times, over_rows
        shape, infectious, ends = epidemic.dynamics.shape, epidemic.infectious, end_fields(epidemic)
        bys = [by if by == SPONTANEOUS else infectious.tolist().index(by) for by in shape.bys]
        starts = np.array([endemic_state(epidemic).x, np.exp(extinct_momenta(epidemic))])
        order = 4 if shape.states <= _FOURTH_ORDER_STATES else 3
        self.tables = (
            np.column_stack([shape.sources, shape.targets, bys]),
            infectious,
            np.ascontiguousarray(epidemic.rates),
            np.ascontiguousarray((starts / starts.sum(axis=1, keepdims=True)).transpose(0, 2, 1)),
        )
        self.weights = np.array([_backward_weights(t, order) for t in (times, -times[::-1])])
        self.end_fields = np.array([ends.forces.T, ends.costs.T])
        duals = np.array([ends.exposure_costs.T, ends.infectious.T]) * epidemic.sizes[:, None]
        self.duals = duals / (duals * self.end_fields).sum(axis=(1, 2), keepdims=True)

    def __call__(self, fields: Floats, locality: float = 1.0) -> Floats:
        """With `locality` below 1, the rest of the contacts are those of the coarse space."""
        response, contacts = self.exerted(fields), self.epidemic.contacts
        for side, coupling in enumerate((contacts, contacts.adjoint)):
            flat = response[side].reshape(contacts.sites, -1)
            flat[:] = coupling @ flat
        if locality == 1:
            return response
        return locality * response + (1 - locality) * self.prolong(self.restrict(response))

    def exerted(self, fields: Floats) -> Floats:
        """The sites' x_b and y_b in these fields, before the contacts pass them on."""
        response = np.empty_like(fields)
        self._integrate(fields, response, None)
        return response

    def restrict(self, fields: Floats) -> Floats:
        """The fields' two amplitudes in the coarse space, of the shape (2, times)."""
        return np.einsum("dib,dibt->dt", self.duals, fields)

    def prolong(self, amplitudes: Floats) -> Floats:
        return self.end_fields[..., None] * amplitudes[:, None, None]

    def states(self, fields: Floats) -> tuple[Floats, Floats]:
        """x and p in these fields, each of the shape (times, states, sites)."""
        vectors = np.empty((fields.shape[1], 2, len(self.times), len(self.epidemic.infected)))
        self._integrate(fields, np.empty_like(fields), vectors)
        rho, phi = vectors.transpose(1, 2, 3, 0)
        return rho * phi / (rho * phi).sum(axis=1, keepdims=True), np.log(phi / phi[:, :1])

    def _integrate(self, fields: Floats, response: Floats, vectors: Floats | None) -> None:
        sites, states = fields.shape[1], len(self.epidemic.infected)

        def rows(first: int, stop: int) -> None:
            kept = np.empty((1, 2, len(self.times), states)) if vectors is None else vectors
            work = np.empty((2 * states + 3, states))
            respond(*self.tables, fields, self.weights, kept, work, response, first, stop)

        self.over_rows(rows, sites, 10 * sites * len(self.times) * states**2)


def _backward_weights(times: Floats, order: int) -> Floats:
    """[step, k] weighs the value k steps back in the derivative at `times[step]`.

    Before the mesh begins, the first step's length is repeated.
    """
    padded = np.append(times[0] + (times[1] - times[0]) * np.arange(-order, 0), times)
    offsets = np.lib.stride_tricks.sliding_window_view(padded, order + 1)[:, ::-1] - times[:, None]
    steps = -offsets[:, 1:2]
    powers = (offsets / steps)[:, None, :] ** np.arange(order + 1)[:, None]
    return np.linalg.solve(powers, np.eye(order + 1)[1]) / steps
