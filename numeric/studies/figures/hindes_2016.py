"""Hindes & Schwartz, Phys. Rev. Lett. 117, 028302 (2016)."""

from dataclasses import replace

import numpy as np

import numeric
from numeric.paths.projections import deterministic_path
from numeric.studies.figures.figure import Figure, line, panel, points
from numeric.studies.figures.setup import Setup
from numeric.studies.figures.simulated import (
    PREHISTORY_NOTE,
    kept_prehistory_panel,
)
from numeric.studies.plot_data import Plot

_BIMODAL = "bimodal:n={},low=5,high=50,fraction=0.1"
_POWER_LAW = "powerlaw:n=600,gamma=2.5,kmin=10,kmax=300"
_PLANS = {"best": "least action", "min_r0": "least R0", "min_prevalence": "least prevalence"}


def figure_1(setup: Setup) -> Figure:
    """Runs that die out follow the optimal path, not the deterministic one."""
    models = {
        "(a) Two degrees, annealed": setup.model(_BIMODAL.format(300), beta=0.096),
        "(b) Two degrees, drawn": setup.model(_BIMODAL.format(300), kind="nodes", beta=0.096),
        "(c) Poisson": setup.model("poisson:n=350,mean=16", kind="nodes", beta=0.092),
        "(d) Power law": setup.model(_POWER_LAW, kind="nodes", beta=0.038),
    }
    if setup.size == "tiny":
        models = {"Two degrees, annealed": setup.model(_BIMODAL.format(100), beta=0.096)}
    runs = setup.by_size(100, 60, 1000)
    plots = [
        kept_prehistory_panel(setup, title, model, runs)
        for title, model in setup.counted("panel", models.items())
    ]
    return Figure(plots, (PREHISTORY_NOTE, "On a drawn graph, the path is that of its own nodes."))


def figure_2(setup: Setup) -> Figure:
    """The path is straight near threshold, and has three steps far above it."""
    degrees, series = np.arange(10, 301), []
    groups = np.column_stack([degrees <= 12, (degrees >= 70) & (degrees <= 235)])
    for r0 in np.linspace(1.1, 5.1, setup.by_size(2, 9, 9)):
        model = setup.model(_POWER_LAW, r0=r0)
        route = setup.predict(model).route
        assert route
        shares = groups * model.sizes[:, None] / (model.sizes @ groups)
        series.append(line(f"R0 = {r0:.1f}", *(route.path.x @ shares).T))
    assert route
    series.append(line("deterministic, 5.1", *deterministic_path(route.epidemic, shares).T))
    paths = panel("(a) Weak to strong", "infected, k = 10 to 12", "infected, k = 70 to 235", series)
    return Figure([paths, _strong_limit_panel(setup)])


def _strong_limit_panel(setup: Setup) -> Plot:
    """Each bin against the lowest, with the slopes that the three steps have in the limit."""
    model = setup.model(_POWER_LAW, r0=9, bins=17)
    path, labels = setup.predict(model).path, model.structure.labels
    assert path
    series = [line(f"k = {labels[n]}", path.x[:, 0], path.x[:, n]) for n in range(2, 17, 2)]
    degrees = model.coupling @ np.ones(17)
    ratio, (low, high) = degrees[-1] / degrees[0], path.x[:, [0, -1]].T
    across, up = [], []
    middle = np.abs(high - high[0] / 2).argmin()
    for at, slope, run in (
        (0, 1 / ratio, (-0.3, 0)),
        (middle, ratio, (-0.01, 0.01)),
        (-1, 1 / ratio, (0, 0.2)),
    ):
        across += [*(low[at] + np.array(run)), np.nan]
        up += [*(high[at] + slope * np.array(run)), np.nan]
    series.append(line("strong-limit slopes", across, up))
    return panel("(b) R0 = 9, in 17 bins", f"infected, k = {labels[0]}", "infected", series)


def figure_3(setup: Setup) -> Figure:
    """The best treatment mixes low and high degrees."""
    model, shares = setup.model(_BIMODAL.format(200), beta=0.275), np.linspace(0, 1, 21)
    budgets = [3] if setup.size == "tiny" else [1, 2, 3, 4, 5]
    controls = [numeric.best_treatment(model, b, theory="node", **setup.running) for b in budgets]
    series = [line(f"γ = {each.budget.total:g}", shares, each.scan) for each in controls]
    for name, label in _PLANS.items():
        plans = [(each, each.baselines.get(name, each.best)) for each in controls]
        series.append(points(label, *np.array([(c.weights(p)[1], p.action) for c, p in plans]).T))
    across = "share given to degree 50"

    graph = setup.model(_BIMODAL.format(200), kind="nodes", beta=0.275)
    is_hub, tried = np.arange(200) >= 180, np.linspace(0, 1, setup.by_size(1, 6, 11))
    precision = setup.by_size(0.5, 0.1, 0.03)

    def measure(share: float) -> float:
        treated = replace(graph, treatment=3 * np.where(is_hub, share, 1 - share))
        return setup.measured_log_time(treated, precision=precision)

    times = [
        setup.kept(f"ln T to {precision} at the share {share:g}", measure, share)
        for share in setup.counted("time", tried)
    ]
    return Figure(
        [
            panel("Action under treatment", across, "action S", series),
            panel(
                "Times on a drawn graph, γ = 3", across, "ln T", [points("measured", tried, times)]
            ),
        ],
        ("The paper gives no budgets; these are 1 to 5, and 3 for the measured times.",),
        {
            f"best over worst action, γ = {each.budget.total:g}": each.best.action
            / np.asarray(each.scan).max()
            for each in controls
        },
    )
