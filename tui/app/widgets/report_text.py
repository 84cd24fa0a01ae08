"""The words of a report, as they are set on a narrow screen and on a wide one."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from rich.console import Console, Group, RenderableType
from rich.padding import Padding
from rich.text import Text

from tui.app.wording import without_flags
from tui.views.report import Fact, Report, facts_grid, plain, table_grid, table_text

SIDE = 53  # the width of the text beside the plots
_HEADLINE_FACTS = 3
_MOST_WARNING_LINES = 3
_NO_ALPHA = "--alpha does not apply"  # the header then has no input for it


@dataclass(frozen=True)
class ReportText:
    report: Report
    notes: Sequence[str]
    warnings: Sequence[str]
    ascii_only: bool

    @property
    def tables_fit_at_the_side(self) -> bool:
        return len(self._tables(SIDE)) == len(self.report.tables)

    def answer(self) -> list[Text]:
        return [self._text(self.report.answer, "bold")] * bool(self.report.answer)

    def headline(self, console: Console, width: int) -> Group:
        """For a narrow screen: the answer, or else the first facts; and the warnings that fit."""
        lines = self.answer()
        for fact in () if lines else self.report.facts[:_HEADLINE_FACTS]:
            entry = Text.assemble(self._text(fact.name), " ", self._text(fact.value, "bold"))
            if lines and len(lines[-1]) + 3 + len(entry) <= width:
                lines[-1] += Text.assemble("   ", entry)
            else:
                lines.append(entry)
        warnings, room = self._warnings(), _MOST_WARNING_LINES
        while warnings and (room := room - len(warnings[0].wrap(console, width))) >= 0:
            lines.append(warnings.pop(0))
        if warnings:
            more = "more " * (len(warnings) < len(self.warnings))
            count = f"{len(warnings)} {more}warning{'s' * (len(warnings) > 1)}"
            lines.append(Text(f"See {count} on the last view (V).", "bold"))
        return Group(*lines)

    def side(self, *, with_details: bool) -> Group:
        """For a wide screen. Tables that are too wide for it are left to `details`."""
        facts = Group(*(line for fact in self._facts() for line in self._fact_lines(fact)))
        tables = self._tables(SIDE) if with_details else []
        return _spaced([*self._warnings(), facts, *tables, *self._notes() * with_details])

    def details(self) -> Group:
        return _spaced([*self._tables(), *self._notes()])

    def whole(self) -> Group:
        facts = facts_grid(self._facts(), ascii_only=self.ascii_only)
        return _spaced([*self.answer(), *self._warnings(), facts, self.details()])

    def _text(self, text: str, style: str = "") -> Text:
        return plain(without_flags(text), style, ascii_only=self.ascii_only)

    def _facts(self) -> list[Fact]:
        return [replace(fact, remark=without_flags(fact.remark)) for fact in self.report.facts]

    def _fact_lines(self, fact: Fact) -> list[RenderableType]:
        name, value = self._text(fact.name), self._text(fact.value, "bold")
        fits = len(name) + len(value) < SIDE
        lines: list[RenderableType] = (
            [Text.assemble(name, " ", value)] if fits else [name, _indented(value)]
        )
        return [*lines, _indented(self._text(fact.remark, "dim"))] if fact.remark else lines

    def _warnings(self) -> list[Text]:
        return [self._text(f"Warning: {each}", "bold") for each in self.warnings]

    def _notes(self) -> list[Text]:
        return [self._text(each, "dim") for each in self.notes if _NO_ALPHA not in each]

    def _tables(self, widest: float = math.inf) -> list[RenderableType]:
        fitting = (t for t in self.report.tables if table_text(t).least_width <= widest)
        return [table_grid(table, ascii_only=self.ascii_only) for table in fitting]


def _indented(text: Text) -> Padding:
    return Padding(text, (0, 0, 0, 2))


def _spaced(parts: Sequence[RenderableType]) -> Group:
    return Group(*[each for part in parts for each in ("", part)][1:])
