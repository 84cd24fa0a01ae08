"""The compiled steps of a weighted ensemble: ranking its replicas, and resampling them."""

import math
from typing import NamedTuple

import numpy as np

from numeric.arrays import Bools, Floats, Ints
from numeric.runtime.compiling import cached
from numeric.runtime.random_numbers import U, inner

_REACH = 1.5  # the strata reach at most this much further in ln(weight) than before
_SLOPE = 0.02  # ranks the states that are beyond the endemic one
_RESCALE = 1e50  # weights can span more than the range of floating point
_NEGLIGIBLE = -50.0  # ln of a share that adds nothing to a sum
DIGITS = 256  # of the radix sort


class Replicas(NamedTuple):
    """What an ensemble keeps about each replica, beside its state."""

    log_weights: Floats
    ages: Floats
    lags: Floats
    parents: Ints


@cached(_nrt=False)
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
                highest = np.maximum(highest, height)
            if len(planes) == 1:  # its height is then the progress
                highest *= np.maximum(highest, 0.0) + _SLOPE
            total += barriers[community] * highest
        spent[replica] = total


@inner
def _sort(ranks: Floats, order: Ints, count: int) -> None:
    """Sort the first `count` entries of `order[0]` by rank, stably. The other rows are workspace.

    It is a radix sort. Each entry's upper half holds its rank, rounded to 2^-32 of the range.
    """
    source, target, starts = order[0], order[1], order[2]
    least, greatest = np.inf, -np.inf
    for place in range(count):
        rank = ranks[source[place]]
        least, greatest = np.minimum(least, rank), np.maximum(greatest, rank)
    scale = (2.0**32 - 1) / (greatest - least + 1e-290)
    for place in range(count):
        source[place] |= U(np.int64((ranks[source[place]] - least) * scale)) << U(32)
    for shift in range(32, 64, 8):
        for digit in range(DIGITS):
            starts[digit] = 0
        for place in range(count):
            starts[(source[place] >> U(shift)) & U(DIGITS - 1)] += U(1)
        passed = U(0)
        for digit in range(DIGITS):
            starts[digit], passed = passed, passed + starts[digit]
        for place in range(count):
            key = (source[place] >> U(shift)) & U(DIGITS - 1)
            target[starts[key]] = source[place]
            starts[key] += U(1)
        source, target = target, source
    for place in range(count):
        source[place] &= U(2**32 - 1)


@cached(_nrt=False)
def resample(
    ranks: Floats,
    extinct: Bools,
    old: Replicas,
    density: int,
    log_floor: float,
    offset: float,
    order: Ints,
    new: Replicas,
    rows: Ints,
) -> tuple[int, int]:
    """Resample the replicas that are not `extinct`; those of the lowest ranks are the rarest.

    New replica k is a copy of `rows[k]`. Return their number, and how many old ones were kept. If
    that number is too large for `rows`, nothing is filled. The uniform `offset` places the draw in
    every stratum, which replaces the fewest replicas. `order` is workspace.
    """
    living = np.int64(0)  # for a plain 0, `_sort` would be compiled twice
    top, total = -np.inf, 0.0
    for replica in range(len(ranks)):
        if not extinct[replica]:
            order[0, living], living = replica, living + 1
            top = np.maximum(top, old.log_weights[replica])
    if not living:
        return 0, 0
    _sort(ranks, order, living)
    ranked = order[0]
    for place in range(living):
        log_share = old.log_weights[ranked[place]] - top
        if log_share > _NEGLIGIBLE:
            total += math.exp(log_share)
    log_total = top + math.log(total)
    lowest = np.maximum(log_floor, old.log_weights[ranked[0]] + math.log(density) - _REACH)
    widening = np.maximum(0, math.ceil((log_total - lowest) * density))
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
            passed = np.maximum(passed, math.exp(np.minimum(last - scale, 700.0)))
        if wider < 0:
            new.log_weights[stratum], mark = log_equal, edge * (stratum + offset) / density
        else:
            new.log_weights[stratum] = log_first + wider / density
            mark, edge = edge * (1 + offset * (ratio - 1)), edge * ratio
        before = place
        while (passed <= mark or place < 0) and place < living - 1:
            place += 1
            last = old.log_weights[ranked[place]]
            passed += math.exp(np.minimum(last - scale, 700.0))
        row, kept = ranked[place], kept + (place != before)
        common = stratum >= first_common
        rows[stratum], new.parents[stratum] = row, old.parents[row]
        new.ages[stratum] = 0.0 if common else old.ages[row]
        new.lags[stratum] = old.lags[row]
    return density + widening, kept
