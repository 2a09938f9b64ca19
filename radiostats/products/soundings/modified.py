"""Soundings as the parabolic equation takes them."""

from dataclasses import dataclass

import numpy as np

from radiostats.arrays import IntArray
from radiostats.physics.parabolic.path import Profile
from radiostats.physics.refractivity import modified_refractivity
from radiostats.products.soundings.profiles import HIGH_START_M, Profiles

# Why a sounding cannot stand for the air of a path, in the order of the checks.
FLAWS = (
    "fewer than two complete levels",
    f"no level within {HIGH_START_M} m of the ground",
    "no level at or above the antennas",
)


@dataclass(frozen=True)
class Sounding:
    time: int
    profile: Profile

    def flaw(self, antenna_m: float) -> str | None:
        height = self.profile.height_m
        if len(height) < 2:
            return FLAWS[0]
        return FLAWS[1] if height[0] > HIGH_START_M else FLAWS[2] if height[-1] < antenna_m else None


def modified_soundings(profiles: Profiles) -> list[Sounding]:
    m_units = modified_refractivity(profiles.n, profiles.height)
    edges: IntArray = np.searchsorted(profiles.sounding, np.arange(len(profiles.time) + 1))
    return [
        Sounding(time, Profile(profiles.height[first:last], m_units[first:last]))
        for time, first, last in zip(profiles.time.tolist(), edges[:-1], edges[1:], strict=True)
    ]
