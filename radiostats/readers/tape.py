"""Tape logs: a date, a time and one or more readings a line."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from radiostats.arrays import IntArray, expand
from radiostats.clock import SECOND
from radiostats.readers.batch import NO_TIME, Batch, Fault, Layout, Reading
from radiostats.readers.numbers import is_number, parse_numbers
from radiostats.readers.stamps import StampStyle, needs_day_order, settle_day_order, stamp_kind
from radiostats.readers.text import CUT_SHORT, Lines, Text
from radiostats.settings import ReadOptions


def _head_rows(text: Text) -> list[list[str]]:
    return [fields for line in text.head if (fields := line.partition("#")[0].split())]


def matches(text: Text) -> bool:
    rows = _head_rows(text)[:100]
    good = [
        row for row in rows if len(row) > 2 and stamp_kind(" ".join(row[:2])) == "stamp" and is_number(row[2])
    ]
    # Two numbers on every line are more likely two columns, such as tsl and rsl.
    two_columns = len(good) > 1 and {len(row) for row in good} == {4}
    headed = bool(rows) and not re.match(r"\d", rows[0][0])
    return 2 * len(good) > len(rows) and not headed and not two_columns


def _fields(lines: Lines) -> tuple[IntArray, pa.Array, pa.Array, IntArray, IntArray]:
    """Each line's number and stamp; all fields; and each line's first reading and count of readings."""
    text = lines.all
    if b"#" in lines.block:
        text = pc.list_element(pc.split_pattern(text, "#", max_splits=1), 0)
    text = pc.ascii_trim_whitespace(text)
    kept = np.flatnonzero(pc.binary_length(text).to_numpy())
    fields = pc.ascii_split_whitespace(text.take(kept))
    offsets = fields.offsets.to_numpy().astype(np.int64)
    first, counts = offsets[:-1], np.diff(offsets)
    date, clock = fields.values.take(first), fields.values.take(pa.array(first + 1, mask=counts < 2))
    return (
        kept + lines.first,
        pc.binary_join_element_wise(date, clock, " "),
        fields.values,
        first + 2,
        counts - 2,
    )


def _batch(lines: Lines, style: StampStyle, options: ReadOptions) -> Batch:
    line, stamps, fields, first, counts = _fields(lines)
    time, zoned = style.parse(stamps)
    row, place = expand(np.where(time == NO_TIME, 1, np.maximum(counts, 1)))
    bare = (counts < 1)[row]
    unread = bare | (time == NO_TIME)[row]
    values, bad = parse_numbers(fields.take(pa.array(first[row] + place, mask=unread)), None, options.missing)
    faults = [Fault(bare, "the line has no reading"), Fault(bad, "a reading is not a number")]
    if len(row) and not lines.block.endswith((b"\n", b"\r")):
        cut = (row == row[-1]) & (place == place[-1]) & (unread | bad | lines.cut_short())
        faults.insert(0, Fault(cut, CUT_SHORT, benign=True))
    time = time[row] + np.rint(place * options.reading_interval_s * SECOND).astype(np.int64)
    return Batch(
        line[row],
        time,
        {"rsl": values},
        zoned=bool(zoned.any()) and zoned[row],
        faults=faults,
        text=lines.text,
    )


def read(text: Text, options: ReadOptions) -> Reading:
    style = StampStyle(options.time_format)
    if not options.time_format and needs_day_order(row[0] for row in _head_rows(text)):
        style = settle_day_order((_fields(lines)[1] for lines in text.lines()), options)

    def batches() -> Iterator[Batch]:
        for lines in text.lines():
            yield _batch(lines, style, options)

    details = f"readings {options.reading_interval_s:g} s apart"
    return Layout(
        "tape", {"time": "date + time", "rsl": "readings"}, series={"": {}}, details=details
    ), batches()
