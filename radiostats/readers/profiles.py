"""Rows that each have their own time, gathered into soundings."""

from dataclasses import replace

import numpy as np

from radiostats.arrays import BoolArray, FloatArray, group_index, group_starts
from radiostats.clock import HOUR, MINUTE
from radiostats.readers.batch import Batch

_LONGEST_STEP = 5 * MINUTE  # a tethered balloon rests some three minutes at each level
_LONGEST_PAUSE = 2 * HOUR


def _height(batch: Batch) -> FloatArray:
    """Any measure that grows upwards."""
    columns = [batch.values[name] for name in ("height", "altitude") if name in batch.values]
    columns += [-batch.values["pressure"]] if "pressure" in batch.values else []
    return max(columns, key=lambda column: np.isfinite(column).sum())


def is_ascent(batch: Batch) -> bool:
    """Whether the rows follow one instrument through the air, where a mast has all levels at each time."""
    order = np.argsort(batch.time, kind="stable")
    time, height = batch.time[order], np.nan_to_num(_height(batch)[order])
    starts = group_starts(time)
    if len(starts) < 3 or np.median(np.diff(time[starts])) > _LONGEST_STEP:
        return False
    extent = np.maximum.reduceat(height, starts) - np.minimum.reduceat(height, starts)
    return bool(np.median(extent) < 0.1 * np.ptp(height))


def gather(batch: Batch) -> tuple[Batch, BoolArray]:
    """The rows, each with its sounding's first time; and which of them are not on the way up."""
    keys = [labels.codes for labels in (batch.profile, batch.series) if labels]
    order = np.lexsort((batch.line, batch.time, *keys))
    batch = batch[order]
    paused = np.cumsum(np.diff(batch.time, prepend=batch.time[0]) > _LONGEST_PAUSE)
    starts = group_starts(paused, *(key[order] for key in keys))
    sounding = group_index(starts, len(batch))
    height = _height(batch)
    # Ranks let one running maximum serve all soundings.
    rank = np.unique(np.nan_to_num(height, nan=-np.inf), return_inverse=True)[1] + sounding * len(batch)
    highest = np.maximum.accumulate(rank)
    step = group_starts(sounding, batch.time)
    before = np.append(-1, highest)[step][group_index(step, len(batch))]
    return replace(batch, time=batch.time[starts][sounding]), (rank <= before) & np.isfinite(height)
