"""A table of parameters by node: a column of labels, and one column a parameter."""

import math
import re
from collections.abc import Sequence

from numeric.io.labelled_rows import LABEL_NAMES, cell_number, table_rows
from numeric.runtime.errors import InputError
from symbolic.dynamics.expressions import parameter_name


def read_node_values(
    text: str, name: str, parameters: Sequence[str]
) -> dict[str, list[tuple[str, str, float]]]:
    """For each parameter, its cells that are not empty: their place, label and value.

    Headers may be in any case. A column of remarks, with no number and no parameter's name, is
    skipped.
    """
    rows = list(table_rows(text, name, _is_header))
    header = rows[0][1] if rows else []
    labels = next((n for n, cell in enumerate(header) if cell.lower() in LABEL_NAMES), None)
    if labels is None or len(header) < 2 or len(rows) < 2:
        raise InputError(
            f"{name} needs a header of label and the parameters, such as 'label,alpha,beta', "
            "and then one row a node"
        )
    columns = {}
    for column, cell in enumerate(header):
        parameter = _as_written(parameter_name(cell), parameters)
        entries = (row[column] for _, row in rows[1:] if column < len(row))
        has_numbers = any(cell_number(each) is not None for each in entries)
        if column != labels and (parameter in parameters or has_numbers):
            columns[column] = parameter
    if not columns:
        raise InputError(f"{name} has no column of numbers beside its labels")
    if len(set(columns.values())) < len(columns):
        raise InputError(f"{name} has two columns of one name")
    values: dict[str, list[tuple[str, str, float]]] = {each: [] for each in columns.values()}
    for line, cells in rows[1:]:
        where = f"{name}, line {line}"
        if not labels < len(cells) <= len(header):
            raise InputError(f"{where}: expected {len(header)} fields, but found {len(cells)}")
        for column, parameter in columns.items():
            if column < len(cells) and cells[column]:
                value = cell_number(cells[column])
                if value is None or not math.isfinite(value):
                    raise InputError(f"{where}: the {parameter} {cells[column]!r} is not a number")
                values[parameter].append((where, cells[labels], value))
    return values


def _as_written(header: str, parameters: Sequence[str]) -> str:
    """The one parameter that differs from the header only in case, or else the header."""
    alike = [each for each in parameters if each.lower() == header.lower()]
    return alike[0] if len(alike) == 1 else header


def _is_header(line: str) -> bool:
    cells = [cell.strip(' "') for cell in re.split("[,;\t]", line.lower())]
    return sum(map(bool, cells)) > 1 and bool(set(cells) & set(LABEL_NAMES))
