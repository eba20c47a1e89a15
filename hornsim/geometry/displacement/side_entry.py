"""A tube that runs back through a probe's or a side arm's junction, where no deviation moves it."""

import numpy as np

from hornsim.geometry.displacement.bodies import WALL
from hornsim.geometry.displacement.motion import displacement
from hornsim.geometry.structure import Structure
from hornsim.geometry.transition.blocks import SideEntry


def tube_passes_side_entry(structure: Structure) -> bool:
    """Whether a probe or a side arm enters a coaxial guide."""
    has_side_entry = any(isinstance(block, SideEntry) for block in structure.transition)
    return has_side_entry and structure.inlet[-1].inner > 0


def eccentricity_left_out(structure: Structure) -> float:
    """How far such a tube is off centre at z = 0, over its gap. That is about the error in a wave; 0 with no tube."""
    if not tube_passes_side_entry(structure):
        return 0.0
    guide = structure.inlet[-1]
    moved = displacement(structure, 1)
    start = np.zeros(1)
    tube = moved.bodies.metal_at(start + 1j * guide.inner)
    apart = (moved.at(tube, start) - moved.at(WALL, start))[0].sum()
    return float(abs(apart)) / (guide.outer - guide.inner)
