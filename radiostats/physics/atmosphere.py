"""How pressure falls with height."""

import numpy as np

from radiostats.arrays import FloatArray

ZERO_CELSIUS_K = 273.15
_GAS_CONSTANT_OVER_GRAVITY_M_PER_K = 287.05 / 9.80665
_VAPOUR_TO_AIR_MASS = 0.622


def scale_height(temperature_c: FloatArray, vapour_share: FloatArray) -> FloatArray:
    """The rise, in m, over which pressure falls by the factor e: ``R Tv / g``.

    `vapour_share` is vapour pressure over total pressure, which sets the virtual temperature Tv.
    """
    virtual_k = (temperature_c + ZERO_CELSIUS_K) / (1 - (1 - _VAPOUR_TO_AIR_MASS) * vapour_share)
    return _GAS_CONSTANT_OVER_GRAVITY_M_PER_K * virtual_k


def standard_pressure(altitude_m: FloatArray) -> FloatArray:
    """Pressure of the standard atmosphere, in hPa. Above 11 km it stays at that altitude's value."""
    return 1013.25 * (1 - 2.25577e-5 * np.minimum(altitude_m, 11_000)) ** 5.25588
