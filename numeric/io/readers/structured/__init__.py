"""Graph formats that can be recognised by their content. Each reader is imported on demand.

Some text formats have their own readers because the libraries misread them silently: SciPy takes
the entry `0,5` for 0, and NetworkX drops a Pajek weight that it cannot parse.
"""

import re

from numeric.io.readers.options import ReadOptions
from numeric.io.readers.structured.xml_text import is_xml
from numeric.networks.network import Network, Population
from numeric.runtime.errors import InputError

_HEAD = 2**16
_OTHER_BINARIES = {
    "a Python pickle, which is never opened because it can run code": (
        rb"\x80[\x02-\x05]|c(copy_reg|networkx[\w.]*|numpy[\w.]*|scipy[\w.]*)\n\w+\n|\([dl]p\d\n"
    ),
    "a dense NumPy array (.npy)": rb"\x93NUMPY",
    "an HDF5 file": rb"\x89HDF\r\n",
    "a MATLAB file": rb"MATLAB \d\.\d MAT-file",
    "a Parquet file": rb"PAR1\x15",
    "an Arrow or Feather file": rb"ARROW1\0|FEA1\0",
    "an SQLite database": rb"SQLite format 3\0",
    "an R data file": rb"RD[XAB][23]\n[XAB]\n|X\n\0\0\0",
    "a graph-tool file": rb"\xe2\x9b\xbe gt",
    "a PDF document": rb"%PDF-\d",
    "an image": rb"\x89PNG|\xff\xd8\xff|GIF8[79]a.{0,8}\0",
}
_SAVED = re.compile(r"^.{0,12}#\s?fadeout\snetwork\W+format\b", re.I | re.M)
# Loose, because a matrix with a marred banner would pass for a list of undirected edges.
_MATRIX_MARKET = re.compile(r"^.{0,12}%(MatrixMarket|\W{1,4}MatrixMarket\s+matrix\b)", re.I | re.M)
_PAJEK = re.compile(r"^[ \t]*\*(vertices\b|(arcs|edges)(list)?[ \t]*$)", re.I | re.M)
_GML = re.compile(
    r'\A(?:\s*+(?:#[^\n]*+|(?:Creator|Version)\s++(?:"[^"]*+"|\S++)))*+\s*+graph\s*+\['
    r"|^[ \t]*+graph\s*+\[(?=[^{]{0,4096}?\bnode\s*+\[\s*+(?:id|label)\s)",
    re.IGNORECASE | re.MULTILINE,
)


def read_binary(data: bytes, name: str, options: ReadOptions) -> Network | None:
    """The network in a SciPy .npz, GraphML or GEXF file; None for text or a workbook."""
    for description, signature in _OTHER_BINARIES.items():
        if re.match(signature, data, re.DOTALL):
            raise InputError(
                f"{name} is {description}; export the network as an edge list, GraphML or "
                "a SciPy sparse .npz"
            )
    if data.startswith(b"PK\x03\x04"):
        from numeric.io.readers.structured.npz import read_npz

        return read_npz(data, name, options)
    if is_xml(data):
        from numeric.io.readers.structured.xml_graphs import read_xml

        return read_xml(data, name, options)
    return None


def read_structured(text: str, name: str, options: ReadOptions) -> Population | None:
    """What a Matrix Market, Pajek, GML or saved file holds; None for any other text.

    The lines of `text` end in LF. Only its start is looked at to tell the format.
    """
    head = text[:_HEAD]
    if banner := _SAVED.search(head):
        from numeric.io.readers.structured.saved import read_saved

        return read_saved(text, _banner_start(banner, name), name, options)
    if banner := _MATRIX_MARKET.search(head):
        from numeric.io.readers.structured.matrix_market import read_matrix_market

        return read_matrix_market(text, _banner_start(banner, name), name, options)
    if _GML.search(head):
        from numeric.io.readers.structured.gml import read_gml

        return read_gml(text, name, options)
    if _PAJEK.search(head):
        from numeric.io.readers.structured.pajek import read_pajek

        return read_pajek(text, name, options)
    return None


def _banner_start(banner: re.Match[str], name: str) -> int:
    for number, line in enumerate(banner.string[: banner.start()].split("\n"), 1):
        if line.strip(" \t,;")[:1] not in ("", "#", "%"):
            raise InputError(
                f"{name}, line {number}: only comments may come before the line that names "
                "the format"
            )
    return banner.start()
