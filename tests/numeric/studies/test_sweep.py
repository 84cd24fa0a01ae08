import json
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

from numeric import InputError, predict
from numeric.jobs.control import ControlRequest
from numeric.jobs.predict import PredictRequest
from numeric.jobs.simulate import SimulateRequest
from numeric.jobs.sources import Context
from numeric.studies import checkpoint
from numeric.studies.sweep import sweep
from tests.problems import model_of, well_mixed_action

SAMPLE = Path(__file__).parents[2] / "samples" / "checkpoint-1.jsonl"


def rows_of(request, *vary, jobs=1, **options):
    return sweep(request, vary, context=Context(jobs=jobs), **options).rows


def test_a_grid_over_a_rate_and_a_spec_with_a_point_that_fails():
    rows = rows_of(PredictRequest(network="mixed", beta=9), "r0=1.5:3:4", "n=0,100")
    assert [(row["r0"], row["n"]) for row in rows[3:6]] == [(3, 0), (1.5, 100), (2, 100)]
    assert all("n must be" in row["error"] for row in rows[:4])
    expected = [well_mixed_action(100, r0) for r0 in (1.5, 2, 2.5, 3)]
    assert [row["action"] for row in rows[4:]] == pytest.approx(expected)


def test_draws_use_the_following_seeds():
    rows = rows_of(ControlRequest(network="ba:n=20,m=2", r0=3, seed=5), "budget=1", draws=2)
    assert [row["seed"] for row in rows] == [5, 6]
    assert rows[0]["action"] != rows[1]["action"]


@pytest.mark.parametrize("source", ["karate", "star:n=6"])
def test_a_warm_start_takes_fewer_steps_to_the_same_action(source):
    near, counts, found = predict(model_of(source, r0=4)), [], []
    for guide in None, near:
        stages = []
        note = lambda stage, done, stages=stages: stages.append(stage)  # noqa: E731
        found.append(predict(model_of(source, r0=4.1), near=guide, progress=note))
        counts.append(len(stages))
    assert counts[1] < counts[0]
    assert abs(found[0].action - found[1].action) <= found[0].action_error


@pytest.mark.slow
def test_a_killed_sweep_resumes_to_the_results_of_an_unbroken_one(tmp_path):
    path, request = tmp_path / "points.jsonl", PredictRequest(network="karate")
    words = f"-m tui sweep predict karate --vary r0=1.5:4:40 --jobs 2 --json --checkpoint {path}"
    with subprocess.Popen([sys.executable, *words.split()], stdout=subprocess.DEVNULL) as killed:
        while killed.poll() is None and not (path.exists() and path.read_text().count("\n") > 8):
            time.sleep(0.01)
        killed.kill()
    with path.open("a") as file:
        file.write('{"point": 39, "row": {"r0"')
    done = subprocess.run([sys.executable, *words.split()], capture_output=True, check=True)
    resumed = json.loads(done.stdout)
    assert 8 <= int(resumed["notes"][-1].split()[1]) < 40
    assert resumed["rows"] == rows_of(request, "r0=1.5:4:40")


@pytest.mark.slow
def test_an_interrupt_keeps_only_whole_points_and_the_same_call_resumes():
    request = SimulateRequest(network="mixed:n=16", precision=0.03)

    def interrupt(stage, done):
        if done and done > 0.2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt, match="same command resumes"):
        sweep(request, ("r0=2:2.4:10",), context=Context(jobs=1, progress=interrupt))
    resumed = sweep(request, ("r0=2:2.4:10",), context=Context(jobs=2))
    resumed.checkpoint.finished()
    assert "Resumed" in resumed.notes[0]
    assert resumed.rows == rows_of(request, "r0=2:2.4:10")


def test_a_checkpoint_of_format_1_opens_whole(tmp_path, monkeypatch):
    path = shutil.copy(SAMPLE, tmp_path / "points.jsonl")
    monkeypatch.delattr(PredictRequest, "run")
    rows = rows_of(PredictRequest(network="mixed:n=100"), "r0=2,3", checkpoint=path)
    assert [row["action"] for row in rows] == pytest.approx(
        [well_mixed_action(100, r) for r in (2, 3)]
    )


def test_other_inputs_and_other_files_are_not_mixed_in(tmp_path):
    network, path = tmp_path / "net.txt", tmp_path / "points.jsonl"
    network.write_text("a b\nb c\n")
    rows_of(PredictRequest(network=str(network)), "r0=2,3", checkpoint=path)
    with pytest.raises(InputError, match=r"other inputs \(alpha\)"):
        rows_of(PredictRequest(network=str(network), alpha=2), "r0=2,3", checkpoint=path)
    network.write_text("a b\nb c\nc a\n")
    with pytest.raises(InputError, match=r"other inputs \(network\)"):
        rows_of(PredictRequest(network=str(network)), "r0=2,3", checkpoint=path)
    with pytest.raises(InputError, match="not a sweep's checkpoint"):
        rows_of(PredictRequest(network="karate"), "r0=2,3", checkpoint=network)
    assert network.read_text() == "a b\nb c\nc a\n"


def test_a_full_disk_is_named(tmp_path, monkeypatch):
    store = checkpoint.Checkpoint(tmp_path / "points.jsonl", {})

    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(checkpoint.os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        store.add({0: {}})


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ((), "give --vary"),
        (("r0",), "NAME=A,B,C"),
        (("r0=1:2",), "NAME=A,B,C"),
        (("r0=0:2:3:log",), "NAME=A,B,C"),
        (("gamma=2",), "cannot be varied"),
        (("r0=1", "r0=2"), "twice"),
        (("n=1.5",), "whole numbers"),
        (("n=5,6",), "every point failed"),
    ],
)
def test_a_bad_grid_is_named(vary, words):
    with pytest.raises(InputError, match=words):
        rows_of(PredictRequest(network="mixed:n=9"), *vary)
