"""Hindes & Schwartz, Phys. Rev. E 95, 052317 (2017)."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq

from numeric.arrays import Floats
from numeric.networks.network import Population
from numeric.paths.modes import Mode
from numeric.studies.figures.figure import Figure, line, panel, points
from numeric.studies.figures.setup import Setup
from numeric.studies.figures.simulated import (
    PREHISTORY_NOTE,
    kept_prehistory_panel,
    quasistationary_panel,
)
from numeric.studies.plot_data import Plot

# The paper's names: weighted Barabasi-Albert, positive and negative correlation, and
# configuration model.
_WBA = "ba:n=500,m=7,max_weight=10"
_PC = "bimodal:n=500,low=5,high=50,fraction=0.1,mixing=0.23"
_NC = "bimodal:n=400,low=5,high=50,fraction=0.1,mixing=-0.26"
_CM = "powerlaw:n=1000,gamma=2.5,kmin=20,kmax=500"
_WBA_NOTE = "WBA has whole weights from 1 to 10, where the paper's are real and from 0 to 10."


def figure_1(setup: Setup) -> Figure:
    """The distribution of the prevalence is about exp(-S)."""
    assert setup.school
    model, max_time = setup.model(setup.school, r0=1.34), setup.by_size(1e3, 5e4, 1e6)

    def measure() -> Plot:
        simulation = setup.simulate(model, runs=8, max_time=max_time)
        return quasistationary_panel("Prevalence while the infection lasts", simulation)

    plot = setup.kept_panel(f"8 runs to the time {max_time:g} at R0 = {model.r0:.4g}", measure)
    return Figure([plot], ("The paper gives no R0 here; this is the 1.34 of its Fig. 2.",))


def figure_2(setup: Setup) -> Figure:
    """Runs follow the optimal path on weighted and on correlated networks too."""
    cases = {
        "(a) WBA": (_WBA, 1.88),
        "(b) School": (setup.school, 1.34),
        "(c) Positive correlation": (_PC, 2.8),
        "(d) Negative correlation": (_NC, 1.9),
    }
    if setup.size == "tiny":
        cases = {"Negative correlation": (_NC.replace("400", "200"), 1.6)}
    runs = setup.by_size(60, 40, 400)
    plots = [
        kept_prehistory_panel(setup, title, setup.model(network, kind="nodes", r0=r0), runs)
        for title, (network, r0) in setup.counted("panel", cases.items())
        if network
    ]
    positive, negative = (setup.predict(setup.model(spec, r0=2)) for spec in (_PC, _NC))
    vectors = [each.model.spectrum.right for each in (positive, negative)]
    low = [vector[0] / np.linalg.norm(vector) for vector in vectors]
    values = {
        "topological factor, negative over positive": negative.topological_factor
        / positive.topological_factor,
        "low-degree eigenvector entry, negative over positive": low[1] / low[0],
    }
    notes = PREHISTORY_NOTE, _WBA_NOTE, "Paths are those of all nodes, with no binning."
    return Figure(plots, notes, values)


def figure_3(setup: Setup) -> Figure:
    """ln T is about the action plus a constant."""
    networks: dict[str, Population | None] = {"school": setup.school}
    networks |= {
        n: setup.network(s) for n, s in {"WBA": _WBA, "PC": _PC, "NC": _NC, "CM": _CM}.items()
    }
    if setup.size == "tiny":
        networks = {"NC": networks["NC"]}
    actions = setup.by_size([3, 6], [6, 12, 18], [4, 6, 8, 10, 12, 15, 18, 22])
    precision, series, slopes = setup.by_size(0.15, 0.15, 0.05), [], {}

    def measure(network: Population, action: float) -> float:
        def excess(r0: float) -> float:
            return setup.predict(setup.model(network, kind="nodes", r0=r0)).action - action

        model = setup.model(network, kind="nodes", r0=brentq(excess, 1.1, 4, xtol=1e-4))
        return setup.measured_log_time(model, precision=precision)

    for name, network in setup.counted("network", networks.items()):
        if network is None:
            continue
        times = [
            setup.kept(f"ln T to {precision} on {name} at S = {action}", measure, network, action)
            for action in setup.counted("point", actions)
        ]
        series.append(points(name, actions, times))
        slopes[f"slope, {name}"] = np.polyfit(actions, times, 1)[0]
    series.append(line("ln T = S", actions, actions))
    notes = _WBA_NOTE, "Actions are those of all nodes, with no binning; R0 is set to give each."
    return Figure([panel("Time against action", "action S", "ln T", series)], notes, slopes)


def figure_4(setup: Setup) -> Figure:
    """A few dozen bins follow the eigenvector centralities of all nodes."""
    plots = []
    values: dict[str, float] = {}
    for title, network, bins in ("(a) School", setup.school, 30), ("(b) WBA", _WBA, 55):
        if network is None:
            continue
        model = setup.model(network, kind="centrality", bins=bins, r0=2)
        assert model.structure.source
        whole, scale = model.structure.source.spectrum, np.sqrt(model.nodes)
        ranks, binned = np.arange(model.nodes), model.spectrum.right.repeat(model.sizes.astype(int))
        series = (
            line("nodes", ranks, np.sort(whole.right) / scale),
            line("bins", ranks, binned / scale),
        )
        plots.append(panel(f"{title}, {bins} bins", "node, by centrality", "centrality", series))
        values |= {
            f"first eigenvalue, {title[4:]}": whole.first,
            f"second eigenvalue, {title[4:]}": whole.second,
        }
    return Figure(plots, (_WBA_NOTE,), values)


def figure_5(setup: Setup) -> Figure:
    """The bins fall in proportion near threshold, and in three steps far above it."""
    plots = []
    for r0 in 7, 1.02:
        path = setup.predict(setup.model(_WBA, kind="centrality", bins=55, r0=r0)).path
        assert path
        for name, values in ("infected", path.x), ("momentum", path.p):
            series = [
                line(f"bin {b}", values[:, b - 1], values[:, 0]) for b in (10, 25, 40, 50, 55)
            ]
            title = f"{name.capitalize()}, R0 = {r0}"
            plots.append(panel(title, f"{name}, higher bin", f"{name}, lowest bin", series))
    return Figure(plots, (_WBA_NOTE, "Five of the paper's ten bins are drawn."))


def _mode_panel(
    setup: Setup, title: str, part: Callable[[tuple[Mode, Mode]], Floats], strong_power: int
) -> Plot:
    """One `part` of a linear mode against centrality, of which it is the power 1 near threshold
    and `strong_power` far above it."""
    series = []
    for r0 in (1.05, 3.35) if setup.size == "tiny" else (1.05, 1.25, 2.0, 2.85, 3.35):
        model = setup.model(_WBA, kind="centrality", bins=setup.by_size(20, 500, 500), r0=r0)
        modes, centrality = setup.predict(model, modes=True).modes, model.spectrum.right
        assert modes
        across, mode = np.log10(centrality / centrality[-1]), part(modes)
        series.append(line(f"R0 = {r0}", across, np.log10(np.abs(mode / mode[-1]))))
    ends = across[[0, -1]]
    series += [line("weak limit", ends, ends), line("strong limit", ends, strong_power * ends)]
    return panel(title, "centrality over the largest", "over the most central node's", series, "xy")


def figure_6(setup: Setup) -> Figure:
    """Near threshold the modes grow with centrality; far above it they do not."""
    plots = [
        _mode_panel(setup, "(a) Infection near extinction", lambda modes: modes[1].x, -1),
        _mode_panel(setup, "(b) Momentum near the endemic state", lambda modes: modes[0].p, 0),
    ]
    note = (
        "At the highest R0 the least central node relaxes about as slowly as the mode does, so the "
        "mode gathers on it."
    )
    return Figure(plots, (_WBA_NOTE, note))


def figure_7(setup: Setup) -> Figure:
    """The broader the degrees, the lower the action at one R0."""
    exponents, series, values = np.linspace(2, 5, setup.by_size(3, 13, 31)), [], {}
    for r0 in (2.0,) if setup.size == "tiny" else (1.1, 1.5, 2.0):
        specs = (f"powerlaw:n=1000,gamma={gamma},kmin=20,kmax=400" for gamma in exponents)
        predictions = [setup.predict(setup.model(spec, r0=r0)) for spec in specs]
        actions = np.array([each.action for each in predictions])
        series.append(line(f"R0 = {r0}", exponents, actions / actions.max()))
        values[f"1 - least over greatest action, R0 = {r0}"] = 1 - actions.min() / actions.max()
    factors = np.array([each.topological_factor for each in predictions])
    series.append(line("weak limit", exponents, factors / factors.max()))
    note = "The exponent runs from 2 to 5, which the paper's text does not give. Nothing is binned."
    plot = panel("Truncated power laws", "exponent γ", "action over its largest", series)
    return Figure([plot], (note,), values)


def figure_8(setup: Setup) -> Figure:
    """ln T grows more slowly than N if the power law's exponent is below 4."""
    sizes = np.array(setup.by_size([200, 1000], [500, 1000, 2000], [500, 1000, 2000, 4000]))
    draws, precision = setup.by_size((1, 0.2), (1, 0.14), (20, 0.14))
    series, values = [], {}
    cases = [(4.5, 1.18), (3.7, 1.20), (3.4, 1.25)][: setup.by_size(1, 3, 3)]

    def measure(spec: str, beta: float, draw: int) -> float:
        graph = setup.model(spec, draw, kind="nodes", beta=beta)
        return setup.measured_log_time(graph, draw, precision=precision)

    for gamma, r0 in setup.counted("exponent", cases):
        times = []
        for nodes in setup.counted("size", sizes):
            largest = round(30 * nodes ** (1 / (gamma - 1)))
            spec = f"powerlaw:n={nodes},gamma={gamma},kmin=30,kmax={min(largest, nodes // 2)}"
            beta = setup.model(spec, r0=r0).beta
            point = f"ln T to {precision} on {spec} at R0 = {r0}"
            logs = [
                setup.kept(f"{point}, draw {draw}", measure, spec, beta, draw)
                for draw in setup.counted("draw", range(draws))
            ]
            times.append(np.mean(logs))
        power = min(1, 3 * (gamma - 3) / (gamma - 1))
        scaling = np.polyval(np.polyfit(sizes**power, times, 1), sizes**power)
        series += [points(f"γ = {gamma}", sizes, times), line(f"N^{power:.2g}", sizes, scaling)]
        values[f"measured power of N, γ = {gamma}"] = np.polyfit(np.log(sizes), np.log(times), 1)[0]
    note = (
        "The paper's text gives no sizes. Degrees are cut at 30 N^(1/(γ-1)) or N/2, whichever is "
        "less. Each line is a fit of a N^power + b, where b stands for the prefactor."
    )
    return Figure([panel("Growth with N", "nodes N", "ln T", series)], (note,), values)


def figure_9(setup: Setup) -> Figure:
    """Near threshold the last change of momentum is in proportion to centrality."""
    plot = _mode_panel(setup, "Momentum near extinction", lambda modes: modes[1].p, 0)
    return Figure([plot], (_WBA_NOTE,))
