"""A compiled parser for the plainest blocks: ISO stamps and decimal numbers, and nothing else.

It is several times faster than Arrow's general parser and gives the same values. It gives up on anything
unusual, and the block then takes the general path.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from itertools import count
from threading import Lock
from typing import Any

import numpy as np
import pyarrow as pa

from radiostats.arrays import AnyArray

_SKIP, _TIME = -2, -1  # a column's role; else its row in the array of numbers
_STAMP_BYTES = 19
_LOWEST = np.array(list(b"0000-00-00 00:00:00"))
_RANGE = np.array(list(b"9999-19-39T29:59:59")) - _LOWEST
_POWERS = 10.0 ** np.arange(16)
_TIME_TYPES = {pa.timestamp("ms"): False, pa.timestamp("ms", "UTC"): True}
# Loading numba takes half a second, so a run does without until it has proved to be a long one.
_WORTH_AFTER_BLOCKS = 16
_LARGE_BYTES = 1 << 19
_large_blocks = count()
_loading = Lock()


def _parse(
    data: AnyArray, roles: AnyArray, separator: int, zoned: bool, time: AnyArray, numbers: AnyArray
) -> int:
    """The number of rows, or -1. `data` ends with a line feed, which stops every scan."""
    at, row, size, one = np.uint64(0), 0, np.uint64(len(data)), np.uint64(1)
    mantissa: Any
    date, midnight, s = -1, 0, np.empty(_STAMP_BYTES, np.int64)
    while at < size:
        for column in range(len(roles)):
            role = roles[column]
            if role == _TIME:
                if at + np.uint64(_STAMP_BYTES) >= size:
                    return -1
                odd = 0
                for place in range(_STAMP_BYTES):
                    s[place] = np.int64(data[at + np.uint64(place)]) - _LOWEST[place]
                    odd |= s[place] | (_RANGE[place] - s[place])
                if odd < 0 or (s[10] != 0 and s[10] != _RANGE[10]):
                    return -1
                year = 1000 * s[0] + 100 * s[1] + 10 * s[2] + s[3]
                month, day = 10 * s[5] + s[6], 10 * s[8] + s[9]
                if (year * 100 + month) * 100 + day != date:
                    leap = year % 4 == 0 and (year % 100 != 0 or year % 400 == 0)
                    if not (
                        1 <= month <= 12
                        and 1 <= day <= (28 + leap if month == 2 else 30 + (month + month // 8) % 2)
                    ):
                        return -1
                    y = year - (month < 3)  # years that start in March have the leap day last
                    days = (
                        365 * y
                        + y // 4
                        - y // 100
                        + y // 400
                        + (153 * ((month + 9) % 12) + 2) // 5
                        + day
                        - 719469
                    )
                    date, midnight = (year * 100 + month) * 100 + day, days * 86_400_000
                hour, minute, second = 10 * s[11] + s[12], 10 * s[14] + s[15], 10 * s[17] + s[18]
                if hour > 23:
                    return -1
                ms = midnight + ((hour * 60 + minute) * 60 + second) * 1000
                at += np.uint64(_STAMP_BYTES)
                if data[at] == 46:
                    at, weight = at + one, 100
                    while weight and 48 <= data[at] <= 57:
                        ms, weight, at = ms + (np.int64(data[at]) - 48) * weight, weight // 10, at + one
                    if weight == 100:
                        return -1
                if zoned:
                    if data[at] != 90:
                        return -1
                    at += one
                time[row] = ms
            elif role == _SKIP:
                while data[at] != separator and data[at] != 10 and data[at] != 13:
                    at += one
            else:
                negative = data[at] == 45
                at += np.uint64(negative)
                mantissa, digits, decimals = 0, 0, 0
                while 48 <= data[at] <= 57:
                    mantissa, digits, at = mantissa * 10 + (np.int64(data[at]) - 48), digits + 1, at + one
                if data[at] == 46 and digits:
                    at += one
                    while 48 <= data[at] <= 57:
                        mantissa, decimals, at = (
                            mantissa * 10 + (np.int64(data[at]) - 48),
                            decimals + 1,
                            at + one,
                        )
                if digits + decimals > 15 or (negative and not digits):
                    return -1
                # Both are exact as floats, so the quotient is correctly rounded.
                value = mantissa / _POWERS[decimals] if digits else np.nan
                numbers[role, row] = -value if negative else value
            if column == len(roles) - 1 and data[at] == 13:
                at += one
            if data[at] != (10 if column == len(roles) - 1 else separator):
                return -1
            at += one
        row += 1
    return row


@cache
def _compiled() -> Callable[..., int]:
    import numba

    compile_: Any = numba.njit(nogil=True, error_model="numpy")
    parse = compile_(_parse)
    with suppress(RuntimeError):  # no folder to keep the compiled code in
        parse.enable_caching()
    return parse  # type: ignore[no-any-return]


def is_worthwhile(block: bytes) -> bool:
    return len(block) >= _LARGE_BYTES and next(_large_blocks) >= _WORTH_AFTER_BLOCKS


def parse_block(
    block: bytes, separator: str, width: int, types: dict[int, pa.DataType]
) -> dict[int, pa.Array] | None:
    """The block's columns of these types (the time first), if it is plain."""
    time_column, *number_columns = types
    if types[time_column] not in _TIME_TYPES or any(
        types[column] != pa.float64() for column in number_columns
    ):
        return None
    if not block.endswith(b"\n") or b'"' in block:
        return None
    roles = np.full(width, _SKIP)
    roles[time_column], roles[number_columns] = _TIME, np.arange(len(number_columns))
    most_rows = len(block) // (_STAMP_BYTES + width) + 1
    time, numbers = np.empty(most_rows, np.int64), np.empty((len(number_columns), most_rows))
    with _loading:
        parse = _compiled()
    rows = parse(
        np.frombuffer(block, np.uint8), roles, ord(separator), _TIME_TYPES[types[time_column]], time, numbers
    )
    if rows < 0:
        return None
    columns = zip(types.items(), [time, *numbers], strict=True)
    return {
        at: pa.Array.from_buffers(type_, rows, [None, pa.py_buffer(data)]) for (at, type_), data in columns
    }
