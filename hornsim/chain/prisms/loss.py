"""Wall loss: Leontovich's surface impedance adds Z_s ∮ h · h dS to a guide's matrix, where jh is its magnetic field."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.chain.prisms.guides import HalfGuide, HighWaves, PrismGuide
from hornsim.chain.prisms.levels import with_nodes
from hornsim.numerics.quadrature import panel_rule
from hornsim.waveguide.skin import surface_impedance

_BAND_NODES = 2  # the high modes' kh is then within about a hundredth
_PANEL_NODES = 3
_PANEL_RATIO = 4.0  # each panel along z is this many times as long as the one nearer the step, up to a radian
_DEAD = 8.0  # nepers, after which a mode's field on the wall no longer counts


class StepFace(NamedTuple):
    """The metal across a guide's end. Conductivities are in S/m."""

    conductivity: float
    rod_conductivity: float
    rod_radius: float  # within which it is a rod's or a tube's
    slope: float  # of the cone whose staircase it is a riser of, or 0


class _Surface(NamedTuple):
    """One component of h, on a face or along a wall, at Z distances from the guide's start."""

    is_axial: bool  # whether it is h_z, which goes with V; the others go with I
    z: RealArray  # (Z,)
    weights: RealArray  # (Z,)
    lines: RealArray  # (N, N) the integrals across, of the products of the lines' modes
    mixed: RealArray  # (nodes, near, N, R) and of those with the high modes' h, at the first few z, with their weights


class PrismLoss:
    """That of one guide's walls, and of the faces at its ends. It is held for a conductivity of 1 S/m."""

    def __init__(self, guide: PrismGuide, walls: float, faces: list[StepFace]) -> None:
        self._lines = guide.lines
        self._band = with_nodes(guide.band, _BAND_NODES)
        count, size = len(self._band.nodes), guide.high.shape[1]
        self._high = np.zeros((count, count, size, size))
        self._surfaces = []
        for half, face in zip(guide.halves, faces, strict=True):
            waves = [half.waves(k) for k in self._band.nodes]
            self._surfaces += [self._on_face(half, waves, face), *self._on_walls(half, waves, walls)]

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
        conductivities = np.where(np.abs(samples.points) < face.rod_radius, face.rod_conductivity, face.conductivity)
        roots = np.sqrt(weights * np.abs(samples.jacobians) / np.sqrt(conductivities)).ravel()

        # Round a cone, h is the same on a riser as on a tread, so a riser counts only for what the slant adds.
        around = math.sqrt((math.hypot(1, face.slope) - 1) / face.slope) if face.slope else 1.0
        outward = np.tile(np.exp(1j * np.angle(samples.points.ravel())), half.end.modes.parity_count)[:, None]
        roots = np.tile(roots, half.end.modes.parity_count)[:, None]

        def field(amplitudes: RealArray) -> RealArray:
            """h_φ and then h_r, which go as the modes' e_r and e_φ."""
            e_x, e_y = half.end.modes.in_sector(
                amplitudes, np.repeat(elements, len(places)), np.tile(places, len(elements))
            )
            polar = (e_x + 1j * e_y) * (roots / outward)
            return np.concatenate([around * polar.real, polar.imag])

        currents = np.zeros((len(self._band.nodes), len(half.line_modes), half.voltages.shape[1]))
        currents[:, half.high] = [each.at(0.0)[2] for each in waves]
        high = np.array([field(each) for each in currents])
        return self._surface(half, False, np.zeros(1), np.ones(1), field(half.line_modes), iter([high]))

    def _on_walls(self, half: HalfGuide, waves: list[HighWaves], conductivity: float) -> Iterator[_Surface]:
        if not half.depth or math.isinf(conductivity):
            return
        modes = half.end.modes
        normal, curl = (traces * conductivity**-0.25 for traces in modes.on_walls())
        distances, weights = _rule_along(half.depth, 1 / modes.cutoffs.max(), 1 / self._band.high)
        slowest = min(each.rates.min() for each in waves)

        def high(traces: RealArray, is_axial: bool, distance: float) -> RealArray:
            found = []
            for k, each in zip(self._band.nodes, waves, strict=True):
                alive, voltages, currents = each.at(distance, _DEAD)
                found.append(traces[:, half.high[alive]] @ (voltages / k if is_axial else currents))
            return np.array(found)

        for is_axial, traces in ((False, normal), (True, curl)):
            near = (high(traces, is_axial, distance) for distance in distances[slowest * distances < _DEAD])
            yield self._surface(half, is_axial, distances, weights, traces @ half.line_modes, near)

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


def _rule_along(depth: float, shortest: float, longest: float) -> tuple[RealArray, RealArray]:
    """Nodes and weights from a step to this depth, in panels that grow from `shortest` to `longest`."""
    even = np.linspace(0, depth, math.ceil(depth / longest) + 1)
    count = max(0, math.ceil(math.log(even[1] / shortest, _PANEL_RATIO)))
    return panel_rule(np.concatenate([[0], even[1] * _PANEL_RATIO ** np.arange(-count, 0.0), even[1:]]), _PANEL_NODES)
