"""A junction as it is meshed: its air, with a short lead of uniform guide on each side.

The rest of each guide is carried as a transmission line for each mode, so its length is no part of the model.
"""

import math
from typing import NamedTuple

from hornsim.cad.primitives import Body, Frame, Imported
from hornsim.chain.junction import GuideMode, Parity
from hornsim.chain.solid.guides import Guide
from hornsim.chain.solid.levels import Level

ROD_FACE = "guide_core.side0"  # of the guide that a probe or a side arm enters


class Lead(NamedTuple):
    """Where a uniform guide crosses a face of the mesh, and the modes that are excited and sensed there."""

    guide: Guide
    frame: Frame  # its origin is in the face, and u and v are the guide's x and y
    outward: int  # 1 if w points out of the junction, or else −1
    face: str  # its name; for a face beyond the mirror in z, that of its image
    modes: tuple[GuideMode, ...] = ()  # with their parities in the junction's mirrors
    face_size: float = math.inf  # of the elements there
    body: int | None = None  # for a face inside the mesh, the body that starts there
    is_perfect: bool = False  # whether its guide's walls are taken to have no loss


class Conductors(NamedTuple):
    """The σ^−½ of the walls, which their loss is in proportion to. It is 0 for a perfect conductor."""

    horn: float
    rod: float


class Symmetry(NamedTuple):
    """The sign that a field's vector E takes in each mirror of a model. It is 0 for a mirror that the model lacks."""

    parity: Parity
    z: int

    @property
    def signs(self) -> tuple[int, int, int]:
        """In x, y and z."""
        return self.parity.x, self.parity.y, self.z


class Model(NamedTuple):
    """All that decides a reduced system."""

    bodies: tuple[Body, ...]
    meshed_bodies: tuple[Body, ...]  # the same, but for steps too small to mesh; the mesh is then moved onto `bodies`
    leads: tuple[Lead, ...]
    perfect_faces: frozenset[str]  # walls beyond the junction's end, whose loss is counted with the sections
    conductors: Conductors
    parities: tuple[Parity, ...]  # that are excited; each has 0 for a mirror that the junction lacks
    low: float  # the band's wavenumbers
    high: float
    level: Level
    has_z_mirror: bool = False  # whether z → −z takes its bodies and its leads onto themselves

    @property
    def mirrors(self) -> tuple[int, ...]:
        """The axes, 0 for x to 2 for z, along which only the negative side is meshed."""
        return tuple(axis for axis, sign in enumerate(self.symmetries[0].signs) if sign)

    @property
    def symmetries(self) -> list[Symmetry]:
        """Those that are solved. What lies beyond the leads has no mirror in z, so both signs are excited there."""
        signs = (1, -1) if self.has_z_mirror else (0,)
        return [Symmetry(parity, sign) for parity in self.parities for sign in signs]

    @property
    def imported(self) -> list[Imported]:
        """Its solids from CAD."""
        return [primitive for body in self.bodies for primitive in body.added if isinstance(primitive, Imported)]

    def is_image(self, lead: Lead) -> bool:
        """Whether a lead lies wholly beyond the mirror in z."""
        return self.has_z_mirror and lead.frame.origin[2] > 0

    def wall_weight(self, face: str) -> float:
        """The σ^−½ of a face of metal."""
        if face in self.perfect_faces:
            return 0.0
        return self.conductors.rod if face == ROD_FACE else self.conductors.horn

    @property
    def shift(self) -> float:
        """The k² at which the system is factorised."""
        return (self.low**2 + self.high**2) / 2
