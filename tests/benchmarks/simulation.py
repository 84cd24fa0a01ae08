"""The simulators beside EoN and rebop, on one core and on two; memory; the school's time."""

import json
import time

import EoN
import networkx as nx
import rebop

from numeric import build_model, load_network, simulate
from tests.benchmarks.measure import SCHOOL, best_time, command, report

BIMODAL = "bimodal:n=3000,low=5,high=50,fraction=0.1"


def events_per_second(model, max_time, runs=4, jobs=1):
    options = {"runs": runs, "max_time": max_time, "jobs": jobs, "theory": False}
    seconds, simulation = best_time(lambda: simulate(model, **options))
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


def main():
    graph = load_network("ba:n=10000,m=5")
    beside_eon("ba:n=10000,m=5", graph, {"beta": 0.1}, 20, 200)
    if SCHOOL.exists():
        beside_eon("school", load_network(SCHOOL), {"r0": 2}, 100, 100)
    beside_rebop()
    one, two = (events_per_second(build_model(graph, beta=0.1), 2000, 16, jobs) for jobs in (1, 2))
    report("two cores over one", two / one, at_least=1.7)

    line = "simulate ba:n=10000,m=5 --beta 0.1 --runs 2 --no-theory --json --max-time"
    short, long = (command(f"{line} {limit}")[1] for limit in (100, 30_000))
    report("memory for 300 times the events", long / short, at_most=1.05)
    _, memory, _ = command("simulate ba:n=1000000,m=5 --beta 0.1 --runs 2 --max-time 5 --json")
    report("GB for a million nodes", memory, at_most=2)
    if SCHOOL.exists():
        start = time.perf_counter()
        result = json.loads(command(f"simulate {SCHOOL} --r0 2 --precision 0.2 --json")[2])
        found = f"{result['log_time']:.2f} +- {result['log_time_error']:.2f}"
        report(f"seconds for the school's ln T = {found}", time.perf_counter() - start, at_most=60)


if __name__ == "__main__":
    main()
