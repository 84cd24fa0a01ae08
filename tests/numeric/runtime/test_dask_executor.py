"""A real scheduler and worker processes, on loopback."""

import json
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest

from numeric import InputError, simulate
from numeric.jobs.predict import PredictRequest
from numeric.jobs.sources import Context
from numeric.outbreaks.ensemble import study_ensemble
from numeric.runtime import dask_executor
from numeric.studies.sweep import sweep
from tests.problems import model_of

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def farm(tmp_path_factory):
    """The scheduler's address, and its two workers. They cannot see the tests' files."""
    folder, started = tmp_path_factory.mktemp("cluster"), []

    def start(program, *words):
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *words]
        command += ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]
        started.append(subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL))

    try:
        start("scheduler", "--port", "0", "--scheduler-file", "where.json")
        deadline, where = time.monotonic() + 60, folder / "where.json"
        while not (where.exists() and where.read_text().rstrip().endswith("}")):
            assert time.monotonic() < deadline
            time.sleep(0.1)
        address = json.loads(where.read_text())["address"]
        for _ in range(2):
            start("worker", address, "--nthreads", "1", "--no-nanny")
        yield address, started[1:]
    finally:
        for process in started:
            process.kill()
            process.wait()


def test_splitting_gives_the_local_numbers(farm):
    model = model_of("star:n=60", beta=0.8)
    here, there = (simulate(model, seed=3, scheduler=at).summary() for at in (None, farm[0]))
    assert here["method"] == "splitting"
    assert (here["log_time"], here["events"]) == (there["log_time"], there["events"])


def test_an_ensemble_gives_the_local_numbers(farm):
    here, there = (
        study_ensemble("er:n=30", 4, precision=0.05, scheduler=at).rows for at in (None, farm[0])
    )
    assert here.tolist() == there.tolist()


def test_a_sweep_survives_a_killed_worker(farm, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("net.txt").write_text("".join(f"{n} {(n * n + 1) % 31}\n{n} {n + 1}\n" for n in range(30)))
    Path("plan.csv").write_text("3,0.5\n")
    (address, workers), request = farm, PredictRequest(network="net.txt", treatment="plan.csv")

    def kill_midway(stage, done):
        if done and done > 0.2:
            workers[0].kill()

    grid = ("r0=1.5:4:48",)
    there = sweep(request, grid, context=Context(scheduler=address, progress=kill_midway))
    there.checkpoint.finished()
    assert workers[0].wait(10) != 0
    assert there.rows == sweep(request, grid, context=Context(jobs=1)).rows


def test_a_clear_error_when_nothing_listens(monkeypatch):
    monkeypatch.setattr(dask_executor, "_CONNECT_SECONDS", 1)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        with pytest.raises(InputError, match="no Dask scheduler answers"):
            simulate(model_of("mixed:n=200", r0=2), scheduler=address)
