"""The edge-level solver: its time beside the node level's, and its growth with the edges."""

import json

from numeric import build_model, load_network
from numeric.paths.edge.solver import edge_level_cost, solve_edge_level
from numeric.paths.routes import find_routes
from tests.benchmarks.measure import SCHOOL, best_time, command, report, run_parts


def timed(source):
    """Seconds for the node-level and the edge-level path at R0 = 2; work over its estimate."""
    model = build_model(load_network(source), r0=2)
    node, routes = best_time(lambda: find_routes(model.epidemic), 1)
    edge, path = best_time(lambda: solve_edge_level(routes[0]), 1)
    print(f"{model.nodes} nodes: action {path.action:.2f} in {edge:.1f} s; node level {node:.2f} s")
    return node, edge, path.work / edge_level_cost(routes[0].epidemic)[0]


def school():
    if SCHOOL.exists():
        timed("karate")  # compiles
        node, edge, _ = timed(SCHOOL)
        report("the school, time over the node level's", edge / node, at_most=100)


def scaling():
    timed("karate")
    (_, small, _), (_, large, share) = (timed(f"ba:n={n},m=5") for n in (4000, 20_000))
    report("five times the edges, time", large / small, at_most=7.5)
    report("work over its estimate", share, at_most=2)


def memory():
    seconds, gigabytes, output = command("predict ba:n=100000,m=5 --r0 2 --theory edge --json")
    action = json.loads(output)["action_edge"]
    report(f"100,000 nodes ({seconds:.0f} s, action {action:.1f}), GB", gigabytes, at_most=4)


if __name__ == "__main__":
    run_parts(school, scaling, memory)
