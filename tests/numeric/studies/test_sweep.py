import json
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

from numeric import InputError, predict
from numeric.jobs.control import ControlRequest
from numeric.jobs.exact import ExactRequest
from numeric.jobs.predict import PredictRequest
from numeric.jobs.simulate import SimulateRequest
from numeric.jobs.sources import Context
from numeric.studies import checkpoint
from numeric.studies.sweep import sweep
from numeric.version import __version__
from tests.problems import model_of, well_mixed_action

SAMPLES = Path(__file__).parents[2] / "samples"


def rows_of(request, *vary, jobs=1, **options):
    return sweep(request, vary, context=Context(jobs=jobs), **options).rows


def test_a_grid_over_a_rate_and_a_spec_with_a_point_that_fails():
    rows = rows_of(PredictRequest(network="mixed", beta=9), "r0=1.5:3:4", "n=0,100")
    assert [(row["r0"], row["n"]) for row in rows[3:6]] == [(3, 0), (1.5, 100), (2, 100)]
    assert all("n must be" in row["error"] for row in rows[:4])
    expected = [well_mixed_action(100, r0) for r0 in (1.5, 2, 2.5, 3)]
    assert [row["action"] for row in rows[4:]] == pytest.approx(expected)


def test_a_varied_r0_replaces_a_prevalence():
    (row,) = rows_of(PredictRequest(network="mixed:n=100", prevalence=0.2, theory="node"), "r0=3")
    assert row["action"] == pytest.approx(well_mixed_action(100, 3))


def test_draws_use_the_following_seeds():
    rows = rows_of(
        ControlRequest(network="ba:n=20,m=2", r0=3, seed=5, theory="node"), "budget=1", draws=2
    )
    assert [row["seed"] for row in rows] == [5, 6]
    assert rows[0]["action"] != rows[1]["action"]


@pytest.mark.parametrize("source", ["karate", "star:n=6"])
@pytest.mark.slow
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
    path, request = tmp_path / "points.jsonl", PredictRequest(network="karate", theory="node")
    words = f"-m tui sweep predict karate --vary r0=1.5:4:40 --jobs 2 --json --checkpoint {path}"
    words += " --theory node"
    with subprocess.Popen([sys.executable, *words.split()], stdout=subprocess.DEVNULL) as killed:
        while killed.poll() is None and not (path.exists() and path.read_text().count("\n") > 8):
            time.sleep(0.01)
        killed.kill()
    with path.open("a") as file:
        file.write('{"point": 39, "row": {"r0"')
    done = subprocess.run([sys.executable, *words.split()], capture_output=True, check=True)
    resumed = json.loads(done.stdout)
    assert 8 <= int(resumed["notes"][0].split()[1]) < 40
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


@pytest.mark.parametrize("version", [1, 2])
def test_a_stored_checkpoint_opens_whole(tmp_path, monkeypatch, version):
    path = shutil.copy(SAMPLES / f"checkpoint-{version}.jsonl", tmp_path / "points.jsonl")
    monkeypatch.delattr(PredictRequest, "run")
    rows = rows_of(PredictRequest(network="mixed:n=100"), "r0=2,3", checkpoint=path)
    assert [row["action"] for row in rows] == pytest.approx(
        [well_mixed_action(100, r) for r in (2, 3)]
    )


@pytest.mark.parametrize("theory", ["auto", "node"])
def test_a_checkpoint_of_format_1_resumes_at_the_node_level(tmp_path, monkeypatch, theory):
    path, run, theories = tmp_path / "points.jsonl", PredictRequest.run, []
    path.write_text("".join((SAMPLES / "checkpoint-1.jsonl").read_text().splitlines(True)[:2]))
    monkeypatch.setattr(PredictRequest, "run", lambda r, c: theories.append(r.theory) or run(r, c))
    request = PredictRequest(network="mixed:n=100", theory=theory)
    for _ in range(2):
        result = sweep(request, ("r0=2,3",), checkpoint=path, context=Context(jobs=1))
        assert result.inputs["theory"] == "node"
    assert theories == ["node", "node"]
    assert ("--theory node" in result.notes[-1]) == (theory == "auto")


def test_a_checkpoint_records_the_version(tmp_path):
    path, request = tmp_path / "points.jsonl", ExactRequest(network="mixed:n=5")
    rows_of(request, "r0=2,3", checkpoint=path)
    path.write_text(path.read_text().replace(f'"version": "{__version__}"', '"version": "0.0.1"'))
    result = sweep(request, ("r0=2,3",), checkpoint=path, context=Context(jobs=1))
    assert "begun by fadeout 0.0.1" in result.warnings[0]


def test_identical_sweeps_share_the_default_checkpoint():
    row = {"error": None}
    first, second = (checkpoint.Checkpoint(None, {"job": "twins"}) for _ in range(2))
    first.add({0: row})
    second.add({0: row, 1: row})
    assert checkpoint.Checkpoint(None, {"job": "twins"}).rows == {0: row, 1: row}
    second.finished()
    first.add({2: row})
    assert checkpoint.Checkpoint(None, {"job": "twins"}).rows == {0: row, 2: row}


def test_a_point_that_ran_out_of_memory_is_tried_again(monkeypatch):
    request, run, tried = ExactRequest(network="mixed:n=6"), ExactRequest.run, []

    def short_of_memory_once(request, context):
        tried.append(request.r0)
        if len(tried) == 2:
            raise MemoryError
        return run(request, context)

    monkeypatch.setattr(ExactRequest, "run", short_of_memory_once)
    first = sweep(request, ("r0=2,3",), context=Context(jobs=1))
    first.checkpoint.finished()
    assert first.rows[1]["error"].startswith("Out of memory")
    assert [row["error"] for row in rows_of(request, "r0=2,3")] == [None, None]
    assert tried == [2, 3, 3]


def test_a_sweep_runs_where_its_state_folder_cannot_be_made(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setattr(checkpoint, "user_state_path", lambda name: tmp_path / "file" / name)
    result = sweep(ExactRequest(network="mixed:n=5"), ("r0=2,3",), context=Context(jobs=1))
    result.checkpoint.finished()
    assert len(result.rows) == 2
    assert "without a checkpoint" in result.warnings[0]


def test_a_treated_sweep_reports_r0_with_treatment(tmp_path):
    (tmp_path / "plan.csv").write_text("all,1\n")
    request = ExactRequest(network="mixed:n=5", treatment=str(tmp_path / "plan.csv"))
    found = [(row["r0"], row["r0_treated"]) for row in rows_of(request, "r0=3,5")]
    assert found == [(3, pytest.approx(1.5)), (5, pytest.approx(2.5))]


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
        store.add({0: {"error": None}})


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ((), "give --vary"),
        (("r0",), "NAME=A,B,C"),
        (("r0=1:2",), "NAME=A,B,C"),
        (("r0=0:2:3:log",), "must be positive"),
        (("r0=1:2:1e9",), "counts the points.*1,000,000"),
        (("r0=1:2:0.1",), "not a step"),
        (("gamma=2",), "cannot be varied"),
        (("r0=1", "r0=2"), "twice"),
        (("n=1.5",), "whole numbers"),
        (("n=5,6",), "every point failed"),
    ],
)
def test_a_bad_grid_is_named(vary, words):
    with pytest.raises(InputError, match=words):
        rows_of(PredictRequest(network="mixed:n=9"), *vary)
