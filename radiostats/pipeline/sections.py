"""The summaries of a source whose months are cut into sections."""

from collections import defaultdict
from collections.abc import Mapping
from functools import partial
from pathlib import Path

import numpy as np

from radiostats.arrays import AnyArray
from radiostats.pipeline.months import CONFLICTS, RECORDS, REJECTED, STEP_COUNTS, STEPS
from radiostats.pipeline.plan import SourcePlan
from radiostats.products.base import Section, Summary
from radiostats.store.summaries import Summaries

_ACCOUNT = STEPS, STEP_COUNTS, RECORDS, REJECTED, CONFLICTS


def _read(path: Path, series: str, parts: Mapping[str, slice]) -> list[AnyArray]:
    """Copies, so that the file is unmapped again and its pages do not stay resident."""
    summary = Summaries(path).of(series)
    return [summary[name][part].copy() for name, part in parts.items()]


def _added(sections: list[list[AnyArray]]) -> Summary:
    steps, counts, *tallies = map(np.concatenate, zip(*sections, strict=True))
    steps, which = np.unique(steps, return_inverse=True)
    totals = np.bincount(which, counts).astype(np.int64), *(tally.sum()[None] for tally in tallies)
    return dict(zip(_ACCOUNT, (steps, *totals), strict=True))


def accounts(plan: SourcePlan, series: str) -> dict[int, Summary]:
    """What the runner itself noted of the series, added up by month."""
    months = defaultdict(list)
    for section in plan.months:
        if series in Summaries(section.path).rows:
            months[section.month].append(_read(section.path, series, dict.fromkeys(_ACCOUNT, slice(None))))
    return {month: _added(sections) for month, sections in months.items()}


def sections(plan: SourcePlan, series: str) -> list[Section]:
    """Those of which the product made a summary."""
    return [
        Section(section.month, partial(_read, section.path, series))
        for section in plan.months
        if series in (found := Summaries(section.path)).rows and found.of(series).keys() - _ACCOUNT
    ]
