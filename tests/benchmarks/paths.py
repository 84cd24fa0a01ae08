"""The path solvers beside SciPy's solve_bvp and beside the last release."""

import json
import tempfile
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
from scipy.integrate import solve_bvp

from numeric import build_model, load_network, predict
from numeric.model.epidemic import Epidemic
from numeric.paths.routes import find_routes
from numeric.paths.site_system import SiteSystem, solve_sites_by_iamm
from tests.benchmarks.measure import SCHOOL, best_time, command, release_command, report, run_parts
from tests.problems import weighted

POWER_LAW = "powerlaw:n=600,gamma=2.5,kmin=10,kmax=64"


def by_solve_bvp(epidemic, tolerance):
    """With exact Jacobians, and the same logistic first guess as the whole-network solver."""
    system, sites = SiteSystem(Epidemic.from_sis(epidemic)), epidemic.coupling.sites
    x_start, p_end = epidemic.endemic_x, epidemic.extinct_p
    rate = epidemic.slowest_relaxation[0]
    times = 2 / rate * np.sinh(np.linspace(-1, 1, 41) * np.arcsinh(5))
    done = 1 / (1 + np.exp(-rate * times))
    solution = solve_bvp(
        lambda t, z: system.flow(z.T).T,
        lambda first, last: np.concatenate([first[:sites] - x_start, last[sites:] - p_end]),
        times,
        np.vstack([np.outer(x_start, 1 - done), np.outer(p_end, done)]),
        fun_jac=lambda t, z: system.jacobian(z.T).transpose(1, 2, 0),
        tol=tolerance,
        max_nodes=5000,
    )
    assert solution.success, solution.message
    fine = np.linspace(times[0], times[-1], 4001)
    states, velocities = solution.sol(fine).T, solution.sol(fine, 1).T
    return np.trapezoid(system.action_rate(states, velocities) - system.energy(states), fine)


def fresh_epidemic(population):
    return build_model(population, r0=2).epidemic


def beside_solve_bvp():
    classes = load_network(POWER_LAW)
    exact = solve_sites_by_iamm(fresh_epidemic(classes), tolerance=1e-9).action
    ours, route = best_time(lambda: find_routes(fresh_epidemic(classes))[0], 10)
    peer, action = best_time(lambda: by_solve_bvp(fresh_epidemic(classes).sis, 1e-3))
    errors = abs(route.path.action / exact - 1), abs(action / exact - 1)
    print(
        f"55 classes: {ours:.4f} s, error {errors[0]:.0e}; solve_bvp {peer:.2f} s, {errors[1]:.0e}"
    )
    report("speed over solve_bvp", peer / ours, at_least=30)
    report("error over solve_bvp's", errors[0] / errors[1], at_most=1)
    if SCHOOL.exists():
        school = load_network(SCHOOL)
        seconds, _ = best_time(lambda: find_routes(fresh_epidemic(school)))
        report(f"school ({seconds:.2f} s) over solve_bvp on 55 classes", seconds / peer, at_most=1)


def scaling():
    solves = []
    for nodes in (10_000, 100_000):
        model = partial(build_model, load_network(f"ba:n={nodes},m=5"), r0=2)
        solves.append(best_time(lambda model=model: predict(model(), theory="node"), 2)[0])
    report(f"100,000 nodes ({solves[1]:.1f} s) over 10,000", solves[1] / solves[0], at_most=15)


def first_run():
    line = "predict karate --r0 2"
    first = command(f"{line} --theory node", empty_cache=True)[0]
    later = min(command(f"{line} --theory node")[0] for _ in range(3))
    released = release_command(line, empty_cache=True)[0]
    report(f"first run ({first:.1f} s) over a later one ({later:.1f} s)", first / later, at_most=5)
    report(f"first run over the last release's ({released:.1f} s)", first / released, at_most=0.5)


def beside_the_release(line, warm_up):
    """This code's and the last release's time, and this code's GB. Their actions must agree."""
    results = []
    for run, flags in ((command, "--theory node --json"), (release_command, "--json")):
        run(f"{warm_up} {flags}")
        seconds, gigabytes, output = run(f"{line} {flags}")
        results.append((seconds, gigabytes, json.loads(output)))
    (ours, gigabytes, new), (theirs, their_gigabytes, old) = results
    print(
        f"{ours:.1f} s, {gigabytes:.2f} GB; last release {theirs:.1f} s, {their_gigabytes:.2f} GB"
    )
    errors = new["action_error"] + old["action_error"]
    report(
        "change of the action over its error",
        abs(new["action"] - old["action"]) / errors,
        at_most=1,
    )
    return ours / theirs, gigabytes


def million_nodes():
    ratio, gigabytes = beside_the_release(
        "predict ba:n=1000000,m=5 --r0 2", warm_up="predict ba:n=60000,m=5 --r0 2"
    )
    report("a million nodes, time over the last release's", ratio, at_most=0.5)
    report("a million nodes, GB", gigabytes, at_most=2.5)


def directed_ring():
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "ring.txt"
        nx.write_weighted_edgelist(weighted(nx.cycle_graph(100, nx.DiGraph)), file)
        line = f"predict {file} --directed --r0 50"
        command(f"{line} --theory node")  # only a long mesh compiles this code's loop
        ratio, _ = beside_the_release(line, warm_up="predict karate --r0 2")
    report("directed ring of 100, time over the last release's", ratio, at_most=0.2)


if __name__ == "__main__":
    run_parts(beside_solve_bvp, scaling, first_run, directed_ring, million_nodes)
