"""Lindley, Shaw & Schwartz, EPL 108, 58008 (2014)."""

import numpy as np

from numeric.model.model import Model
from numeric.studies.figures.figure import Figure, line, panel, points
from numeric.studies.figures.setup import Setup
from numeric.studies.figures.simulated import (
    prehistory_panel,
)
from numeric.studies.plot_data import Plot

_ONE_GRAPH = "Runs are on one drawn graph for each point, where the paper draws ten."


def _model(setup: Setup, nodes: int = 10_000, beta: float = 1.03e-4, locality: float = 1) -> Model:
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
    per_node = [line("action", localities, actions / 10_000)]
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
    runs = setup.by_size(4, 150, 1000)
    simulation = setup.simulate(_model(setup), method="direct", runs=runs, start="endemic")
    plots = [
        prehistory_panel(
            f"{kind} links before extinction",
            simulation,
            (2, observable),
            ("infected fraction", f"{kind} links per node"),
        )
        for kind, observable in (("II", 1), ("SI", 0))
    ]
    return Figure(plots, (_ONE_GRAPH,))


def figure_3(setup: Setup) -> Figure:
    """The pair model's action and the well-mixed prefactor give the lifetimes."""
    differences = []

    def lifetimes(title: str, label: str, values: list[float], models: list[Model]) -> Plot:
        options = {"method": "direct", "runs": setup.by_size(10, 60, 1000), "start": "endemic"}
        runs = [setup.simulate(model, 0, **options) for model in models]
        logs = np.array([(run.log_time, run.theory and run.theory.log_time) for run in runs], float)
        differences.extend(logs[:, 0] - logs[:, 1])
        measured, predicted = logs.T / [model.nodes for model in models]
        series = points("measured", values, measured), line("predicted", values, predicted)
        return panel(title, label, "ln T / N", series)

    sizes, rates = [4000.0, 6000, 8000, 10_000, 12_000], [1.02e-4, 1.025e-4, 1.03e-4, 1.035e-4]
    if setup.size == "tiny":
        sizes, rates = sizes[:1], rates[:1]
    plots = [
        lifetimes("(a) Against N", "nodes N", sizes, [_model(setup, int(n)) for n in sizes]),
        lifetimes(
            "(b) Against p", "infection rate p", rates, [_model(setup, beta=p) for p in rates]
        ),
    ]
    notes = "The paper's text gives no ranges for N and p.", _ONE_GRAPH
    return Figure(
        plots, notes, {"mean of measured less predicted ln T": float(np.mean(differences))}
    )
