"""Round-number ticks, for linear axes and for axes whose data are log10 of the quantity."""

import math
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

# A tick that misses the range by this fraction of a step is taken to be on its end.
_ROUNDING = 1e-6


class Tick(NamedTuple):
    position: float
    label: str


def round_ticks(low: float, high: float, most: int, *, log10: bool = False) -> list[Tick]:
    """At most `most` ticks between `low` and `high` > `low`."""
    most = max(most, 1)
    if log10 and spans_few_decades(low, high):
        return _ticks_within_decades(low, high, most)
    choices = (
        ticks_every(step, low, high, log10=log10)
        for step in round_steps((high - low) / (most + 1), log10=log10)
    )
    return next(ticks for ticks in choices if len(ticks) <= most)


def spans_few_decades(low: float, high: float) -> bool:
    """Whether powers of ten alone would leave a log10 axis too bare to read."""
    return math.floor(high) - math.ceil(low) < 2


def round_steps(least: float, *, log10: bool = False) -> Iterator[float]:
    """Round steps from `least` upwards, without end; whole decades on a log10 axis."""
    for exponent in count(math.floor(math.log10(least))):
        for mantissa in (1, 2, 2.5, 3, 5) if log10 else (1, 2, 2.5, 5):
            step = float(f"{mantissa}e{exponent}")
            if step >= least and (step.is_integer() or not log10):
                yield step


def ticks_every(step: float, low: float, high: float, *, log10: bool = False) -> list[Tick]:
    """The multiples of a round `step`, labelled all in one style."""
    positions = _multiples(step, low, high)
    if log10:
        labels = _power_labels([(1, round(position)) for position in positions])
    else:
        labels = _linear_labels(positions, step)
    return [Tick(*pair) for pair in zip(positions, labels, strict=True)]


def _multiples(step: float, low: float, high: float) -> list[float]:
    first, last = math.ceil(low / step - _ROUNDING), math.floor(high / step + _ROUNDING)
    return [index * step for index in range(first, last + 1)]


def _ticks_within_decades(low: float, high: float, most: int) -> list[Tick]:
    """Ticks at 1, 2, 5 times a power of ten; on a still shorter axis, at even steps."""
    decades = range(math.floor(low), math.floor(high) + 1)
    choices: list[list[tuple[float, int]]] = [
        [(m, e) for e in decades for m in mantissas if low <= e + math.log10(m) <= high]
        for mantissas in ((1, 2, 5), (1, 3), (1,))
    ]
    if len(choices[0]) >= 3:
        powers = next((choice for choice in choices if len(choice) <= most), choices[-1][:most])
    else:
        even = round_ticks(10 ** (low - decades[0]), 10 ** (high - decades[0]), most)
        powers = [(tick.position, decades[0]) for tick in even]
    return [
        Tick(exponent + math.log10(mantissa), label)
        for (mantissa, exponent), label in zip(powers, _power_labels(powers), strict=True)
    ]


def _power_labels(powers: list[tuple[float, int]]) -> list[str]:
    """Labels of mantissa * 10**exponent, a product that may not fit in a float."""
    return [
        f"{mantissa * 10.0**exponent:.12g}"
        if -3 <= exponent + math.log10(mantissa) < 4
        else _scientific(mantissa, exponent)
        for mantissa, exponent in powers
    ]


def _linear_labels(values: list[float], step: float) -> list[str]:
    largest = max(map(abs, values), default=0.0)
    if not 1e-3 <= largest < 1e5:
        return [_scientific(value) if value else "0" for value in values]
    decimals = next(places for places in count() if math.isclose(round(step, places), step))
    return [f"{value:.{decimals}f}" if value else "0" for value in values]


def _scientific(value: float, extra_exponent: int = 0) -> str:
    mantissa, exponent = f"{value:.12e}".split("e")
    return f"{mantissa.rstrip('0').rstrip('.')}e{int(exponent) + extra_exponent}"
