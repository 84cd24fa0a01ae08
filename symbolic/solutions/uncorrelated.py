"""Series in delta = R0 - 1 when B has rank one: B u = R0 alpha k <k u> / <k^2>."""

from dataclasses import dataclass
from functools import cache

import sympy as sp

from symbolic.hamiltonians.site import site_equations
from symbolic.hamiltonians.transitions import SiteModel
from symbolic.solutions.equilibria import equilibria, linear_root
from symbolic.solutions.weak_limit import along, weak_limit
from symbolic.symbols import Mean, N, alpha, delta, eta, h, k, p, q, x, zeta


@dataclass(frozen=True)
class Series:
    """The states to delta^2, and the action to delta^3."""

    endemic_x: sp.Expr
    extinct_p: sp.Expr
    action: sp.Expr


@cache
def uncorrelated_series(model: SiteModel) -> Series:
    ends = equilibria(model)
    force, adjoint_field = _field_series(ends.endemic_x, h), _field_series(ends.extinct_y, q)
    return Series(
        endemic_x=_series(_taylor(ends.endemic_x.subs({h: force, alpha: 1}), 2)),
        extinct_p=_series(_taylor(ends.extinct_p.subs({q: adjoint_field, alpha: 1}), 2)),
        action=_series(N * _action(model)),
    )


def _field(source: sp.Expr) -> sp.Expr:
    """B times the site quantity `source`, with alpha = 1."""
    return (1 + delta) * k * Mean(k * source) / Mean(k**2)


def _taylor(expression: sp.Expr, order: int) -> list[sp.Expr]:
    terms = []
    for power in range(order + 1):
        terms.append(sp.expand(expression.subs(delta, 0) / sp.factorial(power)))
        expression = expression.diff(delta)
    return terms


def _series(terms: list[sp.Expr] | sp.Matrix) -> sp.Expr:
    return sp.Add(*(sp.factor(term) * delta**power for power, term in enumerate(terms)))


def _field_series(response: sp.Expr, field: sp.Symbol) -> sp.Expr:
    """The small root of field = B response(field), an order at a time."""
    first, second = sp.symbols("first second", cls=sp.Dummy)
    trial = k * (first * delta + second * delta**2)
    state = _taylor(response.subs({field: trial, alpha: 1}), 3)
    image = sum(_field(term) * delta**power for power, term in enumerate(state))
    gap = sp.expand((image - trial) / k)
    leading = linear_root(sp.expand(gap.coeff(delta, 2) / first), first)
    following = linear_root(gap.coeff(delta, 3).subs(first, leading), second)
    return trial.subs({first: leading, second: following})


def _action(model: SiteModel) -> sp.Matrix:
    """The coefficients of the action per node, from the integral of p dx - H dt.

    That is stationary, so it needs only the straight line of the weak limit and the first
    correction across it. Time runs as delta t, and the line is travelled at the `speed`.
    """
    site, weak = site_equations(model), weak_limit(model)
    plain = {eta: k, zeta: k, alpha: 1}
    line_x = (1 - along) * weak.endemic_x.xreplace(plain)
    line_p = along * weak.extinct_p.xreplace(plain)

    def terms(expression: sp.Expr, x_is: sp.Expr, p_is: sp.Expr, order: int) -> list[sp.Expr]:
        exponentials = {
            each: sum(each.args[0] ** n / sp.factorial(n) for n in range(order + 1))
            for each in expression.atoms(sp.exp)
        }
        values = {x: x_is, p: p_is, h: _field(x_is), alpha: sp.Integer(1)}
        if expression.has(q):
            costs = terms(site.cost, x_is, p_is, order)
            values[q] = _field(sum(cost * delta**n for n, cost in enumerate(costs)))
        series = sp.Poly(expression.xreplace(exponentials).xreplace(values), delta)
        return [series.nth(power) for power in range(order + 1)]

    # Hamilton's equations at second order. Along the mode they set the speed; across it B is 0.
    second_x = terms(site.x_rate, line_x, line_p, 2)[2]
    second_p = terms(site.p_rate, line_x, line_p, 2)[2]
    slope_x, slope_p = line_x.diff(along) / delta, line_p.diff(along) / delta
    speed = sp.factor(Mean(k * second_x) / Mean(k * slope_x))
    corrected_x = line_x + delta**2 * sp.expand(second_x - speed * slope_x)
    corrected_p = line_p + delta**2 * sp.expand(speed * slope_p - second_p)

    p_dx = sp.expand(corrected_p * corrected_x.diff(along))
    energy = terms(site.energy, corrected_x, corrected_p, 4)
    rates = [Mean(p_dx.coeff(delta, n)) - sp.cancel(Mean(energy[n + 1]) / speed) for n in range(4)]
    return sp.Matrix([sp.Poly(rate, along).integrate().eval(1) for rate in rates])
