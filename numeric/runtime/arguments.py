"""Checks of the types of the public functions' arguments, which name the argument at fault."""

import secrets
from numbers import Integral, Real
from typing import Any, TypeVar

from numeric.runtime.errors import InputError

Kind = TypeVar("Kind")


def wrong_type(name: str, wanted: str, value: Any) -> InputError:
    plain = value is None or isinstance(value, str | Real)
    given = repr(value)[:40] if plain else f"a {type(value).__name__}"
    return InputError(f"{name} must be {wanted}, not {given}")


def real_number(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise wrong_type(name, "a number", value)
    return float(value)


def whole_number(name: str, value: Any) -> int:
    """A float such as 1e4 counts, if it is whole."""
    whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if isinstance(value, bool) or not whole:
        raise wrong_type(name, "a whole number", value)
    return int(value)


def optional_real(name: str, value: Any) -> float | None:
    return None if value is None else real_number(name, value)


def optional_whole(name: str, value: Any) -> int | None:
    return None if value is None else whole_number(name, value)


def one_of(name: str, value: Any, choices: tuple[str, ...]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"unknown {name} {value!r}; choose from {', '.join(choices)}")
    return value


def instance_of(name: str, value: Any, kind: type[Kind], wanted: str) -> Kind:
    if not isinstance(value, kind):
        raise wrong_type(name, wanted, value)
    return value


def checked_seed(seed: Any) -> int:
    """None draws a fresh seed, as in NumPy."""
    if seed is None:
        return secrets.randbits(32)
    if whole_number("the seed", seed) < 0:
        raise InputError(f"the seed must not be negative, but it is {seed}")
    return int(seed)
