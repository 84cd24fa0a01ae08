"""The two equilibria of a site model."""

from collections.abc import Iterator

from symbolic.contacts import Contacts
from symbolic.derivations.formula import Formula
from symbolic.equilibria import equilibria
from symbolic.hamiltonian import site_equations
from symbolic.models import SiteModel
from symbolic.symbols import h, p, q, x


def ends(model: SiteModel, contacts: Contacts) -> Iterator[Formula]:
    states, on_site = equilibria(model), contacts.on_site
    cost = site_equations(model).cost.subs({x: 0, h: 0})
    yield Formula(
        "endemic_x",
        "Endemic state (p = 0)",
        on_site(x),
        on_site(states.endemic_x).xreplace({on_site(h): contacts.field(x)}),
        "Solve dx/dt = 0 at p = 0 for a site's own x. The largest solution is the endemic one.",
    )
    yield Formula(
        "extinct_p",
        "Extinct state (x = 0)",
        on_site(p),
        on_site(states.extinct_p).xreplace({on_site(q): contacts.field(cost, adjoint=True)}),
        "Solve dp/dt = 0 at x = 0 for a site's own p. The path ends at the lowest solution.",
    )
