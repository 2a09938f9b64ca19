"""Parquet tables."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from radiostats.readers.batch import BATCH_ROWS, Batch, Reading
from radiostats.readers.columns import Sample
from radiostats.readers.headers import heading
from radiostats.readers.table import Cells, Table
from radiostats.settings import ReadOptions


def _sample(file: pq.ParquetFile, options: ReadOptions) -> Sample:
    def text(column: pa.Array) -> list[str]:
        if pa.types.is_timestamp(column.type):
            column = column.cast(pa.timestamp(column.type.unit))
        try:
            return [cell or "" for cell in column.cast(pa.string()).to_pylist()]
        except (pa.ArrowNotImplementedError, pa.ArrowInvalid):
            return ["?"] * len(column)

    units = [
        (field.metadata or {}).get(b"units", b"").decode(errors="replace") for field in file.schema_arrow
    ]
    headings = [heading(name, unit) for name, unit in zip(file.schema_arrow.names, units, strict=True)]
    # pandas stores an unnamed index under such a name.
    headings = [heading("index") if item.text.startswith("__index_level") else item for item in headings]
    first = next(file.iter_batches(60), None)
    rows = [list(row) for row in zip(*map(text, first.columns), strict=True)] if first else []
    return Sample(headings, rows, options)


def read(path: Path, options: ReadOptions) -> Reading:
    file = pq.ParquetFile(path, pre_buffer=False, buffer_size=1 << 20)
    table = Table.from_sample(_sample(file, options), "parquet")
    names = file.schema_arrow.names

    def cells(columns: list[int]) -> Iterator[Cells]:
        size = max(BATCH_ROWS // len(table.columns.values), 1)
        for batch in file.iter_batches(size, columns=[names[at] for at in columns], use_threads=False):
            yield {at: batch[names[at]] for at in columns}

    def batches() -> Iterator[Batch]:
        first = 1
        with file:
            for block in cells(table.used):
                count = len(block[table.columns.time[0]])
                yield table.batch(block, np.arange(first, first + count))
                first += count

    table.settle_dates(lambda: cells(table.columns.time))
    return table.layout, batches()
