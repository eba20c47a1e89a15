"""The blocks of a transition. They run from the connector to z = 0, and lie in the metal. Lengths are in mm."""

import math
from dataclasses import dataclass, field

from hornsim.constants import FREE_SPACE_IMPEDANCE
from hornsim.geometry.transition.flat_faces import XYZ, FlatFace
from hornsim.geometry.transition.shapes import XY, CrossSection, Rectangle, Septum


@dataclass(frozen=True)
class Prism:
    """A length of guide of one cross-section, which is turned by `angle` with its septum, and then shifted."""

    shape: CrossSection
    length: float
    septum: Septum | None = None
    angle: float = 0.0  # radians, from x towards y
    offset: XY = (0.0, 0.0)


@dataclass(frozen=True)
class BoredCone:
    """A guide with a cone bored into it along the axis, of these radii at its start and at its end."""

    guide: Prism
    start_radius: float
    end_radius: float

    @property
    def length(self) -> float:
        """Along the axis."""
        return self.guide.length


@dataclass(frozen=True)
class SideEntry:
    """A length of the first section's outermost guide, which a port enters from the side and metal closes behind.

    `back` and `front` run from the port's centre line to that short and to z = 0. Any guides within it pass through.
    """

    back: float
    front: float

    @property
    def length(self) -> float:
        """Along the axis."""
        return self.back + self.front


@dataclass(frozen=True)
class Probe(SideEntry):
    """The centre conductor of a coaxial line of outer radius `hole`, which comes from +x and stands `depth` in."""

    radius: float
    depth: float
    hole: float
    eps_r: float = 1.0  # of the line's filling

    @property
    def impedance(self) -> float:
        """The characteristic impedance of its line, in ohms."""
        return coaxial_impedance(self.radius, self.hole, self.eps_r)

    def hole_for(self, ohms: float) -> float:
        """The `hole` that would give its line this impedance."""
        return self.radius * math.exp(2 * math.pi * math.sqrt(self.eps_r) * ohms / FREE_SPACE_IMPEDANCE)


@dataclass(frozen=True)
class SideArm(SideEntry):
    """A rectangular guide that comes from +y, with its broad side along z."""

    shape: Rectangle


@dataclass(frozen=True)
class CadJunction:
    """The air of any junction, from a STEP file. It is a whole transition, and is placed so that it ends at z = 0."""

    digest: str  # of the file
    unit: str  # what the file's millimetres stand for
    end: str  # the file's side that is turned to +z
    ports: tuple[FlatFace, ...]
    ends: tuple[FlatFace, ...]  # which open into the first section
    length: float
    radius: float  # the furthest that it reaches from the axis
    mirrors: tuple[bool, bool]  # whether x → −x and y → −y take it, and each of its ports, onto itself
    port_points: tuple[XYZ, ...]  # the ports' centres, in the file's frame
    path: str = field(compare=False)
    brep: bytes = field(compare=False, repr=False)  # the solid, in Open CASCADE's own format
    cuts: tuple[bytes, bytes] = field(compare=False, repr=False)  # in y = 0 and x = 0, as well-known binary


TransitionBlock = Prism | BoredCone | Probe | SideArm | CadJunction


def coaxial_impedance(inner: float, outer: float, eps_r: float) -> float:
    """The characteristic impedance of a coaxial line of these radii, in ohms."""
    return FREE_SPACE_IMPEDANCE / (2 * math.pi * math.sqrt(eps_r)) * math.log(outer / inner)
