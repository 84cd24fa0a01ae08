"""Timing and reporting for the benchmarks. Run each with `python -m tests.benchmarks.NAME`."""

import os
import subprocess
import sys
import time
from pathlib import Path

SCHOOL = Path(__file__).resolve().parents[3] / "shared" / "networks" / "salathe-school.txt"


def best_time(job, repeats=3):
    """The shortest wall time of `job()`, and its last result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = job()
        times.append(time.perf_counter() - start)
    return min(times), result


def process(*words):
    """Run Python. Return its wall time, its peak memory in GB and its output."""
    start = time.perf_counter()
    child = subprocess.Popen(
        [sys.executable, *map(str, words)], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    )
    output = child.stdout.read().decode()
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise RuntimeError(f"{words} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1e6, output


def command(line):
    return process("-m", "tui", *line.split())


def report(name, value, *, at_least=None, at_most=None):
    met = value >= at_least if at_most is None else value <= at_most
    target = f"at least {at_least}" if at_most is None else f"at most {at_most}"
    print(f"{'ok  ' if met else 'MISS'} {name}: {value:.3g} ({target})", flush=True)
