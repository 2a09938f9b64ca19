"""``calc hop``: the longest hop for a margin, or the margin for a hop (Kawecki 1989, section 6)."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from radiostats.arrays import FloatArray
from radiostats.calc.answer import Answer, Row
from radiostats.calc.hop_plot import draw
from radiostats.calc.measured import Source, choose, first_number, site
from radiostats.calc.setting import RainOptions, Setting, gather, no_rain, reach, shower_notes
from radiostats.errors import RadiostatsError
from radiostats.physics import maps, multipath
from radiostats.physics.rain import MODELS, Model
from radiostats.physics.validity import OutsideRangeWarning

_UNAVAILABLE_PERCENT_PER_KM = 0.3 / 2500  # the CCIR's reference circuit, shared by length
_SEARCHED_KM = np.geomspace(0.1, 150, 1500)

Curve = Callable[[FloatArray], FloatArray]  # dB over km


@dataclass(frozen=True)
class Objective:
    availability_percent: float | None
    margin_db: float | None
    at_km: float | None

    def percent(self, length_km: ArrayLike) -> FloatArray:
        """The share of the time in which a hop may be down."""
        length = np.asarray(length_km, np.float64)
        if self.availability_percent is None:
            return _UNAVAILABLE_PERCENT_PER_KM * length
        return np.full_like(length, round(100 - self.availability_percent, 10))

    def margin(self, length_km: ArrayLike) -> FloatArray:
        """The same equipment has less to spare on a longer hop."""
        length = np.asarray(length_km, np.float64)
        given = np.nan if self.margin_db is None else self.margin_db
        return np.asarray(given - 20 * np.log10(length / (self.at_km or length)))


@dataclass(frozen=True)
class MultipathOptions:
    altitudes_m: tuple[float, float] | None
    roughness_m: float | None
    dn1_n_per_km: float | None
    soundings: str | None


def _dn1(given: MultipathOptions, setting: Setting, soundings: Source | None) -> tuple[Row, float, list[str]]:
    options, mapped = setting.options, None
    if options.use_maps:
        place = site(options.latitude, options.longitude, setting.link, setting.gauge, soundings)
        mapped = float(maps.gradient(*place, multipath.DN1_EXCEEDED_PERCENT))
    if given.dn1_n_per_km is not None:
        dn1, origin, notes = given.dn1_n_per_km, "typed", []
    elif soundings and (measured := soundings.dn1()) is not None:
        dn1, origin = measured, f"soundings {soundings.id}"
        notes = [*soundings.remarks("all"), *soundings.layer_remarks(multipath.DN1_LAYER)]
    else:
        unresolved = f'Too few soundings of "{soundings.id}" resolve 0-65 m for dN1.' if soundings else ""
        if mapped is None:
            cause = unresolved or "Multipath needs dN1, the 0-65 m gradient exceeded for 99 % of the year."
            raise RadiostatsError(f"{cause} Give --dn1, or --from with --soundings, or --maps.")
        dn1, origin, notes = mapped, "ITU-R P.453-13 map", [unresolved] if unresolved else []
        mapped = None
    return {"dn1_n_per_km": dn1, "dn1_from": origin, "map_dn1_n_per_km": mapped}, dn1, notes


def _multipath(
    given: MultipathOptions, setting: Setting, objective: Objective
) -> tuple[Curve, Row, list[str]]:
    options, altitudes, roughness = setting.options, given.altitudes_m, given.roughness_m
    if altitudes is None or roughness is None:
        raise RadiostatsError(
            "Multipath needs both --altitudes-m (the two antennas above sea level) and --roughness-m."
        )
    soundings = choose(options.folder, "sounding", given.soundings, needed=False)
    values, dn1, notes = _dn1(given, setting, soundings)
    latitude = first_number(options.latitude, "latitude", setting.link, setting.gauge, soundings)
    if latitude is None and not options.worst_month:
        raise RadiostatsError(
            "Multipath over a year depends on the latitude. Give --latitude or --worst-month."
        )

    def depth(length_km: FloatArray) -> FloatArray:
        p0 = multipath.occurrence_percent(length_km, setting.frequency_ghz, dn1, roughness, altitudes)
        if latitude is None or options.worst_month:
            return multipath.multipath_depth(objective.percent(length_km), p0)
        to_year = multipath.year_conversion_db(length_km, latitude, altitudes)
        return multipath.multipath_depth(objective.percent(length_km), p0, to_year)

    return depth, values, notes


def _rain_curves(setting: Setting, objective: Objective) -> dict[str, Curve]:
    if not (rates := setting.rates):
        return {}

    def loss(model: Model, length_km: FloatArray) -> FloatArray:
        return setting.predict(model, rates, setting.of_record(objective.percent(length_km)), length_km)

    return {model: partial(loss, model) for model in MODELS}


def _quietly(curve: Curve, length_km: FloatArray) -> FloatArray:
    """A search passes through lengths that nobody asked about, so only its result may warn."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", OutsideRangeWarning)
        return curve(length_km)


def _longest(curve: Curve, objective: Objective) -> tuple[float, str | None]:
    """Where the margin first runs out, and the kind of bound if the curve ends before that is seen."""
    spare = objective.margin(_SEARCHED_KM) - _quietly(curve, _SEARCHED_KM)
    lengths, spare = _SEARCHED_KM[~np.isnan(spare)], spare[~np.isnan(spare)]
    if not len(lengths):
        return np.nan, None
    if spare.min() >= 0:
        return float(lengths[-1]), "at least"
    if (short := int(np.argmax(spare < 0))) == 0:
        return float(lengths[0]), "less than"
    return float(np.interp(0, spare[[short, short - 1]], lengths[[short, short - 1]])), None


@dataclass(frozen=True)
class _Point:
    """One model's hop: its length, and the margin that it needs there."""

    length_km: float
    needed_db: float
    bound: str | None = None


def _point(curve: Curve, length_km: float, bound: str | None = None) -> _Point:
    return _Point(length_km, float(curve(np.asarray(length_km))), bound)


def _longest_hops(
    points: dict[str, _Point], deciding: list[str], objective: Objective
) -> tuple[Row, list[Row]]:
    table: list[Row] = [
        {
            "model": name,
            "bound": point.bound,
            "length_km": point.length_km,
            "unavailable_percent": float(objective.percent(point.length_km)),
            "needed_margin_db": point.needed_db,
        }
        for name, point in points.items()
    ]
    limit = deciding[int(np.argmin([points[name].length_km for name in deciding]))]  # NaN wins: unknown
    return {"longest_hop_km": points[limit].length_km, "bound": points[limit].bound, "set_by": limit}, table


def _margins(points: dict[str, _Point], deciding: list[str], objective: Objective) -> tuple[Row, list[Row]]:
    limit = deciding[int(np.argmax([points[name].needed_db for name in deciding]))]  # NaN wins: unknown
    point = points[limit]
    values: Row = {
        "length_km": point.length_km,
        "unavailable_percent": float(objective.percent(point.length_km)),
        "needed_margin_db": point.needed_db,
        "set_by": limit,
        "spare_margin_db": float(objective.margin(point.length_km)) - point.needed_db,
    }
    return values, [{"model": name, "needed_margin_db": point.needed_db} for name, point in points.items()]


def _gaps(setting: Setting, points: dict[str, _Point], deciding: list[str]) -> list[str]:
    """Why a model has a bound or nothing in place of a value."""
    notes = []
    unknown = [name for name, point in points.items() if np.isnan(point.needed_db)]
    bounded = [name for name, point in points.items() if point.bound]
    if setting.rates and len(unknown) == len(points):
        raise RadiostatsError(
            f"No model has a value for this hop and objective. {reach(setting.rates)} Give a longer record, "
            "more of --rate, or a lower --availability."
        )
    if lacking := [name for name in deciding if name in unknown]:
        notes.append(f"There is no answer, since {' and '.join(lacking)} gives no value here. See --model.")
    if bounded:
        notes.append("A bound marks where a model's values, or the search from 0.1 to 150 km, end.")
    if setting.rates and {*unknown, *bounded} & {*MODELS} - {"shower_cell"}:
        notes.append(reach(setting.rates))
    if setting.rates:
        notes += shower_notes(points["shower_cell"].length_km)
    return notes


def _plot(
    path: Path, setting: Setting, objective: Objective, curves: dict[str, Curve], points: dict[str, _Point]
) -> None:
    marks = {
        name: (p.length_km, p.needed_db) for name, p in points.items() if p.needed_db >= 0 and not p.bound
    }
    marked_km = [length for length, _ in marks.values()] or [40]
    lengths = np.linspace(0.02, 1, 300) * min(1.5 * max(marked_km), 3 * min(marked_km))
    lines = {name: _quietly(curve, lengths) for name, curve in curves.items()}
    wanted, span = objective.availability_percent, "worst month" if setting.options.worst_month else "time"
    goal = (
        f"available for {wanted:.7g} % of the {span}" if wanted else "down for 0.00012 % of the time per km"
    )
    draw(path, f"{setting.frequency_ghz:g} GHz, {goal}", lengths, lines, objective.margin(lengths), marks)


def _measured(
    setting: Setting, link: Source, objective: Objective, length_km: float
) -> tuple[Row, list[str]]:
    attenuations, percent = link.attenuations(setting.period), setting.of_record(objective.percent(length_km))
    loss, censored = float(attenuations.quantiles.at(percent)), bool(attenuations.censored(percent))
    notes = []
    if censored:
        notes.append(f'The measured value is censored: "{link.id}" was at its floor, so the fade was deeper.')
    if np.isnan(loss):
        notes.append(f'The distribution of "{link.id}" does not reach {percent:.3g} %.')
    return {"measured_db": loss, "censored": censored}, notes


def _check(options: RainOptions, objective: Objective) -> None:
    if objective.at_km and objective.margin_db is None:
        raise RadiostatsError("--at-km is the length at which --margin-db holds. Give both.")
    if options.worst_month and objective.availability_percent is None:
        raise RadiostatsError("The default objective is for a year. Give --availability with --worst-month.")


def _scope(setting: Setting, objective: Objective, with_multipath: bool) -> list[str]:
    """What the answer takes for granted."""
    notes = []
    if objective.availability_percent is None:
        notes.append(
            "The objective is the CCIR's: down for 0.3 % of the year over 2500 km, shared by length."
        )
    if objective.margin_db is not None and not objective.at_km and setting.options.length_km is None:
        notes.append(
            "The margin is the same at every length. Give --at-km to let it fall with free-space loss."
        )
    if not with_multipath:
        notes.append("Multipath is left out; it rules on long hops and under 10 GHz. See --altitudes-m.")
    elif setting.rates:
        notes.append("Rain and multipath each have the whole objective: their times are not added.")
    else:
        notes.append("Rain is left out. Give --rate, --gauge or --maps.")
    return notes


def hop(
    options: RainOptions, objective: Objective, given: MultipathOptions, model: Model, plot: Path | None
) -> Answer:
    _check(options, objective)
    setting = gather(options)
    curves, values, notes = _rain_curves(setting, objective), dict(setting.values), list(setting.notes)
    deciding: list[str] = [model] if curves else []
    if given != MultipathOptions(None, None, None, None):
        curves["multipath"], climate, remarks = _multipath(given, setting, objective)
        values, notes, deciding = values | climate, notes + remarks, [*deciding, "multipath"]
    if not curves:
        raise no_rain(options)
    values |= {
        "availability_percent": objective.availability_percent,
        "margin_db": objective.margin_db,
        "margin_at_km": objective.at_km,
    }
    if objective.margin_db is not None and options.length_km is None:
        points = {name: _point(curve, *_longest(curve, objective)) for name, curve in curves.items()}
        result, table = _longest_hops(points, deciding, objective)
    elif length := setting.length_km:
        points = {name: _point(curve, length) for name, curve in curves.items()}
        result, table = _margins(points, deciding, objective)
        if setting.link and setting.is_link_itself(setting.link):
            measured, remarks = _measured(setting, setting.link, objective, length)
            result, notes = result | measured, notes + remarks
    else:
        raise RadiostatsError("Give --margin-db for the longest hop, or --length-km for the margin it needs.")
    notes += _gaps(setting, points, deciding) + _scope(setting, objective, "multipath" in curves)
    if plot:
        _plot(plot, setting, objective, curves, points)
    return Answer(values | result, {"models": table}, notes)
