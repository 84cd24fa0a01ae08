"""Small tables with one row a node, as people type them or spreadsheets save them."""

import csv
import unicodedata
from collections.abc import Callable, Iterator

from numeric.runtime.errors import InputError

LABEL_NAMES = ("label", "node", "id", "name", "class", "degree", "bin", "group")

_MOST_TITLES = 30


def table_rows(
    text: str, name: str, is_header: Callable[[str], bool]
) -> Iterator[tuple[int, list[str]]]:
    """Each row's line number and cells. Whatever stands above a header line is a title."""
    lines = text.split("\n")
    comments = [line.startswith(("# ", "% ")) or not line.strip(" \t,;#") for line in lines]
    header = next((n for n, line in enumerate(lines[:_MOST_TITLES]) if is_header(line)), 0)
    comments[:header] = [True] * header
    first = next((line for line, skip in zip(lines, comments, strict=True) if not skip), "")
    unquoted = "".join(first.split('"')[::2])
    separator = next((each for each in "\t;," if each in unquoted), " ")
    # Only the lines before the first row can be comments, as a label may begin with "# ".
    skipped = comments.index(False) if first else len(lines)
    reader = csv.reader(
        (line.strip(" ") + "\n" for line in lines[skipped:]),
        delimiter=separator,
        skipinitialspace=True,
    )
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            if cells and not (cells[0].startswith("#") and cell_number(cells[-1]) is None):
                yield skipped + reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"{name}, line {skipped + reader.line_num}: {error}") from None


def label_key(label: str) -> str:
    """The same for labels that differ only in spacing or in how accents are encoded."""
    return unicodedata.normalize("NFC", " ".join(label.split()))


def cell_number(text: str) -> float | None:
    text = unicodedata.normalize("NFKC", text)
    try:
        return float(text.replace(",", ".").replace("\N{MINUS SIGN}", "-").replace("_", "x"))
    except ValueError:
        return None
