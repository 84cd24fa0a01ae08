"""The `exact` command as a request."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from numeric.jobs.requests import StartRequest
from numeric.jobs.sources import Context

if TYPE_CHECKING:
    from numeric.exact.solution import ExactSolution


@dataclass(frozen=True, kw_only=True)
class ExactRequest(StartRequest):
    command = "exact"

    def run(self, context: Context) -> ExactSolution:
        model = self.build(context)
        from numeric.exact.solution import solve_exactly

        return solve_exactly(model, **self.values("start", "infected"), progress=context.progress)
