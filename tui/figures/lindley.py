"""Lindley, Shaw & Schwartz, EPL 108, 58008 (2014)."""

import numpy as np

from numeric.model.model import Model
from numeric.prediction.comparison import theory_in_views
from tui.figures.figure import Bench, Figure, line, panel, points
from tui.views.plot import Plot
from tui.views.simulation import prehistory_plots

_ONE_GRAPH = "Runs are on one drawn graph for each point, where the paper draws ten."


def _model(bench: Bench, nodes: int = 10_000, beta: float = 1.03e-4, locality: float = 1) -> Model:
    spec = f"er:n={nodes},edges={10 * nodes}"
    return bench.model(spec, kind="pair", beta=beta, alpha=0.002, locality=locality)


def figure_1(bench: Bench) -> Figure:
    localities = np.linspace(0, 1, 21)
    paths = [bench.predict(_model(bench, locality=each)).path for each in localities]
    solved = [path for path in paths if path]
    routes = [
        line(f"ε = {each:g}", path.x[:, 0], path.x[:, 2])
        for each, path in zip(localities[::5], solved[::5], strict=True)
    ]
    actions = np.array([path.action for path in solved])
    per_node = [line("action", localities, actions / 10_000)]
    return Figure(
        [
            panel("(a) Most probable path", "infected fraction", "II links per node", routes),
            panel("(b) Action", "locality ε", "action per node", per_node),
        ],
        ("N is the 10,000 of the paper's Fig. 2.",),
        {"action at ε = 0": actions[0], "action at ε = 1": actions[-1]},
    )


def figure_2(bench: Bench) -> Figure:
    runs = bench.size(150, 1000)
    simulation = bench.simulate(_model(bench), method="direct", runs=runs, start="endemic")
    return Figure(prehistory_plots(simulation, theory_in_views(simulation)), (_ONE_GRAPH,))


def figure_3(bench: Bench) -> Figure:
    misses = []

    def lifetimes(title: str, label: str, values: list[float], models: list[Model]) -> Plot:
        options = {"method": "direct", "runs": bench.size(60, 1000), "start": "endemic"}
        runs = [bench.simulate(model, 0, **options) for model in models]
        logs = np.array([(run.log_time, run.theory and run.theory.log_time) for run in runs], float)
        misses.extend(logs[:, 0] - logs[:, 1])
        measured, predicted = logs.T / [model.nodes for model in models]
        series = points("measured", values, measured), line("predicted", values, predicted)
        return panel(title, label, "ln T / N", series)

    sizes, rates = [4000.0, 6000, 8000, 10_000, 12_000], [1.02e-4, 1.025e-4, 1.03e-4, 1.035e-4]
    plots = [
        lifetimes("(a) Against N", "nodes N", sizes, [_model(bench, int(n)) for n in sizes]),
        lifetimes(
            "(b) Against p", "infection rate p", rates, [_model(bench, beta=p) for p in rates]
        ),
    ]
    notes = "The paper's text gives no ranges for N and p.", _ONE_GRAPH
    return Figure(plots, notes, {"mean of measured less predicted ln T": float(np.mean(misses))})
