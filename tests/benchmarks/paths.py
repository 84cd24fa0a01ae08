"""The path solvers beside SciPy's solve_bvp; their scaling; start-up."""

import numpy as np
from scipy.integrate import solve_bvp

from numeric import build_model, load_network, predict
from numeric.model.epidemic import Epidemic
from numeric.model.sis import SisEpidemic
from numeric.paths.routes import find_routes
from numeric.paths.site_system import SiteSystem, solve_sites_by_iamm
from tests.benchmarks.measure import SCHOOL, best_time, command, process, report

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
    model = build_model(population, r0=2)
    return SisEpidemic(model.coupling, model.recovery, model.spectrum)


def main():
    classes = load_network(POWER_LAW)
    exact = solve_sites_by_iamm(Epidemic.from_sis(fresh_epidemic(classes)), tolerance=1e-9).action
    ours, route = best_time(lambda: find_routes(fresh_epidemic(classes))[0], 10)
    peer, action = best_time(lambda: by_solve_bvp(fresh_epidemic(classes), 1e-3))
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

    solves = []
    for nodes in (10_000, 100_000):
        graph = load_network(f"ba:n={nodes},m=5")
        solves.append(best_time(lambda graph=graph: predict(build_model(graph, r0=2)), 2)[0])
    report(f"100,000 nodes ({solves[1]:.1f} s) over 10,000", solves[1] / solves[0], at_most=15)
    report("GB for 100,000 nodes", command("predict ba:n=100000,m=5 --r0 2")[1], at_most=2)

    imports = min(process("-c", "import sympy, numba, scipy.sparse.linalg")[0] for _ in range(4))
    small = min(command("predict karate --r0 2")[0] for _ in range(4))
    report(f"small prediction ({small:.2f} s) over the imports", small / imports, at_most=2)


if __name__ == "__main__":
    main()
