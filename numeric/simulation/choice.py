"""Choose between direct runs and splitting, and run the one chosen."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from numeric.crew import Crew
from numeric.errors import InputError
from numeric.paths.equilibria import Epidemic
from numeric.paths.prefactor import log_mean_of_longest
from numeric.paths.routes import find_routes
from numeric.simulation.basin import find_basin
from numeric.simulation.direct import MOST_RUNS, run_directly
from numeric.simulation.estimate import Estimate
from numeric.simulation.setting import Setting
from numeric.simulation.splitting import run_splitting

METHODS = ("auto", "direct", "splitting")
_PRECISIONS = {"direct": 0.02, "splitting": 0.1}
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
    setting: Setting, plan: Plan, crew: Crew, on_estimate: Callable[[Estimate], None]
) -> Estimate:
    """The choice depends on the seed and the plan alone, never on the clock."""
    precision = plan.precision or _PRECISIONS["direct"]
    direct = plan.method == "direct" or plan.max_time or not setting.endemic
    if not direct:
        cheap = _CHEAP_EVENTS / (plan.runs or max(100, precision**-2)) * (plan.method == "auto")
        basin = crew.one(
            lambda: find_basin(setting, crew.stop, 3 * cheap), "Pilot run (the first compiles)"
        )
        short = basin.events < cheap * basin.deaths or (
            plan.method == "auto"
            and basin.duration < _CHEAP_RELAXATIONS * basin.relaxation * basin.deaths
        )
        if basin.metastable and not (short and basin.deaths >= 3):
            if _endemic_components(setting.epidemic) > 1:
                return _by_component(setting, replace(plan, method="auto"), crew)
            precision = plan.precision or _PRECISIONS["splitting"]
            return run_splitting(
                setting, basin, crew, precision=precision, runs=plan.runs, on_estimate=on_estimate
            )
    limits = {"precision": precision, "runs": plan.runs, "max_time": plan.max_time}
    estimate = run_directly(setting, crew, **limits, on_estimate=on_estimate)  # type: ignore[arg-type]
    if plan.method != "splitting":
        return estimate
    warning = "The infection never settles, so there is nothing to split: the runs were direct."
    return replace(estimate, warnings=(*estimate.warnings, warning))


def _endemic_components(epidemic: Epidemic) -> int:
    coupling = epidemic.coupling
    if not coupling.component_of.any():
        return 1
    endemic = Epidemic(coupling.within_components, epidemic.recovery).endemic_x
    return len(np.unique(coupling.component_of[endemic > 1e-6 * endemic.max()]))


def _by_component(setting: Setting, plan: Plan, crew: Crew) -> Estimate:
    """Components die out one by one, which no single ladder of levels can follow."""
    if not setting.start.widespread:
        raise InputError(
            "several components can each hold the infection for very long; "
            "splitting then needs --start all or endemic"
        )
    routes = find_routes(setting.epidemic, jobs=crew.cores, progress=crew.progress)
    parts = []
    for number, route in enumerate(routes):
        part = replace(
            setting, sites=setting.sites[route.sites], seed=setting.seed + (number << 64)
        )
        parts.append(measure(part, plan, crew, lambda _: None))
        if crew.stopped:
            raise KeyboardInterrupt
    logs, copies = np.array([part.log_time for part in parts]), [route.copies for route in routes]
    total = log_mean_of_longest(logs.tolist(), copies)
    errors = [part.log_time_error or np.nan for part in parts]
    shifts = [log_mean_of_longest((logs + step).tolist(), copies) for step in np.diag(errors)]
    note = (
        "Several components hold the infection. Those that theory expects to last longest were "
        "simulated alone, and the time is the mean of the longest of their exponential waits."
    )
    return Estimate(
        method=parts[logs.argmax()].method,
        log_time=total,
        log_time_error=float(np.linalg.norm(np.array(shifts) - total)),
        runs=sum(part.runs for part in parts),
        events=sum(part.events for part in parts),
        levels=parts[logs.argmax()].levels,
        notes=(note,),
        warnings=parts[logs.argmax()].warnings,
    )
