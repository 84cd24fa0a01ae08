"""The compiled steps of a weighted ensemble: ranking its replicas, and resampling them."""

import math
from typing import NamedTuple

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.runtime.compiling import cached
from numeric.runtime.random_numbers import U, inner

_REACH = 1.5  # the strata reach at most this much further in ln(weight) than before
_SLOPE = 0.02  # ranks the states that are beyond the endemic one
_RESCALE = 1e50  # weights can span more than the range of floating point


class Replicas(NamedTuple):
    """What an ensemble keeps about each replica, beside its state."""

    log_weights: Floats
    ages: Floats
    parents: Ints


@cached(_nrt=False, no_cfunc_wrapper=True)
def spent_action(
    sums: Floats, scales: Floats, barriers: Floats, planes: Floats, spent: Floats
) -> None:
    """Fill `spent[replica]` from `sums[replica, community, state]`; `coordinate` has the formula.

    `scales` make the sums relative to the endemic state. A row of `planes` is slopes and an offset.
    """
    states = sums.shape[2]
    for replica in range(len(sums)):
        total = 0.0
        for community in range(len(barriers)):
            highest = -np.inf
            for plane in range(len(planes)):
                height = planes[plane, states]
                for state in range(states):
                    share = sums[replica, community, state] * scales[community, state]
                    height += planes[plane, state] * share
                highest = max(highest, height)
            if len(planes) == 1:  # its height is then the progress
                highest *= max(highest, 0.0) + _SLOPE
            total += barriers[community] * highest
        spent[replica] = total


@inner
def _sort(ranks: Floats, order: Ints, count: int) -> int:
    """Sort the first `count` entries of `order[0]` by rank, stably. Return the row they end in."""
    row, width = 0, 1
    while width < count:
        for first in range(0, count, 2 * width):
            left, middle, stop = first, min(first + width, count), min(first + 2 * width, count)
            right = middle
            for place in range(first, stop):
                one, other = order[U(row), U(left)], order[U(row), U(min(right, stop - 1))]
                later = (right < stop) & ((left == middle) | (ranks[other] < ranks[one]))
                order[U(1 - row), U(place)] = other if later else one
                left, right = left + (not later), right + later
        row, width = 1 - row, 2 * width
    return row


@cached(_nrt=False, no_cfunc_wrapper=True)
def resample(
    ranks: Floats,
    ends: Floats,
    old: Replicas,
    density: int,
    log_floor: float,
    offset: float,
    order: Ints,
    new: Replicas,
    rows: Ints,
) -> tuple[int, int]:
    """Resample the replicas whose `ends` are infinite; those of the lowest ranks are the rarest.

    New replica k is a copy of `rows[k]`. Return their number, and how many old ones were kept. If
    that number is too large for `rows`, nothing is filled. The uniform `offset` places the draw in
    every stratum, which replaces the fewest replicas. `order` is workspace.
    """
    living, top, total = 0, -np.inf, 0.0
    for replica in range(len(ranks)):
        if ends[replica] == np.inf:
            order[0, living], living = replica, living + 1
            top = max(top, old.log_weights[replica])
    if not living:
        return 0, 0
    ranked = order[_sort(ranks, order, living)]
    for place in range(living):
        total += math.exp(old.log_weights[ranked[place]] - top)
    log_total = top + math.log(total)
    lowest = max(log_floor, old.log_weights[ranked[0]] + math.log(density) - _REACH)
    widening = max(0, math.ceil((log_total - lowest) * density))
    if density + widening > len(rows):
        return density + widening, 0
    # Below exp(bottom) the strata are equal. Above it, each is `ratio` times the one before.
    bottom, ratio = log_total - widening / density, math.exp(1 / density)
    log_equal, log_first = bottom - math.log(density), bottom + math.log(ratio - 1)
    place, kept, passed, scale, edge = -1, 0, 0.0, bottom, 1.0  # weights over exp(scale)
    last, first_common = -np.inf, density + widening - 0.7 * density  # about half of the weight
    for stratum in range(density + widening):
        wider = stratum - density
        if edge > _RESCALE:  # of a replica far heavier than this stratum, `passed` may be cut short
            scale, passed, edge = scale + math.log(edge), passed / edge, 1.0
            passed = max(passed, math.exp(min(last - scale, 700.0)))
        if wider < 0:
            new.log_weights[stratum], mark = log_equal, edge * (stratum + offset) / density
        else:
            new.log_weights[stratum] = log_first + wider / density
            mark, edge = edge * (1 + offset * (ratio - 1)), edge * ratio
        before = place
        while (passed <= mark or place < 0) and place < living - 1:
            place += 1
            last = old.log_weights[ranked[place]]
            passed += math.exp(min(last - scale, 700.0))
        row, kept = ranked[place], kept + (place != before)
        common = stratum >= first_common
        rows[stratum], new.parents[stratum] = row, old.parents[row]
        new.ages[stratum] = 0.0 if common else old.ages[row]
    return density + widening, kept
