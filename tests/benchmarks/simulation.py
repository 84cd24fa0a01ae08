"""The simulator beside EoN, rebop and dynSIS; on two cores; its memory; and the first run.

Each peer is timed with each of its methods, and its fastest counts. Arguments choose among the
parts. dynSIS needs the system's libgfortran5.
"""

import os
import signal
import subprocess
import tempfile
from contextlib import contextmanager
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import EoN
import networkx as nx
import numpy as np
import rebop
from scipy import sparse

from numeric import build_model, load_network, simulate
from tests.benchmarks.measure import SCHOOL, best_time, command, report, run_parts

SAMPLERS = "btree", "rejection_maxheap"  # all that dynSIS has
BIMODAL = "bimodal:n=3000,low=5,high=50,fraction=0.1"


def events_per_second(model, max_time, runs=4, jobs=1):
    options = {"runs": runs, "max_time": max_time, "jobs": jobs, "theory": False}
    seconds, simulation = best_time(lambda: simulate(model, **options), 2)
    return simulation.estimate.events / seconds


def steady_rate(run, short, long, repeats=2):
    """Events a second and a unit of time, between two cut-offs, so without the set-up.

    `run(max_time)` returns its number of events.
    """
    (first, few), (second, many) = (best_time(partial(run, t), repeats) for t in (short, long))
    return (many - few) / (second - first), (many - few) / (long - short)


def our_run(model, max_time):
    return simulate(model, runs=1, max_time=max_time, jobs=1, theory=False).estimate.events


@contextmanager
def time_limit(seconds):
    """Raise TimeoutError after so many seconds, or never for 0."""

    def stop(*_):
        raise TimeoutError(f"slower, and stopped after {seconds:.1f} s")

    signal.signal(signal.SIGALRM, stop)
    signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)


def beside_fastest(name, model, peer, methods, cut_offs, target):
    """Report our rate over that of the fastest of `methods`, which are runs for `steady_rate`.

    A method is given up once it has taken 1.5 times as long as another did. Return how much our
    events in a unit of time differ from the peer's, as a share.
    """
    short, long, our_long = cut_offs
    rates, times = {}, []
    for method, run in methods.items():
        try:
            with time_limit(1.5 * min(times, default=0)):
                seconds, rates[method] = best_time(partial(steady_rate, run, short, long), 1)
            times.append(seconds)
            print(f"     {peer}, {method}: {rates[method][0]:.3g}/s")
        except (TimeoutError, TypeError) as error:  # EoN 2.0 has the latter with some weights
            print(f"     {peer}, {method}: {error!r}")
    best = max(rates, key=rates.get)
    ours, per_time = steady_rate(partial(our_run, model), short, our_long)
    report(f"{name} ({ours:.3g}/s) over {peer}, {best}", ours / rates[best][0], at_least=target)
    return abs(per_time / rates[best][1] - 1)


def eon_methods(network, beta, dynamics):
    """Each as a function of `tmax`, from 30% infected, which is near the steady state."""
    graph, own, induced = nx.from_scipy_sparse_array(network.adjacency), nx.DiGraph(), nx.DiGraph()
    weight = "weight" if network.adjacency.max() > 1 else None
    nx.add_path(own, {"sis": "IS", "sirs": "IRS"}[dynamics], rate=1)
    label = {"weight_label": weight} if weight else {}
    induced.add_edge(("I", "S"), ("I", "I"), rate=beta, **label)
    start = {node: "I" if node % 10 < 3 else "S" for node in graph}
    general = graph, own, induced, start, ("I",)
    infected = [node for node in graph if start[node] == "I"]
    options = {"initial_infecteds": infected, "transmission_weight": weight}
    for_sis = (EoN.fast_SIS, EoN.Gillespie_SIS) if dynamics == "sis" else ()
    return {method.__name__: partial(method, graph, beta, 1, **options) for method in for_sis} | {
        method.__name__: partial(method, *general)
        for method in (EoN.fast_simple_contagion, EoN.Gillespie_simple_contagion)
    }


def beside_eon(name, network, dynamics, rates, long, target):
    model = build_model(network, dynamics=dynamics, **rates)
    methods = {
        method: lambda max_time, run=run: len(run(tmax=max_time)[0])
        for method, run in eon_methods(network, model.beta, dynamics).items()
    }
    beside_fastest(name, model, "EoN", methods, (3, long, 300 * long), target)


def beside_rebop():
    model = build_model(load_network(BIMODAL), beta=0.096)
    pair_rates = model.coupling.dense / model.sizes
    system = rebop.Gillespie()
    for i in range(2):
        system.add_reaction(1, [f"I{i}"], [f"S{i}", "recoveries"])
        for j in range(2):
            system.add_reaction(pair_rates[i, j], [f"S{i}", f"I{j}"], [f"I{i}", f"I{j}"])
    start = {f"I{i}": int(size) for i, size in enumerate(model.sizes)}

    def run(max_time, sparse):
        return 2 * int(system.run(start, max_time, 1, rng=1, sparse=sparse)["recoveries"][-1])

    methods = {f"sparse={each}": partial(run, sparse=each) for each in (False, True)}
    beside_fastest("two classes", model, "rebop", methods, (10, 20_000, 20_000), 1.5)


def beside_dynsis(nodes, cut_offs, target):
    network = load_network(f"ba:n={nodes},m=5")
    program = Path(find_spec("dynSIS").origin).parent / "bin" / "dynSIS_sampling"
    with tempfile.TemporaryDirectory() as folder:
        edges = np.column_stack(sparse.triu(network.adjacency).nonzero()) + 1
        np.savetxt(f"{folder}/edges.txt", edges, "%d")

        def run(max_time, sampler):
            line = (
                f"--edges-file {folder}/edges.txt --edges-format redundant --output {folder}/ "
                "--remove-files true --verbose false --lambda 0.1 --initial-fraction 0.2 "
                f"--n-samples 1 --time-scale uniform --sampler {sampler} --tmax {max_time}"
            )
            subprocess.run([program, *line.split()], check=True, capture_output=True)
            # It gives the prevalence at each whole time. In the steady state there is one
            # infection for each recovery.
            return 2 * nodes * np.loadtxt(f"{folder}/_results.dat")[:, 1].sum()

        methods = {sampler: partial(run, sampler=sampler) for sampler in SAMPLERS}
        model, name = build_model(network, beta=0.1), f"{nodes:,} nodes"
        difference = beside_fastest(name, model, "dynSIS", methods, cut_offs, target)
    report("relative difference from its prevalence", difference, at_most=0.02)


def sis():
    beside_eon("ba:n=10000,m=5", load_network("ba:n=10000,m=5"), "sis", {"beta": 0.1}, 40, 200)
    if SCHOOL.exists():
        beside_eon("school", load_network(SCHOOL), "sis", {"r0": 2}, 20, 100)
    beside_rebop()


def sirs():
    network = load_network("ba:n=10000,m=5")
    plain, immune = (
        events_per_second(build_model(network, beta=0.1, dynamics=name), 1000)
        for name in ("sis", "sirs")
    )
    report(f"SIRS ({immune:.3g}/s) over SIS", immune / plain, at_least=0.5)
    beside_eon("SIRS", network, "sirs", {"beta": 0.1}, 20, 200)


def dynsis():
    beside_dynsis(10_000, (10, 500, 10_000), 20)
    beside_dynsis(300_000, (6, 30, 300), 25)


def resources():
    model = build_model("ba:n=10000,m=5", beta=0.1)
    one, two = (events_per_second(model, 1000, 16, jobs) for jobs in (1, 2))
    report("two cores over one", two / one, at_least=1.7)
    line = "simulate ba:n=10000,m=5 --beta 0.1 --runs 2 --no-theory --json --max-time"
    short, long = (command(f"{line} {limit}")[1] for limit in (100, 30_000))
    report("memory for 300 times the events", long / short, at_most=1.05)
    _, memory, _ = command("simulate ba:n=1000000,m=5 --beta 0.1 --runs 2 --max-time 5 --json")
    report("GB for a million nodes", memory, at_most=2)


def first_run():
    """Just after an install, over the same again. It needs two cores."""
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # which would slow the later runs alone
    for line in (
        "predict karate --r0 3",
        "simulate karate --r0 4 --precision 0.1",
        "predict bimodal:n=300,low=5,high=50,fraction=0.1 --r0 2",
        "simulate mixed:n=100 --r0 2",
    ):
        first = min(command(line, empty_cache=True)[0] for _ in range(2))
        second = min(command(line)[0] for _ in range(3))
        report(f"{line}: {first:.1f} s over {second:.1f} s", first / second, at_most=3)


if __name__ == "__main__":
    run_parts(sis, sirs, dynsis, resources, first_run)
