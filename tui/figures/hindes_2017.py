"""Hindes & Schwartz, Phys. Rev. E 95, 052317 (2017)."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq

from numeric.arrays import Floats
from numeric.networks.network import Population
from numeric.paths.modes import Mode
from numeric.prediction.comparison import theory_in_views
from numeric.runtime.errors import InputError
from tui.figures.figure import PREHISTORY_NOTE, Bench, Figure, line, panel, points
from tui.views.plot import Plot
from tui.views.simulation import density_plot

_WBA = "ba:n=500,m=7,max_weight=10"
_PC = "bimodal:n=500,low=5,high=50,fraction=0.1,mixing=0.23"
_NC = "bimodal:n=400,low=5,high=50,fraction=0.1,mixing=-0.26"
_CM = "powerlaw:n=1000,gamma=2.5,kmin=20,kmax=500"
_WBA_NOTE = "WBA has whole weights from 1 to 10, where the paper's are real and from 0 to 10."


def figure_1(bench: Bench) -> Figure:
    school = bench.school()
    if school is None:
        raise InputError("figure 2017-1 needs the school's file: fadeout figure 2017-1 FILE")
    model = bench.model(school, r0=1.34)
    simulation = bench.simulate(model, runs=8, max_time=bench.size(5e4, 1e6))
    plot = density_plot(simulation, theory_in_views(simulation))
    assert plot
    return Figure([plot], ("The paper gives no R0 here; this is the 1.34 of its Fig. 2.",))


def figure_2(bench: Bench) -> Figure:
    cases = {
        "(a) WBA": (_WBA, 1.88),
        "(b) School": (bench.school(), 1.34),
        "(c) Positive correlation": (_PC, 2.8),
        "(d) Negative correlation": (_NC, 1.9),
    }
    plots = [
        bench.prehistory(title, bench.model(network, kind="nodes", r0=r0), bench.size(40, 400))
        for title, (network, r0) in cases.items()
        if network
    ]
    positive, negative = (bench.predict(bench.model(spec, r0=2)) for spec in (_PC, _NC))
    vectors = [each.model.spectrum.right for each in (positive, negative)]
    low = [vector[0] / np.linalg.norm(vector) for vector in vectors]
    values = {
        "topological factor, negative over positive": negative.topological_factor
        / positive.topological_factor,
        "low-degree eigenvector entry, negative over positive": low[1] / low[0],
    }
    notes = PREHISTORY_NOTE, _WBA_NOTE, "Paths are those of all nodes, with no binning."
    return Figure(plots, notes, values)


def figure_3(bench: Bench) -> Figure:
    networks: dict[str, Population | None] = {"school": bench.school()}
    networks |= {
        n: bench.network(s) for n, s in {"WBA": _WBA, "PC": _PC, "NC": _NC, "CM": _CM}.items()
    }
    actions, series, slopes = bench.size([6, 12, 18], [4, 6, 8, 10, 12, 15, 18, 22]), [], {}
    for name, network in networks.items():
        if network is None:
            continue
        times = []
        for action in actions:

            def excess(r0: float, network: Population = network, action: float = action) -> float:
                return bench.predict(bench.model(network, kind="nodes", r0=r0)).action - action

            model = bench.model(network, kind="nodes", r0=brentq(excess, 1.1, 4, xtol=1e-4))
            times.append(bench.log_time(model, precision=bench.size(0.15, 0.05)))
        series.append(points(name, actions, times))
        slopes[f"slope, {name}"] = np.polyfit(actions, times, 1)[0]
    series.append(line("ln T = S", actions, actions))
    notes = _WBA_NOTE, "Actions are those of all nodes, with no binning; R0 is set to give each."
    return Figure([panel("Time against action", "action S", "ln T", series)], notes, slopes)


def figure_4(bench: Bench) -> Figure:
    plots = []
    values: dict[str, float] = {}
    for title, network, bins in ("(a) School", bench.school(), 30), ("(b) WBA", _WBA, 55):
        if network is None:
            continue
        model = bench.model(network, kind="centrality", bins=bins, r0=2)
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
            f"second, {title[4:]}": whole.second,
        }
    return Figure(plots, (_WBA_NOTE,), values)


def figure_5(bench: Bench) -> Figure:
    plots = []
    for r0 in 7, 1.02:
        path = bench.predict(bench.model(_WBA, kind="centrality", bins=55, r0=r0)).path
        assert path
        for name, values in ("infected", path.x), ("momentum", path.p):
            series = [
                line(f"bin {b}", values[:, b - 1], values[:, 0]) for b in (10, 25, 40, 50, 55)
            ]
            title = f"{name.capitalize()}, R0 = {r0}"
            plots.append(panel(title, f"{name}, higher bin", f"{name}, lowest bin", series))
    return Figure(plots, (_WBA_NOTE, "Five of the paper's ten bins are drawn."))


def _mode_panel(
    bench: Bench, title: str, part: Callable[[tuple[Mode, Mode]], Floats], far: int
) -> Plot:
    """`far` is the power of centrality that the mode follows far above threshold."""
    series = []
    for r0 in 1.05, 1.25, 2.0, 2.85, 3.35:
        model = bench.model(_WBA, kind="centrality", bins=500, r0=r0)
        modes, centrality = bench.predict(model, modes=True).modes, model.spectrum.right
        assert modes
        across, mode = np.log10(centrality / centrality[-1]), part(modes)
        series.append(line(f"R0 = {r0}", across, np.log10(np.abs(mode / mode[-1]))))
    ends = across[[0, -1]]
    series += [line("weak limit", ends, ends), line("strong limit", ends, far * ends)]
    return panel(title, "centrality over the largest", "over the most central node's", series, "xy")


def figure_6(bench: Bench) -> Figure:
    plots = [
        _mode_panel(bench, "(a) Infection near extinction", lambda modes: modes[1].x, -1),
        _mode_panel(bench, "(b) Momentum near the endemic state", lambda modes: modes[0].p, 0),
    ]
    return Figure(plots, (_WBA_NOTE,))


def figure_7(bench: Bench) -> Figure:
    exponents, series, values = np.linspace(2, 5, bench.size(13, 31)), [], {}
    for r0 in 1.1, 1.5, 2.0:
        specs = (f"powerlaw:n=1000,gamma={gamma},kmin=20,kmax=400" for gamma in exponents)
        predictions = [bench.predict(bench.model(spec, r0=r0)) for spec in specs]
        actions = np.array([each.action for each in predictions])
        series.append(line(f"R0 = {r0}", exponents, actions / actions.max()))
        values[f"1 - least over greatest action, R0 = {r0}"] = 1 - actions.min() / actions.max()
    factors = np.array([each.topological_factor for each in predictions])
    series.append(line("weak limit", exponents, factors / factors.max()))
    note = "The exponent runs from 2 to 5, which the paper's text does not give. Nothing is binned."
    plot = panel("Truncated power laws", "exponent γ", "action over its largest", series)
    return Figure([plot], (note,), values)


def figure_8(bench: Bench) -> Figure:
    sizes, series, values = np.array(bench.size([500, 1000, 2000], [500, 1000, 2000, 4000])), [], {}
    for gamma, r0 in (4.5, 1.18), (3.7, 1.20), (3.4, 1.25):
        times = []
        for nodes in sizes:
            largest = round(30 * nodes ** (1 / (gamma - 1)))
            spec = f"powerlaw:n={nodes},gamma={gamma},kmin=30,kmax={min(largest, nodes // 2)}"
            beta = bench.model(spec, r0=r0).beta
            graphs = (
                bench.model(spec, n, kind="nodes", beta=beta) for n in range(bench.size(1, 20))
            )
            times.append(
                np.mean([bench.log_time(g, n, precision=0.14) for n, g in enumerate(graphs)])
            )
        power = min(1, 3 * (gamma - 3) / (gamma - 1))
        scaling = np.polyval(np.polyfit(sizes**power, times, 1), sizes**power)
        series += [points(f"γ = {gamma}", sizes, times), line(f"N^{power:.2g}", sizes, scaling)]
        values[f"measured power of N, γ = {gamma}"] = np.polyfit(np.log(sizes), np.log(times), 1)[0]
    note = (
        "The paper's text gives no sizes. Degrees are cut at 30 N^(1/(γ-1)) or N/2, whichever is "
        "less. Each line is a fit of a N^power + b, where b stands for the prefactor."
    )
    return Figure([panel("Growth with N", "nodes N", "ln T", series)], (note,), values)


def figure_9(bench: Bench) -> Figure:
    plot = _mode_panel(bench, "Momentum near extinction", lambda modes: modes[1].p, 0)
    return Figure([plot], (_WBA_NOTE,))
