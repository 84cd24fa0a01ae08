import csv
from types import SimpleNamespace

import pytest

from numeric.studies.figures.catalogue import FIGURES
from numeric.studies.figures.setup import Setup


def test_every_figure_of_the_papers_is_listed(fadeout):
    listed = fadeout("figure").out
    counts = {"2016": 3, "2017": 9, "lindley": 3, "holme": 4}
    names = [f"{paper}-{n + 1}" for paper, count in counts.items() for n in range(count)]
    assert list(FIGURES) == names
    assert all(name in listed for name in names)


@pytest.mark.slow
def test_the_csv_holds_the_series_of_the_json(fadeout, tmp_path):
    result = fadeout("figure 2017-4 --json --csv", tmp_path / "series.csv").json
    with (tmp_path / "series.csv").open(encoding="utf-8") as file:
        saved = [float(row["y"]) for row in csv.DictReader(file)]
    assert saved == [y for series in result["series"] for y in series["y"]]


@pytest.mark.slow
def test_a_figure_says_when_it_lacks_the_school(fadeout):
    done = fadeout("figure 2017-4")
    assert "WBA, 55 bins" in done.out
    assert "school is left out" in done.err
    assert "needs the school's file" in fadeout("figure 2017-1").err


@pytest.mark.slow
def test_a_full_figure_resumes_by_itself_and_then_leaves_no_file(fadeout, monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    measured = []

    def measure(setup, model, draw, precision):
        measured.append(draw)
        if len(measured) == 4:
            raise KeyboardInterrupt
        return 1.0 + draw

    monkeypatch.setattr(Setup, "measured_log_time", measure)
    monkeypatch.setattr(Setup, "model", lambda *_, **__: SimpleNamespace(beta=1))
    assert "3 points are saved; the same command resumes" in fadeout("figure 2017-8 --full").err
    assert "Resumed 3 points" in fadeout("figure 2017-8 --full --json").err
    assert measured[:6] == [0, 1, 2, 3, 3, 4]
    assert not list(tmp_path.rglob("*.jsonl"))
