"""The ``calc budget`` commands."""

from typing import Annotated, Literal

import typer

from radiostats.cli.calc_options import TINY, Frequency, Json, Length, Pair, group, number, present

budget = group("Link budgets, with reflectors and repeaters.")

Gains = Annotated[Pair | None, number("Of the antennas at the two ends.", -30, 90, metavar="A B")]
Power = Annotated[float | None, number("The transmitter's power.", -100, 100)]
Losses = Annotated[float, number("Feeders, gases and all else.", 0, 500)]
Threshold = Annotated[float | None, number("The receiver's threshold, for the margin.", -200, 0)]
Legs = Annotated[Pair, number("From each end to the passive repeater.", 0.001, 500, metavar="A B")]
Area = Annotated[float, number("The reflector's own area.", TINY, 10_000)]
Deflection = Annotated[float, number("The turn of the beam: 180 sends it back.", TINY, 180)]
NearDish = Annotated[float, number("Of the nearer antenna; it matters in the near field.", 0, 100)]


@budget.command()
def free_space(
    frequency_ghz: Frequency,
    length_km: Length,
    gains_dbi: Gains = None,
    power_dbm: Power = None,
    losses_db: Losses = 0,
    threshold_dbm: Threshold = None,
    json: Json = False,
) -> None:
    """Two antennas that see each other."""
    from radiostats.calc import budget

    radio = budget.Radio(frequency_ghz, gains_dbi, power_dbm, losses_db, threshold_dbm)
    present(lambda: budget.budget(radio, length_km), json)


@budget.command()
def repeater(
    frequency_ghz: Frequency,
    legs_km: Legs,
    repeater_gains_dbi: Annotated[Pair, number("Of the repeater's two antennas.", -30, 90, metavar="A B")],
    feeder_db: Annotated[float, number("The loss between them.", 0, 100)] = 0,
    gains_dbi: Gains = None,
    power_dbm: Power = None,
    losses_db: Losses = 0,
    threshold_dbm: Threshold = None,
    json: Json = False,
) -> None:
    """Through two antennas joined back to back."""
    from radiostats.calc import budget

    radio = budget.Radio(frequency_ghz, gains_dbi, power_dbm, losses_db, threshold_dbm)
    present(lambda: budget.repeater(radio, legs_km, repeater_gains_dbi, feeder_db), json)


@budget.command()
def reflector(
    frequency_ghz: Frequency,
    legs_km: Legs,
    area_m2: Area,
    deflection_deg: Deflection,
    antenna_diameter_m: NearDish = 0,
    gains_dbi: Gains = None,
    power_dbm: Power = None,
    losses_db: Losses = 0,
    threshold_dbm: Threshold = None,
    json: Json = False,
) -> None:
    """Over one flat reflector, near or far."""
    from radiostats.calc import budget

    radio = budget.Radio(frequency_ghz, gains_dbi, power_dbm, losses_db, threshold_dbm)
    present(lambda: budget.reflector(radio, legs_km, area_m2, deflection_deg, antenna_diameter_m), json)


@budget.command()
def pair(
    frequency_ghz: Frequency,
    legs_km: Legs,
    areas_m2: Annotated[Pair, number("The reflectors' own areas.", TINY, 10_000, metavar="A B")],
    deflections_deg: Annotated[Pair, number("The turn of the beam at each.", TINY, 180, metavar="A B")],
    spacing_m: Annotated[float, number("The distance between them.", 0.1, 100_000)],
    antenna_diameter_m: NearDish = 0,
    gains_dbi: Gains = None,
    power_dbm: Power = None,
    losses_db: Losses = 0,
    threshold_dbm: Threshold = None,
    json: Json = False,
) -> None:
    """Over two flat reflectors, for a small turn."""
    from radiostats.calc import budget

    radio = budget.Radio(frequency_ghz, gains_dbi, power_dbm, losses_db, threshold_dbm)
    present(
        lambda: budget.pair(radio, legs_km, areas_m2, deflections_deg, spacing_m, antenna_diameter_m), json
    )


@budget.command()
def periscope(
    frequency_ghz: Frequency,
    length_km: Length,
    area_m2: Area,
    distance_m: Annotated[float, number("From the antenna up to the reflector.", 0.1, 50_000)],
    antenna_diameter_m: Annotated[float, number("Of the antenna at the mast's foot.", TINY, 100)],
    deflection_deg: Deflection = 90,
    curved: Annotated[bool, typer.Option("--curved", help="A paraboloid focused on the antenna.")] = False,
    taper: Annotated[
        float, number("The fall of the antenna's field to its rim: 0.684 is 10 dB.", 0, 1)
    ] = 0.684,
    gains_dbi: Gains = None,
    power_dbm: Power = None,
    losses_db: Losses = 0,
    threshold_dbm: Threshold = None,
    json: Json = False,
) -> None:
    """With a periscope antenna at one end."""
    from radiostats.calc import budget

    radio = budget.Radio(frequency_ghz, gains_dbi, power_dbm, losses_db, threshold_dbm)
    mirror = area_m2, deflection_deg, distance_m
    present(lambda: budget.periscope(radio, length_km, *mirror, antenna_diameter_m, taper, curved), json)


@budget.command()
def aperture(
    frequency_ghz: Frequency,
    width_m: Annotated[float, number("The diameter, or the horizontal side or diagonal.", TINY, 500)],
    shape: Annotated[Literal["round", "rectangular", "rhombic"], typer.Option(help="Its outline.")] = "round",
    height_m: Annotated[float | None, number("The vertical one. Default: the width.", TINY, 500)] = None,
    efficiency: Annotated[float, number("1 for a reflector; 0.5 to 0.8 for a dish.", TINY, 1)] = 1,
    angle_deg: Annotated[
        list[float] | None, number("An angle off the axis, for the pattern. Repeat for more.", -90, 90)
    ] = None,
    json: Json = False,
) -> None:
    """An aperture's gain, beamwidth and pattern."""
    from radiostats.calc import budget

    present(
        lambda: budget.aperture(shape, frequency_ghz, width_m, height_m, efficiency, angle_deg or []), json
    )
