"""The weak limit: the path just above threshold, where delta = R0 - 1 is small."""

from dataclasses import dataclass
from functools import cache

import sympy as sp

from symbolic.hamiltonians.transitions import SiteModel
from symbolic.solutions.equilibria import equilibria, linear_root
from symbolic.symbols import Mean, N, delta, eta, h, q, zeta

along = sp.Symbol("s", real=True)  # the share of the path that lies behind


@dataclass(frozen=True)
class WeakLimit:
    """Leading order in delta.

    eta and zeta are the leading eigenvectors of B / alpha and adjoint(B) / alpha.
    """

    endemic_x: sp.Expr
    extinct_p: sp.Expr
    action_along: sp.Expr  # up to the share `along` of the path
    action: sp.Expr
    topological_factor: sp.Expr


@cache
def weak_limit(model: SiteModel) -> WeakLimit:
    ends = equilibria(model)
    endemic_x = _bifurcating_branch(ends.endemic_x, h, mode=eta, dual=zeta)
    extinct_y = _bifurcating_branch(ends.extinct_y, q, mode=zeta, dual=eta)
    extinct_p = (ends.extinct_p.diff(q) / ends.extinct_y.diff(q)).subs(q, 0) * extinct_y

    # To this order the path is the straight line x = (1 - s) x*, p = s p*.
    s = along
    p_dx = N * Mean(s * extinct_p * ((1 - s) * endemic_x).diff(s))
    so_far = sp.Poly(p_dx, s).integrate().as_expr()
    action = so_far.subs(s, 1)
    return WeakLimit(endemic_x, extinct_p, so_far, action, 2 * action / (N * delta**2))


def _bifurcating_branch(
    response: sp.Expr, field: sp.Symbol, *, mode: sp.Symbol, dual: sp.Symbol
) -> sp.Expr:
    """The small root of u = response((1 + delta) B u), with B at threshold.

    At first order u is a multiple of `mode`. The second order can be solved only if it has
    no part along `dual`, and that fixes the multiple.
    """
    amplitude = sp.Dummy()
    gain = response.diff(field).subs(field, 0)
    force = (1 + delta) * delta * amplitude * mode / gain
    second_order = response.subs(field, force).diff(delta).diff(delta).subs(delta, 0)
    solvability = sp.expand(Mean(dual / gain * second_order) / amplitude)
    return delta * mode * linear_root(solvability, amplitude)
