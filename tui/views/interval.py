"""A time or a chance with its range, written to the digits that the range supports."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from statistics import median_high

from numeric.estimators.master_equation import MASTER_EQUATION
from numeric.simulation.precision import NORMAL_95
from tui.views.methods import is_simulation
from tui.views.numbers import (
    PLAIN_DIGITS,
    display_unit,
    figures,
    in_unit,
    named,
    number,
    to_error,
    with_error,
)

_LN_10 = math.log(10)
_BOUND_DIGITS = 2
_WIDE = math.log(100)  # the ends of a range that spans a larger factor need only one digit
_SURE = "no error in these digits"
_SEARCH_ERROR = 3e-3  # a search for a least value stops within this share of it
_LEAST_PERCENT = math.log(1e-4)  # a smaller chance is written as a power of ten


@dataclass(frozen=True)
class Interval:
    """ln of a positive quantity, and of the ends of its range. An end is None if it is open."""

    value: float | None
    low: float | None
    high: float | None
    method: str = ""

    @classmethod
    def around(cls, value: float | None, error: float | None, method: str) -> "Interval":
        """The 95% range of a standard error."""
        if value is None or error is None:
            return cls(value, None, None, method)
        return cls(value, value - NORMAL_95 * error, value + NORMAL_95 * error, method)

    @property
    def is_exact(self) -> bool:
        return self.method == MASTER_EQUATION

    @property
    def is_measured(self) -> bool:
        return is_simulation(self.method)

    @property
    def is_theory(self) -> bool:
        return bool(self.method) and not (self.is_exact or self.is_measured)

    @property
    def is_closed(self) -> bool:
        return None not in (self.value, self.low, self.high)

    @property
    def error(self) -> float:
        """The standard error that would give the farther end; infinite if there is no end."""
        ends = [end for end in (self.low, self.high) if end is not None]
        if self.value is None or not ends:
            return math.inf
        return max(abs(end - self.value) if end != self.value else 0 for end in ends) / NORMAL_95

    def ties_with(self, other: "Interval") -> bool:
        """Whether the two differ by less than the 95% range of their difference."""
        if self.value is None or other.value is None or not (self.is_closed and other.is_closed):
            return False
        lesser, greater = (self, other) if self.value < other.value else (other, self)
        reach = math.hypot(
            replace(lesser, low=None).error, replace(greater, high=None).error
        )  # of the ends that face each other
        return abs(self.value - other.value) <= NORMAL_95 * reach


@dataclass(frozen=True)
class Words:
    """Such as "24 years", "95% range" and "19 to 29". Only a closed range has `ends`."""

    value: str
    kind: str = ""
    ends: str = ""

    @property
    def qualifier(self) -> str:
        return f"{self.kind} {self.ends}".strip()

    @property
    def brief(self) -> str:
        """For a table's cell."""
        return f"{self.value} ({self.ends})" if self.ends else self.value

    def __str__(self) -> str:
        return f"{self.value} ({self.qualifier})" if self.kind else self.value


def time_words(
    time: Interval,
    unit: str | None,
    *,
    most_digits: int = 4,
    no_unit: str = "",
    shown: str | None = None,
) -> Words:
    """In the unit `shown`, or one that suits it. `no_unit` stands in if the rates have none."""
    if time.value == math.inf:
        return Words("infinite")
    if unit is None:
        return _words(time, 0.0, lambda amount: f"{amount} {no_unit}".strip(), most_digits)
    ends = time.value, time.high, time.low, 0.0
    shown = shown or display_unit(next(each for each in ends if each is not None), unit)
    return _words(time, in_unit(0.0, unit, shown), partial(named, unit=shown), most_digits)


def common_unit(times: Iterable[Interval], unit: str | None) -> str | None:
    """For times that are read side by side: the unit that suits their median."""
    values = [time.value for time in times if time.value is not None]
    return display_unit(median_high(values), unit) if unit and values else None


def chance_words(chance: Interval, *, most_digits: int = 4) -> Words:
    """A percentage, unless it is tiny. It serves for a share too."""
    chance = replace(chance, high=None if chance.high is None else min(chance.high, 0.0))
    if chance.value is not None and -math.inf < chance.value < _LEAST_PERCENT:
        return _words(chance, 0.0, str, most_digits)
    words = _words(chance, math.log(100), "{}%".format, most_digits)
    if words.value.partition(".")[0].removesuffix("%") == "100":  # rounding is not certainty
        words = replace(words, value="nearly 100%")
    if not words.ends:
        return words
    low, high = words.ends.split(" to ")
    return replace(words, ends=f"{'nearly 0' if 'e' in low else low}% to {high}%")


def ratio_words(ratio: Interval) -> Words:
    return _words(ratio, 0.0, "{} times".format, 3)


def amount_words(value: float, low: float | None, high: float | None) -> Words:
    """Of a budget or another least value, which is not a logarithm and may be a count."""
    if low is not None and all(float(each).is_integer() for each in (value, low, high or 0)):
        ends = f"{number(low)} or more" if high is None else f"{number(low)} to {number(high)}"
        return Words(number(value)) if low == high else Words(number(value), "range", ends)
    if low is None or high is None:
        if low is None and high is None:
            return Words(f"roughly {number(value, 2)}", "its error is not known")
        if low is None:
            return Words(f"at most {number(high, 2)}", "an upper bound")
        return Words(number(value, 2), "range", f"{number(low, 2)} or more")
    if high - low < _SEARCH_ERROR * value:
        return Words(figures(math.log(value), 3), _SURE)
    error = min((high - low) / 2 / NORMAL_95, abs(value) or math.inf)
    middle, first, last = (to_error(each, min(error, each / 10), 3) for each in (value, low, high))
    return Words(middle, _SURE) if first == last else Words(middle, "range", f"{first} to {last}")


def mean_words(mean: float, error: float | None, unit: str = "") -> Words:
    """Of a measured mean, which is not a logarithm, and its standard error."""
    if not error or not math.isfinite(error):
        return Words(f"{number(mean, 3)} {unit}".strip())
    value, low, high = (to_error(mean + n * NORMAL_95 * error, error) for n in (0, -1, 1))
    return Words(f"{value} {unit}".strip(), "95% range", f"{low} to {high}")


def log_words(interval: Interval, most_digits: int = 6) -> str:
    """What follows "ln T": such as "= 9.08 ± 0.05", or "≤ 9.6" for a theory's bound."""
    value, low, high = interval.value, interval.low, interval.high
    if value is not None and interval.is_measured and interval.error < math.inf:
        return f"= {with_error(value, interval.error)}"
    if value is not None and low is not None and high is not None:
        error = min(interval.error, 0.5)  # a whole ln T would be off by up to a factor of 1.6
        middle, first, last = (to_error(each, error, most_digits) for each in (value, low, high))
        is_sure = interval.is_exact or first == last
        return f"= {middle}" if is_sure else f"= {middle}, from {first} to {last}"
    if high is not None:
        return f"≤ {high:.1f}"
    return f"≥ {low:.1f}" if low is not None else "" if value is None else f"≈ {value:.1f}"


def _words(
    interval: Interval, shift: float, labelled: Callable[[str], str], most_digits: int
) -> Words:
    """`shift` is ln of the factor that converts it, and `labelled` adds the unit."""
    value, low, high = (
        None if each is None else each + shift
        for each in (interval.value, interval.low, interval.high)
    )
    if value == -math.inf:
        return Words(labelled("0"))
    if value is None or low is None or high is None:
        if high is not None:
            return Words(f"at most {labelled(figures(high, _BOUND_DIGITS))}", "an upper bound")
        if low is not None:
            return Words(f"at least {labelled(figures(low, _BOUND_DIGITS))}", "a lower bound")
        if value is None:
            return Words("not known")
        return Words(f"roughly {labelled(figures(value, 1))}", "its error is not known")
    if interval.is_exact and _magnitude(value) < PLAIN_DIGITS:  # padding would pass for exact
        most_digits = max(most_digits, _magnitude(value) + 1)
    digits = min(_digits(value, interval.error), most_digits)
    if interval.is_exact:
        return Words(labelled(figures(value, digits)), "exact")
    least_digits = 1 if high - low > _WIDE else 2
    if not low <= _to_one_digit(value) <= high:
        digits = max(digits, least_digits)

    def end(logarithm: float) -> str:
        """To the value's last place, with at most one digit more, and at least `least_digits`."""
        if not math.isfinite(logarithm):
            return figures(logarithm, 1)
        more = min(_magnitude(logarithm) - _magnitude(value), int(interval.error < 0.3))
        return figures(logarithm, max(digits + more, least_digits))

    if end(low) == end(high):
        return Words(labelled(figures(value, digits)), _SURE)
    kind = "95% range" if interval.is_measured else "range"
    return Words(labelled(figures(value, digits)), kind, f"{end(low)} to {end(high)}")


def _digits(logarithm: float, error: float) -> int:
    """The significant digits down to the place of the error's first. `error` is relative."""
    if not 0 < error < math.inf:
        return 1 if error else 16
    return max(_magnitude(logarithm) - _magnitude(logarithm + math.log(error)) + 1, 1)


def _to_one_digit(logarithm: float) -> float:
    mantissa = math.exp(logarithm % _LN_10)
    return logarithm + math.log(round(mantissa) / mantissa)


def _magnitude(logarithm: float) -> int:
    return math.floor(logarithm / _LN_10 + 1e-9)
