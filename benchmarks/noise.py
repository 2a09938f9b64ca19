"""A month of rtl_power sweeps, 2,000 bins every 10 s, to tables and the report.

Unaveraged noise to 0.01 dB is the hardest case: nearly every level is a new entry of its histogram.
"""

import resource
import shutil
from pathlib import Path

import numpy as np
from measure import process, verdict

BINS, HOP_BINS, STEP_HZ, LOWEST_HZ = 2000, 500, 5000, 30_000_000
INTERVAL_S, DAYS = 10, 30
START = np.datetime64("2024-06-01T00:00:00")
_CELLS = np.array([f", -{hundredths / 100:.2f}" for hundredths in range(1000, 10_000)], "S8")


def _hour(hour: int) -> bytes:
    """Rayleigh noise at -45 dB. Every tenth bin has a carrier 15 dB above it from 08:00 to 14:00."""
    random = np.random.default_rng(hour)
    stamps = START + np.arange(3600 * hour, 3600 * (hour + 1), INTERVAL_S)
    power = random.standard_exponential((len(stamps), BINS), np.float32)
    if 8 <= hour % 24 < 14:
        real, imaginary = random.normal(0, 0.5**0.5, (2, *power[:, ::10].shape))
        power[:, ::10] = (real + 10**0.75) ** 2 + imaginary**2
    below = np.rint(4500 - 1000 * np.log10(power + 1e-9)).astype(np.int32)
    cells = _CELLS.take(below - 1000, mode="clip").reshape(len(stamps), -1, HOP_BINS)
    lines = []
    for stamp, hops in zip(np.datetime_as_string(stamps), cells, strict=True):
        for number, levels in enumerate(hops):
            low = LOWEST_HZ + number * HOP_BINS * STEP_HZ
            head = f"{stamp.replace('T', ', ')}, {low}, {low + HOP_BINS * STEP_HZ}, {STEP_HZ:.2f}, 1"
            lines += [head.encode(), levels.tobytes(), levels[-1], b"\n"]
    return b"".join(lines)


def write_survey(folder: Path, days: int) -> None:
    if (folder / "campaign.toml").exists():
        return
    folder.mkdir(parents=True, exist_ok=True)
    for day in range(days):
        with (folder / f"day-{day + 1:02}.csv").open("wb") as file:
            file.writelines(map(_hour, range(24 * day, 24 * (day + 1))))
    (folder / "campaign.toml").write_text('[[noise]]\nid = "site"\nfiles = "day-*.csv"\ncountry = "PL"\n')


def survey(work: Path) -> None:
    """Run once, as it takes minutes."""
    write_survey(work / "noise", DAYS)
    print(f"  {DAYS * 86_400 // INTERVAL_S * BINS:,} levels in {DAYS} rtl_power files", flush=True)
    shutil.rmtree(out := work / "noise-out", ignore_errors=True)
    # With the report, and with the most threads that a run takes by default.
    cost = process("-m", "radiostats", "run", work / "noise", "--out", out, "--direct", "--workers", 4)
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    print(f"  radiostats: {cost}, {usage.ru_utime + usage.ru_stime:.0f} s of CPU")
    verdict("peak memory, GB", cost.peak_mb / 1000, at_most=1.5)
