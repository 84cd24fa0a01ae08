import csv

import numpy as np
import pytest

from tests.problems import well_mixed_action
from tui.figures.catalogue import FIGURES


def test_every_figure_of_the_papers_is_listed(fadeout):
    listed = fadeout("figure").out
    counts = {"2016": 3, "2017": 9, "lindley": 3, "holme": 4}
    names = [f"{paper}-{n + 1}" for paper, count in counts.items() for n in range(count)]
    assert list(FIGURES) == names
    assert all(name in listed for name in names)


def test_the_pair_models_action_falls_with_epsilon(fadeout, tmp_path):
    result = fadeout("figure lindley-1 --json --csv", tmp_path / "series.csv").json
    actions = result["series"][-1]["y"]
    assert actions[0] == pytest.approx(well_mixed_action(1, 1.03))
    assert (np.diff(actions) < 0).all()
    with (tmp_path / "series.csv").open(encoding="utf-8") as file:
        assert float(list(csv.DictReader(file))[-1]["y"]) == actions[-1]


def test_modes_near_threshold_follow_centrality(fadeout):
    weakest = fadeout("figure 2017-9 --json").json["series"][0]
    assert np.polyfit(weakest["x"], weakest["y"], 1)[0] == pytest.approx(1, abs=0.15)


def test_a_figure_says_when_it_lacks_the_school(fadeout):
    done = fadeout("figure 2017-4")
    assert "WBA, 55 bins" in done.out
    assert "school is left out" in done.err
    assert "needs the school's file" in fadeout("figure 2017-1").err
