"""What does not grow with the samples: nightly runs, many short series, and starting up."""

import shutil
from functools import partial
from itertools import count
from pathlib import Path

import generate
from measure import HERE, Cost, fresh, medians, pipeline, process, verdict

SHARED = HERE.parents[1] / "shared"
# All that a run with work to do imports; Arrow brings in pandas.
_IMPORTS = "import radiostats.cli, radiostats.pipeline, dask.threaded, netCDF4, pandas"
_LOAD_FIELD = """
import sys, pathlib, dask, pandera.pandas, pandas, pyarrow.parquet, xarray
for path in pathlib.Path(sys.argv[1]).glob("*/*"):
    if path.suffix == ".nc":
        xarray.load_dataset(path)
    else:
        pandas.read_csv(path, sep="," if ".csv" in path.suffixes else "|")
"""


def nightly(work: Path) -> None:
    raw, out = work / "year", work / "out"
    generate.campaign(raw, 1, 365, 1)
    last = raw / "link0" / "0364.csv"

    def one_new_day() -> Cost:
        last.rename(raw / "held back")
        try:
            pipeline(raw, out, "--prune")
        finally:
            (raw / "held back").rename(last)
        return pipeline(raw, out)

    def one_new_line() -> Cost:
        """The fixed cost of any run with work to do: imports, schemas, and writing the result files."""
        with (tiny / "a.csv").open("a") as file:
            file.write(f"{generate.START + next(seconds)},-41\n")
        return pipeline(tiny, work / "tiny-out")

    tiny, seconds = work / "tiny", count()
    tiny.mkdir(exist_ok=True)
    (tiny / "campaign.toml").write_text('[[links]]\nid = "a"\nfiles = "a.csv"\ninterval_s = 1\n')
    (tiny / "a.csv").write_text("time,rsl\n")
    shutil.rmtree(work / "tiny-out", ignore_errors=True)
    one_new_line()
    fresh(raw, out)
    costs = medians(
        {
            "rebuild": partial(pipeline, raw, out, "--rebuild"),
            "one new day": one_new_day,
            "nothing new": partial(pipeline, raw, out),
            "start-up": one_new_line,
            "imports alone": partial(process, "-c", _IMPORTS),
        }
    )
    for fixed in ("start-up", "imports alone"):
        day, rebuild = (costs[name].seconds - costs[fixed].seconds for name in ("one new day", "rebuild"))
        verdict(f"one new day over the rebuild, less {fixed}", day / rebuild, at_most=0.1)
    verdict("nothing new, s", costs["nothing new"].seconds, at_most=2)


def field(work: Path) -> None:
    if not (SHARED / "field").is_dir():
        print("  skipped: ../shared/field is absent")
        return
    costs = medians(
        {
            "radiostats": partial(fresh, SHARED / "field", work / "out"),
            "import and load": partial(process, "-c", _LOAD_FIELD, SHARED / "field"),
        }
    )
    verdict(
        "time over importing and loading",
        costs["radiostats"].seconds / costs["import and load"].seconds,
        at_most=5,
    )


def start_up(work: Path) -> None:
    raw, out = work / "day", work / "out"
    generate.campaign(raw, 1, 1, 1)
    with_prefect = partial(process, "-m", "radiostats", "run", raw, "--out", out, "--no-report")

    def first_with_prefect() -> Cost:
        shutil.rmtree(out, ignore_errors=True)
        return with_prefect()

    costs = medians(
        {
            "--help": partial(process, "-m", "radiostats", "--help"),
            "first run, --direct": partial(fresh, raw, out),
            "first run, Prefect": first_with_prefect,
            "later run, Prefect": with_prefect,
            "later run, --direct": partial(pipeline, raw, out),
        }
    )
    verdict("--help, s", costs["--help"].seconds, at_most=0.5)
