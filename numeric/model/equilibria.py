"""The two ends of the path to extinction, for any dynamics: the endemic and the extinct state.

Each is a fixed point of how the sites respond to the fields that they exert on each other.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from scipy.sparse.csgraph import breadth_first_order, connected_components

from numeric.arrays import Floats
from numeric.model.epidemic import THRESHOLD, Epidemic
from numeric.model.fixed_point import NEGLIGIBLE, fixed_point

Value = TypeVar("Value")


def remembered(function: Callable[[Epidemic], Value]) -> Callable[[Epidemic], Value]:
    """Keep the function's value for as long as its epidemic lives."""
    values: WeakKeyDictionary[Epidemic, Value] = WeakKeyDictionary()

    @wraps(function)
    def remembering(epidemic: Epidemic) -> Value:
        if epidemic not in values:
            values[epidemic] = function(epidemic)
        return values[epidemic]

    return remembering


@dataclass(frozen=True, eq=False)
class Endemic:
    """The equilibrium with most infection, as `x[state, site]`, or None if there is none.

    `obstacle` completes "there is no path to extinction, because ...". It is None only if `x` is
    the one endemic state and the disease-free state is unstable.
    """

    x: Floats | None
    obstacle: str | None = None


@remembered
def endemic_state(epidemic: Epidemic) -> Endemic:
    """Iterate from everyone infectious, and from few, to see whether they end in one state."""
    below = f"R0 = {epidemic.r0:.6g} is not above 1"
    if epidemic.is_sis:
        if epidemic.r0 <= THRESHOLD:
            return Endemic(None, below)
        return Endemic(np.array([1 - epidemic.sis.endemic_x, epidemic.sis.endemic_x]))
    if state := _lasting_immunity(epidemic):
        return Endemic(None, f"those in {state} can never be infected again")
    most = _infectious_shares(epidemic, np.ones((len(epidemic.infectious), len(epidemic.sizes))))
    largest = most[epidemic.infected[epidemic.infectious]].max()
    if largest < NEGLIGIBLE or (epidemic.r0 <= THRESHOLD and largest < 1e-6):
        return Endemic(None, below if epidemic.r0 <= THRESHOLD else "no endemic state was found")
    x = epidemic.stationary_shares((epidemic.contacts @ most.T).T)
    if epidemic.r0 <= THRESHOLD:
        return Endemic(x, f"{below}, yet there is an endemic state: the dynamics are bistable")
    if state := acting_without_infection(epidemic):
        return Endemic(x, f"those in {state} go on acting on others when no one is infected")
    if np.abs(_grown_from_few(epidemic, most) - most).max() > 1e-4 * most.max():
        return Endemic(x, "there are several endemic states")
    if state := _lasting_without_infection(epidemic):
        return Endemic(x, f"without infection those in {state} stay so, so the end state varies")
    return Endemic(x)


@remembered
def extinct_momenta(epidemic: Epidemic) -> Floats:
    """p[state, site] at the extinct state, where x is disease free.

    exp(p) is the chance that the lineage of one such individual dies out, as a branching process.
    It is 1 for states that are not infected, and everywhere up to threshold.
    """
    infected, infectious = epidemic.infected, epidemic.infectious
    if epidemic.r0 <= THRESHOLD:
        return np.zeros((len(infected), len(epidemic.sizes)))
    if epidemic.is_sis:
        return np.array([0 * epidemic.sizes, epidemic.sis.extinct_p])
    moves = epidemic.moves(epidemic.disease_free_forces).transpose(2, 0, 1)
    leaving = moves.sum(axis=2)[:, :, None] * np.eye(len(infected)) - moves
    leaving[:, ~infected] = np.eye(len(infected))[~infected]

    def solved(founding: Floats, of_extinction: bool) -> Floats:
        """The chances, if infectious states found lasting lineages at the rates `founding`."""
        rates = np.zeros(moves.shape[:2])
        rates[:, infectious] = founding.T
        ends = np.broadcast_to(1.0 * ~infected, rates.shape) if of_extinction else rates
        matrix = leaving + rates[:, :, None] * np.eye(len(infected))
        return np.linalg.solve(matrix, ends[:, :, None])[:, :, 0]

    def lasting_cases(founding: Floats) -> Floats:
        return np.einsum("is,isb->bi", solved(founding, False), epidemic.entry_rates)

    adjoint = epidemic.contacts.adjoint
    cases = fixed_point(lasting_cases, adjoint, epidemic.entry_rates.sum(axis=1).T)
    founding = (adjoint @ cases.T).T
    survival = solved(founding, False).T
    # Whichever of the two chances is small is the one that has its digits.
    return np.where(
        survival < 0.5, np.log1p(-np.minimum(survival, 0.5)), np.log(solved(founding, True).T)
    )


def shares_with_imports(epidemic: Epidemic) -> Floats:
    """The steady x[state, site] of an epidemic whose rates bring cases from outside."""
    most = _infectious_shares(epidemic, np.ones((len(epidemic.infectious), len(epidemic.sizes))))
    return epidemic.stationary_shares((epidemic.contacts @ most.T).T)


def infected_shares(epidemic: Epidemic) -> Floats:
    """Each site's share in the infected states at the endemic state; 0 if there is none."""
    x = endemic_state(epidemic).x
    return 0 * epidemic.sizes if x is None else x[epidemic.infected].sum(axis=0)


def weak_action(epidemic: Epidemic) -> float:
    """-p* . x* / 2, the action of a straight path. That of SIS is between this and its double."""
    x = endemic_state(epidemic).x
    return 0.0 if x is None else -float((x * extinct_momenta(epidemic)).sum(0) @ epidemic.sizes) / 2


def memory_time(epidemic: Epidemic, x: Floats) -> float:
    """The longest relaxation time of one individual's state, in the forces that `x` exerts."""
    moves = epidemic.moves(epidemic.forces(x)).transpose(2, 0, 1)
    if len(x) == 2:
        return float(1 / moves.sum(axis=(1, 2)).min())
    outflow = moves.sum(axis=2)
    rates = -np.linalg.eigvals(moves - outflow[:, :, None] * np.eye(len(x))).real
    # Each set of states that is never left has a rate of 0, up to rounding.
    return float(1 / rates[rates > 1e-12 * outflow.max(axis=1, keepdims=True)].min())


@dataclass(frozen=True, eq=False)
class EndFields:
    """What the sites exert and feel at the path's ends, each as [infectious state, site].

    At the endemic state they exert their `infectious` shares, and feel the `forces`. At the extinct
    state they exert `exposure_costs`, minus the derivative of H by the force, and feel the `costs`.
    """

    infectious: Floats
    forces: Floats
    exposure_costs: Floats
    costs: Floats


@remembered
def end_fields(epidemic: Epidemic) -> EndFields:
    """Those of an epidemic above threshold."""
    x = np.asarray(endemic_state(epidemic).x)
    exposure = np.einsum("si,isb->bi", -np.expm1(extinct_momenta(epidemic)), epidemic.entry_rates)
    costs = (epidemic.contacts.adjoint @ exposure.T).T
    return EndFields(x[epidemic.infectious], epidemic.forces(x), exposure, costs)


def acting_without_infection(epidemic: Epidemic) -> str | None:
    """A state that follows `by` and can last with no one infected, as awareness may.

    Theory takes every force to vanish with the infection, so it does not cover such a disease.
    """
    shares = epidemic.uninfected_shares(~epidemic.infected[epidemic.infectious]).max(axis=1)
    return epidemic.dynamics.infectious[shares.argmax()] if shares.max() > NEGLIGIBLE else None


def _lasting_without_infection(epidemic: Epidemic) -> str | None:
    """A state from which arrows without `by` do not lead back to the disease-free state."""
    possible = epidemic.moves(np.zeros((len(epidemic.infectious), 1))).max(axis=2) > 0
    usual = int(epidemic.disease_free[:, 0].argmax())
    returning = breadth_first_order(possible.T, usual, return_predecessors=False)
    others = np.setdiff1d(np.flatnonzero(~epidemic.infected), returning)
    return epidemic.dynamics.states[others[0]] if len(others) else None


def _lasting_immunity(epidemic: Epidemic) -> str | None:
    """A state in which everyone ends, or may end, beyond the reach of infection."""
    possible = epidemic.moves(np.ones((len(epidemic.infectious), 1))).max(axis=2) > 0
    class_of = connected_components(possible, connection="strong")[1]
    for state in breadth_first_order(possible, 0, return_predecessors=False)[1:]:
        members = class_of == class_of[state]
        if not possible[members][:, ~members].any() and not epidemic.infected[members].any():
            return epidemic.dynamics.states[state]
    return None


def _infectious_shares(epidemic: Epidemic, start: Floats) -> Floats:
    def respond(forces: Floats) -> Floats:
        return epidemic.stationary_shares(forces)[epidemic.infectious]

    return fixed_point(respond, epidemic.contacts, start)


def _grown_from_few(epidemic: Epidemic, most: Floats) -> Floats:
    """The first equilibrium on the way up from a small multiple of the largest, `most`."""
    if all(
        source == 0 for source, _, by in zip(*epidemic.dynamics.shape[1:], strict=True) if by > 0
    ):
        return most  # the response to the force of infection is then concave
    for share in np.geomspace(1e-3, 0.9, 40):
        shares = share * most
        for _ in range(3):  # to the proportions that the dynamics have at this level
            image = epidemic.stationary_shares((epidemic.contacts @ shares.T).T)
            growth = image[epidemic.infectious].sum() / shares.sum()
            shares = image[epidemic.infectious] / growth
        if growth < 1:
            return _infectious_shares(epidemic, shares)
    return most
