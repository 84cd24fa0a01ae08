"""From a file to its text, and the formats that are known by how they begin."""

import codecs
import re
import unicodedata
from pathlib import Path

from numeric.errors import InputError
from numeric.networks.limits import MAX_FILE_BYTES

ONLY_EDGE_LISTS = "only plain edge lists (u v, or u v weight) are read"

_ARCHIVES = {
    "gzip": b"\x1f\x8b",
    "zip (or is a spreadsheet)": b"PK\x03\x04",
    "bzip2": b"BZh91AY",
    "xz": b"\xfd7zXZ",
    "zstd": b"\x28\xb5\x2f\xfd",
}
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x1f]")
_AFTER_COMMENTS = r"\A(?:\s*+[#%][^\n]*+)*+\s*+"
_FORMATS = {
    "Matrix Market": r"\A\s*%+\s*MatrixMarket",
    "XML (such as GraphML or GEXF)": _AFTER_COMMENTS + r"<(\?xml|!|graphml|gexf|html)",
    "Pajek": r"^[ \t]*\*(vertices|network|edges|arcs)\b",
    "GML": r"^[ \t]*graph\s*\[",
    "Graphviz DOT": r"^[ \t]*(strict\s+)?(di)?graph\b[^\n{]*\s*\{",
    "JSON": _AFTER_COMMENTS + r"(\{\s*\"|\[\s*[\[{])",
    "UCINET DL": _AFTER_COMMENTS + r"dl[\s,]+n\s*=",
    "a Git LFS pointer": r"\Aversion https://git-lfs",
    "a bipartite KONECT list, whose two sides share their numbers": r"\A%\s*bip\b",
}


def read_text(path: Path) -> str:
    """The text of a UTF-8 file, or a UTF-16 file with a byte-order mark; lines end in LF."""
    try:
        if path.is_char_device() and path.name != "stdin":
            raise InputError(f"{path} is a device, not a network file")
        if path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(f"{path.name} is above the limit of {MAX_FILE_BYTES:,} bytes")
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {str(path)!r}: {error.strerror}") from None
    for archive, signature in _ARCHIVES.items():
        if data.startswith(signature):
            raise InputError(f"{path.name} is compressed with {archive}; {ONLY_EDGE_LISTS}")
    utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    encoding = "utf-16" if utf16 else "utf-8"
    if _CONTROL_CHARACTER.search(data[:4096].decode(encoding, errors="ignore")):
        raise InputError(f"{path.name} is binary, or text that is not UTF-8; {ONLY_EDGE_LISTS}")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = len(data[: error.start + 1].splitlines())
        raise InputError(f"{path.name}, line {line}: not UTF-8 text; save it as UTF-8") from None
    # Joined files have byte-order marks inside as well.
    text = text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")
    # Labels that look the same are the same node.
    return unicodedata.normalize("NFC", text.replace("\xa0", " "))


def refuse_other_formats(text: str, name: str) -> None:
    """Name a format whose lines could be mistaken for edges."""
    for description, pattern in _FORMATS.items():
        if re.search(pattern, text[:4096], re.IGNORECASE | re.MULTILINE):
            raise InputError(f"{name} looks like {description}; {ONLY_EDGE_LISTS}")
