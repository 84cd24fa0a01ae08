from dataclasses import replace
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from numeric import InputError, best_cut, best_vaccination, solve_exactly
from numeric.control import selection
from numeric.control.betweenness import betweenness
from numeric.control.centrality import net_shield
from numeric.control.evaluation import Evaluator
from numeric.control.exchange import Knapsack, exchanged, greedy
from numeric.control.path_sequence import PathSequence
from numeric.control.sensitivity import sensitivity
from numeric.exact.equation import exact_log_time
from numeric.model.whole_numbers import resized
from numeric.runtime.progress import silent
from tests.problems import directed_graph, model_of, population, weighted

BIMODAL = "bimodal:n=200,low=5,high=50,fraction=0.1"


def sensitivities(model):
    return sensitivity(model, PathSequence(1), silent)


@pytest.mark.parametrize("dynamics", ["sis", pytest.param("sirs", marks=pytest.mark.slow)])
@pytest.mark.parametrize("directed", [False, True])
def test_the_edge_gradient_matches_finite_differences(directed, dynamics):
    nodes = 12 if dynamics == "sis" else 4
    graph = directed_graph(nodes) if directed else weighted(nx.wheel_graph(nodes))
    model = model_of(graph, r0=4, dynamics=dynamics)
    gradient = sensitivities(model).by_weight
    for u, v in list(graph.edges)[1:6:4]:
        actions = []
        for step in 0.01, -0.01:
            moved = graph.copy()
            moved.edges[u, v]["weight"] += step
            actions.append(
                sensitivities(model_of(moved, beta=model.beta, dynamics=dynamics)).persistence
            )
        expected = gradient[u, v] + (not directed) * gradient[v, u]
        assert (actions[0] - actions[1]) / 0.02 == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("dynamics", ["sis", "seis"])
def test_a_members_share_of_the_action_is_the_derivative_by_its_class_size(dynamics):
    model = model_of(BIMODAL, r0=3, dynamics=dynamics)
    for site, step in enumerate(0.1 * np.eye(2)):
        up, down = (
            sensitivities(replace(model, structure=resized(model.structure, model.sizes + s)))
            for s in (step, -step)
        )
        slope = (up.persistence - down.persistence) / 0.2
        assert sensitivities(model).by_member[site] == pytest.approx(slope, rel=5e-3)


def exact_without(graph, beta, nodes=(), edges=(), **options):
    left = nx.restricted_view(graph, nodes, edges).copy()
    return exact_log_time(model_of(left, beta=beta, **options))[0]


@pytest.mark.slow
@pytest.mark.parametrize(("nodes", "dynamics"), [(9, "sis"), (5, "sirs")])
def test_the_doses_are_the_exhaustive_best(nodes, dynamics):
    graph = weighted(nx.gnm_random_graph(nodes, 2 * nodes - 2, seed=3))
    model = model_of(graph, r0=6, dynamics=dynamics)
    found = best_vaccination(model, 2)
    times = {
        pair: exact_without(graph, model.beta, pair, dynamics=dynamics)
        for pair in combinations(graph, 2)
    }
    assert tuple(map(int, found.vaccinated)) == min(times, key=times.get)
    assert found.log_time == pytest.approx(min(times.values()))
    assert set(found.baselines) == {"random", "degree", "centrality", "betweenness", "netshield"}
    assert all(each.plan.doses.sum() == 2 for each in found.baselines.values())


@pytest.mark.slow
def test_the_cut_is_the_exhaustive_best():
    graph = nx.gnm_random_graph(7, 10, seed=1)
    model = model_of(graph, r0=8)
    best = min(exact_without(graph, model.beta, edges=two) for two in combinations(graph.edges, 2))
    assert best_cut(model, 2).log_time == pytest.approx(best)


@pytest.mark.slow
def test_every_cut_keeps_within_its_weight_even_if_it_leaves_no_cycle():
    graph = weighted(nx.cycle_graph(13, nx.DiGraph))
    found = best_cut(model_of(graph, r0=3), 1.5)
    assert found.best.r0 == 0
    assert found.log_speedup > 0
    for outcome in found.best, *found.baselines.values():
        assert 0 < sum(graph.edges[u, v]["weight"] for u, v in outcome.plan.cuts) <= 1.5


@pytest.mark.slow
def test_doses_go_to_the_classes_that_lower_the_time_most():
    model = model_of("bimodal:n=40,low=5,high=20,fraction=0.1", r0=5)
    found = best_vaccination(model, 7)
    assert found.doses_by_label == {"5": 3, "20": 4}
    treated = model_of("bimodal:n=40,low=5,high=20,fraction=0.1", r0=5, treatment=found.plan)
    assert solve_exactly(treated).model.sizes.tolist() == [33]


@pytest.mark.slow
def test_where_runs_are_long_only_rules_that_lose_are_spared(monkeypatch):
    model = model_of("ba:n=70,m=16", r0=2.2)
    monkeypatch.setattr(selection, "_PATH_WORK", 0)
    monkeypatch.setattr(selection, "_QUICK_WORK", np.inf)
    thorough = best_vaccination(model, 8)
    monkeypatch.setattr(selection, "_QUICK_WORK", 0)
    found = best_vaccination(model, 8)
    spared = [name for name, each in found.baselines.items() if each.lifetime.basis == "node"]
    assert "random" in spared
    assert any("not simulated" in note for note in found.notes)
    assert not any("not simulated" in note for note in thorough.notes)
    for name in spared:
        assert thorough.baselines[name].lifetime.log_time_low > found.log_time
    assert found.log_time <= thorough.best.lifetime.log_time_high


@pytest.mark.slow
def test_a_measurement_stops_early_only_if_it_loses():
    evaluator = Evaluator(model_of("karate", r0=5), {}, "auto", 0, 1, silent)
    full = evaluator.untreated()
    losing, close = (
        evaluator.outcome(full.plan, "", timed=True, to_beat=(middle - 0.3, middle + 0.3))
        for middle in (full.log_time - 3, full.log_time)
    )
    assert losing.work < close.work == full.work
    assert losing.lifetime.basis == "measured"
    assert losing.lifetime.log_time_low < full.log_time < losing.lifetime.log_time_high


def test_for_sir_the_doses_lower_r0_most_and_say_so():
    graph = weighted(nx.gnm_random_graph(6, 10, seed=0))
    model = model_of(graph, r0=4, dynamics="sir")
    found = best_vaccination(model, 1)
    left = (nx.restricted_view(graph, [node], []).copy() for node in graph)
    assert found.best.r0 == pytest.approx(min(model_of(g, beta=model.beta).r0 for g in left))
    assert any("lowers R0 most" in warning for warning in found.warnings)


def test_exchanges_mend_what_greed_gets_wrong():
    # Item 0 covers most, but 1 and 2 together cover everything.
    covers = np.array([[1, 1, 0, 1, 1, 0], [1, 1, 1, 0, 0, 0], [0, 0, 0, 1, 1, 1]])

    def assess(taken):
        bare = taken @ covers == 0
        return float(bare.sum()), 1.0 * covers @ bare

    knapsack = Knapsack(np.ones(3), np.ones(3, int), 2, assess)
    assert greedy(knapsack, 2).tolist() == [1, 1, 0]
    assert exchanged(knapsack, greedy(knapsack, 2), 20).tolist() == [0, 1, 1]


@pytest.mark.parametrize("graph", [nx.grid_2d_graph(3, 4), directed_graph(12)], ids=str)
def test_betweenness_is_that_of_networkx(graph):
    graph = nx.convert_node_labels_to_integers(graph).to_directed()
    network = population(graph)
    for *_, edge in graph.edges(data=True):
        edge["length"] = 1 / edge.get("weight", 1)
    of_nodes, of_edges, _ = betweenness(network, 0, silent)
    options, links = {"weight": "length", "normalized": False}, network.adjacency.tocoo()
    assert dict(enumerate(of_nodes)) == pytest.approx(nx.betweenness_centrality(graph, **options))
    by_pair = dict(zip(zip(links.row, links.col, strict=True), of_edges, strict=True))
    assert by_pair == pytest.approx(nx.edge_betweenness_centrality(graph, **options))


def test_netshield_adds_the_node_that_most_raises_the_shield_value():
    graph = weighted(nx.gnm_random_graph(12, 30, seed=2))
    matrix = nx.to_numpy_array(graph)
    values, vectors = np.linalg.eigh(matrix)

    def shield_value(nodes):
        u = np.abs(vectors[nodes, -1])
        return 2 * values[-1] * u @ u - u @ matrix[np.ix_(nodes, nodes)] @ u

    chosen = []
    for _ in range(5):
        chosen.append(max(set(graph) - set(chosen), key=lambda n: shield_value([*chosen, n])))
    assert net_shield(population(graph), 5).tolist() == chosen


@pytest.mark.parametrize(
    ("solve", "source", "amount", "words"),
    [
        (best_vaccination, "florentine", 15, "fewer than the nodes"),
        (best_vaccination, "florentine", -1, "from 0 to 14"),
        (best_vaccination, "florentine", 1.5, "whole number"),
        (best_cut, "florentine", 20, "less than the weight of all contacts"),
        (best_cut, "florentine", float("nan"), "at least 0"),
        (best_cut, BIMODAL, 1, "needs a graph"),
    ],
)
def test_bad_amounts_are_refused(solve, source, amount, words):
    with pytest.raises(InputError, match=words):
        solve(model_of(source, r0=3), amount)
