"""The Hamiltonian of a set of transitions, Hamilton's equations and their Jacobian."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import sympy as sp

from symbolic.hamiltonians.transitions import SiteModel, Transition
from symbolic.symbols import h, p, q, x


def hamiltonian(transitions: Sequence[Transition], momenta: Sequence[sp.Symbol]) -> sp.Expr:
    """The leading order of the master equation under the WKB ansatz, per individual."""
    terms = []
    for transition in transitions:
        work = sum(step * momentum for step, momentum in zip(transition.jump, momenta, strict=True))
        terms.append(transition.rate * (sp.exp(work) - 1))
    return sp.Add(*terms)


@dataclass(frozen=True)
class SiteEquations:
    """Hamilton's equations of H = sum_i n_i `energy`_i, for sites of sizes n.

    Differentiating through h = B x gives the field q = adjoint(B) `cost`, where
    adjoint(B)_ij = n_j B_ji / n_i. With D(v) the diagonal matrix of v, the Jacobian is

        d(x_rate)/dx = D(h_xp) + D(h_ph) B
        d(x_rate)/dp = D(h_pp)
        d(p_rate)/dx = -D(h_xx) - D(h_xh) B - adjoint(B) D(h_xh)
        d(p_rate)/dp = -D(h_xp) - adjoint(B) D(h_ph)

    where h_uv is the second derivative of `energy` by u and v.
    """

    energy: sp.Expr
    cost: sp.Expr
    x_rate: sp.Expr
    p_rate: sp.Expr
    h_xx: sp.Expr
    h_xp: sp.Expr
    h_pp: sp.Expr
    h_xh: sp.Expr
    h_ph: sp.Expr


@cache
def site_equations(model: SiteModel) -> SiteEquations:
    energy = hamiltonian(model.transitions, [p])
    by_x, by_p, by_h = (energy.diff(variable) for variable in (x, p, h))
    if by_h.has(h):
        raise ValueError("the rates of a site model must be linear in the force of infection")
    return SiteEquations(
        energy=energy,
        cost=-by_h,
        x_rate=by_p,
        p_rate=q - by_x,
        h_xx=by_x.diff(x),
        h_xp=by_x.diff(p),
        h_pp=by_p.diff(p),
        h_xh=by_x.diff(h),
        h_ph=by_p.diff(h),
    )
