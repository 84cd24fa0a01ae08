"""The text form of a disease: one arrow, or one default of a parameter, a line."""

import re
import unicodedata
from dataclasses import dataclass, field

from symbolic.dynamics.expressions import Expression, is_name, parameter_name, parse_expression
from symbolic.errors import InputError

MOST_ARROWS = 100
MOST_DEFAULTS = 100
MOST_CHARACTERS = 100_000
FLAG_PARAMETERS = ("beta", "alpha")
ARROW_SIGN = re.compile(r"[-\N{EN DASH}\N{EM DASH}\N{MINUS SIGN}]{1,3}>|=>|[→⟶⇒➔➜]")

_LONGEST_STATE = 40
_FORMS = "write 'A -> B: rate', 'A -> B by C: rate' or 'name = value'"
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\x1a"))


@dataclass(frozen=True)
class Arrow:
    """Each member of `source` moves to `target` at `rate`.

    With `by`, the rate is multiplied by the weight of the member's neighbours in that state.
    """

    source: str
    target: str
    by: str | None
    rate: Expression
    line: int = field(compare=False)

    def __str__(self) -> str:
        by = f" by {self.by}" if self.by else ""
        return f"{self.source} -> {self.target}{by}: {self.rate.text}"


@dataclass(frozen=True)
class Default:
    """The value that a parameter has unless it is set."""

    name: str
    value: Expression
    line: int = field(compare=False)

    def __str__(self) -> str:
        return f"{self.name} = {self.value.text}"


def parse_lines(text: str, name: str) -> tuple[tuple[Arrow, ...], tuple[Default, ...]]:
    """The arrows and the defaults. `#` starts a comment, and `;` ends a statement."""
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"{name} is longer than the limit of {MOST_CHARACTERS:,} characters")
    arrows: list[Arrow] = []
    defaults: list[Default] = []
    text = unicodedata.normalize("NFC", text).translate(_INVISIBLE)
    for number, line in enumerate(re.split(r"\r\n?|[\n\x85\u2028\u2029]", text), 1):
        line = line.replace("\N{FULLWIDTH COLON}", ":").partition("#")[0]
        try:
            for statement in filter(None, (" ".join(each.split()) for each in line.split(";"))):
                if ARROW_SIGN.search(statement):
                    arrows.append(_arrow(statement, number))
                else:
                    defaults.append(_default(statement, number, defaults))
                if len(arrows) > MOST_ARROWS or len(defaults) > MOST_DEFAULTS:
                    raise InputError(
                        f"there may be at most {MOST_ARROWS} arrows and {MOST_DEFAULTS} defaults"
                    )
        except InputError as error:
            raise InputError(f"{name}, line {number}: {error}") from None
    return tuple(arrows), tuple(defaults)


def _arrow(statement: str, line: int) -> Arrow:
    move, colon, rate = statement.partition(":")
    ends = ARROW_SIGN.split(move)
    if len(ends) != 2 or "<" in move:
        raise InputError(f"a line holds one arrow, in one direction; {_FORMS}")
    if not colon:
        raise InputError(f"the arrow has no ': rate'; {_FORMS}")
    target, *by = re.split(r"(?<=\S) by\b", ends[1].strip(), maxsplit=1, flags=re.IGNORECASE)
    source, target = _state(ends[0]), _state(target)
    if source == target:
        raise InputError(f"the arrow leads from {source} to itself, so it changes nothing")
    return Arrow(source, target, _state(by[0]) if by else None, parse_expression(rate), line)


def _state(text: str) -> str:
    name = text.strip()
    if not name:
        raise InputError(f"a state's name is missing; {_FORMS}")
    if re.search(r",|\+.*\w| (and|or|by) ", name):
        raise InputError(
            f"{name[:_LONGEST_STATE]!r} names several states; give each its own arrow, and write "
            "an infection as 'S -> I by I: beta'"
        )
    if len(name) > _LONGEST_STATE or not name.isprintable():
        raise InputError(f"a state's name must be at most {_LONGEST_STATE} printable characters")
    return name


def _default(statement: str, line: int, earlier: list[Default]) -> Default:
    left, equals, value = statement.partition("=")
    name = parameter_name(left)
    if not equals or not is_name(name):
        raise InputError(f"cannot read {statement[:60]!r}; {_FORMS}")
    if name in FLAG_PARAMETERS:
        raise InputError(f"{name} comes from --{name}, so it cannot be given a default")
    for other in earlier:
        if other.name == name:
            raise InputError(f"{name} was already given on line {other.line}")
    return Default(name, parse_expression(value), line)
