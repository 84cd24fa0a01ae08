"""The points of a sweep, from axes such as `r0=1.1:3:20` or `n=100,200`."""

import math
from dataclasses import dataclass, fields, replace
from itertools import product
from typing import Any

import numpy as np

from numeric.io.dynamics_file import load_dynamics
from numeric.jobs.requests import ModelRequest, Request
from numeric.networks.specs import SPECS, SpecKind
from numeric.runtime.errors import InputError
from numeric.runtime.times import TIME_FLAGS, converted_time, split_time
from symbolic.dynamics.expressions import typed_number
from symbolic.dynamics.text import CYCLE
from symbolic.errors import nearest_name

MOST_POINTS = 1_000_000
_SPEC_PREFIX = "network."  # for a key of the spec that is also a parameter of the dynamics
TIMING = "loop", "record_length"  # the numbers that change how a file is read
INFECTION_RATES = {"r0", "beta", "prevalence"}  # the flags that each set it
_FORMS = "write NAME=A,B,C or NAME=FROM:TO:COUNT, or add :log for even ratios"


@dataclass(frozen=True)
class Axis:
    name: str
    values: tuple[float, ...]
    in_logs: bool = False


def parse_axes(request: Request, texts: tuple[str, ...]) -> tuple[Axis, ...]:
    kinds = _variables(request)
    axes = tuple(_axis(text, kinds, request) for text in texts)
    names = [axis.name for axis in axes]
    if len(set(names)) < len(names):
        raise InputError("--vary names one parameter twice")
    return axes


def grid(axes: tuple[Axis, ...], draws: int) -> list[dict[str, Any]]:
    """The points, as values by name. The first axis varies fastest, and the draw slowest."""
    if draws < 1 or math.prod(len(axis.values) for axis in axes) * draws > MOST_POINTS:
        raise InputError(f"a sweep needs from 1 to {MOST_POINTS:,} points")
    return [
        {**{axis.name: value for axis, value in zip(axes, values[::-1], strict=True)}, "draw": draw}
        for draw in range(draws)
        for values in product(*(axis.values for axis in axes[::-1]))
    ]


def request_at(request: Request, point: dict[str, Any]) -> Request:
    """The request of one point: its values replace the request's flags and the keys of its spec."""
    own = {field.name for field in fields(request)} - _idle_flags(request)
    changes = {name: value for name, value in point.items() if name in own}
    if point.keys() & own & INFECTION_RATES:  # the one varied replaces the others
        changes = dict.fromkeys(INFECTION_RATES) | changes
    others = {name: value for name, value in point.items() if name not in own | {"draw"}}
    in_dynamics = {name: others.pop(name) for name in _parameters(request) if name in others}
    if isinstance(request, ModelRequest) and in_dynamics:
        changes["set"] = tuple(
            f"{k}={v!r}" for k, v in (request.parameters() | in_dynamics).items()
        )
    in_spec = {name.removeprefix(_SPEC_PREFIX): value for name, value in others.items()}
    if in_spec:
        name, _, settings = request.network.partition(":")
        kept = [
            s for s in settings.split(",") if s.partition("=")[0].strip().lower() not in in_spec
        ]
        changes["network"] = f"{name}:" + ",".join(
            [*kept, *(f"{k}={v}" for k, v in in_spec.items())]
        )
    return replace(request, **changes, seed=request.seed + point["draw"])


def spec_kind(request: Request) -> SpecKind | None:
    """The kind of the request's spec, or None if its network is a file."""
    return SPECS.get(request.network.partition(":")[0].strip().lower())


def _variables(request: Request) -> dict[str, type]:
    """The names that --vary accepts, and the type of each."""
    numbers = {"float": float, "int": int}
    kinds = {
        field.name: numbers[kind]
        for field in fields(request)
        if (kind := str(field.type).removesuffix(" | None")) in numbers
        and field.name not in ("seed", "nodes", *_idle_flags(request))
    }
    spec = spec_kind(request)
    parameters = dict.fromkeys(_parameters(request), float)
    for each in spec.parameters if spec else ():
        kinds[_SPEC_PREFIX * (each.name in parameters) + each.name] = each.type
    return parameters | kinds


def _idle_flags(request: Request) -> set[str]:
    """The flags of time that cannot be varied here, so that a parameter may have their name."""
    return {"timed", "unit", "file_unit", *(() if request.timed else TIMING)}


def _parameters(request: Request) -> tuple[str, ...]:
    """The parameters of the dynamics, apart from beta and alpha, which are flags."""
    if not isinstance(request, ModelRequest):
        return ()
    dynamics = load_dynamics(request.dynamics, request.stages)
    names = dynamics.parameters[2:]
    repeats = (request.schedule or dynamics.uses_time()) and CYCLE not in names
    return (*names, CYCLE) if repeats else names


def _axis(text: str, kinds: dict[str, type], request: Request) -> Axis:
    name, equals, listed = (part.strip() for part in text.partition("="))
    if name not in kinds:
        name = name.lower().lstrip("-").replace("-", "_")
    if not equals:
        raise InputError(f"--vary {text}: {_FORMS}")
    if name not in kinds:
        hint = nearest_name(name, kinds) or f"; choose from {', '.join(kinds)}"
        hint = "; it needs --timed" if name in TIMING else hint
        raise InputError(f"--vary: {name!r} cannot be varied here{hint}")
    in_logs = listed.endswith(":log")
    is_range = ":" in listed
    words = listed.removesuffix(":log").split(":" if is_range else ",")
    if name == CYCLE or (name in TIME_FLAGS and hasattr(request, name)):
        ends = 2 if is_range else len(words)
        words[:ends] = _without_suffixes(words[:ends], request.unit_of(name), name, text)
    try:
        values = list(map(typed_number, words))
    except ValueError:
        values = []
    if not (values and all(map(math.isfinite, values))) or (is_range and len(values) != 3):
        raise InputError(f"--vary {text}: {_FORMS}")
    if is_range:
        values = _spaced(values, in_logs, text)
    if kinds[name] is int:
        if not is_range and any(value % 1 for value in values):
            raise InputError(f"--vary {text}: {name} takes whole numbers")
        values = [round(value) for value in values]
    return Axis(name, tuple(dict.fromkeys(values)), in_logs)


def _without_suffixes(times: list[str], unit: str | None, name: str, text: str) -> list[str]:
    """The times as numbers in `unit`. In 1:10y the 1 might be meant as years, so it is refused."""
    try:
        if len({suffix is None for value, suffix in map(split_time, times) if value}) > 1:
            raise InputError("give a unit with every time, or with none")
        return [repr(converted_time(each, unit, name)) for each in times]
    except InputError as error:
        raise InputError(f"--vary {text}: {error}") from None


def _spaced(numbers: list[float], in_logs: bool, text: str) -> list[float]:
    """The values of FROM:TO:COUNT, to 12 digits."""
    start, stop, count = numbers
    if count % 1 or not 1 <= count <= MOST_POINTS:
        raise InputError(
            f"--vary {text}: the last number counts the points, and is not a step; "
            f"it must be whole, and from 1 to {MOST_POINTS:,}"
        )
    if in_logs and min(start, stop) <= 0:
        raise InputError(f"--vary {text}: with :log, both ends must be positive")
    if not math.isfinite(stop - start):
        raise InputError(f"--vary {text}: the range is too wide")
    spaced = (np.geomspace if in_logs else np.linspace)(start, stop, int(count))
    return [float(f"{value:.12g}") for value in spaced]
