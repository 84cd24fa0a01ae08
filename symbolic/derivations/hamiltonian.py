"""From the transitions of a site model to Hamilton's equations and their Jacobian."""

from collections.abc import Iterator

import sympy as sp

from symbolic.derivations.contacts import Contacts, i, j
from symbolic.derivations.formula import Formula
from symbolic.hamiltonians.site import site_equations
from symbolic.hamiltonians.transitions import SiteModel
from symbolic.symbols import Rate, SiteSymbol, h, p, q, x


def hamiltonian_formulas(model: SiteModel, contacts: Contacts) -> Iterator[Formula]:
    site, on_site = site_equations(model), contacts.on_site
    fields = {on_site(h): contacts.field(x), on_site(q): contacts.field(site.cost, adjoint=True)}

    def in_full(expression: sp.Expr) -> sp.Expr:
        return on_site(expression).xreplace(fields)

    yield Formula(
        "force",
        "Force of infection",
        on_site(h),
        fields[on_site(h)],
        "The model's contacts: the rate at which a susceptible member of a site is infected.",
    )
    for transition in model.transitions:
        yield Formula(
            f"{transition.name}_rate",
            f"Rate of {transition.name}",
            sp.Symbol(f"W_{transition.name[:3]}"),
            contacts.size * on_site(transition.rate),
            f"A stated transition. It changes a site's count of infected by {transition.jump[0]}.",
        )
    yield _master_equation(model, contacts)
    yield Formula(
        "hamiltonian",
        "Hamiltonian",
        sp.Symbol("H"),
        contacts.total(contacts.size * in_full(site.energy), i),
        "Put the probability exp(-S) into the master equation and keep the leading order in the "
        "sites' sizes: each transition adds its rate times exp(jump p) - 1.",
    )
    yield Formula(
        "x_rate",
        "Hamilton's equation for the infected fraction",
        Rate(on_site(x)),
        in_full(site.x_rate),
        "dH/dp of a site, over the site's size. At p = 0 this is the mean-field equation.",
    )
    yield Formula(
        "p_rate",
        "Hamilton's equation for the momentum",
        Rate(on_site(p)),
        in_full(site.p_rate),
        "-dH/dx of a site, over the site's size. x also acts on other sites, through their h.",
    )


def _master_equation(model: SiteModel, contacts: Contacts) -> Formula:
    on_site, size, chance = contacts.on_site, contacts.size, sp.Symbol("P")
    own_force = contacts.entry.xreplace({j: i}) if contacts.size != 1 else 0
    gains, losses = [], []
    for transition in model.transitions:
        step = transition.jump[0] / size
        before = {on_site(x): on_site(x) - step, on_site(h): on_site(h) - step * own_force}
        neighbour = on_site(SiteSymbol("Pless" if transition.jump[0] > 0 else "Pmore"))
        gains.append(on_site(transition.rate).xreplace(before) * neighbour)
        losses.append(on_site(transition.rate))
    return Formula(
        "master_equation",
        "Master equation",
        Rate(chance),
        contacts.total(size * (sum(gains) - sum(losses) * chance), i),
        "P is the chance of a state; Pless and Pmore are those of the states with one fewer and "
        "one more infected at the site. Each transition flows in from there, and out from here.",
    )


def jacobian(model: SiteModel, contacts: Contacts) -> Iterator[Formula]:
    site, on_site = site_equations(model), contacts.on_site
    same = 1 if contacts.one_site else sp.KroneckerDelta(i, j)
    forward, back = contacts.entry, contacts.adjoint_entry
    blocks = {
        (x, x): same * on_site(site.h_xp) + on_site(site.h_ph) * forward,
        (x, p): same * on_site(site.h_pp),
        (p, x): -same * on_site(site.h_xx)
        - on_site(site.h_xh) * forward
        - back * on_site(site.h_xh, j),
        (p, p): -same * on_site(site.h_xp) - back * on_site(site.h_ph, j),
    }
    for (row, column), block in blocks.items():
        yield Formula(
            f"jacobian_{row}{column}",
            f"Jacobian: d{row}/dt by {column}",
            sp.Derivative(Rate(on_site(row)), on_site(column, j)),
            block,
            f"Differentiate Hamilton's equation for {row}, directly and through the fields.",
        )
