"""Holme, PLoS ONE 8, e84429 (2013)."""

from dataclasses import replace

import numpy as np

import numeric
from numeric.networks.measures import MEASURES
from numeric.outbreaks.ensemble import Ensemble, study_ensemble
from numeric.outbreaks.sir import Sampler
from numeric.runtime.executor import Executor
from tui.figures.figure import Bench, Figure
from tui.views.outbreak import curve_plots, fit_plot, peak_probability_plot, scatter_plot

_PLAIN = {f"γ = {gamma}": f"holme:n=100,gamma={gamma}" for gamma in (2, 2.5, 3)}
_CLUSTERED = {f"{name}, triangles": f"{spec},eta=0.6" for name, spec in _PLAIN.items()}
_RANDOM = {"Erdos-Renyi": "er:n=100"}


def _ensembles(bench: Bench, specs: dict[str, str]) -> tuple[dict[str, Ensemble], tuple[str]]:
    count, precision = bench.size((40, 0.01), (1000, 0.001))
    sizes = bench.size([50, 100, 200], [50, 100, 200, 400, 800, 1600])
    options = {"seed": bench.seed, "scheduler": bench.context.scheduler, **bench.context.running}
    ensembles = {}
    for name, spec in specs.items():
        ensembles[name] = study_ensemble(spec, count, sizes=sizes, precision=precision, **options)
        if ensembles[name].partial:
            raise KeyboardInterrupt
    note = f"{count} networks at each of N = {sizes}, which the paper's text does not list."
    return ensembles, (f"{note} Each peak has an error of {precision:.1%}.",)


def figure_1(bench: Bench) -> Figure:
    network = bench.network(_PLAIN["γ = 2.5"].replace("100", "200"))
    found = numeric.outbreak(network, peak=True, seed=bench.seed, **bench.context.running)
    assert found.peak
    sampler = Sampler(
        found.network, found.duration, bench.seed + 1, Executor(**bench.context.running)
    )
    count, runs = bench.size((51, 10**5), (501, 10**6))
    curve = [sampler.at(p, runs, f"λ = {p:.3f}") for p in np.linspace(0, 1, count).tolist()]
    note = "The network is another draw than the paper's, and the peak differs from draw to draw."
    values = {"λ at the peak": found.peak.point.probability}
    return Figure(curve_plots(replace(found, curve=curve)), (note,), values)


def figure_2(bench: Bench) -> Figure:
    specs = {name: spec for name, spec in (_PLAIN | _CLUSTERED).items() if "2.5" in name}
    ensembles, notes = _ensembles(bench, specs | _RANDOM)
    plots = [replace(scatter_plot(each, "swae"), title=name) for name, each in ensembles.items()]
    return Figure(plots, notes)


def figure_3(bench: Bench) -> Figure:
    ensembles, notes = _ensembles(bench, dict(sorted((_PLAIN | _CLUSTERED).items())) | _RANDOM)
    values = {}
    for name, each in ensembles.items():
        fits = {m: np.nanmean([each.r_squared(m, size) for size in each.sizes]) for m in MEASURES}
        best = max(fits, key=lambda measure: fits[measure])
        values[f"mean R² of the best, {name}: {best.upper()}"] = float(fits[best])
    plots = [replace(fit_plot(each), title=name) for name, each in ensembles.items()]
    return Figure(plots, notes, values)


def figure_4(bench: Bench) -> Figure:
    ensembles, notes = _ensembles(bench, _PLAIN | _CLUSTERED | _RANDOM)
    groups = {"(a) Power laws": _PLAIN, "(b) With triangles": _CLUSTERED, "(c) Random": _RANDOM}
    plots = [
        replace(peak_probability_plot({name: ensembles[name] for name in names}), title=title)
        for title, names in groups.items()
    ]
    places = {name: each.column("peak_probability").mean() for name, each in ensembles.items()}
    values = {f"triangles lower λ by, {n}": places[n] - places[f"{n}, triangles"] for n in _PLAIN}
    return Figure(plots, notes, values)
