"""The march in range: empty space, refraction and absorption in turn (Koledintseva, eq. 3)."""

from collections.abc import Iterator, Sequence

import numpy as np

from radiostats.arrays import AnyArray, FloatArray, IntArray
from radiostats.physics.parabolic.grid import Grid
from radiostats.physics.parabolic.path import Air, Path
from radiostats.physics.parabolic.spectrum import FIELD, FreeSpace


def _staircase(path: Path, grid: Grid) -> tuple[IntArray, IntArray]:
    """In cells: the tread under each step, and the highest ground around the step's end.

    A tread lies at the lower end of its step, so that a thin ridge is a knife edge and no plateau.
    """
    terrain, step_km = path.terrain, grid.dx / 1000
    ends = terrain.at(np.arange(grid.steps + 1) * step_km)
    crests, on_path = ends.copy(), terrain.range_km <= path.range_km
    np.maximum.at(crests, np.rint(terrain.range_km[on_path] / step_km).astype(int), terrain.height_m[on_path])
    treads = np.minimum(ends[:-1], ends[1:])
    return np.rint(treads / grid.dz).astype(np.int64), np.rint(crests[1:] / grid.dz).astype(np.int64)


def _moved_up(field: AnyArray, cells: int) -> AnyArray:
    """The field on a grid that starts so many cells higher, or lower."""
    moved = np.roll(field, -cells, axis=1)
    moved[:, slice(-cells, None) if cells > 0 else slice(-cells)] = 0
    return moved


def _phasor(phase: FloatArray) -> AnyArray:
    angle = (phase - 2 * np.pi * np.rint(phase / (2 * np.pi))).astype(np.float32)
    phasor = np.empty(phase.shape, FIELD)
    phasor.real, phasor.imag = np.cos(angle), np.sin(angle)
    return phasor


def _screens(path: Path, grid: Grid, batch: Sequence[Air], treads: IntArray) -> Iterator[AnyArray]:
    """Refraction and absorption around the start of each step, on that step's tread."""
    lowest, range_km = int(treads.min()), batch[0].range_km
    heights = (np.arange(lowest, treads.max() + grid.nodes) + 0.5) * grid.dz
    m_units = np.array([[profile.at(heights) for profile in air.profiles] for air in batch])
    phase, absorption = 1e-6 * path.wavenumber * grid.dx * m_units, grid.absorption().astype(np.float32)
    places = np.interp(np.arange(grid.steps) * grid.dx / 1000, range_km, np.arange(len(range_km)))
    made_for = None
    for step, (place, tread) in enumerate(zip(places.tolist(), treads.tolist(), strict=True)):
        length = 1 if step else 0.5  # half a screen first makes the splitting second-order
        if made_for != (made_for := (place, tread, length)):
            own = phase[:, int(place) : int(place) + 2, tread - lowest : tread - lowest + grid.nodes]
            screen = _phasor(length * (own[:, 0] + place % 1 * (own[:, -1] - own[:, 0]))) * absorption
        yield screen


def march(path: Path, grid: Grid, batch: Sequence[Air]) -> Iterator[tuple[AnyArray, float]]:
    """After each step, the field of each air, and the height at which its grid starts.

    The airs must have their profiles at the same ranges. The next step overwrites the field. It lacks the
    last half screen, which turns only its phase.
    """
    space, (treads, crests) = FreeSpace(path, grid), _staircase(path, grid)
    field, base = np.tile(space.source(), (len(batch), 1)), 0
    refracted, work = np.empty_like(field), np.empty((len(batch), 2 * grid.nodes), FIELD)
    screens = _screens(path, grid, batch, treads)
    for tread, crest, screen in zip(treads.tolist(), crests.tolist(), screens, strict=True):
        if tread != base:
            field, base = _moved_up(field, tread - base), tread
        field = space.step(np.multiply(field, screen, out=refracted), work)
        if crest > base:
            field[:, : crest - base] = 0
        yield field, base * grid.dz
