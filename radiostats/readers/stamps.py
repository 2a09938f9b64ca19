"""Time stamps in the forms that people write, parsed without a loop over rows.

Stamps are grouped by shape, with all digits alike. A file has few shapes, so a regular expression finds the
fields once a shape, and numpy gathers their digits.
"""

import re
from calendar import month_name
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from radiostats.arrays import AnyArray, BoolArray, FloatArray, IntArray, group_starts
from radiostats.clock import DAY, EARLIEST, HOUR, LATEST, MINUTE, SECOND
from radiostats.errors import UnreadableError
from radiostats.readers.batch import NO_TIME
from radiostats.readers.text import ZEROS
from radiostats.settings import ReadOptions

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_OFFSET = r"(?P<utc>z|utc|gmt)?\s*(?:(?P<sign>[+-])(?P<oh>00?)(?::?(?P<om>00))?)?"
_CLOCK = r"(?P<H>00?)[:.](?P<M>00?)(?:[:.](?P<S>00?)(?:[.,](?P<f>0+))?)?\s*(?P<p>[ap]\.?m\.?)?\s*" + _OFFSET
_COMPACT_CLOCK = r"(?P<H>00)(?P<M>00)(?:(?P<S>00)(?:\.(?P<f>0+))?)?" + _OFFSET
_YEAR = r"(?:(?P<Y>0000)|(?P<y>00))"
_DATES = (
    r"(?P<Y>0000)[-/.](?P<m>00?)[-/.](?P<d>00?)",
    r"(?P<first>00?)[-/.](?P<second>00?)[-/.]" + _YEAR,
    r"(?P<d>00?)\.?[- /]?(?P<b>[a-z]{3,9})\.?[- /]?" + _YEAR,
    r"(?P<b>[a-z]{3,9})\.? (?P<d>00?),? (?P<Y>0000)",
    r"(?P<Y>0000)[- /](?P<b>[a-z]{3,9})[- /](?P<d>00?)",
    r"(?P<Y>0000)(?P<m>00)(?P<d>00)",
)
_PATTERNS = [
    *(rf"(?:[a-z]{{3}},? )?{date}(?:,?[t_ ]\s*{_CLOCK})?" for date in _DATES),
    *(rf"{date}[t_ -]{_COMPACT_CLOCK}" for date in (_DATES[0], _DATES[-1])),
    rf"{_DATES[0]}[t ](?P<H>00?)",
    rf"{_DATES[-1]}(?P<H>00)(?P<M>00)(?P<S>00)?",
]
_DIRECTIVES = {
    **{letter: f"(?P<{letter}>00?)" for letter in "mdHMS"},
    "Y": "(?P<Y>0000)",
    "y": "(?P<y>00)",
    "j": "(?P<j>0{1,3})",
    "I": "(?P<H>00?)",
    "f": "(?P<f>0+)",
    "p": "(?P<p>[ap]m)",
    **dict.fromkeys("bB", "(?P<b>[a-z]{3,9})"),
    **dict.fromkeys("aA", "[a-z]+"),
    **dict.fromkeys("zZ", _OFFSET),
    "T": "(?P<H>00?):(?P<M>00):(?P<S>00)",
    "%": "%",
}
_LONGEST = 60
_SPREADSHEET_EPOCH_DAYS = 25569


def _format_pattern(time_format: str) -> str:
    def translate(part: re.Match[str]) -> str:
        if part[1]:
            return _DIRECTIVES[part[1]]
        return r"\s+" if part[0].isspace() else re.escape(re.sub(r"\d", "0", part[0]))

    return re.sub(r"%(.)|\s+|.", translate, time_format)


@lru_cache(maxsize=4096)
def _match(shape: bytes, time_format: str | None) -> re.Match[str] | None:
    if len(shape) > _LONGEST:
        return None
    text = shape.decode("latin-1")  # one character a byte, so that spans are byte positions
    for pattern in [_format_pattern(time_format).encode().decode("latin-1")] if time_format else _PATTERNS:
        try:
            match = re.fullmatch(rf"\s*{pattern}\s*", text, re.IGNORECASE)
        except re.error:  # a format that names a field twice
            return None
        if match and (match.groupdict().get("b") or "jan")[:3].lower() in _MONTHS:
            return match
    return None


def _shape(cell: str) -> bytes:
    return cell.encode().translate(ZEROS)


def stamp_kind(cell: str, time_format: str | None = None) -> str | None:
    """What a cell looks like: a "stamp", a "date", a "clock" time, a "number" that could be a time, or none."""
    if time_format and time_format != "%s" and _match(_shape(cell), time_format):
        return "stamp"
    if (match := _match(_shape(cell), None)) and (not cell.isdigit() or _is_compact(cell)):
        return "stamp" if match.groupdict().get("H") else "date"
    if len(cell) <= _LONGEST and re.fullmatch(_CLOCK, _shape(cell).decode(), re.IGNORECASE) and ":" in cell:
        return "clock"
    if re.fullmatch(r"\d{5,19}([.,]\d*)?|\d\.\d+[eE]\+?\d\d?", cell, re.ASCII):
        return "number" if from_numbers(np.array([float(cell.replace(",", "."))]))[0] != NO_TIME else None
    return None


def _is_compact(digits: str) -> bool:
    return digits[:2] in ("19", "20") and "01" <= digits[4:6] <= "12" and "01" <= digits[6:8] <= "31"


def from_numbers(numbers: FloatArray) -> IntArray:
    """Spreadsheet days, or seconds to nanoseconds since 1970, told apart by their size."""
    with np.errstate(invalid="ignore", over="ignore"):
        # A spreadsheet's days are rarely good to better than the second.
        days = np.rint((numbers - _SPREADSHEET_EPOCH_DAYS) * 86400) * SECOND
        ms = np.select(
            [
                (numbers >= 1e4) & (numbers < 1e5),
                numbers < 1e8,
                numbers < 1e11,
                numbers < 1e14,
                numbers < 1e17,
            ],
            [days, np.nan, numbers * 1e3, numbers, numbers / 1e3],
            numbers / 1e6,
        )
    return checked_ms(ms)


def checked_ms(ms: FloatArray) -> IntArray:
    return np.where((ms >= EARLIEST) & (ms < LATEST), np.rint(ms), NO_TIME).astype(np.int64)


def from_calendar(year: AnyArray, month: AnyArray, day: AnyArray) -> IntArray:
    """Midnight of each date, or NO_TIME where there is no such date."""
    months = ((year - 1970) * 12 + month - 1).astype("M8[M]")
    first, following = (np.asarray(m, "M8[D]").view(np.int64) for m in (months, months + 1))
    real = (month >= 1) & (month <= 12) & (day >= 1) & (day <= following - first)
    return np.where(real, (first + day - 1) * DAY, NO_TIME)


def _parse_shape(match: re.Match[str], data: AnyArray, starts: IntArray, day_first: bool) -> IntArray:
    found = {name: text for name, text in match.groupdict().items() if text}

    def number(name: str, default: int = 0, digits: int = 4) -> IntArray:
        value = np.full(len(starts), 0 if name in found else default)
        for position in range(*match.span(name))[:digits] if name in found else ():
            value = value * 10 + (data[starts + position] - ord("0"))
        return value

    year = number("Y") if "y" not in found else (number("y") + 31) % 100 + 1969
    if "first" in found:
        day, month = (number(name) for name in ("first", "second")[:: 1 if day_first else -1])
    else:
        day, month = number("d", 1), number("m", _MONTHS.index(found.get("b", "jan")[:3].lower()) + 1)
    midnight = from_calendar(year, month, day)
    hour, minute, second = number("H"), number("M"), number("S")
    real = (midnight != NO_TIME) & (minute < 60) & (second <= 60)
    if "p" in found:
        real &= hour <= 12
        hour = hour % 12 + 12 * (found["p"][0] in "pP")
    clock = hour * HOUR + minute * MINUTE + second * SECOND
    clock += (number("f") * 10 ** max(4 - len(found.get("f", "")), 0) + 5) // 10
    offset = (number("oh") * HOUR + number("om") * MINUTE) * (-1 if found.get("sign") == "-" else 1)
    real &= (clock <= DAY) & (np.abs(offset) <= 14 * HOUR)
    return np.where(real, midnight + (number("j", 1) - 1) * DAY + clock - offset, NO_TIME)


@dataclass(frozen=True)
class StampStyle:
    time_format: str | None = None
    day_first: bool = True

    def parse(self, cells: pa.Array) -> tuple[IntArray, BoolArray]:
        """Milliseconds on the stamps' own clock (NO_TIME where unreadable), and which of them are UTC."""
        time, zoned = np.full(len(cells), NO_TIME), np.zeros(len(cells), bool)
        if not len(cells):
            return time, zoned
        cells = cells.fill_null("")
        _, offsets, content = cells.buffers()
        starts = np.frombuffer(offsets, np.int32)[cells.offset :][: len(cells)].astype(np.int64)
        data = np.frombuffer(content or b"", np.uint8)
        zeroed = pa.py_buffer(data.tobytes().translate(ZEROS))
        shapes = pa.Array.from_buffers(pa.binary(), len(cells), [None, offsets, zeroed], offset=cells.offset)
        encoded = pc.dictionary_encode(shapes)
        codes = encoded.indices.to_numpy()
        order = np.argsort(codes, kind="stable")
        groups = np.split(order, group_starts(codes[order])[1:])
        for shape, rows in zip(encoded.dictionary.to_pylist(), groups, strict=True):
            if match := _match(shape, self.time_format):
                time[rows] = _parse_shape(match, data, starts[rows], self.day_first)
                zoned[rows] = any(match.groupdict().get(name) for name in ("utc", "sign"))
        return time, zoned


def needs_day_order(cells: Iterable[str]) -> bool:
    return any((match := _match(_shape(cell), None)) and "first" in match.groupdict() for cell in cells)


def settle_day_order(columns: Iterable[pa.Array], options: ReadOptions) -> StampStyle:
    """Day first or month first, by the dates in the whole file that can only be one of them."""
    only_day_first = only_month_first = rows = 0
    doubtful = None
    for cells in columns:
        by_day, by_month = (StampStyle(day_first=first).parse(cells)[0] for first in (True, False))
        rows += len(cells)
        only_day_first += int(((by_day != NO_TIME) & (by_month == NO_TIME)).sum())
        only_month_first += int(((by_day == NO_TIME) & (by_month != NO_TIME)).sum())
        differ = np.flatnonzero((by_day != by_month) & (by_day != NO_TIME) & (by_month != NO_TIME))
        if doubtful is None and len(differ):
            doubtful = cells[differ[0]].as_py().strip()
    fewer, more = sorted((only_day_first, only_month_first))
    if doubtful is None and not fewer:
        return StampStyle(day_first=only_day_first >= only_month_first)
    if more > 20 * fewer:  # a few garbled dates do not outvote the rest
        return StampStyle(day_first=only_day_first > only_month_first)
    raise UnreadableError(_day_order_message(doubtful, bool(fewer), options))


def _day_order_message(example: str | None, mixed: bool, options: ReadOptions) -> str:
    if mixed or example is None:
        return "some of its dates are day first and others month first. Export the file again with one form."
    match = _match(_shape(example), None)
    assert match is not None
    first, second = (int(example[slice(*match.span(name))]) for name in ("first", "second"))
    letters = {"first": "%d", "second": "%m", "H": "%I" if match["p"] else "%H"}
    letters |= {name: f"%{name}" for name in "YyMSfp"}
    time_format = example
    for name in sorted((name for name in letters if match[name]), key=match.start, reverse=True):
        time_format = time_format[: match.start(name)] + letters[name] + time_format[match.end(name) :]
    time_format = re.sub(r"(Z|UTC|GMT)?[+-][\d:]+$|(Z|UTC|GMT)$", "%z", time_format)
    return (
        f'"{example}" could be {first} {month_name[second]} or {second} {month_name[first]}, and no other '
        "date settles it. " + options.cure(f'time_format = "{time_format}" (or with %m before %d)')
    )
