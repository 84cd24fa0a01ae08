"""The errors that both layers raise on purpose. Each message is one line for a person."""

from collections.abc import Iterable
from difflib import get_close_matches


class FadeoutError(Exception):
    """Base of every error that is not a bug."""

    title = "Error"


class InputError(FadeoutError, ValueError):
    """The request cannot be met as given: a bad file, spec, rate or argument."""

    title = "Bad input"


def nearest_name(name: str, known: Iterable[str]) -> str:
    """A clause that suggests the known name most like `name`, or nothing if none is close."""
    by_lower_case = {each.lower(): each for each in known if each != name}
    close = get_close_matches(name.lower(), by_lower_case, 1)
    return f"; did you mean {by_lower_case[close[0]]!r}?" if close else ""
