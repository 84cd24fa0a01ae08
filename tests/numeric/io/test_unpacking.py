import bz2
import gzip
import io
import lzma
import os
import sys
import tarfile
import tracemalloc
import zipfile
from pathlib import Path

import pytest

from numeric.io.readers.unpacking import read_bytes
from numeric.networks import limits
from numeric.runtime.errors import InputError

TEXT = b"".join(b"%d %d\n" % (n, n * n % 101) for n in range(200))


def zipped(members, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


PACKERS = {
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lambda data: lzma.compress(data, preset=0),
    "zip": lambda data: zipped({"net.txt": data}),
}


@pytest.fixture
def unpack(tmp_path):
    def unpack(data):
        (tmp_path / "file").write_bytes(data)
        return read_bytes(tmp_path / "file")

    return unpack


@pytest.mark.parametrize("wrapping", PACKERS)
def test_wrappings_are_told_by_content(unpack, wrapping):
    assert unpack(PACKERS[wrapping](TEXT)) == (TEXT, wrapping)


@pytest.mark.parametrize("text", [TEXT, b"", b"BZh9 BZh8\n", b"PK LM\n"])
def test_plain_files_are_left_alone(unpack, text):
    assert unpack(text) == (text, "")


@pytest.mark.parametrize("wrapping", ["gzip", "bzip2", "xz"])
def test_joined_streams_are_read_to_the_end_or_refused(unpack, wrapping):
    packed = PACKERS[wrapping](TEXT)
    assert unpack(packed + packed + bytes(8))[0] == TEXT * 2
    with pytest.raises(InputError, match="damaged"):
        unpack(packed + b"?" + packed[1:])


@pytest.mark.parametrize("wrapping", PACKERS)
def test_damage_never_gives_other_content(unpack, wrapping):
    packed = PACKERS[wrapping](TEXT)
    for end in range(10, len(packed), 7):
        with pytest.raises(InputError, match="cut short"):
            unpack(packed[:end])
    for place in range(10, len(packed)):
        try:
            content, _ = unpack(packed[:place] + bytes([packed[place] ^ 129]) + packed[place + 1 :])
        except InputError:
            continue
        assert content == TEXT


def test_layers(unpack):
    assert unpack(zipped({"a.gz": gzip.compress(TEXT)})) == (TEXT, "gzip in zip")
    with pytest.raises(InputError, match="more than 3 times"):
        unpack(gzip.compress(bz2.compress(gzip.compress(gzip.compress(TEXT)))))


def test_zip_members(unpack):
    clutter = {"d/": "", "__MACOSX/d/._a": "x", "d/.DS_Store": "x"}
    assert unpack(zipped({**clutter, "d/a": TEXT})) == (TEXT, "zip")
    with pytest.raises(InputError, match=r"2 files \('a', 'b\\x1b'\)"):
        unpack(zipped({"a": TEXT, "b\x1b": TEXT}))
    with pytest.raises(InputError, match="no file"):
        unpack(zipped(clutter))
    for format_zip in zipped({"data.npy": ""}), zipped({"[Content_Types].xml": "", "xl/a": ""}):
        assert unpack(format_zip) == (format_zip, "")


def test_other_archives_are_named(unpack):
    tar = io.BytesIO()
    with tarfile.open(fileobj=tar, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("a"))
    encrypted = bytearray(zipped({"a": TEXT}))
    encrypted[encrypted.index(b"PK\x01\x02") + 8] |= 1
    for data, word in [
        (tar.getvalue(), "tar"),
        (b"\x28\xb5\x2f\xfd....", "zstd"),
        (encrypted, "encrypted"),
        (zipped({"a": TEXT}, zipfile.ZIP_BZIP2), "deflate"),
    ]:
        with pytest.raises(InputError, match=word):
            unpack(data)


@pytest.mark.parametrize("wrapping", PACKERS)
@pytest.mark.parametrize(("limit", "value"), [("MAX_PACKING_RATIO", 2), ("MAX_FILE_BYTES", 10**7)])
def test_a_bomb_is_refused_without_being_held(unpack, monkeypatch, wrapping, limit, value):
    bomb = PACKERS[wrapping](bytes(12 * 10**6))
    monkeypatch.setattr(limits, "LARGE_FILE_BYTES", 10**6)
    monkeypatch.setattr(limits, "MAX_PACKING_RATIO", 10**9)
    monkeypatch.setattr(limits, limit, value)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="limit"):
            unpack(bomb)
        assert tracemalloc.get_traced_memory()[1] < 8 * 10**6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("wrapping", PACKERS)
def test_large_content_within_the_limits_is_whole(unpack, monkeypatch, wrapping):
    monkeypatch.setattr(limits, "LARGE_FILE_BYTES", 2**20)
    monkeypatch.setattr(limits, "MAX_PACKING_RATIO", 10**9)
    assert unpack(PACKERS[wrapping](TEXT * 1000))[0] == TEXT * 1000


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(TEXT))))
    assert read_bytes(Path("-")) == (TEXT, "gzip")


@pytest.mark.skipif(os.name != "posix", reason="needs /dev")
def test_pipes_are_read_and_terminals_refused(monkeypatch):
    reader, writer = os.pipe()
    os.write(writer, TEXT)
    os.close(writer)
    assert read_bytes(Path(f"/dev/fd/{reader}")) == (TEXT, "")
    os.close(reader)
    with pytest.raises(InputError, match="device"):
        read_bytes(Path(os.devnull))
    keyboard, screen = os.openpty()
    with os.fdopen(keyboard), os.fdopen(screen) as terminal:
        monkeypatch.setattr(sys, "stdin", terminal)
        with pytest.raises(InputError, match="terminal"):
            read_bytes(Path("-"))
