"""Time zones, and the integer milliseconds since 1970 in which all times are kept."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from radiostats.errors import suggest

SECOND = 1000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR
YEAR = 365 * DAY

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_OFFSET = re.compile(r"(?:UTC|GMT)?\s*([+-])\s*(\d{1,2})(?::?([0-5]\d))?", re.IGNORECASE)


def zone_name(text: str) -> str:
    """The canonical form of a zone: ``UTC``, an offset such as ``+01:00``, or an IANA name."""
    if text.upper() in ("UTC", "GMT", "Z"):
        return "UTC"
    if (offset := _OFFSET.fullmatch(text)) and int(offset[2]) <= 14:
        return f"{offset[1]}{int(offset[2]):02}:{offset[3] or '00'}"
    try:
        return ZoneInfo(text).key
    except (KeyError, ValueError, OSError):
        hint = suggest(text, available_timezones())
        raise ValueError(f'"{text}" is neither a time zone nor an offset like "+01:00". {hint}') from None


@cache
def zone(name: str) -> tzinfo:
    if name == "UTC":
        return UTC
    if name[0] in "+-":
        return timezone(timedelta(hours=int(name[:3]), minutes=int(name[0] + name[4:])))
    return ZoneInfo(name)


def to_ms(moment: datetime, zone_if_naive: str = "UTC") -> int:
    aware = moment if moment.tzinfo else moment.replace(tzinfo=zone(zone_if_naive))
    return (aware - _EPOCH) // timedelta(milliseconds=1)


def to_datetime(ms: int, in_zone: str = "UTC") -> datetime:
    return (_EPOCH + timedelta(milliseconds=int(ms))).astimezone(zone(in_zone))


def to_text(ms: int) -> str:
    return f"{to_datetime(ms):%Y-%m-%d %H:%M:%S} UTC"


EARLIEST = to_ms(datetime(1900, 1, 1))
LATEST = to_ms(datetime(2100, 1, 1))
