"""The units of time."""

from numeric.runtime.arguments import wrong_type
from numeric.runtime.errors import InputError

_YEAR = 365.25 * 86_400
# By canonical name. A year is Julian, and a month is a twelfth of it.
SECONDS = {
    "seconds": 1.0,
    "minutes": 60.0,
    "hours": 3_600.0,
    "days": 86_400.0,
    "weeks": 604_800.0,
    "months": _YEAR / 12,
    "years": _YEAR,
}
# There is no m, which may be minutes or months.
_ABBREVIATIONS = {
    "seconds": "s sec secs",
    "minutes": "min mins",
    "hours": "h hr hrs",
    "days": "d",
    "weeks": "w wk wks",
    "months": "mo mos mon mth mths",
    "years": "y yr yrs",
}
_SPELLINGS = {
    spelling: name
    for name, short in _ABBREVIATIONS.items()
    for spelling in (name, name.removesuffix("s"), *short.split())
}


def unit_named(text: str) -> str | None:
    """The key of `SECONDS` that `text` spells, if any."""
    return _SPELLINGS.get(text.strip().lower().removesuffix("."))


def canonical_unit(text: str | None, flag: str = "--unit") -> str | None:
    """The key of `SECONDS` for the value of a flag; None if it was not given."""
    if text is None:
        return None
    if not isinstance(text, str):
        raise wrong_type(flag.lstrip("-").replace("-", "_"), "a string", text)
    if (name := unit_named(text)) is None:
        raise InputError(f"{flag} is one of {', '.join(SECONDS)}, not {text[:40]!r}")
    return name


def with_unit(time: float, unit: str | None, digits: int = 6) -> str:
    """For a message, after "by" or "after": such as "30 days", or "the time 30" with no unit."""
    amount = f"{float(f'{time:.{digits}g}'):g}"
    return f"{amount} {unit}" if unit else f"the time {amount}"
