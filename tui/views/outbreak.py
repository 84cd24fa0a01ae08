"""SIR outbreaks on one network, or on an ensemble, as a report."""

from dataclasses import astuple

import numpy as np

from numeric.networks.building import counted
from numeric.networks.measures import MEASURES
from numeric.outbreaks.ensemble import COLUMNS, Ensemble
from numeric.outbreaks.outbreak import Outbreak
from numeric.outbreaks.sir import Point
from tui.views.interval import mean_words
from tui.views.numbers import number, to_error, with_error
from tui.views.plot import Plot, Series
from tui.views.report import Fact, Report, Table

_PROBABILITY = "transmission probability λ"


def outbreak_report(result: Outbreak | Ensemble) -> Report:
    if isinstance(result, Ensemble):
        return _ensemble_report(result)
    point, peak = result.point, result.peak
    facts = [
        Fact("Network", counted(result.network.nodes, "node")),
        Fact("Infectious for", counted(result.duration, "step")),
    ]
    if peak:
        facts += [
            Fact("Peak at λ", with_error(peak.point.probability, peak.probability_error)),
            Fact("Longest duration", with_error(peak.point.time, peak.point.time_error), "steps"),
        ]
    if point and not (peak and point is peak.point):
        facts += [
            Fact("Probability λ", number(point.probability), counted(point.runs, "run")),
            Fact("Mean duration", with_error(point.time, point.time_error), "steps"),
        ]
    if point:
        facts.append(Fact("Mean size", with_error(point.size, point.size_error), "of all nodes"))
    else:
        best = max(result.curve, key=lambda each: each.time)
        remark = f"steps, at λ = {number(best.probability, 3)}; the peak search refines it"
        facts.append(Fact("Longest on the curve", with_error(best.time, best.time_error), remark))
    points = sorted([*result.curve, *([point] if point else [])], key=lambda p: p.probability)
    return Report(
        title=f"Outbreaks on {result.network.name}",
        answer=_answer(result),
        facts=facts,
        plots=curve_plots(result) if result.curve else [],
        main_plots=2,
        series=lambda: (list(Point.__dataclass_fields__), map(astuple, points)),
    )


def _answer(result: Outbreak) -> str:
    point = result.point or max(result.curve, key=lambda each: each.time)
    steps = f"on average {mean_words(point.time, point.time_error, 'steps')}"
    reach = f"reaches {to_error(100 * point.size, 100 * point.size_error, 3)}% of the nodes"
    if result.point and not (result.peak and point is result.peak.point):
        at = f"At a {_PROBABILITY} of {number(point.probability)}"
        return f"{at}, an outbreak from one random case lasts {steps}, and {reach}."
    error = result.peak.probability_error if result.peak else None
    peak = to_error(point.probability, error, 3) if error else number(point.probability, 2)
    at = f"at a {_PROBABILITY} of about {peak}"
    return f"An outbreak from one random case lasts longest {at}: {steps}, and it then {reach}."


def curve_plots(result: Outbreak) -> list[Plot]:
    in_logs = max(result.curve, key=lambda point: point.time).probability < 0.03

    def series(label: str, points: list[Point], key: str, style: str) -> Series:
        shown = [each for each in points if each.probability or not in_logs]
        across, up = np.reshape([(p.probability, getattr(p, key)) for p in shown], (-1, 2)).T
        across = np.log10(across) if in_logs else across
        return Series(label, across, up, "line" if style == "line" else "points")

    marks = {"peak": result.peak.point} if result.peak else {}
    if result.point and result.point not in marks.values():
        marks["asked for"] = result.point
    return [
        Plot(
            title=title,
            x_label=_PROBABILITY,
            y_label=label,
            series=(
                series("mean", result.curve, key, "line"),
                *(series(name, [point], key, "points") for name, point in marks.items()),
            ),
            x_log10=in_logs,
        )
        for title, label, key in [
            ("Duration of an outbreak", "steps", "time"),
            ("Size of an outbreak", "share ever infected", "size"),
        ]
    ]


def _ensemble_report(ensemble: Ensemble) -> Report:
    sizes, overall = (
        ensemble.sizes,
        {m: np.nan_to_num(ensemble.r_squared(m, ensemble.sizes[-1])) for m in MEASURES},
    )
    best = max(overall, key=lambda measure: overall[measure])
    longest = mean_words(*ensemble.mean("peak_time", sizes[-1]), "steps")
    peaks = [
        [
            f"{size:,}",
            *(with_error(*ensemble.mean(name, size)) for name in ("peak_time", "peak_probability")),
        ]
        for size in sizes
    ]
    fits = [
        [m.upper(), *(f"{ensemble.r_squared(m, size):.2f}" for size in sizes)] for m in MEASURES
    ]
    plots = [scatter_plot(ensemble, m) for m in sorted(MEASURES, key=lambda m: -overall[m])]
    if len(sizes) > 1:
        plots[1:1] = [fit_plot(ensemble), peak_probability_plot({"mean": ensemble})]
    return Report(
        title=f"Outbreaks on an ensemble of {ensemble.name}",
        answer=f"At their longest, outbreaks on {sizes[-1]:,} nodes last on average {longest}; "
        f"the best predictor of that is a network's {MEASURES[best]} (R² = {overall[best]:.2f}).",
        facts=[
            Fact("Networks", f"{len(ensemble.rows):,}"),
            Fact("Best predictor", best.upper(), f"{MEASURES[best]}, at {sizes[-1]:,} nodes"),
        ],
        tables=[
            Table("Mean peak", ["nodes", "duration", "λ"], peaks),
            Table("R² of the peak duration, by nodes", ["measure", *map(str, sizes)], fits),
        ],
        plots=plots,
        main_plots=3 if len(sizes) > 1 else 1,
        series=lambda: (
            COLUMNS,
            ([int(n), int(s), *rest] for n, s, *rest in ensemble.rows.tolist()),
        ),
    )


def scatter_plot(ensemble: Ensemble, measure: str) -> Plot:
    return Plot(
        title=f"Peak duration against {measure.upper()}",
        x_label=MEASURES[measure],
        y_label="longest mean duration",
        series=tuple(
            Series(
                f"N = {size}",
                ensemble.column(measure, size),
                ensemble.column("peak_time", size),
                "points",
            )
            for size in ensemble.sizes
        ),
    )


def fit_plot(ensemble: Ensemble) -> Plot:
    sizes = ensemble.sizes
    return Plot(
        title="How well each measure predicts the peak",
        x_label="nodes",
        y_label="R²",
        series=tuple(
            Series(m.upper(), np.log10(sizes), np.array([ensemble.r_squared(m, n) for n in sizes]))
            for m in MEASURES
        ),
        x_log10=True,
    )


def peak_probability_plot(ensembles: dict[str, Ensemble]) -> Plot:
    return Plot(
        title="Where the peak lies",
        x_label="nodes",
        y_label=_PROBABILITY,
        series=tuple(
            Series(
                name,
                np.log10(e.sizes),
                np.array([e.mean("peak_probability", n)[0] for n in e.sizes]),
            )
            for name, e in ensembles.items()
        ),
        x_log10=True,
    )
