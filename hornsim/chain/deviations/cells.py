"""Where the stress is taken in a guide, so that it stays clear of the singular edges.

The space beside each edge is a cell that moves with that edge, on both sides of the edge's aperture. Cells part half
way across each aperture and half way along each guide. A cell that moves rigidly has no strain, so the stress counts
only where two cells meet, and on a wall that does not move with its cell. An oval's cells are strained too.
"""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.chain.deviations.stress import Gradient, Patch, strain
from hornsim.fem.slabs.walls import WallCurves
from hornsim.geometry.coincidence import TYPED_PLACE
from hornsim.geometry.displacement.bodies import WALL
from hornsim.geometry.displacement.motion import Displacement
from hornsim.numerics.quadrature import panel_rule
from hornsim.solver.blocks.discretisation import Discretisation
from hornsim.solver.blocks.layout import Layout

_LONGEST_PANEL = 3.0  # radians of a wave in the filling
_GRADING = 1.5  # a panel is no longer than so many times its distance from an edge
_FINEST = 2e-3  # of a guide's width: no panel is cut for an edge that is nearer than this
_FINEST_IN_VOLUME = 0.15  # and no panel of a volume, where an edge is only weakly singular
_SPARE_NODES = 3  # of a panel's Gauss rule, beyond the number of the level
_SMOOTH_REACH = 2.4  # times the wavenumber: the modes that carry the field away from any edge
_NEPERS = (1.5, 1.25)  # and for each level: by so much the highest mode has decayed at the nearest point to an edge
_SIDEWAYS = 4.0  # a sum of modes settles so many times more slowly beside an edge than in front of it
_LIP = 0.3  # radians, over the number of the level: of the last panel of a wall that ends in a radiating edge
_LIP_NEPERS = 16.0  # of the highest mode across that panel
_STEP_LAYER = 0.1  # of a guide's width: the depth to which a step in its wall is taken to feel the field
_ROUNDING = 1e-13  # mm: motions that differ by less are one


class Cell(NamedTuple):
    """A motion, with the radius of the wall that it was taken from."""

    motion: ComplexArray  # (2, P, 1) or for each of some points, as `Displacement.at`
    radius: RealArray | float

    def displaced(self, order: int, z: RealArray, r: RealArray) -> ComplexArray:
        """(2, P, Q) f and g. An oval is greatest at the wall's own radius, and smooth on the axis."""
        shift, slope = self.motion.conj()
        if order == 1:
            return np.array([shift + slope * z, -slope * r])
        f = shift * 2 * r * self.radius / (r**2 + self.radius**2)
        return np.array([f, 0 * f])


class GuidePatches(NamedTuple):
    """A guide's points, and the cutoff up to which its modes give the field there."""

    patches: list[Patch]
    reach: float


class _Profile(NamedTuple):
    """The cells across a guide, from its inner wall outward, and the shares of its width at which they part."""

    cells: list[Cell]
    bounds: RealArray


def guide_patches(
    discretisation: Discretisation, number: int, edges: ComplexArray, moved: Displacement
) -> GuidePatches | None:
    """None for a guide that moves as one, or not at all. `edges` holds z + jr of all the metal's edges."""
    guide = discretisation.layout.guides[number]
    near = moved.near(guide.start - TYPED_PLACE, guide.start + guide.length + TYPED_PLACE)
    return _GuideCells(discretisation, number, edges, near).patches() if near.motions else None


def whole_aperture_motion(layout: Layout, number: int, moved: Displacement) -> ComplexArray | None:
    """(2, P, 1) the rigid motion of an aperture that opens into a port, a mesh or the outside; None for any other.

    A port goes with its outer wall, and the outside with the mouth.
    """
    aperture = layout.apertures[number]
    guides = [layout.guides[n] for n in aperture.guides]
    body = moved.bodies.metal_at(np.array([complex(min(aperture.z, layout.structure.length), aperture.outer)]))
    if guides[0].is_port:
        z = -math.inf
    elif len(guides) == 1 and not layout.outside:
        body, z = np.array([WALL]), math.inf
    elif guides[-1].is_port:
        z = math.inf
    elif len(guides) == 1 or any(guide.subdomain for guide in guides):
        z = aperture.z
    else:
        return None
    return moved.at(body, np.array([z])) * (1.0 if moved.order == 1 else 0.0)


class _GuideCells:
    def __init__(self, discretisation: Discretisation, number: int, edges: ComplexArray, moved: Displacement) -> None:
        self._layout = discretisation.layout
        self._guide = guide = self._layout.guides[number]
        self._moved = moved
        self._curves = WallCurves(guide.profile) if guide.pieces else None
        self._ends = guide.start, guide.start + guide.length
        self._width = guide.region.outer - guide.region.inner
        self._k = discretisation.band.high * math.sqrt(guide.region.eps_r)
        self._level = discretisation.level
        self._nodes = discretisation.level + _SPARE_NODES
        self._nepers = _NEPERS[0] + _NEPERS[1] * discretisation.level
        self._most_reach = math.inf if guide.pieces else max(discretisation.plan.guides[number].extent[:1])
        self._reach = 0.0
        self._edges = edges[np.abs(edges.real - sum(self._ends) / 2) <= guide.length / 2 + self._width / 4]

    def patches(self) -> GuidePatches | None:
        """The stretches of its walls that move differently each have cells of their own."""
        start, stop = self._ends
        along = start + (self._curves.planes if self._curves else np.array([self._guide.length / 2]))
        points = (along + 1j * self._walls(along)[0]).ravel()
        breaks = self._moved.breaks(np.unique(self._moved.bodies.metal_at(points[points.imag > 0])))
        breaks = breaks[(breaks > start + TYPED_PLACE) & (breaks < stop - TYPED_PLACE)].tolist()
        planes = [start, *(breaks or [(start + stop) / 2]), stop]
        between = (self._wall_profile((low + high) / 2) for low, high in pairwise(planes[1:-1]))
        profiles = [self._face_profile(0), *between, self._face_profile(1)]
        joints = zip(planes[1:], pairwise(profiles), strict=False)
        zones = [*zip(pairwise(planes), profiles, strict=True)]
        groups = [[*self._across(z, *pair)] for z, pair in joints]
        groups.append([part for zone in zones for part in self._along(*zone)])
        groups += [[*self._within(*zone)] for zone in zones if self._moved.order == 2]
        patches = [Patch.joined(group) for group in groups if group]
        return GuidePatches(patches, _SMOOTH_REACH * self._k + self._reach) if patches else None

    def _walls(self, z: RealArray) -> tuple[RealArray, RealArray]:
        """The radii of the inner and the outer wall, and their slopes, each (2, Z)."""
        if self._curves:
            return self._curves.at(z - self._guide.start)
        region = self._guide.region
        return np.array([[region.inner], [region.outer]]) + 0 * z, np.zeros((2, len(z)))

    def _line(self, share: RealArray | float, z: RealArray) -> tuple[RealArray, RealArray]:
        """The radius at a share of the guide's width, and its slope."""
        radii, slopes = ((1 - share) * inner + share * outer for inner, outer in self._walls(z))
        return radii, slopes

    def _metal(self, z: RealArray, r: RealArray) -> Cell:
        """The motion of the metal at these points of its surface."""
        return Cell(self._moved.at(self._moved.bodies.metal_at(z + 1j * r), z), r)

    def _wall_profile(self, z: float) -> _Profile:
        radii = self._walls(np.array([z]))[0]
        return self._profile(z, [(float(r[0]), self._metal(np.array([z]), r)) for r in radii if r[0]])

    def _face_profile(self, side: int) -> _Profile:
        """The cells of the edges of one face. A dead end goes with the metal behind it."""
        z = self._ends[side]
        cells = [pair for number in self._guide.faces[side] for pair in self._edge_cells(number)]
        if cells:
            return self._profile(z, sorted(cells, key=lambda pair: pair[0]))
        behind = np.array([z + (TYPED_PLACE if side else -TYPED_PLACE)])
        middle = self._line(0.5, np.array([z]))[0]
        return _Profile([self._metal(behind, middle)], np.array([0.0, 1.0]))

    def _edge_cells(self, number: int) -> Iterator[tuple[float, Cell]]:
        """The radius and the cell of each end of an aperture. An edge is of the narrower guide's wall."""
        aperture = self._layout.apertures[number]
        whole = whole_aperture_motion(self._layout, number, self._moved)
        left = self._layout.guides[aperture.guides[0]].last
        for radius, left_wall in ((aperture.inner, left.inner), (aperture.outer, left.outer)):
            if radius and whole is not None:
                yield radius, Cell(whole, radius)
            elif radius:
                z = aperture.z + (-TYPED_PLACE if radius == left_wall else TYPED_PLACE) / 2
                yield radius, self._metal(np.array([z]), np.array([radius]))

    def _profile(self, z: float, cells: list[tuple[float, Cell]]) -> _Profile:
        """Cells, by rising radius, that part half way between those radii."""
        inner, outer = self._walls(np.array([z]))[0][:, 0]
        middles = [((low + high) / 2 - inner) / (outer - inner) for (low, _), (high, _) in pairwise(cells)]
        return _Profile([cell for _, cell in cells], np.array([0.0, *middles, 1.0]))

    def _differ(self, first: Cell, second: Cell) -> bool:
        if np.abs(first.motion - second.motion).max() > _ROUNDING:
            return True
        return bool(self._moved.order == 2 and first.motion.any() and np.any(first.radius != second.radius))

    def _across(self, z: float, before: _Profile, after: _Profile) -> Iterator[Patch]:
        """The plane between two profiles."""
        inner, outer = self._walls(np.array([z]))[0][:, 0]
        for low, high in pairwise(np.union1d(before.bounds, after.bounds)):
            cells = [each.cells[np.searchsorted(each.bounds, low, "right") - 1] for each in (before, after)]
            if self._differ(*cells):
                radii = inner + (outer - inner) * np.array([low, high])
                r, weights = self._rule(radii, lambda r: z + 1j * r, _FINEST)
                patch, squares = self._jump(np.full(len(r), z), r, cells, (0.0, 1.0), weights)
                if high == 1 or (inner and not low):  # the step lies at the edges that the two cells go with
                    away = np.abs(r - np.hstack([cell.radius for cell in cells]).mean()) / (_STEP_LAYER * self._width)
                    layer = np.exp(away.min() - away)
                    patch = patch._replace(steps=squares * layer / (layer @ weights))
                yield patch

    def _along(self, zone: tuple[float, float], profile: _Profile) -> Iterator[Patch]:
        """The walls, and the surfaces between the cells of one profile."""
        for place, share in enumerate(profile.bounds.tolist()):

            def beside(z: RealArray, r: RealArray, place: int = place) -> list[Cell]:
                cells = profile.cells
                return [cells[n] if 0 <= n < len(cells) else self._metal(z, r) for n in (place - 1, place)]

            middle = np.array([sum(zone) / 2])
            radius = self._line(share, middle)[0]
            if not self._curves and not (radius[0] and self._differ(*beside(middle, radius))):
                continue
            z, weights = self._axial_rule(zone, share)
            r, slopes = self._line(share, z)
            z, weights, r, slopes = (values[r > 0] for values in (z, weights, r, slopes))
            if z.size and self._differ(*(cells := beside(z, r))):
                patch, squares = self._jump(z, r, cells, (1.0, -slopes), weights)
                yield patch._replace(squares=squares / np.diff(self._walls(z)[0], axis=0)[0])  # as if spread across

    def _axial_rule(self, zone: tuple[float, float], share: float) -> tuple[RealArray, RealArray]:
        """Nodes and weights in z. No cell can shield an edge that radiates, so there the rule takes its power law."""

        def point(z: RealArray) -> ComplexArray:
            return z + 1j * self._line(share, z)[0]

        start, stop = zone
        radiates = (
            stop == self._ends[1] and not self._layout.outside and {*self._guide.faces[1]} & {*self._layout.radiating}
        )
        if not radiates or 0 < share < 1:
            return self._rule(np.array(zone), point, _FINEST)
        lip = min((stop - start) / 2, _LIP * min(1 / self._k, self._width / 4) / self._level)
        self._most_reach = self._reach = max(self._reach, _LIP_NEPERS / lip)
        flare = (self._guide.angle(1, bool(share)) or 0.0) * (1 if share else -1)
        power = 2 - 2 * math.pi / (1.5 * math.pi - flare)  # the stress goes as the distance to minus this
        last = np.linalg.solve(np.array([[1, 1], [2**power, 1]]), np.array([lip, lip / (1 - power)]))
        z, weights = self._rule(np.array([start, stop - lip]), point, _FINEST)
        return np.append(z, [stop - lip / 2, stop - lip]), np.append(weights, last)

    def _within(self, zone: tuple[float, float], profile: _Profile) -> Iterator[Patch]:
        """The volume of an oval's cells."""
        middle = np.array([sum(zone) / 2])
        for cell, shares in zip(profile.cells, pairwise(profile.bounds), strict=True):
            if not cell.motion.any():
                continue
            along, axial = self._rule(np.array(zone), lambda z: z + 1j * self._walls(z)[0][1], _FINEST_IN_VOLUME)
            inner, outer = self._walls(along)[0]
            widest = float((outer - inner).max())
            base = float(self._walls(middle)[0][0, 0])
            radii, radial = self._rule(base + widest * np.array(shares), lambda r: middle + 1j * r, _FINEST_IN_VOLUME)
            r = (inner[:, None] + np.outer(outer - inner, (radii - base) / widest)).ravel()
            volumes = np.outer(axial * (outer - inner), radial / widest).ravel() * r
            over_r = cell.motion[0].conj() * 2 * cell.radius / (r**2 + cell.radius**2)
            gradient = Gradient(f_r=over_r * (cell.radius**2 - r**2) / (r**2 + cell.radius**2), f_over_r=over_r)
            squares = (np.abs(over_r) ** 2).sum(axis=0) * volumes
            strains = strain(2, gradient) * volumes[:, None, None]
            self._resolve(self._nepers / (_FINEST_IN_VOLUME * self._width))
            yield Patch(2, self._moved.patterns, np.repeat(along, len(radii)), r, strains, squares, 0 * r)

    def _jump(
        self,
        z: RealArray,
        r: RealArray,
        cells: list[Cell],
        normal: tuple[float, RealArray | float],
        weights: RealArray,
    ) -> tuple[Patch, RealArray]:
        """A surface whose `normal` (r, z) points from the first cell to the second, and its jump's weighted square."""
        order = self._moved.order
        f, g = cells[1].displaced(order, z, r) - cells[0].displaced(order, z, r)
        areas = weights * r
        strains = strain(order, Gradient(f * normal[0], f * normal[1], g * normal[0], g * normal[1]))
        squares = (np.abs(f) ** 2 + np.abs(g) ** 2).sum(axis=0) * np.abs(areas)
        from_faces = np.minimum(z - self._ends[0], self._ends[1] - z)
        clearances = np.maximum(from_faces, np.minimum(self._clearance(z + 1j * r), self._width) / _SIDEWAYS)
        self._resolve(self._nepers / max(float(clearances.min()), TYPED_PLACE))
        return Patch(order, self._moved.patterns, z, r, strains * areas[:, None, None], 0 * r, 0 * r), squares

    def _resolve(self, reach: float) -> None:
        """Asks for the modes up to this cutoff, as far as the guide's own block lists them."""
        self._reach = max(self._reach, min(reach, self._most_reach))

    def _clearance(self, points: ComplexArray) -> RealArray:
        return np.asarray(np.abs(points[:, None] - self._edges).min(axis=1, initial=math.inf))

    def _rule(
        self, breaks: RealArray, point: Callable[[RealArray], ComplexArray], finest: float
    ) -> tuple[RealArray, RealArray]:
        """A Gauss rule along a line, on panels that are halved until they suit the wavelength and the nearest edge."""
        while True:
            middles = (breaks[1:] + breaks[:-1]) / 2
            clearances = np.maximum(self._clearance(point(middles)), finest * self._width)
            shares = np.abs(np.diff(point(breaks))) / np.minimum(_LONGEST_PANEL / self._k, _GRADING * clearances)
            if shares.max() <= 1:
                return panel_rule(breaks, 1 + math.ceil((self._nodes - 1) * math.sqrt(shares.max())))
            breaks = np.sort(np.concatenate([breaks, middles[shares > 1]]))
