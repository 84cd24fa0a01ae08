"""Refuse by name the text formats that have no reader, lest their lines be read as edges."""

import re

from numeric.runtime.errors import InputError

_AFTER_COMMENTS = r"\A(?:\s*+[#%][^\n]*+)*+\s*+"
_FORMATS = {
    "a web page": _AFTER_COMMENTS + r"<(!doctype html|html)",
    "XML, but neither GraphML nor GEXF": _AFTER_COMMENTS + r"<(\?xml|!)",
    "Graphviz DOT": _AFTER_COMMENTS + r"(strict\s+)?(di)?graph\b[^\n{,;]*+\s*+\{(?![}'])",
    "JSON below comments, which JSON does not allow": _AFTER_COMMENTS + r"(\{\s*\"|\[\s*[\[{])",
    "GDF": _AFTER_COMMENTS + r"(node|edge)def>",
    "LEDA": _AFTER_COMMENTS + r"LEDA\.GRAPH",
    "DIMACS": r"\A(c\b[^\n]*+\n)*+p (edge|sp|col|max) \d+ \d+",
    "a PDF document": r"\A%PDF-",
    "a Git LFS pointer, not the file itself": r"\Aversion https://git-lfs",
}


def refuse_unsupported_formats(text: str, name: str) -> None:
    for description, pattern in _FORMATS.items():
        if re.match(pattern, text[:4096], re.IGNORECASE):
            raise InputError(f"{name} looks like {description}; export an edge list or GraphML")
