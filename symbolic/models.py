"""Each model, stated once as its transitions. All else is derived from these."""

from dataclasses import dataclass

import sympy as sp

from symbolic.symbols import alpha, h, x


@dataclass(frozen=True)
class Transition:
    """An event that happens at `rate` per individual and changes the counts by `jump`."""

    name: str
    rate: sp.Expr
    jump: tuple[sp.Expr, ...]


@dataclass(frozen=True)
class SiteModel:
    """Sites, each a node or a class of nodes, whose infected fractions are x.

    A site sees the others only through its force of infection h = B x, in which the rates
    are linear. So one site's formulas serve a network of any size.
    """

    transitions: tuple[Transition, ...]


SIS = SiteModel(
    (
        Transition("infection", rate=h * (1 - x), jump=(sp.Integer(1),)),
        Transition("recovery", rate=alpha * x, jump=(sp.Integer(-1),)),
    )
)
