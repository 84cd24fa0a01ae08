"""The well-mixed population, solved completely."""

from collections.abc import Iterator

import sympy as sp

from symbolic.derivations.formula import Formula
from symbolic.hamiltonians.transitions import SiteModel
from symbolic.solutions.well_mixed import well_mixed
from symbolic.symbols import Rate, p, x


def closed_forms(model: SiteModel) -> Iterator[Formula]:
    solved = well_mixed(model)
    yield Formula(
        "prevalence", "Endemic prevalence", x, solved.endemic_x, "Where the path has p = 0."
    )
    yield Formula("path", "Optimal path", p, solved.path_p, "The root of H = 0 that is not p = 0.")
    yield Formula(
        "path_rate",
        "Rate of change along the path",
        Rate(x),
        solved.path_rate,
        "Hamilton's equation on the path: the deterministic growth, run backwards.",
    )
    yield Formula(
        "action", "Action", sp.Symbol("S"), solved.action, "N times the integral of p dx."
    )
    yield Formula(
        "prefactor",
        "Prefactor of the mean time",
        sp.Symbol("B"),
        solved.prefactor,
        "The next order in 1/N: integrate the transport equation along the path, and match it "
        "to the Gaussian at the endemic state and to the flux into extinction.",
    )
    yield Formula(
        "log_time",
        "Logarithm of the mean extinction time",
        sp.log(sp.Symbol("T")),
        solved.action + sp.log(solved.prefactor),
        "T = B exp(S).",
    )
