import pytest

from numeric.io.load import load_network


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "table"

    def read(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_network(path, **options)

    return read


@pytest.fixture(scope="session")
def arcs():
    def arcs(network):
        entries = network.adjacency.todok().items()
        return {(network.labels[u], network.labels[v]): weight for (u, v), weight in entries}

    return arcs
