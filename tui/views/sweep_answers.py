"""The answers in a sweep's rows: which there are, and each in words with its range."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

from numeric.estimators.master_equation import MASTER_EQUATION
from numeric.studies.sweep import Row, Sweep
from tui.views.interval import (
    Interval,
    Words,
    amount_words,
    chance_words,
    common_unit,
    mean_words,
    time_words,
)

_METHOD_KEYS = {"log_chance_by": ("chance_method",), "log_time": ("log_time_method", "method")}


@dataclass(frozen=True)
class Quantity:
    """The answer under `key` in a row. `name` heads its column, and `subject` is for a sentence."""

    key: str
    name: str
    subject: str
    words: Callable[[Row], Words]

    def is_in(self, row: Row) -> bool:
        return any(row.get(self.key + end) is not None for end in ("", "_low"))

    def size(self, row: Row) -> float:
        return float(row[self.key + "_low" * (row.get(self.key) is None)])


def quantities(sweep: Sweep, unit: str | None, *, in_table: bool = False) -> list[Quantity]:
    """Those that the rows hold; what was asked for comes first. A table's column has one unit."""
    job, first = sweep.request.command, next(row for row in sweep.rows if not row["error"])

    def chance(key: str, row: Row) -> Words:
        return chance_words(interval_in(row, key, job))

    @cache
    def column_unit(key: str) -> str | None:
        times = (interval_in(row, key, job) for row in sweep.rows if not row["error"])
        return common_unit(times, unit) if in_table else None

    def time(key: str, row: Row) -> Words:
        return time_words(interval_in(row, key, job), unit, shown=column_unit(key))

    sought = first.get("parameter", "budget")
    every = [
        Quantity(
            key,
            f"least {sought}",
            f"the least {'value of ' * (key == 'least')}{sought}",
            partial(_least, key),
        )
        for key in ("least", "budget")
        if "reached" in first
    ]
    every += [
        Quantity(key, name, subject, partial(words, key))
        for key, name, subject, words in [
            ("log_chance_by", "chance", "the chance that the infection dies out", chance),
            ("log_share_free", "time free", "the share of time with no one infected", chance),
            ("log_time", "mean time", "the mean time to extinction", time),
            ("predicted_log_time", "time by theory", "the mean time by theory", time),
            ("time", "duration", "the mean duration of an outbreak", _steps),
            ("peak_time", "longest duration", "the longest mean duration", _steps),
        ]
    ]
    return [each for each in every if any(map(each.is_in, sweep.rows))]


def interval_in(row: Row, key: str, job: str) -> Interval:
    """Of a key that holds a logarithm."""
    value, error = row.get(key), row.get(f"{key}_error")
    if job == "exact":
        return Interval.around(value, error or 0.0, MASTER_EQUATION)
    method = method_in(row, key, job) or (
        "direct" if job == "simulate" and key == "log_share_free" else ""
    )
    if f"{key}_low" in row:
        return Interval(value, row[f"{key}_low"], row[f"{key}_high"], method)
    return Interval.around(value, error, method)


def method_in(row: Row, key: str, job: str) -> str:
    if job == "exact":  # its own "method" is the solver
        return MASTER_EQUATION
    return next((row[name] for name in _METHOD_KEYS.get(key, ()) if row.get(name)), "")


def _least(key: str, row: Row) -> Words:
    if row.get(key) is None:
        return Words("none is enough")
    return amount_words(row[key], row[f"{key}_low"], row[f"{key}_high"]) if row[key] else Words("0")


def _steps(key: str, row: Row) -> Words:
    return Words("-") if row[key] is None else mean_words(row[key], row[f"{key}_error"], "steps")
