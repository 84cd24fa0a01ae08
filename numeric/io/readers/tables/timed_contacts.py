"""Recognise, by its values alone, a list of timed contacts `t i j` that has no header.

This is the form of the SocioPatterns data: one row for each 20 s in which i and j were close,
in order of time, and sometimes with two more columns that give the classes of i and j.
"""

import re
from itertools import combinations

import numpy as np

from numeric.io.readers.tables.column import Column, interleaved
from numeric.io.readers.tables.numbers import is_number, values_of
from numeric.io.readers.tables.table import Table

DATE = re.compile(r"\d{4}-\d\d-\d\d.*|\d\d?[./]\d\d?[./]\d{4}.*|\d\d?:\d\d(:\d\d.*)?")
_UNIX_TIME = re.compile(r"[12]\d{9}(\d{3})?(\.\d+)?|[3-9]\d{8}(\.\d+)?|[1-9]\.\d+e\+?0?9")
_COMPACT_DATE = re.compile(r"(19|20)\d\d(0\d|1[0-2])[0-3]\d(\d{4}|\d{6})?")
_TICK_SECONDS = 20
_SAMPLE_ROWS = 20_000
_MANY_ROWS = 10  # in fewer, two columns may share values by chance
_SHARED = 0.3  # the least overlap of two columns of nodes; sorted pairs i < j have about 0.9
MOST_SUGGESTED = 30  # columns; a longer --columns would not be read


def are_times(column: Column) -> bool:
    """Whether the fields are dates, times of day or Unix times."""
    fields = column.head()
    return any(all(map(form.fullmatch, fields)) for form in (_UNIX_TIME, DATE, _COMPACT_DATE))


def is_timed_contact_list(table: Table) -> bool:
    """Whether the columns are `t i j` or `t i j Ci Cj`, beyond reasonable doubt."""
    if table.width not in (3, 5):
        return False
    times, first, second, *classes = _sample(table)
    stamped = are_times(times) and not (are_times(first) or are_times(second))
    tick = _tick(times)
    if not (stamped or tick) or _are_ever_equal(first, second):
        return False
    if classes:  # each person must keep one class
        people, groups = interleaved(first, second), interleaved(*classes)
        count = len(people.factorized[0])
        classed = count < len(people) or not any(map(is_number, groups.head()))
        return classed and _pair_count(people, groups) == count
    # As source, target and weight, the first two columns would overlap, and not the last two.
    as_nodes, as_weight = _overlap(first, second), _overlap(times, first)
    lasting = _pair_count(first, second) < len(first)
    if as_nodes > as_weight:
        many = len(first) >= _MANY_ROWS and as_nodes > _SHARED
        return many or (tick == _TICK_SECONDS and (stamped or lasting))
    varied = stamped or min(len(column.factorized[0]) for column in (times, second)) > 2
    return tick == _TICK_SECONDS and lasting and varied and not as_weight


def suggested_roles(table: Table) -> dict[int, str] | None:
    """The roles of a table's columns, if its values show which two are the nodes.

    Those two share many values, but never within a row. If another pair shares values too, the
    ids may be split over several columns, and nothing is suggested.
    """
    if table.width > MOST_SUGGESTED:
        return None
    columns = _sample(table)
    alike = [
        pair
        for pair in combinations(range(table.width), 2)
        if _overlap(columns[pair[0]], columns[pair[1]]) > _SHARED
    ]
    ends = [(u, v) for u, v in alike if not _are_ever_equal(columns[u], columns[v])]
    if len(ends) != 1 or any(set(pair).isdisjoint(ends[0]) for pair in alike):
        return None
    roles = dict(zip(ends[0], ("source", "target"), strict=True))
    repeats = _pair_count(*(columns[place] for place in ends[0])) < len(columns[0])
    for place, column in enumerate(columns):
        named = bool(table.header) and table.meanings[place] == "time"
        steps = np.diff(values_of(column))
        rising = repeats and (steps >= 0).all() and 1 < len(column.factorized[0]) < len(column)
        if place not in roles and (named or rising or are_times(column)):
            roles[place] = "time"
    return roles


def _sample(table: Table) -> list[Column]:
    """The columns, thinned evenly if the table is long."""
    step = -(-len(table) // _SAMPLE_ROWS)
    return [column.take(slice(None, None, step)) for column in table.columns]


def _tick(times: Column) -> int:
    """The common divisor of the steps, if nearly all are forward and multiples of 20; else 0."""
    with np.errstate(invalid="ignore"):
        steps = np.diff(values_of(times))
        regular = steps[(steps > 0) & (steps < 1e15) & (steps % _TICK_SECONDS == 0)]
    if len(regular) < 0.9 * np.count_nonzero(steps):  # the rest are jumps between sessions
        return 0
    return int(np.gcd.reduce(regular.astype(np.int64)))


def _are_ever_equal(one: Column, other: Column) -> bool:
    """Whether over one row in a thousand has the same field in both."""
    codes = interleaved(one, other).factorized[1]
    return bool(np.mean(codes[::2] == codes[1::2]) > 1e-3)


def _overlap(one: Column, other: Column) -> float:
    """The Jaccard index of the two sets of fields."""
    both = len(interleaved(one, other).factorized[0])
    return (len(one.factorized[0]) + len(other.factorized[0]) - both) / both


def _pair_count(one: Column, other: Column) -> int:
    return len(np.unique(one.factorized[1].astype(np.int64) << 32 | other.factorized[1]))
