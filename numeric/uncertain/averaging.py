"""The mean chance and the spread of the time over many draws, from the answers at few.

The draws are answered in rounds. A surface through the earlier rounds predicts every draw, and the
newest round, drawn at random, measures how far off that is. So the mean has no bias however poor
the surface is, and its error holds the sampling and the noise of measurement alike. Half of each
round goes to the draws that carry most of the chance.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.runtime.executor import Executor
from numeric.simulation.precision import NORMAL_95, student_factor
from numeric.simulation.reservoir_chain import log_chance_of_event
from numeric.uncertain.answers import Answer
from numeric.uncertain.draws import Draws
from numeric.uncertain.surface import fitted

# Of a draw's values and a number for its seed. It gives None after an interrupt.
Ask = Callable[[dict[str, float], int], Answer | None]

_FIRST_ROUND, _LEAST_ROUND_OF_CHANCES = 8, 24
_MOST_ANSWERS = 4096
_ALL_IF_FEWER = 64
_SURE_ENOUGH = 1e-3  # an answer with less noise counts as exact
_SURE = 1e-9  # a chance within this of 1 counts as that far from it


@dataclass(frozen=True, eq=False, kw_only=True)
class Averaged:
    """`values[draw]` is ln of each draw's answer, known or predicted.

    Of chances, `value` is ln of their mean, and `error` its standard error. Of times, `error` is
    that of one value. `bias` is the half-width that theories add.
    """

    values: Floats
    value: float
    error: float
    bias: float
    answers: list[Answer]

    @property
    def half_width(self) -> float:
        return NORMAL_95 * self.error + self.bias

    @property
    def work(self) -> float:
        return sum(each.work for each in self.answers)


def mean_chances(draws: Draws, ask: Ask, executor: Executor, seed: int) -> Iterator[Averaged]:
    """Ever better ones."""
    if draws.listed and len(draws) <= _ALL_IF_FEWER:
        yield from _of_every_draw(draws, ask, executor)
        return
    random = np.random.default_rng(seed)
    known = _spread_out(draws, _FIRST_ROUND * 2, random)
    answers = _answered(draws, known, ask, executor, 0)
    while len(known) < _MOST_ANSWERS:
        predicted = log_chance_of_event(fitted(draws.values, known, _straightened(answers)))
        scale = predicted.max()
        chances = np.exp(predicted - scale)
        weights = (1 + chances / chances.mean()) / 2
        if draws.listed and 2 * len(known) >= len(draws):
            yield from _of_every_draw(draws, ask, executor)
            return
        new = random.choice(
            len(draws), max(len(known), _LEAST_ROUND_OF_CHANCES), p=weights / len(draws)
        )
        found = _answered(draws, new, ask, executor, len(known))
        values = np.exp(np.minimum([each.value - scale for each in found], 300))
        corrections = (values - chances[new]) / weights[new]
        mean = max(chances.mean() + corrections.mean(), 1e-3 * chances.mean())
        known, answers = np.append(known, new), answers + found
        refitted = log_chance_of_event(fitted(draws.values, known, _straightened(answers)))
        # The round may have missed the few draws at which the surface is far off. How it has moved,
        # over all the draws, shows some of those.
        moved = np.exp(np.minimum(refitted - scale, 300)) - chances
        scatter = math.sqrt(corrections.var(ddof=1) + np.mean(moved**2 / weights))
        error = scatter / math.sqrt(len(new)) / mean * student_factor(len(new) // 2)
        yield Averaged(
            values=refitted,
            value=min(math.log(mean) + scale, 0) if values.any() else -math.inf,
            error=float(max(error, _error_of_points(draws, chances))),
            bias=_bias_of_mean(found, values / weights[new]),
            answers=answers,
        )


def spreads_of_time(draws: Draws, ask: Ask, executor: Executor, seed: int) -> Iterator[Averaged]:
    """Ever better ones. `value` is the median."""
    random, everyone = np.random.default_rng(seed), np.arange(len(draws))
    few = draws.listed and len(draws) <= 2 * _FIRST_ROUND
    known = everyone if few else _spread_out(draws, _FIRST_ROUND, random)
    answers = _answered(draws, known, ask, executor, 0)
    while True:
        values, noises = np.array([(each.value, each.noise) for each in answers]).T
        surface, error = fitted(draws.values, known, values), math.sqrt(np.mean(noises**2))
        if len(left := np.setdiff1d(everyone, known)):
            new = random.permutation(left)[: len(known)]
            found = _answered(draws, new, ask, executor, len(known))
            misses = np.array([each.value for each in found]) - surface[new]
            known, answers = np.append(known, new), answers + found
            values, noises = np.array([(each.value, each.noise) for each in answers]).T
            surface = fitted(draws.values, known, values)
            error = math.sqrt(np.mean(misses**2))
        precise = (noises < error / 10) | (not len(left))
        surface[known[precise]] = values[precise]
        bias = max(each.bias for each in answers)
        yield Averaged(
            values=surface, value=float(np.median(surface)), error=error, bias=bias, answers=answers
        )
        if not len(left) or len(known) >= _MOST_ANSWERS:
            return


def _of_every_draw(draws: Draws, ask: Ask, executor: Executor) -> Iterator[Averaged]:
    """Again and again, for as long as their noise can be averaged out."""
    answers: list[Answer] = []
    while not answers or (
        len(answers) < _MOST_ANSWERS and any(each.noise > _SURE_ENOUGH for each in answers)
    ):
        repeats = max(1, len(answers) // len(draws))
        answers = answers + _answered(
            draws, np.tile(np.arange(len(draws)), repeats), ask, executor, len(answers)
        )
        logs, noises = np.array([(each.value, each.noise) for each in answers]).T
        scale = max(logs.max(), -1e300)
        chances = np.exp(logs - scale)
        mean = max(chances.mean(), 1e-300)
        by_draw = np.logaddexp.reduce(logs.reshape(-1, len(draws))) - math.log(
            len(logs) / len(draws)
        )
        yield Averaged(
            values=by_draw,
            value=math.log(mean) + scale if chances.any() else -math.inf,
            error=float(np.linalg.norm(chances * noises) / len(logs) / mean)
            if chances.any()
            else 1.0,
            bias=_bias_of_mean(answers, chances),
            answers=answers,
        )


def _answered(draws: Draws, chosen: Ints, ask: Ask, executor: Executor, done: int) -> list[Answer]:
    def status(finished: int) -> tuple[str, float]:
        answered, total = done + finished, done + len(chosen)
        return f"Answering draws: {answered:,} of {total:,}", answered / total

    orders = list(enumerate(chosen.tolist(), done))
    found = executor.map(lambda order: ask(draws.at(order[1]), order[0]), orders, status)
    if executor.stopped or None in found:
        raise KeyboardInterrupt
    return [each for each in found if each]


def _spread_out(draws: Draws, count: int, random: np.random.Generator) -> Ints:
    """Each as far as can be from those before, so that the surface need not extrapolate."""
    places = draws.values / np.maximum(np.ptp(draws.values, axis=0), 1e-300)
    chosen, distances = [int(random.integers(len(draws)))], np.full(len(draws), np.inf)
    while len(chosen) < count:
        distances = np.minimum(distances, ((places - places[chosen[-1]]) ** 2).sum(axis=1))
        distances[chosen[-1]] = -1
        chosen.append(int(distances.argmax()))
    return np.array(chosen)


def _straightened(answers: list[Answer]) -> Floats:
    """ln(-ln(1 - P)), which is nearly linear in the parameters, both near 0 and near 1.

    A count in which none or all died out is taken to have missed that by half a run.
    """
    logs, noises = np.array([(each.value, each.noise) for each in answers]).T
    counted = logs[(noises > _SURE_ENOUGH) & np.isfinite(logs)]
    logs = np.where(np.isfinite(logs), logs, min(counted.min(initial=0), -4) - 1)
    logs = np.minimum(logs, -np.maximum(noises**2 / 2 * (logs > -1), _SURE))
    return np.where(logs < -30, logs, np.log(-np.log1p(-np.exp(logs.clip(-30, None)))))


def _error_of_points(draws: Draws, chances: Floats) -> float:
    """Relative, from taking Sobol's points for the continuous law. Each eighth covers it evenly."""
    if draws.listed:
        return 0.0
    return float(chances.reshape(8, -1).mean(axis=1).std(ddof=1) / math.sqrt(8) / chances.mean())


def _bias_of_mean(answers: list[Answer], terms: Floats) -> float:
    """If every theory's answer were at the top of its range."""
    biases = np.array([min(each.bias, -each.value) if each.bias else 0 for each in answers])
    return (
        float(np.log(np.average(np.exp(biases.clip(0, 300)), weights=terms)))
        if terms.any()
        else 0.0
    )
