"""What the ``calc`` commands share: their options, and the way an answer is shown."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from radiostats.cli.terminal import show

if TYPE_CHECKING:
    from radiostats.calc.answer import Answer

Pair = tuple[float, float]
TINY = 1e-6  # the least of a quantity that must be positive


def number(text: str, low: float, high: float, *flags: str, metavar: str = "X") -> Any:
    """An option for numbers within limits that catch a wrong unit, and NaN, which a float range lets by."""

    def check(given: Any) -> Any:
        for value in given if isinstance(given, list | tuple) else [given]:
            if value is not None and (math.isnan(value) or not low <= value <= high):
                start = "above 0 and up" if low == TINY else f"from {low:g}"
                raise typer.BadParameter(f"{value:g}. Give a number {start} to {high:g}; check the unit.")
        return given

    return typer.Option(*flags, help=text, callback=check, metavar=metavar)


def present(calculate: Callable[[], "Answer"], json: bool) -> None:
    from radiostats.calc.answer import as_json, as_text, with_warnings

    answer = with_warnings(calculate)
    show(as_json(answer) if json else as_text(answer))


def group(text: str) -> typer.Typer:
    return typer.Typer(help=text, no_args_is_help=True, rich_markup_mode=None)


_FREQUENCY = number("The frequency.", 0.03, 1000)
_LENGTH = number("The hop's length.", 0.001, 500)
Frequency = Annotated[float, _FREQUENCY]
AnyFrequency = Annotated[float | None, _FREQUENCY]
Length = Annotated[float, _LENGTH]
AnyLength = Annotated[float | None, _LENGTH]
Json = Annotated[bool, typer.Option("--json", help="Write JSON.")]

Folder = Annotated[Path | None, typer.Option("--from", metavar="DIR", help="A processed campaign.")]
Gauge = Annotated[
    str | None, typer.Option(metavar="ID", help="Its gauge. Default: the link's, or the only one.")
]
Link = Annotated[
    str | None, typer.Option(metavar="ID", help="Its link, for the hop's figures and measured fades.")
]
Soundings = Annotated[str | None, typer.Option(metavar="ID", help="Its soundings. Default: the only ones.")]
Period = Annotated[
    str | None, typer.Option(metavar="NAME", help="Its period, such as 2024, Jul or a season.")
]
Maps = Annotated[bool, typer.Option("--maps", help="Read ITU's maps at the site. Needs the extra maps.")]
Latitude = Annotated[float | None, number("Of the site, in degrees north. Default: the source's.", -90, 90)]
Longitude = Annotated[float | None, number("Of the site, in degrees east.", -180, 360)]

Polarization = Annotated[str | None, typer.Option(metavar="H|V|C", help="Default: the link's, or H.")]
Rates = Annotated[
    list[str] | None,
    typer.Option(
        "--rate", metavar="P=R", help="R mm/h is exceeded for P % of the year. Repeat for more points."
    ),
]
Interval = Annotated[float | None, number("The time over which each --rate is a mean. Default: 60.", 1, 3600)]
WorstMonth = Annotated[bool, typer.Option("--worst-month", help="Percentages are of the worst month.")]
Table = Annotated[Literal["p838", "maggiori"], typer.Option(help="The source of a and b in a R^b.")]
Gamma = Annotated[float | None, number("The exponential model's decay, per km. Default: 1/22.", 0, 1)]

Gradient = Annotated[float | None, number("The median gradient, in N/km.", -2000, 2000)]
Sigma = Annotated[float | None, number("The gradient exceeded for 16 %, less the median.", 0, 2000)]
Layer = Annotated[
    str | None, typer.Option(metavar="LOW-HIGH", help="Its layer, in m. Default: the first Fresnel zone's.")
]
TimeOfDay = Annotated[str | None, typer.Option(metavar="NAME", help="Its hour (06) or slot (sunrise).")]
Heights = Annotated[Pair | None, number("The antennas above the ground.", 0.1, 1000, metavar="A B")]
