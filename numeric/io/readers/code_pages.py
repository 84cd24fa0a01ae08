"""Character sets: look one up by name, or guess that of text which is not UTF-8."""

import codecs
import re
from contextlib import suppress

_CODE_PAGES = [
    *(f"cp{number}" for number in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 874)),
    *("cp932", "gb18030", "cp949", "cp950", "euc_jp", "koi8_r", "cp850", "mac_roman"),
]
# Python also has codecs that are no character sets, such as unicode_escape and punycode.
_CHARACTER_SETS = re.compile("utf-(8|16|32)|ascii|iso|cp|mac|koi|euc|gb|big5|shift|tis|johab")
_SAMPLE = 1 << 16
_WORD = re.compile(rb'[^\s,;"]+')
_THREE_HIGH_BYTES = re.compile(rb"[\x80-\xff]{3}")
# Polish and Slovak letters, which Western European shows as signs such as £ and ³ within words.
_SIGN_IN_WORD = re.compile(
    rb"[\xa3\xa5\xaf\xbc][a-zA-Z\xf3]|[a-zA-Z\xf3]{2}[\xb3\xb9\xbe\xbf]|[\xb3\xb9\xbe][a-z\xf3]"
    rb"|[\x8d\x8f\x9d]"
)
_ISO_SIGN_IN_WORD = re.compile(rb"[a-zA-Z\xb3][\xb1\xb6]|\xa6[a-z]")
# Turkish letters, which Western European shows as Icelandic ones, and vowels that Turkish lacks.
_TURKISH = re.compile(rb"[\xd0\xdd\xde\xf0\xfd\xfe]")
_NOT_TURKISH = re.compile(rb"[\xe1\xe6\xe8\xe9\xec\xed\xf3\xf8\xfa\x8a\x8e\x9a\x9e\xc1\xc8\xd3]")


def character_set(name: str) -> str | None:
    """Python's name for an encoding; None if there is none of this name."""
    with suppress(LookupError, ValueError):
        codec = codecs.lookup(name.strip()).name
        return codec if _CHARACTER_SETS.match(codec) else None
    return None


def guess_code_page(data: bytes, first_fault: int) -> tuple[str, str | None] | None:
    """The likeliest code page, and a word whose letters depend on that choice, if there is one.

    None if no page fits, or if some of the text is UTF-8. `first_fault` is the position of the
    first byte that is not UTF-8.
    """
    found = _WORD.findall(data, max(0, first_fault - _SAMPLE), first_fault + 16 * _SAMPLE)
    words = [word for word in dict.fromkeys(found) if not word.isascii()]
    utf8 = set(filter(None, (decoded(word, "utf-8") for word in words)))
    # A word in a code page is valid UTF-8 by chance only, and seldom.
    if 4 * len(utf8) >= len(words) or any(word.decode("latin-1") in utf8 for word in words):
        return None
    sample = b" ".join(words)
    sample = sample[:_SAMPLE].rpartition(b" ")[0] if len(words) > 999 else sample
    page = _latin_page(sample)
    if page is None or decoded(data, page) is None:
        from charset_normalizer import from_bytes

        guesses = [match.encoding for match in from_bytes(sample, cp_isolation=_CODE_PAGES)]
        page = next((each for each in [*guesses, *_CODE_PAGES] if decoded(data, each)), None)
    if page is None:
        return None
    pages = page, "cp1252", "cp1250", "cp1254"
    unsure = (word for word in words if len({decoded(word, each) for each in pages}) > 1)
    return page, next((word.decode(page, errors="replace") for word in unsure), None)


def _latin_page(words: bytes) -> str | None:
    """The page of words that have a few accents among plain letters, on which statistics fail."""
    letters = len(re.findall(rb"[A-Za-z]", words))
    if letters < sum(byte > 127 for byte in words):
        return None
    if _ISO_SIGN_IN_WORD.search(words):
        return "iso8859_2"
    if _SIGN_IN_WORD.search(words):
        return "cp1250"
    if _TURKISH.search(words) and not _NOT_TURKISH.search(words):
        return "cp1254"
    return None if _THREE_HIGH_BYTES.search(words) else "cp1252"


def decoded(data: bytes, encoding: str) -> str | None:
    """The text, or None if the bytes are not valid in this encoding."""
    with suppress(UnicodeError):
        return data.decode(encoding)
    return None
