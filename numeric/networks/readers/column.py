"""A column of text, held as its distinct fields so that each is examined once."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from numeric.arrays import Ints

_POWERS_OF_TEN = 10 ** np.arange(1, 19)


@dataclass(frozen=True, eq=False)
class Column:
    """Row r holds `distinct[codes[r]]`. Every entry of `distinct` is in some row."""

    distinct: list[str]
    codes: Ints

    @classmethod
    def of_fields(cls, fields: list[str]) -> "Column":
        code = {field: index for index, field in enumerate(dict.fromkeys(fields))}
        return cls(list(code), np.fromiter(map(code.__getitem__, fields), np.int64, len(fields)))

    @classmethod
    def of_integers(cls, values: Ints) -> "Column":
        distinct, codes = _factorise(values)
        return cls(list(map(str, distinct.tolist())), codes)

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, row: int) -> str:
        return self.distinct[self.codes[row]]

    def __iter__(self) -> Iterator[str]:
        return map(self.distinct.__getitem__, self.codes.tolist())

    def rows_with(self, field: str) -> Ints:
        code = self.distinct.index(field) if field in self.distinct else -1
        return np.flatnonzero(self.codes == code)

    def without_first_row(self) -> "Column":
        used, codes = _factorise(self.codes[1:])
        return Column([self.distinct[code] for code in used.tolist()], codes)

    def positions(self, position: Mapping[str, int]) -> Ints:
        """Each row's entry in `position`, or -1 where it has none."""
        return np.array([position.get(field, -1) for field in self.distinct])[self.codes]


def integer_columns(lines: list[str], separator: str) -> list[Column] | None:
    """The columns of a table of plain whole numbers, quickly; None for any other table."""
    characters = "".join(lines).encode()
    digits = characters.translate(None, separator.encode())
    if not digits.isdigit():
        return None
    try:
        delimiter = None if separator == " " else separator
        values = np.loadtxt(lines, dtype=np.int64, delimiter=delimiter, ndmin=2)
    except (ValueError, OverflowError, DeprecationWarning):
        return None
    if values.shape[1] not in (2, 3) or values.min() < 0:
        return None
    # Surplus digits are leading zeros, and the label 007 is not the label 7.
    powers = _POWERS_OF_TEN[values.max() >= _POWERS_OF_TEN]
    if len(digits) != values.size + sum(np.count_nonzero(values >= power) for power in powers):
        return None
    return [Column.of_integers(column) for column in values.T]


def _factorise(values: Ints) -> tuple[Ints, Ints]:
    """`np.unique` with its inverse, without sorting when the values are small."""
    if len(values) == 0 or values.max() > 4 * len(values):
        return np.unique(values, return_inverse=True)
    present = np.bincount(values) > 0
    return np.flatnonzero(present), (np.cumsum(present) - 1)[values]
