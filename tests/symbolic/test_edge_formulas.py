from itertools import product

import numpy as np
import pytest

from symbolic.derivations.edge import edge_derivation, edge_formulas
from symbolic.dynamics.built_in import built_in
from symbolic.dynamics.dynamics import Dynamics
from symbolic.errors import InputError
from symbolic.printing import FORMATS, write
from tests.symbolic.edge_values import printed_values, random_point
from tests.symbolic.printed import gradient

# A triangle with a tail; the edge from node 0 to node 2 is one-way.
A = np.array([[0, 1.3, 0, 0], [0.4, 0, 2, 0], [0.7, 1, 0, 0.5], [0, 0, 1.5, 0]])
LINKED = (A + A.T) > 0
ALPHA, BETA = np.array([1.0, 0.6, 1.7, 1.2]), 0.8
POINT = random_point(LINKED, seed=1)
# The parameter's name is that of a formula's symbol, so it must be replaced.
CURED_BY_CONTACT = Dynamics("S -> I by I: beta; I -> S: alpha; I -> S by I: q * beta; q = 0.3")


def neighbourhoods(node, x, c):
    """Each state of the whole graph, with its chance if the others depend on `node` alone."""
    for s in map(np.array, product((0, 1), repeat=len(x))):
        own = x[node] if s[node] else 1 - x[node]
        infected = (c[node] if s[node] else x - c[node]) / own
        yield s, own * np.prod(np.delete(np.where(s, infected, 1 - infected), node))


def enumerated_energy(x, p, c, J, cure):
    """H from its definition."""
    total = 0
    for node in range(len(x)):
        for s, chance in neighbourhoods(node, x, c):
            force = BETA * A[node] @ s
            rate = ALPHA[node] + cure * force if s[node] else force
            total += chance * rate * np.expm1((1 - 2 * s[node]) * (p[node] + J[node] @ s))
    return total


@pytest.fixture(scope="module", params=[0, 0.3], ids=["sis", "cured by contact"])
def case(request):
    dynamics = CURED_BY_CONTACT if request.param else built_in("sis")
    values = POINT | {"A": A, "alpha": ALPHA, "beta": BETA, "q_1": request.param}
    return request.param, printed_values(dynamics, values, ["alpha"])


def test_the_hamiltonian_is_the_mean_over_each_nodes_neighbourhood(case):
    cure, found = case
    assert found["hamiltonian"] == pytest.approx(enumerated_energy(**POINT, cure=cure))


def test_the_parts_are_the_conditional_means_that_their_titles_say(case):
    cure, found = case
    x, c, J = POINT["x"], POINT["c"], POINT["J"]
    for (own, state), node in product(enumerate(("healthy", "infected")), range(4)):
        states, chances = map(np.array, zip(*neighbourhoods(node, x, c), strict=True))
        chances = chances * (states[:, node] == own)
        chances, others = chances / chances.sum(), np.arange(4) != node
        factors = np.exp((1 - 2 * own) * J[node] * states)
        tilted, force = chances * factors.prod(axis=1), states @ A[node]
        assert found[f"chance_if_{state}"][node, others] == pytest.approx(
            (chances @ states)[others]
        )
        assert found[f"factor_if_{state}"][node] == pytest.approx(chances @ factors)
        assert found[f"log_factors_if_{state}"][node] == pytest.approx(np.log(tilted.sum()))
        if cure or not own:
            assert found[f"force_if_{state}"][node] == pytest.approx(chances @ force)
            expected = tilted @ force / tilted.sum()
            assert found[f"tilted_force_if_{state}"][node] == pytest.approx(expected)


def test_hamiltons_equations_are_the_slopes_of_that_hamiltonian(case):
    cure, found = case
    slopes = {
        name: gradient(lambda v, name=name: enumerated_energy(**POINT | {name: v}, cure=cure), at)
        for name, at in POINT.items()
    }
    assert found["x_rate"] == pytest.approx(slopes["p"])
    assert found["p_rate"] == pytest.approx(-slopes["x"])
    assert found["c_rate"][LINKED] == pytest.approx((slopes["J"] + slopes["J"].T)[LINKED])
    assert found["j_rate"] == pytest.approx(-slopes["c"] - slopes["c"].T)
    assert found["slope_by_j"][LINKED] == pytest.approx(slopes["J"][LINKED])
    x = POINT["x"][:, None]
    by_c = found["slope_by_r"] / x - found["slope_by_q"] / (1 - x)
    assert by_c == pytest.approx(slopes["c"])


def test_independent_nodes_have_the_node_level_hamiltonian():
    x, p = POINT["x"], POINT["p"]
    values = {"x": x, "p": p, "c": np.outer(x, x), "J": 0 * A, "A": A, "alpha": 1.1, "beta": BETA}
    expected = (1 - x) * (BETA * A @ x) @ np.expm1(p) + 1.1 * x @ np.expm1(-p)
    assert printed_values(built_in("sis"), values)["hamiltonian"] == pytest.approx(expected)


@pytest.mark.parametrize("style", FORMATS)
def test_each_format_writes_the_weights_into_the_force(style):
    texts = {f.name: write(f, style) for f in edge_derivation(built_in("sis")).formulas}
    assert "A" in texts["force_if_healthy"]


def test_more_than_two_states_are_refused():
    with pytest.raises(InputError, match=r"two states, and .* has 3"):
        list(edge_formulas(built_in("sirs")))
