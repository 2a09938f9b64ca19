"""A terrain profile from a CSV file."""

import csv
from pathlib import Path

import numpy as np

from radiostats.errors import RadiostatsError, suggest
from radiostats.physics.clearance import Terrain

# A value beyond these is a wrong unit, or a height model's mark for a void.
_LIMITS = {"distance_km": (0, 500), "height_m": (-500, 9000), "clutter_m": (0, 900)}
_FORM = "It needs the columns distance_km and height_m, and may have clutter_m."


def _lines(path: Path) -> list[tuple[int, list[str]]]:
    """The number and the cells of each line that is neither blank nor a comment."""
    try:
        text = path.read_text(encoding="utf-8-sig", errors="replace")
    except OSError as error:
        raise RadiostatsError(f"{path}: {error.strerror}. Give the terrain profile, a CSV file.") from error
    kept = [(n, line) for n, line in enumerate(text.splitlines(), 1) if line.strip()[:1] not in ("", "#")]
    if len(kept) < 3 or "\0" in text:
        raise RadiostatsError(f"{path}: a profile is text with a header and at least two points. {_FORM}")
    delimiter = max(",;\t", key=kept[0][1].count)
    return [(n, [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter))]) for n, line in kept]


def _number(place: str, name: str, cell: str) -> float:
    if name == "clutter_m" and not cell:
        return 0.0
    try:
        number = float(cell.replace(",", "."))
    except ValueError:
        number = np.nan
    low, high = _LIMITS[name]
    if not low <= number <= high:
        raise RadiostatsError(
            f'{place}: {name} is "{cell}". Give a number from {low} to {high}, in that unit.'
        )
    return number


def read_terrain(path: Path) -> Terrain:
    (_, header), *lines = _lines(path)
    names = [name.lower() for name in header]
    if unknown := [name for name in names if name not in _LIMITS]:
        raise RadiostatsError(
            f'{path}: "{unknown[0][:40]}" is no column. {_FORM} {suggest(unknown[0], _LIMITS)}'
        )
    if len(set(names)) < len(names) or not {"distance_km", "height_m"} <= set(names):
        raise RadiostatsError(f"{path}: a column is missing or repeated. {_FORM}")
    points: list[list[float]] = []
    for number, cells in lines:
        place, row = f"{path}, line {number}", dict(zip(names, cells, strict=False))
        if len(cells) > len(names):
            raise RadiostatsError(f"{place}: it has more cells than the header. Write decimals with a point.")
        points.append([_number(place, name, row.get(name, "")) for name in _LIMITS])
        if len(points) > 1 and points[-1][0] <= points[-2][0]:
            raise RadiostatsError(
                f"{place}: the distance does not rise. List the points from end A to end B."
            )
    distance, ground, clutter = np.transpose(points)
    return Terrain(distance - distance[0], ground, clutter)
