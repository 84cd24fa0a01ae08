"""Times as people type them: a number in the unit of the rates, or one with a unit, such as 10y."""

import re
from typing import Any

from numeric.runtime.arguments import real_number
from numeric.runtime.errors import InputError
from numeric.runtime.units import SECONDS, unit_named
from symbolic.dynamics.expressions import typed_number

# The flags that take a time, by the names of their fields.
TIME_FLAGS = ("by", "max_time", "target_time", "loop", "record_length")
_SUFFIXED = re.compile(r"(.*[\d.)])\s*([A-Za-z]+\.?)")
# Such as 2030-01-01, 2030-01, 1/1/2030, 01/01/30 and 01/2030, which would pass for arithmetic.
_DATE = re.compile(
    r"(\d{4}([-/.]\d\d?){2}|\d{4}-\d\d?|(\d\d?[-/.]){2}\d{4}|(\d\d[-/.]){2}\d\d|0\d[-/]\d{4})"
    r"([T ]\d\d?:.*)?"
)


def split_time(text: str) -> tuple[float, str | None]:
    """The number, which may be arithmetic, and the key of `SECONDS` that follows it, if any."""
    if _DATE.fullmatch(text.strip()):
        raise InputError(
            f"{text.strip()[:40]!r} looks like a date; give the time from the start, "
            "such as 30 or 10y"
        )
    try:
        return typed_number(text), None
    except InputError:
        if not (parts := _SUFFIXED.fullmatch(text.strip())):
            raise InputError(f"{text.strip()[:40]!r} is not a time, such as 30 or 10y") from None
    if (suffix := unit_named(parts[2])) is None:
        raise InputError(
            f"{parts[2][:40]!r} is not a unit of time; write s, min, h, d, w, mo or y, or the word"
        )
    return typed_number(parts[1]), suffix


def typed_time(text: str) -> float | str:
    """A plain number's value. With a suffix it stays text, until the unit of the rates is known."""
    value, suffix = split_time(text)
    return text.strip() if suffix else value


def converted_time(text: str, unit: str | None, name: str = "") -> float:
    """The time in `unit`. `name` is that of its flag."""
    value, suffix = split_time(text)
    if suffix is None or suffix == unit:
        return value
    if unit is None:
        in_file = name == "record_length"
        whose, flag = ("the file's times", "--file-unit") if in_file else ("the rates", "--unit")
        raise InputError(
            f"{text.strip()[:40]} is in {suffix}, but the unit of {whose} is not known; "
            f"name it, as in {flag} days, or give a plain number"
        )
    return value * SECONDS[suffix] / SECONDS[unit]


def time_in(unit: str | None, time: Any, name: str) -> float:
    """The value of the flag or argument `name` in `unit`. It is a number, or text such as "10y"."""
    if not isinstance(time, str):
        return real_number(name, time)
    try:
        return converted_time(time, unit, name)
    except InputError as error:
        raise InputError(f"--{name.replace('_', '-')}: {error}") from None


def optional_time(unit: str | None, time: Any, name: str) -> float | None:
    return None if time is None else time_in(unit, time, name)
