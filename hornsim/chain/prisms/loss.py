"""Wall loss: Leontovich's surface impedance adds Z_s ∮ h · h dS to a guide's matrix, where jh is its magnetic field."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.chain.prisms.guides import HalfGuide, HighWaves, PrismGuide
from hornsim.chain.prisms.levels import with_nodes
from hornsim.chain.prisms.plane.elements import WallRule
from hornsim.numerics.quadrature import panel_rule
from hornsim.waveguide.skin import skin_depth, surface_impedance

_BAND_NODES = 2  # the high modes' kh is then within about a hundredth
_PANEL_NODES = 3
_PANEL_RATIO = 4.0  # each panel along z is this many times as long as the one nearer the step, up to a radian
_DEAD = 8.0  # nepers, after which a mode's field on the wall no longer counts
_BEYOND = 3.0  # radians of free space, along the round guides, within which the unlisted modes have all but died
_WEDGE_POWER = 1 / 3  # h across a right-angled edge grows as x to minus this, and its loss within x as x to this
_PROBES = (2.0, 8.0)  # where that growth is read, in units of the least distance that the mesh resolves
# The loss that the mesh misses, and that which a real conductor's rounded field does not have, each over K² and the
# cube root of its length. They are fitted to round steps and irises, written as sections.
_UNRESOLVED, _ROUNDED = 0.8, 2.15
_MAP_NODES = 400  # along a tread, in its conformal map
_ON_CIRCLE = 1e-6  # of a radius: a point this near it is on the wall of that rod or cone


class Metal(NamedTuple):
    """That of one cross-section. Conductivities are in S/m."""

    conductivity: float
    rod_conductivity: float
    rod_radius: float  # within which it is a rod's or a tube's

    def at(self, points: ComplexArray) -> RealArray:
        """The conductivity at points x + jy."""
        return np.where(np.abs(points) < (1 + _ON_CIRCLE) * self.rod_radius, self.rod_conductivity, self.conductivity)


class Walls(NamedTuple):
    """The metal along a guide."""

    metal: Metal
    is_round: bool  # whether it is that of the round guides, which the sections go on from
    slope: float  # of the cone whose staircase it is a tread of, or 0
    radius: float  # of that cone


class StepFace(NamedTuple):
    """The metal across a guide's end."""

    metal: Metal
    slope: float  # of the cone whose staircase it is a riser of, or 0


class _Surface(NamedTuple):
    """One component of h, on a face or along a wall, at Z distances from the guide's start."""

    is_axial: bool  # whether it is h_z, which goes with V; the others go with I
    z: RealArray  # (Z,)
    weights: RealArray  # (Z,)
    lines: RealArray  # (N, N) the integrals across, of the products of the lines' modes
    mixed: RealArray  # (nodes, near, N, R) and of those with the high modes' h, at the first few z, with their weights


class PrismLoss:
    """That of one guide's walls, and of the faces at its ends. It is held for a conductivity of 1 S/m.

    The walls of the round guides belong to the sections, which know only the listed modes. So here they have what the
    other modes add.
    """

    def __init__(self, guide: PrismGuide, walls: Walls, faces: list[StepFace]) -> None:
        self._lines = guide.lines
        self._band = with_nodes(guide.band, _BAND_NODES)
        count, size = len(self._band.nodes), guide.high.shape[1]
        self._high = np.zeros((count, count, size, size))
        self._surfaces = []
        for half, face in zip(guide.halves, faces, strict=True):
            waves = [half.waves(k) for k in self._band.nodes]
            self._surfaces.append(self._on_face(half, waves, face))
            parts = [(half, 1.0)]
            if walls.is_round and guide.listed_half:
                depth = _BEYOND / guide.band.high
                parts = [(half._replace(depth=depth), 1.0), (guide.listed_half._replace(depth=depth), -1.0)]
            if parts[0][0].depth:
                self._surfaces += self._on_walls(parts, walls, has_edges=not face.slope)

    def matrix(self, k: RealArray) -> ComplexArray:
        """What `PrismGuide.matrix` gains."""
        shares = self._band.weights(k)
        count, size = self._lines.voltages.shape
        matrix = np.zeros((len(k), size + count, size + count), complex)
        matrix[:, :size, :size] = np.tensordot(shares[:, :, None] * shares[:, None], self._high, 2)
        for is_axial, z, weights, lines, mixed in self._surfaces:
            voltages, currents = self._lines.along(k, z)
            fields = voltages / k[:, None, None] if is_axial else -1j * currents
            matrix[:, size:, size:] += lines * ((fields.mT * weights) @ fields)
            near = shares[:, :, None, None] * fields[:, None, : mixed.shape[1]]
            matrix[:, size:, :size] += np.einsum("faxn,axnr->fnr", near, mixed, optimize=True)
        matrix[:, :size, size:] = matrix[:, size:, :size].mT
        return surface_impedance(k, 1.0)[:, None, None] * matrix

    def _on_face(self, half: HalfGuide, waves: list[HighWaves], face: StepFace) -> _Surface:
        space = half.end.modes.space
        elements = space.elements[~space.numbering.mesh.is_open(half.end.beyond)[space.elements]]
        places, weights = space.rule(-1)
        samples = space.samples(places, elements)
        conductivities = face.metal.at(samples.points)
        roots = np.sqrt(weights * np.abs(samples.jacobians) / np.sqrt(conductivities)).ravel()

        # Round a cone, h is the same on a riser as on a tread, so a riser counts only for what the slant adds.
        # Along the cone, h is taken from the treads alone.
        around = math.sqrt((math.hypot(1, face.slope) - 1) / face.slope) if face.slope else 1.0
        outward = np.tile(np.exp(1j * np.angle(samples.points.ravel())), half.end.modes.parity_count)[:, None]
        roots = np.tile(roots, half.end.modes.parity_count)[:, None]

        def field(amplitudes: RealArray) -> RealArray:
            """h_φ and then h_r, which go as the modes' e_r and e_φ."""
            e_x, e_y = half.end.modes.in_sector(
                amplitudes, np.repeat(elements, len(places)), np.tile(places, len(elements))
            )
            polar = (e_x + 1j * e_y) * (roots / outward)
            return around * polar.real if face.slope else np.concatenate([polar.real, polar.imag])

        currents = np.zeros((len(self._band.nodes), len(half.line_modes), half.voltages.shape[1]))
        currents[:, half.high] = [each.at(0.0)[2] for each in waves]
        high = np.array([field(each) for each in currents])
        return self._surface(half, False, np.zeros(1), np.ones(1), field(half.line_modes), iter([high]))

    def _on_walls(self, parts: list[tuple[HalfGuide, float]], walls: Walls, has_edges: bool) -> Iterator[_Surface]:
        """Those of some fields in one half of the guide, whose losses are added with these signs."""
        whole = parts[0][0]
        modes = whole.end.modes
        rule, count = modes.space.wall_rule(), modes.parity_count
        roots = np.tile(walls.metal.at(rule.points), count)[:, None] ** -0.25
        normal, curl = (traces * roots for traces in modes.on_walls(rule))
        distances, weights = _rule_along(whole.depth, 1 / modes.cutoffs.max(), 1 / self._band.high)
        on_edge = modes.space.numbering.is_within(whole.end.beyond)[rule.elements, rule.edges]
        if has_edges:
            self._add_edges(
                whole, WallRule._make(each[on_edge] for each in rule), curl[np.tile(on_edge, count)], walls.metal
            )
        if walls.slope:
            on_cone = np.abs(np.abs(rule.points) / walls.radius - 1) < _ON_CIRCLE
            yield self._along_cone(whole, curl[np.tile(on_cone & on_edge, count)], walls.slope, distances, weights)
            curl = curl[np.tile(~on_cone, count)]
        for half, sign in parts:
            waves = [half.waves(k) for k in self._band.nodes]
            near = distances[min(each.rates.min() for each in waves) * distances < _DEAD]
            for is_axial, traces in ((False, normal), (True, curl)):
                high = (self._high_at(waves, traces[:, half.high], is_axial, distance) for distance in near)
                yield self._surface(half, is_axial, distances, sign * weights, traces @ half.line_modes, high)

    def _along_cone(
        self, half: HalfGuide, curl: RealArray, slope: float, distances: RealArray, weights: RealArray
    ) -> _Surface:
        """That of h along a whole tread's share of a cone, from the mean h_z on the half of it that has the edge.

        The staircase's own field would add the loss of a rough wall.
        """
        waves = [half.waves(k) for k in self._band.nodes]
        high = [self._high_at(waves, curl[:, half.high], True, distance) for distance in distances]
        mean = np.tensordot(weights / half.depth, high, 1)
        weight = 2 * half.depth * math.hypot(1, slope) / _mean_field_by_edge(slope) ** 2
        middle = np.array([half.depth / 2])
        return self._surface(half, True, middle, np.array([weight]), curl @ half.line_modes, iter([mean]))

    def _high_at(self, waves: list[HighWaves], traces: RealArray, is_axial: bool, distance: float) -> RealArray:
        """(nodes, P, R) the high modes' h on the walls, at one distance from the end."""
        found = []
        for k, each in zip(self._band.nodes, waves, strict=True):
            alive, voltages, currents = each.at(distance, _DEAD)
            found.append(traces[:, alive] @ (voltages / k if is_axial else currents))
        return np.array(found)

    def _add_edges(self, half: HalfGuide, rule: WallRule, curl: RealArray, metal: Metal) -> None:
        """Adds the loss that lies nearer the step's edges than the mesh resolves, from h_z = K z^(−1/3) on the wall."""
        count = half.end.modes.parity_count
        resolved = rule.heights / half.end.modes.space.numbering.mesh.degrees[rule.elements] ** 2
        skin = np.array([skin_depth(self._band.high, each) for each in metal.at(rule.points)])
        near, far = (share * resolved for share in _PROBES)
        missed = _UNRESOLVED * resolved**_WEDGE_POWER - _ROUNDED * skin**_WEDGE_POWER
        # Within an iris that is thinner than the probes' reach, the two edges are one, and follow another law.
        weights = missed * np.minimum(half.depth / far, 1) / (near**-_WEDGE_POWER - far**-_WEDGE_POWER) ** 2
        cutoffs = half.end.spectrum.cutoffs[half.high]
        falls = np.exp(-np.outer(near, cutoffs)) - np.exp(-np.outer(far, cutoffs))
        changes = (curl[:, half.high] * np.tile(falls, (count, 1))) @ half.voltages
        nodes = np.array(self._band.nodes)
        self._high += (changes.T * np.tile(weights, count)) @ changes / np.outer(nodes, nodes)[..., None, None]

    def _surface(
        self,
        half: HalfGuide,
        is_axial: bool,
        distances: RealArray,
        weights: RealArray,
        lines: RealArray,
        near: Iterator[RealArray],
    ) -> _Surface:
        """From the lines' traces (P, N), and the high modes' h (nodes, P, R) at the first few distances."""
        mixed = []
        for weight, high in zip(weights, near, strict=False):
            self._high += weight * high.mT[:, None] @ high
            mixed.append(weight * lines.T @ high)
        # A line's current flows along z, and a high mode's away from its own end.
        sign = -1 if half.is_second and not is_axial else 1
        z = self._lines.length - distances if half.is_second else distances
        return _Surface(is_axial, z, weights, lines.T @ lines, sign * np.stack(mixed, axis=1))


def _mean_field_by_edge(slope: float) -> float:
    """The mean h on the half of a staircase's tread that has the edge, over h along the slant far from it.

    By Schwarz and Christoffel, |dz/dw| is √(sin(T − w)/sin w) along a tread, where w runs from 0 to T = π − 2θ.
    The tread is then π cos θ long, and w is the magnetic potential.
    """
    end = math.pi - 2 * math.atan(slope)
    roots = (np.arange(_MAP_NODES) + 0.5) / _MAP_NODES
    stretches = np.sqrt(np.sin(end * (1 - roots**2)) / np.sin(end * roots**2))
    lengths = np.cumsum(stretches * roots)
    middle = float(np.interp(lengths[-1] / 2, lengths - stretches * roots / 2, end * roots**2))
    return 2 * (end - middle) * math.hypot(1, slope) / math.pi


def _rule_along(depth: float, shortest: float, longest: float) -> tuple[RealArray, RealArray]:
    """Nodes and weights from a step to this depth, in panels that grow from `shortest` to `longest`."""
    even = np.linspace(0, depth, math.ceil(depth / longest) + 1)
    count = max(0, math.ceil(math.log(even[1] / shortest, _PANEL_RATIO)))
    return panel_rule(np.concatenate([[0], even[1] * _PANEL_RATIO ** np.arange(-count, 0.0), even[1:]]), _PANEL_NODES)
