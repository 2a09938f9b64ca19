"""What the runner asks of a product, and what it gives it.

A product turns one series' month of records into a summary, and a series' summaries into tables.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np

from radiostats.arrays import AnyArray, BoolArray, IntArray, Labels
from radiostats.clock import SECOND
from radiostats.settings import Source
from radiostats.stats.periods import Periods, month_start, periods
from radiostats.stats.repeats import Repeats
from radiostats.stats.timeline import Spans, count_steps, nominal_interval

S = TypeVar("S", bound=Source)

# Flat arrays by name. Every summary of a product has the same names and types, or is empty.
Summary = dict[str, AnyArray]
# A table's rows by column, without `source`. A single value stands for a whole column; NaN is null.
Columns = dict[str, AnyArray | Labels | str | float | bool]


@dataclass(frozen=True)
class Setting(Generic[S]):
    """A source's keys, with what the campaign and the files add to them."""

    source: S
    zone: str  # in which months and hours count
    seasons: Mapping[str, Sequence[str]]
    stamp: str
    records: str | None

    @cached_property
    def excluded(self) -> Spans:
        return Spans.union(self.source.excluded(self.zone))


@dataclass(frozen=True)
class Month(Generic[S]):
    """One series' records in a month and its margins: sorted by time, with repeats settled.

    `values` has the columns that any of the files has: floats with NaN, or integer hundredths with NO_VALUE.
    """

    setting: Setting[S]
    month: int
    interval: int
    time: IntArray  # the stamps
    values: dict[str, AnyArray]
    series: str = ""  # its name, in a file that names its series
    rejects: list[tuple[IntArray, str]] = field(
        default_factory=list
    )  # rows that the product leaves out, and why
    section: tuple[int, int] | None = None  # where this is only a part of the month

    @property
    def bounds(self) -> tuple[int, int]:
        zone = self.setting.zone
        return self.section or (month_start(self.month, zone), month_start(self.month + 1, zone))

    @property
    def own(self) -> slice:
        """The records stamped within the month."""
        return slice(*np.searchsorted(self.time, self.bounds))

    @property
    def starts(self) -> IntArray:
        """When each record's interval begins."""
        return self.time - self.interval if self.setting.stamp == "end" else self.time

    def reject(self, rows: BoolArray, reason: str) -> None:
        """List the month's own among these records in the `rejected` table."""
        self.rejects.append((np.flatnonzero(rows[self.own]) + self.own.start, reason))


@dataclass(frozen=True)
class Section:
    """The summary of a part of a month. It stays on disk: `read` gives slices of its arrays, by name."""

    month: int
    read: Callable[[Mapping[str, slice]], list[AnyArray]]


@dataclass(frozen=True)
class History(Generic[S]):
    """One series' summaries, by month in order. Months without records near them are absent."""

    setting: Setting[S]
    interval: int
    metadata: Mapping[str, float | str]  # its columns of the `sources` table
    summaries: dict[int, Summary]
    sections: Sequence[Section] = ()  # in order, and in their place, for a product with `section_rows`

    def joined(self, name: str) -> AnyArray:
        return np.concatenate([summary[name] for summary in self.summaries.values()])

    def month_of_each(self, name: str) -> IntArray:
        return np.repeat(list(self.summaries), [len(summary[name]) for summary in self.summaries.values()])

    def periods(self, first: int, last: int) -> Periods:
        return periods(first, last, self.setting.zone, self.setting.seasons)


@dataclass
class Outcome:
    """A series' rows of each table. One without tables is dead."""

    tables: dict[str, Columns] = field(default_factory=dict)
    # Rows too many to hold at once. Making them may add to the warnings and the headline.
    further: Iterable[tuple[str, Columns]] = ()
    first: int | None = None  # start of valid time
    last: int | None = None  # start of the last sample
    interval: int | None = None  # where the figures have another than the records
    coverage_percent: float = 0.0
    status: str = "ok"
    warnings: list[str] = field(default_factory=list)  # each with its cure, and without the source's name
    headline: dict[str, float] = field(
        default_factory=dict
    )  # by a label with its unit, for the run's summary


class Product(ABC, Generic[S]):
    settings: ClassVar[type[Source]]
    tables: ClassVar[tuple[str, ...]]
    unusable: ClassVar[str] = "its records are all excluded or rejected."  # why records gave no figure
    weighs_time: ClassVar[bool] = False  # whether its figures rest on the interval
    # Where a month may not fit in memory: it is summarised in sections of about this many records at most.
    section_rows: ClassVar[int | None] = None

    def record_keys(self, values: Mapping[str, AnyArray]) -> list[AnyArray]:
        """What tells records of one time apart."""
        return []

    def repeats(self, setting: Setting[S]) -> Repeats:
        return Repeats.CONFLICT

    def fixed_interval(self, setting: Setting[S]) -> int | None:
        """The interval, where it does not come from the steps between stamps."""
        return round(setting.source.interval_s * SECOND) if setting.source.interval_s else None

    def steps(self, month: Month[S]) -> tuple[IntArray, IntArray]:
        """The steps that decide the interval, with their counts. They must not depend on the interval."""
        return count_steps(month.time[month.own])

    def interval(self, setting: Setting[S], steps: IntArray, counts: IntArray) -> int | None:
        return nominal_interval(steps, counts)

    def margins(self, setting: Setting[S], interval: int) -> tuple[int, int]:
        """How far before and after a month the records that bear on it may lie."""
        return 0, 3 * interval

    def silence(self, setting: Setting[S], interval: int) -> int:
        """How long a working source may go without a record."""
        return max(48 * 3600 * SECOND, 3 * interval)

    def metadata(self, source: S) -> dict[str, Any]:
        """The source's keys that are columns of the `sources` table."""
        return {"latitude": source.latitude, "longitude": source.longitude}

    @abstractmethod
    def summarise(self, month: Month[S]) -> Summary: ...

    @abstractmethod
    def tabulate(self, history: History[S]) -> Outcome: ...


def coverage(outcome: Outcome, spans: Periods, valid_ms: AnyArray, first: int, last: int, end: int) -> None:
    """Fill in the outcome's span and its `coverage` table from each month's valid time."""
    valid, length = spans.total(valid_ms), spans.calendar_ms.copy()
    length[0] = end - first
    # A month's last sample may hold into the next one.
    percent = np.minimum(100 * valid / length, 100)
    outcome.first, outcome.last, outcome.coverage_percent = first, last, float(percent[0])
    outcome.tables["coverage"] = {
        "period": Labels(np.arange(len(valid)), spans.names),
        "valid_s": valid / SECOND,
        "coverage_percent": percent,
    }


def headline(quantiles: Columns, column: str, unit: str) -> dict[str, float]:
    """The whole record's value at the rarest of 1, 0.1 and 0.01 % that it resolves."""
    period, time_of_day, percent, values = (
        quantiles[name] for name in ("period", "time_of_day", "exceeded_percent", column)
    )
    assert isinstance(period, Labels) and isinstance(time_of_day, Labels) and isinstance(values, np.ndarray)
    whole = (period.codes == 0) & (time_of_day.codes == 0)
    for rare in (0.01, 0.1, 1):
        for row in np.flatnonzero(whole & (percent == rare)):
            censored = quantiles.get("censored")
            bound = " or more" if isinstance(censored, np.ndarray) and censored[row] else ""
            return {f"{unit}{bound} for {rare:g} %": float(values[row])}
    return {}
