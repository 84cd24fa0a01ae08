"""A site model just above threshold."""

from collections.abc import Iterator

import sympy as sp

from symbolic.derivations.contacts import Contacts, lam
from symbolic.derivations.formula import Formula
from symbolic.hamiltonians.site import site_equations
from symbolic.hamiltonians.transitions import SiteModel
from symbolic.solutions.equilibria import equilibria, linear_root
from symbolic.solutions.uncorrelated import uncorrelated_series
from symbolic.solutions.weak_limit import weak_limit
from symbolic.symbols import R0, SiteSymbol, alpha, alpha0, beta, delta, eta, h, k, p, x, zeta

beta_c = sp.Symbol("beta_c", positive=True)


def threshold(model: SiteModel, contacts: Contacts, *, treated: bool) -> Iterator[Formula]:
    weak, on_site, mode = weak_limit(model), contacts.on_site, contacts.mode
    response = equilibria(model).endemic_x.diff(h).subs(h, 0)
    values = {} if treated else {alpha: alpha0}
    if contacts.gain or contacts.one_site:
        values |= dict.fromkeys((eta, zeta), mode * (response if treated else 1))
        r0 = contacts.pooled(contacts.gain * mode * response) if contacts.gain else beta * response
    else:
        values |= {} if mode is None else dict.fromkeys((eta, zeta), mode)
        r0 = None if treated else beta * lam * response
    if contacts.one_site:
        values = dict.fromkeys((eta, zeta, alpha), sp.Integer(1))
    if r0 is not None:
        yield Formula(
            "r0",
            "Reproduction number, 1 + delta",
            R0,
            r0,
            "The factor by which a small infection grows in one generation.",
        )
    if not (contacts.gain or contacts.one_site):
        yield from _orders(model, contacts)

    ends = weak.endemic_x.xreplace(values), weak.extinct_p.xreplace(values)
    series = None
    if (contacts.gain or contacts.one_site) and not treated:
        series = uncorrelated_series(model)
        ends = series.endemic_x.xreplace({k: mode}), series.extinct_p.xreplace({k: mode})
    for name, variable, end in zip(("endemic", "extinct"), (x, p), ends, strict=True):
        yield Formula(
            f"{name}_{variable}_series",
            f"{name.capitalize()} state near threshold, to order delta{'^2' * bool(series)}",
            on_site(variable),
            on_site(end),
            "Expand in delta. Each order can be solved only if it has no part along the left "
            "eigenvector, and that fixes the amplitude of the order before.",
        )
    yield Formula(
        "action_along",
        "Action up to the share s of the path, near threshold",
        sp.Symbol("S"),
        weak.action_along.xreplace(values),
        "To leading order the path is the straight line x = (1 - s) x*, p = s p*. Integrate p dx.",
    )
    yield Formula(
        "action_weak",
        "Action near threshold",
        sp.Symbol("S_weak"),
        weak.action.xreplace(values),
        "The whole path, s = 1.",
    )
    yield Formula(
        "topological_factor",
        "Topological factor",
        sp.Symbol("F"),
        weak.topological_factor.xreplace(values),
        "S_weak over its well-mixed value, N delta^2 / 2.",
    )
    if series:
        yield Formula(
            "action_series",
            "Action to order delta^3",
            sp.Symbol("S"),
            series.action.xreplace({k: mode}),
            "Correct the straight line by the next order of Hamilton's equations, and integrate "
            "p dx - H dt. That is stationary, so a shift along the line does not matter.",
        )


def _orders(model: SiteModel, contacts: Contacts) -> Iterator[Formula]:
    orders = SiteSymbol("x1"), SiteSymbol("x2")
    fields = sp.symbols("first second", cls=sp.Dummy)
    trial = {
        x: delta * orders[0] + delta**2 * orders[1],
        h: (1 + delta) * (delta * fields[0] + delta**2 * fields[1]),
    }
    rate = sp.expand(site_equations(model).x_rate.subs(p, 0).subs(trial))
    felt = {
        field: contacts.field(order).subs(beta, beta_c)
        for field, order in zip(fields, orders, strict=True)
    }
    for power, order in enumerate(orders, 1):
        yield Formula(
            f"endemic_order_{power}",
            f"Equation of order delta^{power} for the endemic state",
            contacts.on_site(order),
            contacts.on_site(sp.factor(linear_root(rate.coeff(delta, power), order))).xreplace(
                felt
            ),
            "Put beta = (1 + delta) beta_c and x = delta x1 + delta^2 x2 into dx/dt = 0.",
        )
