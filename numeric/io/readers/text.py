"""Decode the bytes of a file: detect the encoding, and normalise line endings and Unicode."""

import codecs
import re
import unicodedata
from pathlib import Path
from typing import NamedTuple

from numeric.io.readers.code_pages import character_set, decoded, guess_code_page
from numeric.io.readers.excerpts import quoted
from numeric.io.readers.unpacking import read_bytes
from numeric.runtime.errors import InputError

# UTF-32 comes first, as its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
    codecs.BOM_UTF8: "UTF-8",
}
_SAMPLE = 1 << 16
# Escape is left out: colour codes do end up in labels.
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1a\x1c-\x1f]")
# Joined files have byte-order marks inside as well.
_INVISIBLE = {"\ufeff": "", "\u200b": "", "\xa0": " ", "\u202f": " ", "\u2007": " "}


class Decoded(NamedTuple):
    text: str
    remarks: list[str]
    warnings: list[str]


def read_text(path: Path) -> str:
    """The text of a file, unpacked and decoded; lines end in LF."""
    return normalised(decode(read_bytes(path)[0], name_of(path)).text)


def name_of(path: Path) -> str:
    """The name by which messages call a file."""
    if path == Path("-"):
        return "standard input"
    return "".join(each if each.isprintable() else repr(each)[1:-1] for each in path.name)


def decode(data: bytes, name: str, given: str | None = None) -> Decoded:
    """The text, with LF line endings. A byte-order mark wins over the `given` encoding."""
    marked = next((each for mark, each in _MARKS.items() if data.startswith(mark)), None)
    encoding = marked or (given and character_set(given)) or _unmarked_utf16(data) or "UTF-8"
    _refuse_binary(data[:_SAMPLE].decode(encoding, errors="replace"), name)
    remarks, warnings = [f"text in {encoding}"] * (encoding != "UTF-8"), []
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        guess = None if marked or encoding != "UTF-8" else guess_code_page(data, error.start)
        if guess is None:
            raise _undecodable(data, error.start, encoding, name, bool(given)) from None
        page, word = guess
        text, remarks = data.decode(page), [f"text in code page {page}, a guess"]
        if word:
            warnings.append(
                f"The text is not UTF-8, and was guessed to be {page}. If {quoted(word)} is "
                "misspelt, give --encoding: cp1252 is Western, cp1250 Central European, cp1254 "
                "Turkish and cp1251 Cyrillic."
            )
    if given and not (marked or data.isascii()) and decoded(data, "utf-8") not in (None, text):
        warnings.append(f"The file is valid UTF-8, so --encoding {given} may garble its labels.")
    if "\r" in text:
        # CR CR LF is what Python's csv module writes on Windows.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{name}, line {line}: a NUL character, which is not text; remove it")
    return Decoded(text.removeprefix("\ufeff"), remarks, warnings)


def normalised(text: str) -> str:
    """The text in Unicode form NFC without invisible characters, so that equal labels match."""
    if text.isascii():
        return text
    for character, replacement in _INVISIBLE.items():
        text = text.replace(character, replacement)
    return unicodedata.normalize("NFC", text)


def _unmarked_utf16(data: bytes) -> str | None:
    """The byte order of UTF-16 text that has no byte-order mark; None for any other text.

    Separators and line ends are ASCII in any script, so in UTF-16 each comes with a zero byte.
    """
    sample = data[:_SAMPLE].rstrip(b"\0")
    if 20 * sample.count(0) <= len(sample):
        return None

    def separators(encoding: str) -> int:
        return sum(map(data[:_SAMPLE].decode(encoding, errors="replace").count, "\n\r\t ,;"))

    best = max(("UTF-16-LE", "UTF-16-BE"), key=separators)
    return best if separators(best) > separators("latin-1") / 2 else None


def _refuse_binary(sample: str, name: str) -> None:
    if len(_CONTROL.findall(sample.rstrip("\0\x1a"))) > 1 + len(sample) / 100:
        raise InputError(f"{name} is binary, in no format that is read; export an edge list")


def _undecodable(data: bytes, position: int, encoding: str, name: str, given: bool) -> InputError:
    before = data[:position].decode(encoding, errors="replace")
    line = before.count("\n") + before.count("\r") - before.count("\r\n") + 1
    cause = "--encoding is wrong" if given else "the file is damaged or mixes encodings"
    return InputError(
        f"{name}, line {line}: bytes that are not {encoding} text; {cause}, "
        "so save it again as UTF-8 or give the right --encoding"
    )
