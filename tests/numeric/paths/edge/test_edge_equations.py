import networkx as nx
import numpy as np
import pytest

from numeric.model.sis import SisEpidemic
from numeric.paths.edge.equations import EdgeEquations
from numeric.paths.edge.pairs import Pairs, reproduction_number
from numeric.runtime.cores import row_pool
from symbolic.dynamics.built_in import built_in
from tests import problems
from tests.symbolic.edge_values import printed_values, random_point


def solver_variables(pairs, x, p, c, J):
    i, j = pairs.nodes.T
    both = c[i, j]
    odds = both * (1 - x[i] - x[j] + both) / ((x[i] - both) * (x[j] - both))
    return np.r_[np.log(x / (1 - x)), np.log(odds)], np.r_[p + J @ x, J[i, j]]


@pytest.mark.parametrize("seed", range(3))
def test_the_compiled_loops_give_the_derived_equations(seed):
    coupling = problems.epidemic_of(problems.directed_graph(7, seed), r0=3).coupling
    recovery, rates = np.linspace(0.6, 1.5, 7), coupling.dense
    pairs, point = (
        Pairs.of(SisEpidemic(coupling, recovery)),
        random_point(rates + rates.T > 0, seed),
    )
    values = point | {"A": rates, "beta": 1, "alpha": recovery}
    derived = printed_values(built_in("sis"), values, ["alpha"])
    # A complex step along the derived flow gives it in the solver's variables.
    moved = {name: at + 1e-30j * derived[f"{name.lower()}_rate"] for name, at in point.items()}
    state, momenta = solver_variables(pairs, **point)
    expected = [each.imag * 1e30 for each in solver_variables(pairs, **moved)]
    with row_pool(1) as over_rows:
        equations = EdgeEquations(pairs, over_rows)
        assert equations.state_velocity(state, momenta)[0] == pytest.approx(expected[0])
        assert equations.momentum_velocity(momenta, state)[0] == pytest.approx(-expected[1])
        coordinates, energy = equations.observe(state, momenta)
    covariances = (point["c"] - np.outer(point["x"], point["x"]))[tuple(pairs.nodes.T)]
    assert coordinates == pytest.approx(np.r_[point["x"], covariances])
    assert energy == pytest.approx(derived["hamiltonian"])


@pytest.mark.parametrize(
    ("graph", "expected"),
    [
        (nx.random_regular_graph(3, 20, seed=0), 2 * 4 / 3),  # (k - 1) beta / alpha
        (nx.random_regular_graph(4, 200, seed=0), 3 * 4 / 4),
        (nx.cycle_graph(9, nx.DiGraph), 4 / 2),  # one-way edges need beta = 2 alpha
        (nx.path_graph(2), None),
    ],
    ids=["cubic", "large", "directed ring", "one edge"],
)
def test_the_reproduction_number_has_its_closed_forms(graph, expected):
    epidemic = problems.epidemic_of(graph, r0=4)
    found = reproduction_number(Pairs.of(epidemic), epidemic.r0, epidemic.endemic_x)
    assert found == pytest.approx(expected)
