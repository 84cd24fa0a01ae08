"""Parse XML with expat, and pass its elements to the GraphML or GEXF reader.

Entities are refused, never expanded.
"""

import re
from xml.parsers import expat

from numeric.io.readers.excerpts import quoted
from numeric.io.readers.options import ReadOptions
from numeric.io.readers.structured.fields import line_error
from numeric.io.readers.structured.gexf import GexfReader
from numeric.io.readers.structured.graphml import GraphmlReader
from numeric.io.readers.structured.xml_text import xml_text
from numeric.networks.network import Network
from numeric.runtime.errors import InputError

_MAX_DEPTH = 200
_CUSTOM_ENTITY = re.compile(r"&(?!(?:amp|lt|gt|quot|apos);)[^\s#&;<]+;")
_NO_ENTITIES = "XML entities are not expanded; export the graph without a DOCTYPE"
_WEB_PAGE = "is a web page, not a network; download the raw file"


def read_xml(data: bytes, name: str, options: ReadOptions) -> Network:
    """The network in a GraphML or GEXF file."""
    text, warnings = xml_text(data, name, options.encoding)
    reader = _XmlParser(text, name, options).run()
    reader.graph.builder.warnings += warnings
    return reader.network()


class _XmlParser:
    """Chooses the reader by the root element, and calls its `start` and `end` for the others."""

    reader: GraphmlReader | GexfReader

    def __init__(self, text: str, name: str, options: ReadOptions) -> None:
        self.text, self.name, self.options = text, name, options
        self.path: list[str] = []
        self.characters: list[str] = []
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self.characters.append
        self.parser.StartDoctypeDeclHandler = self._doctype

    def run(self) -> GraphmlReader | GexfReader:
        if re.match(r"\s*<(!doctype\s+)?html\b", self.text, re.IGNORECASE):
            raise InputError(f"{self.name} {_WEB_PAGE}")
        try:
            self.parser.Parse(self.text, True)
        except expat.ExpatError as error:
            problem = f"the XML is damaged or cut short ({expat.ErrorString(error.code)})"
            raise line_error(self.name, error.lineno, problem) from None
        return self.reader

    def _doctype(self, root: str, system: str | None, public: str | None, internal: int) -> None:
        # Beside an outer DTD, which is never fetched, expat drops unknown entities silently.
        if internal or _CUSTOM_ENTITY.search(self.text):
            raise line_error(self.name, self.parser.CurrentLineNumber, _NO_ENTITIES)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag, line = tag.rpartition(":")[2], self.parser.CurrentLineNumber
        # yEd puts the elements that place a label after its text.
        if self.path[-1:] == ["NodeLabel"]:
            self._pass_text("NodeLabel", self.path[:-1])
        self.characters.clear()
        if len(self.path) > _MAX_DEPTH:
            raise line_error(self.name, line, f"elements are nested more than {_MAX_DEPTH} deep")
        if self.path:
            self.reader.start(tag, self.path, attributes, line)
        elif tag == "graphml":
            self.reader = GraphmlReader(self.name, self.options)
        elif tag == "gexf":
            self.reader = GexfReader(self.name, self.options)
        elif tag == "html":
            raise InputError(f"{self.name} {_WEB_PAGE}")
        else:
            raise InputError(
                f"{self.name} is XML of the kind {quoted(tag)}; GraphML and GEXF are read"
            )
        self.path.append(tag)

    def _end(self, _: str) -> None:
        tag = self.path.pop()
        if tag in ("data", "default", "NodeLabel"):
            self._pass_text(tag, self.path)
        self.characters.clear()

    def _pass_text(self, tag: str, path: list[str]) -> None:
        self.reader.end(tag, path, "".join(self.characters), self.parser.CurrentLineNumber)
