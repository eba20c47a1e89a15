"""A solved junction: each symmetry's reduced system, joined to the lines beyond its leads."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.chain.junction import Parity
from hornsim.chain.solid.isolated import bases_of, sample
from hornsim.chain.solid.layout import Layout
from hornsim.chain.solid.lines import ModeLines, Passage
from hornsim.chain.solid.model import Symmetry
from hornsim.chain.solid.reduced import Discretisation, ReducedSystem


class _Waves(NamedTuple):
    """What a unit wave in each of a parity's n listed modes gives."""

    scattering: ComplexArray  # (n, n)
    inward: ComplexArray  # (W, n) at the leads' faces
    outward: ComplexArray
    weights: dict[Symmetry, ComplexArray]  # (B, W) of each reduced basis, for unit waves into the leads' faces


class _ParityPart:
    """The part of a junction's fields that has one parity."""

    def __init__(self, layout: Layout, parity: Parity, systems: dict[Symmetry, ReducedSystem]) -> None:
        model = layout.model
        self._systems = {symmetry: system for symmetry, system in systems.items() if symmetry.parity == parity}
        self.lines = [
            ModeLines(lead, line, parity, model.conductors)
            for lead, line in zip(model.leads, layout.lines, strict=True)
        ]
        places = np.concatenate([lines.places for lines in self.lines])
        self.listed = np.flatnonzero(places >= 0)  # among the W modes of the leads
        self.places = places[self.listed]  # and in the junction's S-matrix
        self._is_inside = np.array([lines.lead.body is not None for lines in self.lines for _ in lines.modes])

    def waves(self, k: float) -> _Waves:
        passage = Passage(*map(np.concatenate, zip(*(lines.at(k) for lines in self.lines), strict=True)))
        # A source inside the mesh also drives the endless guide beyond it, whose admittance is therefore taken away.
        loads = 1 - self._is_inside * passage.admittance
        weights = {symmetry: system.fields(k, loads) for symmetry, system in self._systems.items()}
        unit = np.eye(len(self._is_inside))
        at_faces = sum(system.overlaps.T @ weights[symmetry] for symmetry, system in self._systems.items()) - unit
        inward = np.linalg.solve(unit - passage.load[:, None] * at_faces, (unit * passage.through)[:, self.listed])
        outward = at_faces @ inward
        scattering = (passage.through[:, None] * outward)[self.listed] + np.diag(passage.reflection[self.listed])
        return _Waves(scattering, inward, outward, weights)

    def carried_fields(self, k: float, waves: _Waves, drive: ComplexArray, points: RealArray) -> Iterator[ComplexArray]:
        """(3, P) E beyond each end of the mesh, for waves (n,) in the listed modes."""
        entering = np.zeros(len(self._is_inside), complex)
        entering[self.listed] = drive
        bounds = np.cumsum([len(lines.modes) for lines in self.lines])[:-1]
        shares = (np.split(each, bounds) for each in (waves.inward @ drive, waves.outward @ drive, entering))
        for lines, inward, outward, arriving in zip(self.lines, *shares, strict=True):
            if lines.lead.body is None:
                yield lines.field(k, inward, outward, arriving, points)


class SolidJunction:
    """A `chain.junction.Junction` by finite elements."""

    def __init__(self, layout: Layout, solved: Discretisation) -> None:
        self._layout = layout
        self._solved = solved
        self._parts = {parity: _ParityPart(layout, parity, solved.systems) for parity in layout.model.parities}

    def scattering(self, k: RealArray) -> ComplexArray:
        """(F, N, N) from the waves that enter to those that leave."""
        count = sum(len(line.places) for line in self._layout.lines)
        matrices = np.zeros((len(k), count, count), complex)
        for matrix, wavenumber in zip(matrices, k.tolist(), strict=True):
            for part in self._parts.values():
                matrix[np.ix_(part.places, part.places)] = part.waves(wavenumber).scattering
        return matrices

    def field(self, k: float, entering: ComplexArray, points: RealArray) -> ComplexArray:
        """(3, P) E at points (3, P), for the waves (N,) that enter. It is NaN in the metal, and beyond z = 0."""
        model = self._layout.model
        placed = points + np.array([[0.0], [0.0], [self._layout.end]])
        flips = np.ones(points.shape)
        for axis in model.mirrors:
            flips[axis, placed[axis] > 0] = -1
        mesh = self._solved.mesh
        bases = bases_of(self._solved.basis_model or model, mesh)
        waves = {parity: part.waves(k) for parity, part in self._parts.items()}
        drives = {parity: entering[part.places] for parity, part in self._parts.items()}
        fields = [
            basis @ (waves[symmetry.parity].weights[symmetry] @ waves[symmetry.parity].inward @ drives[symmetry.parity])
            for symmetry, basis in bases.items()
        ]
        signs = [np.where(flips < 0, np.array(symmetry.signs)[:, None], 1).prod(axis=0) for symmetry in bases]
        meshed = np.einsum("sap,sp->ap", sample(model, mesh, np.array(fields), placed * flips), signs)
        values = meshed * flips / np.sqrt(2 ** len(model.mirrors))
        by_parity = [part.carried_fields(k, waves[each], drives[each], placed) for each, part in self._parts.items()]
        for carried in zip(*by_parity, strict=True):
            values = np.where(np.isnan(values), sum(carried), values)
        return np.where(points[2] <= 0, values, np.nan)
