from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from numeric.model.structure import build_structure
from numeric.networks import spectrum as spectrum_module
from numeric.networks.spectrum import spectrum
from tests import problems


@pytest.mark.parametrize(
    "graph",
    [
        nx.barabasi_albert_graph(300, 2, seed=0),
        nx.path_graph(400),
        nx.disjoint_union(nx.cycle_graph(150), nx.cycle_graph(150)),
        problems.directed_graph(200),
        problems.weighted(nx.cycle_graph(150, nx.DiGraph), spread=0.1),
    ],
    ids=["hubs", "chain", "repeated", "directed", "directed ring"],
)
def test_the_two_leading_eigenvalues_match_lapack(graph):
    found = build_structure(problems.population(graph)).spectrum
    expected = np.sort(np.linalg.eigvals(nx.to_numpy_array(graph)).real)[::-1][:2]
    assert [found.first, found.second] == pytest.approx(expected, rel=1e-8)


def test_a_distribution_has_the_ratio_of_its_moments():
    structure = build_structure(problems.population("bimodal:n=300,low=5,high=50,fraction=0.1"))
    assert structure.spectrum.first == pytest.approx(272.5 / 9.5)


@pytest.mark.parametrize(
    "graph",
    ["star:n=201", "complete:n=150", nx.complete_bipartite_graph(70, 80)],
    ids=["star", "complete", "bipartite"],
)
@pytest.mark.parametrize("symmetric", [True, False])
def test_a_matrix_of_low_rank_has_the_same_spectrum_in_every_run(graph, symmetric):
    contacts = replace(build_structure(problems.population(graph)).contacts, symmetric=symmetric)
    runs = [spectrum(contacts) for _ in range(4)]
    assert len({(run.first, run.second, run.right.tobytes()) for run in runs}) == 1


@pytest.mark.parametrize("graph", ["ba:n=2000,m=3", "star:n=300", nx.path_graph(400)], ids=str)
def test_single_precision_keeps_the_digits_of_the_eigenvalues(monkeypatch, graph):
    contacts = build_structure(problems.population(graph)).contacts
    double = spectrum(contacts)
    monkeypatch.setattr(spectrum_module, "_LARGE_SITES", 0)
    single = spectrum(contacts)
    assert [single.first, single.second] == pytest.approx([double.first, double.second], abs=1e-9)
    assert single.right == pytest.approx(double.right, rel=1e-3)
