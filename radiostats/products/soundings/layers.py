"""The gradient of each profile in each layer that it resolves."""

from collections.abc import Sequence

import numpy as np

from radiostats.arrays import AnyArray, FloatArray, IntArray, group_starts
from radiostats.physics.refractivity import gradient_sigma
from radiostats.products.soundings.profiles import HEIGHT_DECIMALS, Profiles
from radiostats.products.soundings.settings import Layer

_NEAR_M = 5.0


def _key(sounding: IntArray, height: FloatArray) -> IntArray:
    """One ascending number for sounding and height, so that one search serves all soundings."""
    key: IntArray = (sounding << 40) + np.rint(height * 10**HEIGHT_DECIMALS).astype(np.int64)
    return key


def _at(profiles: Profiles, sounding: IntArray, height: FloatArray) -> tuple[FloatArray, FloatArray]:
    """N, its dry term and its error at heights within the profiles; and how far the nearest level is."""
    keys, wanted = _key(profiles.sounding, profiles.height), _key(sounding, height)
    over = np.searchsorted(keys, wanted)
    under = over - (keys[over] != wanted)
    down, up = height - profiles.height[under], profiles.height[over] - height
    weight = down / np.where(over == under, 1, down + up)
    values = [v[under] + weight * (v[over] - v[under]) for v in (profiles.n, profiles.dry, profiles.sigma)]
    return np.array(values), np.minimum(down, up).round(HEIGHT_DECIMALS)


def layer_gradients(profiles: Profiles, layers: Sequence[Layer]) -> dict[str, AnyArray]:
    """A row for each sounding and layer that it resolves: their numbers, and the values measured."""
    first = group_starts(profiles.sounding)
    last = first + np.diff(first, append=len(profiles.sounding)) - 1
    bottoms, tops = np.array(layers, np.float64).T
    lowest, highest = profiles.height[first, None], profiles.height[last, None]
    row, layer = np.nonzero((lowest <= bottoms + _NEAR_M) & (lowest < tops) & (highest >= tops))
    sounding, bottom, top = (
        profiles.sounding[first[row]],
        np.maximum(bottoms[layer], lowest[row, 0]),
        tops[layer],
    )
    (low, low_gap), (high, high_gap) = _at(profiles, sounding, bottom), _at(profiles, sounding, top)
    resolved = np.maximum(low_gap, high_gap) <= np.maximum((tops - bottoms) / 2, _NEAR_M)[layer]
    gradient, dry = 1000 * (high[:2] - low[:2]) / (top - bottom)
    columns = {
        "sounding": sounding,
        "layer": layer,
        "gradient_n_per_km": gradient,
        "dry_n_per_km": dry,
        "sigma_n_per_km": gradient_sigma(low[2], high[2], top - bottom),
        "bottom_n": low[0],
    }
    return {name: column[resolved] for name, column in columns.items()}
