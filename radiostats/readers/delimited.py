"""Delimited text, with the dialects that loggers and weather services write."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa

from radiostats.readers.batch import NO_TIME, Batch, Fault, Reading
from radiostats.readers.cells import CellReader
from radiostats.readers.columns import Sample
from radiostats.readers.dialects import find_dialect
from radiostats.readers.sniff import SEPARATORS, Shape, sniff
from radiostats.readers.table import Table
from radiostats.readers.text import CUT_SHORT, Text
from radiostats.settings import ReadOptions

_ISO_TYPES = (pa.timestamp("ms"), pa.timestamp("ms", "UTC"), pa.timestamp("ns"), pa.timestamp("ns", "UTC"))


def _time_type(table: Table) -> pa.DataType:
    """The type in which Arrow can read the time column itself."""
    if table.numeric_time:
        return pa.float64()
    if len(table.columns.time) == 1 and not table.style.time_format:
        cells = pa.array(table.sample.cells(table.columns.time[0]), pa.string())
        for type_ in _ISO_TYPES:
            try:
                cells.cast(type_)
            except pa.ArrowInvalid:
                continue
            return type_
    return pa.string()


def _cell_reader(shape: Shape, table: Table) -> CellReader:
    types = dict.fromkeys([*table.columns.time, *table.used], pa.string())
    types |= dict.fromkeys(table.value_columns, pa.float64())
    types[table.columns.time[0]] = _time_type(table)
    decimal = "," if table.decimal == "," != shape.separator else "."
    return CellReader(shape, types, decimal, min(table.value_columns, default=None))


def read(text: Text, options: ReadOptions) -> Reading:
    shape = sniff(text.head, options)
    dialect = find_dialect(text.head, shape)
    options = replace(options, columns=dialect.columns(shape) | options.columns)
    table = Table.from_sample(Sample(shape.headings, shape.rows, options), dialect.name)
    layout = table.layout
    layout.details = SEPARATORS[shape.separator] + (", decimal commas" if table.decimal == "," else "")
    dialect.describe(table)
    reader = _cell_reader(shape, table)
    time_reader = replace(reader, types=dict.fromkeys(table.columns.time, pa.string()))
    table.settle_dates(lambda: (rows.cells for rows in time_reader.read(text)))
    reader = replace(reader, types=reader.types | dict.fromkeys(dialect.extra_columns(shape), pa.string()))

    def batches() -> Iterator[Batch]:
        for rows in reader.read(text):
            batch = table.batch(rows.cells, rows.line, rows.lines.text, rows.faults)
            if not rows.lines.block.endswith((b"\n", b"\r")) and len(batch):
                broken = (batch.time == NO_TIME).any() or any(fault.rows.any() for fault in batch.faults)
                if broken or (rows.lines.cut_short(shape.separator) and max(reader.types) >= shape.width - 1):
                    batch = replace(batch, faults=[Fault(np.ones(len(batch), bool), CUT_SHORT, benign=True)])
            yield dialect.finish(batch, rows.cells, shape)
        if text.guessed_code_page and not all(name.isascii() for name in layout.series):
            layout.warnings.append(
                "it is not UTF-8, and its series' names were read as Windows-1252. If they look wrong, "
                + options.cure('encoding = "..."').replace("Set", "set", 1)
            )

    return layout, batches()
