"""What a duct can trap."""

import numpy as np
from numpy.typing import ArrayLike

from radiostats.arrays import FloatArray
from radiostats.physics.apertures import wavelength_m


def lowest_trapped_ghz(
    thickness_m: ArrayLike, strength_m_units: ArrayLike, elevated: ArrayLike
) -> FloatArray:
    """The cut-off of a duct's first mode, in GHz, for M linear in height.

    The phase integral ``k ∫ sqrt(2e-6 (M - M_top)) dz`` must reach 3π/4 over the ground, and π/2 between
    two turning points. So the longest wavelength is ``2.51e-3 d sqrt(ΔM)`` metres, or 1.5 times that in an
    elevated duct. The cut-off is not sharp: lower frequencies are guided too, but leak.
    """
    integral = 2 / 3 * np.asarray(thickness_m) * np.sqrt(2e-6 * np.asarray(strength_m_units))
    return np.asarray(wavelength_m(1) / (integral * np.where(elevated, 4, 8 / 3)))
