"""Readers of network files. The format is detected, and an ambiguous file is refused."""

from dataclasses import replace
from pathlib import Path

from numeric.io.readers.options import ReadOptions
from numeric.io.readers.structured import read_binary, read_structured
from numeric.io.readers.tables.contents import prepare_reading, split_table
from numeric.io.readers.tables.table import ReadLog
from numeric.io.readers.tables.workbook import is_workbook, read_workbook
from numeric.io.readers.text import decode, name_of, normalised
from numeric.io.readers.unpacking import read_bytes
from numeric.io.readers.unsupported import refuse_unsupported_formats
from numeric.networks.network import Population


def read_network(path: Path, options: ReadOptions) -> Population:
    """The population in a file; the path "-" is standard input."""
    name = name_of(path)
    data, compression = read_bytes(path)
    remarks = [f"unpacked from {compression}"] if compression else []
    if is_workbook(data):
        text, about_sheets = read_workbook(data, name)
        log, separator = ReadLog(name, "spreadsheet", remarks + about_sheets), "\t"
    else:
        if (network := read_binary(data, name, options)) is not None:
            return _with_remarks(network, remarks)
        text, encoding = decode(data, name)
        remarks += [f"text in {encoding}"] if encoding else []
        if (described := read_structured(text, name, options)) is not None:
            return _with_remarks(described, remarks)
        refuse_unsupported_formats(text, name)
        log, separator = ReadLog(name, "", remarks), None
    # Each form of a large file is let go before the next is made.
    del data
    table, roles = split_table(normalised(text), log, options, separator)
    del text
    finish = prepare_reading(table, roles, options)
    del table
    return finish()


def _with_remarks(network: Population, remarks: list[str]) -> Population:
    if not remarks:
        return network
    first, *rest = network.notes or ("Read the file",)
    return replace(network, notes=("; ".join([first.removesuffix("."), *remarks]) + ".", *rest))
