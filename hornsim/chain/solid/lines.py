"""The modes of a lead as transmission lines, from its face to their reference plane, their short, or no end."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.chain.junction import GuideMode, Parity
from hornsim.chain.solid.guides import Guide, curl_and_divergence
from hornsim.chain.solid.layout import Line
from hornsim.chain.solid.model import Conductors, Lead
from hornsim.waveguide.skin import surface_impedance

_LEAST_GAMMA = 1e-8  # of k: a mode is kept so far from its cutoff, where its admittance is 0 or infinite


class Passage(NamedTuple):
    """M modes' lines at one wavenumber. Waves are referred to free space, so each line is a symmetric two-port."""

    gamma: ComplexArray
    admittance: ComplexArray
    through: ComplexArray  # from end to end
    reflection: ComplexArray  # at either end, with the other matched to free space
    far_load: ComplexArray  # the reflection of what ends the line; 0 for a listed mode

    @property
    def load(self) -> ComplexArray:
        """The reflection that the mesh sees."""
        return self.reflection + self.through**2 * self.far_load / (1 - self.reflection * self.far_load)


class ModeLines:
    """The lines of a lead's modes that have one parity."""

    def __init__(self, lead: Lead, line: Line, parity: Parity, conductors: Conductors) -> None:
        self.lead = lead
        self.modes = tuple(mode for mode in lead.modes if mode.parity == parity)
        self.places = np.array([line.places.get(mode.name, -1) for mode in self.modes], int)  # −1: not listed
        self._line = line
        self._is_endless = (self.places < 0) & (not line.is_shorted)
        self._lengths = np.where(self._is_endless, 0.0, line.length)
        self._cutoffs = np.array([mode.cutoff for mode in self.modes])
        self._is_te = np.array([mode.is_te for mode in self.modes], bool)
        self._short_loss = conductors.horn
        walls = Conductors(0.0, 0.0) if lead.is_perfect else conductors
        self._series_loss, self._shunt_loss = _wall_integrals(lead.guide, self.modes, walls)

    def at(self, k: float) -> Passage:
        """The lines at one wavenumber."""
        eps = self.lead.guide.permittivity
        skin = surface_impedance(k, 1.0)
        square = self._cutoffs**2 - eps * k**2
        square[np.abs(square) < (_LEAST_GAMMA * k) ** 2] = (_LEAST_GAMMA * k) ** 2
        series = np.where(self._is_te, 1j * k, square / (1j * k * eps)) + skin * self._series_loss
        shunt = np.where(self._is_te, square / (1j * k) + skin * self._shunt_loss / k**2, 1j * k * eps)
        gamma = np.sqrt(series * shunt)
        gamma[gamma.real + gamma.imag < 0] *= -1  # a product of −0j falls on the wrong side of the branch cut
        admittance = gamma / series
        # e^−γL times sinh γL, and times cosh γL + (Y + 1/Y)/2 sinh γL, which stay finite on a long line.
        sine = -np.expm1(-2 * gamma * self._lengths) / 2
        denominator = 1 - sine + sine * (admittance + 1 / admittance) / 2
        short = skin * self._short_loss
        unlisted = np.where(self._is_endless, (1 - admittance) / (1 + admittance), (short - 1) / (short + 1))
        return Passage(
            gamma=gamma,
            admittance=admittance,
            through=np.exp(-gamma * self._lengths) / denominator,
            reflection=sine * (1 / admittance - admittance) / (2 * denominator),
            far_load=np.where(self.places < 0, unlisted, 0),
        )

    def field(
        self, k: float, inward: ComplexArray, outward: ComplexArray, entering: ComplexArray, points: RealArray
    ) -> ComplexArray:
        """(3, P) E in the guide beyond the lead's face, and NaN elsewhere.

        `inward` and `outward` are the waves at that face, and `entering` those at the lines' far ends.
        """
        lead, passage = self.lead, self.at(k)
        u, v, w = lead.frame.local(*points)
        distance = lead.outward * w
        reach = self._line.length if self._line.is_shorted else np.inf
        is_within = (distance >= 0) & (distance <= reach) & lead.guide.contains(u, v)
        values = np.full(points.shape, np.nan, complex)
        if not is_within.any():
            return values
        u, v, distance = u[is_within], v[is_within], distance[is_within]
        far_out = (passage.through * outward + passage.reflection * entering) / (
            1 - passage.reflection * passage.far_load
        )
        far_in = entering + passage.far_load * far_out
        # Each travelling wave is taken from the end where it starts, so that neither grows.
        leaving = (inward + outward - (inward - outward) / passage.admittance) / 2
        arriving = (far_in + far_out + (far_in - far_out) / passage.admittance) / 2
        remaining = np.where(self._is_endless[:, None], 0.0, self._lengths[:, None] - distance)
        leaving = leaving[:, None] * np.exp(-np.outer(passage.gamma, distance))
        arriving = (arriving * ~self._is_endless)[:, None] * np.exp(-passage.gamma[:, None] * remaining)
        across = np.einsum("mp,map->ap", leaving + arriving, lead.guide.fields(self.modes, u, v))
        currents = passage.admittance[:, None] * (leaving - arriving) * lead.outward  # along w
        divergence = curl_and_divergence(lead.guide, self.modes, u, v)[1]
        along = (currents * divergence).sum(axis=0) / (1j * k * lead.guide.permittivity)
        values[:, is_within] = np.transpose([lead.frame.u, lead.frame.v, lead.frame.w]) @ np.vstack([across, along])
        return values


@lru_cache(maxsize=64)
def _wall_integrals(guide: Guide, modes: tuple[GuideMode, ...], conductors: Conductors) -> tuple[RealArray, RealArray]:
    """∮ σ^−½ e² and ∮ σ^−½ (curl e)² round the wall: the loss of the current along the guide, and across it."""
    if not any(conductors):
        return np.zeros(len(modes)), np.zeros(len(modes))
    wall = guide.wall
    weights = wall.weights * np.where(wall.is_rod, conductors.rod, conductors.horn)
    x, y = wall.points.real, wall.points.imag
    squares = (guide.fields(modes, x, y) ** 2).sum(axis=1), curl_and_divergence(guide, modes, x, y)[0] ** 2
    return squares[0] @ weights, squares[1] @ weights
