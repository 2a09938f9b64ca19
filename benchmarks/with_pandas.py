"""The same statistics as a pandas script: from the campaign in argv[1] to two tables in argv[2]."""

import sys
from pathlib import Path

import pandas as pd

THRESHOLDS = [3, 5, 10, 15, 20, 25, 30, 35]


def statistics(link: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    files = sorted(link.glob("*.csv"))
    data = pd.concat((pd.read_csv(path, parse_dates=["time"]) for path in files), ignore_index=True)
    loss = -data["rsl"]
    month = data["time"].dt.to_period("M")
    data["attenuation"] = (loss - loss.groupby(month).transform("median")).round(2)
    above = pd.DataFrame({threshold: data["attenuation"] > threshold for threshold in THRESHOLDS})
    exceedance = (
        100
        * above.groupby([data["time"].dt.month.rename("month"), data["time"].dt.hour.rename("hour")]).mean()
    )
    fades = []
    for threshold in THRESHOLDS:
        faded = data.loc[above[threshold], "time"]
        fade = (faded.diff() != pd.Timedelta(seconds=1)).cumsum()
        fades.append(faded.groupby(fade).agg(start="first", duration_s="size").assign(threshold_db=threshold))
    long = exceedance.melt(
        var_name="threshold_db", value_name="exceeded_percent", ignore_index=False
    ).reset_index()
    return long.assign(source=link.name), pd.concat(fades).assign(source=link.name)


if __name__ == "__main__":
    exceedances, fades = zip(*map(statistics, sorted(Path(sys.argv[1]).glob("link*"))), strict=True)
    pd.concat(exceedances).astype({"threshold_db": int}).to_parquet(Path(sys.argv[2]) / "exceedance.parquet")
    pd.concat(fades).to_parquet(Path(sys.argv[2]) / "fades.parquet")
