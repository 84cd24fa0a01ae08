"""Network files. What cannot be read with certainty is refused."""

from pathlib import Path

from numeric.networks.network import Network
from numeric.networks.readers.edge_list import read_edge_list
from numeric.networks.readers.options import ReadOptions
from numeric.networks.readers.text import read_text, refuse_other_formats


def read_network(path: Path, options: ReadOptions) -> Network:
    """The network in a file, whose format is told from its content."""
    text = read_text(path)
    refuse_other_formats(text, path.name)
    return read_edge_list(
        text, name=path.name, directed=options.directed, unweighted=options.unweighted
    )
