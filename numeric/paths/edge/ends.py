"""The two ends of the edge-level path, and the scales of time and size that they set."""

from dataclasses import dataclass

import numpy as np

from numeric.arrays import Floats
from numeric.model.sis import SisEpidemic
from numeric.paths.edge.equations import EdgeEquations
from numeric.paths.edge.pairs import Pairs
from numeric.paths.edge.stepping import ImplicitStepper, steady_state
from numeric.runtime.progress import Progress


@dataclass(frozen=True, eq=False)
class Ends:
    """`endemic` is the state at the start, and `extinct` a guess of the momenta at the end.

    The rates are estimates. `slowdown` is the path's speed over that of the node-level path.
    """

    endemic: Floats
    extinct: Floats
    slowdown: float
    front_rate: float
    slowest_rate: float
    slow_share: float  # `slowest_rate` over the rates of the nodes that take part in that mode


def find_ends(
    epidemic: SisEpidemic,
    r0: float,
    equations: EdgeEquations,
    stepper: ImplicitStepper,
    progress: Progress,
) -> Ends:
    """`r0` is that of the pair approximation, and above 1.

    SIS is self-dual: an outbreak from a set of nodes dies out with the chance that this set is
    healthy in the endemic state of the reversed graph. That gives the extinct momenta, up to the
    error of the closure, which the sweeps remove.
    """
    slowdown = (r0 - 1) / (epidemic.r0 - 1)
    shrinkage = slowdown * epidemic.r0 / r0  # of the prevalence, as if well mixed
    rate, share = epidemic.slowest_relaxation
    rate, share = rate * slowdown, share * shrinkage

    def steady(equations: EdgeEquations, node_level: Floats) -> Floats:
        x = np.clip(shrinkage * node_level, 1e-100, 1 - 1e-12)
        return steady_state(equations, stepper, x, rate, share, progress)

    endemic = dual = steady(equations, epidemic.endemic_x)
    if not equations.pairs.symmetric:
        reverse = EdgeEquations(equations.pairs.reversed(), equations.over_rows)
        dual = steady(reverse, epidemic.extinct_y)
        equations.evaluations += reverse.evaluations
    extinct = equations.log_chances_of_health(dual)
    return Ends(endemic, extinct, slowdown, epidemic.front_rate * slowdown, rate, share)


def norm_weights(epidemic: SisEpidemic, pairs: Pairs) -> Floats:
    """Weights of the nodes and pairs in a root mean square.

    A node counts by its prevalence and a little in any case, and shares as much among its pairs.
    """
    x = epidemic.endemic_x
    of_nodes = x / x.mean() + 0.1
    shares = of_nodes / pairs.node_sums(np.ones_like(pairs.rates))
    squares = np.concatenate([of_nodes, shares[pairs.nodes].min(axis=1)])
    return np.sqrt(squares / squares.sum())
