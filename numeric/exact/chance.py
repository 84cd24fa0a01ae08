"""The chance of extinction by a deadline, and its curve over time.

Uniformisation comes first, since it has a bound. Where the chain settles too slowly for it, the
deadline is replaced by n exponential stages with the same mean, for which elimination gives the
chance, and the results are extrapolated to infinite n.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from numeric.arrays import Floats
from numeric.exact.chain import SparseChain
from numeric.exact.elimination import Elimination
from numeric.exact.equation import GOOD_ERROR, LARGEST_ERROR, MasterEquation, QuasiStationary
from numeric.exact.methods import Method
from numeric.exact.uniformisation import TOLERANCE, Uniformisation
from numeric.runtime.errors import ConvergenceError

_CURVE_POINTS = 48
_CURVE_ERROR = 1e-3  # a point of the curve that is less certain is left out
_STAGES = (8, 16, 24, 32, 48, 64, 96, 128)  # multiples of the first, so that they share times
_MOST_WORK = 6e10
_LOG_STEP_COST = 8
_SOLVE_WORK = 5e3  # of one level, in one solve by elimination
_LOG_RANGE = 600


@dataclass(frozen=True, eq=False)
class ChanceCurve:
    """ln of the chance of extinction by each of `times`. `error` is that of the last."""

    times: Floats
    log_chances: Floats
    error: float


def chance_curve(
    equation: MasterEquation,
    settled: QuasiStationary | None,
    deadline: float,
    elimination: Method | None,
    most_work: float = _MOST_WORK,
    good_error: float = GOOD_ERROR,
) -> ChanceCurve:
    """`elimination` is that method, if the chain is small enough for it.

    No further method is tried once the error is below `good_error`.
    """
    is_stored = isinstance(equation.chain, SparseChain)
    in_logs = is_stored and equation.log_time > _LOG_RANGE
    steps = Uniformisation(equation, settled, in_logs=in_logs)
    times = deadline * np.linspace(0, 1, _CURVE_POINTS + 1)[1:]

    def uniformised(work: float) -> ChanceCurve:
        nonlocal steps, in_logs
        steps.advance(deadline, work / equation.method.step_work / _LOG_STEP_COST**in_logs)
        finished = steps.steps >= equation.chain.fastest_rate * deadline
        if is_stored and not in_logs and finished and steps.underflows(deadline):
            steps, in_logs = Uniformisation(equation, settled, in_logs=True), True
            return uniformised(work)
        return _curve(times, *np.transpose([steps.log_chance(time) for time in times.tolist()]))

    curves: list[ChanceCurve] = []
    if elimination and is_stored:
        levels = equation.chain.space.sizes.sum()
        staged_work = 3 * elimination.work + sum(_STAGES[:3]) * levels * _SOLVE_WORK
        all_steps = equation.chain.fastest_rate * deadline * equation.method.step_work
        # A chain so large as to need logarithms settles more slowly than the stages are solved.
        if not in_logs or all_steps * _LOG_STEP_COST < staged_work:
            curves.append(uniformised(max(staged_work, 1e8)))
        if not curves or curves[-1].error > good_error:
            curves.append(_by_stages(equation, deadline, good_error * TOLERANCE / GOOD_ERROR))
    if not curves or curves[-1].error > 100 * good_error:
        curves.append(uniformised(most_work))
    best = min(curves, key=lambda curve: curve.error)
    if not best.error <= LARGEST_ERROR:
        cause = "is below 1e-280" if steps.underflows(deadline) else "needs too many steps"
        raise ConvergenceError(
            f"the chance of extinction by the deadline {cause} for a master equation of this "
            "size; use fadeout simulate --by, or fadeout predict --by"
        )
    return best


def _by_stages(equation: MasterEquation, deadline: float, tolerance: float) -> ChanceCurve:
    """Neville's extrapolation in 1 / n. Its last change estimates the error."""
    states, rates = equation.chain.exits
    exits, log_rates = states[rates > 0] - 1, np.log(rates[rates > 0])
    times = deadline * np.linspace(0, 1, _STAGES[0] + 1)[1:]
    table: list[Floats] = []
    for done, stages in enumerate(_STAGES):
        elimination = Elimination(equation.levels, equation.progress, stages / deadline)
        law, ended = equation.log_start()[1:], []
        for _ in range(stages):
            equation.progress("Following the chances in stages", None)
            occupation = elimination.log_occupation(law)
            ended.append(logsumexp(occupation[exits] + log_rates))
            law = occupation + math.log(stages / deadline)
        del elimination
        every = stages // _STAGES[0]
        row = [np.logaddexp.accumulate(ended)[every - 1 :: every]]
        for order, earlier in enumerate(table, 1):
            row.append(row[-1] + (row[-1] - earlier) / (stages / _STAGES[done - order] - 1))
        errors = np.abs(row[-1] - table[-1]) if table else np.full(len(times), np.inf)
        table = row
        if done >= 2 and errors[-1] <= tolerance:
            break
    return _curve(times, np.minimum(row[-1], 0), errors + equation.log_time_error + TOLERANCE)


def _curve(times: Floats, log_chances: Floats, errors: Floats) -> ChanceCurve:
    kept = errors <= max(_CURVE_ERROR, errors[-1])
    return ChanceCurve(times[kept], log_chances[kept], float(np.nan_to_num(errors[-1], nan=np.inf)))
