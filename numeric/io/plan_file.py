"""Treatment plans as CSV: those that `control` writes, and those that a user types."""

import csv
import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from numeric.arrays import Floats
from numeric.io.files import from_cell
from numeric.io.readers.text import read_text
from numeric.runtime.errors import InputError

PLAN_VERSION = 1
PLAN_HEADER = ("label", "rate", "weight", "nodes", "format_version")

_MOST_TITLES = 30
_LABEL_NAMES = ("label", "node", "id", "name", "class", "degree", "bin")
_RATE_NAMES = ("rate", "extra_rate", "extra rate", "treatment")


def read_plan(path: Path, labels: Sequence[str], *, text: str | None = None) -> Floats:
    """Each site's extra recovery rate; 0 for a site that the file leaves out."""
    rows = list(_rows(read_text(path) if text is None else text, path.name))
    if not rows:
        raise InputError(f"{path.name} holds no rows of a label and a rate")
    site_of = {_key(label): site for site, label in enumerate(labels)}
    names = [cell.lower() for cell in rows[0][1]]
    columns, width = (0, 1), 2
    if set(names) & {*_RATE_NAMES, "weight"} or (
        _key(rows[0][1][0]) not in site_of and _number(rows[0][1][-1]) is None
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
        label, rate = cells[columns[0]], _number(cells[columns[1]])
        site = site_of.get(_key(from_cell(label)), site_of.get(_key(label)))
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


def _key(label: str) -> str:
    return unicodedata.normalize("NFC", " ".join(label.split()))


def _rows(text: str, name: str) -> Iterator[tuple[int, list[str]]]:
    lines = text.split("\n")
    comments = [line.startswith(("# ", "% ")) or not line.strip(" \t,;#") for line in lines]
    header = next((n for n, line in enumerate(lines[:_MOST_TITLES]) if _is_header(line)), 0)
    comments[:header] = [True] * header
    first = next((line for line, skip in zip(lines, comments, strict=True) if not skip), "")
    unquoted = "".join(first.split('"')[::2])
    separator = next((each for each in "\t;," if each in unquoted), " ")
    # Only the lines before the first row can be comments, as a label may begin with "# ".
    skipped = comments.index(False) if first else len(lines)
    reader = csv.reader(
        (line.strip(" ") + "\n" for line in lines[skipped:]),
        delimiter=separator,
        skipinitialspace=True,
    )
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            if cells and not (cells[0].startswith("#") and _number(cells[-1]) is None):
                yield skipped + reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"{name}, line {skipped + reader.line_num}: {error}") from None


def _is_header(line: str) -> bool:
    """Whatever stands above such a line is a title."""
    cells = {cell.strip(' "') for cell in re.split("[,;\t]", line.lower())}
    return all(cells & set(names) for names in (_LABEL_NAMES, _RATE_NAMES))


def _named_columns(names: list[str], name: str) -> tuple[int, int]:
    label = next((names.index(each) for each in _LABEL_NAMES if each in names), None)
    rate = next((names.index(each) for each in _RATE_NAMES if each in names), None)
    if label is None or rate is None:
        raise InputError(
            f"{name}: the header needs the columns label and rate, but has {', '.join(names)}; "
            "a rate is the extra recovery rate itself, not a share of a budget"
        )
    return label, rate


def _number(text: str) -> float | None:
    try:
        return float(text.replace(",", ".").replace("\N{MINUS SIGN}", "-").replace("_", "x"))
    except ValueError:
        return None
