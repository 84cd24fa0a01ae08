"""The sentence that leads a report on a time or a chance, and the facts behind it."""

import math
from dataclasses import dataclass

from numeric.estimators.estimate import RunRecord
from numeric.model.model import Model
from numeric.prediction.deadline import ChanceBy
from numeric.prediction.lifetime import Lifetime
from tui.views.interval import Interval, Words, chance_words, log_words, time_words
from tui.views.methods import method_fact, method_name
from tui.views.numbers import by_time, ln_t
from tui.views.report import Fact

TIME_UNITS = "time units"  # in a sentence, where the rates have no unit


@dataclass(frozen=True, kw_only=True)
class Answer:
    """The mean time, the `chance` of extinction by `deadline`, and the share of time free.

    `most_digits` limits the facts of an exact answer. `no_time` says why there is no mean time yet.
    """

    model: Model
    time: Interval
    deadline: float | None = None
    chance: Interval | None = None
    share_free: Interval | None = None
    most_digits: int = 4
    no_time: str = ""

    def sentence(self, *, so_far: bool = False) -> str:
        unit = self.model.unit
        time = self.no_time or stated(time_words(self.time, unit, no_unit=TIME_UNITS), self.time)
        clauses = [f"{time_subject(self.model)} is {time}"]
        if self.chance and self.deadline:
            chance = stated(chance_words(self.chance), self.chance)
            clauses[0] += ", because it lasts very long if it survives" * self._is_skewed()
            clauses.insert(0, f"{chance_subject(self.deadline, unit)} is {chance}")
        if self.share_free:
            share = stated(chance_words(self.share_free), self.share_free)
            clauses.append(f"in the long run, the share of time with no one infected is {share}")
        return sentence("; ".join(clauses), so_far=so_far)

    def _is_skewed(self) -> bool:
        """Whether extinction by the deadline is likely, and yet the mean time is far beyond it."""
        chance, time = self.chance.low if self.chance else None, self.time.low
        if chance is None or time is None or not self.deadline:
            return False
        return chance > math.log(0.5) and time > math.log(10 * self.deadline)

    def facts(self) -> list[Fact]:
        unit, most = self.model.unit, self.most_digits
        name = "Mean extinction time"
        facts = [
            Fact(name, self.no_time) if self.no_time else time_fact(name, self.time, unit, most)
        ]
        if self.chance and self.deadline:
            name = f"Chance gone {by_time(self.deadline, unit)}"
            facts.insert(0, chance_fact(name, self.chance, most))
        if self.share_free:
            facts.append(chance_fact("Share of time free", self.share_free, most))
        return facts

    def method_facts(self) -> list[Fact]:
        """That of the time, and then any other that was used."""
        parts = {
            "Method": self.time,
            "Method of the chance": self.chance,
            "Method of the share": self.share_free,
        }
        facts: dict[str, Fact] = {}
        for name, part in parts.items():
            if part and part.method:
                facts.setdefault(method_name(part.method), method_fact(part.method, name))
        return list(facts.values())


def sentence(words: str, *, so_far: bool = False) -> str:
    """`so_far` marks the answer of work that is not finished."""
    words = "so far, " * so_far + words
    return f"{words[0].upper()}{words[1:]}."


def stated(words: Words, interval: Interval) -> str:
    """With its range or its kind of bound, and marked if it is only theory."""
    if not (words.kind and interval.is_theory):
        return str(words)
    return f"{words.value} ({words.qualifier}, by theory)"


def time_subject(model: Model) -> str:
    comes_back = model.timeline and model.timeline.keeps_importing
    return f"the mean time to {'the first fade-out' if comes_back else 'extinction'}"


def chance_subject(deadline: float, unit: str | None) -> str:
    return f"the chance that the infection dies out {by_time(deadline, unit)}"


def time_fact(name: str, time: Interval, unit: str | None, most_digits: int = 4) -> Fact:
    if time.value is None and time.low is None and not time.is_measured:
        return Fact(name, "not known", "simulate measures it")
    words, logarithm = time_words(time, unit, most_digits=most_digits), _log(time, most_digits)
    return Fact(name, words.value, _joined(words.qualifier, logarithm and ln_t(logarithm, unit)))


def chance_fact(name: str, chance: Interval, most_digits: int = 4) -> Fact:
    words, logarithm = chance_words(chance, most_digits=most_digits), _log(chance, most_digits)
    return Fact(name, words.value, _joined(words.qualifier, logarithm and f"ln {logarithm}"))


def predicted_time(lifetime: Lifetime | None) -> Interval:
    if lifetime is None:
        return Interval(None, None, None)
    ends = lifetime.log_time_low, lifetime.log_time_high
    return Interval(lifetime.log_time, *ends, lifetime.method or "")


def predicted_chance(chance: ChanceBy) -> Interval:
    return Interval(chance.log_chance, chance.low, chance.high, chance.method or "")


def measured_time(record: RunRecord) -> Interval:
    return Interval(record.log_time, record.log_time_low, record.log_time_high, record.method)


def _log(interval: Interval, most_digits: int) -> str:
    return log_words(interval, most_digits + 2)


def _joined(*parts: str) -> str:
    return "; ".join(filter(None, parts))
