"""The plan that every tab applies, and how one is taken from Control's result."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from numeric.io.files import reporting_write_errors, write_csv
from numeric.runtime.errors import InputError
from tui.app.shown import Shown
from tui.views.numbers import number


@dataclass(frozen=True)
class Plan:
    """A `file` as --treatment reads it, and `values` of the disease's parameters, such as rounds.

    `deed` says in a few words what the file does, if Control found it.
    """

    file: str | None = None
    deed: str = ""
    values: Mapping[str, float] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.file or self.values)

    def __str__(self) -> str:
        parts = [self.deed or Path(self.file).name] if self.file else []
        parts += [f"{name} {number(value, 4)}" for name, value in self.values.items()]
        return ", ".join(parts) or "none"

    def without_file(self) -> Plan:
        return Plan(values=self.values)

    def without(self, *names: str | None) -> Plan:
        return replace(self, values={k: v for k, v in self.values.items() if k not in names})

    def with_value(self, name: str, value: float) -> Plan:
        return replace(self, values={**self.values, name: float(value)})


def with_found(plan: Plan, found: Shown) -> Plan:
    """The plan with what Control found. A new file takes the place of the last."""
    from numeric.networks.building import counted
    from numeric.uncertain.least import BUDGET, LeastValue

    result: Any = found.result
    if result.partial:
        raise InputError("Control's search was cancelled; press r there to finish it")
    if not result.summary().get("reached", True):
        raise InputError("Control found no plan that meets the goal")
    if isinstance(result, LeastValue) and result.name != BUDGET:
        assert result.least is not None
        return plan.with_value(result.name, result.least)
    if found.inputs["doses"] is not None:
        deed = counted(int(result.plan.doses.sum()), "dose")
    elif found.inputs["cut"] is not None:
        deed = counted(len(result.plan.cuts), "contact") + " cut"
    else:
        budget = result.least if isinstance(result, LeastValue) else result.budget.total
        deed = f"a budget of {number(budget, 3)}"
    return replace(plan, file=str(_stored(found)), deed=deed)


def _stored(found: Shown) -> Path:
    """The plan as a file in the user's state folder, where a batch command can read it."""
    from platformdirs import user_state_path

    header, series = found.report.series()
    rows = list(series)
    digest = hashlib.sha256(repr((header, rows)).encode()).hexdigest()
    path = user_state_path("fadeout") / f"plan-{digest[:16]}.csv"
    with reporting_write_errors(path):
        path.parent.mkdir(parents=True, exist_ok=True)
    write_csv(path, header, rows)
    return path
