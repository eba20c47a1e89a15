"""A solved junction: each symmetry's reduced system, joined to the lines beyond its leads."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.chain.junction import Parity
from hornsim.chain.solid.isolated import sample
from hornsim.chain.solid.layout import Layout
from hornsim.chain.solid.lines import ModeLines, Passage
from hornsim.chain.solid.reduced import Discretisation, ReducedSystem


class _Waves(NamedTuple):
    """What a unit wave in each of a symmetry's n listed modes gives."""

    scattering: ComplexArray  # (n, n)
    inward: ComplexArray  # (W, n) at the leads' faces
    outward: ComplexArray
    weights: ComplexArray  # (B, n) of the reduced basis


class _Symmetry:
    """The part of a junction's fields that has one parity."""

    def __init__(self, layout: Layout, parity: Parity, system: ReducedSystem) -> None:
        model = layout.model
        self._system = system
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
        fields = self._system.fields(k, 1 - self._is_inside * passage.admittance)
        unit = np.eye(len(self._is_inside))
        at_faces = self._system.overlaps.T @ fields - unit
        inward = np.linalg.solve(unit - passage.load[:, None] * at_faces, (unit * passage.through)[:, self.listed])
        outward = at_faces @ inward
        scattering = (passage.through[:, None] * outward)[self.listed] + np.diag(passage.reflection[self.listed])
        return _Waves(scattering, inward, outward, fields @ inward)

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
        self._symmetries = {parity: _Symmetry(layout, parity, system) for parity, system in solved.systems.items()}

    @property
    def nbytes(self) -> int:
        return self._solved.nbytes

    def scattering(self, k: RealArray) -> ComplexArray:
        """(F, N, N) from the waves that enter to those that leave."""
        count = sum(len(line.places) for line in self._layout.lines)
        matrices = np.zeros((len(k), count, count), complex)
        for matrix, wavenumber in zip(matrices, k.tolist(), strict=True):
            for symmetry in self._symmetries.values():
                matrix[np.ix_(symmetry.places, symmetry.places)] = symmetry.waves(wavenumber).scattering
        return matrices

    def field(self, k: float, entering: ComplexArray, points: RealArray) -> ComplexArray:
        """(3, P) E at points (3, P), for the waves (N,) that enter. It is NaN in the metal, and beyond z = 0."""
        model = self._layout.model
        placed = points + np.array([[0.0], [0.0], [self._layout.end]])
        flips = np.ones(points.shape)
        for axis in model.mirrors:
            flips[axis, placed[axis] > 0] = -1
        waves = {parity: symmetry.waves(k) for parity, symmetry in self._symmetries.items()}
        drives = {parity: entering[symmetry.places] for parity, symmetry in self._symmetries.items()}
        fields = np.array([self._solved.bases[parity] @ (waves[parity].weights @ drives[parity]) for parity in drives])
        total = np.zeros(points.shape, complex)
        for parity, meshed in zip(drives, sample(model, self._solved.mesh, fields, placed * flips), strict=True):
            signs = np.where(flips[:2] < 0, np.array(parity)[:, None], 1).prod(axis=0)
            values = meshed * flips * signs / np.sqrt(2 ** len(model.mirrors))
            for carried in self._symmetries[parity].carried_fields(k, waves[parity], drives[parity], placed):
                values = np.where(np.isnan(values), carried, values)
            total += values
        return np.where(points[2] <= 0, total, np.nan)
