"""A real scheduler and worker processes, on loopback."""

import json
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
from distributed import Client

from numeric import InputError, simulate
from numeric.jobs.predict import PredictRequest
from numeric.jobs.sources import Context
from numeric.outbreaks.ensemble import study_ensemble
from numeric.runtime import dask_executor
from numeric.studies.sweep import sweep
from tests.problems import model_of

pytestmark = pytest.mark.slow


@contextmanager
def running(program, folder, *words):
    """A Dask process in `folder`, whose modules hide those that are installed."""
    command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *words]
    command += ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


def worker(folder, address):
    return running("worker", folder, address, "--nthreads", "1", "--no-nanny")


@contextmanager
def scheduler(folder):
    """Its address and process. It has no fadeout."""
    (folder / "numeric.py").write_text("raise ImportError")
    with running("scheduler", folder, "--port", "0", "--scheduler-file", "where.json") as process:
        deadline, where = time.monotonic() + 60, folder / "where.json"
        while not (where.exists() and where.read_text().rstrip().endswith("}")):
            assert time.monotonic() < deadline
            time.sleep(0.1)
        address = json.loads(where.read_text())["address"]
        # Its first answer is slow on a busy machine.
        Client(address, timeout=60, set_as_default=False).close()
        yield address, process


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """The scheduler's address, and its two workers. They cannot see the tests' files."""
    folder = tmp_path_factory.mktemp("workers")
    with (
        scheduler(tmp_path_factory.mktemp("scheduler")) as (address, _),
        worker(folder, address) as one,
        worker(folder, address) as other,
    ):
        yield address, [one, other]


@pytest.mark.parametrize("method", ["splitting", "tilted"])
def test_splitting_gives_the_local_numbers(cluster, method):
    model, options = model_of("star:n=60", beta=0.8), {"method": method, "seed": 3}
    here, there = (simulate(model, **options, scheduler=at).summary() for at in (None, cluster[0]))
    assert here["method"] == method
    assert (here["log_time"], here["events"]) == (there["log_time"], there["events"])


def test_an_ensemble_gives_the_local_numbers(cluster):
    here, there = (
        study_ensemble("er:n=30", 4, precision=0.05, scheduler=at).rows for at in (None, cluster[0])
    )
    assert here.tolist() == there.tolist()


def test_a_sweep_survives_a_killed_worker(cluster, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("net.txt").write_text("".join(f"{n} {(n * n + 1) % 31}\n{n} {n + 1}\n" for n in range(30)))
    Path("plan.csv").write_text("3,0.5\n")
    (address, workers), request = (
        cluster,
        PredictRequest(network="net.txt", treatment="plan.csv", theory="node"),
    )

    def kill_midway(stage, done):
        if done and done > 0.2:
            workers[0].kill()

    grid = ("r0=1.5:4:48",)
    there = sweep(request, grid, context=Context(scheduler=address, progress=kill_midway))
    there.checkpoint.finished()
    assert workers[0].wait(10) != 0
    assert there.rows == sweep(request, grid, context=Context(jobs=1)).rows


@pytest.mark.parametrize(
    ("scheme", "words"), [("tcp", "no Dask scheduler answers"), ("tls", "needs TLS certificates")]
)
def test_a_clear_error_when_no_connection_can_be_made(monkeypatch, scheme, words):
    monkeypatch.setattr(dask_executor, "_CONNECT_SECONDS", 1)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        address = f"{scheme}://127.0.0.1:{held.getsockname()[1]}"
        with pytest.raises(InputError, match=words):
            simulate(model_of("mixed:n=200", r0=2), scheduler=address)


@pytest.mark.parametrize(
    ("version", "message"), [(None, "has no fadeout"), ("0.0.1", r"another fadeout \(0.0.1\)")]
)
def test_a_worker_without_this_fadeout_is_named(tmp_path, version, message):
    if version:  # a package wins over the module that hides fadeout
        (tmp_path / "numeric").mkdir()
        (tmp_path / "numeric" / "__init__.py").touch()
        (tmp_path / "numeric" / "version.py").write_text(f"__version__ = {version!r}")
    with (
        scheduler(tmp_path) as (address, _),
        worker(tmp_path, address),
        pytest.raises(InputError, match=message),
    ):
        sweep(PredictRequest(network="karate"), ("r0=2,3",), context=Context(scheduler=address))


def test_a_lost_scheduler_ends_the_command_with_one_line(tmp_path):
    script = """
import os, sys
from numeric.studies import sweep
from tui.cli.main import main

sweep.time_left = lambda *_: os.kill(int(sys.argv[1]), 9) or ""  # once its tasks are sent
main(["sweep", "predict", "karate", "--vary", "r0=2,3", "--scheduler", sys.argv[2]])
"""
    with scheduler(tmp_path) as (address, process):
        command = [sys.executable, "-c", script, str(process.pid), address]
        done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.returncode == 1
    assert done.stderr == "No trustworthy result: the connection to the Dask scheduler was lost\n"
