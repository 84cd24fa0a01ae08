"""Which formulas each model has, with and without treatment."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import sympy as sp

from symbolic.derivations import pair
from symbolic.derivations.closed_forms import closed_forms
from symbolic.derivations.contacts import CONTACTS, Contacts, at, i, j
from symbolic.derivations.distributions import distributions
from symbolic.derivations.dynamics import dynamics
from symbolic.derivations.ends import ends, linear_modes, strong_limit
from symbolic.derivations.formula import Derivation, Formula
from symbolic.derivations.threshold import threshold
from symbolic.hamiltonians.site import site_equations
from symbolic.hamiltonians.transitions import SIS
from symbolic.symbols import SiteSymbol, alpha, alpha0

MODELS = (*CONTACTS, "pair")

_gamma, _w = sp.Symbol("gamma", positive=True), SiteSymbol("w", nonnegative=True)
_TREATED = (
    " Treatment raises a site's recovery rate to r; the eigenvectors are then those of the"
    " contacts over r."
)


@cache
def derive(model: str = "adjacency", *, treated: bool = False) -> Derivation:
    """Derive the formulas of one of `MODELS`."""
    if model not in MODELS:
        raise ValueError(f"unknown model {model!r}; choose from {', '.join(MODELS)}")
    contacts = CONTACTS.get(model)
    if contacts is None:
        derivation = Derivation(model, pair.LEGEND, tuple(pair.pair_formulas()))
    else:
        formulas = tuple(_site_formulas(model, contacts, treated))
        derivation = Derivation(model, contacts.legend, formulas, contacts.shares)

    if contacts is None or contacts.one_site:
        rate = alpha0 + _gamma if treated else alpha0
        recovery, addition = {alpha: rate, alpha0: rate}, " Treatment adds gamma to alpha."
    else:
        rate = SiteSymbol("r", positive=True) if treated else alpha0
        recovery = {at(alpha, n): contacts.on_site(rate, n) for n in (i, j)} | {alpha: rate}
        addition = _TREATED
    return replace(
        derivation,
        legend=derivation.legend + addition * treated,
        formulas=tuple(
            each if each.name == "recovery" else replace(each, right=each.right.xreplace(recovery))
            for each in derivation.formulas
        ),
    )


def _site_formulas(model: str, contacts: Contacts, treated: bool) -> Iterator[Formula]:
    if treated and not contacts.one_site:
        yield from _treatment(contacts)
    yield from dynamics(SIS, contacts)
    yield from ends(SIS, contacts)
    if contacts.one_site:
        yield from closed_forms(SIS)
    yield from threshold(SIS, contacts, treated=treated and not contacts.one_site)
    if model == "degree" and not treated:
        yield from distributions(SIS)
    yield from linear_modes(SIS, contacts)
    if contacts.gain:
        yield from strong_limit(SIS, contacts)


def _treatment(contacts: Contacts) -> Iterator[Formula]:
    rate, on_site = alpha0 + _gamma * _w, contacts.on_site
    yield Formula(
        "recovery",
        "Recovery rate under treatment",
        on_site(SiteSymbol("r")),
        on_site(rate),
        "The budget gamma is shared out in the parts w, which sum to 1.",
    )
    yield Formula(
        "treatment_gradient",
        "Rate whose integral along the path is the action's derivative by w",
        on_site(SiteSymbol("G")),
        -contacts.size * on_site(site_equations(SIS).energy.subs(alpha, rate).diff(_w)),
        "The action is stationary, so only H's direct dependence on w counts: G = -dH/dw.",
    )
