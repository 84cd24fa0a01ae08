import networkx as nx
import numpy as np
import pytest
from scipy.linalg import expm

from numeric import InputError, build_model, simulate, solve_exactly
from numeric.estimators.question import Question
from numeric.estimators.runs.tilted import TiltedRates
from numeric.networks.network import ContactGroups
from numeric.prediction.measurement import measure_time
from numeric.simulation.jobs import Job
from numeric.simulation.setting import Setting
from numeric.simulation.tilted import decay
from numeric.simulation.tilted.simulator import TiltedSimulator
from numeric.simulation.tilted.tilt import Tilt
from tests.benchmarks.coverage import linked_cliques
from tests.problems import directed_graph, measured_by_predict, model_of, weighted


def check(model, method="tilted", *, by=None, runs=None, **start):
    question = Question.of(model, by=by, **start)
    found = measure_time(question, method="tilted", precision=0.1, runs=runs)
    exact = solve_exactly(model, by=by, **start)
    assert found.estimate.method == method, found.notes
    assert found.log_time == pytest.approx(exact.log_time, abs=0.35)
    if by:
        assert found.log_chance_by == pytest.approx(exact.log_chance_by, abs=0.35)
    assert not found.estimate.warnings
    return found


def two_classes(size, leak):
    contacts = np.array([[1 - leak, leak], [leak, 1 - leak]])
    return ContactGroups(
        name="two", labels=["a", "b"], sizes=np.full(2, 1.0 * size), contacts=contacts
    )


def chances_of_states(epidemic, first, duration):
    """Of each state of a small graph, by the exponential of its generator."""
    shape, nodes = epidemic.dynamics.shape, len(first)
    states = list(np.ndindex(*[shape.states] * nodes))
    generator = np.zeros((len(states), len(states)))
    for row, state in enumerate(states):
        if not epidemic.infected[list(state)].any():
            continue
        moves = epidemic.moves(epidemic.forces(np.eye(shape.states)[list(state)].T))
        for node, new in np.ndindex(nodes, shape.states):
            after = states.index((*state[:node], new, *state[node + 1 :]))
            generator[row, after] += moves[state[node], new, node]
    generator -= np.diag(generator.sum(axis=1))
    return expm(generator * duration)[states.index(first)].reshape([shape.states] * nodes)


@pytest.mark.parametrize("dense_above", [0, 1], ids=["dense", "sparse"])
@pytest.mark.parametrize("is_graph", [True, False], ids=["graph", "classes"])
def test_any_tilt_is_undone_by_the_weights(is_graph, dense_above, monkeypatch):
    monkeypatch.setattr("numeric.simulation.tilted.simulator._DENSE_ABOVE", dense_above)
    arrows = "S -> I by I: beta; S -> I by C: beta / 2; I -> C: 0.7; I -> S: 1; C -> S: 0.4"
    graph = weighted(nx.DiGraph([(0, 1), (1, 2), (2, 0), (2, 3), (3, 1), (1, 0)]))
    epidemic, random = model_of(graph, beta=1.5, dynamics=arrows).epidemic, np.random.default_rng(0)
    tilt = Tilt(random.normal(0, 0.3, (2, 3, 4)), random.normal(size=(5, 2)), np.zeros(5), 1.0)
    simulator = TiltedSimulator(epidemic, tilt, 0.25, np.zeros((3, 4)), is_graph=is_graph)
    first, count = (1, 0, 2, 0), 40_000
    replicas = simulator.replicas(np.tile(np.eye(3, dtype=int)[list(first)].T, (count, 1, 1)))
    simulator.advance(replicas, 1.0, Job((0,)), with_tilt=True)
    chances, states = chances_of_states(epidemic, first, 1.0), replicas.values[:, :3]
    exact = np.array([np.moveaxis(chances, node, 0).sum(axis=(1, 2, 3)) for node in range(4)]).T
    weights = np.exp(replicas.log_weights)[:, None, None]
    assert (states * weights).mean(axis=0) == pytest.approx(exact, abs=0.015)
    assert states.mean(axis=0) != pytest.approx(exact, abs=0.04)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "rates"),
    [
        ("mixed:n=600", {"r0": 2}),
        ("mixed:n=30", {"r0": 20}),
        ("mixed:n=200", {"r0": 2, "dynamics": "sirs"}),
        ("mixed:n=100", {"r0": 3, "dynamics": "seis"}),
        ("bimodal:n=200,low=5,high=50,fraction=0.1", {"beta": 0.12}),
        ("star:n=101", {"beta": 0.6}),
        (directed_graph(10), {"beta": 12}),
    ],
)
def test_the_time_agrees_with_the_master_equation(source, rates):
    check(model_of(source, **rates))


@pytest.mark.slow
def test_from_one_case_and_by_a_deadline():
    check(model_of("mixed:n=100", r0=2), start="one")
    check(model_of("mixed:n=80", r0=2), by=1e5)


@pytest.mark.slow
def test_barely_linked_parts_are_each_tilted():
    found = check(model_of(linked_cliques((20, 18), 1e-6), beta=0.35))
    assert any("Markov chain" in note for note in found.notes)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "rates", "runs", "reason"),
    [
        (two_classes(20, 0.01), {"r0": 4}, None, "communities"),
        (linked_cliques((16, 14), 1e-2), {"beta": 0.4}, None, "communities"),
        ("mixed:n=30", {"r0": 2}, None, "not rare enough"),
        ("mixed:n=70", {"r0": 2}, 4, "needs 8 repeats"),
        (
            "mixed:n=92",
            {"r0": 1.82, "dynamics": "S->I by I: beta; I->S: alpha; S->V: 0.026; V->S: 0.035"},
            None,
            "more slowly",
        ),
    ],
)
def test_plain_splitting_takes_over_and_says_why(source, rates, runs, reason):
    found = check(build_model(source, **rates), "splitting", runs=runs)
    assert any("not tilted rates" in note and reason in note for note in found.notes)


@pytest.mark.slow
def test_the_weights_give_away_a_wrong_route(monkeypatch):
    monkeypatch.setattr(decay, "require_mixing", lambda _: None)
    found = check(build_model(two_classes(30, 0.005), r0=4), "splitting")
    assert any("spread too far" in note for note in found.notes)


def test_halves_are_seen_although_each_has_many_communities():
    halves = nx.disjoint_union(*(nx.random_regular_graph(6, 150, seed) for seed in (1, 2)))
    halves.add_edges_from((node, node + 150) for node in range(40))
    with pytest.raises(decay.TiltError, match="communities"):
        decay.require_mixing(setting_on(halves))
    decay.require_mixing(setting_on(nx.random_regular_graph(6, 300, 1)))


def setting_on(graph):
    return Setting(Question.of(model_of(graph, r0=2)).scenario, 0)


@pytest.mark.slow
def test_the_tail_of_the_prevalence_is_that_of_the_master_equation():
    model = model_of("mixed:n=200", r0=2)
    found, exact = simulate(model, theory=False).estimate, solve_exactly(model)
    assert found.method == "tilted"
    assert len(found.reach) > 20
    assert len(found.prehistory) > 100
    for prevalence, log_chance in found.reach:
        below = exact.log_chances[exact.counts[:, 0] < 200 * prevalence]
        assert log_chance == pytest.approx(np.logaddexp.reduce(below), abs=0.5)


@pytest.mark.slow
def test_a_seed_gives_one_answer_on_any_number_of_cores():
    one, two = (measured_by_predict(model_of("complete:n=50", r0=3), jobs=n) for n in (1, 2))
    assert (one.method, one.value, one.record.events) == ("tilted", two.value, two.record.events)


def test_a_timeline_is_refused():
    seasons = "S -> I by I: beta * (1 + 0.2 * cos(t)); I -> S: alpha; cycle = 2 * pi"
    with pytest.raises(InputError, match="no seasons"):
        simulate(model_of("mixed:n=50", r0=2, dynamics=seasons), method="tilted")


@pytest.mark.slow
@pytest.mark.parametrize("weight", [1e-44, 1e40])
def test_the_unit_of_the_weights_does_not_matter(weight):
    graph = nx.complete_graph(40)
    nx.set_edge_attributes(graph, weight, "weight")
    check(model_of(graph, r0=3))


@pytest.mark.slow
def test_a_guard_that_fails_on_the_chance_casts_doubt_on_the_time(monkeypatch):
    def fail_once_the_time_is_given(self, question):
        if question.deadline:
            raise decay.TiltError("of new evidence")
        return measurement(self, question)

    measurement = TiltedRates._measurement
    monkeypatch.setattr(TiltedRates, "_measurement", fail_once_the_time_is_given)
    found = simulate(model_of("mixed:n=80", r0=2), by=1e5, theory=False)
    assert any("may be too long" in each and "new evidence" in each for each in found.warnings)
