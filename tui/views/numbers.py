"""Numbers, times and lists as people read them."""

import math
from collections.abc import Sequence

from numeric.runtime.units import SECONDS

# Weeks and months are shown only to those who count in them.
_USUAL_UNITS = ("years", "days", "hours", "minutes", "seconds")
_NAMED = 9
PLAIN_DIGITS = 7  # a number with more before the point is written with a power of ten


def number(value: float | None, digits: int = 6) -> str:
    if value is None:
        return "-"
    mantissa, _, exponent = f"{value:.{digits}g}".partition("e")
    return f"{mantissa}e{int(exponent)}" if exponent else mantissa


def listed(names: Sequence[str]) -> str:
    """Up to ten names, as in a sentence."""
    if len(names) > _NAMED + 1:
        return f"{', '.join(names[:_NAMED])} and {len(names) - _NAMED:,} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def percent(share: float) -> str:
    return f"{number(100 * share, 3)}%"


def with_error(value: float, error: float | None) -> str:
    """Both to the place of the error's first digit, or of its second if the first is 1."""
    if not error or not math.isfinite(error + value):
        return number(value, 6 if error == 0 else 3)
    places = -math.floor(math.log10(error / 1.95))
    return f"{_rounded(value, places)} ± {_rounded(error, places)}"


def to_error(value: float, error: float, most_digits: int = 6) -> str:
    """The value alone, to the place of the error's first digit."""
    if not value or not 0 < error < math.inf or not math.isfinite(value):
        return number(value, most_digits)
    places = -math.floor(math.log10(error))
    if places >= most_digits - math.floor(math.log10(abs(value))) - 1:
        return number(value, most_digits)
    return _rounded(value, max(places, 0))


def figures(logarithm: float, digits: int) -> str:
    """exp(logarithm) to that many significant digits, zeros among them: 2.0, and not 2."""
    if not math.isfinite(logarithm):
        return number(math.exp(logarithm))
    if abs(logarithm) > 1e5:  # the logarithm's own error then exceeds the mantissa
        return f"10^{number(logarithm / math.log(10))}"
    exponent, fraction = divmod(logarithm / math.log(10), 1)
    mantissa, _, carry = f"{10**fraction:.{digits - 1}e}".partition("e")
    power = int(exponent) + int(carry)
    if -4 <= power < PLAIN_DIGITS:  # 110, not 1.1e2
        return f"{float(f'{mantissa}e{power}'):{',' * (power > 3)}.{max(digits - 1 - power, 0)}f}"
    return f"{mantissa}e{power}"


def from_log(logarithm: float, digits: int = 3) -> str:
    """exp(logarithm), which may be far beyond 1e308."""
    if abs(logarithm) < 700:
        rounded = float(f"{math.exp(logarithm):.{digits}g}")
        return number(rounded, max(digits, 5))  # 110, not 1.1e2
    return figures(logarithm, digits)


def display_unit(log_time: float, unit: str) -> str:
    """The unit in which a time of exp(log_time) `unit` reads best: the largest that fits twice."""
    if not math.isfinite(log_time):
        return unit
    for name in sorted({unit, *_USUAL_UNITS}, key=SECONDS.__getitem__, reverse=True):
        least = 1 if name == unit else 2
        if in_unit(log_time, unit, name) >= math.log(least) - 1e-9:
            return name
    return "seconds"


def duration(log_time: float, unit: str | None) -> str:
    """A time of exp(log_time) `unit` that has no range, to two digits, such as "24 years"."""
    if unit is None:
        return figures(log_time, 2)
    shown = display_unit(log_time, unit)
    return named(figures(in_unit(log_time, unit, shown), 2), shown)


def given_time(time: float, unit: str | None) -> str:
    """A time that is known exactly, such as a deadline. It takes a unit in which it is round."""
    if unit is None:
        return number(time)
    if time > 0:
        fitting = [each for each in ("years", unit, "days", "hours") if time >= _size(each, unit)]
        for shown in *fitting, display_unit(math.log(time), unit):
            value = time / _size(shown, unit)
            if math.isclose(value, float(f"{value:.3g}"), rel_tol=1e-9):
                return named(number(value), shown)
    return named(number(time), unit)


def by_time(deadline: float, unit: str | None) -> str:
    return f"within {given_time(deadline, unit)}" if unit else f"by time {number(deadline)}"


def ln_t(statement: str, unit: str | None) -> str:
    """Such as "ln T = 9.08, T in days": the logarithm stays in the unit of the rates."""
    if not statement:
        return "ln T" + f" (T in {unit})" * bool(unit)
    return f"ln T {statement}" + f", T in {unit}" * bool(unit)


def in_unit(log_time: float, unit: str, to: str) -> float:
    """ln of a time in `unit`, converted."""
    return log_time + math.log(_size(unit, to))


def named(amount: str, unit: str) -> str:
    return f"{amount} {unit.removesuffix('s') if amount == '1' else unit}"


def _size(name: str, unit: str) -> float:
    return SECONDS[name] / SECONDS[unit]


def _rounded(value: float, places: int) -> str:
    return f"{round(value, places) + 0.0:.{max(places, 0)}f}"  # adding 0.0 drops the sign of -0.0
