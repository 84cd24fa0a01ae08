"""Split a text into rows of fields, in chunks. NumPy splits those without special quoting."""

import re
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np

from numeric.arrays import Ints
from numeric.io.readers.tables.column import PADDING, Column
from numeric.io.readers.tables.dialect import Dialect
from numeric.io.readers.tables.fields import TUPLE, line_end, split_row
from numeric.networks import limits
from numeric.runtime.errors import InputError

_CHUNK = 1 << 18  # characters; the arrays of one chunk stay in the cache
_NEWLINE, _SPACE, _TAB, _QUOTE = b'\n \t"'
_TUPLE = re.compile(TUPLE)


@dataclass(frozen=True, eq=False)
class Rows:
    """Rows of any width. Row r is `fields[offsets[r]:offsets[r + 1]]`, and starts on `lines[r]`."""

    fields: Column
    offsets: Ints
    lines: Ints
    comments: list[tuple[int, str]]

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, row: int) -> list[str]:
        return self.fields.take(slice(self.offsets[row], self.offsets[row + 1])).texts()

    def is_quoted(self, row: int) -> bool:
        """Whether the row's first field was in quotes."""
        start = self.fields.starts[self.offsets[row]]
        return bool(start > 0 and self.fields.buffer[start - 1] == _QUOTE)


class _Chunk(NamedTuple):
    data: bytes
    starts: Ints
    lengths: Ints
    widths: Ints
    lines: Ints  # counted from the start of the chunk
    comments: list[tuple[int, str]]


def split_rows(text: str, dialect: Dialect, name: str) -> Rows:
    """The rows that are neither comments nor empty."""
    _check_size(text, dialect.separator, name)
    buffer = bytearray()
    starts, lengths, widths, lines = ([np.zeros(0, dtype=np.int32)] for _ in range(4))
    comments = []
    start, line = 0, 1
    while start < len(text):
        end = line_end(text, start + _CHUNK) + 1
        chunk = _split_vectorized(text[start:end], dialect)
        if chunk is None:
            chunk, end = _split_row_by_row(text, start, end, dialect, name)
        chunk = _without_empty_rows(chunk)
        if len(buffer) + len(chunk.data) >= 2**31 - 1024:
            raise InputError(f"{name} holds more than 2 GB of text, which is above the limit")
        starts.append((chunk.starts + len(buffer)).astype(np.int32))
        lengths.append(chunk.lengths.astype(np.int32))
        widths.append(chunk.widths.astype(np.int32))
        lines.append((chunk.lines + line).astype(np.int32))
        comments += [(line + offset, comment) for offset, comment in chunk.comments]
        buffer += chunk.data
        start, line = end, line + text.count("\n", start, end)
    buffer += bytes(PADDING)
    offsets = np.cumsum(np.concatenate([[0], *widths]), dtype=np.int32)
    fields = Column(buffer, np.concatenate(starts), np.concatenate(lengths))
    return Rows(fields, offsets, np.concatenate(lines), comments)


def _check_size(text: str, separator: str, name: str) -> None:
    most = limits.MAX_EDGES
    if len(text) > most and text.count("\n") > most:
        raise InputError(f"{name} has more lines than the limit of {most:,} edges")
    if len(text) > 4 * most and text.count(separator) > 4 * most:
        raise InputError(f"{name} has more fields than the limit of {4 * most:,}")


def _split_vectorized(text: str, dialect: Dialect) -> _Chunk | None:
    """Split a chunk with NumPy; None if it has quoted separators or trailing comments."""
    comments = []
    if "#" in text or "%" in text:
        line = position = 0
        for match in dialect.comment.finditer(text):
            line, position = line + text.count("\n", position, match.start()), match.start()
            comments.append((line, match[0]))
        text = dialect.comment.sub("", text) if comments else text
    spaced = dialect.separator == " "
    if spaced and (("#" in text and re.search(r"#\s", text)) or _TUPLE.search(text)):
        return None
    data = text.encode() + (b"" if text.endswith("\n") else b"\n")
    characters = np.frombuffer(data.replace(b"\t", b" ") if spaced else data, np.uint8)
    ends: Ints = np.flatnonzero((characters == ord(dialect.separator)) | (characters == _NEWLINE))
    starts: Ints = np.concatenate([[0], ends[:-1] + 1])
    row_ends: Ints = np.flatnonzero(characters[ends] == _NEWLINE) + 1
    if spaced and not (filled := ends > starts).all():
        row_ends = np.cumsum(filled, dtype=np.int64)[row_ends - 1]
        starts, ends = starts[filled], ends[filled]
    padded = not spaced and (" " in text or (dialect.separator != "\t" and "\t" in text))
    if padded:
        starts, ends = _trimmed(characters, starts, ends)
    if '"' in text:
        opened, closed = characters[starts] == _QUOTE, characters[ends - 1] == _QUOTE
        quoted = opened & closed & (ends - starts > 1)
        if 2 * np.count_nonzero(quoted) != text.count('"'):
            return None
        starts, ends = _trimmed(characters, starts + quoted, ends - quoted)
    widths = np.diff(row_ends, prepend=0)
    return _Chunk(data, starts, ends - starts, widths, np.arange(len(widths)), comments)


def _trimmed(characters: Ints, starts: Ints, ends: Ints) -> tuple[Ints, Ints]:
    blank = (characters == _SPACE) | (characters == _TAB)
    if not ((blank[starts] | blank[ends - 1]) & (ends > starts)).any():
        return starts, ends
    solid = np.flatnonzero(~blank)
    before = np.concatenate([[0], np.cumsum(~blank)])
    starts = np.minimum(solid[before[starts]], ends)
    return starts, np.where(starts < ends, solid[before[ends] - 1] + 1, ends)


def _split_row_by_row(
    text: str, start: int, end: int, dialect: Dialect, name: str
) -> tuple[_Chunk, int]:
    """The chunk, and where it ends: a quoted field may run on past `end`."""
    rows, lines, comments = [], [], []
    line = 0
    while start < min(end, len(text)):
        if comment := dialect.comment.match(text, start):
            comments.append((line, comment[0]))
            start, line = comment.end() + 1, line + 1
            continue
        row = split_row(text, start, dialect.separator)
        if row is None:
            raise InputError(
                f"{name}, line {text.count(chr(10), 0, start) + 1}: a quote is not closed at the "
                'end of its field; write a quote inside a quoted field as ""'
            )
        fields, after = row
        if dialect.separator == " " and "#" in fields[2:]:
            cut = fields.index("#", 2)
            comments.append((line, " ".join(fields[cut:])))
            del fields[cut:]
        if fields:
            rows.append((text[start] == '"', [field.encode() for field in fields]))
            lines.append(line)
        start, line = after, line + text.count("\n", start, after)
    # The byte before a row tells whether it began with a quote, as it does in the text.
    data = b"".join((b'"' if quoted else b" ") + b"".join(fields) for quoted, fields in rows)
    lengths = np.fromiter(map(len, chain.from_iterable(row[1] for row in rows)), np.int64)
    widths = np.array([len(fields) for _, fields in rows], dtype=np.int64)
    starts = np.cumsum(lengths) - lengths + np.repeat(np.arange(1, len(rows) + 1), widths)
    return _Chunk(data + b"\n", starts, lengths, widths, np.array(lines, np.int64), comments), start


def _without_empty_rows(chunk: _Chunk) -> _Chunk:
    """Spreadsheets write an empty row as its separators alone."""
    if chunk.lengths.all() and chunk.widths.all():
        return chunk
    totals = np.concatenate([[0], np.cumsum(chunk.lengths)])[np.cumsum(chunk.widths)]
    rows = np.diff(totals, prepend=0) > 0
    fields = np.repeat(rows, chunk.widths)
    return chunk._replace(
        starts=chunk.starts[fields],
        lengths=chunk.lengths[fields],
        widths=chunk.widths[rows],
        lines=chunk.lines[rows],
    )
