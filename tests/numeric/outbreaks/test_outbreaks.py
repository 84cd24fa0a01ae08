import itertools
from functools import cache

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from numeric import InputError, load_network, outbreak
from numeric.networks.distances import distance_measures
from numeric.outbreaks.ensemble import study_ensemble
from numeric.runtime.executor import Executor
from numeric.runtime.progress import silent
from tests.problems import population


def measures_of(network):
    return distance_measures(network, Executor(None, silent))


def enumerated(graph, probability, duration):
    """The exact mean duration and size, over the ages of infection of all nodes."""
    weights, nodes = nx.to_numpy_array(graph), len(graph)

    @cache
    def onwards(ages):  # -1 is susceptible, and `duration` is recovered
        infectious = np.array([0 <= age < duration for age in ages])
        if not infectious.any():
            return np.array([0, sum(age >= 0 for age in ages) / nodes])
        caught = 1 - (1 - probability) ** (infectious @ weights)
        choices = [
            [(min(age + 1, duration), 1)] if age >= 0 else [(0, chance), (-1, 1 - chance)]
            for age, chance in zip(ages, caught, strict=True)
        ]
        outcomes = (tuple(zip(*each, strict=True)) for each in itertools.product(*choices))
        return np.array([1, 0]) + sum(np.prod(p) * onwards(a) for a, p in outcomes if np.prod(p))

    return np.mean(
        [onwards(tuple(-int(n != first) for n in range(nodes))) for first in range(nodes)], axis=0
    )


def step_by_step(weights, probability, duration, rng):
    began = np.full(len(weights), np.inf)
    began[rng.integers(len(weights))] = now = 0
    while (infectious := (began <= now) & (now < began + duration)).any():
        hits = rng.binomial((infectious @ weights).astype(int), probability)
        now += 1
        began[(hits > 0) & np.isinf(began)] = now
    return now, np.isfinite(began).mean()


TINY = nx.DiGraph(
    [(0, 1, {"weight": 2}), (1, 2, {"weight": 0.5}), (2, 0, {}), (0, 3, {}), (3, 2, {})]
)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("graph", "duration"), [(nx.diamond_graph(), 4), (TINY, 3), (nx.cycle_graph(3), 12)]
)
@pytest.mark.parametrize("probability", [0.15, 0.6])
def test_the_kernel_agrees_with_exact_enumeration(graph, duration, probability):
    point = outbreak(
        population(graph), probability=probability, duration=duration, runs=200_000
    ).point
    time, size = enumerated(graph, probability, duration)
    assert abs(point.time - time) < 3.5 * point.time_error
    assert abs(point.size - size) < 3.5 * point.size_error + 1e-5


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spec", "probability"),
    [("holme:n=40,gamma=2,eta=0.6", 0.2), ("ba:n=50,m=20,max_weight=9", 0.004)],
)
def test_the_kernel_agrees_with_a_plain_simulator_on_a_multigraph(spec, probability):
    network, rng = load_network(spec), np.random.default_rng(0)
    weights = network.adjacency.toarray()
    plain = np.array([step_by_step(weights, probability, 4, rng) for _ in range(3000)])
    point = outbreak(network, probability=probability, runs=100_000).point
    assert weights.max() > 1
    assert (
        np.abs(plain.mean(axis=0) - [point.time, point.size]) < 3.5 * plain.std(axis=0) / 3000**0.5
    ).all()


def test_certain_transmission_lasts_the_eccentricity_plus_the_duration():
    network = load_network("er:n=150")
    point = outbreak(network, probability=1, duration=3, runs=200_000).point
    assert abs(point.time - measures_of(network)["swae"] - 3) < 3.5 * point.time_error


@pytest.mark.slow
def test_the_peak_and_its_errors_are_honest():
    graph = nx.diamond_graph()
    exact = minimize_scalar(lambda p: -enumerated(graph, p, 4)[0], bounds=(0.05, 0.9))
    peaks = [outbreak(population(graph), peak=True, seed=seed).peak for seed in range(10)]
    places = np.array([(p.point.probability - exact.x) / p.probability_error for p in peaks])
    heights = np.array([(p.point.time + exact.fun) / p.point.time_error for p in peaks])
    assert all(p.point.time_error <= 1e-3 * p.point.time for p in peaks)
    assert all(p.probability_error < 0.01 for p in peaks)
    assert np.sqrt(np.mean(places**2)) < 1.6
    assert np.sqrt(np.mean(heights**2)) < 1.6


@pytest.mark.slow
def test_a_common_weight_moves_the_peak_and_keeps_its_height():
    def peak_with(weight):
        graph = nx.karate_club_graph()
        nx.set_edge_attributes(graph, weight, "weight")
        return outbreak(population(graph), peak=True, precision=0.002).peak.point

    heavy, light = peak_with(1), peak_with(0.01)
    assert abs(heavy.time - light.time) < 5 * heavy.time_error
    assert (1 - light.probability) ** 0.01 == pytest.approx(1 - heavy.probability, abs=0.01)
    with pytest.raises(InputError, match="scale them up"):
        peak_with(0.002)


def test_a_peak_at_the_end_of_the_range():
    peak = outbreak(population(nx.path_graph(2)), duration=1, peak=True).peak
    assert (peak.point.probability, peak.point.time) == pytest.approx((1, 2), abs=0.005)


@pytest.mark.slow
def test_the_cores_do_not_change_the_result():
    network = load_network("ba:n=2000,m=2")
    one, two = (outbreak(network, probability=0.3, runs=2000, jobs=jobs).point for jobs in (1, 2))
    assert one == two


@pytest.mark.parametrize("spec", ["karate", "er:n=200", "holme:n=150,gamma=3", "star:n=2"])
def test_the_measures_agree_with_networkx(spec):
    network = load_network(spec)
    graph = nx.Graph(nx.from_scipy_sparse_array(network.adjacency))
    parts = [graph.subgraph(nodes).copy() for nodes in nx.connected_components(graph)]
    sizes = [len(part) for part in parts]
    each = np.array(
        [
            (
                nx.diameter(g),
                np.mean(list(nx.eccentricity(g).values())),
                nx.average_shortest_path_length(g),
            )
            for g in parts
        ]
    )
    harmonic = 1 / nx.global_efficiency(graph)
    expected = [
        *np.average(each, axis=0, weights=sizes),
        harmonic,
        *each[np.argmax(sizes)],
        max(sizes),
    ]
    assert list(measures_of(network).values()) == pytest.approx(expected)


def test_holmes_networks():
    plain, clustered = (
        load_network(f"holme:n=20000,gamma=3,eta={eta}").adjacency for eta in (0, 0.6)
    )
    assert (plain.sum(axis=1) == 1).mean() == pytest.approx(1 / 1.20206, abs=0.01)
    assert clustered.sum() / plain.sum() == pytest.approx(1.6, abs=0.01)
    added = (clustered - plain).tocoo()
    assert (clustered @ clustered)[added.row, added.col].min() > 0
    assert load_network("er:n=300").edges == 300


@pytest.mark.slow
def test_an_ensemble_relates_peaks_to_distances():
    ensemble = study_ensemble("holme:n=50,gamma=2.5", 20, sizes=[30, 60], precision=0.02)
    nodes, seed, *_, swae = ensemble.rows[7, :7]
    drawn = load_network(f"holme:n={nodes:.0f},gamma=2.5", seed=int(seed))
    assert swae == measures_of(drawn)["swae"]
    assert ensemble.sizes == [30, 60]
    assert ensemble.r_squared("swad", 60) > 0.7


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"probability": 1.5}, "from 0 to 1"),
        ({"probability": np.nan}, "from 0"),
        ({"duration": 0}, "from 1"),
    ],
)
def test_mistakes_are_named(options, words):
    with pytest.raises(InputError, match=words):
        outbreak(load_network("karate"), **options)


@pytest.mark.parametrize(
    ("name", "value"),
    [("probability", "0.5"), ("duration", 2.5), ("runs", [3]), ("peak", "no"), ("progress", True)],
)
def test_an_argument_of_the_wrong_type_is_named(name, value):
    with pytest.raises(InputError, match=f"{name} must be"):
        outbreak("karate", **{name: value})


def test_a_graph_or_a_matrix_gives_the_outbreaks_of_its_spec():
    sources = "star:n=6", nx.star_graph(5), nx.to_numpy_array(nx.star_graph(5))
    points = {outbreak(source, probability=0.3, runs=50).point for source in sources}
    assert len(points) == 1
