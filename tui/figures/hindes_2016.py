"""Hindes & Schwartz, Phys. Rev. Lett. 117, 028302 (2016)."""

from dataclasses import replace

import numpy as np

import numeric
from numeric.paths.projections import deterministic_path
from tui.figures.figure import PREHISTORY_NOTE, Bench, Figure, line, panel, points
from tui.views.plot import Plot

_BIMODAL = "bimodal:n={},low=5,high=50,fraction=0.1"
_POWER_LAW = "powerlaw:n=600,gamma=2.5,kmin=10,kmax=300"
_BUDGETS = 1, 2, 3, 4, 5


def figure_1(bench: Bench) -> Figure:
    models = {
        "(a) Two degrees, annealed": bench.model(_BIMODAL.format(300), beta=0.096),
        "(b) Two degrees, drawn": bench.model(_BIMODAL.format(300), kind="nodes", beta=0.096),
        "(c) Poisson": bench.model("poisson:n=350,mean=16", kind="nodes", beta=0.092),
        "(d) Power law": bench.model(_POWER_LAW, kind="nodes", beta=0.038),
    }
    plots = [
        bench.prehistory(title, model, bench.size(60, 1000)) for title, model in models.items()
    ]
    return Figure(plots, (PREHISTORY_NOTE, "On a drawn graph, the path is that of its own nodes."))


def figure_2(bench: Bench) -> Figure:
    degrees, series = np.arange(10, 301), []
    groups = np.column_stack([degrees <= 12, (degrees >= 70) & (degrees <= 235)])
    for r0 in np.arange(1.1, 5.2, 0.5):
        model = bench.model(_POWER_LAW, r0=r0)
        route = bench.predict(model).route
        assert route
        shares = groups * model.sizes[:, None] / (model.sizes @ groups)
        series.append(line(f"R0 = {r0:.1f}", *(route.path.x @ shares).T))
    assert route
    series.append(line("deterministic, 5.1", *deterministic_path(route.epidemic, shares).T))
    paths = panel("(a) Weak to strong", "infected, k = 10 to 12", "infected, k = 70 to 235", series)
    return Figure([paths, _three_steps(bench)])


def _three_steps(bench: Bench) -> Plot:
    model = bench.model(_POWER_LAW, r0=9, bins=17)
    path, labels = bench.predict(model).path, model.structure.labels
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


def figure_3(bench: Bench) -> Figure:
    model, shares = bench.model(_BIMODAL.format(200), beta=0.275), np.linspace(0, 1, 21)
    controls = [numeric.best_treatment(model, b, **bench.context.running) for b in _BUDGETS]
    series = [line(f"γ = {each.budget.total:g}", shares, each.scan) for each in controls]
    for name in "best", "min_r0", "min_prevalence":
        plans = [(each, each.baselines.get(name, each.best)) for each in controls]
        series.append(points(name, *np.array([(c.weights(p)[1], p.action) for c, p in plans]).T))
    across = "share given to degree 50"

    graph = bench.model(_BIMODAL.format(200), kind="nodes", beta=0.275)
    is_hub, tried = np.arange(200) >= 180, np.linspace(0, 1, bench.size(6, 11))
    times = [
        bench.log_time(
            replace(graph, treatment=3 * np.where(is_hub, share, 1 - share)),
            precision=bench.size(0.1, 0.03),
        )
        for share in tried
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
