"""How each site model's sites meet: the entries of B, and the sites' sizes."""

from dataclasses import dataclass

import sympy as sp

from symbolic.symbols import Mean, N, SiteSymbol, beta, k

i, j = sp.symbols("i j", integer=True)
M = sp.Symbol("M", integer=True, positive=True)  # the number of sites


def at(symbol: sp.Symbol | str, *indices: sp.Symbol) -> sp.Expr:
    """One entry of the array that holds `symbol` for every site."""
    return sp.IndexedBase(str(symbol))[indices]


@dataclass(frozen=True)
class Contacts:
    """`entry` is B_ij and `size` is n_i. `shares` names the array that weighs an average."""

    entry: sp.Expr
    size: sp.Expr
    shares: str | None
    legend: str
    one_site: bool = False

    def on_site(self, expression: sp.Expr, index: sp.Symbol = i) -> sp.Expr:
        """Give each site symbol outside the averages an index."""
        if self.one_site:
            return expression
        kept = {mean: mean for mean in expression.atoms(Mean)}
        return expression.xreplace(kept | {s: at(s, index) for s in expression.atoms(SiteSymbol)})

    def total(self, term: sp.Expr, index: sp.Symbol) -> sp.Expr:
        if self.one_site:
            return term
        factors = sp.Mul.make_args(term)
        varying = sp.Mul(*(factor for factor in factors if factor.has(index)))
        constant = sp.Mul(*(factor for factor in factors if not factor.has(index)))
        return constant * sp.Sum(varying, (index, 1, M))

    @property
    def adjoint_entry(self) -> sp.Expr:
        swap = {i: j, j: i}
        return self.size.xreplace(swap) * self.entry.xreplace(swap) / self.size

    def field(self, source: sp.Expr, *, adjoint: bool = False) -> sp.Expr:
        """Site i's entry of B, or of its adjoint, times the site quantity `source`."""
        entry = self.adjoint_entry if adjoint else self.entry
        return self.total(entry * self.on_site(source, j), j)


CONTACTS = {
    "mixed": Contacts(
        entry=beta,
        size=N,
        shares=None,
        legend="x is the infected fraction of N people.",
        one_site=True,
    ),
    "degree": Contacts(
        entry=beta * at(k, i) * at(k, j) * at("g", j) / Mean(k),
        size=N * at("g", i),
        shares="g",
        legend="Class i has the degree k_i and holds the share g_i of N nodes.",
    ),
    "adjacency": Contacts(
        entry=beta * at("A", i, j),
        size=sp.Integer(1),
        shares=None,
        legend="A_ij is the weight with which node j infects node i, among M = N nodes.",
    ),
}
