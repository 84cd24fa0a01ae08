"""Which separator a table has, and which of its lines are comments."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice

from numeric.io.readers.tables.column_names import is_known_header
from numeric.io.readers.tables.fields import TUPLE, line_end, split_line
from numeric.io.readers.tables.numbers import CELL_ERROR, is_number

_SAMPLE_LINES = 200
_SAMPLE_CHARACTERS = 1 << 18
_PLAIN_COMMENT = re.compile(r"\s*[#%]+(\s|$)")
_PROTECTED = re.compile(rf'"[^"]*"|{TUPLE}|\{{.*\}}\s*$')
_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+([eE][-+]?\d+)?")
_DECIMAL_FIELD = re.compile(r"(?<=[\t;|]) *[-+]?\d+,\d+([eE][-+]?\d+)? *(?=[\t;|]|$)")
_NOT_A_LABEL = re.compile(rf"#[0-9a-fA-F]{{6}}|{CELL_ERROR}")
_EXCEL_HINT = re.compile(r'"?sep=([\t;,|])"?[\t;,]*\n', re.IGNORECASE)


@dataclass(frozen=True)
class Dialect:
    separator: str
    comment: re.Pattern[str]  # matches a whole line
    label_marks: str = ""  # those of # and % with which labels begin
    other_separator: str = ""  # one that would fit as well


def detect_dialect(text: str, separator: str | None = None) -> Dialect:
    lines = sample_lines(text)
    lines = [line for line in lines if line.lstrip()[0] not in "#%"] or lines
    hint = _EXCEL_HINT.match(text)
    separator = separator or (hint[1] if hint else _separator(lines))
    widths = Counter(len(split_line(line, separator)) for line in lines)
    marks = "".join(mark for mark in "#%" if _begins_labels(text, mark, separator, widths))
    starts = [rf"{mark}+(?=[ \t\n]|$)" if mark in marks else mark for mark in "#%"]
    # After a tab that separates, a mark is in the second column.
    indent = " *+" if separator == "\t" else r"[ \t]*+"
    pattern = rf"^{indent}(?!{CELL_ERROR})(?:{'|'.join(starts)})[^\n]*"
    return Dialect(
        separator, re.compile(pattern, re.MULTILINE), marks, _other_separator(lines, separator)
    )


def sample_lines(text: str) -> list[str]:
    """The first lines that are not plainly comments, each with the blank lines after it."""
    lines: list[str] = []
    start = size = 0
    while start < len(text) and len(lines) < _SAMPLE_LINES:
        end = line_end(text, start)
        line, start = text[start:end], end + 1
        if not line.strip().strip(",; \t"):
            if lines and not lines[-1].endswith("\n"):
                lines[-1] += "\n"
        elif not _PLAIN_COMMENT.match(line):
            lines.append(line)
            size += len(line)
            if size > _SAMPLE_CHARACTERS and len(lines) > 9:
                break
    return lines


def _separator(lines: list[str]) -> str:
    bare = [_PROTECTED.sub("q", line[:4096]).strip() for line in lines]
    for row, line in enumerate(lines[:30]):
        for separator in "\t;,|":
            below = bare[row + 1 :]
            fits = 2 * sum(separator in each for each in below) >= len(below)
            names = split_line(line, separator)
            if fits and len(names) > 1 and is_known_header(names):
                return _tab_or_space(lines[row:]) if separator == "\t" else separator
    shares = {}
    for separator in "\t;,|":
        counts = [_separating(line, separator) for line in bare]
        first = next((row for row, count in enumerate(counts) if count), 0)
        after_title = first > 0 and lines[first - 1].endswith("\n") and all(counts[first:])
        if after_title or 2 * sum(map(bool, counts)) > len(counts):
            shares[separator] = Counter(filter(None, counts)).most_common(1)[0][1]
    if "," in shares and _commas_are_decimal(bare):
        del shares[","]
    if "|" in shares and _bars_are_in_labels(bare):
        del shares["|"]
    # Labels seldom hold tabs, but a title above them may hold a comma.
    if "\t" in shares and shares["\t"] >= max(shares.values()) - 2:
        return _tab_or_space(lines)
    best = max(shares, key=shares.__getitem__, default=" ")
    return " " if best != " " and _spaces_separate(lines, best) else best


def _spaces_separate(lines: list[str], separator: str) -> bool | None:
    """Whether rows such as `a;b c` are split at their spaces; None if either split may be meant.

    The right split gives rows of one width, and labels that occur in both of the first columns.
    """
    lines = [line.rstrip("\n") for line in lines if len(line) < 4096]
    if any(is_known_header(split_line(line, separator)) for line in lines[:3]):
        return False
    spaced = [split_line(line, " ") for line in lines]
    # In "a, b" and in "Ann Lee","Bo", the separator is plainly not inside a label.
    beside = re.compile(rf'(^|[\s"]){re.escape(separator)}|{re.escape(separator)}([\s"]|$)')
    for row, names in enumerate(spaced[:3]):
        heads_the_rest = set(map(len, spaced[row + 1 :])) == {len(names)}
        if heads_the_rest and separator not in lines[row] and is_known_header(names):
            return not any(beside.search(line) for line in lines[row:])
    if len(lines) > 2 and len(spaced[0]) != len(spaced[1]):  # a title
        lines, spaced = lines[1:], spaced[1:]
    is_list = len(set(map(len, spaced))) == 1 and all(
        len(row) == 2 or (len(row) == 3 and is_number(row[2])) for row in spaced
    )
    if not is_list or any(beside.search(line) for line in lines):
        return False
    marked = [split_line(line, separator) for line in lines]
    by_space, by_mark = (
        len({row[0] for row in rows} & {field for row in rows for field in row[1:2]})
        for rows in (spaced, marked)
    )
    if len(set(map(len, marked[len(marked) > 3 :]))) > 1 or by_space > by_mark:
        return True
    phrases = all(" " in field for row in marked for field in row[:2])  # Ward 1,Ward 2
    return False if by_mark > by_space or phrases else None


def _separating(line: str, separator: str) -> int:
    """How often a separator occurs, but for the commas of decimals between other separators."""
    return (_DECIMAL_FIELD.sub("", line) if separator == "," else line).count(separator)


def _other_separator(lines: list[str], separator: str) -> str:
    """A second separator that occurs in every line, or "". A comma before a space is none."""
    bare = [_PROTECTED.sub("q", line[:4096]).replace(", ", " ") for line in lines]
    others = "" if separator in "\t " else ";,|".replace(separator, "")
    space = " " if others and _spaces_separate(lines, separator) is None else ""
    return next((each for each in others if all(_separating(line, each) for line in bare)), space)


def _commas_are_decimal(lines: list[str]) -> bool:
    """Whether the commas of space-separated rows are decimal marks."""
    rows = [line.split() for line in lines[min(3, len(lines) // 2) :]]
    if len(set(map(len, rows))) > 1 or len(rows[0]) < 2:
        return False
    if not all(_DECIMAL_COMMA.fullmatch(word) for row in rows for word in row if "," in word):
        return False
    headed = any("," not in line and is_known_header(line.split()) for line in lines[:4])
    # "Room 1,2" and "Room 1,2 West" are two labels each.
    return headed or all(is_number(row[0]) or (len(row) > 2 and is_number(row[-1])) for row in rows)


def _bars_are_in_labels(lines: list[str]) -> bool:
    """Whether bars are part of the labels, as in `sp|P1 sp|P2`."""
    return all(sum("|" in word[1:-1] for word in line.split()[:2]) == 2 for line in lines)


def _tab_or_space(lines: list[str]) -> str:
    """Whether tabs alone separate the fields, or any run of spaces and tabs (given as " ")."""
    lines = [line.rstrip("\n") for line in lines if "\t" in line.strip()] or lines
    rows = [line.split() for line in lines]
    if len(set(map(len, rows))) > 1:
        return "\t"
    spaced = any(" " in field.strip() for line in lines for field in line.split("\t"))
    # In the five columns of SocioPatterns, the last two are classes.
    if spaced and all(
        is_number(word) for row in rows for word in row[: 3 if len(row) == 5 else None]
    ):
        return " "
    return " " if len({line.count("\t") for line in lines}) > 1 and not spaced else "\t"


def _begins_labels(text: str, mark: str, separator: str, widths: Counter[int]) -> bool:
    """Whether labels begin with the comment mark, as shown by one like #flu in a later column."""
    if mark not in text:
        return False
    inside = re.compile(rf'{mark}(?<=[ \t,;|"]{mark})[^\s{mark}]')
    for match in islice(inside.finditer(text), 1000):
        line = text[text.rfind("\n", 0, match.start()) + 1 : line_end(text, match.start())]
        if len(line) > 4096 or _PLAIN_COMMENT.match(line):
            continue
        fields = split_line(line, separator)
        later = fields[1:2] if separator == " " else fields[1:]
        if widths[len(fields)] and any(
            field.startswith(mark) and not _NOT_A_LABEL.fullmatch(field) for field in later
        ):
            return True
    return False
