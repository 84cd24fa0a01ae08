"""One site, where H = 0 gives the path, the action and the prefactor in closed form."""

from dataclasses import dataclass
from functools import cache

import sympy as sp

from symbolic.hamiltonians.site import site_equations
from symbolic.hamiltonians.transitions import SiteModel
from symbolic.solutions.equilibria import linear_root
from symbolic.symbols import R0, N, alpha, alpha0, delta, h, p, x


@dataclass(frozen=True)
class WellMixed:
    """All in terms of R0. The mean time is `prefactor` exp(`action`)."""

    endemic_x: sp.Expr
    path_p: sp.Expr
    path_rate: sp.Expr
    action: sp.Expr
    prefactor: sp.Expr


@cache
def well_mixed(model: SiteModel) -> WellMixed:
    site = site_equations(model)
    rates, exp_p = {h: R0 * alpha0 * x, alpha: alpha0}, sp.Dummy(positive=True)

    def in_exp_p(expression: sp.Expr) -> sp.Expr:
        return expression.subs(rates).subs(p, sp.log(exp_p))

    # H has the factor exp(p) - 1, the deterministic path; the other factor is the optimal one.
    root = sp.factor(linear_root(sp.cancel(in_exp_p(site.energy) * exp_p / (exp_p - 1)), exp_p))
    end = sp.expand(linear_root(sp.cancel(1 / root - 1), x))
    rate = sp.factor(in_exp_p(site.x_rate).subs(exp_p, root))
    hessian = sp.cancel(root.diff(x) / root)

    def integral(rational: sp.Expr) -> sp.Expr:
        """From 0 to the endemic state, in 1 - x so that every logarithm is real."""
        free = sp.Dummy(positive=True)
        primitive = sp.integrate(sp.apart(rational.subs(x, 1 - free), free), free)
        return sp.expand_log(primitive.subs(free, 1) - primitive.subs(free, 1 - end))

    # T = sqrt(2 pi) exp(S) / (K L |dx/dt|); see numeric.paths.riccati. At the endemic state
    # K = sqrt(N M), and the pole of L cancels the zero of dx/dt.
    slope_of_log_l = -in_exp_p(site.h_pp).subs(exp_p, root) * hessian / (2 * rate)
    regular_l = sp.exp(integral(sp.cancel(slope_of_log_l + 1 / (x - end))))
    flux = regular_l * end * rate.diff(x).subs(x, end) * sp.sqrt(N * hessian.subs(x, end))
    prefactor = sp.factor((sp.sqrt(2 * sp.pi) / flux).subs(R0, 1 + delta))
    return WellMixed(
        endemic_x=end,
        path_p=-sp.log(1 / root),
        path_rate=rate,
        action=N * integral(x * hessian),  # the integral of p dx, by parts
        prefactor=prefactor.subs(delta, R0 - 1),
    )
