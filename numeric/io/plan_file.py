"""Treatment plans as CSV: those that `control` writes, and those that a user types."""

import math
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from numeric.arrays import Floats
from numeric.io.files import from_cell
from numeric.io.labelled_rows import LABEL_NAMES, cell_number, label_key, table_rows
from numeric.io.readers.text import read_text
from numeric.runtime.errors import InputError

PLAN_VERSION = 1
PLAN_HEADER = ("label", "rate", "weight", "nodes", "format_version")

_RATE_NAMES = ("rate", "extra_rate", "extra rate", "treatment")


def read_plan(path: Path, labels: Sequence[str], *, text: str | None = None) -> Floats:
    """Each site's extra recovery rate; 0 for a site that the file leaves out."""
    rows = list(table_rows(read_text(path) if text is None else text, path.name, _is_header))
    if not rows:
        raise InputError(f"{path.name} holds no rows of a label and a rate")
    site_of = {label_key(label): site for site, label in enumerate(labels)}
    names = [cell.lower() for cell in rows[0][1]]
    columns, width = (0, 1), 2
    if set(names) & {*_RATE_NAMES, "weight"} or (
        label_key(rows[0][1][0]) not in site_of and cell_number(rows[0][1][-1]) is None
    ):
        columns, width = _named_columns(names, path.name), len(names)
        rows.pop(0)
        if not rows:
            raise InputError(f"{path.name} has a header, but no rows")
    rates = np.zeros(len(labels))
    line_of: dict[int, int] = {}
    for line, cells in rows:
        where = f"{path.name}, line {line}"
        if len(cells) != width:
            raise InputError(f"{where}: expected {width} fields, but found {len(cells)}")
        if "format_version" in names and cells[names.index("format_version")] not in ("", "1"):
            raise InputError(f"{where}: this plan is from a later fadeout; upgrade to read it")
        label, rate = cells[columns[0]], cell_number(cells[columns[1]])
        site = site_of.get(label_key(from_cell(label)), site_of.get(label_key(label)))
        if site is None:
            some = ", ".join(repr(labels[n]) for n in range(min(3, len(labels))))
            raise InputError(f"{where}: unknown label {label!r}; the model's labels begin {some}")
        if rate is None or not 0 <= rate < math.inf:
            fault = "negative" if rate is not None and rate < 0 else "not a finite number"
            raise InputError(f"{where}: the rate {cells[columns[1]]!r} of {label!r} is {fault}")
        if site in line_of:
            raise InputError(f"{where}: {label!r} was already given on line {line_of[site]}")
        rates[site], line_of[site] = rate, line
    return rates


def _is_header(line: str) -> bool:
    cells = {cell.strip(' "') for cell in re.split("[,;\t]", line.lower())}
    return all(cells & set(names) for names in (LABEL_NAMES, _RATE_NAMES))


def _named_columns(names: list[str], name: str) -> tuple[int, int]:
    label = next((names.index(each) for each in LABEL_NAMES if each in names), None)
    rate = next((names.index(each) for each in _RATE_NAMES if each in names), None)
    if label is None or rate is None:
        raise InputError(
            f"{name}: the header needs the columns label and rate, but has {', '.join(names)}; "
            "a rate is the extra recovery rate itself, not a share of a budget"
        )
    return label, rate
