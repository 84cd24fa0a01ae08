"""From the bytes of an XML file to its text, whether or not it declares the right encoding.

A byte-order mark wins, then --encoding, then valid UTF-8, then the declared encoding, and last
Windows-1252, with a warning.
"""

import re

from numeric.io.readers.code_pages import character_set, decoded
from numeric.io.readers.excerpts import quoted
from numeric.io.readers.text import decode
from numeric.runtime.errors import InputError

# UTF-32 comes first, as its mark begins with that of UTF-16.
_WIDE_STARTS = {
    "utf-32": rb"\xff\xfe\0\0|\0\0\xfe\xff",
    "utf-16": rb"\xff\xfe|\xfe\xff",
    "utf-32-le": rb"[<\s]\0\0\0",
    "utf-32-be": rb"\0\0\0[<\s]",
    "utf-16-le": rb"[<\s]\0",
    "utf-16-be": rb"\0[<\s]",
}
_START = re.compile(r"[\s\ufeff]*<(\?xml|!--|!doctype|(\w+:)?(graphml|gexf|html)[\s>])", re.I)
_DECLARATION = re.compile(r"\A[\s\ufeff]*(<\?xml\s[^>]*>)?")
_DECLARED = re.compile(rb"\s*<\?xml\s[^>]{0,100}?encoding\s*=\s*[\"']([\w.: -]{1,40})[\"']")


def is_xml(data: bytes) -> bool:
    head = data[:4096].decode(_wide_encoding(data) or "utf-8", errors="replace")
    return _START.match(head) is not None


def xml_text(data: bytes, name: str, encoding: str | None) -> tuple[str, list[str]]:
    """The text without its declaration, on the same lines, and any doubts about the encoding."""
    text, warnings = _decode(data, name, encoding)
    return _DECLARATION.sub(lambda found: re.sub(r"[^\r\n]", "", found[0]), text, 1), warnings


def _wide_encoding(data: bytes) -> str | None:
    return next((name for name, start in _WIDE_STARTS.items() if re.match(start, data)), None)


def _decode(data: bytes, name: str, encoding: str | None) -> tuple[str, list[str]]:
    if encoding:
        given = decode(data, name, encoding)
        return given.text, given.warnings
    if wide := _wide_encoding(data):
        text = decoded(data, wide)
        if text is None:
            raise InputError(f"{name} starts as {wide.upper()} text, but is cut short or damaged")
        return text, []
    found = _DECLARED.match(data)
    declared = found[1].decode() if found else "UTF-8"
    codec = character_set(declared)
    legacy = codec if codec and not codec.startswith(("utf", "ascii")) else None
    as_declared = decoded(data, legacy) if legacy else None
    if as_declared is not None and data.isascii():
        return as_declared, []
    # Text in a legacy encoding is almost never valid UTF-8 by chance.
    if (text := decoded(data, "utf-8")) is not None:
        doubt = f"The file declares the encoding {quoted(declared)}, but is UTF-8 and was read so."
        return text, [doubt] if legacy else []
    if as_declared is not None:
        return as_declared, []
    return decoded(data, "cp1252") or data.decode("latin-1"), [
        f"The file is not in its encoding {quoted(declared)}, and was read as Western European; "
        "if its labels look wrong, give --encoding."
    ]
