"""The parts that the reports of all plans share."""

import math
from collections.abc import Sequence

from numeric.control.allocation import TOLERANCE
from numeric.control.comparison import Comparison, Outcome
from tui.views.action import BARRIER
from tui.views.answer import (
    TIME_UNITS,
    measured_time,
    predicted_time,
    stated,
    time_fact,
    time_subject,
)
from tui.views.interval import Interval, common_unit, log_words, ratio_words, time_words
from tui.views.methods import method_fact, method_name
from tui.views.numbers import from_log, listed, ln_t, number, percent
from tui.views.report import Fact, Table

SHOWN_ROWS = 10
_PLAN_NAMES = {
    "best": "this plan",
    "untreated": "no plan",
    "min_r0": "least R0",
    "min_prevalence": "least prevalence",
    "centrality": "eigenvector centrality",
    "eigenvector": "eigenvector product",
    "netshield": "NetShield",
}
_SAME, _TIE, _BEATEN = "The same plan as", "A tie with", "Beaten by"
_VERDICTS = {
    _SAME: "",
    _TIE: "the difference is smaller than its error",
    _BEATEN: "that rule ends the infection sooner",
}


def plan_name(key: str) -> str:
    return _PLAN_NAMES.get(key, key)


def plans_of(result: Comparison) -> dict[str, Outcome]:
    return {"best": result.best, **result.baselines, "untreated": result.untreated}


def time_of(result: Comparison, name: str) -> Interval:
    """Of the plan with that name. A verification's runs did not choose the plan, so they win."""
    outcome = plans_of(result)[name]
    estimated = predicted_time(outcome.lifetime)
    for key, run in (result.measured or {}).items():
        if plans_of(result)[key] is outcome and run.log_time is not None and not estimated.is_exact:
            return measured_time(run.estimate)
    return estimated


def effect(result: Comparison) -> str:
    """What the plan buys, as the end of a sentence, with any tie."""
    before, after, unit = time_of(result, "untreated"), time_of(result, "best"), result.model.unit
    old, new = (stated(time_words(t, unit, no_unit=TIME_UNITS), t) for t in (before, after))
    subject = time_subject(result.model)
    if before.value is None or after.value is None or result.untreated.burns_out:
        said = f"R0 goes from {number(result.untreated.r0, 3)} to {number(result.best.r0, 3)}"
        if result.log_speedup and result.best.action:
            factor = from_log(result.log_speedup, 1)
            said = f"by theory, the infection ends roughly {factor} times sooner"
        elif after.value is not None:
            said += f", and {subject} is {new}"
    elif after.ties_with(before):
        return f"{subject} is then {new}, a tie with no plan"
    else:
        is_shorter = after.high is not None and before.low is not None and after.high < before.low
        said = f"{subject} {'falls' if is_shorter else 'goes'} from {old} to {new}"
        if not is_shorter and not _are_closed(before, after):
            said += ", so the gain is not certain"
    return said + rivalry(result)


def rivalry(result: Comparison) -> str:
    """A last clause, if a simple rule with another plan does as well or better."""
    verdicts = _rules_by_verdict(result)
    if better := verdicts.get(_BEATEN):
        return f"; but it is beaten by {_rules(better)}"
    return f"; it is a tie with {_rules(verdicts[_TIE])}" if _TIE in verdicts else ""


def gain_facts(result: Comparison) -> list[Fact]:
    before, after, unit = time_of(result, "untreated"), time_of(result, "best"), result.model.unit
    times = {"Time with the plan": after, "Time without": before}
    facts = [time_fact(name, time, unit) for name, time in times.items() if time.method]
    facts += _speedup_facts(result, before, after)
    for verdict, names in _rules_by_verdict(result).items():
        facts.append(Fact(verdict, ", ".join(map(plan_name, names)), _VERDICTS[verdict]))
    if after.method:
        facts.append(method_fact(after.method))
    if before.method and method_name(before.method) != method_name(after.method):
        facts.append(method_fact(before.method, "Method, no plan"))
    if result.untreated.action:
        old, new = (number(each.action, 4) for each in (result.untreated, result.best))
        facts.append(Fact("Action S, node level", f"{old} → {new}", BARRIER))
    return [*facts, Fact("Start", result.start)]


def _speedup_facts(result: Comparison, before: Interval, after: Interval) -> list[Fact]:
    name = "Extinction sooner"
    by_theory = before.is_theory or after.is_theory
    if before.value is not None and after.value is not None and not by_theory:
        if not _are_closed(before, after):
            return []
        method = after.method if before.is_exact else before.method
        error = math.hypot(before.error, after.error)
        words = ratio_words(Interval.around(before.value - after.value, error, method))
        return [Fact(name, words.value, words.qualifier)]
    gain = result.log_speedup
    if gain is None or (result.gain_is_in_action and not result.best.action):
        return []
    if result.gain_is_in_action:
        return [Fact(name, f"roughly {from_log(gain, 1)} times", "exp of the fall in S")]
    words = ratio_words(Interval(gain, *result.log_speedup_range))
    return [Fact(name, words.value, words.qualifier)]


def _are_closed(*times: Interval) -> bool:
    return all(time.is_closed for time in times)


def _rules(names: Sequence[str]) -> str:
    quoted = [f'"{plan_name(name)}"' for name in names]
    return f"the rule{'s' * (len(names) > 1)} {listed(quoted)}"


def _rules_by_verdict(result: Comparison) -> dict[str, list[str]]:
    """The simple rules that the plan does not clearly beat. With one class all rules are one."""
    verdicts = {name: _verdict(result, name) for name in result.baselines}
    return {
        verdict: names
        for verdict in _VERDICTS
        if len(result.model.sizes) > 1
        and (names := [name for name in verdicts if verdicts[name] == verdict])
    }


def _verdict(result: Comparison, name: str) -> str | None:
    """By the times if both have a range, and else by the action."""
    best, rule = result.best, result.baselines[name]
    if rule is best:
        return _SAME
    ours, theirs = time_of(result, "best"), time_of(result, name)
    if ours.value is not None and theirs.value is not None and _are_closed(ours, theirs):
        return _TIE if ours.ties_with(theirs) else _BEATEN if theirs.value < ours.value else None
    if best.action and rule.action and math.isclose(best.action, rule.action, rel_tol=TOLERANCE):
        return _TIE
    return None


def rules_table(result: Comparison, *, with_times: bool) -> Table:
    is_exact = all(time_of(result, name).is_exact for name in plans_of(result))
    time = "mean time" + " (range)" * (not is_exact)
    header = ["plan", *[time] * with_times, "R0", "prevalence", "action S"]
    shown = common_unit((time_of(result, name) for name in plans_of(result)), result.model.unit)
    rows = [
        [
            plan_name(name),
            *[_time_cell(time_of(result, name), result.model.unit, shown)] * with_times,
            number(outcome.r0, 3),
            percent(outcome.prevalence),
            number(outcome.action, 4),
        ]
        for name, outcome in plans_of(result).items()
    ]
    whose = f" (prevalence among all {result.model.nodes:,}, vaccinated or not)"
    return Table("Beside simple rules" + whose * bool(result.best.plan.doses.any()), header, rows)


def _time_cell(time: Interval, unit: str | None, shown: str | None) -> str:
    if time.value is None:
        return "-"
    return time_words(time, unit, shown=shown).brief + ", theory" * time.is_theory


def measured_tables(result: Comparison) -> list[Table]:
    unit = result.model.unit
    times = {name: measured_time(run.estimate) for name, run in (result.measured or {}).items()}
    shown = common_unit(times.values(), unit)
    rows = [
        [
            plan_name(name),
            time_words(time, unit, shown=shown).brief,
            log_words(time).removeprefix("= "),
            method_name(time.method),
        ]
        for name, time in times.items()
        if time.value is not None
    ]
    header = ["plan", "mean time (95% range)", ln_t("", unit), "method"]
    return [Table("Verified by simulation", header, rows)] * bool(rows)
