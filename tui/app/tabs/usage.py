"""How much of the scenario a tab can use, and the words that say what it leaves out."""

from dataclasses import dataclass, replace

from numeric.jobs.requests import QuestionRequest
from numeric.jobs.sources import Context
from tui.app.scenario import Scenario, typical
from tui.app.wording import listed, parts_of


@dataclass(frozen=True)
class Usage:
    """A tab uses these `flags` of the scenario, and `reason` says why no others.

    Unless it `takes_ranges`, it has typical values in place of ranges and samples. `sought` is a
    parameter whose value in the plan it leaves out. `remark` is said whatever is left out.
    """

    flags: frozenset[str]
    takes_ranges: bool = True
    sought: str | None = None
    reason: str = ""
    remark: str = ""

    @property
    def has_disease(self) -> bool:
        return "dynamics" in self.flags

    def part_of(self, scenario: Scenario) -> Scenario:
        part = scenario.only(self.flags)
        if self.sought in part.plan.values:
            return replace(part, plan=part.plan.without(self.sought))
        return part

    def request(self, scenario: Scenario, context: Context) -> QuestionRequest:
        part = self.part_of(scenario)
        if not self.has_disease:
            return replace(part.settings, treatment=part.plan.file)
        if part.settings.is_uncertain and not self.takes_ranges:
            part = replace(part, settings=typical(part.settings, context))
        return part.request(context)

    def notice(self, tab: str, scenario: Scenario) -> str:
        part, sentences = self.part_of(scenario), []
        parts = parts_of(scenario.given() - self.flags - {"treatment"})
        if part.plan != scenario.plan:
            parts.append(f"any of the plan but {part.plan}" if part.plan else "the plan")
        if "the population" in parts:
            parts = ["the scenario"]
        if parts:
            sentences += [f"{tab} does not use {listed(parts, 'or')}.", self.reason]
        if self.has_disease and not self.takes_ranges:
            taken = [
                f"{name} at its middle, {each:g}" for name, each in part.settings.ranges().items()
            ]
            taken += ["one typical row of the samples"] * bool(part.settings.samples)
            if taken:
                sentences.append(
                    f"{'It' if parts else tab} takes {listed(taken)}.".replace("r0 ", "R0 ")
                )
        return " ".join(filter(None, [*sentences, self.remark]))
