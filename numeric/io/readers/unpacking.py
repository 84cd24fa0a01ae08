"""Read the bytes of a file or a pipe, and decompress gzip, bzip2, xz or a zip of one file."""

import bz2
import gzip
import io
import lzma
import re
import stat
import struct
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import IO

from numeric.io.readers.excerpts import quoted_list
from numeric.networks import limits
from numeric.runtime.errors import InputError

# What the standard library raises on a damaged archive.
ARCHIVE_ERRORS = (
    OSError,
    EOFError,
    ValueError,
    OverflowError,
    NotImplementedError,
    struct.error,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
)
_CHUNK = 2**20
_MAX_LAYERS = 3
# Four times what the strongest preset of xz needs.
_XZ_MEMORY = 2**28
_COMPRESSIONS = {
    "gzip": re.compile(rb"\x1f\x8b"),
    "bzip2": re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)"),
    "xz": re.compile(rb"\xfd7zXZ"),
    "zip": re.compile(rb"PK(\x03\x04|\x05\x06)"),
}
_OTHER_ARCHIVES = {
    "tar": re.compile(rb".{257}ustar(\x00|  \x00)", re.DOTALL),
    "zstd": re.compile(rb"\x28\xb5\x2f\xfd"),
    "7z": re.compile(rb"7z\xbc\xaf\x27\x1c"),
    "RAR": re.compile(rb"Rar!\x1a\x07"),
    "LZ4": re.compile(rb"\x04\x22\x4d\x18"),
    "lzip": re.compile(rb"LZIP\x01"),
    "LZMA": re.compile(rb"\x5d\x00\x00..\xff{8}", re.DOTALL),
    "Unix compress (.Z)": re.compile(rb"\x1f\x9d"),
    "split zip": re.compile(rb"PK\x07\x08"),
}

_Unpacker = Callable[[io.BytesIO], Iterator[bytes]]


def read_bytes(source: Path) -> tuple[bytes, str]:
    """The decompressed bytes of a file (standard input for "-"), and the name of the compression.

    The name is "" for a plain file. A workbook or an .npz is a zip too, but is returned as it is.
    """
    name = "standard input" if str(source) == "-" else source.name
    data = _read_source(source, name)
    packed, layers = len(data), list[str]()
    while compression := _compression_of(data, name):
        try:
            chunks = _unpacker(compression, data, packed, name)
            if chunks is None:
                break
            if len(layers) == _MAX_LAYERS:
                raise InputError(f"{name} is packed more than {_MAX_LAYERS} times; unpack it first")
            data = _unpack_within_limits(chunks, data, packed, name)
        except InputError:
            raise
        except ARCHIVE_ERRORS:
            raise InputError(
                f"{name}: the {compression} archive is cut short or damaged; fetch or pack it again"
            ) from None
        layers.append(compression)
    return data, " in ".join(reversed(layers))


def zip_members(archive: zipfile.ZipFile, packed: int, name: str) -> list[zipfile.ZipInfo]:
    """The files of a zip, once they are known to be safe to unpack."""
    members = [member for member in archive.infolist() if not _is_system_file(member.filename)]
    if any(member.flag_bits & 1 for member in members):
        raise InputError(f"{name} is an encrypted zip; unpack it first")
    # zipfile puts no bound on the memory that its other methods take.
    if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
        raise InputError(f"{name} is a zip packed by a method other than deflate; unpack it first")
    limits.check_unpacked_size(sum(member.file_size for member in members), packed, name)
    return members


def is_npz(members: list[zipfile.ZipInfo]) -> bool:
    return bool(members) and all(member.filename.endswith(".npy") for member in members)


def _is_system_file(member: str) -> bool:
    *folders, file = member.replace("\\", "/").split("/")
    return "__MACOSX" in folders or file in ("", ".DS_Store", "Thumbs.db") or file[:2] == "._"


def _read_source(source: Path, name: str) -> bytes:
    try:
        if str(source) == "-":
            if sys.stdin is None or sys.stdin.closed or sys.stdin.isatty():
                raise InputError("standard input is a terminal or is closed; pipe a network in")
            return _read_stream(sys.stdin.buffer, name)
        status = source.stat()
        if stat.S_ISCHR(status.st_mode) or stat.S_ISBLK(status.st_mode):
            raise InputError(f"{source} is a terminal or a device, not a network file")
        limits.check_unpacked_size(status.st_size, status.st_size, name)
        with source.open("rb") as file:
            return _read_stream(file, name)
    except OSError as error:
        raise InputError(f"cannot read {str(source)!r}: {error.strerror or error}") from None


def _read_stream(stream: IO[bytes], name: str) -> bytes:
    kept = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        kept.write(chunk)
        limits.check_unpacked_size(kept.tell(), kept.tell(), name)
    return kept.getvalue()


def _compression_of(data: bytes, name: str) -> str:
    for archive, signature in _OTHER_ARCHIVES.items():
        if signature.match(data):
            raise InputError(
                f"{name} is a {archive} archive; unpack it first "
                "(gzip, bzip2, xz and a zip of one file are read as they are)"
            )
    return next((kind for kind, signature in _COMPRESSIONS.items() if signature.match(data)), "")


def _unpacker(compression: str, data: bytes, packed: int, name: str) -> _Unpacker | None:
    """A function that yields the content in chunks; None for a zip that is a format itself."""
    if compression == "gzip":
        return lambda source: _chunks(gzip.GzipFile(fileobj=source))
    if compression != "zip":
        return partial(_stream_chunks, compression)
    archive = zipfile.ZipFile(io.BytesIO(data))
    members = zip_members(archive, packed, name)
    names = [member.filename for member in members]
    if is_npz(members) or "[Content_Types].xml" in names:
        return None
    if {"mimetype", "content.xml"} <= set(names):
        raise InputError(f"{name} is an OpenDocument file; save it as .xlsx or CSV")
    if not members:
        raise InputError(f"{name} is a zip with no file in it")
    if len(members) > 1:
        raise InputError(
            f"{name} is a zip of {len(names):,} files ({quoted_list(names)}); "
            "unpack it and name the one to read"
        )
    return lambda source: _chunks(zipfile.ZipFile(source).open(names[0]))


def _chunks(file: IO[bytes] | gzip.GzipFile) -> Iterator[bytes]:
    return iter(partial(file.read, _CHUNK), b"")


def _stream_chunks(compression: str, source: io.BytesIO) -> Iterator[bytes]:
    """Decompress concatenated bzip2 or xz streams, and raise if any of them is damaged.

    bz2.open and lzma.open would stop silently at a damaged stream after the first.
    """
    while start := source.read(_CHUNK):
        pending = start.lstrip(b"\0")  # padding between streams
        if not pending:
            continue
        stream: bz2.BZ2Decompressor | lzma.LZMADecompressor = (
            bz2.BZ2Decompressor()
            if compression == "bzip2"
            else lzma.LZMADecompressor(lzma.FORMAT_XZ, _XZ_MEMORY)
        )
        yield stream.decompress(pending, _CHUNK)
        while not stream.eof:
            pending = source.read(_CHUNK) if stream.needs_input else b""
            if stream.needs_input and not pending:
                raise EOFError
            yield stream.decompress(pending, _CHUNK)
        source.seek(-len(stream.unused_data), io.SEEK_CUR)


def _unpack_within_limits(chunks: _Unpacker, data: bytes, packed: int, name: str) -> bytes:
    """The decompressed content.

    Large content is decompressed twice, first only to measure it, so that a decompression bomb is
    refused before it fills the memory.
    """
    size, kept, source = 0, io.BytesIO(), io.BytesIO(data)
    for chunk in chunks(source):
        size += len(chunk)
        limits.check_unpacked_size(size, packed * source.tell() // len(data), name)
        if size <= limits.LARGE_FILE_BYTES:
            kept.write(chunk)
    if size > limits.LARGE_FILE_BYTES:
        kept.seek(0)
        kept.writelines(chunks(io.BytesIO(data)))
    return kept.getvalue()
