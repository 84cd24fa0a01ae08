"""Convert a Parquet or Feather table to CSV text, with pyarrow."""

import io
from typing import Any

from numeric.io.readers.excerpts import quoted, quoted_list
from numeric.io.readers.tables.table import ReadLog
from numeric.networks import limits
from numeric.runtime.errors import InputError

_PANDAS_INDEX = "__index_level_0__"


def is_arrow_table(data: bytes) -> bool:
    return data.startswith((b"PAR1\x15", b"ARROW1\0"))


def read_arrow_table(data: bytes, log: ReadLog) -> str:
    """The table as text, whose first line is the header."""
    name, log.separator, log.has_header = log.name, ",", True
    log.form = "Parquet" if data.startswith(b"PAR1") else "Feather"
    try:
        import pyarrow
        from pyarrow import csv, types
    except ImportError:
        raise InputError(
            f"{name} is a Parquet or Feather file, which needs pyarrow: pip install pyarrow"
        ) from None
    try:
        table = _load(data, name)
        nested = [column.name for column in table.schema if types.is_nested(column.type)]
        # pandas stores its row labels last, and a CSV file has them first and without a name.
        kept = sorted(
            (index for index, key in enumerate(table.column_names) if key not in nested),
            key=lambda index: table.column_names[index] != _PANDAS_INDEX,
        )
        table = pyarrow.table(
            [table.column(index).cast(pyarrow.string()) for index in kept],
            names=[table.column_names[index].replace(_PANDAS_INDEX, "") for index in kept],
        )
        csv.write_csv(table, text := io.BytesIO())
        content = text.getvalue().decode().replace("\0", "")
    except InputError:
        raise
    except (pyarrow.ArrowException, OSError, ValueError) as error:
        raise InputError(f"{name} is cut short or damaged: {quoted(str(error))}") from None
    if nested:
        log.remarks.append(f"ignored the nested columns {quoted_list(nested)}")
    return content


def _load(data: bytes, name: str) -> Any:
    from pyarrow import BufferReader, ipc, parquet

    if not data.startswith(b"PAR1"):
        return ipc.open_file(BufferReader(data)).read_all()
    file = parquet.ParquetFile(BufferReader(data))
    about = file.metadata
    limits.check_graph_size(0, about.num_rows)
    size = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
    limits.check_unpacked_size(max(size, about.num_rows * about.num_columns), len(data), name)
    return file.read(use_threads=False)
