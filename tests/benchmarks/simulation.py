"""The simulator beside EoN, rebop and dynSIS, on one core and on two, and its memory.

Arguments choose among the `SECTIONS`. dynSIS needs the system's libgfortran5.
"""

import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

import EoN
import networkx as nx
import numpy as np
import rebop
from scipy import sparse

from numeric import build_model, load_network, simulate
from tests.benchmarks.measure import SCHOOL, best_time, command, report

BIMODAL = "bimodal:n=3000,low=5,high=50,fraction=0.1"


def events_per_second(model, max_time, runs=4, jobs=1):
    options = {"runs": runs, "max_time": max_time, "jobs": jobs, "theory": False}
    seconds, simulation = best_time(lambda: simulate(model, **options), 2)
    return simulation.estimate.events / seconds


def beside_eon(name, network, rates, max_time, target):
    model = build_model(network, **rates)
    graph = nx.from_scipy_sparse_array(network.adjacency)
    weight = "weight" if network.adjacency.max() > 1 else None
    options = {"initial_infecteds": list(graph), "tmax": max_time, "transmission_weight": weight}
    seconds, (times, *_) = best_time(lambda: EoN.fast_SIS(graph, model.beta, 1, **options), 2)
    ours = events_per_second(model, 50 * max_time)
    report(f"{name} ({ours:.3g}/s) over EoN", ours / (len(times) / seconds), at_least=target)


def beside_rebop():
    model = build_model(load_network(BIMODAL), beta=0.096)
    pair_rates = model.coupling.dense / model.sizes
    system = rebop.Gillespie()
    for i in range(2):
        system.add_reaction(1, [f"I{i}"], [f"S{i}", "recoveries"])
        for j in range(2):
            system.add_reaction(pair_rates[i, j], [f"S{i}", f"I{j}"], [f"I{i}", f"I{j}"])
    start = {f"I{i}": int(size) for i, size in enumerate(model.sizes)}
    seconds, run = best_time(lambda: system.run(start, 20_000, 1, rng=1))
    ours = events_per_second(model, 5000)
    peer = 2 * int(run["recoveries"][-1]) / seconds
    report(f"two classes ({ours:.3g}/s) over rebop", ours / peer, at_least=1.5)


def steady_rate(model, short, long):
    """Changes of state a second and a unit of time, between two cut-offs, so without the set-up."""
    (first, few), (second, many) = (
        best_time(lambda t=t: simulate(model, runs=1, max_time=t, jobs=1, theory=False), 2)
        for t in (short, long)
    )
    events = many.estimate.events - few.estimate.events
    return events / (second - first), events / (long - short)


def beside_dynsis(nodes, short, long):
    network = load_network(f"ba:n={nodes},m=5")
    program = Path(find_spec("dynSIS").origin).parent / "bin" / "dynSIS_sampling"
    with tempfile.TemporaryDirectory() as folder:
        edges = np.column_stack(sparse.triu(network.adjacency).nonzero()) + 1
        np.savetxt(f"{folder}/edges.txt", edges, "%d")
        line = (
            f"--edges-file {folder}/edges.txt --edges-format redundant --output {folder}/ "
            "--remove-files true --lambda 0.1 --n-samples 1 --time-scale uniform --tmax"
        )
        first, second = (
            best_time(
                lambda t=t: subprocess.run(
                    [program, *line.split(), str(t)], check=True, capture_output=True
                ),
                1,
            )[0]
            for t in (short, long)
        )
        times, shares = np.loadtxt(f"{folder}/_results.dat")[:, :2].T
    # In the steady state there is one infection for each recovery.
    prevalence = shares[times > short].mean()
    peer = 2 * prevalence * nodes * (long - short) / (second - first)
    ours, per_time = steady_rate(build_model(network, beta=0.1), short, 5 * long)
    report(f"{nodes:,} nodes ({ours:.3g}/s) over dynSIS ({peer:.3g}/s)", ours / peer, at_least=20)
    difference = abs(per_time / (2 * nodes) / prevalence - 1)
    report(f"difference from its prevalence of {prevalence:.4f}", difference, at_most=0.02)


def sis():
    beside_eon("ba:n=10000,m=5", load_network("ba:n=10000,m=5"), {"beta": 0.1}, 20, 200)
    if SCHOOL.exists():
        beside_eon("school", load_network(SCHOOL), {"r0": 2}, 50, 100)
    beside_rebop()


def sirs():
    network = load_network("ba:n=10000,m=5")
    plain, immune = (
        events_per_second(build_model(network, beta=0.1, dynamics=name), 1000)
        for name in ("sis", "sirs")
    )
    graph, own, induced = nx.from_scipy_sparse_array(network.adjacency), nx.DiGraph(), nx.DiGraph()
    own.add_edges_from([("I", "R"), ("R", "S")], rate=1)
    induced.add_edge(("I", "S"), ("I", "I"), rate=0.1)
    start = dict.fromkeys(graph, "I")
    seconds, (times, *_) = best_time(
        lambda: EoN.Gillespie_simple_contagion(graph, own, induced, start, ("I",), tmax=10), 1
    )
    report(f"SIRS ({immune:.3g}/s) over SIS", immune / plain, at_least=0.5)
    report("SIRS over EoN", immune / (len(times) / seconds), at_least=200)


def large():
    beside_dynsis(10_000, 10, 300)
    beside_dynsis(300_000, 8, 20)


def resources():
    model = build_model("ba:n=10000,m=5", beta=0.1)
    one, two = (events_per_second(model, 1000, 16, jobs) for jobs in (1, 2))
    report("two cores over one", two / one, at_least=1.7)
    line = "simulate ba:n=10000,m=5 --beta 0.1 --runs 2 --no-theory --json --max-time"
    short, long = (command(f"{line} {limit}")[1] for limit in (100, 30_000))
    report("memory for 300 times the events", long / short, at_most=1.05)
    _, memory, _ = command("simulate ba:n=1000000,m=5 --beta 0.1 --runs 2 --max-time 5 --json")
    report("GB for a million nodes", memory, at_most=2)


SECTIONS = {"sis": sis, "sirs": sirs, "large": large, "resources": resources}

if __name__ == "__main__":
    for section in sys.argv[1:] or SECTIONS:
        SECTIONS[section]()
