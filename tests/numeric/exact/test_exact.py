import math
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from numeric import InputError, solve_exactly
from numeric.exact.twins import twin_classes
from tests.problems import directed_graph, generator_of, model_of, weighted


def log_birth_death_time(nodes, r0):
    """From everyone infected, in exact rational arithmetic."""
    step = total = Fraction(0)
    for infected in range(nodes, 0, -1):
        step = (1 + r0 * infected * Fraction(nodes - infected, nodes) * step) / infected
        total += step
    return math.log(total.numerator) - math.log(total.denominator)


@pytest.mark.parametrize(("nodes", "r0"), [(1, 2), (50, 2), (40, Fraction(1, 2)), (400, 50)])
def test_well_mixed_times_keep_their_digits_past_1e308(nodes, r0):
    solution = solve_exactly(model_of(f"mixed:n={nodes}", r0=float(r0)))
    assert solution.log_time == pytest.approx(log_birth_death_time(nodes, r0), abs=1e-10)


@pytest.mark.parametrize(
    "graph",
    [directed_graph(7), nx.star_graph(6), nx.barbell_graph(3, 1), weighted(nx.wheel_graph(6))],
    ids=["directed", "star", "barbell", "wheel"],
)
@pytest.mark.parametrize("beta", [0.05, 1.5])
def test_a_graph_agrees_with_its_dense_generator(graph, beta):
    model = model_of(graph, beta=beta)
    model = replace(model, treatment=0.5 * (np.arange(len(graph)) == 2))
    generator = generator_of(model)
    times = np.linalg.solve(-generator, np.ones(len(generator)))
    singles = 2 ** np.arange(len(graph)) - 1
    for options, expected in [
        ({}, times[-1]),
        ({"infected": ["0", "2"]}, times[0b101 - 1]),
        ({"start": "one"}, times[singles].mean()),
    ]:
        assert solve_exactly(model, **options).log_time == pytest.approx(math.log(expected))

    values, vectors = np.linalg.eig(generator.T)
    law = np.abs(vectors[:, values.real.argmax()])
    totals = np.bincount([s.bit_count() for s in range(1, len(law) + 1)], law / law.sum())[1:]
    solution = solve_exactly(model)
    assert np.exp(solution.log_chance_of_total()) == pytest.approx(totals, rel=1e-5)
    assert solution.log_time_quasi_stationary == pytest.approx(-math.log(-values.real.max()))


def test_huge_rates_lose_no_digits():
    # On a ring of 5 at huge beta, each lone susceptible run must grow by recoveries alone.
    logs = [solve_exactly(model_of(nx.cycle_graph(5), beta=b)).log_time for b in (1e13, 1e14)]
    assert logs[1] - logs[0] == pytest.approx(4 * math.log(10), abs=1e-9)


@pytest.mark.parametrize(
    ("spec", "rates", "expected"),
    [
        ("star:n=201", {"beta": 0.6}, 28.71626864),
        ("complete:n=200", {"r0": 1.5}, 14.86409429),
        ("bimodal:n=100,low=5,high=50,fraction=0.1", {"beta": 0.096}, 6.11209695),
    ],
)
def test_reference_times(spec, rates, expected):
    assert solve_exactly(model_of(spec, **rates)).log_time == pytest.approx(expected, abs=1e-7)


def test_only_true_twins_are_lumped():
    graph = nx.complete_graph(4, nx.DiGraph)
    graph.edges[0, 1]["weight"] = 2
    model = model_of(graph, beta=1)
    classes = twin_classes(model.epidemic.contacts.matrix, model.epidemic.rates)
    assert classes[2] == classes[3]
    assert len(set(classes)) == 3


def test_nodes_out_of_reach_do_not_count():
    graph = nx.disjoint_union(nx.path_graph(2), nx.karate_club_graph())
    solution = solve_exactly(model_of(graph, beta=3), infected=["0"])
    assert solution.log_time == pytest.approx(math.log(2.5))


def test_fractional_classes_are_rounded_and_r0_is_kept():
    solution = solve_exactly(model_of("bimodal:n=33,low=2,high=9,fraction=0.1", r0=2))
    assert solution.model.sizes.tolist() == [30, 3]
    assert solution.model.r0 == pytest.approx(2)
    assert "rounded" in solution.notes[0]


def test_too_large_a_problem_is_refused_with_the_way_out():
    with pytest.raises(InputError, match=r"33,554,432 states.*fadeout simulate"):
        solve_exactly(model_of(nx.cycle_graph(25), r0=2))


def test_a_distribution_that_rounds_to_no_contacts_is_bad_input():
    with pytest.raises(InputError, match="no one left with any contacts"):
        solve_exactly(model_of("bimodal:n=10,low=0,high=5,fraction=0.01", r0=2))
