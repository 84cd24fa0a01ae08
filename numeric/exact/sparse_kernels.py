"""The compiled loops of `SparseChain`. Each takes a CSR matrix as its first three arguments."""

import math

from numeric.arrays import Floats, Ints
from numeric.runtime.compiling import lean

SMALLEST = 1e-300  # smaller chances are dropped, since subnormal arithmetic is very slow


@lean
def sweep(
    starts: Ints,
    others: Ints,
    rates: Floats,
    outflow: Floats,
    values: Floats,
    source: float,
    decay: float,
) -> None:
    size = len(values)
    for visit in range(1, 2 * size - 1):
        state = visit if visit < size else 2 * size - 1 - visit
        total = source + decay * values[state]
        for entry in range(starts[state], starts[state + 1]):
            total += rates[entry] * values[others[entry]]
        values[state] = total / outflow[state]


@lean
def step(
    starts: Ints,
    others: Ints,
    rates: Floats,
    outflow: Floats,
    law: Floats,
    following: Floats,
    rate: float,
) -> None:
    for state in range(len(law)):
        total = (rate - outflow[state]) * law[state]
        for entry in range(starts[state], starts[state + 1]):
            total += rates[entry] * law[others[entry]]
        total /= rate
        following[state] = total if total > SMALLEST else 0.0


@lean
def log_step(
    starts: Ints,
    others: Ints,
    rates: Floats,
    outflow: Floats,
    law: Floats,
    following: Floats,
    rate: float,
) -> None:
    for state in range(len(law)):
        largest = law[state]
        for entry in range(starts[state], starts[state + 1]):
            largest = max(largest, law[others[entry]])
        if largest > -math.inf:
            total = (rate - outflow[state]) * math.exp(law[state] - largest)
            for entry in range(starts[state], starts[state + 1]):
                total += rates[entry] * math.exp(law[others[entry]] - largest)
            largest += math.log(total / rate)
        following[state] = largest
