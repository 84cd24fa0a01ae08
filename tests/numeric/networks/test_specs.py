import numpy as np
import pytest
from scipy import stats

from numeric.io.load import load_network
from numeric.networks.specs import SPECS, format_spec, make_spec, parse_spec
from numeric.runtime.errors import InputError


@pytest.mark.parametrize("kind", SPECS.values(), ids=SPECS)
def test_every_example_builds_and_reads_back(kind):
    spec = parse_spec(kind.example)
    assert format_spec(spec) == kind.example
    population = load_network(kind.example)
    assert population.name == kind.example
    assert population.nodes == spec.values.get("n", population.nodes)


def test_spelling_does_not_change_a_spec():
    assert parse_spec(" BA: m = 7, N=1e4,") == make_spec("ba", {"n": 10_000.0, "m": 7})
    assert load_network("mixed:n=999999999999999").nodes == 10**15 - 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("powerlow:n=3", "did you mean 'powerlaw'"),
        ("karat", "did you mean 'karate'"),
        ("karate:n=3", "takes no parameters"),
        ("er:n=9,edge=3", "did you mean 'edges'"),
        ("ba:n=9", "missing m"),
        ("star", "missing n"),
        ("star:9", "not key=value"),
        ("star:n=3,n=4", "given twice"),
        ("star:n=2.5", "whole number"),
        ("star:n=nan", "whole number"),
        ("star:n=", "whole number"),
        ("star:n=1e999999999", "whole number"),
        ("poisson:n=9,mean=inf", "mean must be"),
        ("er:n=1e12,edges=5", "50,000,000"),
        ("er:n=4,edges=7", "at most 6"),
        ("complete:n=1e6", "above the limit"),
        ("ba:n=5,m=5", "less than n"),
        ("powerlaw:n=99,gamma=2,kmin=9,kmax=3", "kmin must not exceed"),
        ("bimodal:n=99,low=9,high=3,fraction=0.1", "low must not exceed"),
        ("bimodal:n=99,low=0,high=3,fraction=0", "no edges"),
        ("absent.txt", "no such file"),
        (".", "directory"),
        ("", "no network"),
        ("x" * 5000, "cannot open|no such file"),
    ],
    ids=lambda value: value[:30],
)
def test_mistakes_get_one_clear_line(text, message):
    with pytest.raises(InputError, match=message) as caught:
        load_network(text)
    assert "\n" not in str(caught.value)


def test_a_file_wins_unless_the_text_is_plainly_a_spec(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("karate", "star"):
        (tmp_path / name).write_text("a b\n")
    assert load_network("karate").nodes == 34
    assert "./karate" in load_network("karate").warnings[0]
    assert [load_network(s).nodes for s in ("./karate", tmp_path / "karate", "star")] == [2, 2, 2]


def test_reading_options_on_a_spec():
    assert load_network("ba:n=50,m=2,max_weight=9", unweighted=True).adjacency.max() == 1
    with pytest.raises(InputError, match="--directed is for files"):
        load_network("karate", directed=True)


@pytest.mark.parametrize("mean", [1e-6, 0.5, 16, 1e5])
def test_poisson_keeps_its_moments(mean):
    found = load_network(f"poisson:n=1e9,mean={mean}")
    assert found.fractions == pytest.approx(stats.poisson.pmf(found.degrees, mean), rel=1e-8)
    assert found.fractions @ found.degrees**2 == pytest.approx(mean + mean**2, rel=1e-10, abs=0)


def test_powerlaw_and_bimodal_shares():
    found = load_network("powerlaw:n=600,gamma=2.5,kmin=1,kmax=300")
    assert found.fractions == pytest.approx(stats.zipfian.pmf(np.arange(1, 301), 2.5, 300))
    found = load_network("bimodal:n=300,low=5,high=50,fraction=0.1")
    assert dict(zip(found.degrees, found.fractions, strict=True)) == {5: 0.9, 50: 0.1}


@pytest.mark.parametrize(
    ("name", "value"),
    [("source", 5), ("seed", "1"), ("directed", "no"), ("columns", 3), ("nodes", 2.5)],
)
def test_an_argument_of_the_wrong_type_is_named(name, value):
    with pytest.raises(InputError, match=f"{name.replace('source', 'network')} must be"):
        load_network(**{"source": "karate", name: value})


def test_a_multigraph_that_is_too_large_is_refused_before_it_is_drawn(monkeypatch):
    monkeypatch.delattr("numeric.networks.multigraph.random_generator")
    with pytest.raises(InputError, match="edges is above the limit"):
        load_network("holme:n=5e7,gamma=1.1")
