"""From text to columns of fields, with the line that each row came from."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain

from numeric.errors import InputError
from numeric.networks.building import counted
from numeric.networks.readers.column import Column, integer_columns
from numeric.networks.readers.text import ONLY_EDGE_LISTS

_SEPARATORS = {"\t": "tab", ",": "comma", " ": "space"}
_SAMPLE_LINES = 200
_QUOTED = re.compile(r'"[^"]*"')
_DECIMAL_COMMA_ROW = re.compile(r"[^\s,]+ +[^\s,]+ +-?\d+(,\d+)?")


@dataclass(frozen=True)
class Table:
    """Two or three columns of equal length, and the comments that came before them."""

    name: str
    columns: list[Column]
    line_numbers: Sequence[int]
    separator: str
    comments: list[str]

    def without_first_row(self) -> "Table":
        columns = [column.without_first_row() for column in self.columns]
        return replace(self, columns=columns, line_numbers=self.line_numbers[1:])

    def error(self, row: int, problem: str) -> InputError:
        return InputError(f"{self.name}, line {self.line_numbers[row]}: {problem}")


def split_table(text: str, name: str) -> Table:
    """Split the lines that are neither blank nor comments."""
    lines, numbers, comments = _data_lines(text)
    if not lines:
        raise InputError(f"{name} has no edges")
    separator = _separator(lines[:_SAMPLE_LINES])
    table = Table(name, [], numbers, _SEPARATORS.get(separator, ""), comments)
    if separator not in _SEPARATORS:
        raise table.error(0, f"fields are separated by {separator!r}; use commas, tabs or spaces")
    while separator == "," and all(line.endswith(",") for line in lines):
        lines = [line[:-1] for line in lines]
    columns = integer_columns(lines, separator)
    return replace(table, columns=columns or _text_columns(table, lines, separator))


def _text_columns(table: Table, lines: list[str], separator: str) -> list[Column]:
    quoted = any('"' in line for line in lines)
    if not quoted and separator == " ":
        widths = list(map(len, map(str.split, lines)))
        fields = " ".join(lines).split()
    elif not quoted:
        widths = [line.count(separator) + 1 for line in lines]
        fields = list(map(str.strip, separator.join(lines).split(separator)))
    else:
        rows = _quoted_rows(table, lines, separator)
        widths = list(map(len, rows))
        fields = list(map(str.strip, chain.from_iterable(rows)))

    width = Counter(widths[:_SAMPLE_LINES]).most_common(1)[0][0]
    if width > 3 and widths.count(width) > len(widths) / 2:
        kind = "an adjacency matrix" if len(lines) in (width - 1, width) else "a table"
        raise InputError(f"{table.name} looks like {kind} of {width} columns; {ONLY_EDGE_LISTS}")
    if width not in (2, 3):
        raise table.error(widths.index(width), f"{counted(width, 'field')}; {ONLY_EDGE_LISTS}")
    if widths.count(width) < len(widths):
        row = next(row for row, found in enumerate(widths) if found != width)
        raise table.error(row, f"{counted(widths[row], 'field')} where other rows have {width}")
    columns = [fields[start::width] for start in range(width)]
    if width == 3 and not any(columns[2]):
        columns.pop()
    return [Column.of_fields(column) for column in columns]


def _data_lines(text: str) -> tuple[list[str], Sequence[int], list[str]]:
    lines = text.rstrip().split("\n")
    # Spreadsheets write an empty row as its separators alone.
    skipped = re.compile(r"\n[^\S\n]*+(?:[#%]|[,\t ]*+(?=\n|\Z))")
    if not skipped.search("\n" + text.rstrip()):
        return lines, range(1, len(lines) + 1), []
    numbers = [number for number, line in enumerate(lines, 1) if not skipped.match("\n" + line)]
    preamble = lines[: numbers[0] - 1] if numbers else []
    comments = [line.strip().lstrip("#% \t") for line in preamble if line.strip()]
    return [lines[number - 1] for number in numbers], numbers, comments


def _separator(sample: list[str]) -> str:
    """The first separator that most lines have outside quotes."""
    bare = [_QUOTED.sub("q", line).strip() for line in sample]
    if all(_DECIMAL_COMMA_ROW.fullmatch(line) for line in bare):
        return " "
    for separator in "\t;,":
        if 2 * sum(separator in line for line in bare) > len(bare):
            return " " if separator == "\t" and _tabs_are_padding(sample) else separator
    return "|" if all("|" in line and " " not in line for line in bare) else " "


def _tabs_are_padding(sample: list[str]) -> bool:
    """Whether tabs line up columns of single words, and so count as any other space."""
    if len({len(line.split()) for line in sample}) > 1:
        return False
    uneven = len({line.count("\t") for line in sample}) > 1
    return any("\t\t" in line or line != line.strip("\t") for line in sample) or (
        uneven and len(sample[0].split()) <= 3
    )


def _quoted_rows(table: Table, lines: list[str], separator: str) -> list[list[str]]:
    if separator == " ":
        lines = [line.replace("\t", " ") for line in lines]
    trimmed = (line.strip(" ") for line in lines)
    rows: list[list[str]] = []
    reader = csv.reader(trimmed, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        for row in reader:
            if reader.line_num > len(rows) + 1:
                raise csv.Error
            rows.append(row)
    except csv.Error:
        raise table.error(len(rows), "a quote is not closed at the end of its field") from None
    return rows
