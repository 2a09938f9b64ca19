"""The annual and diurnal cycles of the time above some levels."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from radiostats.arrays import AnyArray
from radiostats.report.common import MONTHS, TIME_EXCEEDED, Quantity, hours
from radiostats.report.rows import Rows, Subject
from radiostats.report.spec import PALETTE, Figure, Line, marks, positive


def shares(subject: Subject, rows: Rows, key: str, names: Sequence[str]) -> tuple[AnyArray, AnyArray]:
    """The percentages and their marks, from an exceedance table's rows of one threshold."""
    percent, valid_s = (rows.at(key, names, column) for column in ("exceeded_percent", "valid_s"))
    censored = rows.at(key, names, "censored") == 1 if "censored" in rows.columns else False
    level = rows.at(key, names, next(column for column in rows.columns if column.startswith("threshold")))
    # No time above the threshold is not thin: it is drawn as none.
    return percent, marks(positive(percent) / 100 * valid_s / subject.sample_s(level), censored)


def has_annual_cycle(subject: Subject) -> bool:
    return sum(period in MONTHS.names for period in subject.rows("coverage")["period"]) > 1


def cycles(subject: Subject, quantity: Quantity, levels: Mapping[str, Rows]) -> Iterator[Figure]:
    """`levels` has an exceedance table's rows of each threshold, by its label."""
    for cycle, axis, key, other in (
        ("annual", MONTHS, "period", "time_of_day"),
        ("diurnal", hours(subject.zone), "time_of_day", "period"),
    ):
        if key == "period" and not has_annual_cycle(subject):
            continue
        lines, unseen, hidden = [], list[str](), list[str]()
        for (label, rows), colour in zip(levels.items(), PALETTE, strict=False):
            percent, marked = shares(subject, rows.where(**{other: "all"}), key, axis.names)
            if (percent > 0).any():
                lines.append(
                    Line(label, np.arange(len(percent)), positive(percent), colour, "joined", marked)
                )
            else:
                (hidden if marked.any() else unseen).append(label)
        absent = f" Never seen exceeded: {', '.join(unseen)}." * bool(unseen)
        absent += f" Past the receiver's floor: {', '.join(hidden)}." * bool(hidden)
        yield Figure(
            f"{quantity.name}_{cycle}_cycle",
            f"{cycle.capitalize()} cycle of {quantity.label.lower()}",
            f"Share of valid time above each level. No point where none was seen above it.{absent}",
            axis,
            TIME_EXCEEDED,
            lines,
        )
