"""The gradient along a path, from typed figures, a campaign's soundings or ITU's map."""

from dataclasses import dataclass
from pathlib import Path
from statistics import NormalDist

import numpy as np
import pandas as pd

from radiostats.arrays import FloatArray
from radiostats.calc.answer import Row
from radiostats.calc.measured import FEW_PERCENT, Source, choose, site
from radiostats.errors import RadiostatsError, suggest
from radiostats.physics import maps
from radiostats.physics.refractivity import ONE_SIGMA_PERCENT, SHORTEST_AVERAGED_PATH_KM, path_gradient

PERCENTS = np.array([50, 10, 1, 0.1, 0.01])
Zone = tuple[float, float]  # m above the ground


@dataclass(frozen=True)
class GradientOptions:
    median_n_per_km: float | None
    sigma_n_per_km: float | None
    folder: Path | None
    soundings: str | None
    layer: str | None
    period: str | None
    time_of_day: str | None
    use_maps: bool
    latitude: float | None
    longitude: float | None


@dataclass(frozen=True)
class Gradients:
    """In N/km, for each of `PERCENTS`. `mapped` stands beside the site's own."""

    own: FloatArray
    mapped: FloatArray | None
    values: Row
    notes: list[str]


def _along(median: float, sigma: float, length_km: float) -> FloatArray:
    averaged_km = length_km if length_km >= SHORTEST_AVERAGED_PATH_KM else 0
    return np.where(PERCENTS == 50, median, path_gradient(median, sigma, averaged_km, PERCENTS))


def _mapped(latitude: float, longitude: float, length_km: float) -> FloatArray:
    if length_km < SHORTEST_AVERAGED_PATH_KM:
        return np.append(maps.gradient(latitude, longitude, PERCENTS[:-1]), np.nan)  # no map for 0.01 %
    median, *around = maps.gradient(latitude, longitude, [50, 10, 20])
    low, wanted, high = (NormalDist().inv_cdf(percent / 100) for percent in (10, ONE_SIGMA_PERCENT, 20))
    return _along(median, float(np.interp(wanted, [low, high], around)) - median, length_km)


def _overlap(layer: str, zone: Zone) -> float:
    """The height that they share, over the height that they span together."""
    bottom, top = map(float, layer.split("-"))
    return (min(top, zone[1]) - max(bottom, zone[0])) / (max(top, zone[1]) - min(bottom, zone[0]))


def _layer(source: Source, typed: str | None, zone: Zone | None) -> tuple[str, list[str]]:
    shares = source.resolved_percent()
    if typed:
        if typed not in shares:
            raise RadiostatsError(f'"{source.id}" has no layer "{typed}". {suggest("", shares)}')
        return typed, []
    if zone is None:
        raise RadiostatsError(
            "k depends on the layer. Give --heights-m, --length-km and --frequency-ghz for the one in which "
            f"the first Fresnel zone lies, or --layer. {suggest('', shares)}"
        )
    overlaps = {layer: _overlap(layer, zone) for layer, share in shares.items() if share >= FEW_PERCENT}
    span = f"the first Fresnel zone, {zone[0]:.0f} to {zone[1]:.0f} m above the ground"
    if max(overlaps.values(), default=0) <= 0:
        raise RadiostatsError(
            f'No layer that the soundings of "{source.id}" resolve well meets {span}. Add such a layer to '
            "the campaign, or name one with --layer."
        )
    best = max(overlaps, key=overlaps.__getitem__)
    poor = f"The layer {best} m is the best that is resolved, but a poor match for {span}."
    return best, [poor] if overlaps[best] < 0.2 else []


def _tail_notes(point: FloatArray, length_km: float) -> list[str]:
    """The path's figures come from the middle of the distribution, and may miss a long tail."""
    known = np.flatnonzero(~np.isnan(point))
    if length_km < SHORTEST_AVERAGED_PATH_KM or len(known) < 3:
        return []
    return [
        "The path's gradient is a normal curve through the 50 and 16 % points, and real tails are longer. At "
        f"a point, {point[known[-1]]:.0f} N/km is exceeded for {PERCENTS[known[-1]]:g} %."
    ]


def _from_table(table: pd.DataFrame, length_km: float) -> FloatArray:
    """From one layer's rows of ``effective_k``, so that both agree at any length that the run has."""
    point = (
        table[table["length_km"] == 0].set_index("exceeded_percent")["gradient_n_per_km"].reindex(PERCENTS)
    )
    if length_km < SHORTEST_AVERAGED_PATH_KM:
        return point.to_numpy(np.float64)
    median, sigma = float(point.iloc[0]), np.nan
    path = table[(table["length_km"] >= SHORTEST_AVERAGED_PATH_KM) & (table["exceeded_percent"] < 50)]
    if len(path):
        row = path.iloc[0]
        sigma = (row["gradient_n_per_km"] - median) / path_gradient(
            0, 1, row["length_km"], row["exceeded_percent"]
        )
    return _along(median, float(sigma), length_km)


def _measured(
    source: Source, options: GradientOptions, length_km: float, zone: Zone | None
) -> tuple[FloatArray, Row, list[str]]:
    period, time_of_day = options.period or "all", options.time_of_day or "all"
    layer, notes = _layer(source, options.layer, zone)
    table = source.during("effective_k", period, time_of_day)
    table = table[table["layer"] == layer]
    if table.empty:
        raise RadiostatsError(
            f'Too few soundings of "{source.id}" resolve {layer} m then. Choose another --layer.'
        )
    own, count = _from_table(table, length_km), int(table["count"].iloc[0])
    if np.isnan(own).any():
        notes.append(
            f"{count} soundings do not reach every percentage. A path of 20 km or more needs 7, and such a "
            "length in the campaign's path_lengths_km; a shorter one needs a sounding beyond the percentage."
        )
    values: Row = {
        "gradient_from": f"soundings {source.id}",
        "layer_m": layer,
        "period": period,
        "time_of_day": time_of_day,
        "soundings": count,
    }
    notes += _tail_notes(_from_table(table, 0), length_km)
    return own, values, [*notes, *source.remarks(period), *source.layer_remarks(layer)]


def _check(options: GradientOptions) -> None:
    if options.median_n_per_km is None and options.sigma_n_per_km is not None:
        raise RadiostatsError("--sigma is the spread about --gradient. Give both.")
    if options.median_n_per_km is not None and options.folder:
        raise RadiostatsError("Both --gradient and --from give the gradient. Leave one out.")
    if not options.folder and (options.layer or options.period or options.time_of_day):
        raise RadiostatsError("--layer, --period and --time-of-day belong to a campaign. Add --from.")


def gradients(options: GradientOptions, length_km: float, zone: Zone | None) -> Gradients | None:
    """None if the options name no source. A length of 0 is a point."""
    _check(options)
    source, mapped = choose(options.folder, "sounding", options.soundings, needed=True), None
    if options.use_maps:
        mapped = _mapped(*site(options.latitude, options.longitude, source), length_km)
    said = ["ITU's map is for 0-65 m and the whole year."] if options.use_maps else []
    if source:
        own, values, notes = _measured(source, options, length_km, zone)
        return Gradients(own, mapped, values, notes + said)
    if options.median_n_per_km is not None:
        sigma = np.nan if options.sigma_n_per_km is None else options.sigma_n_per_km
        return Gradients(
            _along(options.median_n_per_km, sigma, length_km), mapped, {"gradient_from": "typed"}, said
        )
    if mapped is None:
        return None
    said += _tail_notes(_mapped(*site(options.latitude, options.longitude), 0), length_km)
    return Gradients(mapped, None, {"gradient_from": "ITU-R P.453-13 map"}, said)
