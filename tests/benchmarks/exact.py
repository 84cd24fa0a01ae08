"""The master equation of graphs, beside the last release's elimination of 15 nodes."""

import json
import tempfile
from pathlib import Path

import networkx as nx

from tests.benchmarks.measure import command, release_command, report


def main():
    release_command("exact mixed:n=5 --r0 2")
    old, old_memory, old_output = release_command("exact florentine --r0 40 --json")
    print(f"     the last release, 15 nodes: {old:.1f} s, {old_memory:.2f} GB", flush=True)
    command("exact florentine --r0 2")
    new, memory, output = command("exact florentine --r0 40 --json")
    report(f"15 nodes ({new:.1f} s, {memory:.2f} GB), times as fast", old / new, at_least=10)
    times = [json.loads(each)["log_time"] for each in (old_output, output)]
    report("15 nodes, difference in ln T", abs(times[0] - times[1]), at_most=1e-9)

    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(4, 6))
    cases = (nx.cycle_graph(17), 2, None), (nx.dodecahedral_graph(), 6, 0.15), (grid, 8, 1.6)
    with tempfile.TemporaryDirectory() as folder:
        for graph, r0, share in cases:
            path = Path(folder) / "graph.txt"
            nx.write_edgelist(graph, path, data=False)
            seconds, memory, output = command(f"exact {path} --r0 {r0} --json")
            if share is None:  # this run only compiles
                continue
            error = json.loads(output)["log_time_error"]
            name = f"{len(graph)} nodes ({seconds:.1f} s, {memory:.2f} GB, error {error:.0e})"
            report(f"{name}, time over the last release's for 15", seconds / old, at_most=share)
    report("24 nodes, memory over the last release's for 15", memory / old_memory, at_most=0.74)


if __name__ == "__main__":
    main()
