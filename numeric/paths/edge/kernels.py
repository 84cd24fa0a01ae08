"""The two compiled loops over pairs that give Hamilton's equations.

The pairs are cut into blocks, each with its own sums over nodes, so that threads share no output.
Both loops work on the blocks from `first` to `stop`. In a pair, node i is the one that flips and
j is its partner. P(a, b) is the chance that s_i = a and s_j = b.
"""

import math

from numeric.arrays import Floats, Ints
from numeric.runtime.compiling import lean

# The columns of `nodes`. In the symbols of `derive edge`, DOWN is alpha exp(L1 - p), UP is
# exp(L0 + p), and TILTED_FORCE is beta G0.
X, NOT_X, DOWN, UP, TILTED_FORCE, X_RATE = range(6)
# The columns of `joint`: P(0, 0), P(1, 1), each end infected alone, and exp(J).
NEITHER, BOTH, ALONE, EXP_J = 0, 1, 2, 4


@lean
def neighbour_sums(
    ends: Ints,
    rates: Floats,
    log_odds: Floats,
    momenta: Floats,
    nodes: Floats,
    joint: Floats,
    sums: Floats,
    bounds: Ints,
    first: int,
    stop: int,
) -> None:
    """Fill `joint`, and gather for each node prod z0, prod z1, G, sum B q and sum J x."""
    for block in range(first, stop):
        for node in range(len(nodes)):
            for column in range(5):
                sums[block, node, column] = column < 2
        # Three short loops overlap their iterations far better than one long one.
        pairs = range(bounds[block], bounds[block + 1])
        for pair in pairs:
            joint[pair, BOTH] = math.exp(log_odds[pair])  # until the next loop
            joint[pair, EXP_J] = math.exp(momenta[pair])

        # The margins and the odds ratio give each chance as the root of a quadratic. These forms
        # of the roots keep their digits when a chance is tiny.
        for pair in pairs:
            one, other, odds = ends[pair, 0], ends[pair, 1], joint[pair, BOTH]
            x1, y1, x2, y2 = nodes[one, X], nodes[one, NOT_X], nodes[other, X], nodes[other, NOT_X]
            excess, gap = y1 * y2 - x1 * x2, x1 * y2 - x2 * y1
            root = math.sqrt(excess * excess + odds * (2 * (x1 * y1 + x2 * y2) + odds * gap * gap))
            over_both = 2 / (odds * (x1 + x2) + excess + root)
            over_neither = 2 / (odds * (y1 + y2) - excess + root)
            joint[pair, BOTH] = odds * x1 * x2 * over_both
            joint[pair, NEITHER] = odds * y1 * y2 * over_neither
            product = joint[pair, BOTH] * y1 * y2 * over_neither
            smaller = 2 * product / (abs(gap) + math.sqrt(gap * gap + 4 * product))
            joint[pair, ALONE] = smaller + max(gap, 0.0)
            joint[pair, ALONE + 1] = smaller + max(-gap, 0.0)

        for pair in pairs:
            neither, both, exp_j = joint[pair, NEITHER], joint[pair, BOTH], joint[pair, EXP_J]
            for end in range(2):
                i, j = ends[pair, end], ends[pair, 1 - end]
                p10, p01 = joint[pair, ALONE + end], joint[pair, ALONE + 1 - end]
                tilted, force = neither + p01 * exp_j, rates[pair, end] * p01
                over_y = 1 / nodes[i, NOT_X]
                sums[block, i, 0] *= tilted * over_y
                sums[block, i, 1] *= (p10 * exp_j + both) / (nodes[i, X] * exp_j)
                sums[block, i, 2] += force * exp_j / tilted
                sums[block, i, 3] += force * over_y
                sums[block, i, 4] += momenta[pair] * nodes[j, X]


@lean
def pair_rates(
    ends: Ints,
    rates: Floats,
    momenta: Floats,
    nodes: Floats,
    joint: Floats,
    is_forward: bool,
    velocity: Floats,
    stiffness: Floats,
    sums: Floats,
    bounds: Ints,
    first: int,
    stop: int,
) -> None:
    """Fill the pairs' `velocity` and `stiffness`, for the state or (backwards in time) the momenta.

    Also gather for each node its pairs' terms in dP/dt, and in its stiffness.
    """
    for block in range(first, stop):
        for pair in range(bounds[block], bounds[block + 1]):
            p00, p11, exp_j = joint[pair, NEITHER], joint[pair, BOTH], joint[pair, EXP_J]
            over00, over11, over_exp_j = 1 / p00, 1 / p11, 1 / exp_j
            over_alone = 1 / joint[pair, ALONE], 1 / joint[pair, ALONE + 1]
            variance = 1 / (over00 + over11 + over_alone[0] + over_alone[1])  # dc / d ln(odds)
            j_rate = odds_rate = decay = 0.0
            for end in range(2):
                i, j, rate = ends[pair, end], ends[pair, 1 - end], rates[pair, end]
                p10, p01 = joint[pair, ALONE + end], joint[pair, ALONE + 1 - end]
                over10, over01 = over_alone[end], over_alone[1 - end]

                # The tilted rates at which i flips up and down, given s_j = 0 or 1.
                over_tilted = 1 / (p00 + p01 * exp_j)
                others = nodes[i, TILTED_FORCE] - rate * p01 * exp_j * over_tilted
                up = nodes[i, UP] * nodes[i, NOT_X] * over_tilted
                up0, up1 = up * others, up * (others + rate) * exp_j
                down0 = nodes[i, DOWN] * nodes[i, X] / (p10 + p11 * over_exp_j)
                down1 = down0 * over_exp_j

                # dH/dr over x_i, and dH/dq over 1 - x_i.
                by_r, by_q = down1 - down0, up1 - up0 - rate
                j_rate += by_q - by_r
                r, q = p11 / nodes[i, X], p01 / nodes[i, NOT_X]
                sums[block, i, 0] += r * by_r - q * by_q + momenta[pair] * nodes[j, X_RATE]
                sums[block, j, 0] -= by_q

                weight0, weight1 = over00 + over10, over01 + over11
                response = abs(up1 - up0) + abs(by_r)
                sums[block, i, 1] += abs(variance * weight0 - nodes[j, X]) * response
                if is_forward:
                    rise0, fall0, rise1, fall1 = up0 * p00, down0 * p10, up1 * p01, down1 * p11
                    odds_rate += (rise1 - fall1) * weight1 - (rise0 - fall0) * weight0
                    decay += variance * weight0 * abs(rise0 * over10 + fall0 * over00)
                    decay += variance * weight1 * (rise1 * over11 + fall1 * over01)
                else:
                    decay += (up1 + down1) * nodes[j, NOT_X] + (up0 + down0) * nodes[j, X]
            for end in range(2):
                sums[block, ends[pair, end], 0] += j_rate * nodes[ends[pair, 1 - end], X]
            velocity[pair], stiffness[pair] = odds_rate if is_forward else -j_rate, decay
