"""Edge lists in which NetworkX wrote a dict after each edge: `a b {'weight': 3}`.

The dicts are parsed, never evaluated.
"""

import re
from functools import cache
from typing import NamedTuple

from numeric.io.readers.excerpts import quoted, quoted_list
from numeric.io.readers.options import ReadOptions
from numeric.io.readers.tables.column_names import choose_weight
from numeric.io.readers.tables.numbers import is_number, number_problem
from numeric.io.readers.tables.table import ReadLog
from numeric.networks.building import counted

_OPENING = r"\{(?=\}|['\"])"
_FIRST_ROW = re.compile(rf"^[^#%\n][^\n{{]*?([ \t,;|]){_OPENING}[^\n]*\}}[ \t]*$", re.MULTILINE)
_TOKEN = re.compile(r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+"|[^'"()\[\]{},:]++|.""")
_WRAPPED = re.compile(r"(?:(?:np|numpy)\.\w+|Decimal)\((.*)\)")


class PlainRows(NamedTuple):
    text: str  # with the same lines, each `u v` or `u v weight`
    separator: str
    roles: tuple[str, ...]


def without_dicts(text: str, options: ReadOptions, log: ReadLog) -> PlainRows | None:
    """The rows with each dict replaced by its weight; None if the rows do not end in dicts."""
    first = _FIRST_ROW.search(text[: 1 << 16]) if "{" in text[: 1 << 16] else None
    if first is None or '"' in text[first.start() : first.end(1)]:
        return None
    if not first[0].rstrip().endswith("{}") and ":" not in first[0]:
        return None
    options.refuse("a list with NetworkX attributes; --weight names one", "columns")
    separator = first[1]
    text = text if text.endswith("\n") else text + "\n"
    count = text.count("{")
    # The two usual cases need no parsing.
    if text.count(separator + "{}\n") == count and options.weight is None:
        return PlainRows(text.replace(separator + "{}\n", "\n"), separator, ("source", "target"))
    only_weights = text.count("{'weight': ") == count == text.count("}\n") == text.count(":")
    if only_weights and options.weight in (None, "weight") and "(" not in text:
        log.remarks.append("weights from the attribute 'weight'")
        text = text.replace("{'weight': ", "").replace("}\n", "\n")
        return PlainRows(text, separator, ("source", "target", "weight"))
    return _parse_each_row(text, separator, options, log)


def _parse_each_row(text: str, separator: str, options: ReadOptions, log: ReadLog) -> PlainRows:
    opening, parse = re.compile(re.escape(separator) + _OPENING), cache(_parse_dict)
    lines = text.split("\n")
    found: dict[int, dict[str, str]] = {}
    numeric: dict[str, bool] = {}
    for row, line in enumerate(lines):
        if line.lstrip().startswith(("# ", "% ")) or not (match := opening.search(line)):
            continue
        attributes = parse(line[match.end() - 1 :].rstrip())
        if attributes is None:
            raise log.error(row + 1, f"cannot read {quoted(line[match.end() - 1 :])}")
        lines[row], found[row] = line[: match.start()], attributes
        for key, value in attributes.items():
            numeric[key] = numeric.get(key) or is_number(value)
    keys = list(numeric)
    choice = choose_weight(keys, list(numeric.values()), options, log.name, "attribute")
    if choice is not None:
        key = keys.pop(choice)
        log.remarks.append(f"weights from the attribute {quoted(key)}")
        for row, attributes in found.items():
            weight = attributes.get(key, "1")
            if not is_number(weight) or "," in weight:
                if not options.unweighted:
                    raise log.error(
                        row + 1, f"the weight {number_problem(weight.replace(',', ', '))}"
                    )
                weight = "1"
            lines[row] += separator + weight
        missing = sum(key not in attributes for attributes in found.values())
        if missing and not options.unweighted:
            without = f"{counted(missing, 'edge')} without {quoted(key)}"
            log.warnings.append(f"{without} got the weight 1.")
    if keys:
        log.remarks.append(f"ignored {quoted_list(keys)}")
    roles = ("source", "target") if choice is None else ("source", "target", "weight")
    return PlainRows("\n".join(lines), separator, roles)


def _parse_dict(text: str) -> dict[str, str] | None:
    """The keys and the text of the values; None if `text` is not one dict."""
    if not text.endswith("}"):
        return None
    items: list[list[str]] = [[""]]
    depth = 0
    for token in _TOKEN.findall(text[1:-1]):
        depth += (token in ("(", "[", "{")) - (token in (")", "]", "}"))
        if depth < 0 or token in ("'", '"'):
            return None
        if depth == 0 and token == ",":
            items.append([""])
        elif depth == 0 and token == ":":
            items[-1].append("")
        else:
            items[-1][-1] += token
    items = [item for item in items if "".join(item).strip()]
    if depth or any(len(item) != 2 for item in items):
        return None
    return {_bare(key): _bare(value) for key, value in items}


def _bare(text: str) -> str:
    wrapped = _WRAPPED.fullmatch(text.strip())
    return (wrapped[1] if wrapped else text).strip().strip("'\"")
