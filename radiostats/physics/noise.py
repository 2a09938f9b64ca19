"""The external noise figure Fa: from a measured field, and as ITU-R P.372 expects it."""

import numpy as np
from numpy.typing import ArrayLike

from radiostats.arrays import FloatArray

DBM_TO_DBUV = 106.99  # across 50 ohms
FREE_SPACE_DB = 51.5  # 120 pi ohms: from dBµA/m to dBµV/m in the far field
# c and d of P.372-17, Table 1
MAN_MADE = {
    "city": (76.8, 27.7),
    "residential": (72.5, 27.7),
    "rural": (67.2, 27.7),
    "quiet_rural": (53.6, 28.6),
}
MAN_MADE_RANGE_HZ = 0.3e6, 250e6


def _log_mhz(frequency_hz: ArrayLike) -> FloatArray:
    mhz = np.asarray(frequency_hz, np.float64) / 1e6
    return np.log10(np.where(mhz > 0, mhz, np.nan))


def noise_figure(field_dbuv_per_m: ArrayLike, frequency_hz: ArrayLike, bandwidth_hz: float) -> FloatArray:
    """Fa in dB above kT0b, from the rms field at a short vertical monopole over ground.

    ``Fa = E - 20 log f(MHz) - 10 log b(Hz) + 95.5`` (Floryński 1989, eq. 9, which misstates the
    bandwidth's unit). NaN at 0 Hz.
    """
    field = np.asarray(field_dbuv_per_m, np.float64)
    return np.asarray(field - 20 * _log_mhz(frequency_hz) - 10 * np.log10(bandwidth_hz) + 95.5)


def man_made_noise(frequency_hz: ArrayLike, environment: str) -> FloatArray:
    """Median Fa of man-made noise in dB: ``c - d log f(MHz)`` (ITU-R P.372-17, eq. 17).

    NaN outside 0.3 to 250 MHz, where it does not hold.
    """
    (c, d), (low, high) = MAN_MADE[environment], MAN_MADE_RANGE_HZ
    hz = np.asarray(frequency_hz, np.float64)
    return np.where((hz >= low) & (hz <= high), c - d * _log_mhz(hz), np.nan)
