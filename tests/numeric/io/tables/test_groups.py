import numpy as np
import pytest

from numeric import InputError, build_model, load_network, solve_exactly
from numeric.io.writing import save_network
from numeric.networks.configuration import as_graph

AGES = "group,children,adults,population\nchildren,9,4,40\nadults,1.6,5,100\n"


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (AGES, {}),
        (AGES, {"read_as": "groups"}),
        (AGES.replace("group,children,adults", "GROUP,CHILDREN,ADULTS"), {}),
        ("Survey\n\n;Population;adults;children\nchildren;40;4;9\nadults;100;5;1,6\n", {}),
        ("age,0,18,population\n0,9,4,40\n18,1.6,5,100\n", {}),
        ('"X0.17" "X18." "population"\n"0-17" 9 4 40\n"18+" 1.6 5 100\n', {"read_as": "groups"}),
        (",a,b,population\na,9,4,0.286\nb,1.6,5,0.714\n", {"nodes": 140}),
    ],
)
def test_spellings_of_one_table(read, content, options):
    groups = read(content, **options)
    assert (groups.contacts.tolist(), groups.sizes.tolist()) == ([[9, 4], [1.6, 5]], [40, 100])
    assert (groups.reciprocal, groups.warnings) == (True, ())


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (",a,b\na,1,2\nb,3,4\n", "column called population"),
        (",a,c,population\na,1,2,5\nb,3,4,5\n", "unlike 'b', 'c'"),
        (",a,b,population\na,1,2,5\na,3,4,5\n", "line 3.*already given on line 2"),
        (",a,b,population\na,1,2,5\nb,-3,4,5\n", "line 3.*negative"),
        (",a,b,population\na,1,2,5\nb,3,4,0\n", "line 3.*no members"),
        (",a,b,population\na,1,2,0.5\nb,3,4,0.5\n", "--nodes"),
        (",a,population\na,0,5\n", "all zero"),
    ],
)
def test_refusals(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content, read_as="groups")


def test_a_contact_matrix_is_not_taken_for_a_few_people(read):
    with pytest.raises(InputError, match="--read-as groups"):
        read(",0-19,20-59,60+\n0-19,8,5,1\n20-59,2,7,1\n60+,1,3,2\n")
    for content in ",a,b\na,9,4\nb,1.6,5\n", "dl n=2 data: 9 4 1.6 5":
        assert "--read-as groups" in " ".join(read(content).warnings)
    assert not read(",a,b\na,1,0.3\nb,0.3,1\n").warnings


def test_a_node_may_be_called_size(read):
    assert read(",a,size\na,0,1\nsize,1,0\n").edges == 1


def test_a_transposed_matrix_is_pointed_out(read):
    assert "transpose" in read(",a,b,population\na,9,1.6,40\nb,4,5,100\n").warnings[0]


@pytest.mark.parametrize("contacts", [[[2, 3], [2, 1]], [[2, 0.5], [3, 1]]], ids=["mutual", "not"])
def test_the_time_is_that_of_the_master_equation(read, contacts):
    (a, b), (c, d) = contacts
    model = build_model(read(f",x,y,population\nx,{a},{b},2\ny,{c},{d},3\n"), beta=0.7)
    assert model.r0 == pytest.approx(0.7 * np.linalg.eigvals(contacts).max())
    sizes, states = np.array([2, 3]), [(i, j) for i in range(3) for j in range(4)]
    rates = np.zeros((12, 12))
    for row, state in enumerate(states):
        infections = 0.7 * (sizes - state) * (np.array(contacts) @ (state / sizes))
        for group, step in enumerate((4, 1)):
            rates[row, (row + step) % 12] += infections[group]
            rates[row, row - step] += state[group]
    generator = (np.diag(rates.sum(axis=1)) - rates)[1:, 1:]
    time = np.linalg.solve(generator, np.ones(11))[-1]
    assert solve_exactly(model).log_time == pytest.approx(np.log(time), abs=1e-9)


@pytest.mark.parametrize("back", [1.6, 3])
def test_a_drawn_graph_has_the_groups_contacts(read, back):
    groups = read(f",a,b,population\na,9,4,2000\nb,{back},5,5000\n")
    graph = as_graph(groups, seed=1)
    member = np.repeat(np.eye(2), [2000, 5000], axis=0)
    contacts = member.T @ (graph.adjacency.T @ member) / groups.sizes[:, None]
    assert contacts == pytest.approx(groups.contacts, rel=0.04)
    assert graph.directed == (back == 3)


def test_groups_are_saved_and_read_back(read, tmp_path):
    groups = read(AGES.replace("children", '"=a, b"').replace("adults", "-5"))
    save_network(groups, tmp_path / "saved.csv")
    again = load_network(tmp_path / "saved.csv")
    assert (again.labels, again.contacts.tolist()) == (("=a, b", "-5"), groups.contacts.tolist())
