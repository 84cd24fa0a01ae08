from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from numeric import InputError, solve_exactly
from numeric.io.plan_file import Intervention
from tests.problems import directed_graph, model_of, weighted


def planned(tmp_path, source, text, **rates):
    (tmp_path / "plan.csv").write_text(text)
    return model_of(source, treatment=tmp_path / "plan.csv", **rates)


@pytest.mark.parametrize("graph", [weighted(nx.wheel_graph(6)), directed_graph(6)], ids=str)
def test_a_plan_gives_the_graph_without_those_nodes_and_contacts(tmp_path, graph):
    text = "label,rate,doses,cut\n0,,1\n1,,,2\n3,0.5\n"
    model = planned(tmp_path, graph, text, r0=5, dynamics="sirs", alpha={4: 2})
    left = graph.copy()
    left.remove_edge(1, 2)
    left.remove_node(0)
    beta = model_of(graph, r0=5, dynamics="sirs", alpha={4: 2}).beta
    same = model_of(left, beta=beta, dynamics="sirs", alpha={3: 1.5, 4: 2})
    assert solve_exactly(model).log_time == pytest.approx(solve_exactly(same).log_time)
    assert model.nodes == 5


def test_doses_shrink_a_class_and_keep_the_rate_between_individuals(tmp_path):
    model = planned(tmp_path, "mixed:n=50", "label,doses\nall,10\n", r0=3)
    assert (model.nodes, model.r0) == (40, pytest.approx(2.4))
    same = model_of("mixed:n=40", r0=2.4)
    assert solve_exactly(model).log_time == pytest.approx(solve_exactly(same).log_time)


@pytest.mark.parametrize(
    ("source", "text", "words"),
    [
        ("star:n=4", "label,doses\n1,2", "'1' is given 2 doses, but has 1 member"),
        ("star:n=4", "label,cut\n1,2", "no contact from '1' to '2'"),
        ("mixed:n=5", "label,doses\nall,5", "everyone is vaccinated"),
        ("mixed:n=5", "label,cut\nall,all", "needs a graph"),
    ],
)
def test_a_plan_that_does_not_fit_is_refused(tmp_path, source, text, words):
    with pytest.raises(InputError, match=f"plan.csv: .*{words}"):
        planned(tmp_path, source, text, r0=2)


def test_a_plan_of_another_model_is_refused():
    with pytest.raises(InputError, match="for 3 sites"):
        model_of("star:n=4", r0=2, treatment=replace(Intervention.nothing(3), rates=np.ones(3)))
