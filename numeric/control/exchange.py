"""Choose what to remove within a budget: greedily by the sensitivities, then by exchanges.

An item is a site's members or a contact. A selection says how many of each item are removed.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from numeric.arrays import Floats, Ints

_ROUNDING = 1 + 1e-12  # costs that add up to the budget must fit in it
_LEAST_GAIN = 1e-7  # relative; less is the solver's noise


@dataclass(frozen=True, eq=False)
class Knapsack:
    """Up to `capacities[i]` of item i may be taken, at `costs[i]` each, for `budget` in all.

    `assess(selection)` gives the value to minimise, and each item's fall in it per unit of cost.
    """

    costs: Floats
    capacities: Ints
    budget: float
    assess: Callable[[Ints], tuple[float, Floats]]

    def filled(self, scores: Floats, taken: Ints | None = None, share: float = 1.0) -> Ints:
        """`taken` and more, in falling order of score, until `share` of the budget is spent."""
        taken = np.zeros(len(self.costs), int) if taken is None else taken.copy()
        goal = share * self.budget
        order = np.argsort(-scores, kind="stable")
        while (spent := self.costs @ taken) * _ROUNDING < goal:
            room = self.budget * _ROUNDING - spent
            order = order[(self.costs[order] <= room) & (taken < self.capacities)[order]]
            if not len(order):
                break
            spare = (self.capacities - taken)[order]
            whole = order[np.cumsum(self.costs[order] * spare) <= goal - spent]
            if len(whole):
                taken[whole] = self.capacities[whole]
            else:
                cost = self.costs[order[0]]
                taken[order[0]] += min(spare[0], room // cost, -((spent - goal) // cost))
        return taken


def greedy(knapsack: Knapsack, steps: int) -> Ints:
    """Spend the budget in `steps` equal parts, and find the sensitivities anew after each."""
    taken = np.zeros(len(knapsack.costs), int)
    for step in range(1, steps + 1):
        if knapsack.costs @ taken * _ROUNDING < knapsack.budget * step / steps:
            taken = knapsack.filled(knapsack.assess(taken)[1], taken, step / steps)
    return taken


def exchanged(knapsack: Knapsack, taken: Ints, solves: int) -> Ints:
    """Put part of the selection back, fill it again by the new sensitivities, and keep what is
    better. When no part gains any more, the parts are made smaller, down to single items."""
    value, parts = knapsack.assess(taken)[0], 2
    while solves > 0:
        improved = False
        for part in _parts(taken, parts):
            rest = taken - np.minimum(part, taken)
            scores = knapsack.assess(rest)[1]
            trial = knapsack.filled(scores, rest)
            if parts >= taken.sum() and np.array_equal(trial, taken):  # try the runner-up
                trial = knapsack.filled(np.where(part > 0, -np.inf, scores), rest)
            solves -= 1 + (not np.array_equal(trial, taken))
            if (found := knapsack.assess(trial)[0]) < value - _LEAST_GAIN * abs(found):
                taken, value, improved = trial, found, True
            if solves <= 0:
                break
        if not improved:
            if parts >= taken.sum():
                break
            parts *= 3
    return taken


def _parts(taken: Ints, count: int) -> Iterator[Ints]:
    """The selection in `count` parts; or, if it has fewer items, that share of each item."""
    items = np.flatnonzero(taken)
    for first in range(min(count, len(items))):
        part = np.zeros(len(taken), int)
        part[items[first::count]] = taken[items[first::count]]
        yield np.minimum(part, -(-taken.sum() // count))


def swapped(knapsack: Knapsack, taken: Ints, judge: Callable[[Ints], float], trials: int) -> Ints:
    """Swap single items while the costlier and truer `judge` improves, for at most `trials`.

    For each item put back, the others are tried in the order of their sensitivity.
    """
    values = {taken.tobytes(): judge(taken)}
    while True:
        value = values[taken.tobytes()]
        for trial in _swaps(knapsack, taken):
            if trial.tobytes() not in values:
                if len(values) > trials:
                    return taken
                values[trial.tobytes()] = judge(trial)
            if values[trial.tobytes()] < value - _LEAST_GAIN:
                taken = trial
                break
        else:
            return taken


def _swaps(knapsack: Knapsack, taken: Ints) -> Iterator[Ints]:
    items = np.flatnonzero(taken)
    rests = [taken - (np.arange(len(taken)) == item) for item in items]
    others = np.flatnonzero(taken < knapsack.capacities)
    for place in range(len(others)):
        for item, rest in zip(items, rests, strict=True):
            scores, choices = knapsack.assess(rest)[1].copy(), others[others != item]
            if place < len(choices):
                order = choices[np.argsort(-scores[choices], kind="stable")]
                scores[item], scores[order[:place]] = -np.inf, scores[choices].min() - 1
                yield knapsack.filled(scores, rest)
