"""Whole commands that split: on communities beside the last release, and with an empty cache.

Arguments choose among the `SECTIONS`.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress

import networkx as nx

from tests.benchmarks.measure import (
    SCHOOL,
    SHARED,
    command,
    release_command,
    release_source,
    report,
)

NETWORKS = SHARED / "networks"
PATIENCE = 6  # the last release is stopped after this many times our time


def timed(flags):
    seconds, _, output = command(f"simulate {flags} --json")
    result = json.loads(output)
    return seconds, f"ln T = {result['log_time']:.2f} +- {result['log_time_error']:.2f}"


def communities():
    for run in (command, release_command):
        run("simulate karate --r0 6 --runs 2")  # compiles
    for name, r0 in {"out.sociopatterns-infectious": 4, "drawn/four-towns.txt": 2.8}.items():
        flags = f"{NETWORKS / name} --r0 {r0} --precision 0.1"
        ours, found = timed(flags)
        start, state = time.perf_counter(), "stopped"
        with suppress(subprocess.TimeoutExpired):
            subprocess.run(
                [sys.executable, "-P", "-m", "tui", "simulate", *flags.split()],
                env=os.environ | {"PYTHONPATH": str(release_source())},
                capture_output=True,
                check=True,
                timeout=PATIENCE * ours,
            )
            state = "finished"
        ratio = (time.perf_counter() - start) / ours
        report(f"{name} ({ours:.1f} s, {found}) over the release, {state}", ratio, at_least=5)


def hard():
    command("simulate karate --r0 6 --runs 2")
    with tempfile.NamedTemporaryFile(suffix=".txt") as ring:
        nx.write_edgelist(nx.ring_of_cliques(8, 12), ring.name, data=False)
        for name, flags in {
            "two cliques": f"{NETWORKS}/drawn/two-cliques.txt --beta 0.06 --precision 0.1",
            "three cliques": f"{NETWORKS}/drawn/three-cliques.txt --beta 0.35 --precision 0.1",
            "a ring of cliques": f"{ring.name} --r0 4 --precision 0.1",
            "the school": f"{SCHOOL} --r0 2 --precision 0.2",
        }.items():
            seconds, found = timed(flags)
            report(f"seconds for {name}, {found}", seconds, at_most=60)


def classes():
    """A long time on one class, at a usual R0 and at a high one."""
    for run in (command, release_command):
        run("simulate mixed:n=100 --r0 2 --runs 2")  # compiles
    for flags in ("mixed:n=1000 --r0 2", "mixed:n=30 --r0 20"):
        ours, found = timed(f"{flags} --precision 0.1")
        theirs = release_command(f"simulate {flags} --precision 0.1")[0]
        name = f"{flags} ({ours:.1f} s, {found}), time over the release's"
        report(name, ours / theirs, at_most=1)


def first_run():
    for line in ("simulate karate --r0 2", "simulate karate --r0 6", "predict karate --r0 6.64"):
        first = command(line, empty_cache=True)[0]
        second = min(command(line)[0] for _ in range(2))
        report(f"{line}: {first:.1f} s over {second:.1f} s", first / second, at_most=5)


SECTIONS = {"communities": communities, "hard": hard, "classes": classes, "first": first_run}

if __name__ == "__main__":
    for section in sys.argv[1:] or SECTIONS:
        SECTIONS[section]()
