"""Fail unless the script's two tables in argv[2] equal the results in argv[1]."""

import sys
from pathlib import Path

import pandas as pd

from radiostats.stats.periods import MONTH_NAMES


def assert_same(ours: pd.DataFrame, theirs: pd.DataFrame, columns: list[str]) -> None:
    ours, theirs = (table[columns].sort_values(columns, ignore_index=True) for table in (ours, theirs))
    assert len(ours) > 0
    pd.testing.assert_frame_equal(ours, theirs, check_dtype=False, rtol=1e-9)


if __name__ == "__main__":
    tables, other = Path(sys.argv[1]) / "tables", Path(sys.argv[2])
    theirs, ours = (
        pd.read_parquet(other / "exceedance.parquet"),
        pd.read_parquet(tables / "attenuation_exceedance.parquet"),
    )
    ours = ours[
        ours.period.isin(MONTH_NAMES)
        & (ours.time_of_day != "all")
        & ours.threshold_db.isin(theirs.threshold_db)
    ]
    ours = ours.assign(month=ours.period.map(MONTH_NAMES.index) + 1, hour=ours.time_of_day.astype(int))
    assert_same(ours, theirs, ["source", "month", "hour", "threshold_db", "exceeded_percent"])
    theirs, ours = pd.read_parquet(other / "fades.parquet"), pd.read_parquet(tables / "fades.parquet")
    ours["start"] = ours.start.dt.tz_localize(None).astype(theirs.start.dtype)
    assert_same(ours, theirs, ["source", "threshold_db", "start", "duration_s"])
