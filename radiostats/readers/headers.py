"""What a column's heading says: its name, its unit and its time zone."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from radiostats.clock import zone_name
from radiostats.units import find_unit, is_unit

_BRACKETS = re.compile(r"[(\[{]([^)\]}]*)[)\]}]")
_STATISTICS = {"tot", "total", "sum", "avg", "mean", "smp"}
# Abbreviations are used loosely (CET for summer time too), so a source's own timezone outranks them.
_ABBREVIATIONS = {
    "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2, "eest": 3, "msk": 3, "jst": 9, "aest": 10,
    "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7,
}  # fmt: skip


@dataclass(frozen=True)
class Heading:
    text: str
    words: tuple[str, ...]  # lower case, without brackets, unit or statistic
    units: tuple[str, ...]  # all that may be a unit, the likeliest first

    @property
    def name(self) -> str:
        return "_".join(self.words)

    def unit(self, quantity: str) -> str | None:
        return next((unit for text in self.units if (unit := find_unit(text, quantity))), None)

    def has(self, alias: str) -> bool:
        return f"_{alias}_" in f"_{self.name}_"


def words_of(text: str) -> list[str]:
    text = unicodedata.normalize("NFKD", text.replace("ł", "l"))
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    return re.findall(r"[^\W_]+|%", text.lower())


@lru_cache(maxsize=4096)
def heading(text: str, unit_below: str = "") -> Heading:
    text = text[:200].strip()
    units = [unit_below, *_BRACKETS.findall(text)]
    words = words_of(_BRACKETS.sub(" ", text))
    while len(words) > 1 and words[-1] in _STATISTICS:
        words.pop()
    for count in (3, 2, 1):
        tail = " ".join(words[-count:])
        if len(words) > count and is_unit(tail) and not tail[-1].isdigit():
            units.append(tail)
            del words[-count:]
            break
    else:
        units.append(" ".join(words))  # a column called just "mm" or "tips"
    return Heading(text, tuple(words), tuple(unit for unit in units if unit))


def stated_zone(text: str, source_has_zone: bool) -> str | None:
    """The zone named in a time column's heading."""
    pattern = r"(?<![a-z])(?:UTC|GMT)(?![a-z])(?:\s*[+-]\s*\d{1,2}(?::?\d\d)?)?|[+-]\d\d:\d\d|[a-z]+/[a-z_]+"
    for candidate in re.findall(pattern, text.replace("−", "-"), re.IGNORECASE):
        try:
            return zone_name(candidate)
        except ValueError:
            continue
    hours = next((_ABBREVIATIONS[word] for word in words_of(text) if word in _ABBREVIATIONS), None)
    return None if hours is None or source_has_zone else f"{hours:+03}:00"
