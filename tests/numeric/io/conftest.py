import pytest

from numeric.io.load import load_network


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")

    def read(content, name="table", **options):
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return load_network(folder / name, **options)

    return read


@pytest.fixture(scope="session")
def arcs():
    def arcs(network):
        entries = network.adjacency.todok().items()
        return {(network.labels[u], network.labels[v]): weight for (u, v), weight in entries}

    return arcs
