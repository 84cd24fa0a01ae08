"""Fields as numbers, with a decimal point or a decimal comma."""

import io
import math
import re
import unicodedata
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from numeric.arrays import Floats
from numeric.io.readers.excerpts import quoted
from numeric.io.readers.tables.column import Column
from numeric.runtime.errors import InputError

CELL_ERROR = r"#N/A|#(?:DIV/0|REF|VALUE|NUM|NULL)!|#NAME\?"
MISSING = re.compile(r"|-+|\?|n/?a|#n/a|<na>|nan|null|none", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?(\d++[.,]?\d*+|[.,]\d++)(e[-+]?\d++)?|[-+]?inf(inity)?", re.I | re.A)
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"\d{1,3}([., ']\d{3})+([.,]\d+)?")
_MANY = 100_000  # fewer numbers do not repay the import of a faster parser


class Numbers(NamedTuple):
    """`values` is NaN where a field is not a number."""

    values: Floats
    remarks: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def number(field: str) -> float:
    """The value of a field, or NaN."""
    if not field.isascii():
        wide = unicodedata.east_asian_width(field[0]) == "F"
        field = unicodedata.normalize("NFKC", field) if wide else field
        field = field.replace("\N{MINUS SIGN}", "-")
    return float(field.replace(",", ".")) if _NUMBER.fullmatch(field) else math.nan


def is_number(field: str) -> bool:
    return math.isfinite(number(field))


def values_of(column: Column) -> Floats:
    """The value of each field, or NaN. Any comma is taken as a decimal mark."""
    if (values := _plain_values(column)) is not None:
        return values
    distinct, codes = column.factorized
    return np.array(list(map(number, distinct.texts())), dtype=np.float64)[codes]


def read_numbers(
    column: Column, separator: str, error: Callable[[int, str], InputError]
) -> Numbers:
    """The values of a column, refusing marks that may be decimal or may group thousands."""
    if separator != ";" and (values := _plain_values(column)) is not None:
        return Numbers(values)
    distinct, codes = column.factorized
    texts = distinct.texts()
    values = np.array(list(map(number, texts)), dtype=np.float64)
    readable = [text for text, value in zip(texts, values, strict=True) if not math.isnan(value)]
    commas, points = ([text for text in readable if mark in text] for mark in ",.")

    def refusal(text: str, problem: str) -> InputError:
        return error(int(column.rows_with(text)[0]), f"{quoted(text)} {problem}")

    if commas and points:
        problem = f"has a comma, but {quoted(points[0])} a point; use one decimal mark throughout"
        raise refusal(commas[0], problem + ", and no thousands separators")
    marked, warnings = commas or points, []
    if marked and (commas or separator == ";") and all(map(_THOUSANDS.fullmatch, marked)):
        if separator != ";":
            problem = "may have a decimal comma or a thousands separator"
            raise refusal(marked[0], f"{problem}; write decimals with a point, and no separators")
        warnings.append(f"{quoted(marked[0])} was read as {number(marked[0]):g}, not as thousands.")
    return Numbers(values[codes], ("decimal commas",) if commas else (), tuple(warnings))


def number_problem(field: str) -> str:
    """Why a field is not a finite number that is at least zero."""
    value = number(field)
    if not field:
        return "is missing"
    if math.isnan(value):
        advice = " (write it without thousands separators)" if _GROUPED.fullmatch(field) else ""
        return f"{quoted(field)} is not a number{advice}"
    return f"{quoted(field)} is {'negative' if value < 0 else 'infinite'}"


def _plain_values(column: Column) -> Floats | None:
    """The values if every field is a plain ASCII number, and else None. This is the fast path."""
    longest = int(column.lengths.max(initial=1))
    if longest > 32 or not column.lengths.all():
        return None
    # Short numbers repeat, so that each is converted once.
    fields, codes = column.factorized if longest <= 6 else (column, slice(None))
    parts: list[Floats] = [np.zeros(0)]
    for block in fields.blocks():
        characters = np.ascontiguousarray(block.words(longest // 8 + 1).T).view(np.uint8)
        characters[:, -1] = ord("\n")
        try:
            parts.append(_parse_lines(characters.tobytes().translate(None, b"\0"), len(block)))
        except ValueError:
            return None
    return np.concatenate(parts)[codes]


def _parse_lines(data: bytes, count: int) -> Floats:
    """One number a line; ValueError for anything else."""
    marks = data.translate(None, b"0123456789")
    if marks.translate(None, b".eE+-\n") or marks.count(b"\n") != count:
        raise ValueError
    if count > _MANY and _are_unsigned_decimals(data, marks, count):
        # SciPy's parser is as exact as float() and many times faster, but it ignores what
        # follows a number, hence the check.
        from scipy.io import mmread

        header = b"%%%%MatrixMarket matrix array real general\n%d 1\n" % count
        return np.ravel(mmread(io.BytesIO(header + data)))
    return np.fromiter(map(float, data.split()), np.float64, count)


def _are_unsigned_decimals(data: bytes, marks: bytes, count: int) -> bool:
    """Whether every line is like 12, 1.5 or 1.5e-07; `marks` is `data` without its digits."""
    for ending in (b"e-\n", b"e+\n", b".\n"):
        marks = marks.replace(ending, b"\n")
    characters = np.frombuffer(b"\n" + data + b"\n", np.uint8)
    digits = (characters >= ord("0")) & (characters <= ord("9"))
    starts = np.flatnonzero(characters[:-2] == ord("\n")) + 1
    powers = np.flatnonzero(characters == ord("e"))
    return len(marks) == count and bool(
        digits[starts].all() and not digits[powers + 1].any() and digits[powers + 2].all()
    )
