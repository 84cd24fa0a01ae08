"""What a header row, or a comment in its place, says about the columns of an edge list."""

import re
from dataclasses import dataclass, replace

from numeric.errors import InputError
from numeric.networks.readers.table import Table
from numeric.networks.readers.text import ONLY_EDGE_LISTS

_SOURCE = re.compile(r"(source|src|from|sender|caller|origin|ego|infector)(node)?(id)?")
_TARGET = re.compile(
    r"(target|tgt|dst|dest|destination|to|receiver|recipient|callee|alter|infectee)(node)?(id)?"
)
_NODE = re.compile(r"[uvij]|(node|vertex|id|person|user|actor|individual|name)(id)?[12abij]?")
_WEIGHT = re.compile(r"w|n|(edge)?weights?|counts?|value|strength|duration|contacts|freq(uency)?")
_TIME = re.compile(r"t|ts|(date|unix)?time(stamp|step)?s?|date|day|step|year")


@dataclass(frozen=True)
class Columns:
    """The rows below any header, as source, target and perhaps weight."""

    table: Table
    header: tuple[str, ...] = ()
    weight_is_named: bool = False


def is_number(field: str) -> bool:
    try:
        float(field)
    except ValueError:
        return False
    return True


def apply_header(table: Table, *, unweighted: bool) -> Columns:
    """Take off a header row, and put the columns in the order that it names."""
    header: tuple[str, ...] = ()
    if _starts_with_header(table):
        names = header = tuple(column[0] for column in table.columns)
        table = table.without_first_row()
    elif not (names := _commented_header(table)):
        return Columns(table)

    words = [_word(name) for name in names]
    order = list(range(len(words)))
    ends = [[i for i in order if role.fullmatch(words[i])] for role in (_SOURCE, _TARGET)]
    if len(ends[0]) == len(ends[1]) == 1:
        order = [*ends[0], *ends[1], *(i for i in order if [i] not in ends)]
    listed = ", ".join(map(repr, names))
    if any(_TIME.fullmatch(word) for word in words):
        raise InputError(f"{table.name} is a timed contact list ({listed}); {ONLY_EDGE_LISTS}")
    if any(not words[i] or _WEIGHT.fullmatch(words[i]) for i in order[:2]):
        raise InputError(f"{table.name} has the columns {listed}; {ONLY_EDGE_LISTS}")
    if len(order) == 3 and not _WEIGHT.fullmatch(words[order[2]]):
        if not (unweighted and all(_names_a_node(words[i]) for i in order[:2])):
            raise InputError(
                f"{table.name} has the columns {listed}, and {names[order[2]]!r} may not be a "
                "weight; name them source, target, weight, or ignore the third with --unweighted"
            )
        order.pop()
    table = replace(table, columns=[table.columns[i] for i in order])
    return Columns(table, header, weight_is_named=len(order) == 3)


def _word(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def _names_a_node(word: str) -> bool:
    return any(role.fullmatch(word) for role in (_SOURCE, _TARGET, _NODE))


def _starts_with_header(table: Table) -> bool:
    first = [column[0] for column in table.columns]
    words = [_word(name) for name in first]
    if any(map(is_number, first)):
        return False
    if any(map(_SOURCE.fullmatch, words)) and any(map(_TARGET.fullmatch, words)):
        return True
    if words[-1] == "weight" or (len(words) == 3 and _WEIGHT.fullmatch(words[2])):
        return True
    sources, targets, *weights = (column.distinct for column in table.without_first_row().columns)
    # "u v" is an edge if it is alone, or if u or v is a node elsewhere.
    if not sources or any(name in sources or name in targets for name in first[:2]):
        return False
    return (
        all(map(_names_a_node, words[:2]))
        or all(map(is_number, sources + targets))
        or bool(weights and all(map(is_number, weights[0])))
    )


def _commented_header(table: Table) -> tuple[str, ...]:
    """The last comment before the rows, if it is a list of known column names."""
    names = tuple(re.findall(r"[^\s,]+", table.comments[-1])) if table.comments else ()
    words = [_word(name) for name in names]
    if len(names) == len(table.columns) and sum(map(_names_a_node, words)) == 2:
        return names
    return ()
