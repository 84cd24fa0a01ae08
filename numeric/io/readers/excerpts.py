"""Quote text from a file in a message, shortened and without control characters."""

from collections.abc import Collection
from itertools import islice

_LONGEST = 40
_MOST = 6


def quoted(text: str) -> str:
    """The text in quotes, escaped and cut short."""
    return repr(text[:_LONGEST]) + ("..." if len(text) > _LONGEST else "")


def quoted_list(texts: Collection[str]) -> str:
    """The first few texts, and how many others there are."""
    others = f" and {len(texts) - _MOST:,} more" if len(texts) > _MOST else ""
    return ", ".join(map(quoted, islice(texts, _MOST))) + others
