import networkx as nx
import numpy as np
import pytest

from numeric import InputError, build_model, load_network, simulate
from numeric.model.epidemic import Epidemic
from numeric.model.structure import build_structure
from numeric.paths.modes import clearing_times, linear_modes
from numeric.paths.pair import PairSystem
from numeric.paths.site_system import SiteSystem
from numeric.prediction.comparison import theory_in_views
from tests import problems
from tests.problems import model_of, node_theory

POWER_LAW = "powerlaw:n=600,gamma=2.5,kmin=10,kmax=300"


@pytest.mark.parametrize(
    ("spec", "r0", "action"),
    [
        ("bimodal:n=500,low=5,high=50,fraction=0.1,mixing=0.23", 2.8, 22.213355),
        ("bimodal:n=400,low=5,high=50,fraction=0.1,mixing=-0.26", 1.9, 18.571576),
    ],
)
def test_correlated_actions(spec, r0, action):
    assert node_theory(model_of(spec, r0=r0)).action == pytest.approx(action, rel=1e-6)


def test_a_drawn_correlated_graph_has_the_links_asked_for():
    spec = "bimodal:n=20000,low=5,high=50,fraction=0.1,mixing=0.23"
    graph = build_structure(load_network(spec), kind="nodes").population.adjacency
    high = np.arange(20000) >= 18000
    links = [
        [graph[rows][:, cols].sum() / rows.sum() for cols in (~high, high)]
        for rows in (~high, high)
    ]
    expected = build_structure(load_network(spec)).contacts.dense
    assert np.array(links) == pytest.approx(expected, rel=0.02)


def test_measured_correlations_match_networkx():
    graph = nx.Graph(nx.karate_club_graph().edges)
    structure = build_structure(problems.population(graph), kind="degree")
    degrees = np.array(structure.labels, dtype=int)
    joint = nx.degree_mixing_matrix(graph, mapping={k: n for n, k in enumerate(degrees)})
    expected = degrees[:, None] * joint / joint.sum(axis=1, keepdims=True)
    assert structure.contacts.dense == pytest.approx(expected)


@pytest.mark.slow
def test_degree_bins_keep_the_threshold_and_approach_the_action():
    whole = model_of(POWER_LAW, r0=2)
    models = [model_of(POWER_LAW, beta=whole.beta, bins=bins) for bins in (5, 17, 60)]
    misses = [abs(node_theory(model).action / node_theory(whole).action - 1) for model in models]
    assert [model.r0 for model in models] == pytest.approx([2, 2, 2])
    assert len(models[1].sizes) == 17
    assert misses[0] > misses[1] > misses[2]
    assert misses[2] < 0.01


def test_centrality_bins_are_exact_for_a_network_of_rank_one():
    prediction = node_theory(model_of("complete:n=60", r0=2, kind="centrality", bins=7))
    assert prediction.action == pytest.approx(problems.well_mixed_action(60, 2))
    assert not prediction.warnings


def test_the_binned_school_warns_of_its_gap(real_networks):
    school = load_network(real_networks / "salathe-school.txt")
    prediction = node_theory(build_model(school, kind="centrality", bins=30, r0=1.34))
    assert prediction.action == pytest.approx(18.889, rel=1e-3)
    assert "spectral gap of 0.27" in prediction.warnings[0]


def test_the_modes_are_the_slowest_of_the_jacobian():
    epidemic = problems.epidemic_of(problems.directed_graph(120), r0=3)
    rest = np.zeros(120)
    ends = np.array([[*epidemic.endemic_x, *rest], [*rest, *epidemic.extinct_p]])
    for jacobian, mode in zip(
        SiteSystem(Epidemic.from_sis(epidemic)).jacobian(ends), linear_modes(epidemic), strict=True
    ):
        vector = np.concatenate([mode.x, mode.p])
        assert jacobian @ vector == pytest.approx(mode.rate * vector, abs=1e-7)
        assert abs(mode.rate) == pytest.approx(np.abs(np.linalg.eigvals(jacobian).real).min())


def test_low_degrees_start_first_and_hubs_fall_fastest():
    first, _, last = clearing_times(node_theory(model_of(POWER_LAW, r0=9, bins=17)).path)
    assert (first.argmin(), (last - first).argmin()) == (0, 16)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("locality", "action"), [(0, problems.well_mixed_action(1000, 1.5)), (1, 70.739)]
)
def test_the_pair_model(locality, action):
    model = model_of("er:n=1000,edges=10000", kind="pair", r0=1.5, locality=locality)
    assert node_theory(model).action == pytest.approx(action, rel=1e-5)


def test_the_pair_action_tends_to_its_weak_limit():
    prediction = node_theory(model_of("poisson:n=1000,mean=4", kind="pair", r0=1.001))
    assert prediction.action == pytest.approx(prediction.action_weak, rel=2e-3)


def test_the_pair_flow_keeps_h_and_has_its_jacobian():
    system, state = PairSystem(1, 8.0, 2.0, 0.6), np.array([[0.3, 0.6, 0.2, -0.2, -0.1, -0.3]])
    steps = 1e-6 * np.eye(6)
    slopes = (system.flow(state + steps) - system.flow(state - steps)).T / 2e-6
    assert system.jacobian(state)[0] == pytest.approx(slopes, abs=1e-7)
    gradient = (system.energy(state + steps) - system.energy(state - steps)) / 2e-6
    assert gradient @ system.flow(state)[0] == pytest.approx(0, abs=1e-8)


@pytest.mark.slow
def test_simulated_links_follow_the_pair_path():
    model = model_of("er:n=1000,edges=10000", kind="pair", r0=1.1)
    simulation = simulate(model, method="direct", runs=100)
    si, ii, x = simulation.estimate.prehistory.T
    path = theory_in_views(simulation).optimal[::-1]
    within = x < path[-1, 2]
    for links, column in (si, 0), (ii, 1):
        expected = np.interp(x[within], path[:, 2], path[:, column])
        assert links[within].sum() == pytest.approx(expected.sum(), rel=0.05)


@pytest.mark.parametrize(
    ("source", "options", "words"),
    [
        ("karate", {"bins": 5}, "--bins needs"),
        ("karate", {"locality": 0.5}, "--locality needs"),
        ("karate", {"kind": "pair", "locality": 2}, "from 0 to 1"),
        ("ba:n=20,m=2,max_weight=5", {"kind": "pair"}, "no weights"),
        ("bimodal:n=99,low=5,high=50,fraction=0.1,mixing=0.9", {}, "mixing must be"),
    ],
)
def test_mistakes_are_named(source, options, words):
    with pytest.raises(InputError, match=words):
        model_of(source, r0=2, **options)
