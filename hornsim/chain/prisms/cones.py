"""A bored cone as two staircases, whose error goes as the length of their treads and so can be extrapolated away."""

import math
from itertools import pairwise

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.chain.junction import Junction
from hornsim.chain.prisms.plane.outlines import distances, sides_of
from hornsim.geometry.coincidence import SAME_PLACE
from hornsim.geometry.transition.blocks import BoredCone
from hornsim.geometry.transition_air.openings import prism_openings

_LEAST_STAGE = 0.04  # of a cone's length: a change of its outline that comes sooner after another is not followed
_LONGEST_TREAD = 0.25  # wavelengths, before it is divided
_HIGHEST_RISER = 0.035  # likewise


class Extrapolated:
    """The `Junction` that two tend to, of which the fine one has half the error of the coarse."""

    def __init__(self, coarse: Junction, fine: Junction) -> None:
        self._coarse = coarse
        self._fine = fine

    def scattering(self, k: RealArray) -> ComplexArray:
        """Richardson's extrapolation as a product, S₂ S₁⁻¹ S₂, which stays symmetric and unitary."""
        fine = self._fine.scattering(k)
        return fine @ np.linalg.solve(self._coarse.scattering(k), fine)

    def field(self, k: float, entering: ComplexArray, points: RealArray) -> ComplexArray:
        """That in the finer staircase, whose edges would not cancel those of the other."""
        return self._fine.field(k, entering, points)


def staircase_planes(cone: BoredCone, k: float, divisions: int) -> tuple[float, ...]:
    """The shares of a cone's length, from 0 to 1, at which a staircase has the cone's own cross-section.

    They include each place where the cone breaks through a wall or passes a corner, so that the outline changes
    smoothly between them. Where the cone lies within its guide, there are none between. Each tread of the coarsest
    staircase has so many `divisions`.
    """
    rise = cone.end_radius - cone.start_radius
    if not rise:
        return 0.0, 1.0
    sides = sides_of(prism_openings(cone.guide))
    nearest = distances(sides, np.zeros(1, complex))[:, 0]
    corners = np.abs([side.at(np.zeros(1))[0] for side in sides])
    marks = [0.0]
    for share in np.sort((np.concatenate([nearest, corners]) - cone.start_radius) / rise).tolist():
        if marks[-1] + _LEAST_STAGE < share < 1 - _LEAST_STAGE:
            marks.append(share)
    wavelength = 2 * math.pi / k
    treads = max(cone.length / _LONGEST_TREAD, abs(rise) / _HIGHEST_RISER) / wavelength
    planes = [0.0]
    for start, end in pairwise([*marks, 1.0]):
        is_hidden = max(cone.start_radius + rise * share for share in (start, end)) < nearest.min() + SAME_PLACE
        count = 1 if is_hidden else math.ceil(treads * (end - start)) * divisions
        planes += np.linspace(start, end, count + 1)[1:].tolist()
    return tuple(planes)
