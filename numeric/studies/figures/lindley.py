"""Lindley, Shaw & Schwartz, EPL 108, 58008 (2014)."""

from functools import lru_cache

import numpy as np

from numeric.arrays import Floats
from numeric.model.model import Model
from numeric.prediction.simulation import Simulation
from numeric.studies.figures.figure import Figure, line, panel, points
from numeric.studies.figures.setup import Setup
from numeric.studies.figures.simulated import (
    prehistory_panel,
)
from numeric.studies.plot_data import Plot

_NODES, _BETA = 10_000, 1.03e-4
_LINKS = {"II": 1, "SI": 0}  # their numbers among the observables
_ONE_GRAPH = "Runs are on one drawn graph for each point, where the paper draws ten."


def _model(setup: Setup, nodes: int = _NODES, beta: float = _BETA, locality: float = 1) -> Model:
    spec = f"er:n={nodes},edges={10 * nodes}"
    return setup.model(spec, kind="pair", beta=beta, alpha=0.002, locality=locality)


def figure_1(setup: Setup) -> Figure:
    """The action falls as more of the transmission runs along links."""
    localities = np.linspace(0, 1, setup.by_size(3, 21, 21))
    paths = [setup.predict(_model(setup, locality=each)).path for each in localities]
    solved = [path for path in paths if path]
    every = len(localities) // 4 or 1
    routes = [
        line(f"ε = {each:g}", path.x[:, 0], path.x[:, 2])
        for each, path in zip(localities[::every], solved[::every], strict=True)
    ]
    actions = np.array([path.action for path in solved])
    per_node = [line("action", localities, actions / _NODES)]
    return Figure(
        [
            panel("(a) Most probable path", "infected fraction", "II links per node", routes),
            panel("(b) Action", "locality ε", "action per node", per_node),
        ],
        ("N is the 10,000 of the paper's Fig. 2.",),
        {"action at ε = 0": actions[0], "action at ε = 1": actions[-1]},
    )


def figure_2(setup: Setup) -> Figure:
    """Runs on a random graph die out along the pair model's path."""
    graphs, runs = setup.by_size((2, 2), (1, 150), (10, 100))

    @lru_cache(1)
    def simulation(draw: int) -> Simulation:
        return setup.simulate(_model(setup), draw, method="direct", runs=runs, start="endemic")

    def measure(kind: str, draw: int) -> Plot:
        title, labels = (
            f"{kind} links before extinction",
            ("infected fraction", f"{kind} links per node"),
        )
        observables = 2, _LINKS[kind]
        return prehistory_panel(title, simulation(draw), observables, labels, plots.get(kind))

    plots: dict[str, Plot] = {}
    for draw in setup.counted("graph", range(graphs)):
        for kind in _LINKS:
            point = f"{kind} links of {_NODES} nodes at p = {_BETA}, to draw {draw} of {runs} runs"
            plots[kind] = setup.kept_panel(point, measure, kind, draw)
    return Figure(list(plots.values()), (_ONE_GRAPH,) * (graphs == 1))


def figure_3(setup: Setup) -> Figure:
    """The pair model's action and the well-mixed prefactor give the lifetimes."""
    sizes, rates = [4000, 6000, 8000, 10_000, 12_000], [1.02e-4, 1.025e-4, 1.03e-4, 1.035e-4]
    if setup.size == "tiny":
        sizes, rates = sizes[:1], rates[:1]
    by_size, by_rate = [(n, _BETA) for n in sizes], [(_NODES, p) for p in rates]
    runs = setup.by_size(10, 60, 1000)

    def measure(nodes: int, rate: float) -> Floats:
        model = _model(setup, nodes, rate)
        run = setup.simulate(model, method="direct", runs=runs, start="endemic")
        return np.array([run.log_time, run.theory and run.theory.log_time], float)

    logs = {}  # measured and predicted; the panels have one point in common
    for nodes, p in setup.counted("point", dict.fromkeys(by_size + by_rate)):
        point = f"ln T in {runs} runs, and by theory, of {nodes} nodes at p = {p}"
        logs[nodes, p] = np.array(setup.kept(point, measure, nodes, p))

    def lifetimes(title: str, label: str, values: Floats, cases: list[tuple[int, float]]) -> Plot:
        measured, predicted = np.transpose([logs[nodes, p] / nodes for nodes, p in cases])
        series = points("measured", values, measured), line("predicted", values, predicted)
        return panel(title, label, "ln T / N", series)

    plots = [
        lifetimes("(a) Against N", "nodes N", np.array(sizes, float), by_size),
        lifetimes("(b) Against p", "infection rate p", np.array(rates), by_rate),
    ]
    differences = [measured - predicted for measured, predicted in logs.values()]
    notes = "The paper's text gives no ranges for N and p.", _ONE_GRAPH
    return Figure(
        plots, notes, {"mean of measured less predicted ln T": float(np.mean(differences))}
    )
