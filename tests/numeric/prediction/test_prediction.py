from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from numeric import InputError, build_model, load_network
from tests import problems
from tests.problems import model_of, node_theory, well_mixed_action


def action(source, **rates):
    return node_theory(model_of(source, **rates)).action


def test_the_school_is_solved_node_by_node(real_networks):
    prediction = node_theory(build_model(load_network(real_networks / "salathe-school.txt"), r0=2))
    assert prediction.route.path.x.shape[1] == 788
    assert prediction.action == pytest.approx(107.666634, rel=1e-6)


def test_reversing_every_edge_keeps_the_action():
    graph = problems.directed_graph(40)
    assert action(graph, r0=3) == pytest.approx(action(graph.reverse(), r0=3), rel=1e-6)


def test_relabelling_changes_nothing():
    graph = problems.directed_graph(30, seed=1)
    shuffled = nx.DiGraph()
    shuffled.add_nodes_from(np.random.default_rng(0).permutation(30).tolist())
    shuffled.add_edges_from(graph.edges(data=True))
    one, other = (node_theory(model_of(each, r0=2)).summary() for each in (graph, shuffled))
    for key in ("action", "prevalence", "beta", "topological_factor"):
        assert one[key] == pytest.approx(other[key], rel=1e-7)


@pytest.mark.parametrize(
    "source", ["karate", "poisson:n=350,mean=16", problems.directed_graph(15)], ids=str
)
@pytest.mark.parametrize("treated", [False, True])
@pytest.mark.slow
def test_the_action_tends_to_its_weak_limit(source, treated):
    model = model_of(source, r0=1)
    if treated:
        model = replace(model, treatment=np.linspace(0, 2, len(model.sizes)))
    gaps = []
    for excess in (0.01, 0.001):
        prediction = node_theory(replace(model, beta=model.beta * (1 + excess) / model.r0))
        gaps.append(abs(prediction.action / prediction.action_weak - 1))
    assert gaps[1] < 0.003
    assert gaps[0] / gaps[1] == pytest.approx(10, rel=0.1)


def test_the_unit_of_time_does_not_change_the_action():
    assert action("karate", r0=2, alpha=1e-4) == pytest.approx(action("karate", r0=2), rel=1e-7)


def test_the_longest_lived_component_sets_the_action():
    # The small clique has the larger R0, and the long ring the larger action.
    graph = nx.disjoint_union_all([nx.complete_graph(4), nx.cycle_graph(60), nx.empty_graph(3)])
    prediction = node_theory(model_of(graph, beta=1))
    assert prediction.model.r0 == pytest.approx(3)
    assert prediction.action == pytest.approx(well_mixed_action(60, 2), rel=1e-6)
    assert prediction.prevalence == pytest.approx((4 * 2 / 3 + 60 / 2) / 67)
    assert "60 of the 67 nodes" in " ".join(prediction.notes)


def test_nodes_downstream_are_infected_but_sustain_nothing():
    graph = nx.complete_graph(10, nx.DiGraph)
    graph.add_edge(0, 10)
    prediction = node_theory(model_of(graph, r0=3))
    assert prediction.action == pytest.approx(well_mixed_action(10, 3), rel=1e-6)
    assert prediction.endemic_x[10] == pytest.approx(2 / 11)


def test_the_degree_classes_of_a_star_are_exact():
    by_class = node_theory(build_model(load_network("star:n=30"), kind="degree", r0=3))
    assert by_class.action == pytest.approx(action("star:n=30", r0=3), rel=1e-6)


@pytest.mark.parametrize("r0", [0, 0.8, 1])
def test_there_is_no_endemic_state_up_to_threshold(r0):
    prediction = node_theory(model_of("karate", r0=r0))
    assert (prediction.action, prediction.prevalence, prediction.action_weak) == (0, 0, 0)
    assert "no endemic state" in prediction.warnings[0]


def test_a_small_action_is_flagged():
    assert "not rare" in node_theory(model_of("mixed:n=10", r0=2)).warnings[0]
    assert not node_theory(model_of("mixed:n=100", r0=2)).warnings


@pytest.mark.parametrize("rates", [{"r0": 2}, {"beta": 2}])
def test_a_graph_with_no_cycle_is_refused(rates):
    with pytest.raises(InputError, match="no cycle"):
        action(nx.path_graph(4, nx.DiGraph), **rates)


def test_progress_can_stop_the_work():
    def stop(stage, done):
        if stage.startswith("Relaxing"):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        node_theory(model_of("karate", r0=2), progress=stop)
