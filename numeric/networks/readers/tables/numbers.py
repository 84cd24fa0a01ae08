"""Fields as numbers, with a decimal point or a decimal comma."""

import math
import re
import unicodedata
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from numeric.arrays import Floats
from numeric.errors import InputError
from numeric.networks.readers.excerpts import shown
from numeric.networks.readers.tables.column import Column

MISSING = re.compile(r"|-+|\?|n/?a|#n/a|<na>|nan|null|none", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?(\d++[.,]?\d*+|[.,]\d++)(e[-+]?\d++)?|[-+]?inf(inity)?", re.I | re.A)
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"\d{1,3}([., ']\d{3})+([.,]\d+)?")
_PLAIN_CHARACTERS = b"0123456789.eE+-\0"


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
    """The value of each field, or NaN, with no questions about the decimal mark."""
    if (values := _plain_values(column)) is not None:
        return values
    distinct, codes = column.factors
    return np.array(list(map(number, distinct.texts())), dtype=np.float64)[codes]


def read_numbers(
    column: Column, separator: str, error: Callable[[int, str], InputError]
) -> Numbers:
    """The values of a column, refusing marks that may be decimal or may group thousands."""
    if separator != ";" and (values := _plain_values(column)) is not None:
        return Numbers(values)
    distinct, codes = column.factors
    texts = distinct.texts()
    values = np.array(list(map(number, texts)), dtype=np.float64)
    readable = [text for text, value in zip(texts, values, strict=True) if not math.isnan(value)]
    commas, points = ([text for text in readable if mark in text] for mark in ",.")

    def refusal(text: str, problem: str) -> InputError:
        return error(int(column.rows_with(text)[0]), f"{shown(text)} {problem}")

    if commas and points:
        problem = f"has a comma, but {shown(points[0])} a point; use one decimal mark throughout"
        raise refusal(commas[0], problem + ", and no thousands separators")
    marked, warnings = commas or points, []
    if marked and (commas or separator == ";") and all(map(_THOUSANDS.fullmatch, marked)):
        if separator != ";":
            problem = "may have a decimal comma or a thousands separator"
            raise refusal(marked[0], f"{problem}; write decimals with a point, and no separators")
        warnings.append(f"{shown(marked[0])} was read as {number(marked[0]):g}, not as thousands.")
    return Numbers(values[codes], ("decimal commas",) if commas else (), tuple(warnings))


def fault_of(field: str) -> str:
    """Why a field is not a finite number that is at least zero."""
    value = number(field)
    if not field:
        return "is missing"
    if math.isnan(value):
        advice = " (write it without thousands separators)" if _GROUPED.fullmatch(field) else ""
        return f"{shown(field)} is not a number{advice}"
    return f"{shown(field)} is {'negative' if value < 0 else 'infinite'}"


def _plain_values(column: Column) -> Floats | None:
    """Quickly, if every field is a number as programs write them."""
    longest = int(column.lengths.max(initial=1))
    if longest > 32 or not column.lengths.all():
        return None
    # Short numbers repeat, so that each is converted once.
    fields, codes = column.factors if longest <= 6 else (column, slice(None))
    parts = [np.zeros(0)]
    for block in fields.blocks():
        data = block.words((longest + 7) // 8).T.tobytes()
        if data.translate(None, _PLAIN_CHARACTERS):
            return None
        texts = np.frombuffer(data, f"S{len(data) // len(block)}").tolist()
        try:
            parts.append(np.fromiter(map(float, texts), np.float64, len(texts)))
        except ValueError:
            return None
    return np.concatenate(parts)[codes]
