"""The values of a disease's parameters in the settings, and round steps of them."""

import math
from collections.abc import Callable
from dataclasses import replace

from numeric.io.dynamics_file import load_dynamics
from numeric.jobs.requests import ModelRequest, QuestionRequest
from numeric.runtime.errors import InputError
from numeric.runtime.ranges import Range
from symbolic.dynamics.dynamics import Dynamics
from symbolic.dynamics.text import PI, TIME

_ROUND_NUMBERS = 1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8


def _dynamics(settings: ModelRequest) -> Dynamics | None:
    """None if there is a mistake, which the tab then names."""
    try:
        settings.parameters()
        return load_dynamics(settings.dynamics, settings.stages)
    except InputError:
        return None


def given_parameters(settings: ModelRequest) -> dict[str, float]:
    return settings.parameters() if _dynamics(settings) else {}


def uses_alpha(settings: ModelRequest) -> bool:
    dynamics = _dynamics(settings)
    return dynamics is None or "alpha" in dynamics.in_effect(settings.parameters())


def has_pulses(settings: ModelRequest) -> bool:
    """Whether any are written, and their count is not set to 0."""
    dynamics, values = _dynamics(settings), disease_parameters(settings)
    return bool(dynamics and dynamics.pulses) and all(map(values.get, pulse_counts(settings)))


def pulse_counts(settings: ModelRequest) -> list[str]:
    """The parameters that count pulses."""
    dynamics = _dynamics(settings)
    if dynamics is None:
        return []
    return dynamics.used_by(pulse.times for pulse in dynamics.pulses if pulse.times)


def disease_parameters(settings: ModelRequest) -> dict[str, float | None]:
    """All but beta and alpha. None is a value that depends on beta, or that is not given."""
    if (dynamics := _dynamics(settings)) is None:
        return {}
    given = settings.parameters()
    # Stepping the time, or a default that uses it, would make the rate constant.
    fixed = {TIME, PI} - given.keys() - {each.name for each in dynamics.defaults}
    names = [
        name for name in dynamics.parameters[2:] if name not in fixed | dynamics.of_time(given)
    ]
    try:
        beta = math.nan if settings.beta is None else settings.beta
        given = dynamics.resolve({"beta": beta, "alpha": settings.alpha} | given) | given
    except (InputError, ArithmeticError):
        pass
    values = {name: given.get(name) for name in names}
    return {n: v if isinstance(v, float) and math.isfinite(v) else None for n, v in values.items()}


def written(value: float) -> str:
    """As it would be typed: a number, or a range."""
    if isinstance(value, Range):
        return f"{value.low:.12g}..{value.high:.12g}"
    return f"{value:.12g}"


def with_parameter(settings: QuestionRequest, name: str, value: float) -> QuestionRequest:
    values = settings.parameters() | {name: value}
    return replace(settings, set=tuple(f"{each}={written(v)}" for each, v in values.items()))


def stepped(value: float, direction: int, following: Callable[[float, int], float]) -> float:
    """The `following` value. A range moves at both ends, unless they would meet."""
    if not isinstance(value, Range):
        return following(value, direction)
    low, high = following(value.low, direction), following(value.high, direction)
    return Range(low, high) if low < high else value


def next_count(count: float, direction: int) -> float:
    return float(max(0, round(count) + direction))


def next_round_number(value: float, direction: int) -> float:
    """The next above `value`, or below, in the series 1, 1.2, 1.5, 2, ... 8, 10, 12, ..."""
    if value <= 0:
        return 0.1 if direction > 0 else value
    power = math.floor(math.log10(value))
    near = [float(f"{m}e{e}") for e in range(power - 1, power + 2) for m in _ROUND_NUMBERS]
    return min(n for n in near if n > value) if direction > 0 else max(n for n in near if n < value)


def next_r0(r0: float, direction: int) -> float:
    """Steps are fine near threshold, and coarse far above it."""
    beyond = r0 + 1e-9 * direction
    step = 0.02 if 1 < beyond < 1.2 else 0.1 if beyond < 4 else 0.5 if beyond < 10 else 2
    return max(0.0, round(r0 + direction * step, 6))
