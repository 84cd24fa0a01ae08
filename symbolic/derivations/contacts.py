"""How each site model's sites meet: the entries of B, and the sites' sizes."""

from dataclasses import dataclass

import sympy as sp

from symbolic.symbols import Mean, N, SiteSymbol, beta, eta, k

i, j = sp.symbols("i j", integer=True)
M = sp.Symbol("M", integer=True, positive=True)  # the number of sites


def at(symbol: sp.Symbol | str, *indices: sp.Symbol) -> sp.Expr:
    """One entry of the array that holds `symbol` for every site."""
    return sp.IndexedBase(str(symbol))[indices]


@dataclass(frozen=True)
class Contacts:
    """`entry` is B_ij, the rate at which site j infects a member of i, and `size` is n_i.

    `shares` names the array that weighs an average over individuals. `mode` is the leading
    eigenvector, if B is its own adjoint. If B has rank one, then
    B u = `gain` `mode` <`mode` u> `pool_factor`.
    """

    entry: sp.Expr
    size: sp.Expr
    shares: str | None
    legend: str
    mode: sp.Expr = None
    gain: sp.Expr = None
    pool_factor: sp.Expr = None
    one_site: bool = False

    def on_site(self, expression: sp.Expr, index: sp.Symbol = i) -> sp.Expr:
        """Give each site symbol outside the averages an index."""
        if self.one_site:
            return expression
        kept = {mean: mean for mean in expression.atoms(Mean)}
        return expression.xreplace(kept | {s: at(s, index) for s in expression.atoms(SiteSymbol)})

    def total(self, term: sp.Expr, index: sp.Symbol) -> sp.Expr:
        """The sum over the sites, with the constant factors outside it."""
        if self.one_site:
            return term
        factors = sp.Mul.make_args(term)
        varying = sp.Mul(*(factor for factor in factors if factor.has(index)))
        constant = sp.Mul(*(factor for factor in factors if not factor.has(index)))
        return constant * sp.Sum(varying, (index, 1, M))

    @property
    def adjoint_entry(self) -> sp.Expr:
        if self.mode is not None:
            return self.entry
        swap = {i: j, j: i}
        return self.size.xreplace(swap) * self.entry.xreplace(swap) / self.size

    def field(self, source: sp.Expr, *, adjoint: bool = False) -> sp.Expr:
        """Site i's entry of B, or of its adjoint, times the site quantity `source`."""
        entry = self.adjoint_entry if adjoint else self.entry
        return self.total(entry * self.on_site(source, j), j)

    def pooled(self, source: sp.Expr) -> sp.Expr:
        """When B has rank one, B u = `gain` `mode` pooled(u)."""
        return Mean(self.mode * source) * self.pool_factor


lam = sp.Symbol("lambda", positive=True)  # the leading eigenvalue of the contacts
v = SiteSymbol("v", positive=True)

CONTACTS = {
    "mixed": Contacts(
        entry=beta,
        size=N,
        shares=None,
        legend="x is the infected fraction of N people.",
        mode=sp.Integer(1),
        one_site=True,
    ),
    "degree": Contacts(
        entry=beta * at(k, i) * at(k, j) * at("g", j) / Mean(k),
        size=N * at("g", i),
        shares="g",
        legend="Class i has the degree k_i and the share g_i of N nodes. Degrees are uncorrelated.",
        mode=k,
        gain=beta,
        pool_factor=1 / Mean(k),
    ),
    "correlated": Contacts(
        entry=beta * at(k, i) * at("o", i, j),
        size=N * at("g", i),
        shares="g",
        legend="Class i has the degree k_i and the share g_i of N nodes, and the share o_ij of its "
        "links leads to class j. k_i o_ij has the leading eigenvalue lambda and eigenvector v.",
        mode=v,
    ),
    "centrality": Contacts(
        entry=beta * lam * N * at(eta, i) * at(eta, j) * at("f", j),
        size=N * at("f", i),
        shares="f",
        legend="Bin i holds the share f_i of N nodes and has the centrality eta_i, with "
        "N <eta^2> = 1. lambda is the network's leading eigenvalue.",
        mode=eta,
        gain=beta * lam,
        pool_factor=N,
    ),
    "adjacency": Contacts(
        entry=beta * at("A", i, j),
        size=sp.Integer(1),
        shares=None,
        legend="A_ij is the weight with which node j infects node i, among N nodes. A has the "
        "leading eigenvalue lambda, and the right and left eigenvectors eta and zeta.",
    ),
}
