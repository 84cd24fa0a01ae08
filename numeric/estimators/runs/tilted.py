"""Splitting whose replicas are pushed along the optimal path, where that is the true route."""

from collections.abc import Iterator

from numeric.estimators.estimate import Estimate
from numeric.estimators.question import Question
from numeric.estimators.runs.preparation import pilot_of
from numeric.estimators.runs.splitting import Splitting
from numeric.paths.oscillation import oscillation_of
from numeric.simulation.tilted.decay import LEAST_REPEATS, TiltedDecay
from numeric.simulation.tilted.guard import TiltError

_LEAST_BARRIER = 8  # below it plain splitting is as fast, and the way to extinction is not brief


class TiltedRates(Splitting):
    """Each reservoir's rate of decay is measured with tilted rates; `simulation.tilted` says how.

    Its cost grows only in proportion to ln T. Where its guard fails, `Splitting` takes over.
    """

    name = "tilted"
    rate_measurement = TiltedDecay

    def supports(self, question: Question) -> str | None:
        if reason := super().supports(question):
            return reason
        if reason := self._obstacle(question):
            self._chains.failures[self.name] = reason
        return reason

    def refine(self, question: Question) -> Iterator[Estimate]:
        try:
            yield from super().refine(question)
        except TiltError as error:
            self._chains.failures[self.name] = str(error)
            self._chains.measured.pop(self.name, None)
            raise

    def _obstacle(self, question: Question) -> str | None:
        pilot = pilot_of(question, self.workspace)
        if pilot is None or pilot.barrier < _LEAST_BARRIER:
            return "extinction is not rare enough"
        if (self.options.runs or LEAST_REPEATS) < LEAST_REPEATS:
            return f"their guard needs {LEAST_REPEATS} repeats"
        if oscillation_of(question.scenario.epidemic):
            return "the epidemic dies out in the troughs of an oscillation"
        return None
