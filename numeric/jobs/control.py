"""The `control` command as a request."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from numeric.jobs.requests import ModelRequest
from numeric.jobs.sources import Context
from numeric.runtime.errors import InputError

if TYPE_CHECKING:
    from numeric.control.allocation import Control


@dataclass(frozen=True, kw_only=True)
class ControlRequest(ModelRequest):
    command = "control"

    budget: float | None = None
    cost: str = "per-class"
    verify: bool = False
    precision: float | None = None

    def run(self, context: Context) -> Control:
        if self.budget is None:
            raise InputError("give --budget, the total extra recovery rate to share out")
        if self.precision is not None and not (self.verify and self.precision > 0):
            raise InputError("--precision must be positive, and needs --verify")
        model = self.build(context)
        from numeric.control.allocation import best_treatment

        control = best_treatment(model, self.budget, cost=self.cost, **context.running)
        if not self.verify:
            return control
        from numeric.control.verification import verified

        return verified(control, precision=self.precision or 0.1, seed=self.seed, **context.running)
