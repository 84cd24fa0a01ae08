"""The fields that the sites exert in response to given fields, on one time mesh."""

from collections.abc import Callable

import numpy as np

from numeric.arrays import Floats
from numeric.model.epidemic import Epidemic
from numeric.model.equilibria import end_fields, endemic_state, extinct_momenta
from numeric.paths.fields.kernels import exert, integrate
from numeric.runtime.cores import OverRows
from symbolic.dynamics.dynamics import SPONTANEOUS

# Fourth-order differences are stable for the complex rates of a cycle of up to this many states.
_FOURTH_ORDER_STATES = 8
_BLOCK = 64  # sites that are stepped together; the work of a step stays in the fastest cache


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
        self.arrows = np.column_stack([shape.sources, shape.targets, bys])
        self.starts = starts / starts.sum(axis=1, keepdims=True)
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

        def keep(sites: slice, vectors: Floats) -> None:
            exerted = np.zeros((2, *fields.shape[2:], vectors.shape[3]))
            exert(self.arrows, self.epidemic.infectious, self._rates(sites), vectors, exerted)
            exerted /= np.einsum("tsi,tsi->ti", *vectors)
            response[:, sites] = exerted.transpose(0, 3, 1, 2)

        self._integrate(fields, keep)
        return response

    def restrict(self, fields: Floats) -> Floats:
        """The fields' two amplitudes in the coarse space, of the shape (2, times)."""
        return np.einsum("dib,dibt->dt", self.duals, fields)

    def prolong(self, amplitudes: Floats) -> Floats:
        return self.end_fields[..., None] * amplitudes[:, None, None]

    def states(self, fields: Floats) -> tuple[Floats, Floats]:
        """x and p in these fields, each of the shape (times, states, sites)."""
        rho, phi = self.vectors(fields)
        return rho * phi / (rho * phi).sum(axis=1, keepdims=True), np.log(phi / phi[:, :1])

    def vectors(self, fields: Floats) -> Floats:
        """rho and phi in these fields, each of the shape (times, states, sites)."""
        whole = np.empty((2, len(self.times), *self.starts.shape[1:]))
        self._integrate(fields, lambda sites, vectors: np.copyto(whole[..., sites], vectors))
        return whole

    def _integrate(self, fields: Floats, keep: Callable[[slice, Floats], None]) -> None:
        """Hand each block of sites, with its rho and phi, to `keep`."""
        (_, states, count), times = self.starts.shape, len(self.times)

        def blocks(first: int, stop: int) -> None:
            for block in range(first, stop):
                sites = slice(block * _BLOCK, (block + 1) * _BLOCK)
                felt = np.ascontiguousarray(fields[:, sites].transpose(0, 2, 3, 1))
                tables = self.arrows, self.epidemic.infectious, self._rates(sites), felt
                vectors = np.empty((2, times, states, felt.shape[3]))
                vectors[0, 0], vectors[1, -1] = self.starts[..., sites]
                for backward in 0, 1:
                    shapes = (2, states, states), (3, states), (5,)
                    room = [np.zeros((*shape, felt.shape[3])) for shape in shapes]
                    integrate(*tables, self.weights[backward], backward, vectors[backward], *room)
                with np.errstate(all="ignore"):  # a thread does not inherit this
                    keep(sites, vectors)

        self.over_rows(blocks, -(-count // _BLOCK), 2 * count * times * states**2)

    def _rates(self, sites: slice) -> Floats:
        return np.array(self.epidemic.rates[:, sites], order="C")


def _backward_weights(times: Floats, order: int) -> Floats:
    """[step, k] weighs the value k steps back in the derivative at `times[step]`.

    Before the mesh begins, the first step's length is repeated.
    """
    padded = np.append(times[0] + (times[1] - times[0]) * np.arange(-order, 0), times)
    offsets = np.lib.stride_tricks.sliding_window_view(padded, order + 1)[:, ::-1] - times[:, None]
    steps = -offsets[:, 1:2]
    powers = (offsets / steps)[:, None, :] ** np.arange(order + 1)[:, None]
    return np.linalg.solve(powers, np.eye(order + 1)[1]) / steps
