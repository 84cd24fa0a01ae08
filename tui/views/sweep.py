"""A sweep as a report."""

import math
from dataclasses import replace
from itertools import groupby

import numpy as np

from numeric.arrays import Floats
from numeric.estimators.master_equation import MASTER_EQUATION
from numeric.networks.building import counted
from numeric.runtime.errors import InputError
from numeric.runtime.times import TIME_FLAGS
from numeric.studies.sweep import Row, Sweep
from tui.views.answer import TIME_UNITS, sentence
from tui.views.interval import Words
from tui.views.methods import is_simulation, method_fact, method_name
from tui.views.numbers import by_time, given_time, listed, ln_t, number, percent, to_error
from tui.views.plot import Plot, Series
from tui.views.report import Fact, Report, Rows, Table
from tui.views.sweep_answers import Quantity, interval_in, method_in, quantities
from tui.views.time_axes import with_time_axes

# The columns that follow the answers, by job.
_BESIDE = {
    "predict": ("r0_treated", "prevalence", "action"),
    "simulate": ("r0_treated",),
    "exact": ("r0_treated", "prevalence"),
    "control": ("r0_treated", "action"),
    "outbreak": ("size", "peak_probability"),
}
_KEYS_IN_WORDS = {
    "action": "action S",
    "action_untreated": "S untreated",
    "by": "deadline",
    "chance": "chance wanted",
    "log_speedup": "ln speed-up",
    "log_time": "ln T",
    "log_time_error": "its error",
    "log_chance_by": "ln chance by the deadline",
    "log_share_free": "ln share of time free",
    "predicted_log_time": "predicted ln T",
    "r0": "R0",
    "r0_treated": "R0 treated",
    "time": "duration",
    "time_error": "error of the duration",
    "peak_time": "longest duration",
}
_TIMES = {*TIME_FLAGS, "cycle", "period", "repeats_from"} - {"record_length"}  # in the rates' unit
_UNCERTAIN = Fact(
    "Uncertain",
    "a chance is the mean over the draws, and a time their median",
    "a time's range holds 95% of the draws",
)
_MOST_ROWS = 60
_MOST_CURVES = 8
_WIDE_RANGE = math.log(20)  # answers that span more than this are drawn on a log axis
_LARGEST_LOG = math.log(1e6)  # and so are those beyond this


def sweep_report(sweep: Sweep, show: tuple[str, ...] = ()) -> Report:
    """`show` names the keys to print and plot in place of the usual ones."""
    columns = _columns(sweep)
    if unknown := [key for key in show if key not in columns]:
        raise InputError(f"--show: no column {unknown[0]!r}; there are {', '.join(columns)}")
    unit = next((row["unit"] for row in sweep.rows if row.get("unit")), None)
    place, answers = _place(sweep), quantities(sweep, unit)
    known = {key for row in sweep.rows for key, value in row.items() if value is not None}
    beside = [key for key in show or _BESIDE[sweep.request.command] if key in known]
    beside = [key for key in beside if show or key not in place]
    tables = [
        _points_table(sweep, [] if show else quantities(sweep, unit, in_table=True), beside, unit)
    ]
    if failed := [row for row in sweep.rows if row["error"]]:
        reasons = [[*(_cell(row, key, unit) for key in place), row["error"]] for row in failed[:10]]
        tables.append(Table("Failed points", [*map(_in_words, place), "reason"], reasons))
    plots = [] if show else [_plot(sweep, e.key, unit, e.name) for e in answers if e.key in known]
    plots += [_plot(sweep, key, unit) for key in beside if show or key != "r0_treated"]
    points = counted(len(sweep.rows), "point")
    report = Report(
        title=f"Sweep of {sweep.request.command} on {sweep.request.network}",
        answer=_answer(sweep, answers[0], unit) if answers else _no_answer(sweep),
        facts=[
            Fact("Grid", points, f"over {', '.join(map(_in_words, place))}"),
            *map(method_fact, _methods(sweep, answers)),
            *[_UNCERTAIN] * ("draws_answered" in columns),
        ],
        tables=tables,
        plots=plots,
        main_plots=len(show) or 1,
        series=lambda: _rows(sweep),
    )
    return with_time_axes(report, unit)


def _place(sweep: Sweep) -> list[str]:
    return [axis.name for axis in sweep.axes] + ["draw"] * (sweep.draws > 1)


def _answer(sweep: Sweep, quantity: Quantity, unit: str | None) -> str:
    """The smallest answer and the largest, in the order of the grid, each with its point."""
    rows, place = [row for row in sweep.rows if quantity.is_in(row)], _place(sweep)
    extremes = min(rows, key=quantity.size), max(rows, key=quantity.size)
    subject, job = quantity.subject, sweep.request.command
    if quantity.key == "log_chance_by":
        subject += " by the deadline" if "by" in place else f" {by_time(rows[0]['by'], unit)}"

    def at(row: Row) -> str:
        words = quantity.words(row)
        if quantity.key == "log_time" and not unit:
            words = replace(words, value=f"{words.value} {TIME_UNITS}")
        if _source(method_in(row, quantity.key, job)) == "theory":
            words = replace(words, kind=f"{words.qualifier}, by theory", ends="")
        point = listed([f"{_in_words(key)} = {_cell(row, key, unit)}" for key in place])
        return f"{words} at {point}"

    first, last = sorted(extremes, key=rows.index)
    said = f"{subject} goes from {at(first)} to {at(last)}"
    if first is last:
        said = f"{subject} is {at(first)}" + ", and the same at other points" * (len(rows) > 1)
    if missing := len(sweep.rows) - len(rows):
        said += f"; there is no answer at {counted(missing, 'point')} of {len(sweep.rows):,}"
    return sentence(said)


def _no_answer(sweep: Sweep) -> str:
    if sweep.request.command == "outbreak":
        return "No point has one duration: give a probability of transmission, or ask for the peak."
    return "No point has a mean time; a sweep of simulate measures it."


def _methods(sweep: Sweep, answers: list[Quantity]) -> list[str]:
    job = sweep.request.command
    methods = (method_name(method_in(row, each.key, job)) for each in answers for row in sweep.rows)
    return list(dict.fromkeys(filter(None, methods)))


def _source(method: str) -> str:
    if is_simulation(method):
        return method_name(method)
    return "exact" if method == MASTER_EQUATION else "theory" if method else "-"


def _points_table(
    sweep: Sweep, answers: list[Quantity], beside: list[str], unit: str | None
) -> Table:
    """A column names the method of the first answer, if that differs between points."""
    rows, place, job = sweep.rows[:_MOST_ROWS], _place(sweep), sweep.request.command
    columns = {_in_words(key): [_cell(row, key, unit) for row in rows] for key in place}
    for each in answers:
        words = [Words("failed") if row["error"] else each.words(row) for row in rows]
        name = each.name + " (range)" * any(word.ends for word in words)
        columns[name] = [word.brief for word in words]
    sources = [_source(method_in(row, each.key, job)) for each in answers[:1] for row in rows]
    if len(set(sources) - {"-"}) > 1:
        columns["method"] = sources
    for key in beside:
        name = ln_t("", unit) if key == "log_time" else _in_words(key)
        columns.setdefault(name, [_result_cell(row, key, unit) for row in rows])
    title = "Points" + f": the first {_MOST_ROWS} (the CSV has all)" * (len(rows) < len(sweep.rows))
    return Table(title, list(columns), list(zip(*columns.values(), strict=True)))


def _in_words(key: str) -> str:
    words = key.replace("log_time", "ln T").replace("min_", "least ").replace("r0", "R0")
    return _KEYS_IN_WORDS.get(key, words.replace("_", " ").replace(".", ", "))


def _columns(sweep: Sweep) -> list[str]:
    keys = dict.fromkeys(key for row in sweep.rows for key in row)
    return [*(key for key in keys if key not in ("error", "warnings")), "error", "warnings"]


def _cell(row: Row, key: str, unit: str | None) -> str:
    value = row.get(key, "failed" if row["error"] else None)
    if isinstance(value, float) and key in _TIMES:
        return given_time(value, unit)
    return number(value) if value is None or isinstance(value, float) else str(value)


def _result_cell(row: Row, key: str, unit: str | None) -> str:
    """To the digits of its error, if the row gives that or a range."""
    value = row.get(key)
    if not isinstance(value, float) or key in _TIMES:
        return _cell(row, key, unit)
    if key == "prevalence":
        return percent(value)
    error = row.get(f"{key}_error") or interval_in(row, key, "").error
    return (
        to_error(value, error, 6 if key.startswith("log_") else 4)
        if error < math.inf
        else number(value, 4)
    )


def _plot(sweep: Sweep, key: str, unit: str | None, name: str | None = None) -> Plot:
    """With a `name`, an answer that is a logarithm is drawn as the time or the chance itself."""
    across, *others = [axis.name for axis in sweep.axes] or ["draw"]
    in_logs = bool(sweep.axes) and sweep.axes[0].in_logs

    def curve_of(row: Row) -> list[float]:
        return [row[name] for name in others]

    rows = sorted((r for r in sweep.rows if isinstance(r.get(key), int | float)), key=curve_of)
    is_log, y_label = bool(name) and "log_" in key, name or _in_words(key)
    y_log10 = is_log and np.ptp([row[key] for row in rows]) > _WIDE_RANGE
    y_log10 = bool(y_log10 or (is_log and max(abs(row[key]) for row in rows) > _LARGEST_LOG))

    def drawn(values: Floats) -> Floats:
        return values / math.log(10) if y_log10 else np.exp(values) if is_log else values

    series = []
    for values, members in groupby(rows, curve_of):
        x, y = np.array(
            [(math.log10(r[across]) if in_logs else r[across], r[key]) for r in members], float
        ).T
        places, which = np.unique(x, return_inverse=True)
        curve = ", ".join(
            f"{_in_words(n)} = {given_time(v, unit if n in _TIMES else None)}"
            for n, v in zip(others, values, strict=True)
        )
        means = np.bincount(which, drawn(y)) / np.bincount(which)
        if len(places) > 1 and sweep.axes:
            series.append(Series(curve or ("mean" if sweep.draws > 1 else y_label), places, means))
        if len(places) == 1 or (sweep.draws > 1 and not others):
            series.append(Series(curve or "draws", x, drawn(y), "points"))
    if is_log and len(series) == 1 and sweep.draws == 1:
        ranges = [interval_in(row, key, sweep.request.command) for row in rows]
        ends = np.array([(e.low, e.high, None) for e in ranges], float)  # NaN parts the bars
        if not all(each.is_exact for each in ranges):
            series.append(Series("range", x.repeat(3), drawn(ends.ravel())))
    x_label = _in_words(across)
    return Plot(
        title=f"{y_label} against {x_label}"
        + f" (the first {_MOST_CURVES} curves)" * (len(series) > _MOST_CURVES),
        x_label=x_label,
        y_label=y_label,
        series=tuple(series[:_MOST_CURVES]),
        x_log10=in_logs,
        y_log10=y_log10,
    )


def _rows(sweep: Sweep) -> Rows:
    columns = _columns(sweep)
    flat = (row | {"warnings": " ".join(row["warnings"])} for row in sweep.rows)
    return columns, ([row.get(key) for key in columns] for row in flat)
