"""The action at each level of theory, and its weak limit, with what they mean."""

import math

from numeric.estimators.theory.assumptions import RARE_ACTION
from numeric.prediction.lifetime import Lifetime
from numeric.prediction.prediction import Prediction
from tui.views.numbers import duration, number, to_error
from tui.views.report import Fact

BARRIER = "the barrier to extinction: T grows about as exp(S)"
_WEAK_DOMAIN = 0.25  # the weak limit is given only if it is within this share of the action


def action_facts(lifetime: Lifetime, unit: str | None) -> list[Fact]:
    node, edge, facts = lifetime.node, lifetime.edge, []

    def gives(log_time: float | None) -> str:
        if log_time is None:
            return ""
        return f"; by this theory, roughly {duration(log_time, unit)} from the endemic state"

    remark = BARRIER + gives(node.log_time if node.action >= RARE_ACTION else None)
    if node.periodic:
        facts.append(Fact("Action S, node level", number(node.action, 4), remark))
    elif node.path:
        action = to_error(node.action, node.path.action_error)
        facts.append(Fact("Action S, node level", action, remark))
    else:
        remark = "no path to extinction is known" if node.action else "no endemic state"
        facts.append(Fact("Action S", "-" if node.action else "0", remark))
    if edge and edge.r0:
        remark = f"the same, with the correlation of neighbours{gives(edge.log_time)}"
        facts.append(
            Fact("Action S, edge level", to_error(edge.action, edge.action_error, 4), remark)
        )
    elif edge and node.path:
        remark = "with the correlation of neighbours there is no endemic state"
        facts.append(Fact("Action S, edge level", "0", remark))
    return facts


def weak_limit_facts(prediction: Prediction) -> list[Fact]:
    if not prediction.path or not math.isfinite(prediction.topological_factor):
        return []
    factor = f"the topological factor F is {number(prediction.topological_factor, 4)}"
    formula = "S = N F (R0 - 1)² / 2"
    miss = abs(prediction.action_weak / prediction.action - 1)
    if miss > _WEAK_DOMAIN:
        remark = f"{formula} holds only nearer to R0 = 1; {factor}"
        return [Fact("Weak limit of S", "does not apply", remark)]
    remark = f"{formula}, which holds near R0 = 1 and is off by {number(100 * miss, 2)}% here"
    return [Fact("Weak limit of S", number(prediction.action_weak, 3), f"{remark}; {factor}")]
