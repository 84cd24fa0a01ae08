import networkx as nx
import numpy as np
import pytest

from numeric.model.structure import build_structure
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
    spectrum = build_structure(problems.population(graph)).spectrum
    expected = np.sort(np.linalg.eigvals(nx.to_numpy_array(graph)).real)[::-1][:2]
    assert [spectrum.first, spectrum.second] == pytest.approx(expected, rel=1e-8)


def test_a_distribution_has_the_ratio_of_its_moments():
    structure = build_structure(problems.population("bimodal:n=300,low=5,high=50,fraction=0.1"))
    assert structure.spectrum.first == pytest.approx(272.5 / 9.5)
