"""A column of text fields, held as offsets into one byte buffer.

Millions of fields can so be compared and deduplicated by NumPy, without a Python string each.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from numeric.arrays import Bools, Ints

# Spare bytes after the last field, so that eight can be loaded from anywhere.
PADDING = 8
_MOST_WORDS = 16  # longer fields are rare, and are compared one by one
_BLOCK = 1 << 18
_LOW_BYTES = np.array([(1 << 8 * count) - 1 for count in range(9)], dtype=np.uint64)
_HASH_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True, eq=False)
class Column:
    """Field r is the UTF-8 text `buffer[starts[r]:starts[r] + lengths[r]]`, free of NULs."""

    buffer: bytearray
    starts: Ints
    lengths: Ints

    @classmethod
    def of(cls, fields: list[str]) -> "Column":
        encoded = [field.encode() for field in fields]
        lengths = np.array(list(map(len, encoded)), dtype=np.int64)
        buffer = bytearray(b"".join(encoded) + bytes(PADDING))
        return cls(buffer, np.cumsum(lengths) - lengths, lengths)

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, row: int) -> str:
        start = self.starts[row]
        return self.buffer[start : start + self.lengths[row]].decode()

    def take(self, rows: slice | Ints | Bools) -> "Column":
        return Column(self.buffer, self.starts[rows], self.lengths[rows])

    def head(self, count: int = 200) -> list[str]:
        return self.take(slice(count)).texts()

    def blocks(self) -> Iterator["Column"]:
        return (self.take(slice(row, row + _BLOCK)) for row in range(0, len(self), _BLOCK))

    def texts(self) -> list[str]:
        texts: list[str] = []
        for block in self.blocks():
            sizes = block.lengths + 1
            ends = np.cumsum(sizes)
            places = np.repeat(block.starts - (ends - sizes), sizes) + np.arange(ends[-1])
            characters = np.frombuffer(self.buffer, np.uint8)[places]
            characters[ends - 1] = 0
            texts += characters[:-1].tobytes().decode().split("\0")
        return texts

    def rows_with(self, field: str) -> Ints:
        """The rows whose field equals `field`."""
        wanted = field.encode()
        rows = np.flatnonzero(self.lengths == len(wanted))
        characters = np.frombuffer(self.buffer, np.uint8)
        # Labels tend to differ at their ends.
        for place, character in reversed(list(enumerate(wanted[: 8 * _MOST_WORDS]))):
            rows = rows[characters[self.starts[rows] + place] == character]
        if len(wanted) > 8 * _MOST_WORDS:
            return np.array([row for row in rows.tolist() if self[row] == field], dtype=np.int64)
        return rows

    def words(self, count: int) -> Ints:
        """The first `count` 64-bit words of each field, zero-padded; shape (count, fields)."""
        last = len(self.buffer) - PADDING
        windows = np.ndarray((last + 1,), "<u8", self.buffer, strides=(1,))
        words = np.empty((count, len(self)), dtype="<u8")
        for row in range(0, len(self), _BLOCK):
            block = slice(row, row + _BLOCK)
            for word in range(count):
                masks = _LOW_BYTES.take(self.lengths[block] - 8 * word, mode="clip")
                places = np.minimum(self.starts[block] + 8 * word, last)
                np.bitwise_and(windows[places], masks, out=words[word, block])
        return words

    @cached_property
    def factorized(self) -> tuple["Column", Ints]:
        """The distinct fields in order of first appearance, and each row's index into them."""
        first_rows = self._first_rows()
        is_first = first_rows == np.arange(len(self), dtype=np.int32)
        places = np.cumsum(is_first, dtype=np.int32) - 1
        return self.take(np.flatnonzero(is_first)), places.take(first_rows)

    def _first_rows(self) -> Ints:
        """For each row, the first row that has the same field."""
        if (longest := self.lengths.max(initial=1)) <= 16:
            return _first_equal(self.words((longest + 7) // 8))
        sizes = np.clip((self.lengths + 7) // 8, 1, _MOST_WORDS + 1).astype(np.int8)
        first_rows = np.empty(len(self), dtype=np.int32)
        for size in np.flatnonzero(np.bincount(sizes)).tolist():
            rows = np.flatnonzero(sizes == size).astype(np.int32)
            if size <= _MOST_WORDS:
                first_rows[rows] = rows[_first_equal(self.take(rows).words(size))]
            else:
                seen: dict[str, int] = {}
                first_rows[rows] = [seen.setdefault(self[row], row) for row in rows.tolist()]
        return first_rows


def interleaved(one: Column, other: Column) -> Column:
    """The fields one[0], other[0], one[1], other[1], ..."""
    starts = np.stack([one.starts, other.starts], axis=1).ravel()
    return Column(one.buffer, starts, np.stack([one.lengths, other.lengths], axis=1).ravel())


def _first_equal(words: Ints, attempt: int = 0) -> Ints:
    """For each column of `words`, the index of the first column that equals it.

    This is a vectorised hash table. The first key in a slot keeps it, and keys that collide with it
    are tried again with another hash, so the result is exact and the time linear.
    """
    size = words.shape[1]
    bits = max(size // 4, 16).bit_length()
    owners = np.full(1 << bits, size, dtype=np.int32)
    first = np.empty(size, dtype=np.int32)
    lost = np.zeros(size, dtype=bool)
    for row in range(0, size, _BLOCK):
        block = slice(row, min(row + _BLOCK, size))
        hashes = np.full(block.stop - row, attempt, dtype=np.uint64) * _HASH_MULTIPLIER
        for word in words[:, block]:
            hashes = (hashes ^ word) * _HASH_MULTIPLIER
            hashes = (hashes ^ (hashes >> np.uint64(32))) * _HASH_MULTIPLIER
        slots = (hashes >> np.uint64(64 - bits)).view(np.int64)
        np.minimum.at(owners, slots, np.arange(row, block.stop, dtype=np.int32))
        first[block] = owners.take(slots)
        for word in words:
            lost[block] |= word.take(first[block]) != word[block]
    if len(losers := np.flatnonzero(lost)):
        first[losers] = losers[_first_equal(words.take(losers, axis=1), attempt + 1)]
    return first
