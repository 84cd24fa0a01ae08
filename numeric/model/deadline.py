"""The time by which the chance of extinction is asked for."""

from typing import Any

from numeric.runtime.arguments import optional_real
from numeric.runtime.errors import InputError

_SHORTEST, _LONGEST = 1e-100, 1e300


def check_deadline(by: Any) -> float | None:
    deadline = optional_real("by", by)
    if deadline is not None and not _SHORTEST <= deadline <= _LONGEST:
        raise InputError(
            f"--by must be a positive time, from {_SHORTEST:g} to {_LONGEST:g}, not {deadline:g}"
        )
    return deadline
