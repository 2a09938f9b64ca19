"""Working days and holidays."""

from datetime import date
from functools import cache
from typing import Any

from radiostats.errors import suggest

DAY_TYPES = ("all", "working", "holiday")
_SATURDAY = 5


@cache
def _calendar(country: str, year: int) -> Any:
    import holidays  # slow to import

    code, _, region = country.partition("-")
    return holidays.country_holidays(code, region or None, years=year)


def known_country(text: str) -> str:
    import holidays

    code, _, region = text.partition("-")
    try:
        _calendar(country := f"{code.upper()}-{region}".rstrip("-"), 2000)
    except (NotImplementedError, TypeError):
        known = holidays.list_supported_countries()
        hint = suggest(region, known[code.upper()]) if code.upper() in known else ""
        raise ValueError(
            f'"{text}" has no known holidays. Give an ISO 3166 code, such as "PL" or "DE-BY". {hint}'.strip()
        ) from None
    return country


def is_holiday(day: date, country: str | None) -> bool:
    """A country has its own weekend. Without one, that is Saturday and Sunday."""
    return not _calendar(country, day.year).is_working_day(day) if country else day.weekday() >= _SATURDAY
