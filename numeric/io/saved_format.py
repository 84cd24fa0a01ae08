"""The first line and the label escapes of fadeout's own CSV, shared by its writer and reader."""

import re
import sys
import unicodedata

from numeric.io.files import as_cell, from_cell

FORMAT = 1
# Below the longest field that the csv module reads.
LONGEST_CELL = 100_000

_ESCAPE = re.compile(r"\\u\{([0-9a-f]{0,6})\}")
_FRAGILE_ASCII = re.compile(r"\\(?=u\{)|\A | \Z")


def banner(kind: str) -> str:
    return f"# fadeout network, format {FORMAT}, {kind}"


def label_to_cell(label: str) -> str:
    """The label as a CSV field from which `label_from_cell` restores it exactly.

    Characters that trimming or Unicode normalisation would change are written as escapes, and text
    that a spreadsheet would run as a formula gets an apostrophe.
    """
    if label.isascii() and label.isalnum():
        return label
    text = _FRAGILE_ASCII.sub(lambda found: _escaped(found[0]), label) or "\\u{}"
    normal = unicodedata.is_normalized("NFC", text)
    if not (normal and text.isprintable()):
        text = "".join(
            c if c.isprintable() and (normal or c.isascii()) else _escaped(c) for c in text
        )
    text = as_cell(text)
    return '"' + text.replace('"', '""') + '"' if re.search('[",;#]', text) else text


def label_from_cell(cell: str) -> str:
    """The label in a field whose CSV quotes are already removed."""
    return _ESCAPE.sub(_unescaped, from_cell(cell)) if "\\" in cell else from_cell(cell)


def _escaped(character: str) -> str:
    return f"\\u{{{ord(character):x}}}"


def _unescaped(escape: re.Match[str]) -> str:
    if not escape[1]:
        return ""
    code = int(escape[1], 16)
    return chr(code) if code <= sys.maxunicode else escape[0]
