import json
import shutil
from pathlib import Path

import networkx as nx
import pytest

from numeric import InputError
from numeric.jobs.sources import Context
from numeric.studies.checkpoint import Checkpoint
from numeric.studies.figures.catalogue import compute_figure
from numeric.studies.figures.setup import Setup

SAMPLES = Path(__file__).parents[2] / "samples"


def tiny(name, path=None, progress=lambda *_: None, **options):
    context = Context(jobs=1, progress=progress)
    return compute_figure(name, size="tiny", checkpoint=path, context=context, **options)


def numbers(figure):
    return json.dumps(figure.summary(), default=lambda array: array.tolist())


@pytest.fixture
def sample(tmp_path):
    return Path(shutil.copy(SAMPLES / "figure-checkpoint-1.jsonl", tmp_path))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["2017-8", "holme-1", "holme-2"])
def test_an_interrupted_figure_resumes_to_the_numbers_of_an_unbroken_one(name, tmp_path):
    path = tmp_path / "points.jsonl"

    def interrupt(*_):
        if path.read_text().count("\n") > 1:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt, match="saved; the same command resumes"):
        tiny(name, path, interrupt)
    resumed = tiny(name, path)
    assert 0 < resumed.checkpoint.resumed < len(resumed.checkpoint.rows)
    assert "Resumed" in resumed.notes[-1]
    assert numbers(resumed) == numbers(tiny(name))


@pytest.mark.slow
def test_a_panel_comes_back_whole(tmp_path, monkeypatch):
    unbroken = tiny("2016-1")
    tiny("2016-1", tmp_path / "points.jsonl")
    monkeypatch.delattr(Setup, "simulate")
    assert numbers(tiny("2016-1", tmp_path / "points.jsonl")) == numbers(unbroken)


def test_a_stored_checkpoint_opens_whole(sample, monkeypatch):
    stored = [json.loads(line)["row"]["value"] for line in sample.read_text().splitlines()[1:]]
    monkeypatch.delattr(Setup, "simulate")
    figure = tiny("2017-8", sample)
    assert figure.plots[0].series[0].y.tolist() == stored
    figure.delivered()
    assert sample.exists()


@pytest.mark.parametrize("damage", [('"value": ', '"value": 1'), ("}}", ""), ("0.2 ", "0.3 ")])
def test_a_damaged_line_is_named_and_measured_again(sample, monkeypatch, damage):
    header, first, second = sample.read_text().splitlines(True)
    sample.write_text(header + first.replace(*damage) + second)
    monkeypatch.setattr(Setup, "measured_log_time", lambda *_, **__: 7.0)
    figure = tiny("2017-8", sample)
    assert figure.plots[0].series[0].y.tolist() == [7, json.loads(second)["row"]["value"]]
    assert "1 damaged line" in figure.warnings[0]


def test_other_inputs_and_other_files_are_refused_and_left_as_they_are(sample, tmp_path):
    before = sample.read_bytes()
    with pytest.raises(InputError, match=r"other inputs \(seed\)"):
        tiny("2017-8", sample, seed=1)
    with pytest.raises(InputError, match=r"other inputs \(figure\)"):
        tiny("2017-3", sample)
    with pytest.raises(InputError, match="not a sweep's checkpoint"):
        Checkpoint(sample, {})
    with pytest.raises(InputError, match="not a figure's checkpoint"):
        tiny("2017-8", Path(shutil.copy(SAMPLES / "checkpoint-2.jsonl", tmp_path)))
    assert sample.read_bytes() == before


def test_another_school_is_another_input(tmp_path):
    school, path = tmp_path / "school.txt", tmp_path / "points.jsonl"
    nx.write_edgelist(nx.wheel_graph(40), school, data=False)
    assert "holds none" in tiny("2017-4", path, school=str(school)).notes[-1]
    nx.write_edgelist(nx.wheel_graph(41), school, data=False)
    with pytest.raises(InputError, match=r"other inputs \(school\)"):
        tiny("2017-4", path, school=str(school))
