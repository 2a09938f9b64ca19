"""From a table's columns to batches: the part that text, workbooks and Parquet share."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from radiostats.arrays import BoolArray, FloatArray, IntArray, Labels
from radiostats.clock import HOUR, MINUTE, SECOND
from radiostats.errors import UnreadableError
from radiostats.readers import limits
from radiostats.readers.batch import NO_TIME, Batch, Fault, Layout, LineText
from radiostats.readers.columns import ColumnMap, Sample, map_columns
from radiostats.readers.headers import Heading, stated_zone
from radiostats.readers.metadata import fact_of, series_metadata
from radiostats.readers.numbers import decimal_mark, parse_numbers, to_numpy
from radiostats.readers.stamps import (
    StampStyle,
    checked_ms,
    from_calendar,
    from_numbers,
    needs_day_order,
    settle_day_order,
)
from radiostats.settings import ReadOptions
from radiostats.units import is_unit

Cells = dict[int, pa.Array]
_TICKS_PER_MS = {"us": 1000, "ns": 1_000_000}


def _stated_unit(heading: Heading, ours: str, options: ReadOptions) -> str | None:
    quantity = options.schema.columns[ours].quantity
    unit = heading.unit(quantity)
    if quantity == "level" and (heading.has("attenuation") or heading.has("loss")):
        return "dB loss"
    if quantity == "rain" and unit is None and any(map(heading.has, ("rate", "rainrate", "intensity"))):
        return "mm/h"
    foreign = [text for text in heading.units if text != " ".join(heading.words) and is_unit(text)]
    if unit is None and foreign and ours not in options.units and re.search(r"[(\[]", heading.text):
        raise UnreadableError(
            f'its column "{heading.text}" is in {foreign[0]}, which is no unit of {ours}. '
            + options.cure(f'columns = {{ {ours} = "..." }} or units')
        )
    return unit


def _labels(columns: Sequence[pa.Array]) -> Labels:
    parts = [pc.utf8_trim_whitespace(column.cast(pa.string()).fill_null("")) for column in columns]
    encoded = pc.dictionary_encode(pc.binary_join_element_wise(*parts, "/") if len(parts) > 1 else parts[0])
    return Labels(encoded.indices.to_numpy().astype(np.int64), encoded.dictionary.to_pylist())


def _timestamps(column: pa.Array) -> IntArray:
    ticks = column.view(pa.int64())
    ms: IntArray = (ticks.fill_null(0) if ticks.null_count else ticks).to_numpy()
    if column.type.unit == "s":
        ms = ms * SECOND
    elif per_ms := _TICKS_PER_MS.get(column.type.unit):
        ms = (ms + per_ms // 2) // per_ms
    return np.where(column.is_null().to_numpy(zero_copy_only=False), NO_TIME, ms) if ticks.null_count else ms


@dataclass
class Table:
    """A table whose columns are known."""

    sample: Sample
    columns: ColumnMap
    layout: Layout
    decimal: str | None
    facts: dict[str, int]  # the columns that describe a series
    style: StampStyle

    @classmethod
    def from_sample(cls, sample: Sample, format_name: str) -> Self:
        options, columns = sample.options, map_columns(sample)
        headings = sample.headings
        names = {"time": columns.time, "id": columns.ids, "sounding": [columns.profile]}
        layout = Layout(format_name, {}, named_series=len(columns.values) > 1)
        for series, values in columns.values:
            for ours, column in values.items():
                names.setdefault(ours, []).append(column)
                unit = _stated_unit(headings[column], ours, options)
                if unit and layout.units.setdefault(ours, unit) != unit:
                    raise UnreadableError(
                        f'its column "{series}" is in {unit}, and another in {layout.units[ours]}. '
                        + options.cure(f'columns = {{ {ours} = "..." }}')
                    )
        for ours, found in names.items():
            if texts := [headings[column].text for column in found if column is not None]:
                layout.columns[ours] = " + ".join(texts[:6]) + (" + ..." if len(texts) > 6 else "")
        time_heading = " ".join(" ".join([headings[c].text, *headings[c].units[:1]]) for c in columns.time)
        layout.zone = stated_zone(time_heading, options.timezone_is_set)
        facts = {fact: column for column in sample.free if (fact := fact_of(headings[column]))}
        numeric = [column for _, values in columns.values[:20] for column in values.values()]
        decimal = decimal_mark(cell for column in numeric for cell in sample.cells(column)[:60])
        return cls(sample, columns, layout, decimal, facts, StampStyle(options.time_format))

    @property
    def value_columns(self) -> list[int]:
        return [column for _, values in self.columns.values for column in values.values()]

    @property
    def used(self) -> list[int]:
        profile = [] if self.columns.profile is None else [self.columns.profile]
        return sorted(
            {*self.columns.time, *self.columns.ids, *profile, *self.facts.values(), *self.value_columns}
        )

    @property
    def numeric_time(self) -> bool:
        time_format = self.sample.options.time_format
        return time_format == "%s" or (
            not time_format and self.sample.kinds[self.columns.time[0]] == "number"
        )

    def settle_dates(self, time_cells: Callable[[], Iterable[Cells]]) -> None:
        """Read the time columns through once, if the order of day and month is in doubt."""
        if not self.style.time_format and needs_day_order(self.sample.cells(self.columns.time[0])):
            self.style = settle_day_order(map(self._stamp_text, time_cells()), self.sample.options)
            self.layout.details += ", day first" if self.style.day_first else ", month first"

    def _stamp_text(self, cells: Cells) -> pa.Array:
        parts = [cells[column].cast(pa.string()).fill_null("") for column in self.columns.time]
        return pc.binary_join_element_wise(*parts, " ") if len(parts) > 1 else parts[0]

    def _numbers(self, column: pa.Array) -> tuple[FloatArray, BoolArray | None]:
        if pa.types.is_floating(column.type) or pa.types.is_integer(column.type):
            return to_numpy(column), None
        return parse_numbers(column.cast(pa.string()), self.decimal, self.sample.options.missing)

    def _time(self, cells: Cells) -> tuple[IntArray, BoolArray | bool]:
        first = cells[self.columns.time[0]]
        if pa.types.is_timestamp(first.type):
            return _timestamps(first), first.type.tz is not None
        if len(self.columns.time) > 2 and not self.style.time_format:
            fields = [
                np.nan_to_num(self._numbers(cells[c])[0], nan=-1e4).clip(-1e4, 1e4) for c in self.columns.time
            ]
            midnight = from_calendar(*(field.astype(np.int64) for field in fields[:3]))
            clock = sum(field * ms for field, ms in zip(fields[3:], (HOUR, MINUTE, SECOND), strict=False))
            real = np.all([field >= 0 for field in fields], axis=0) & (clock <= 24 * HOUR)
            return checked_ms(np.where(real, midnight + clock * 1.0, np.nan)), False
        if self.numeric_time:
            numbers = self._numbers(first)[0]
            if self.style.time_format:
                return checked_ms(numbers.clip(-1e12, 1e12) * SECOND), True
            return from_numbers(numbers), numbers >= 1e8
        time, zoned = self.style.parse(self._stamp_text(cells))
        return time, zoned if zoned.any() else False

    def _note_series(self, series: Labels | None, cells: Cells, readable: BoolArray) -> None:
        codes = series.codes[readable] if series else np.zeros(min(int(readable.any()), 1), np.int64)
        names = series.names if series else [""]
        if self.layout.series.keys() >= set(names):
            return
        rows = np.flatnonzero(readable)
        for code, at in zip(*np.unique(codes, return_index=True), strict=True):
            facts = {
                fact: (self.sample.headings[column], cells[column][rows[at]].as_py())
                for fact, column in self.facts.items()
            }
            self.layout.series.setdefault(names[code], series_metadata(facts))
        if len(self.layout.series) > limits.SERIES:
            raise UnreadableError(
                f"it has more than {limits.SERIES:,} series, the limit. "
                + self.sample.options.cure('columns = { id = "..." }')
            )

    def batch(
        self, cells: Cells, line: IntArray, text: LineText | None = None, faults: Sequence[Fault] = ()
    ) -> Batch:
        time, zoned = self._time(cells)
        ids = self.columns.ids
        series = _labels([cells[column] for column in ids]) if ids else None
        profile = None if self.columns.profile is None else _labels([cells[self.columns.profile]])
        batch = Batch(line, time, {}, series, profile, zoned, faults, text)
        wide = self.columns.values
        if len(wide) > 1:
            batch = batch[np.tile(np.arange(len(line)), len(wide))]
            which = np.repeat(np.arange(len(wide)), len(line))
            prefixes = [f"{name}/" for name in series.names] if series else [""]
            codes = which + (batch.series.codes * len(wide) if batch.series else 0)
            series = Labels(codes, [prefix + name for prefix in prefixes for name, _ in wide])
            for name, _ in wide if not ids else ():
                self.layout.series.setdefault(name, {})
        else:
            self._note_series(series, cells, time != NO_TIME)
        values, faults = {}, list(batch.faults)
        nothing = pa.nulls(len(line), pa.float64())
        for ours in dict.fromkeys(ours for _, columns in wide for ours in columns):
            parts = [cells[columns[ours]] if ours in columns else nothing for _, columns in wide]
            values[ours], bad = self._numbers(_end_to_end(parts))
            if bad is not None and bad.any():
                cure = self.sample.options.cure(f'columns = {{ {ours} = "..." }} or missing')
                faults.append(Fault(bad, f"{ours} is not a number", cure=cure))
        return Batch(batch.line, batch.time, values, series, batch.profile, batch.zoned, faults, text)


def _end_to_end(parts: list[pa.Array]) -> pa.Array:
    if len(parts) == 1:
        return parts[0]
    same = len({part.type for part in parts}) == 1
    return pa.concat_arrays(parts if same else [part.cast(pa.string()) for part in parts])
