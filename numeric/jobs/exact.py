"""The `exact` command as a request."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from numeric.jobs.requests import StartRequest
from numeric.jobs.sources import Context
from numeric.model.deadline import check_deadline

if TYPE_CHECKING:
    from numeric.exact.solution import ExactSolution


@dataclass(frozen=True, kw_only=True)
class ExactRequest(StartRequest):
    command = "exact"

    def run(self, context: Context) -> ExactSolution:
        check_deadline(self.by)
        model = self.build(context)
        from numeric.exact.solution import solve_exactly

        question = self.values("start", "infected", "by")
        return solve_exactly(model, **question, progress=context.progress)
