"""NetCDF: masts and single ascents by CF names, and links and gauges as OpenSense and pycomlink lay them out.

All are variables over time and further dimensions. For soundings one further dimension is the levels; any
other is the series.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from math import prod
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from radiostats.arrays import AnyArray, FloatArray, IntArray, Labels
from radiostats.clock import DAY, HOUR, MINUTE, SECOND
from radiostats.errors import UnreadableError, suggest
from radiostats.netcdf_lock import NETCDF_LOCK
from radiostats.readers import limits
from radiostats.readers.batch import BATCH_ROWS, NO_TIME, Batch, Layout, Reading
from radiostats.readers.headers import Heading, heading
from radiostats.readers.metadata import fact_of, series_metadata
from radiostats.readers.stamps import StampStyle, checked_ms
from radiostats.settings import ReadOptions
from radiostats.units import find_unit

_MS = {
    "day": DAY,
    "hour": HOUR,
    "minute": MINUTE,
    "second": SECOND,
    "millisecond": 1,
    "microsecond": 1e-3,
    "nanosecond": 1e-6,
}
_MS |= {
    "d": DAY,
    "h": HOUR,
    "hr": HOUR,
    "min": MINUTE,
    "sec": SECOND,
    "": SECOND,
    "m": 1,
}  # "s" and "ms" lose their s
_LINK_DIMENSIONS = ("cml_id", "sublink_id", "channel_id")
_SLAB_VALUES = 8 * BATCH_ROWS


def _attribute(variable: Any, name: str) -> str:
    return str(variable.getncattr(name)).strip() if name in variable.ncattrs() else ""


def _heading(variable: Any) -> Heading:
    return heading(variable.name, _attribute(variable, "units"))


def _floats(data: Any) -> FloatArray:
    with np.errstate(invalid="ignore"):
        return np.asarray(np.ma.filled(np.ma.asarray(data).astype(np.float64), np.nan))


def _find(dataset: Any, ours: str, options: ReadOptions) -> Any:
    variables = {name: variable for name, variable in dataset.variables.items() if variable.ndim}
    if given := options.columns.get(ours):
        if given[0] not in variables:
            cure = options.cure(f'columns = {{ {ours} = "..." }}')
            raise UnreadableError(f'it has no variable "{given[0]}". {suggest(given[0], variables)} {cure}')
        return variables[given[0]]
    column = options.schema.columns.get(ours)
    standard_names, aliases = (
        (column.standard_names, column.aliases) if column else (["time"], ["time", "time_offset"])
    )
    others = {
        name
        for other in options.schema.columns.values()
        if other is not column
        for name in other.standard_names
    }
    candidates = [
        variable
        for variable in variables.values()
        if not re.search("maximum|minimum|deviation", _attribute(variable, "cell_methods"))
        and _attribute(variable, "standard_name") not in others
    ]
    by_standard = (v for name in standard_names for v in candidates if _attribute(v, "standard_name") == name)
    by_alias = (v for alias in aliases for v in candidates if _heading(v).name == alias)
    return next(by_standard, None) or next(by_alias, None)


def _origin(text: str) -> int:
    text = re.sub(r" (\d\d?:\d\d)$", r" +\1", text) if text.count(":") > 2 else text  # ARM's unsigned offset
    return int(StampStyle().parse(pa.array([text]))[0][0])


def _times(variable: Any, raw: Any) -> IntArray:
    units = _attribute(variable, "units")
    step, _, origin = units.partition(" since ")
    ms, start = _MS.get(step.strip().lower().removesuffix("s")), _origin(origin.strip())
    calendar = _attribute(variable, "calendar").lower()
    if not ms or start == NO_TIME or calendar not in ("", "standard", "gregorian", "proleptic_gregorian"):
        raise UnreadableError(
            f'its time has the units "{units}" and calendar "{calendar or "standard"}". '
            'Write it with units such as "seconds since 1970-01-01" in the standard calendar.'
        )
    elapsed = _floats(raw).clip(-1e30, 1e30) * ms
    if variable.dtype == np.float32 and ms > SECOND:  # too coarse for anything finer
        elapsed = np.rint(elapsed / SECOND) * SECOND
    return checked_ms(elapsed + start)


def _texts(variable: Any) -> AnyArray:
    import netCDF4

    data = np.ma.asarray(variable[...])
    if data.dtype == "S1" and data.ndim and variable.dimensions[-1] != variable.name:
        return np.asarray(netCDF4.chartostring(data.filled(b"")))
    return np.asarray(data.astype(object).filled(np.nan))


def _series_names(dataset: Any, dimensions: list[str]) -> list[str]:
    def labels(dimension: str) -> list[str]:
        for name in (dimension, f"{dimension}_id", f"{dimension}_name"):
            if name in dataset.variables and dataset[name].dimensions[:1] == (dimension,):
                found = [str(label).strip() for label in _texts(dataset[name])]
                if len(set(found)) == len(found):
                    return found
        return [str(index) for index in range(len(dataset.dimensions[dimension]))]

    return ["/".join(parts) for parts in product(*map(labels, dimensions))]


def _spread(data: AnyArray, own: tuple[str, ...], dimensions: list[str], shape: list[int]) -> AnyArray:
    """A variable's data over all of `dimensions`, flat."""
    data = data.transpose([own.index(name) for name in dimensions if name in own])
    return np.broadcast_to(
        data[tuple(slice(None) if name in own else None for name in dimensions)], shape
    ).ravel()


@dataclass(frozen=True)
class _Grid:
    dataset: Any
    time: Any
    variables: dict[str, Any]
    series: list[str]  # dimensions
    levels: list[str]

    def sizes(self, dimensions: list[str]) -> list[int]:
        return [len(self.dataset.dimensions[name]) for name in dimensions]

    def metadata(self, names: list[str]) -> dict[str, dict[str, float | str]]:
        facts: dict[str, tuple[Heading, AnyArray]] = {}
        for variable in self.dataset.variables.values():
            if not (fact := fact_of(_heading(variable))) or variable.size > 10 * limits.SERIES:
                continue
            data = _texts(variable)
            own = variable.dimensions[: data.ndim]
            if own == self.time.dimensions and data.size:  # a sonde drifts; its site is where it starts
                data, own = data[:1].reshape(()), ()
            if set(own) <= set(self.series):
                facts[fact] = _heading(variable), _spread(data, own, self.series, self.sizes(self.series))
        length_unit = "km" if "channel_id" in self.series else "m" if "sublink_id" in self.series else None
        return {
            name: series_metadata(
                {fact: (head, data[at]) for fact, (head, data) in facts.items()}, length_unit
            )
            for at, name in enumerate(names)
        }

    def batch(self, first: int, count: int, names: list[str]) -> Batch:
        along = self.time.dimensions[0]
        dimensions = [*self.series, along, *self.levels]
        shape = [*self.sizes(self.series), count, *self.sizes(self.levels)]

        def slab(variable: Any) -> Any:
            return variable[
                tuple(slice(first, first + count) if d == along else slice(None) for d in variable.dimensions)
            ]

        with NETCDF_LOCK:
            time = _times(self.time, slab(self.time))
            slabs = {ours: (slab(variable), variable.dimensions) for ours, variable in self.variables.items()}
        values = {ours: _spread(_floats(data), own, dimensions, shape) for ours, (data, own) in slabs.items()}
        step = _spread(np.arange(count), (along,), dimensions, shape)
        series = (
            Labels(np.repeat(np.arange(len(names)), len(step) // len(names)), names) if self.series else None
        )
        return Batch(step + first + 1, time[step], values, series, zoned=True)


def _grid(dataset: Any, options: ReadOptions) -> _Grid:
    found = {ours: _find(dataset, ours, options) for ours in ["time", *options.schema.columns]}
    for group in [["time"], *options.schema.required]:
        if all(found[ours] is None for ours in group):
            listing = ", ".join(list(dataset.variables)[:30])
            cure = options.cure(f'columns = {{ {group[0]} = "..." }}')
            raise UnreadableError(f"no variable of {' or '.join(group)} was found among {listing}. {cure}")
    time, main = found.pop("time"), found[options.schema.required[0][0]]
    if time.ndim != 1 or time.dimensions[0] not in main.dimensions:
        raise UnreadableError(
            f'its "{main.name}" does not run along "{time.name}". ' + options.cure("columns")
        )
    variables = {
        ours: v for ours, v in found.items() if v is not None and set(v.dimensions) <= set(main.dimensions)
    }
    others = [name for name in main.dimensions if name != time.dimensions[0]]
    others.sort(key=lambda name: _LINK_DIMENSIONS.index(name) if name in _LINK_DIMENSIONS else 0)
    vertical = [variables[ours] for ours in ("height", "altitude", "pressure") if ours in variables]
    levels = [name for name in others if vertical and name in vertical[0].dimensions][-1:]
    grid = _Grid(dataset, time, variables, [name for name in others if name not in levels], levels)
    if not 0 < prod(grid.sizes(others)) <= limits.SERIES:
        raise UnreadableError(
            f"it has no series or levels, or over {limits.SERIES:,}, the limit. Split the file."
        )
    return grid


def _layout(grid: _Grid, names: list[str], options: ReadOptions) -> Layout:
    columns = {"time": grid.time.name} | {ours: variable.name for ours, variable in grid.variables.items()}
    layout = Layout("netcdf", columns, zone="UTC", series=grid.metadata(names), named_series=True)
    for ours, variable in grid.variables.items():
        stated, quantity = _attribute(variable, "units"), options.schema.columns[ours].quantity
        if unit := find_unit(stated, quantity):
            layout.units[ours] = unit
        elif stated and ours not in options.units:
            cure = options.cure(f'units = {{ {ours} = "..." }}')
            raise UnreadableError(
                f'its "{variable.name}" is in "{stated}", which is no unit of {ours}. {cure}'
            )
    rain = grid.variables.get("rain")
    if rain is not None and "rate" in rain.name:
        layout.units.setdefault("rain", "mm/h")
    if rain is not None and rain.name == "rainfall_amount":  # OpenSense stamps the end of an interval
        layout.stamp = "end"
    bounds = grid.dataset.variables.get(_attribute(grid.time, "bounds"))
    if bounds is not None and bounds.shape[1:] == (2,) and bounds.shape[0]:
        layout.stamp = "end" if np.all(bounds[0, 1] == grid.time[0]) else "start"
    return layout


def read(path: Path, options: ReadOptions) -> Reading:
    import netCDF4

    with NETCDF_LOCK:
        dataset = netCDF4.Dataset(path)
        try:
            grid = _grid(dataset, options)
            names = _series_names(dataset, grid.series)
            layout = _layout(grid, names, options)
            steps, per_step = len(grid.time), prod(grid.sizes(grid.series + grid.levels))
            if steps * per_step > path.stat().st_size * limits.DECOMPRESSION_RATIO + limits.UNCHECKED_BYTES:
                raise UnreadableError(
                    "it declares far more values than it can hold, past the limit. Write it again."
                )
        except BaseException:
            dataset.close()
            raise

    def batches() -> Iterator[Batch]:
        try:
            count = max(_SLAB_VALUES // per_step, 1)
            for first in range(0, steps, count):
                yield grid.batch(first, min(count, steps - first), names)
        finally:
            with NETCDF_LOCK:
                dataset.close()

    return layout, batches()
