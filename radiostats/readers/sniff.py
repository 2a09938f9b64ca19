"""A text table's separator, header and first row of data, from its first lines."""

import csv
import re
from collections import Counter
from dataclasses import dataclass

from radiostats.errors import UnreadableError
from radiostats.readers import limits
from radiostats.readers.batch import NoRecordsError
from radiostats.readers.columns import TIME_ALIASES
from radiostats.readers.headers import Heading, heading
from radiostats.readers.numbers import is_number
from radiostats.readers.stamps import stamp_kind
from radiostats.settings import ReadOptions
from radiostats.units import is_unit

BLANKS = " "
SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", BLANKS: "blanks"}
COMMENTS = ("#", "//", "```")
# Between blanks, a date and the clock time after it are one cell.
DATE_AND_CLOCK = r"([0-9][-/.][0-9]{1,4})[ \t]+([0-9]{1,2}:[0-9][0-9:.,]*)(?:[ \t]+([AaPp][Mm]|UTC|Z|[+-][0-9]{2}:[0-9]{2})\b)?"
_SAMPLE_ROWS = 60


@dataclass(frozen=True)
class Shape:
    separator: str
    headings: list[Heading]
    rows: list[list[str]]
    skip: int  # lines before the data
    header_lines: list[str]  # which a logger may repeat after a restart
    width: int  # the usual number of cells in a row


def split(line: str, separator: str) -> list[str]:
    if separator == BLANKS:
        line = re.sub(DATE_AND_CLOCK, r"\1_\2\3", line).replace("\t", " ").strip()
    if '"' in line or separator == BLANKS:
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
        except csv.Error:  # a cell of over 128 kB
            cells = []
    else:
        cells = line.split(separator)
    if len(cells) > limits.COLUMNS:
        raise UnreadableError(f"it has more than {limits.COLUMNS:,} columns, the limit. Split the table.")
    return [cell.strip() for cell in cells]


def _time_cell(cells: list[str], options: ReadOptions) -> int | None:
    """Where a row has its time; year, month and day in cells of their own count too."""
    for wanted in (("stamp", "date"), ("number",)):
        for column, cell in enumerate(cells[:40]):
            if stamp_kind(cell, options.time_format) in wanted:
                return column
        if options.time_format or wanted == ("number",):
            for column in range(min(len(cells), 40) - 1):
                joined = (" ".join(cells[column : column + count]) for count in range(2, 7))
                if re.fullmatch(r"(19|20)\d\d \d\d? \d\d?", " ".join(cells[column : column + 3])) or (
                    options.time_format
                    and any(stamp_kind(text, options.time_format) == "stamp" for text in joined)
                ):
                    return column
    return None


def _separator(lines: list[str], options: ReadOptions) -> str:
    lines = [line for line in lines if line.strip(" \t,;|") and not line.startswith(COMMENTS)]
    lines = lines[:: max(len(lines) // 8, 1)] + lines[-1:]

    def score(separator: str) -> tuple[float, float]:
        rows = [split(line, separator) for line in lines if separator in line]
        timed = sum(len(row) > 1 and _time_cell(row, options) is not None for row in rows)
        # Nearly any line splits at blanks, so they come last.
        return timed * (0.6 if separator == BLANKS else 1), len(rows) * (separator != BLANKS)

    return max(
        SEPARATORS, key=lambda separator: score(separator) if separator != "," else _nudged(score(","))
    )


def _nudged(score: tuple[float, float]) -> tuple[float, float]:
    return score[0], score[1] - 0.5 if score[1] else 0.5


def _header_cells(line: str, separator: str, width: int | None) -> list[str]:
    line = (
        line.lstrip("#/% ")
        if line.lstrip().startswith(("#", "//", "%")) and line[1:2] != separator.strip()
        else line
    )
    if separator != BLANKS:
        return split(line, separator)
    cells: list[str] = []
    for cell in split(line, BLANKS):
        belongs = cell.startswith(("(", "[")) or (cells and cells[-1].count("(") > cells[-1].count(")"))
        second_half = cells and heading(cells[-1]).name in TIME_ALIASES and heading(cell).name in TIME_ALIASES
        if cells and (second_half or (belongs and not cells[-1].endswith((")", "]")))):
            cells[-1] += f" {cell}"
        else:
            cells.append(cell)
    spaced = re.split(r"\s{2,}", line.strip())
    return spaced if len(cells) != width and len(spaced) == width else cells


def _header_score(cells: list[str], width: int | None, options: ReadOptions, commented: bool) -> float:
    schema = options.schema
    known = {alias for column in schema.columns.values() for alias in column.aliases} | {*TIME_ALIASES}
    known |= {heading(name).name for names in options.columns.values() for name in names}
    names = [heading(cell).name for cell in cells if cell]
    hits = len(set(names) & known - {"ts"})
    fits = width is None or width - 1 <= len(cells) <= width + 1 or len(names) == width
    if commented and not (fits and hits):
        return 0
    return hits + (fits and len(names) >= min((width or 2) - 1, 2)) * 1.5 - sum(map(is_unit, names)) * 0.1


def _check_extra_cells(shape: Shape) -> None:
    extra = [row[len(shape.headings) :] for row in shape.rows]
    if 2 * sum(bool(cells) and is_number(cells[0]) for cells in extra) > len(extra):
        raise UnreadableError(
            f"its rows have more values than its header has names ({len(shape.headings)}), as with decimal "
            "commas between commas. Export it with semicolons, or name every column."
        )


def sniff(lines: list[str], options: ReadOptions) -> Shape:
    separator = _separator(lines, options)
    rows = {
        number: cells
        for number, line in enumerate(lines)
        if not line.lstrip().startswith(COMMENTS) and any(cells := split(line, separator))
    }
    timed: dict[int, int] = {}
    for number, cells in rows.items():
        if len(timed) < _SAMPLE_ROWS and (column := _time_cell(cells, options)) is not None:
            timed[number] = column
    usual = Counter(reversed(timed.values())).most_common(1)[0][0] if timed else None
    data = [number for number, column in timed.items() if column == usual]
    width = Counter(len(rows[number]) for number in data).most_common(1)[0][0] if data else None
    # A line such as "2024-01-31, exported by ..." has a date too, but no number.
    measured = [
        n for n in data if any(is_number(cell) for at, cell in enumerate(rows[n][:40]) if at != usual)
    ]
    first = (measured or data or [len(lines)])[0]
    candidates = {
        number: _header_cells(lines[number], separator, width)
        for number in range(first)
        if lines[number].strip() and number not in data
    }
    scores = {n: _header_score(cells, width, options, n not in rows) for n, cells in candidates.items()}
    header = max(reversed(scores), key=lambda number: scores[number], default=None)
    if header is None or scores[header] < 1 or (not data and scores[header] < 2):
        if width is None:
            raise NoRecordsError(
                "no table with time stamps was found in it. If it has one, "
                + options.cure('columns = { time = "..." } and time_format').replace("Set", "set", 1)
            )
        headings = [heading(f"column {column + 1}") for column in range(width)]
        return Shape(separator, headings, [rows[number] for number in data], data[0], [], width)
    names, skip = candidates[header], header + 1
    units: list[str] = []
    while skip < min(len(lines), header + 4) and skip not in timed and not _has_digits_first(lines[skip]):
        below = [cell.strip("()[]") for cell in split(lines[skip].lstrip("#"), separator)]
        if any(map(is_number, (cell for cell in below if cell != "1"))):
            break
        if not units and any(map(is_unit, below)):
            units = below[-len(names) :] if separator == BLANKS else below
            units = [""] * (len(names) - len(units)) * (separator == BLANKS) + units
        skip += 1
    time_at = next((at for at, name in enumerate(names) if heading(name).name in TIME_ALIASES), None)
    if width == len(names) + 1 and time_at is not None and usual == time_at + 1:
        names, units = ["", *names], ["", *units]  # R leaves its column of row names unheaded
    headings = [heading(name, unit) for name, unit in zip(names, units + [""] * len(names), strict=False)]
    sample = [rows[number] for number in data or rows if number >= skip][:_SAMPLE_ROWS]
    preamble = [line.strip() for line in lines[:skip] if line.strip()]
    shape = Shape(separator, headings, sample, skip, preamble, width or len(names))
    _check_extra_cells(shape)
    return shape


def _has_digits_first(line: str) -> bool:
    return line.lstrip(' "')[:1].isdigit()
