import csv
from pathlib import Path

import pytest

from numeric import InputError
from numeric.io.files import check_writable, from_cell, write_csv


def test_labels_are_not_formulas_and_read_back(tmp_path):
    labels = ["=1+1", "-3", "@x", "'quoted", "'=both", "plain, with a comma"]
    write_csv(tmp_path / "out.csv", ["label", "value"], [(label, -1.5) for label in labels])
    with (tmp_path / "out.csv").open(newline="") as file:
        rows = list(csv.reader(file))[1:]
    assert not any(label.startswith(("=", "-", "@")) for label, _ in rows)
    assert [(from_cell(label), float(value)) for label, value in rows] == [
        (x, -1.5) for x in labels
    ]


def test_a_failed_write_keeps_the_old_file(tmp_path):
    def rows():
        yield [1]
        raise OSError(28, "No space left on device")

    path = tmp_path / "out.csv"
    path.write_text("old")
    with pytest.raises(InputError, match="No space left"):
        write_csv(path, ["new"], rows())
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(("name", "words"), [("", "is a folder"), ("no/out.csv", "no folder")])
def test_unwritable_paths_are_found_early(tmp_path, name, words):
    with pytest.raises(InputError, match=words):
        check_writable(Path(tmp_path, name))
