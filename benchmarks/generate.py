"""Simulated 1-second link logs: scintillation, a slow drift, and fades of all lengths, read to 0.1 dB."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from pyarrow import csv

START = np.datetime64("2019-01-01T00:00:00", "s")
DAY = 86_400


def day_of(link: int, day: int) -> pa.Table:
    random = np.random.default_rng([link, day])
    second = np.arange(DAY)
    level = -41 - link + 0.5 * np.sin((day + second / DAY) / 3) + random.normal(0, 0.25, DAY)
    for _ in range(random.poisson(4)):
        centre, width = random.integers(DAY), random.lognormal(4, 1.2)
        near = slice(max(int(centre - 4 * width), 0), int(centre + 4 * width))
        level[near] -= min(random.exponential(8), 45) * np.exp(-(((second[near] - centre) / width) ** 2))
    kept = np.ones(DAY, bool)
    if random.random() < 0.05:  # an outage
        kept[(start := random.integers(DAY)) : start + 1800] = False
    return pa.table({"time": (START + day * DAY + second)[kept], "rsl": level.round(1)[kept]})


def _days(link: int, days: range) -> Iterator[pa.Table]:
    return (day_of(link, day) for day in days)


def write_csv(path: Path, link: int, days: range) -> int:
    rows = 0
    with path.open("wb") as file:
        file.write(b"time,rsl\n")
        for table in _days(link, days):
            csv.write_csv(table, file, csv.WriteOptions(include_header=False))
            rows += len(table)
    return rows


def write_parquet(path: Path, link: int, days: range) -> int:
    table = pa.concat_tables(_days(link, days))
    pq.write_table(table, path, use_dictionary=["rsl"], column_encoding={"time": "DELTA_BINARY_PACKED"})
    return len(table)


def campaign(folder: Path, links: int, days: int, days_a_file: int, suffix: str = "csv") -> int:
    """Write the files and their campaign.toml, unless they are there. Returns the number of rows."""
    done = folder / "rows.txt"
    if not done.exists():
        write, rows = write_csv if suffix == "csv" else write_parquet, 0
        for link in range(links):
            (folder / f"link{link}").mkdir(parents=True, exist_ok=True)
            for first in range(0, days, days_a_file):
                path = folder / f"link{link}" / f"{first:04}.{suffix}"
                rows += write(path, link, range(first, min(first + days_a_file, days)))
        sources = (
            f'[[links]]\nid = "link{link}"\nfiles = "link{link}/*.{suffix}"\n' for link in range(links)
        )
        (folder / "campaign.toml").write_text('name = "Simulated benchmark"\n' + "".join(sources))
        done.write_text(str(rows))
    return int(done.read_text())
