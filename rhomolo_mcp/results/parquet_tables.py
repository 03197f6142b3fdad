"""The Parquet files of analyses that are made of several runs."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from rhomolo_mcp.arrays import Array
from rhomolo_mcp.files import atomic
from rhomolo_mcp.results.store import METADATA_KEY, as_stored, coded, number_array
from rhomolo_mcp.simulation.outcome import Record


def table_of(columns: Mapping[str, Array | Sequence[str | None]]) -> pa.Table:
    """Of numbers, truth values and text. pyarrow's own converters would import pandas, which takes long."""
    return pa.table({name: _column(values) for name, values in columns.items()})


def _column(values: Array | Sequence[str | None]) -> pa.Array:
    if isinstance(values, np.ndarray):
        if values.dtype == bool:
            bits = pa.py_buffer(np.packbits(values, bitorder="little"))
            return pa.Array.from_buffers(pa.bool_(), len(values), [None, bits])
        return number_array(values)
    labels = [label for label in dict.fromkeys(values) if label is not None]
    positions = {label: position for position, label in enumerate(labels)} | {None: -1}
    return coded(np.array([positions[label] for label in values]), labels)


def plain(tables: Iterable[pa.Table]) -> pa.Table:
    """One table, with text in place of codes."""
    table = pa.concat_tables(tables)
    kinds = [(f.name, pa.string() if pa.types.is_dictionary(f.type) else f.type) for f in table.schema]
    return table.cast(pa.schema(kinds))


def write_tables(tables: Iterator[pa.Table], record: Record, about: Mapping[str, Any], path: Path) -> None:
    """Write tables with the same columns one after another, with the run's record in the metadata."""
    first = next(tables)
    repeating = [field.name for field in first.schema if not pa.types.is_floating(field.type)]
    with (
        atomic(path) as temporary,
        temporary.open("wb") as file,
        pq.ParquetWriter(
            file,
            first.schema,
            store_schema=False,
            use_dictionary=repeating,
            write_statistics=[field.name for field in first.schema if pa.types.is_integer(field.type)],
            write_page_checksum=True,
        ) as writer,
    ):
        for table in chain([first], tables):
            writer.write_table(table)
        writer.add_key_value_metadata({METADATA_KEY: json.dumps({**as_stored(record), **about}, default=str)})
