"""Choose between direct runs and splitting, and run the one chosen."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from numeric.model.equilibria import extinct_momenta
from numeric.runtime.errors import InputError
from numeric.simulation.by_parts import JoinedParts, measure_by_parts
from numeric.simulation.chance import measure_chance
from numeric.simulation.communities import find_communities
from numeric.simulation.direct import LEAST_RUNS, MOST_RUNS, run_directly
from numeric.simulation.estimate import PRECISIONS, Estimate
from numeric.simulation.jobs import PILOT, Budget
from numeric.simulation.parts import find_parts
from numeric.simulation.pilot import Pilot, brief_pilot, run_pilot
from numeric.simulation.setting import Setting
from numeric.simulation.splitting import (
    Splitting,
    as_estimate,
    coordinate_for,
    least_work,
    require_within_reach,
    split,
)

METHODS = ("auto", "direct", "splitting")
_FINEST_PRECISION = 1e-6
_CHEAP_RELAXATIONS = 200  # a run shorter than this costs less than splitting does
# Direct runs tell more, so they are also chosen up to this much work in all.
_CHEAP_WORK, _CHEAP_WORK_AT_GIVEN_PRECISION = 1.2e9, 2e7
_MOST_UNASKED_WORK = 1e11
_WORK_OF_EVENT = 4
_WORK_OF_FINDING_COMMUNITIES = 50  # for each link
_SLOW = 20  # times the relaxation time of mean-field theory
_PILOT = "Pilot run (the first compiles the simulator)"


@dataclass(frozen=True, kw_only=True)
class Plan:
    """The user's flags. `plots` says whether to record what the plots of a simulation show.

    Without `mean`, the mean time is measured only if the chance by the time `by` rests on it.
    """

    method: str = "auto"
    precision: float | None = None
    runs: int | None = None
    max_time: float | None = None
    by: float | None = None
    plots: bool = True
    mean: bool = True
    least_runs: int = LEAST_RUNS

    def __post_init__(self) -> None:
        for name, value in {"precision": self.precision, "max-time": self.max_time}.items():
            if value is not None and not 0 < value < np.inf:
                raise InputError(f"--{name} must be finite and positive, not {value:g}")
        if self.precision and self.precision < _FINEST_PRECISION:
            raise InputError(
                f"--precision must be at least {_FINEST_PRECISION:g}, not {self.precision:g}: "
                "the number of runs grows as its inverse square"
            )
        if self.runs is not None and not 1 <= self.runs <= MOST_RUNS:
            raise InputError(f"--runs must be from 1 to {MOST_RUNS:,}, not {self.runs:,}")
        if self.max_time and self.method == "splitting":
            raise InputError("--max-time cuts off direct runs; it has no meaning for splitting")


def measure(setting: Setting, plan: Plan, budget: Budget) -> Iterator[Estimate]:
    """Yield ever better estimates. They depend on the seed and the plan, never on the clock."""
    _refuse_the_hopeless(setting, plan)
    pilot, affordable = None, False
    if setting.endemic and not plan.max_time:
        pilot, affordable = _pilot(setting, plan, budget)
    known, estimate = None, Estimate(method=plan.method)
    if pilot and pilot.metastable and not affordable and plan.method != "direct":
        for known, estimate in _by_splitting(setting, pilot, plan, budget):  # noqa: B007
            yield estimate
    elif plan.mean:
        for estimate in _directly(setting, pilot, plan, budget):
            yield estimate
    if plan.by and not estimate.partial:
        curve = measure_chance(
            setting,
            plan.by,
            known,
            budget,
            method=plan.method,
            precision=plan.precision,
            runs=plan.runs,
        )
        yield replace(estimate, chance_curve=curve, events=budget.events)


def _refuse_the_hopeless(setting: Setting, plan: Plan) -> None:
    """On classes mean-field theory is good enough to tell, before any run, what cannot end."""
    epidemic, shares = setting.epidemic, setting.endemic_shares
    if setting.model.is_graph:
        return
    if shares is not None and not plan.max_time and plan.method != "direct":
        require_within_reach(-(shares * extinct_momenta(epidemic)).sum(axis=0) @ epidemic.sizes / 2)
    events = epidemic.sizes.sum() * (setting.start.widespread or shares is not None)
    if not plan.runs and events * LEAST_RUNS * _WORK_OF_EVENT > _MOST_UNASKED_WORK:
        raise InputError(
            f"each run on {events:,.0f} nodes takes at least as many events, which is too long to "
            "repeat; use fadeout predict, or ask for a few --runs"
        )


def _pilot(setting: Setting, plan: Plan, budget: Budget) -> tuple[Pilot, bool]:
    """The pilot run, and whether it shows direct runs to be the better choice."""
    work = span = 0.0
    if plan.method == "auto":
        runs = plan.runs or max(LEAST_RUNS, (plan.precision or PRECISIONS["direct"]) ** -2)
        work = (_CHEAP_WORK_AT_GIVEN_PRECISION if plan.precision else _CHEAP_WORK) / runs
        span = _CHEAP_RELAXATIONS
    pilot = budget.one(
        lambda job: run_pilot(setting, job, work, span),
        setting.key(PILOT),
        _PILOT,
    )
    affordable = max(work / pilot.work_rate, span * pilot.relaxation)
    return pilot, pilot.deaths >= 3 and pilot.lifetime < affordable


def _directly(
    setting: Setting, pilot: Pilot | None, plan: Plan, budget: Budget
) -> Iterator[Estimate]:
    warning = "The infection never settles, so there is nothing to split: the runs were direct."
    for estimate in run_directly(
        setting,
        budget,
        precision=plan.precision or PRECISIONS["direct"],
        runs=plan.runs,
        max_time=plan.max_time,
        pilot=pilot,
        least=plan.least_runs,
        plots=plan.plots,
    ):
        yield estimate.with_warnings(*(warning,) * (plan.method == "splitting"))


def _by_splitting(
    setting: Setting, pilot: Pilot, plan: Plan, budget: Budget
) -> Iterator[tuple[Splitting | JoinedParts, Estimate]]:
    precision, contacts = plan.precision or PRECISIONS["splitting"], setting.epidemic.contacts
    budget.spend(_WORK_OF_FINDING_COMMUNITIES * contacts.matrix.nnz)
    community_of = find_communities(contacts)
    parts = find_parts(setting, pilot, community_of, precision)
    if parts.count == 1 and community_of.any() and pilot.relaxation > _SLOW * setting.relaxation:
        # If a part happened to clear in the pilot run, its long absence hides that it is a part.
        brief = budget.one(lambda job: brief_pilot(setting, job), setting.key(PILOT, 2), _PILOT)
        if brief and (apart := find_parts(setting, brief, community_of, precision)).count > 1:
            pilot, parts = brief, apart
    budget.require(least_work(setting, pilot) / parts.count**2)
    coordinate = coordinate_for(setting, pilot, community_of, budget)
    if parts.count > 1:
        found = setting, coordinate, parts, community_of, budget
        for joined in measure_by_parts(*found, precision=precision, repeats=plan.runs):
            yield joined, joined.as_estimate(budget)
        return
    for splitting in split(
        setting,
        pilot,
        coordinate,
        budget,
        precision=lambda: precision,
        repeats=plan.runs,
        plots=plan.plots,
    ):
        yield splitting, as_estimate(splitting, budget, plots=plan.plots)
