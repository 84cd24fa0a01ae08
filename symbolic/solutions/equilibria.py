"""The two ends of the path, as one site's response to the field that it feels."""

from dataclasses import dataclass
from functools import cache

import sympy as sp

from symbolic.hamiltonians.site import site_equations
from symbolic.hamiltonians.transitions import SiteModel
from symbolic.symbols import h, p, x


@dataclass(frozen=True)
class Equilibria:
    """The endemic state is p = 0 and x = `endemic_x`(h), closed by h = B x.

    The extinct state is x = 0 and p = `extinct_p`(q), closed by q = adjoint(B) y with
    y = `extinct_y`(q).
    """

    endemic_x: sp.Expr
    extinct_p: sp.Expr
    extinct_y: sp.Expr


@cache
def equilibria(model: SiteModel) -> Equilibria:
    equations = site_equations(model)
    no_infection = {x: 0, h: 0}
    unknown = sp.Dummy(positive=True)
    in_unknown = {p: -sp.log(unknown)}
    root = linear_root(equations.p_rate.subs(no_infection).subs(in_unknown), unknown)
    return Equilibria(
        endemic_x=linear_root(equations.x_rate.subs(p, 0), x),
        extinct_p=-sp.log(root),
        extinct_y=sp.cancel(equations.cost.subs(no_infection).subs(in_unknown).subs(unknown, root)),
    )


def linear_root(expression: sp.Expr, unknown: sp.Symbol) -> sp.Expr:
    """The root of an expression linear in `unknown`; `sympy.solve` is slow to start."""
    slope = expression.diff(unknown)
    if slope.has(unknown):
        raise ValueError(f"{expression} is not linear in {unknown}")
    return sp.cancel(-expression.subs(unknown, 0) / slope)
