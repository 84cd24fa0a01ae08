"""The arithmetic in which rates are written. It is parsed into a tree, and never run as code."""

import math
import operator
import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from symbolic.errors import InputError

MOST_TOKENS = 100

# A number, a name, or (operator, left operand, right operand).
Tree: TypeAlias = "float | str | tuple[str, Tree, Tree]"

_OPERATORS = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
}
_TOKEN = re.compile(r"\s*(?:([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?|[^\W\d]\w*|\S)")
_SIGNS = str.maketrans(
    {"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-", "×": "*", "·": "*", "⋅": "*", "÷": "/"}
)
_SPELLED = {"α": "alpha", "β": "beta"}


@dataclass(frozen=True)
class Expression:
    """Numbers and names, joined by + - * / ^ and brackets."""

    tree: Tree
    text: str = field(compare=False)

    @property
    def names(self) -> tuple[str, ...]:
        def within(tree: Tree) -> tuple[str, ...]:
            if isinstance(tree, tuple):
                return within(tree[1]) + within(tree[2])
            return (tree,) if isinstance(tree, str) else ()

        return tuple(dict.fromkeys(within(self.tree)))

    def evaluate(self, values: Mapping[str, Any], number: Callable[[float], Any] = float) -> Any:
        """The value, in the type of `values` and of `number`: floats, arrays or SymPy's."""

        def value(tree: Tree) -> Any:
            if isinstance(tree, tuple):
                return _OPERATORS[tree[0]](value(tree[1]), value(tree[2]))
            return values[tree] if isinstance(tree, str) else number(tree)

        return value(self.tree)


def parameter_name(text: str) -> str:
    """The one spelling of a parameter's name, however it was typed."""
    name = unicodedata.normalize("NFKC", text.strip())
    return _SPELLED.get(name, name)


def is_name(token: str) -> bool:
    return bool(re.fullmatch(r"[^\W\d]\w*", token))


def parse_expression(text: str) -> Expression:
    text = " ".join(unicodedata.normalize("NFC", text).split())
    if re.search("[⁰¹²³⁴⁵⁶⁷⁸⁹]", text):
        raise InputError("write a power with ^, as in beta^2")
    plain = text.translate(_SIGNS).replace("**", "^")
    tokens = [match[0].strip() for match in _TOKEN.finditer(plain)]
    if len(tokens) > MOST_TOKENS:
        raise InputError(f"a rate may have at most {MOST_TOKENS} numbers, names and signs")
    if not tokens:
        raise InputError("the rate is missing")
    parser = _Parser(tokens, text)
    tree = parser.sum()
    if parser.tokens:
        raise parser.unexpected()
    return Expression(tree, text)


def constant_value(text: str) -> float:
    """The number that arithmetic without names, such as 1/14, stands for."""
    expression = parse_expression(text)
    if expression.names:
        raise InputError(f"{expression.text[:40]!r} is not a number")
    try:
        return float(expression.evaluate({}))
    except (ArithmeticError, TypeError):  # a root of a negative number is complex
        raise InputError(f"{expression.text[:40]!r} is not a finite number") from None


class _Parser:
    """Recursive descent. ^ binds tightest and to the right; then a sign; then * /; then + -."""

    def __init__(self, tokens: list[str], text: str) -> None:
        self.tokens, self.text = tokens, text

    def _take(self, *signs: str) -> str | None:
        return self.tokens.pop(0) if self.tokens and self.tokens[0] in signs else None

    def sum(self) -> Tree:
        tree = self._product()
        while sign := self._take("+", "-"):
            tree = sign, tree, self._product()
        return tree

    def _product(self) -> Tree:
        tree = self._signed()
        while sign := self._take("*", "/"):
            tree = sign, tree, self._signed()
        return tree

    def _signed(self) -> Tree:
        if sign := self._take("+", "-"):
            return sign, 0.0, self._signed()
        base = self._operand()
        return ("^", base, self._signed()) if self._take("^") else base

    def _operand(self) -> Tree:
        if self._take("("):
            tree = self.sum()
            if not self._take(")"):
                raise self.unexpected()
            return tree
        token = self.tokens[0] if self.tokens else ""
        if is_name(token):
            return parameter_name(self.tokens.pop(0))
        if not re.match(r"\.?[0-9]", token):
            raise self.unexpected()
        if not math.isfinite(float(token)):
            raise InputError(f"the number {token[:40]} is too large")
        return float(self.tokens.pop(0))

    def unexpected(self) -> InputError:
        if not self.tokens:
            return InputError(f"{self.text[:80]!r} ends too soon: a number, name or ) is missing")
        token = self.tokens[0]
        advice = "only numbers, names, + - * / ^ and brackets are allowed"
        if token == ",":
            advice = "write decimals with a point, as in 0.5"
        elif token == "(" or token[-1].isalnum():
            advice = "write a product with *, as in 2 * beta; there are no functions or units"
        return InputError(f"unexpected {token[:40]!r} in {self.text[:80]!r}: {advice}")
