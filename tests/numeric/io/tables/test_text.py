import io
import subprocess
import sys
import zipfile

import pytest

from numeric.io.readers.tables import workbook
from numeric.runtime.errors import InputError


@pytest.mark.parametrize(
    ("encoding", "labels", "words"),
    [
        ("utf-8-sig", ("Küche", "病棟"), ""),
        ("utf-16", ("Küche", "病棟"), "UTF-16"),
        ("utf-16-le", ("病棟", "研究室"), "UTF-16-LE"),
        ("utf-16-be", ("a", "b"), "UTF-16-BE"),
        ("utf-32", ("a", "b"), "UTF-32"),
        ("cp1252", ("Küche", "Büro"), "cp1252, a guess"),
        ("cp1250", ("Łucja", "Paweł"), "cp1250, a guess"),
        ("iso8859_2", ("Łucja", "Zośka"), "iso8859_2, a guess"),
        ("cp1254", ("Ayşe", "Çağla"), "cp1254, a guess"),
        ("cp1252", ("Þórður", "Søren"), "cp1252, a guess"),
        ("cp1251", ("Приёмное отделение", "Детская больница"), "cp1251, a guess"),
        ("cp932", ("東京の病院です", "大阪のけんきゅうしつ"), "cp932, a guess"),
    ],
)
def test_encodings(read, encoding, labels, words):
    network = read((",".join(labels) + "\r\n").encode(encoding))
    assert network.labels == labels
    assert words in network.notes[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a Büro\n".encode() + "Büro b\n".encode("cp1252"), "line 2.*mixes encodings"),
        ("a b\nb c\n".encode("utf-16")[:-1], "UTF-16"),
        (b"alpha beta\nbeta\0 gamma\n", "line 2.*NUL"),
        (bytes(range(256)), "binary"),
    ],
)
def test_bytes_that_are_not_text(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.slow
def test_standard_input_without_heavy_imports():
    script = (
        # SciPy itself may bring in charset_normalizer, through numpy.f2py.
        "import sys, scipy.sparse; before = set(sys.modules); from numeric import load_network; "
        "print(load_network('-').edges, *(set(sys.modules) - before) & "
        "{'numba', 'networkx', 'charset_normalizer', 'python_calamine'})"
    )
    done = subprocess.run([sys.executable, "-c", script], input=b"a b\nb c\n", capture_output=True)
    assert done.stdout.split() == [b"2"]


def xlsx(**sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    for title, cells in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title.startswith("hidden") else "visible"
        for place, value in cells.items():
            sheet[place] = value
    book.save(file := io.BytesIO())
    return file.getvalue()


EDGES = {
    "B1": "Contacts",
    "B3": "From",
    "C3": "To",
    "D3": "Weight",
    "B4": 1,
    "C4": 'a "b"',
    "D4": 0.5,
}


def test_workbook(read, arcs):
    network = read(xlsx(about={"A1": "Read me"}, edges=EDGES), directed=True)
    assert arcs(network) == {("1", 'a "b"'): 0.5}
    assert "sheet 'edges'; ignored the sheets 'about'" in network.notes[0]


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"one": EDGES, "two": EDGES}, "'one', 'two'.*--sheet"),
        ({"one": {**EDGES, "D4": -1}}, "line 4.*negative"),
        ({"one": {**EDGES, "D4": "#DIV/0!"}}, "row 4, column 4"),
        ({"one": {**EDGES, "D4": "=1+1"}}, "row 4, column 4"),
        ({"one": {**EDGES, "XFD1048576": 1}}, "limit of .* cells"),
        ({}, "no edges"),
        ({"hidden": EDGES}, "hidden 'hidden', which --sheet"),
    ],
)
def test_workbooks_that_are_refused(read, sheets, message):
    with pytest.raises(InputError, match=message):
        read(xlsx(**sheets))


def test_a_workbook_is_measured_before_it_is_unpacked(read, monkeypatch):
    file = io.BytesIO(xlsx(one=EDGES))
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/filler.xml", bytes(200_000))
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 100_000)
    with pytest.raises(InputError, match="unpacks to more"):
        read(file.getvalue())


def test_a_hidden_sheet_is_read_only_by_name(read):
    book = xlsx(hidden=EDGES, now={"A1": "ann", "B1": "bo"}, hidden_junk={"A1": "#REF!"})
    assert read(book).labels == ("ann", "bo")
    assert read(book, sheet="Hidden").labels == ("1", 'a "b"')
    with pytest.raises(InputError, match=r"no sheet 'then', only .*'now'"):
        read(book, sheet="then")
    with pytest.raises(InputError, match="--sheet does not apply"):
        read("a b\n", sheet="now")
    with pytest.raises(InputError, match="--read-as does not apply"):
        read(book, read_as="tgf")


@pytest.mark.parametrize(
    "template",
    [
        "{},bo\n",
        '<graphml><graph><node id="{0}"/><node id="bo"/><edge source="{0}" target="bo"/></graph>'
        "</graphml>",
    ],
)
def test_an_unsure_guess_asks_for_the_encoding(read, template):
    content = template.format("Dvořák").encode("cp1250")
    assert "--encoding" in read(content).warnings[0]
    network = read(content, encoding="Windows-1250")
    assert (network.labels[0], network.warnings) == ("Dvořák", ())


def test_a_wrong_encoding_is_named(read):
    assert "valid UTF-8" in read("Küche,Büro\n", encoding="cp1250").warnings[0]
    with pytest.raises(InputError, match=r"line 2.*--encoding is wrong"):
        read("a,b\nKüche,b\n".encode("cp1252"), encoding="utf-8")
    for name in "klingon", "unicode_escape", "rot13":
        with pytest.raises(InputError, match="no known encoding"):
            read("a,b\n", encoding=name)
