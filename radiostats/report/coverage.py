"""Maps of valid time by month."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from radiostats.report.common import MONTHS, is_month
from radiostats.report.rows import Rows, Subject, read_rows
from radiostats.report.spec import Axis, Figure, Grid
from radiostats.stats.periods import month_name
from radiostats.store.files import Store

_COVERAGE = Axis("Valid time (%)", include=[0, 100])
_MOST_ROWS = 30
_LONGEST_PAUSE = 12  # months


def _months(rows: Rows) -> tuple[Rows, list[int]]:
    rows = rows.take(np.array([is_month(period) for period in rows["period"]], bool))
    return rows, [int(period[:4]) * 12 + int(period[5:]) - 1 for period in rows["period"]]


def blocks(subject: Subject) -> Iterator[Figure]:
    rows, months = _months(subject.rows("coverage"))
    years = sorted({month // 12 for month in months})
    values = np.full((len(years), 12), np.nan)
    for month, percent in zip(months, rows["coverage_percent"], strict=True):
        values[years.index(month // 12), month % 12] = percent
    caption = "Valid time as a share of each month. White: none. Grey: outside the record."
    axis = Axis("Year", names=[str(year) for year in years])
    yield Figure("coverage", "Coverage by month", caption, MONTHS, axis, grid=Grid(values, _COVERAGE))


def network_blocks(store: Store) -> Iterator[Figure]:
    rows, months = _months(read_rows(store, "coverage"))
    known = sorted(set(months))
    columns = [
        month
        for start, end in zip(known, [*known[1:], np.inf], strict=False)
        for month in range(start, int(end) if end - start <= _LONGEST_PAUSE else start + 1)
    ]
    column_of = {month: index for index, month in enumerate(columns)}
    names = rows.distinct("source")
    groups: dict[str, list[str]] = defaultdict(list)
    for name in names:
        groups[name if len(names) <= _MOST_ROWS else name.partition("/")[0]].append(name)
    row_of = {name: index for index, members in enumerate(groups.values()) for name in members}
    values = np.full((len(groups), len(columns)), np.nan)
    cells = [row_of[name] for name in rows["source"]], [column_of[month] for month in months]
    values[cells] = 0
    np.add.at(values, cells, rows["coverage_percent"])
    values /= np.array([len(members) for members in groups.values()])[:, None]
    labels = [own[0] if len(own) == 1 else f"{name} (mean of {len(own):,})" for name, own in groups.items()]
    caption = "Valid time as a share of each month. White: none. Grey: outside the record."
    if known and len(columns) <= known[-1] - known[0]:
        caption += " Pauses of a year or more in all sources are cut out."
    for first in range(0, len(labels), _MOST_ROWS):
        shown = labels[first : first + _MOST_ROWS]
        yield Figure(
            "coverage",
            "Coverage by month",
            caption,
            Axis("Month", names=[month_name(month) for month in columns]),
            Axis("Source", names=shown),
            grid=Grid(values[first : first + _MOST_ROWS], _COVERAGE),
            variant=f"{shown[0]} to {shown[-1]}" if len(labels) > _MOST_ROWS else "",
            wide=True,
        )
