"""A query's answer as lines of a table, of CSV or of JSON."""

import csv
import io
import json
import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

from duckdb import DuckDBPyRelation

Rows = list[tuple[Any, ...]]

TABLE_ROWS = 1000
_BATCH_ROWS = 10_000
_NUMBER = re.compile(r"u?(tiny|small|big|huge)int|u?integer|float|double|decimal")
# What a spreadsheet would take for a formula.
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")


@dataclass(frozen=True)
class Answer:
    """Rows of text, numbers, booleans and None."""

    columns: list[str]
    first: Rows
    rest: Iterable[Rows] = ()


def _plain(position: int, type_id: str) -> str:
    column = f"#{position}"
    if type_id.startswith("timestamp"):
        # A stamp without a zone may be anyone's wall clock, and so gets no Z.
        suffix = "Z" if "zone" in type_id else ""
        text = f"strftime({column}, '%Y-%m-%dT%H:%M:%S.%f')"
        return rf"regexp_replace({text}, '\.?0{{1,6}}$', '') || '{suffix}'"
    if type_id == "decimal":
        return f"{column}::DOUBLE"
    return column if type_id == "boolean" or _NUMBER.fullmatch(type_id) else f"{column}::VARCHAR"


def fetch(relation: DuckDBPyRelation) -> Answer:
    """The first rows at once; the others are read as they are printed."""
    plain = relation.project(
        ", ".join(_plain(position, type_.id) for position, type_ in enumerate(relation.types, 1))
    )
    rows = plain.iter_rows()
    batches = iter(lambda: list(islice(rows, _BATCH_ROWS)), [])
    return Answer(relation.columns, next(batches, []), batches)


def _shown(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.10g}"
    return "" if value is None else re.sub(r"\s", " ", _cell(value))


def as_table(answer: Answer) -> Iterator[str]:
    rows = answer.first[:TABLE_ROWS]
    columns = []
    for index, name in enumerate(answer.columns):
        cells = [_shown(name), *(_shown(row[index]) for row in rows)]
        width = max(map(len, cells))
        align = str.ljust if any(isinstance(row[index], str | bool) for row in rows) else str.rjust
        columns.append([align(cell, width) for cell in [cells[0], "-" * width, *cells[1:]]])
    yield "\n".join("  ".join(line).rstrip() for line in zip(*columns, strict=True))
    if len(answer.first) > TABLE_ROWS:
        yield f"... only the first {TABLE_ROWS:,} rows are shown. For all, use --format csv or json."


def _cell(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def _for_spreadsheet(value: Any) -> str:
    if isinstance(value, str) and _FORMULA.match(value):
        return f"'{value}"
    return "" if value is None else _cell(value)


def as_csv(answer: Answer) -> Iterator[str]:
    for rows in chain([[tuple(answer.columns), *answer.first]], answer.rest):
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(map(_for_spreadsheet, row) for row in rows)
        yield text.getvalue().removesuffix("\n")


def _distinct(names: list[str]) -> list[str]:
    """An object would lose all but one of the columns that share a name."""
    distinct: list[str] = []
    for name in names:
        while name in distinct:
            name += "_1"
        distinct.append(name)
    return distinct


def as_json(answer: Answer) -> Iterator[str]:
    names, held = _distinct(answer.columns), "["
    for number, rows in enumerate(filter(None, chain([answer.first], answer.rest))):
        yield held + ("," if number else "")
        finite = ([None if isinstance(v, float) and not math.isfinite(v) else v for v in row] for row in rows)
        held = ",\n".join(json.dumps(dict(zip(names, row, strict=True))) for row in finite)
    yield f"{held}\n]"
