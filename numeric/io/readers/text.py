"""Decode the bytes of a file: detect the encoding, and normalise line endings and Unicode."""

import codecs
import re
import unicodedata
from pathlib import Path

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
_CODE_PAGES = [
    *(f"cp{number}" for number in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 874)),
    *("cp932", "gb18030", "cp949", "cp950", "euc_jp", "koi8_r", "cp850", "mac_roman"),
]
_SAMPLE = 1 << 16
# Escape is left out: colour codes do end up in labels.
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1a\x1c-\x1f]")
_WORD = re.compile(rb'[^\s,;"]+')
_THREE_HIGH_BYTES = re.compile(rb"[\x80-\xff]{3}")
# Joined files have byte-order marks inside as well.
_INVISIBLE = {"\ufeff": "", "\u200b": "", "\xa0": " ", "\u202f": " ", "\u2007": " "}


def read_text(path: Path) -> str:
    """The text of a file, unpacked and decoded; lines end in LF."""
    return normalised(decode(read_bytes(path)[0], name_of(path))[0])


def name_of(path: Path) -> str:
    """The name by which messages call a file."""
    if path == Path("-"):
        return "standard input"
    return "".join(each if each.isprintable() else repr(each)[1:-1] for each in path.name)


def decode(data: bytes, name: str) -> tuple[str, str]:
    """The text, with LF line endings, and the name of its encoding for the note ("" for UTF-8)."""
    marked = next((each for mark, each in _MARKS.items() if data.startswith(mark)), None)
    encoding = marked or _unmarked_utf16(data) or "UTF-8"
    _refuse_binary(data[:_SAMPLE].decode(encoding, errors="replace"), name)
    words = "" if encoding == "UTF-8" else encoding
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if marked or encoding != "UTF-8" or not (page := _code_page(data, error.start)):
            raise _undecodable(data, error.start, encoding, name) from None
        text, words = data.decode(page), f"code page {page}, a guess"
    if "\r" in text:
        # CR CR LF is what Python's csv module writes on Windows.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{name}, line {line}: a NUL character, which is not text; remove it")
    return text.removeprefix("\ufeff"), words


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


def _code_page(data: bytes, first_fault: int) -> str | None:
    """The likeliest code page; None if none fits, or if some of the text is UTF-8."""
    start = max(0, first_fault - _SAMPLE)
    found = _WORD.findall(data, start, first_fault + 16 * _SAMPLE)
    words = [word for word in dict.fromkeys(found) if not word.isascii()]
    utf8 = {word.decode() for word in words if _decodes(word, "utf-8")}
    # A word in a code page is valid UTF-8 by chance only, and seldom.
    if 4 * len(utf8) >= len(words) or any(word.decode("latin-1") in utf8 for word in words):
        return None
    sample = (
        b" ".join(words)[:_SAMPLE].rpartition(b" ")[0] if len(words) > 999 else b" ".join(words)
    )
    # Statistics fail on a few accents among plain letters, where one page is by far the likeliest.
    letters = len(re.findall(rb"[A-Za-z]", sample))
    accents = sum(byte > 127 for byte in sample)
    if letters >= accents and not _THREE_HIGH_BYTES.search(sample) and _decodes(data, "cp1252"):
        return "cp1252"

    from charset_normalizer import from_bytes

    guesses = [match.encoding for match in from_bytes(sample, cp_isolation=_CODE_PAGES)]
    return next((page for page in [*guesses, *_CODE_PAGES] if _decodes(data, page)), None)


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _undecodable(data: bytes, position: int, encoding: str, name: str) -> InputError:
    before = data[:position].decode(encoding, errors="replace")
    line = before.count("\n") + before.count("\r") - before.count("\r\n") + 1
    return InputError(
        f"{name}, line {line}: bytes that are not {encoding} text, as the rest is; "
        "the file is damaged or mixes encodings, so save it again as UTF-8"
    )
