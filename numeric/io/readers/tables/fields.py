"""Split one row into fields, with quotes. This handles what the fast path of rows.py cannot."""

import re

# As a separator, a space stands for any run of spaces and tabs.
SEPARATORS = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "bar", " ": "space"}

# The nodes of NetworkX's lattices.
TUPLE = r"\(-?\d++(?:, -?\d++)++\)"
_QUOTED = r'"((?:[^"]++|"")*+)"'
_ESCAPED = r'"((?:[^"\\\n]++|\\.)*+)"'  # as R's write.table has it


def _field_pattern(separator: str) -> re.Pattern[str]:
    if separator == " ":
        gap, end, plain = r"[ \t]*+", r"(?![^ \t\n])", rf'{TUPLE}|[^ \t\n"][^ \t\n]*+'
        return re.compile(rf"{gap}(?:{_QUOTED}{end}|{_ESCAPED}{end}|({plain}){end}){gap}(\n|\Z|)")
    gap, mark = " *+" if separator == "\t" else r"[ \t]*+", re.escape(separator)
    return re.compile(rf'{gap}(?:{_QUOTED}|{_ESCAPED}|(?!")([^{mark}\n]*+)){gap}({mark}|\n|\Z)')


_FIELD = {separator: _field_pattern(separator) for separator in SEPARATORS}


def split_row(text: str, start: int, separator: str) -> tuple[list[str], int] | None:
    """The fields of the row at `start` and where the next begins; None for a broken quote."""
    end = line_end(text, start)
    line = text[start:end]
    if '"' not in line and not (separator == " " and "(" in line):
        if separator == " ":
            return list(filter(None, line.replace("\t", " ").split(" "))), end + 1
        return [field.strip(" \t") for field in line.split(separator)], end + 1
    fields = []
    while match := _FIELD[separator].match(text, start):
        quoted, escaped, plain, closing = match.groups()
        if quoted is not None:
            plain = quoted.replace('""', '"')
        elif escaped is not None:
            plain = escaped.replace('\\"', '"')
        fields.append(plain.strip(" \t"))
        start = match.end()
        if closing == "\n" or (not closing and start == len(text)):
            return fields, start
    return None


def split_line(line: str, separator: str) -> list[str]:
    """The fields of one line, for detection only: an unclosed quote counts as text."""
    row = split_row(line, 0, separator) or split_row(line.replace('"', "'"), 0, separator)
    return row[0] if row else []


def line_end(text: str, start: int) -> int:
    end = text.find("\n", start)
    return len(text) if end < 0 else end
