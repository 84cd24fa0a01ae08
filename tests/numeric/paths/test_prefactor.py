import math
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from numeric import solve_exactly
from numeric.paths.components import log_total_time
from numeric.paths.prefactor import site_prefactor
from tests.problems import cliques_in_series, model_of, node_theory, weighted, well_mixed_action


@pytest.mark.parametrize("r0", [1.001, 2, 50])
def test_the_well_mixed_time_has_its_closed_form(r0):
    prefactor = r0 * math.sqrt(2 * math.pi / 1000) / (0.1 * (r0 - 1) ** 2)
    expected = well_mixed_action(1000, r0) + math.log(prefactor)
    log_time = node_theory(model_of("mixed:n=1000", r0=r0, alpha=0.1)).log_time
    assert log_time == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("treatment", [None, np.array([0.2, 1.0])])
def test_the_gap_to_the_master_equation_falls_as_one_over_n(treatment):
    gaps = []
    for nodes in (300, 600):
        model = model_of(f"bimodal:n={nodes},low=5,high=50,fraction=0.1", r0=5)
        model = replace(model, treatment=treatment)
        gaps.append(solve_exactly(model).log_time - node_theory(model).log_time)
    assert abs(2 * gaps[1] - gaps[0]) < 3e-3
    assert abs(gaps[1]) < 0.03


def test_the_reduction_of_many_classes_keeps_the_prefactor():
    prediction = node_theory(model_of("powerlaw:n=600,gamma=2.5,kmin=10,kmax=50", r0=3))
    full = site_prefactor(prediction.route.component, prediction.route.path)
    assert "reduction" in prediction.prefactor
    assert prediction.log_time == pytest.approx(prediction.action + full, abs=3e-3)


def test_two_equal_components_last_half_as_long_again():
    one = nx.complete_graph(30)
    single, double = (
        node_theory(model_of(g, r0=3)).log_time for g in (one, nx.disjoint_union(one, one))
    )
    assert double - single == pytest.approx(math.log(1.5), abs=1e-6)


def test_the_longest_of_two_unequal_waits():
    assert log_total_time(np.log([1, 3]), None) == pytest.approx(math.log(4 - 3 / 4))


def test_the_waits_of_components_in_series_add():
    single = node_theory(model_of(nx.complete_graph(30), r0=3))
    series = node_theory(model_of(cliques_in_series(30), r0=3))
    assert series.log_time - single.log_time == pytest.approx(math.log(2), abs=3e-3)
    assert "waits are added" in series.warnings[-1]


def test_the_time_on_a_modular_graph_rises_smoothly_with_r0():
    graph = weighted(nx.connected_caveman_graph(6, 6), spread=1.5)
    predictions = [node_theory(model_of(graph, r0=r0)) for r0 in np.linspace(4, 5, 6)]
    prefactors = np.array([each.log_time - each.action for each in predictions])
    assert (np.diff([each.log_time for each in predictions]) > 0).all()
    assert np.abs(np.diff(prefactors, 2)).max() < 0.02


def test_communities_that_barely_touch_are_warned_of():
    assert "die out in turn" in node_theory(model_of(nx.barbell_graph(20, 0), r0=3)).warnings[0]
