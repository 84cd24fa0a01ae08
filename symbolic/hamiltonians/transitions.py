"""Each model, stated once as its transitions. All else is derived from these."""

from dataclasses import dataclass

import sympy as sp

from symbolic.symbols import alpha, alpha0, beta, h, x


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


@dataclass(frozen=True)
class CompartmentModel:
    """A few densities, each a count over N. Jumps may depend on the state.

    `chart` gives the densities in terms of `coordinates`, in which the flow is regular.
    """

    densities: tuple[sp.Symbol, ...]
    momenta: tuple[sp.Symbol, ...]
    parameters: tuple[sp.Symbol, ...]
    transitions: tuple[Transition, ...]
    coordinates: tuple[sp.Symbol, ...]
    chart: tuple[sp.Expr, ...]


def _pair() -> CompartmentModel:
    """Lindley, Shaw & Schwartz (2014): infected nodes, SI links and II links, with m links a node.

    The share epsilon of transmission runs along links, and the rest is well mixed.
    """
    infected, si, ii, a, b, m, epsilon = sp.symbols("x L_SI L_II a b m epsilon", positive=True)
    susceptible, ss, one = 1 - infected, m - si - ii, sp.Integer(1)

    def infection(known_links: int) -> tuple[sp.Expr, ...]:
        to_infected = known_links + si / susceptible
        return one, 2 * ss / susceptible - to_infected, to_infected

    well_mixed = (1 - epsilon) * beta * 2 * m * susceptible * infected
    recovery = -one, (2 * ii - si) / infected, -2 * ii / infected
    return CompartmentModel(
        densities=(infected, si, ii),
        momenta=sp.symbols("p_I p_SI p_II", real=True),
        parameters=(beta, alpha0, m, epsilon),
        transitions=(
            Transition("local_infection", epsilon * beta * si, infection(1)),
            Transition("global_infection", well_mixed, infection(0)),
            Transition("recovery", alpha0 * infected, recovery),
        ),
        coordinates=(infected, a, b),
        chart=(infected, a * infected, b * infected),
    )


PAIR = _pair()
