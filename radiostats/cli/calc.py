"""The ``calc`` commands."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from radiostats.cli import calc_options as o
from radiostats.cli.calc_budget import budget
from radiostats.cli.calc_options import TINY, Pair, group, number, present

calc = group("Design a link, from typed values or from a processed campaign.")
calc.add_typer(budget, name="budget")


@calc.command()
def rain(
    frequency_ghz: o.AnyFrequency = None,
    length_km: o.AnyLength = None,
    polarization: o.Polarization = None,
    percent: Annotated[
        list[float] | None,
        number("A percentage of the time. Repeat for more. Default: 1 to 0.001.", TINY, 100),
    ] = None,
    worst_month: o.WorstMonth = False,
    rates: o.Rates = None,
    interval_s: o.Interval = None,
    folder: o.Folder = None,
    gauge: o.Gauge = None,
    link: o.Link = None,
    period: o.Period = None,
    maps: o.Maps = False,
    latitude: o.Latitude = None,
    longitude: o.Longitude = None,
    elevation_deg: Annotated[
        float | None, number("Of an Earth-space path, for P.618 and P.1623. Needs the extra maps.", TINY, 90)
    ] = None,
    altitude_m: Annotated[
        float | None, number("Of the Earth station, above sea level. Default: ITU's map.", -500, 9000)
    ] = None,
    coefficients: o.Table = "p838",
    gamma: o.Gamma = None,
    json: o.Json = False,
) -> None:
    """Rain attenuation by each model."""
    from radiostats.calc.rain import rain
    from radiostats.calc.setting import RainOptions

    options = RainOptions(
        *(frequency_ghz, length_km, polarization, rates or [], interval_s, folder, gauge, link, period),
        *(worst_month, maps, latitude, longitude, coefficients, gamma),
    )
    present(lambda: rain(options, percent or [], elevation_deg, altitude_m), json)


@calc.command()
def hop(
    frequency_ghz: o.AnyFrequency = None,
    margin_db: Annotated[float | None, number("The fade margin, to find the longest hop.", 0, 150)] = None,
    at_km: Annotated[
        float | None, number("The length at which that margin holds; it falls by 20 log L.", 0.001, 500)
    ] = None,
    length_km: Annotated[float | None, number("A hop, to find the margin that it needs.", 0.001, 500)] = None,
    availability: Annotated[
        float | None,
        number("The objective in %, as 99.99. Default: down for 0.00012 % per km.", 50, 99.99999),
    ] = None,
    worst_month: o.WorstMonth = False,
    polarization: o.Polarization = None,
    model: Annotated[
        Literal["p530", "crane", "exponential", "shower_cell"],
        typer.Option(help="The rain model that decides."),
    ] = "p530",
    rates: o.Rates = None,
    interval_s: o.Interval = None,
    folder: o.Folder = None,
    gauge: o.Gauge = None,
    link: o.Link = None,
    soundings: o.Soundings = None,
    period: o.Period = None,
    maps: o.Maps = False,
    latitude: o.Latitude = None,
    longitude: o.Longitude = None,
    altitudes_m: Annotated[
        Pair | None, number("Multipath: the antennas above sea level.", -500, 9000, metavar="A B")
    ] = None,
    roughness_m: Annotated[
        float | None, number("Multipath: the standard deviation of the terrain within 55 km.", 0, 3000)
    ] = None,
    dn1: Annotated[
        float | None, number("Multipath: the 0-65 m gradient exceeded for 99 %, in N/km.", -3000, 0)
    ] = None,
    coefficients: o.Table = "p838",
    gamma: o.Gamma = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw it: .png, .svg or .pdf.")] = None,
    json: o.Json = False,
) -> None:
    """The longest hop for a margin, or the margin for a hop."""
    from radiostats.calc.hop import MultipathOptions, Objective, hop
    from radiostats.calc.setting import RainOptions

    options = RainOptions(
        *(frequency_ghz, length_km, polarization, rates or [], interval_s, folder, gauge, link, period),
        *(worst_month, maps, latitude, longitude, coefficients, gamma),
    )
    multipath = MultipathOptions(altitudes_m, roughness_m, dn1, soundings)
    present(lambda: hop(options, Objective(availability, margin_db, at_km), multipath, model, plot), json)


@calc.command()
def k(
    length_km: o.AnyLength = None,
    frequency_ghz: o.AnyFrequency = None,
    heights_m: o.Heights = None,
    gradient: o.Gradient = None,
    sigma: o.Sigma = None,
    folder: o.Folder = None,
    soundings: o.Soundings = None,
    layer: o.Layer = None,
    period: o.Period = None,
    time_of_day: o.TimeOfDay = None,
    maps: o.Maps = False,
    latitude: o.Latitude = None,
    longitude: o.Longitude = None,
    json: o.Json = False,
) -> None:
    """Effective k, earth bulge and Fresnel radius."""
    from radiostats.calc.clearance import effective_k
    from radiostats.calc.gradients import GradientOptions

    options = GradientOptions(
        gradient, sigma, folder, soundings, layer, period, time_of_day, maps, latitude, longitude
    )
    present(lambda: effective_k(options, length_km, frequency_ghz, heights_m), json)


@calc.command()
def clearance(
    profile: Annotated[Path, typer.Argument(help="A CSV of distance_km, height_m and perhaps clutter_m.")],
    frequency_ghz: o.Frequency,
    heights_m: o.Heights = None,
    median_k: Annotated[
        float | None, number("The median k. Default: the gradient's, or 4/3.", 0.1, 1e9, "--k")
    ] = None,
    low_k: Annotated[
        float | None, number("The k of subrefraction. Default: the gradient's.", 0.1, 1e9)
    ] = None,
    percent: Annotated[float, number("The time under the low k: 10, 1, 0.1 or 0.01.", TINY, 100)] = 0.1,
    low_fraction: Annotated[
        float, number("The part of the Fresnel radius to keep free at the low k.", 0, 2)
    ] = 0.3,
    gradient: o.Gradient = None,
    sigma: o.Sigma = None,
    folder: o.Folder = None,
    soundings: o.Soundings = None,
    layer: o.Layer = None,
    period: o.Period = None,
    time_of_day: o.TimeOfDay = None,
    maps: o.Maps = False,
    latitude: o.Latitude = None,
    longitude: o.Longitude = None,
    json: o.Json = False,
) -> None:
    """Clearance, diffraction loss and antenna heights over terrain."""
    from radiostats.calc.clearance import clearance
    from radiostats.calc.gradients import GradientOptions

    options = GradientOptions(
        gradient, sigma, folder, soundings, layer, period, time_of_day, maps, latitude, longitude
    )
    present(
        lambda: clearance(
            profile, frequency_ghz, heights_m, options, (median_k, low_k), percent, low_fraction
        ),
        json,
    )
