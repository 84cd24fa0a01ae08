"""A table as text that breaks no word, however narrow the screen."""

from collections.abc import Iterator, Sequence

from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderResult
from rich.table import Table
from rich.text import Text

_GAP = 2
_LONGEST_UNWRAPPED = 24  # a longer cell, such as a sentence, may take several lines


class TableText:
    """A Rich renderable. Columns that do not fit follow below, with the first one repeated."""

    def __init__(self, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        self.header, self.rows = header, rows
        columns = list(zip(header, *rows, strict=True))
        self.full = [max(map(cell_len, column)) for column in columns]
        self.least = [
            max([_longest_word(name), *(_least_width(cell) for cell in cells)])
            for name, *cells in columns
        ]

    @property
    def least_width(self) -> int:
        """That at which all columns stand side by side."""
        return self._width_of(range(len(self.header)))

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        for number, columns in enumerate(self._parts(options.max_width)):
            if number:
                yield ""
            yield self._grid(columns, options.max_width)

    def _width_of(self, columns: Sequence[int]) -> int:
        return sum(self.least[column] + _GAP for column in columns) - _GAP

    def _parts(self, width: int) -> Iterator[list[int]]:
        part = [0]
        for column in range(1, len(self.header)):
            if len(part) > 1 and self._width_of([*part, column]) > width:
                yield part
                part = [0]
            part.append(column)
        yield part

    def _grid(self, columns: list[int], width: int) -> Table:
        """The gaps are empty columns, since versions of Rich count padding differently."""
        grid, spare = Table(box=None, padding=0), max(width - self._width_of(columns), 0)
        for column in columns:
            extra = min(self.full[column] - self.least[column], spare)
            spare -= extra
            if column:
                grid.add_column(width=_GAP)
            grid.add_column(
                Text(self.header[column]),
                width=self.least[column] + extra,
                justify="right" if column else "left",
                overflow="fold",
            )
        for row in self.rows:
            grid.add_row(*[cell for column in columns for cell in ("", Text(row[column]))][1:])
        return grid


def _longest_word(text: str) -> int:
    return max(map(cell_len, text.split()), default=0)


def _least_width(cell: str) -> int:
    return max(min(cell_len(cell), _LONGEST_UNWRAPPED), _longest_word(cell))
