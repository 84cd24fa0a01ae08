"""The edge-level Hamiltonian of a disease with two states.

Let s_i be 1 if node i is infected, and 0 if not. The state is x_i = <s_i> and, for each linked
pair, c_ij = <s_i s_j>. Their momenta define the tilt sum_i p_i s_i + sum_(i<j) J_ij s_i s_j. H is
the sum over nodes and arrows of the mean of rate * (exp(change of the tilt) - 1). The mean takes a
node's neighbours to be independent given that node's state: the Bethe closure, exact on a tree.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from symbolic.dynamics.dynamics import SPONTANEOUS, Dynamics
from symbolic.errors import InputError
from symbolic.symbols import SiteSymbol, p, x


class PairSymbol(sp.Symbol):
    """A quantity of a node and one of its neighbours."""


c = PairSymbol("c", real=True)  # the chance that both are infected
J = PairSymbol("J", real=True)  # its momentum
A = PairSymbol("A", nonnegative=True)  # the weight with which the neighbour acts on the node
x_neighbour = sp.Symbol("x_neighbour", real=True)
# The chance that the neighbour is infected, given that the node is in state 0 or in state 1.
q, r = PairSymbol("q", real=True), PairSymbol("r", real=True)


@dataclass(frozen=True)
class EdgeHamiltonian:
    """H is the sum over nodes of `energy`, in x, p and the symbols of `sums`.

    Each of `sums` stands for the sum of its term over the node's neighbours. The terms are in A,
    J and the symbols of `factors` and `chances`. Each of those maps a symbol to its value.
    """

    chances: dict[sp.Symbol, sp.Expr]
    factors: dict[sp.Symbol, sp.Expr]
    sums: dict[sp.Symbol, sp.Expr]
    energy: sp.Expr

    def slope(self, variable: sp.Symbol) -> sp.Expr:
        """The derivative of `energy` by J, q or r of one neighbour, at fixed x."""
        total = sp.S.Zero
        for symbol, term in self.sums.items():
            through_factors = (
                term.diff(z) * value.diff(variable) for z, value in self.factors.items()
            )
            total += self.energy.diff(symbol) * sp.factor(
                term.diff(variable) + sum(through_factors)
            )
        return total


def edge_hamiltonian(dynamics: Dynamics, rates: Sequence[sp.Expr]) -> EdgeHamiltonian:
    """`rates` are those of the arrows, for the node that they move."""
    shape = dynamics.shape
    if shape.states != 2:
        raise InputError(
            f"edge-level theory is derived for two states, and {dynamics.name} has {shape.states}"
        )
    shares, joint = (1 - x, x), (x_neighbour - c, c)
    chances = {chance: joint[state] / shares[state] for state, chance in enumerate((q, r))}
    factors, sums, energy = {}, {}, sp.S.Zero
    for source, target, by, rate in zip(*shape[1:], rates, strict=True):
        # The move changes the tilt by jump * (p + the sum of J over the infected neighbours).
        jump, infected = target - source, (q, r)[source]
        neighbour = (1 - infected, infected)
        weighted = [chance * sp.exp(jump * J * state) for state, chance in enumerate(neighbour)]
        z, log_product = PairSymbol(f"z{source}"), SiteSymbol(f"L{source}")
        factors[z], sums[log_product] = sp.Add(*weighted), sp.log(z)
        tilted = sp.exp(jump * p + log_product)
        if by == SPONTANEOUS:
            energy += rate * shares[source] * (tilted - 1)
        else:
            # The neighbour that acts is in the state `by`, which replaces its factor z.
            force, tilted_force = SiteSymbol(f"h{source}"), SiteSymbol(f"G{source}")
            sums[force], sums[tilted_force] = A * neighbour[by], A * weighted[by] / z
            energy += rate * shares[source] * (tilted * tilted_force - force)
    return EdgeHamiltonian(chances, factors, sums, energy)
