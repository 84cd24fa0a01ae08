"""Lines and numbers of a text file, with errors that name the line."""

import math
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from numeric.arrays import Floats
from numeric.io.readers.excerpts import quoted
from numeric.networks.limits import check_graph_size
from numeric.runtime.errors import InputError

_CHUNK = 2**20
_DECIMAL_COMMA = re.compile(r"[+-]?\d+,\d+([eE][+-]?\d+)?")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def line_error(name: str, line: int, problem: str) -> InputError:
    return InputError(f"{name}, line {line}: {problem}")


def number(field: str) -> float:
    """The value of a field; NaN if it is no number, or is ambiguous like 1,234."""
    try:
        return math.nan if "_" in field else float(field)
    except ValueError:
        field = field.strip()
        certain = _DECIMAL_COMMA.fullmatch(field) and not _THOUSANDS.fullmatch(field)
        return float(field.replace(",", ".")) if certain else math.nan


def is_weight(value: float) -> bool:
    return 0 <= value < math.inf


def are_weights(values: Floats) -> bool:
    return bool(((values >= 0) & (values < math.inf)).all())


def weight_problem(field: str) -> str:
    value, field = number(field), field.strip()
    if _THOUSANDS.fullmatch(field):
        return f"the weight {quoted(field)} may be decimal or thousands; write it without a comma"
    fault = "not a number" if math.isnan(value) else "negative" if value < 0 else "infinite"
    remedy = "give --unweighted to keep its edge" if value < 0 else "a weight must be finite"
    return f"the weight {quoted(field)} is {fault}; {remedy}"


def check_size(name: str, nodes: int, edges: int) -> None:
    try:
        check_graph_size(nodes, edges)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


@dataclass(frozen=True)
class Block:
    """The part `text[start:end]` of a file, which begins on `first_line`. It is split in chunks."""

    name: str
    text: str
    start: int
    end: int
    first_line: int
    signed: bool = False  # whether weights may be negative, as with --unweighted

    def chunks(self) -> Iterator[str]:
        start = self.start
        while start < self.end:
            stop = self.text.find("\n", start + _CHUNK, self.end)
            stop = self.end if stop < 0 else stop
            yield self.text[start:stop]
            start = stop + 1

    def lines(self) -> Iterator[str]:
        return chain.from_iterable(chunk.split("\n") for chunk in self.chunks())

    def rows(self) -> Iterator[tuple[int, str]]:
        """The number and text of each line that is neither blank nor a comment."""
        for line, row in enumerate(map(str.strip, self.lines()), self.first_line):
            if row and row[0] not in "%#":
                yield line, row

    def table(self) -> Floats | None:
        """The block as a matrix, if it is a plain rectangle of numbers, and else None."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of an empty block
            try:
                values = np.loadtxt(self.lines(), comments=None, ndmin=2)
            except ValueError:
                return None
        return values if values.size else None

    def weight(self, field: str, line: int) -> float:
        value = number(field)
        if not is_weight(abs(value) if self.signed else value):
            raise line_error(self.name, line, weight_problem(field))
        return value

    def weights(self) -> Floats:
        """All the fields in reading order, however they are spread over lines."""
        table = self.table()
        if table is not None and are_weights(table):
            return table.ravel()
        fields = ((line, field) for line, row in self.rows() for field in row.split())
        return np.fromiter((self.weight(field, line) for line, field in fields), np.float64)

    def edge_table(self, nodes: int) -> Floats | None:
        """Rows of two node numbers and perhaps a weight, if that is all the block holds."""
        table = self.table()
        if table is None or table.shape[1] not in (2, 3) or not are_weights(table):
            return None
        ends = table[:, :2]
        return table if ((ends >= 1) & (ends <= nodes) & (ends == ends.round())).all() else None

    def node(self, field: str, line: int, nodes: int) -> int:
        """The position, from 0, of the node that the file numbers from 1."""
        value = math.nan if "," in field else number(field)
        if not (1 <= value <= nodes and value.is_integer()):
            problem = f"{quoted(field)} is not a node number from 1 to {nodes:,}"
            raise line_error(self.name, line, problem)
        return int(value) - 1

    def count(self, field: str, line: int) -> int:
        value = math.nan if "," in field else number(field)
        if not (0 <= value < 1e30 and value.is_integer()):
            raise line_error(self.name, line, f"{quoted(field)} is not a size within the limits")
        return int(value)
