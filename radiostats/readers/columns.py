"""Which of a table's columns are the time, the series' id and the values."""

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

from radiostats.errors import UnreadableError, suggest
from radiostats.readers import limits
from radiostats.readers.batch import NoRecordsError
from radiostats.readers.headers import Heading, words_of
from radiostats.readers.numbers import EMPTY, is_number
from radiostats.readers.stamps import stamp_kind
from radiostats.settings import ReadOptions

TIME_ALIASES = (
    "time", "timestamp", "datetime", "date_time", "time_stamp", "valid", "mess_datum", "date", "datum", "zeit",
    "zeitstempel", "uhrzeit", "czas", "data", "fecha", "epoch", "unix", "unixtime", "utc", "ts",
)  # fmt: skip
_CALENDAR = (
    ("year", "yyyy", "yr"), ("month", "mon", "mo"), ("day", "dd"),
    ("hour", "hh", "hr"), ("minute", "min"), ("second", "sec", "ss"),
)  # fmt: skip
# A heading with one of these words is never taken for the measured value just because it holds numbers.
_OTHER_WORDS = frozenset(
    words_of(
        "index record row no nr n line unnamed flag flags qc qn quality status valid eor battery batt battv "
        "voltage volt temp temperature ptemp humidity rh pressure wind lat latitude lon long longitude "
        "elevation height frequency freq length polarization polarisation tsl tx comment note notes error "
        "duration min max std type ind indicator"
    )
)
Pair = tuple[str, dict[str, int]]


@dataclass(frozen=True)
class ColumnMap:
    time: list[int]  # a stamp; a date and a clock time; or year, month, day and so on
    values: list[Pair]  # by series: one unnamed entry, or one for each of a wide table's
    ids: list[int] = field(default_factory=list)
    profile: int | None = None


@dataclass
class Sample:
    """A table's headings and first rows."""

    headings: list[Heading]
    rows: list[list[str]]
    options: ReadOptions
    taken: set[int] = field(default_factory=set)

    def cells(self, column: int) -> list[str]:
        return [row[column] for row in self.rows if column < len(row) and row[column].lower() not in EMPTY]

    @cached_property
    def kinds(self) -> list[str | None]:
        """The kind of stamp in each column, if any."""
        counts = [
            Counter(stamp_kind(cell, self.options.time_format) for cell in self.cells(column)[:15])
            for column in range(len(self.headings))
        ]
        # Spreadsheets write midnight as a bare date.
        return [
            "stamp" if count["stamp"] else max(count, key=count.__getitem__, default=None) for count in counts
        ]

    @property
    def free(self) -> list[int]:
        return [column for column in range(len(self.headings)) if column not in self.taken]

    @property
    def listing(self) -> str:
        texts = [f'"{heading.text}"' for heading in self.headings]
        return ", ".join(texts[:20]) + (", ..." if len(texts) > 20 else "")

    def take(self, columns: list[int]) -> list[int]:
        self.taken.update(columns)
        return columns

    def named(self, aliases: list[str] | tuple[str, ...]) -> list[int]:
        """The free columns that bear the first alias in use."""
        for alias in aliases:
            if found := [column for column in self.free if self.headings[column].name == alias]:
                return found
        return []

    def given(self, ours: str) -> list[int]:
        return self.take([self._find(name, ours) for name in self.options.columns.get(ours, [])])

    def _find(self, name: str, ours: str) -> int:
        wanted = words_of(name)
        for matches in (
            lambda heading: heading.text == name,
            lambda heading: words_of(heading.text) == wanted,
            lambda heading: list(heading.words) == wanted,
            lambda heading: words_of(heading.text.split(",")[0]) == wanted,
        ):
            if found := [column for column, heading in enumerate(self.headings) if matches(heading)]:
                return found[0]
        hint = suggest(name, [heading.text for heading in self.headings])
        raise UnreadableError(
            f'it has no column "{name}". {hint} ' + self.options.cure(f'columns = {{ {ours} = "..." }}')
        )

    def holds_numbers(self, column: int) -> bool:
        cells = self.cells(column)[:30]
        if not cells:  # a gauge that is down so far, unless it is the void after a trailing separator
            return bool(self.headings[column].text)
        return 2 * sum(map(is_number, cells)) >= len(cells)


def _time_columns(sample: Sample) -> list[int]:
    def rank(column: int) -> int:
        heading = sample.headings[column]
        return next((at for at, alias in enumerate(TIME_ALIASES) if heading.has(alias)), len(TIME_ALIASES))

    def best(kind: str) -> list[int]:
        return sorted((column for column in sample.free if sample.kinds[column] == kind), key=rank)[:1]

    given = sample.given("time")
    if len(given) == 1 and sample.kinds[given[0]] in ("date", "clock"):
        return given + best("clock") if sample.kinds[given[0]] == "date" else best("date") + given
    if given:
        return given
    calendar: list[int] = []
    for aliases in _CALENDAR:
        if not (found := sample.named(aliases)):
            break
        calendar += found[:1]
    numbers = [column for column in best("number") if rank(column) < len(TIME_ALIASES) or column == 0]
    named = sample.named(TIME_ALIASES)[:1]
    if sample.options.time_format and not best("stamp"):
        named += [column for column in best("clock") if column not in named]
    date_and_clock = best("date") and best("date") + best("clock")
    for choice in (best("stamp"), len(date_and_clock) > 1 and date_and_clock, len(calendar) > 2 and calendar):
        if choice:
            return choice
    if choice := numbers or date_and_clock or named:
        return choice
    raise NoRecordsError(
        f"no column of time stamps was found among {sample.listing}. "
        + sample.options.cure('columns = { time = "..." } and time_format')
    )


def _id_columns(sample: Sample, time: list[int]) -> list[int]:
    if given := sample.given("id"):
        return given
    schema = sample.options.schema
    found = sample.named(schema.id_aliases)[:1] + sample.named(schema.sub_id_aliases)[:1]
    stamps = {tuple(row[column] for column in time if column < len(row)) for row in sample.rows}

    def numbers_the_rows(column: int) -> bool:
        cells = sample.cells(column)
        distinct = len(set(cells)) == len(cells) and 2 * len(stamps) > len(cells)
        return sample.headings[column].name == "id" and distinct and all(map(str.isdigit, cells))

    def measures(column: int) -> bool:  # "gauge" may head the readings, not their gauge
        return any(is_number(cell) and re.search(r"[.,]|^-", cell) for cell in sample.cells(column))

    found = [column for column in found if not measures(column)]
    if len(found) == len(sample.free):
        return []
    return [column for column in sample.take(found) if not numbers_the_rows(column)]


def _by_alias(sample: Sample, ours: str) -> list[int]:
    """Columns named as an alias; else those with an alias among their words."""
    aliases = sample.options.schema.columns[ours].aliases
    if exact := sample.named(aliases):
        return exact
    own = set(words_of(" ".join(aliases)))
    for alias in (alias for alias in aliases if len(alias) > 1):
        found = [
            column
            for column in sample.free
            if sample.headings[column].has(alias)
            and sample.holds_numbers(column)
            and not (set(sample.headings[column].words) - own) & _OTHER_WORDS
        ]
        if found:
            return found
    return []


def _unnamed_values(sample: Sample) -> list[int]:
    def counts_rows(column: int) -> bool:
        cells = sample.cells(column)[:20]
        steps = {
            int(b) - int(a)
            for a, b in zip(cells, cells[1:], strict=False)
            if (a + b).isdecimal() and len(a + b) < 30
        }
        return column == 0 and not sample.headings[column].words and steps <= {1}

    return sample.named(["value", "values", "wert"]) or [
        column
        for column in sample.free
        if sample.holds_numbers(column)
        and not set(sample.headings[column].words) & _OTHER_WORDS
        and not counts_rows(column)
    ]


def _wide(sample: Sample, found: dict[str, list[int]], value: str) -> list[Pair]:
    """One series a column, with its companions (a link's tsl) matched by the rest of their headings."""
    schema = sample.options.schema

    def rest(column: int, ours: str) -> set[str]:
        return set(words_of(sample.headings[column].text)) - set(
            words_of(" ".join(schema.columns[ours].aliases))
        )

    def name(column: int) -> str:
        text = sample.headings[column].text
        return re.sub(r"\s*[(\[][^)\]]*[)\]]$", "", text) or text

    names = [name(column) for column in found[value]]
    if len(set(names)) < len(names):
        names = [sample.headings[column].text for column in found[value]]
    if (
        len(set(names)) < len(names)
        or not all(names)
        or sample.headings[found[value][0]].text.startswith("column ")
    ):
        raise UnreadableError(
            f"more than one of its columns {sample.listing} could hold {value}. "
            + sample.options.cure(f'columns = {{ {value} = "..." }}')
        )
    pairs = []
    for series, column in zip(names, found[value], strict=True):
        companions = {
            ours: other
            for ours, others in found.items()
            for other in (others if ours != value else [])
            if rest(other, ours) == rest(column, value)
        }
        pairs.append((series, {value: column, **companions}))
    return pairs


def _value_columns(sample: Sample, given: dict[str, list[int]]) -> list[Pair]:
    options, schema = sample.options, sample.options.schema
    found = dict(given)
    if "height" in found and sample.headings[found["height"][0]].name in schema.columns["altitude"].aliases:
        found["altitude"] = found.pop("height")  # the heading says that it counts from sea level
    # Exact names first, so that "dew point temperature" is never taken for a temperature.
    for search in (
        lambda ours: sample.named(schema.columns[ours].aliases),
        lambda ours: _by_alias(sample, ours),
    ):
        for ours in reversed(schema.columns):
            if ours not in found and (columns := sample.take(search(ours))):
                found[ours] = columns
    if (value := schema.sole_value) and value not in found and (columns := _unnamed_values(sample)):
        found[value] = columns
    for group in schema.required:
        if not found.keys() & group and not (options.records == "tips" and options.tip_mm):
            hint = " or tip_mm, if each row is one tip" if options.records == "tips" else ""
            raise UnreadableError(
                f"no column of {' or '.join(group)} was found among {sample.listing}. "
                + options.cure(f'columns = {{ {group[0]} = "..." }}{hint}')
            )
    if value and len(found.get(value, [])) > 1:
        return _wide(sample, found, value)
    for ours, columns in found.items():
        if len({sample.headings[column].name for column in columns}) > 1:
            raise UnreadableError(
                f"more than one of its columns {sample.listing} could hold {ours}. "
                + options.cure(f'columns = {{ {ours} = "..." }}')
            )
    return [("", {ours: found[ours][0] for ours in schema.columns if ours in found})]


def map_columns(sample: Sample) -> ColumnMap:
    if len(sample.headings) > limits.COLUMNS:
        raise UnreadableError(f"it has more than {limits.COLUMNS:,} columns, the limit. Split the table.")
    schema = sample.options.schema
    given = {ours: columns for ours in schema.columns if (columns := sample.given(ours))}
    profile = sample.given("sounding")
    time = sample.take(_time_columns(sample))
    sample.take([column for column in sample.free if sample.kinds[column] in ("stamp", "date", "clock")])
    sample.take(sample.named(TIME_ALIASES))
    profile = profile or sample.take(sample.named(schema.profile_aliases)[:1])
    ids = _id_columns(sample, time)
    return ColumnMap(time, _value_columns(sample, given), ids, profile[0] if profile else None)
