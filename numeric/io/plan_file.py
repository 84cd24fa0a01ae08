"""Plans as CSV: those that `control` writes, and those that a user types.

A row has a `label` and any of: `rate`, an extra recovery rate; `doses`, the number made immune;
and `cut`, the label at the other end of a contact to give up. Version 1 has only `rate`.
"""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.io.labelled_rows import LABEL_NAMES, cell_number, table_rows
from numeric.io.readers.text import read_text
from numeric.runtime.errors import InputError

# Each kind of plan is written in the first version that can hold it.
TREATMENT_HEADER, TREATMENT_VERSION = ("label", "rate", "weight", "nodes", "format_version"), 1
DOSES_HEADER, CUT_HEADER = (
    ("label", "doses", "format_version"),
    ("label", "cut", "weight", "format_version"),
)
PLAN_VERSION = 2

_COLUMN_NAMES = {
    "rate": ("rate", "extra_rate", "extra rate", "treatment"),
    "doses": ("doses", "dose", "vaccinated"),
    "cut": ("cut",),
}
_VALUE_NAMES = {name for names in _COLUMN_NAMES.values() for name in names}
_YES_OR_NO = {"yes": 1, "true": 1, "no": 0, "false": 0}


@dataclass(frozen=True, eq=False)
class Intervention:
    """What is done to a model, by the numbers of its sites.

    Site i gets the extra recovery rate `rates[i]`, and `doses[i]` of its members are made immune
    for good. Each row of `cuts` is the source and the target of a contact that is given up.
    """

    rates: Floats
    doses: Ints
    cuts: Ints

    @classmethod
    def nothing(cls, sites: int) -> "Intervention":
        return cls(np.zeros(sites), np.zeros(sites, int), np.zeros((0, 2), int))


def read_plan(
    path: Path, site_of: Callable[[str, str], int], sites: int, *, text: str | None = None
) -> Intervention:
    """`site_of(label, where)` gives a label's site, or raises an error that begins with `where`."""
    rows = list(table_rows(read_text(path) if text is None else text, path.name, _is_header))
    if not rows:
        raise InputError(f"{path.name} holds no rows of a label and a rate")
    names = [cell.lower() for cell in rows[0][1]]
    columns, width = {"label": 0, "rate": 1}, 2
    if set(names) & {*_VALUE_NAMES, "weight"} or (
        cell_number(names[-1]) is None and not _is_label(rows[0][1][0], site_of)
    ):
        columns, width = _named_columns(names, path.name), len(names)
        rows.pop(0)
        if not rows:
            raise InputError(f"{path.name} has a header, but no rows")
    plan, cuts = Intervention.nothing(sites), []
    line_of: dict[tuple[str, int], int] = {}
    may_be_blank = columns.keys() & {"doses", "cut"}
    for line, cells in rows:
        where = f"{path.name}, line {line}"
        if len(cells) > width or (len(cells) < width and not may_be_blank):
            raise InputError(f"{where}: expected {width} fields, but found {len(cells)}")
        row = {name: cells[at] if at < len(cells) else "" for name, at in columns.items()}
        if row.get("format_version", "") not in ("", *map(str, range(1, PLAN_VERSION + 1))):
            raise InputError(f"{where}: this plan is from a later fadeout; upgrade to read it")
        label, site = row["label"], site_of(row["label"], where)
        for name, values in ("rate", plan.rates), ("doses", plan.doses):
            if name in row and (row[name] or not may_be_blank):
                values[site] = _amount(name, row[name], label, where)
                if (first := line_of.setdefault((name, site), line)) != line:
                    raise InputError(f"{where}: {label!r} was already given on line {first}")
        if row.get("cut"):
            cuts.append((site, site_of(row["cut"], where)))
    return Intervention(plan.rates, plan.doses, np.array(cuts, int).reshape(-1, 2))


def _amount(name: str, text: str, label: str, where: str) -> float:
    value = cell_number(text)
    if name == "doses":
        value = _YES_OR_NO.get(text.lower(), value)
        if value is None or not 0 <= value < 2**62 or value % 1:
            raise InputError(f"{where}: the doses {text!r} of {label!r} are not 0, 1, 2 or more")
    if value is None or not 0 <= value < math.inf:
        fault = "negative" if value is not None and value < 0 else "not a finite number"
        raise InputError(f"{where}: the rate {text!r} of {label!r} is {fault}")
    return value


def _is_label(text: str, site_of: Callable[[str, str], int]) -> bool:
    try:
        site_of(text, "")
    except InputError:
        return False
    return True


def _is_header(line: str) -> bool:
    cells = {cell.strip(' "') for cell in re.split("[,;\t]", line.lower())}
    return bool(cells & set(LABEL_NAMES) and cells & _VALUE_NAMES)


def _named_columns(names: list[str], file: str) -> dict[str, int]:
    wanted = {"label": LABEL_NAMES, **_COLUMN_NAMES, "format_version": ("format_version",)}
    columns = {
        key: names.index(found[0])
        for key, spellings in wanted.items()
        if (found := [each for each in spellings if each in names])
    }
    if "label" not in columns or not columns.keys() & _COLUMN_NAMES.keys():
        raise InputError(
            f"{file}: the header needs the column label and one of rate, doses and cut, but has "
            f"{', '.join(names)}; a rate is the extra recovery rate itself, not a share of a budget"
        )
    return columns
