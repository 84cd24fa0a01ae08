"""What a timeline adds to a report: its rates and pulses, and the season of extinction."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from numeric.arrays import Floats
from numeric.model.model import Model
from numeric.model.timeline import phases
from numeric.model.timeline.timeline import Timeline
from numeric.networks.building import counted
from numeric.paths.periodic.path import PeriodicPath
from tui.views.numbers import given_time, number
from tui.views.plot import Plot, Series
from tui.views.report import Fact

_POINTS = 400
_MOST_CURVES, _MOST_MARKS = 4, 60
_CYCLES_SHOWN = 2


def timeline_words(model: Model) -> str:
    """What varies in time, such as "seasons, 4 pulses"."""
    timeline, rates = model.timeline, model.varying_rates
    if timeline is None:
        return "constant rates"
    pulses = np.unique(timeline.starts[timeline.is_pulse])
    repeated = timeline.is_pulse[timeline.repeats_from :].any()
    varying = "seasons" if rates and rates.period else "rates that vary"
    parts = [
        varying * bool(rates and rates.profiles.parts),
        "pulses that repeat" if repeated else counted(len(pulses), "pulse") * bool(len(pulses)),
        "imported cases" * timeline.has_imports,
        "timed contacts" * bool(timeline.spells),
    ]
    return ", ".join(filter(None, parts))


def timeline_summary(model: Model) -> str:
    """What varies, and what comes of it in the long run."""
    later = _long_run(model.timeline, model.unit) if model.timeline else ""
    return "; ".join(filter(None, [timeline_words(model), later]))


def _long_run(timeline: Timeline, unit: str | None) -> str:
    onset, period = (given_time(each, unit) for each in (timeline.onset, timeline.period))
    since = (f" after {onset}" if unit else f" from the time {onset}") * bool(timeline.onset)
    return (f"repeats every {period}" if timeline.periodic else "constant") + since


def timeline_facts(model: Model) -> list[Fact]:
    timeline = model.timeline
    if timeline is None:
        return []
    facts = [Fact("Timeline", timeline_words(model), _long_run(timeline, model.unit))]
    if model.r0_cycle is None:
        return [*facts, Fact("R0 of the cycle", "-", "it would take too long to find")]
    if timeline.periodic:
        meaning = "by mean-field theory, the infection can persist above 1"
        return [*facts, Fact("R0 of the cycle", number(model.r0_cycle, 4), meaning)]
    changed = not math.isclose(model.r0_cycle, model.r0, rel_tol=1e-6)
    return facts + [Fact("R0 in the end", number(model.r0_cycle, 4))] * changed


def season_facts(model: Model, shares: Floats | None) -> list[Fact]:
    """Of extinction: the shortest stretch of the cycle that holds half of the chance."""
    timeline = model.timeline
    if timeline is None or shares is None:
        return []
    sums = np.append(0, np.tile(shares, 2).cumsum())
    for width in range(1, phases.BINS + 1):
        held = (sums[width:] - sums[:-width])[: phases.BINS]
        if held.max() >= 0.5:
            break
    first, edges = int(held.argmax()), phases.phase_edges(timeline)
    last = edges[(first + width - 1) % phases.BINS + 1]
    ends = f"{number(edges[first], 3)} to {number(last, 3)}" + f" {model.unit}" * bool(model.unit)
    span = f"{ends} in the cycle of {given_time(timeline.period, model.unit)}"
    onset = timeline.onset and given_time(timeline.onset, model.unit)
    of_some = f" of those that outlast the time {onset}" * bool(onset)
    return [Fact("Season of extinction", span, f"{held.max():.0%}{of_some} end then")]


def timeline_plots(
    model: Model, seasons: Mapping[str, Floats | None], path: PeriodicPath | None = None
) -> list[Plot]:
    """`seasons` are distributions of the phase of extinction, by their labels."""
    timeline = model.timeline
    if timeline is None:
        return []
    plots = [_season_plot(timeline, seasons), path and _path_plot(timeline, path)]
    return [plot for plot in (*plots, _rate_plot(model, timeline)) if plot]


def with_pulses(plot: Plot, model: Model) -> Plot:
    """A plot over time, with the pulses marked on its first curve."""
    if model.timeline is None or not plot.series or plot.x_label != "time":
        return plot
    curve = plot.series[0]
    marks = _marks(model.timeline, curve, in_logs=plot.x_log10)
    return replace(plot, series=(*plot.series, *marks))


def shown_span(timeline: Timeline) -> float:
    """The time up to which to draw a timeline, so that all that happens in it is seen."""
    if timeline.periodic:
        return timeline.onset + _CYCLES_SHOWN * timeline.period
    return 1.25 * timeline.onset or timeline.period


def pulse_times(timeline: Timeline, end: float, *, most: int) -> Floats | None:
    """Those up to `end`, and perhaps some later. None if more than `most` repeat by then."""
    times = np.unique(timeline.starts[timeline.is_pulse])
    repeated = times[times > timeline.onset]
    cycles = (end - timeline.onset) / timeline.period
    if len(repeated) * cycles > most:
        return None
    later = np.arange(1, cycles) if len(repeated) else np.zeros(0)
    return np.append(times, np.add.outer(timeline.period * later, repeated))


def _marks(timeline: Timeline, curve: Series, *, in_logs: bool = False) -> list[Series]:
    if len(curve.x) < 2 or (in_logs and curve.x[-1] > 300):
        return []
    first, last = 10 ** curve.x[[0, -1]] if in_logs else curve.x[[0, -1]]
    times = pulse_times(timeline, last, most=_MOST_MARKS)
    if times is None:
        return []
    times = times[(times >= first * in_logs) & (times <= last) & ((times > 0) | (not in_logs))]
    times = times[times >= first - (last - first) / 10]
    x = np.log10(times) if in_logs else times
    return [Series("pulses", x, np.interp(x, curve.x, curve.y), "points")] if len(x) else []


def _season_plot(timeline: Timeline, seasons: Mapping[str, Floats | None]) -> Plot | None:
    edges = phases.phase_edges(timeline)
    middles = (edges[1:] + edges[:-1]) / 2
    series = tuple(
        Series(label, middles, shares, "points" if label == "measured" else "line")
        for label, shares in seasons.items()
        if shares is not None
    )
    title, y_label = "When in the cycle it dies out", f"chance in each of {phases.BINS} parts"
    return (
        Plot(title=title, x_label="time in the cycle", y_label=y_label, series=series)
        if series
        else None
    )


def _path_plot(timeline: Timeline, path: PeriodicPath) -> Plot:
    curve = Series("optimal path", path.times, path.prevalence)
    series = curve, Series("endemic orbit", path.times, path.endemic), *_marks(timeline, curve)
    return Plot(
        title="Most probable path to extinction",
        x_label="time",
        y_label="prevalence",
        series=series,
    )


def _rate_plot(model: Model, timeline: Timeline) -> Plot | None:
    times = np.linspace(0, shown_span(timeline), _POINTS)
    curves = list(rate_curves(model, timeline, times))[:_MOST_CURVES]
    steady = Series("all rates", times, np.ones(_POINTS))
    marks = _marks(timeline, curves[0] if curves else steady)
    if not curves and not marks:
        return None
    series = *(curves or [steady]), *marks
    return Plot(title="The timeline", x_label="time", y_label="rate over its mean", series=series)


def rate_curves(model: Model, timeline: Timeline, times: Floats) -> Iterator[Series]:
    """Those that vary, each averaged over the population."""
    profiles = timeline.profiles_at(timeline.wrapped(times)[0])
    arrows = zip(model.dynamics.arrows, timeline.epidemic.rates, timeline.profile_of, strict=False)
    for arrow, scales, numbers in arrows:
        rates = profiles @ np.bincount(numbers, scales * model.sizes, profiles.shape[1])
        if np.ptp(rates) > 1e-9 * rates.max():
            yield Series(str(arrow).partition(":")[0], times, rates / rates.mean())
    if spells := timeline.spells:
        changes = np.concatenate([spells.starts, spells.ends])
        order = np.argsort(changes)
        levels = np.concatenate([spells.weights, -spells.weights])[order].cumsum()
        exposure = np.append(0, np.cumsum(levels[:-1] * np.diff(changes[order])))
        loops, within = np.divmod(np.append(times, 2 * times[-1] - times[-2]), spells.loop)
        contacts = np.diff(loops * exposure[-1] + np.interp(within, changes[order], exposure))
        yield Series("contacts", times, contacts / max(contacts.mean(), 1e-300))
