"""Values that differ from site to site, as people give them: by label, in order, or in a file."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from numeric.arrays import Floats
from numeric.io.node_values import read_node_values
from numeric.io.readers.text import read_text
from numeric.model.structure import Structure
from numeric.runtime.arguments import real_number, wrong_type
from numeric.runtime.errors import InputError
from symbolic.dynamics.dynamics import Dynamics


def values_by_site(structure: Structure, name: str, given: Any) -> Floats:
    """From a number, a mapping by label, or a sequence in the sites' order. NaN where left out."""
    sites = len(structure.labels)
    if hasattr(given, "items"):
        cells = [
            (name, label, real_number(f"{name} of {label!r}", v)) for label, v in given.items()
        ]
        return _placed(structure, cells)
    if isinstance(given, str) or not isinstance(given, Iterable):
        values = [real_number(name, given)] * sites
    else:
        values = [real_number(f"each value of {name}", each) for each in given]
    if len(values) != sites:
        raise InputError(f"{name} has {len(values):,} values, but the model has {sites:,} sites")
    if not np.isfinite(values).all():
        raise InputError(f"each value of {name} must be finite")
    return np.array(values)


def node_values_by_site(structure: Structure, dynamics: Dynamics, given: Any) -> dict[str, Floats]:
    """From a file, a data frame, or a mapping from each parameter to its `values_by_site`."""
    if isinstance(given, str | os.PathLike):
        return node_values_in_text(structure, dynamics, read_text(Path(given)), Path(given).name)
    if hasattr(given, "set_index"):
        frame = given.set_index("label") if "label" in given.columns else given
        given = {name: column.dropna() for name, column in frame.items()}
    if not isinstance(given, Mapping):
        raise wrong_type("node_values", "a file, a data frame or a dict by parameter", given)
    return {str(name): values_by_site(structure, name, each) for name, each in given.items()}


def node_values_in_text(
    structure: Structure, dynamics: Dynamics, text: str, name: str
) -> dict[str, Floats]:
    columns = read_node_values(text, name, dynamics.parameters)
    return {parameter: _placed(structure, cells) for parameter, cells in columns.items()}


def _placed(structure: Structure, cells: Iterable[tuple[str, Any, float]]) -> Floats:
    """Each cell is the place that an error names, a label and a value."""
    values = np.full(len(structure.labels), np.nan)
    for where, label, value in cells:
        site = structure.site_of(label, where)
        if not np.isfinite(value):
            raise InputError(f"{where}: the value of {label!r} must be finite, not {value:g}")
        if not np.isnan(values[site]):
            raise InputError(f"{where}: {label!r} is given twice")
        values[site] = value
    return values
