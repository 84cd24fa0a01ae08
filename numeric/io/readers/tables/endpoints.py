"""Number the nodes of an edge list, and check their labels for signs of a misread row."""

import re
import unicodedata
from typing import NamedTuple

import numpy as np

from numeric.arrays import Ints
from numeric.io.readers.excerpts import quoted
from numeric.io.readers.tables.column import interleaved
from numeric.io.readers.tables.numbers import CELL_ERROR
from numeric.io.readers.tables.roles import Roles
from numeric.io.readers.tables.table import Table
from numeric.networks.limits import check_graph_size

# Each pattern is sought in all labels at once, joined by NULs.
_SEVERAL_NUMBERS = r"[\d.]++(?:[ \t,;]++[\d.]++)++"
_FAULTS = {
    r"[^\0\n]*+\n[^\0]*+": "runs over a line end; is a quote not closed?",
    r":?[-=]{3,}:?|<?[-=]+>|<-+|--": "is a rule or an arrow; remove it, or use --columns",
    _SEVERAL_NUMBERS: "is several numbers; use one separator throughout, or --columns to keep it",
    r"[(\[][^\0()\[\]]*+": "opens a bracket that its field does not close; remove the brackets",
}
_SPACED_FAULTS = {r"[^\0]*[,;]": "ends in a separator; use one separator throughout"}
_MISSING_VALUE = re.compile(
    rf"\0(?=[-?#<NnIi])(NA|NaN|nan|N/A|n/a|<NA>|NULL|null|None|[Ii]nf|-1|-999|\?|-|{CELL_ERROR})(?=\0)"
)
_ODD_NUMBER = re.compile(r"\0(\d++\.0++|\d(?:\.\d++)?[eE]\+\d++|[\uff10-\uff19]++)(?=\0)")


_MOST_COMPARED = 100_000  # more labels than this were not typed by a person


class Endpoints(NamedTuple):
    """Row r is an edge from `labels[sources[r]]` to `labels[targets[r]]`."""

    labels: list[str]
    sources: Ints
    targets: Ints


def find_endpoints(table: Table, roles: Roles, *, trusted: bool) -> Endpoints:
    """Number the nodes: in numerical order if all labels are integers, else as they first appear.

    If `trusted`, the user has named the columns, and unusual labels are accepted.
    """
    distinct, codes = interleaved(
        table.columns[roles.source], table.columns[roles.target]
    ).factorized
    check_graph_size(len(distinct), len(table))
    for label in distinct.rows_with("")[:1]:
        raise table.error(int(np.argmax(codes == label)) // 2, "a node has no label")
    width = int(distinct.lengths.max())
    if width <= 16:
        characters = np.ascontiguousarray(distinct.words((width + 7) // 8).T)
        if not characters.tobytes().translate(None, b"0123456789\0"):
            order = np.lexsort([*characters.byteswap().T[::-1], distinct.lengths])
            return _in_order(distinct.take(order).texts(), order, codes)
    labels = distinct.texts()
    if all(label.isascii() and label.isdigit() for label in labels):
        order = np.array(sorted(range(len(labels)), key=lambda i: (len(labels[i]), labels[i])))
        return _in_order([labels[i] for i in order], order, codes)
    _check_labels(table, labels, codes, trusted)
    return Endpoints(labels, codes[::2], codes[1::2])


def _in_order(labels: list[str], order: Ints, codes: Ints) -> Endpoints:
    places = np.empty(len(order), dtype=np.int32)
    places[order] = np.arange(len(order))
    return Endpoints(labels, places.take(codes[::2]), places.take(codes[1::2]))


def _check_labels(table: Table, labels: list[str], codes: Ints, trusted: bool) -> None:
    def first_row(label: str) -> int:
        return int(np.argmax(codes == labels.index(label))) // 2

    joined = "\0" + "\0".join(labels) + "\0"
    faults = list({**_FAULTS, **(_SPACED_FAULTS if table.separator == " " else {})}.items())
    faults = faults[:1] if trusted else faults
    patterns = "|".join(f"({pattern})" for pattern, _ in faults)
    suspect = any(mark in joined for mark in "\n\t ,;([") or re.search("[-=][-=>]|<-", joined)
    if suspect and (match := re.search(rf"\0(?:{patterns})(?=\0)", joined)):
        label, problem = match[0][1:], faults[(match.lastindex or 1) - 1][1]
        raise table.error(first_row(label), f"the label {quoted(label)} {problem}")
    warnings = table.log.warnings
    if match := _MISSING_VALUE.search(joined):
        warnings.append(
            f"The label {quoted(match[1])} (line {table.lines[first_row(match[1])]}) was read as "
            "one node; if it marks a missing value, remove its rows."
        )
    if len(labels) <= _MOST_COMPARED:
        warnings += _similar_label_warnings(labels)
    if odd := set(_ODD_NUMBER.findall(joined)):
        spelling: dict[float, str] = {}
        for label in (label for label in labels if label in odd or label.isdecimal()):
            other = spelling.setdefault(float(label), label)
            if other != label and not odd.isdisjoint((label, other)):
                both = f"{quoted(other)} and {quoted(label)}"
                problem = f"the labels {both} are one number in two spellings"
                if not trusted:
                    remedy = "spell it one way, or keep both as nodes with --columns"
                    raise table.error(first_row(label), f"{problem}; {remedy}")
                warnings.append(f"Though {problem}, they were read as two nodes.")
                break


def _similar_label_warnings(labels: list[str]) -> list[str]:
    seen: dict[str, str] = {}
    for label in labels:
        key = unicodedata.normalize("NFKC", label).casefold().removesuffix(".")
        if len(key) > 2 and (other := seen.setdefault(key, label)) != label:
            return [
                f"The labels {quoted(other)} and {quoted(label)} were read as two nodes; "
                "if they are one, spell them alike."
            ]
    return []
