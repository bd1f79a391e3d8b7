"""Parquet, through the optional pyarrow."""

from typing import Any

from labkit.readers import limits
from labkit.readers.source import Source
from labkit.readers.table import Table, make_table


def recognises(source: Source) -> bool:
    return source.head.startswith(b"PAR1\x15")  # with the next byte, as PAR1 may be a column's name


def load(source: Source) -> Table:
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise ValueError(
            f"{source.name} is a Parquet file, which needs pyarrow. "
            "Install it with: pip install 'mser-labkit[parquet]'"
        ) from None
    try:
        plain = pyarrow.parquet.ParquetFile(source.rewound())
        _check_size(plain.metadata)
        flat = [field.name for field in plain.schema_arrow if field.type.num_fields == 0]
        # Text stays dictionary-encoded: one long cell repeated in every row would fill the memory.
        texts = [column.path for column in plain.schema if column.physical_type == "BYTE_ARRAY"]
        file = pyarrow.parquet.ParquetFile(source.rewound(), read_dictionary=texts)
        data = file.read(columns=list(dict.fromkeys(flat)))
        limits.check_bytes(data.nbytes)
        numbered = data.rename_columns([str(place) for place in range(data.num_columns)])
        frame = numbered.to_pandas(ignore_metadata=True)
    except (pyarrow.ArrowException, OSError):
        raise ValueError(
            f"{source.name} is a damaged or unfinished Parquet file. Save it again."
        ) from None
    frame.index += 1
    names = ["index" if name == "__index_level_0__" else name for name in data.column_names]
    table = make_table(frame, names, place="row", notes=("Read as Parquet.",))
    nested = len(plain.schema_arrow) - len(flat)
    return table.noting(f"Skipped the columns of lists or records: {nested}.") if nested else table


def _check_size(metadata: Any) -> None:
    """By the footer, before anything is decompressed."""
    groups = [metadata.row_group(index) for index in range(metadata.num_row_groups)]
    rows = max(metadata.num_rows, sum(group.num_rows for group in groups))
    limits.check_values(rows, metadata.num_columns)
    size = sum(g.column(i).total_uncompressed_size for g in groups for i in range(g.num_columns))
    widths = sum(max(0, metadata.schema.column(i).length) for i in range(metadata.num_columns))
    limits.check_bytes(size + rows * widths)
