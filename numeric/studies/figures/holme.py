"""Holme, PLoS ONE 8, e84429 (2013)."""

from dataclasses import asdict

import numpy as np

import numeric
from numeric.networks.measures import MEASURES
from numeric.outbreaks.ensemble import Ensemble, study_ensemble
from numeric.outbreaks.sir import Point, Sampler
from numeric.runtime.executor import Executor
from numeric.studies.figures.figure import Figure, line, panel, points
from numeric.studies.figures.setup import Setup

_PLAIN = {f"γ = {gamma}": f"holme:n=100,gamma={gamma}" for gamma in (2, 2.5, 3)}
_CLUSTERED = {f"{name}, triangles": f"{spec},eta=0.6" for name, spec in _PLAIN.items()}
_RANDOM = {"Erdos-Renyi": "er:n=100"}
_PROBABILITY = "transmission probability λ"


def _ensembles(setup: Setup, specs: dict[str, str]) -> tuple[dict[str, Ensemble], tuple[str]]:
    """The ensemble of each spec, and a note on their sizes."""
    count, precision = setup.by_size((6, 0.03), (40, 0.01), (1000, 0.001))
    sizes = setup.by_size([50], [50, 100, 200], [50, 100, 200, 400, 800, 1600])
    options = {"seed": setup.seed, "scheduler": setup.context.scheduler, **setup.running}
    ensembles = {}
    for name, spec in setup.counted("kind", specs.items()):
        ensembles[name] = study_ensemble(
            spec, count, sizes=sizes, precision=precision, store=setup.checkpoint, **options
        )
        if ensembles[name].partial:
            raise KeyboardInterrupt
    note = f"{count} networks at each of N = {sizes}, which the paper's text does not list."
    return ensembles, (f"{note} Each peak has an error of {precision:.1%}.",)


def figure_1(setup: Setup) -> Figure:
    """Outbreaks last longest at a middling transmission probability."""
    network = setup.network(_PLAIN["γ = 2.5"].replace("100", "200"))
    found = numeric.outbreak(network, peak=True, seed=setup.seed, **setup.running)
    assert found.peak
    sampler = Sampler(found.network, found.duration, setup.seed + 1, Executor(**setup.running))
    count, runs = setup.by_size((11, 10**3), (51, 10**5), (501, 10**6))
    grid = np.linspace(0, 1, count).tolist()

    def measure(number: int) -> dict[str, float]:
        sampler.used = number * runs  # each point has its own random numbers, also on resuming
        return asdict(sampler.at(grid[number], runs, f"λ = {grid[number]:.3f}"))

    curve = [
        Point(**setup.kept(f"{runs} outbreaks at λ = {grid[number]:g}", measure, number))
        for number in setup.counted("point", range(count))
    ]
    note = "The network is another draw than the paper's, and the peak differs from draw to draw."
    peak, plots = found.peak.point, []
    for title, label, key in [
        ("Duration of an outbreak", "steps", "time"),
        ("Size of an outbreak", "share ever infected", "size"),
    ]:
        mean = line("mean", [each.probability for each in curve], [getattr(e, key) for e in curve])
        top = points("peak", [peak.probability], [getattr(peak, key)])
        plots.append(panel(title, _PROBABILITY, label, [mean, top]))
    return Figure(plots, (note,), {"λ at the peak": peak.probability})


def figure_2(setup: Setup) -> Figure:
    """The longest mean duration rises with the network's distances."""
    specs = {name: spec for name, spec in (_PLAIN | _CLUSTERED).items() if "2.5" in name}
    ensembles, notes = _ensembles(setup, specs | _RANDOM)
    plots = []
    for name, each in ensembles.items():
        series = [
            points(f"N = {size}", each.column("swae", size), each.column("peak_time", size))
            for size in each.sizes
        ]
        plots.append(panel(name, MEASURES["swae"], "longest mean duration", series))
    return Figure(plots, notes)


def figure_3(setup: Setup) -> Figure:
    """Which of the eight distance measures predicts the peak duration best."""
    ensembles, notes = _ensembles(setup, dict(sorted((_PLAIN | _CLUSTERED).items())) | _RANDOM)
    plots, values = [], {}
    for name, each in ensembles.items():
        series = [
            line(m.upper(), np.log10(each.sizes), [each.r_squared(m, size) for size in each.sizes])
            for m in MEASURES
        ]
        plots.append(panel(name, "nodes", "R²", series, "x"))
        best = max(series, key=lambda fit: np.nan_to_num(fit.y).mean())
        values[f"mean R² of the best, {name}: {best.label}"] = float(np.nanmean(best.y))
    return Figure(plots, notes, values)


def figure_4(setup: Setup) -> Figure:
    """Triangles move the peak to a lower transmission probability."""
    ensembles, notes = _ensembles(setup, _PLAIN | _CLUSTERED | _RANDOM)
    groups = {"(a) Power laws": _PLAIN, "(b) With triangles": _CLUSTERED, "(c) Random": _RANDOM}
    curves = {
        name: line(name, np.log10(e.sizes), [e.mean("peak_probability", n)[0] for n in e.sizes])
        for name, e in ensembles.items()
    }
    plots = [
        panel(title, "nodes", _PROBABILITY, [curves[name] for name in names], "x")
        for title, names in groups.items()
    ]
    places = {name: each.column("peak_probability").mean() for name, each in ensembles.items()}
    values = {f"triangles lower λ by, {n}": places[n] - places[f"{n}, triangles"] for n in _PLAIN}
    return Figure(plots, notes, values)
