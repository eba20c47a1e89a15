"""Wall loss: Leontovich's surface impedance adds Z_s ∮ h · h dS to a guide's matrix, where jh is its magnetic field."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.chain.prisms.guides import Guide, Half
from hornsim.chain.prisms.levels import with_nodes
from hornsim.numerics.quadrature import panel_rule
from hornsim.waveguide.skin import surface_impedance

_BAND_NODES = 2  # the high modes' kh is then within about a hundredth
_PANEL_NODES = 3
_PANEL_RATIO = 4.0  # each panel along z is this many times as long as the one nearer the step, up to a radian
_DEAD = 8.0  # nepers, after which a mode's field on the wall no longer counts

Conductivities = Callable[[RealArray], RealArray]  # S/m of a face, at these distances from the axis


class _Surface(NamedTuple):
    """One component of h, on a face or along a wall, at Z distances from the guide's start."""

    is_axial: bool  # whether it is h_z, which goes with V; the others go with I
    z: RealArray  # (Z,)
    weights: RealArray  # (Z,)
    lines: RealArray  # (N, N) the integrals across, of the products of the lines' modes
    mixed: RealArray  # (nodes, near, N, R) and of those with the high modes' h, at the first few z, with their weights


class WallLoss:
    """That of one guide's walls, and of the faces at its ends. It is held for a conductivity of 1 S/m."""

    def __init__(self, guide: Guide, walls: float, faces: list[Conductivities]) -> None:
        self._lines = guide.lines
        self._band = with_nodes(guide.band, _BAND_NODES)
        count, size = len(self._band.nodes), guide.high.shape[1]
        self._high = np.zeros((count, count, size, size))
        self._surfaces = []
        for half, face in zip(guide.halves, faces, strict=True):
            self._surfaces += [self._on_face(half, face), *self._on_walls(half, walls)]

    def matrix(self, k: RealArray) -> ComplexArray:
        """What `Guide.matrix` gains."""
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

    def _on_face(self, half: Half, conductivities: Conductivities) -> _Surface:
        space = half.end.modes.space
        elements = space.elements[~space.numbering.elements_of(half.end.beyond)[space.elements]]
        places, weights = space.rule(-1)
        samples = space.samples(places, elements)
        roots = np.sqrt(weights * np.abs(samples.jacobians) / np.sqrt(conductivities(np.abs(samples.points)))).ravel()

        def field(amplitudes: RealArray) -> RealArray:
            found = half.end.modes.in_sector(
                amplitudes, np.repeat(elements, len(places)), np.tile(places, len(elements))
            )
            return (
                found.vector.reshape(2 * half.end.modes.parity_count, len(roots), amplitudes.shape[1]) * roots[:, None]
            ).reshape(-1, amplitudes.shape[1])

        currents = np.zeros((len(self._band.nodes), len(half.is_high), half.near.shape[1]))
        currents[:, half.is_high] = [half.high_modes_at(k, 0.0)[2] for k in self._band.nodes]
        high = np.array([field(each) for each in currents])
        return self._surface(half, False, np.zeros(1), np.ones(1), field(half.line_modes), iter([high]))

    def _on_walls(self, half: Half, conductivity: float) -> Iterator[_Surface]:
        if not half.depth or math.isinf(conductivity):
            return
        modes = half.end.modes
        elements, places, steps = modes.space.wall_rule
        found = modes.in_sector(np.eye(len(modes.cutoffs)), elements, places)
        steps = np.tile(steps, modes.parity_count)[:, None]
        roots = np.sqrt(np.abs(steps) / math.sqrt(conductivity))
        normal = (steps.imag * found.vector[0] - steps.real * found.vector[1]) * (roots / np.abs(steps))
        distances, weights = _rule_along(half.depth, 1 / modes.cutoffs.max(), 1 / self._band.high)
        slowest = half.end.spectrum.pick(half.is_high).decay_rates(self._band.high).min()

        def high(traces: RealArray, is_axial: bool, distance: float) -> RealArray:
            waves = [(k, *half.high_modes_at(k, distance, _DEAD)) for k in self._band.nodes]
            return np.array(
                [traces[:, rows] @ (voltages / k if is_axial else currents) for k, rows, voltages, currents in waves]
            )

        for is_axial, traces in ((False, normal), (True, found.curl * roots)):
            near = (high(traces, is_axial, distance) for distance in distances[slowest * distances < _DEAD])
            yield self._surface(half, is_axial, distances, weights, traces @ half.line_modes, near)

    def _surface(
        self,
        half: Half,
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
