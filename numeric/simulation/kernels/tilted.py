"""Exact runs with tilted rates, on a graph or on classes, and their likelihood ratios.

An arrow from the state s to t at the site i is exp(p[t, i] - p[s, i]) times as fast as in the
model. A replica keeps its momenta p for a step, and over that step ln of its weight gains

    the integral of (tilted total rate - true total rate) dt  -  p . (change in its counts).

A replica is an array `[row, site]`: the counts of each state, and then the force of each infectious
state. A node is a site with one member. Both total rates are kept up to date at every event.
"""

import math
from typing import NamedTuple

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.runtime.compiling import cached
from numeric.runtime.random_numbers import (
    Stream,
    U,
    below,
    draw,
    inner,
    inner_sums,
    load_generator,
    store_generator,
    unit,
)

CASES, PREVALENCE, FIRST_MODE = range(3)  # entries of a replica's sums
EVENTS, LINKS, PROPOSALS, STEPS, TILTS = range(5)  # entries of `tally`
UNTILTED = 0  # the level that has the model's own rates

PROPOSAL = np.dtype([("cut", np.uint32), ("alias", np.uint32), ("bound", np.float64)])


class Tables(NamedTuple):
    arrows: Ints  # [arrow]: its source, its target, and its row of a site's coefficients
    rates: Floats  # [level, arrow, site], per step
    force_of: Ints  # each state's number among the infectious ones, or -1
    link_starts: Ints  # the links from each site, as in a CSR matrix
    link_targets: Ints  # empty if the matrix is dense
    link_weights: Floats
    proposals: np.ndarray  # an alias table of the sites, by a bound on their rates; or empty
    terms: Floats  # [site, state, sum]: what one individual adds to each of the sums
    planes: Floats  # [sum, level]: the slopes of the action spent; the last row is the offsets


class Replicas(NamedTuple):
    """An age is the time that a replica has run. `spent` is the action to reach its state."""

    values: Floats
    sums: Floats
    log_weights: Floats
    ages: Floats
    spent: Floats


class Workspace(NamedTuple):
    """Arrays that one thread writes.

    A site's rate is its `coefficients` times the forces, plus their last row, which is for the
    spontaneous arrows. `log_visits` sums the weights at the ends of steps, in bins of prevalence.
    """

    generator: Ints
    tally: Ints
    coefficients: Floats  # [true or tilted, row, site]
    heights: Floats  # each level's plane, at the replica's state
    log_visits: Floats


@inner
def _highest_plane(planes: Floats, sums: Floats, heights: Floats) -> int:
    """Fill `heights`, and return the level of the highest."""
    for level in range(len(heights)):
        heights[level] = planes[len(sums), level]
    for mode in range(FIRST_MODE, len(sums)):
        value = sums[mode]
        for level in range(len(heights)):
            heights[level] += planes[mode, level] * value
    best, top = 1, heights[1]
    for level in range(2, len(heights)):
        if heights[level] > top:
            best, top = level, heights[level]
    return best


@inner_sums
def _total_rate(arrows: Ints, rates: Floats, values: Floats, coefficients: Floats) -> float:
    """Fill the `coefficients` of all sites, and add up their rates."""
    last, sites, total = len(coefficients) - 1, values.shape[1], 0.0
    for row in range(last + 1):
        for site in range(sites):
            coefficients[row, site] = 0
    for arrow in range(len(arrows)):
        source, factor = U(arrows[arrow, 0]), U(arrows[arrow, 2])
        for site in range(sites):
            coefficients[factor, site] += values[source, site] * rates[arrow, site]
    for row in range(last):
        force = U(len(values) - last + row)
        for site in range(sites):
            total += coefficients[row, site] * values[force, site]
    for site in range(sites):
        total += coefficients[U(last), site]
    return total


@inner
def _site_rate(values: Floats, coefficients: Floats, site: U) -> float:
    last = len(coefficients) - 1
    rate = np.float64(coefficients[U(last), site])
    for row in range(last):
        rate += coefficients[row, site] * values[U(len(values) - last + row), site]
    return rate


@inner
def _refit_site(
    arrows: Ints, rates: Floats, values: Floats, coefficients: Floats, site: U
) -> float:
    """Renew a site's coefficients after its counts have changed. Return the change in its rate."""
    before = _site_rate(values, coefficients, site)
    for row in range(len(coefficients)):
        coefficients[row, site] = 0
    for arrow in range(len(arrows)):
        members = values[U(arrows[arrow, 0]), site]
        coefficients[U(arrows[arrow, 2]), site] += members * rates[arrow, site]
    return _site_rate(values, coefficients, site) - before


@inner
def _choose_site(
    proposals: np.ndarray, work: Workspace, values: Floats, total: float, stream: Stream
) -> tuple[U, float, Stream]:
    """A site in proportion to its tilted rate, and a uniform mark below that rate."""
    tilted = work.coefficients[1]
    bits, stream = draw(stream)
    chosen, mark = U(0), unit(bits) * total
    if not len(proposals):
        for site in range(values.shape[1] - 1):
            rate = _site_rate(values, tilted, U(site))
            if mark < rate:
                break
            chosen, mark = chosen + U(1), mark - rate
        return chosen, mark, stream
    while True:
        chosen = below(bits, U(len(proposals)))
        slot = proposals[chosen]
        chosen = chosen if (bits * U(len(proposals))) >> U(32) < slot.cut else U(slot.alias)
        bits, stream = draw(stream)
        mark = unit(bits) * proposals[chosen].bound
        work.tally[PROPOSALS] += 1
        if mark < _site_rate(values, tilted, chosen):
            return chosen, mark, stream
        bits, stream = draw(stream)


@inner
def _choose_arrow(tables: Tables, level: U, values: Floats, site: U, mark: float) -> int:
    """The arrow that holds the mark. Should rounding leave it beyond all, the last possible one."""
    chosen, states = -1, len(tables.force_of)
    for arrow in range(len(tables.arrows)):
        row = U(states + tables.arrows[arrow, 2])
        rate = values[U(tables.arrows[arrow, 0]), site] * tables.rates[level, arrow, site]
        if row < len(values):
            rate *= values[row, site]
        chosen = arrow if mark >= 0 and rate > 0 else chosen
        mark -= max(rate, 0)
    return chosen


@inner_sums
def _spread(
    weights: Floats, sites: Ints, sign: int, forces: Floats, true: Floats, tilted: Floats
) -> tuple[float, float]:
    """Add or take off one member's links to `sites`, or to all sites if none are listed.

    `true` and `tilted` are the coefficients of those `forces`. Return the changes in both totals.
    """
    factor, true_change, tilted_change = np.float32(sign), np.float32(0), np.float32(0)
    if len(sites):
        for link in range(len(sites)):
            weight = factor * weights[link]
            forces[sites[link]] += weight
            true_change += true[sites[link]] * weight
            tilted_change += tilted[sites[link]] * weight
    else:
        for site in range(len(weights)):
            weight = factor * weights[site]
            forces[site] += weight
            true_change += true[site] * weight
            tilted_change += tilted[site] * weight
    return float(true_change), float(tilted_change)


@inner
def _step(
    tables: Tables,
    work: Workspace,
    values: Floats,
    sums: Floats,
    level: U,
    true: float,
    tilted: float,
) -> tuple[float, float, float]:
    """Run for one step, or to extinction, from the total rates `true` and `tilted`.

    Return those totals at the end, and the integral of their difference.
    """
    stream, excess, left = load_generator(work.generator), 0.0, 1.0
    while sums[CASES]:
        bits, stream = draw(stream)
        wait = -math.log(1 - unit(bits)) / np.maximum(tilted, 1e-300)  # it may round below 0
        excess += (tilted - true) * min(wait, left)
        left -= wait
        if left <= 0:
            break
        site, mark, stream = _choose_site(tables.proposals, work, values, tilted, stream)
        arrow = _choose_arrow(tables, level, values, site, mark)
        if arrow < 0:
            continue
        old, new = U(tables.arrows[U(arrow), 0]), U(tables.arrows[U(arrow), 1])
        values[old, site] -= 1
        values[new, site] += 1
        for each in range(len(sums)):
            sums[each] += tables.terms[site, new, each] - tables.terms[site, old, each]
        true += _refit_site(
            tables.arrows, tables.rates[UNTILTED], values, work.coefficients[0], site
        )
        tilted += _refit_site(
            tables.arrows, tables.rates[level], values, work.coefficients[1], site
        )
        for sign in range(-1, 2, 2):
            row = tables.force_of[new if sign > 0 else old]
            if row >= 0:
                first, stop = tables.link_starts[site], tables.link_starts[site + U(1)]
                true_change, tilted_change = _spread(
                    tables.link_weights[first:stop],
                    tables.link_targets[first:stop],
                    sign,
                    values[len(tables.force_of) + row],
                    work.coefficients[0, row],
                    work.coefficients[1, row],
                )
                work.tally[LINKS] += stop - first
                true, tilted = true + true_change, tilted + tilted_change
        work.tally[EVENTS] += 1
    store_generator(work.generator, stream)
    return true, tilted, excess


@cached(_nrt=False)
def advance(
    tables: Tables,
    work: Workspace,
    replicas: Replicas,
    step: float,
    most_steps: int,
    low: float,
    high: float,
    with_tilt: bool,
) -> None:
    """Advance each replica by steps, for as long as the action spent is between `low` and `high`.

    A replica also stops at extinction. Each step has the momenta of the highest plane.
    """
    arrows, heights, bins = tables.arrows, work.heights, len(work.log_visits)
    for replica in range(len(replicas.values)):
        values, sums = replicas.values[replica], replicas.sums[replica]
        best, level, true, tilted = _highest_plane(tables.planes, sums, heights), -1, 0.0, 0.0
        for _ in range(most_steps):
            if not (sums[CASES] and low < heights[best] < high):
                break
            if level < 0:
                true = _total_rate(arrows, tables.rates[UNTILTED], values, work.coefficients[0])
            if level != best * with_tilt:
                level = best * with_tilt
                tilted = _total_rate(arrows, tables.rates[level], values, work.coefficients[1])
                work.tally[TILTS] += 1
            true, tilted, excess = _step(tables, work, values, sums, U(level), true, tilted)
            before = heights[level]
            best = _highest_plane(tables.planes, sums, heights)
            replicas.ages[replica] += step
            work.tally[STEPS] += 1
            if with_tilt:
                replicas.log_weights[replica] += excess - (heights[level] - before)
                place = U(max(min(int(sums[PREVALENCE] * bins), bins - 1), 0))
                one, other = work.log_visits[place], replicas.log_weights[replica]
                work.log_visits[place] = max(one, other) + math.log1p(math.exp(-abs(one - other)))
        replicas.spent[replica] = heights[best]
