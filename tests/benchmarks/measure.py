"""Timing and reporting for the benchmarks. Run each with `python -m tests.benchmarks.NAME`."""

import atexit
import compileall
import io
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
SCHOOL = SHARED / "networks" / "salathe-school.txt"
LAST_RELEASE = "0f771a0"
_PACKAGES = ("numeric", "symbolic", "tui", "fadeout")


def best_time(job, repeats=3):
    """The shortest wall time of `job()`, and its last result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = job()
        times.append(time.perf_counter() - start)
    return min(times), result


def process(*words, source=ROOT, empty_cache=False):
    """Run Python on the code in `source`. Return its wall time, peak memory in GB and output.

    With `empty_cache` it runs as just after an install: nothing is compiled or derived yet.
    """
    with tempfile.TemporaryDirectory() as scratch:
        variables = {"PYTHONPATH": str(source)}
        if empty_cache:
            _install(source, Path(scratch))
            variables = dict.fromkeys(("PYTHONPATH", "NUMBA_CACHE_DIR", "XDG_CACHE_HOME"), scratch)
        start = time.perf_counter()
        with subprocess.Popen(
            [sys.executable, "-P", *map(str, words)],
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | variables,
        ) as child:
            output = child.stdout.read().decode()
            _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
    if status:
        raise RuntimeError(f"{words} failed")
    return seconds, usage.ru_maxrss / 1e6, output


def command(line, *, empty_cache=False):
    """Run `fadeout LINE`, and return what `process` does."""
    return process("-m", "tui", *line.split(), empty_cache=empty_cache)


def release_command(line, *, empty_cache=False):
    """The same with the last release. Its cache starts empty, so warm it before a timing."""
    return process("-m", "tui", *line.split(), source=release_source(), empty_cache=empty_cache)


@cache
def release_source(commit=LAST_RELEASE):
    """A temporary folder with a release's code."""
    folder = Path(tempfile.mkdtemp(prefix="fadeout-release-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder


@cache
def this_tree_and(commit):
    """The folders of this code and of a release, byte-compiled as after an install."""
    folders = ROOT, release_source(commit)
    for folder in folders:
        for package in _PACKAGES:
            compileall.compile_dir(folder / package, quiet=1)
    return folders


def _install(source, target):
    """Copy the packages without their caches, and byte-compile them as pip does."""
    for package in _PACKAGES:
        if (source / package).is_dir():
            caches = shutil.ignore_patterns("__pycache__")
            shutil.copytree(source / package, target / package, ignore=caches)
    compileall.compile_dir(target, quiet=1)


def report(name, value, *, at_least=None, at_most=None):
    met = value >= at_least if at_most is None else value <= at_most
    target = f"at least {at_least}" if at_most is None else f"at most {at_most}"
    print(f"{'ok  ' if met else 'MISS'} {name}: {value:.3g} ({target})", flush=True)


def run_parts(*parts):
    """Run the functions named on the command line, or else all of them."""
    by_name = {part.__name__: part for part in parts}
    for name in sys.argv[1:] or by_name:
        by_name[name]()
