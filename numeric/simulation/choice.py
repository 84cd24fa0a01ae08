"""Choose between direct runs and splitting, and run the one chosen."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from numeric.arrays import Ints
from numeric.model.epidemic import THRESHOLD
from numeric.paths import components
from numeric.runtime.errors import ConvergenceError, InputError
from numeric.runtime.executor import Executor
from numeric.simulation.basin import find_basin
from numeric.simulation.direct import MOST_RUNS, run_directly
from numeric.simulation.estimate import Estimate
from numeric.simulation.setting import Setting
from numeric.simulation.splitting import run_splitting

METHODS = ("auto", "direct", "splitting")
_PRECISIONS = {"direct": 0.02, "splitting": 0.1}
_ROUGH = 0.5
_CHEAP_EVENTS = 3e8  # direct runs tell more, so they are chosen up to about ten seconds' work
_CHEAP_RELAXATIONS = 300  # a run shorter than this costs less than splitting does


@dataclass(frozen=True, kw_only=True)
class Plan:
    method: str = "auto"
    precision: float | None = None
    runs: int | None = None
    max_time: float | None = None

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise InputError(f"unknown method {self.method!r}; choose from {', '.join(METHODS)}")
        for name, value in {"precision": self.precision, "max-time": self.max_time}.items():
            if value is not None and not 0 < value < np.inf:
                raise InputError(f"--{name} must be finite and positive, not {value:g}")
        if self.runs is not None and not 1 <= self.runs <= MOST_RUNS:
            raise InputError(f"--runs must be from 1 to {MOST_RUNS:,}, not {self.runs:,}")
        if self.max_time and self.method == "splitting":
            raise InputError("--max-time cuts off direct runs; it has no meaning for splitting")


def measure(
    setting: Setting, plan: Plan, executor: Executor, on_estimate: Callable[[Estimate], None]
) -> Estimate:
    """The choice depends on the seed and the plan alone, never on the clock."""
    precision = plan.precision or _PRECISIONS["direct"]
    direct = plan.method == "direct" or plan.max_time or not setting.endemic
    if not direct:
        cheap = _CHEAP_EVENTS / (plan.runs or max(100, precision**-2)) * (plan.method == "auto")
        basin = executor.one(
            lambda: find_basin(setting, executor.stop, 3 * cheap), "Pilot run (the first compiles)"
        )
        short = basin.events < cheap * basin.deaths or (
            plan.method == "auto"
            and basin.duration < _CHEAP_RELAXATIONS * basin.relaxation * basin.deaths
        )
        if basin.metastable and not (short and basin.deaths >= 3):
            kinds = _endemic_parts(setting)
            if sum(map(len, kinds)) > 1:
                return _by_component(setting, kinds, plan, executor)
            precision = plan.precision or _PRECISIONS["splitting"]
            return run_splitting(
                setting,
                basin,
                executor,
                precision=precision,
                runs=plan.runs,
                on_estimate=on_estimate,
            )
    limits = {"precision": precision, "runs": plan.runs, "max_time": plan.max_time}
    estimate = run_directly(setting, executor, **limits, on_estimate=on_estimate)  # type: ignore[arg-type]
    if plan.method != "splitting":
        return estimate
    warning = "The infection never settles, so there is nothing to split: the runs were direct."
    return replace(estimate, warnings=(*estimate.warnings, warning))


def _endemic_parts(setting: Setting) -> list[list[Ints]]:
    """The sites of each component that is endemic alone, with copies listed together."""
    if not setting.epidemic.coupling.component_of.any():
        return [[setting.sites]]
    kinds: dict[bytes, list[Ints]] = {}
    for _, sites, part in components.candidates(setting.model.epidemic.among(setting.sites)):
        key = components.fingerprint(part)
        if key in kinds or part.r0 > THRESHOLD:
            kinds.setdefault(key, []).append(setting.sites[sites])
    return list(kinds.values())


def _by_component(
    setting: Setting, kinds: list[list[Ints]], plan: Plan, executor: Executor
) -> Estimate:
    """Components die out one by one, which no single ladder of levels can follow.

    All are measured roughly first, since theory can misjudge a sparse one by any amount.
    """
    if not setting.start.widespread:
        raise InputError(
            "several components can each hold the infection for very long; "
            "splitting then needs --start all or endemic"
        )

    def alone(number: int, plan: Plan) -> Estimate:
        part = replace(setting, sites=kinds[number][0], seed=setting.seed + (number << 64))
        estimate = measure(part, plan, executor, lambda _: None)
        if executor.stopped:
            raise KeyboardInterrupt
        if estimate.log_time is None:
            raise ConvergenceError("a component's time could not be measured")
        return estimate

    rough = np.array([alone(n, Plan(precision=_ROUGH)).log_time for n in range(len(kinds))])
    rivals = np.flatnonzero(rough > rough.max() - components.RIVAL_GAP).tolist()
    parts = [alone(number, replace(plan, method="auto")) for number in rivals]
    logs, copies = np.array([p.log_time for p in parts]), [len(kinds[n]) for n in rivals]
    firsts = [int(sites[0]) for number in rivals for sites in kinds[number]]
    chains = components.infects(setting.model.coupling, firsts)
    steps = np.diag([part.log_time_error or np.nan for part in parts])
    total, *shifted = (
        components.log_total_time((logs + step).repeat(copies), chains) for step in (0, *steps)
    )
    note = (
        "Several components hold the infection. Each was simulated alone, and their waits were "
        "combined as exponential ones."
    )
    longest = parts[logs.argmax()]
    return Estimate(
        method=longest.method,
        log_time=total,
        log_time_error=float(np.linalg.norm(np.array(shifted) - total)),
        runs=sum(part.runs for part in parts),
        events=sum(part.events for part in parts),
        levels=longest.levels,
        notes=(note,),
        warnings=longest.warnings + (components.IN_SERIES,) * (chains is not None),
    )
