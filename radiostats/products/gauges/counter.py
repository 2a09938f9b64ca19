"""A running count's rain, through resets, dropouts and flicker."""

import numpy as np

from radiostats.arrays import BoolArray, FloatArray, IntArray, expand

# Under this, a count that is back after a reset may well be fresh rain.
_LEAST_DROPOUT_MM = 5
_MOST_GAIN = 1.1


def _dips(count: FloatArray) -> tuple[IntArray, IntArray]:
    """Where the count falls, and where, with its next change, it is back at its old value or above."""
    changes = np.flatnonzero(np.diff(count)) + 1
    fall, back = changes[:-1], changes[1:]
    dips = (count[fall] < count[fall - 1]) & (count[back] >= count[fall - 1])
    return fall[dips], back[dips]


def dropouts(count: FloatArray) -> BoolArray:
    """The records that look like a reset, until the count jumps back to about where it was."""
    fall, back = _dips(count)
    old = count[fall - 1]
    lost = (2 * count[fall] < old) & (old >= _LEAST_DROPOUT_MM) & (count[back] <= _MOST_GAIN * old)
    dip, offset = expand((back - fall)[lost])
    found = np.zeros(len(count), bool)
    found[fall[lost][dip] + offset] = True
    return found


def increments(count: FloatArray) -> FloatArray:
    """The rain since the record before.

    A fall to under half is a reset. A smaller one is no rain, and neither is the step that makes it good.
    """
    rise = np.diff(count, prepend=count[:1])
    reset = count < -rise
    fall, back = _dips(count)
    rise[back] += np.where(reset[fall], 0, rise[fall])
    return np.where(reset, count, np.maximum(rise, 0)).round(6)
