"""The two equilibria of a site model, and the linear modes by which the path meets them."""

from collections.abc import Iterator

import sympy as sp

from symbolic.derivations.contacts import Contacts, i, j
from symbolic.derivations.formula import Formula
from symbolic.hamiltonians.site import site_equations
from symbolic.hamiltonians.transitions import SiteModel
from symbolic.solutions.equilibria import equilibria
from symbolic.symbols import Mean, SiteSymbol, h, p, q, x

sigma_out, sigma_in = sp.symbols("sigma_out sigma_in", real=True)
epsilon, mu = SiteSymbol("epsilon", real=True), SiteSymbol("mu", real=True)


def pooled_fields(model: SiteModel, contacts: Contacts) -> tuple[sp.Symbol, sp.Expr, sp.Expr]:
    """If B has rank one, all sites feel one weighted mean of x, and one of exp(p).

    Returns the symbol of the first, h at the endemic state, and q at the extinct state.
    """
    level = sp.Symbol("Y" if contacts.shares == "g" else "X", positive=True)
    cost = site_equations(model).cost.subs({x: 0, h: 0})
    remaining = contacts.pooled(cost) + contacts.pooled(sp.exp(p)) - sp.Symbol("P", positive=True)
    reach = contacts.gain * contacts.mode
    return level, reach * level, reach * sp.expand(remaining)


def endemic_and_extinct_states(model: SiteModel, contacts: Contacts) -> Iterator[Formula]:
    states, on_site = equilibria(model), contacts.on_site
    cost = site_equations(model).cost.subs({x: 0, h: 0})
    force, adjoint_field = contacts.field(x), contacts.field(cost, adjoint=True)
    if contacts.gain:
        level, pooled_force, pooled_cost = pooled_fields(model, contacts)
        force, adjoint_field = on_site(pooled_force), on_site(pooled_cost)
    yield Formula(
        "endemic_x",
        "Endemic state (p = 0)",
        on_site(x),
        on_site(states.endemic_x).xreplace({on_site(h): force}),
        "Solve dx/dt = 0 at p = 0 for a site's own x. The largest solution is the endemic one.",
    )
    yield Formula(
        "extinct_p",
        "Extinct state (x = 0)",
        on_site(p),
        on_site(states.extinct_p).xreplace({on_site(q): adjoint_field}),
        "Solve dp/dt = 0 at x = 0 for a site's own p. The path ends at the lowest solution.",
    )
    if contacts.gain:
        yield Formula(
            "endemic_condition",
            "Self-consistency of the endemic state",
            level,
            contacts.pooled(states.endemic_x.subs(h, pooled_force)),
            f"All sites feel one weighted prevalence, {level}. Put the endemic state back into it.",
        )
        yield Formula(
            "extinct_condition",
            "Self-consistency of the extinct state",
            sp.Symbol("P"),
            contacts.pooled(sp.exp(states.extinct_p).subs(q, pooled_cost)),
            "P is the same weighted mean of exp(p). Put the extinct state back into it.",
        )


def linear_modes(model: SiteModel, contacts: Contacts) -> Iterator[Formula]:
    """The slowest way out of the endemic state, and into the extinct one."""
    site, on_site, field = site_equations(model), contacts.on_site, contacts.field
    for end, where, sigma in ("out", {p: 0}, sigma_out), ("in", {x: 0, h: 0}, sigma_in):
        xx, xp, pp, xh, ph = (
            term.subs(where) for term in (site.h_xx, site.h_xp, site.h_pp, site.h_xh, site.h_ph)
        )
        pull = on_site(xx * epsilon) + on_site(xh) * field(epsilon)
        pull += field(xh * epsilon, adjoint=True) if xh else 0
        rights = {
            epsilon: (on_site(pp * mu) + on_site(ph) * field(epsilon)) / (sigma - on_site(xp)),
            mu: (field(ph * mu, adjoint=True) + pull) / (-on_site(xp) - sigma),
        }
        place = "out of the endemic state" if end == "out" else "into the extinct state"
        for part, name in () if contacts.one_site else ((epsilon, "x"), (mu, "p")):
            yield Formula(
                f"mode_{end}_{name}",
                f"Linear mode {place}: change of {name}",
                on_site(part),
                rights[part],
                "Add (epsilon, mu) exp(sigma t) to (x, p) at the equilibrium, and solve the "
                "linearised equation for the site's own part.",
            )
        own = on_site(xp) + on_site(ph) * contacts.entry.xreplace({j: i})
        if contacts.gain:
            sign = -1 if end == "out" else 1
            closed = _at_equilibrium(model, contacts, ph / (sign * sigma - xp), end)
            yield Formula(
                f"mode_{end}_condition",
                f"Rate of the mode {place}",
                sp.Integer(1),
                contacts.pooled(contacts.gain * contacts.mode * closed),
                "Average the mode's equation; its amplitude cancels. Take the root nearest 0.",
            )
        if contacts.gain or contacts.one_site:
            yield Formula(
                f"mode_{end}_local_rate",
                f"Rate of a mode {place} that lies on one site",
                on_site(SiteSymbol("sigma")),
                -own if end == "out" else own,
                "The diagonal of the Jacobian. Far above threshold the slowest mode is like this.",
            )


def strong_limit(model: SiteModel, contacts: Contacts) -> Iterator[Formula]:
    """Far above threshold, how the steps of two sites compare when both have many contacts."""
    site, mode = site_equations(model), contacts.mode
    felt = contacts.gain * mode
    mu_out = felt / _at_equilibrium(model, contacts, -site.h_xp - sigma_out, "out")
    x_out = _at_equilibrium(
        model, contacts, (site.h_pp * mu_out + site.h_ph * felt) / (sigma_out - site.h_xp), "out"
    )
    x_in = _at_equilibrium(model, contacts, site.h_ph * felt / (sigma_in - site.h_xp), "in")
    pull = felt * (sp.Dummy() + site.h_xh)  # two weighted means, of any ratio
    mu_in = _at_equilibrium(model, contacts, pull / (-site.h_xp - sigma_in), "in")
    # In the middle x is still endemic while p is already extinct, and recovery is unopposed.
    states, (_, force, adjoint_field) = equilibria(model), pooled_fields(model, contacts)
    middle = site.x_rate.subs(h, 0).subs({x: states.endemic_x, p: states.extinct_p})
    steps = [
        ("first", "x", x_out, "Those with few contacts begin."),
        ("first", "p", mu_out, "Momenta grow alike."),
        (
            "middle",
            "x",
            middle.subs({h: force, q: adjoint_field}),
            "Then the hubs fall; an upper bound.",
        ),
        ("last", "x", x_in, "Those with few contacts finish."),
        ("last", "p", mu_in, "Momenta settle alike."),
    ]
    for when, name, step, meaning in steps:
        top, bottom = sp.fraction(sp.together(step.xreplace({Mean(mode): sp.Dummy()})))
        power = sp.degree(top, mode) - sp.degree(bottom, mode)
        change = SiteSymbol(f"d{name}")
        yield Formula(
            f"strong_{when}_{name}",
            f"Strong limit, {when} step: ratio of two sites' changes of {name}",
            contacts.on_site(change) / contacts.on_site(change, j),
            (contacts.on_site(mode) / contacts.on_site(mode, j)) ** power,
            f"The step's leading power of {mode}, with the weighted means fixed. {meaning}",
        )


def _at_equilibrium(model: SiteModel, contacts: Contacts, term: sp.Expr, end: str) -> sp.Expr:
    """`term` at the endemic state, if `end` is "out", or else at the extinct one."""
    states, (_, force, adjoint_field) = equilibria(model), pooled_fields(model, contacts)
    if end == "out":
        return term.subs({p: 0, x: states.endemic_x}).subs(h, force).together()
    there = term.subs({x: 0, h: 0, p: states.extinct_p}).together()
    return there.subs(q, adjoint_field)
