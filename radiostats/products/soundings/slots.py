"""Which slot of the day each sounding belongs to."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import timedelta, timezone

import numpy as np

from radiostats.arrays import IntArray
from radiostats.clock import DAY, HOUR, MINUTE, to_datetime, to_ms
from radiostats.products.soundings.settings import SUN_SLOTS

_REACH = 90 * MINUTE
Place = tuple[float, float]  # latitude and longitude


def _from_sun(event: str, time: IntArray, place: Place) -> IntArray:
    """How far each time is from the nearest sunrise or sunset, where that is within reach."""
    from astral import Observer, sun

    observer = Observer(place[0], (place[1] + 180) % 360 - 180)
    # Days in the sun's own time have one sunrise and one sunset, whatever the clock zone.
    ahead = round(observer.longitude * 4)
    solar_zone = timezone(timedelta(minutes=ahead))
    days = np.unique((time + ahead * MINUTE + np.array([[-_REACH], [_REACH]])) // DAY)
    moments = [int(time.min()) - DAY, int(time.max()) + DAY]
    for day in days.tolist():
        with suppress(ValueError):  # polar day or night
            moments.append(to_ms(getattr(sun, event)(observer, to_datetime(day * DAY).date(), solar_zone)))
    events = np.sort(moments)
    after = np.searchsorted(events, time)
    distance: IntArray = np.minimum(events[after] - time, time - events[after - 1])
    return distance


def _from_clock(slot: str, clock: IntArray) -> IntArray:
    return np.abs((clock - int(slot[:2]) * HOUR - int(slot[3:]) * MINUTE + DAY // 2) % DAY - DAY // 2)


def nearest_slot(slots: Sequence[str], time: IntArray, clock: IntArray, place: Place | None) -> IntArray:
    """The number of each time's nearest slot within 90 minutes, or -1. `clock` is the local time of day."""
    nearest, least = np.full(len(time), -1), np.full(len(time), _REACH + 1)
    for number, slot in enumerate(slots):
        if slot not in SUN_SLOTS:
            distance = _from_clock(slot, clock)
        elif place:
            distance = _from_sun(slot, time, place)
        else:
            continue
        nearest[distance < least] = number
        least = np.minimum(least, distance)
    return nearest
