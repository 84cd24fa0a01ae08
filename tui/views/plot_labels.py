"""Make the labels of a plot, which may come from a user's file, safe to show."""

import re
import unicodedata

_ESCAPE_SEQUENCE = re.compile(r"\x1b\[[0-?]*[ -/]*[@-~]")
_GREEK_LETTER = re.compile(r"GREEK (?:SMALL|CAPITAL) LETTER (\w+)")
_ASCII_SIGNS = {
    "\N{MINUS SIGN}": "-",
    "\N{EN DASH}": "-",
    "\N{EM DASH}": "-",
    "\N{MULTIPLICATION SIGN}": "x",
    "\N{MIDDLE DOT}": "*",
    "±": "+/-",
    "≈": "~",
    "≤": "<=",
    "≥": ">=",
    "→": "->",
    "⟨": "<",
    "⟩": ">",
    "²": "^2",
    "³": "^3",
}


def plain_label(text: str, *, ascii_only: bool = False) -> str:
    """`text` on one line and without control characters."""
    one_line = " ".join(_ESCAPE_SEQUENCE.sub("", text).split())
    printable = "".join(filter(str.isprintable, one_line))
    return "".join(map(_in_ascii, printable)) if ascii_only else printable


def _in_ascii(character: str) -> str:
    if character in _ASCII_SIGNS:
        return _ASCII_SIGNS[character]
    if unicodedata.combining(character):
        return ""
    decomposed = unicodedata.normalize("NFKD", character)
    if greek := _GREEK_LETTER.match(unicodedata.name(decomposed[0], "")):
        name = greek[1].replace("LAMDA", "LAMBDA")  # Unicode's own spelling
        return name.capitalize() if character.isupper() else name.lower()
    return decomposed.encode("ascii", "ignore").decode() or f"\\u{{{ord(character):x}}}"
