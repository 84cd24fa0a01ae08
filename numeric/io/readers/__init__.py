"""Network files, told apart by content. What cannot be read with certainty is refused."""

from dataclasses import replace
from pathlib import Path

from numeric.io.readers.foreign import refuse_foreign_formats
from numeric.io.readers.options import ReadOptions
from numeric.io.readers.structured import read_binary, read_structured
from numeric.io.readers.tables.contents import prepare_reading, split_table
from numeric.io.readers.tables.table import Account
from numeric.io.readers.tables.workbook import is_workbook, read_workbook
from numeric.io.readers.text import decode, name_of, normalised
from numeric.io.readers.unpacking import read_bytes
from numeric.networks.network import Population


def read_network(path: Path, options: ReadOptions) -> Population:
    """What a file holds; the path "-" is standard input."""
    name = name_of(path)
    data, wrapping = read_bytes(path)
    remarks = [f"unpacked from {wrapping}"] if wrapping else []
    if is_workbook(data):
        text, about_sheets = read_workbook(data, name)
        account, separator = Account(name, "spreadsheet", remarks + about_sheets), "\t"
    else:
        if (network := read_binary(data, name, options)) is not None:
            return _with_remarks(network, remarks)
        text, encoding = decode(data, name)
        remarks += [f"text in {encoding}"] if encoding else []
        if (described := read_structured(text, name, options)) is not None:
            return _with_remarks(described, remarks)
        refuse_foreign_formats(text, name)
        account, separator = Account(name, "", remarks), None
    # Each form of a large file is let go before the next is made.
    del data
    table, roles = split_table(normalised(text), account, options, separator)
    del text
    finish = prepare_reading(table, roles, options)
    del table
    return finish()


def _with_remarks(network: Population, remarks: list[str]) -> Population:
    if not remarks:
        return network
    first, *rest = network.notes or ("Read the file",)
    return replace(network, notes=("; ".join([first.removesuffix("."), *remarks]) + ".", *rest))
