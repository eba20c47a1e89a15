"""The far field of a feed that is not round: a sum over azimuthal orders and their twins."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from hornsim.arrays import BoolArray, ComplexArray, IntArray, RealArray
from hornsim.figures.far_field import FarField, cosine_sums
from hornsim.waveguide.names import Harmonic


@dataclass(frozen=True)
class SummedField:
    """H far fields at the same frequencies, each of its own harmonic and all of as many terms, whose sum is the feed's.

    Its `planes` are F_E and F_H of each in turn. `spherical_weights` makes the field in any direction from them.
    """

    terms: tuple[FarField, ...]

    def at(self, theta: RealArray, phi: RealArray) -> ComplexArray:
        """(F, 2, T) F_θ and F_φ in T directions, in radians. The sum of their squares is the realised gain."""
        total = np.zeros((len(self.frequencies), 2, len(theta)), complex)
        for term in self.terms:
            total += term.planes(theta) * np.hstack(azimuthal_factors((term.harmonic,), phi)).T
        return total

    def planes(self, theta: RealArray) -> ComplexArray:
        """(F, 2H, T) F_E and F_H of each harmonic, at T angles in radians."""
        return np.concatenate([term.planes(theta) for term in self.terms], axis=1)

    def each_at(self, theta: RealArray) -> ComplexArray:
        """(F, 2H, T) as `planes`, where each frequency has its own angles (F, T)."""
        planes = cosine_sums(np.concatenate([term.series for term in self.terms], axis=1), theta)
        return planes * np.repeat(np.stack([term.factor(theta) for term in self.terms], axis=1), 2, axis=1)

    def part(self, rows: slice | IntArray) -> "SummedField":
        """The same field at some of its frequencies."""
        return SummedField(tuple(term.part(rows) for term in self.terms))

    def scaled(self, factors: RealArray) -> "SummedField":
        """The field at each frequency times its factor."""
        return SummedField(tuple(term.scaled(factors) for term in self.terms))

    def turned(self, where: BoolArray | bool = True) -> "SummedField":
        """The field with its back lobe in front, at these frequencies: the axes are turned half round about x."""
        return SummedField(tuple(term.turned(where) for term in self.terms))

    def power_within(self, half_angle: float = np.pi) -> RealArray:
        """(F,) the fraction of the incident power that leaves within this angle of the axis."""
        return np.sum([term.power_within(half_angle) for term in self.terms], axis=0)

    @property
    def harmonics(self) -> tuple[Harmonic, ...]:
        """The harmonic of each term."""
        return tuple(term.harmonic for term in self.terms)

    @property
    def frequencies(self) -> RealArray:
        """(F,) in hertz."""
        return self.terms[0].frequencies

    @property
    def model(self) -> str:
        """The model of radiation, as `FarField` names it."""
        return self.terms[0].model


def spherical_weights(harmonics: Iterable[Harmonic], phi: RealArray) -> RealArray:
    """(..., 2, 2H) what takes the planes of H harmonics to F_θ and F_φ, at azimuths (...) in radians."""
    along_theta, along_phi = azimuthal_factors(harmonics, phi)
    weights = np.zeros((*phi.shape, 2, 2 * along_theta.shape[-1]))
    weights[..., 0, 0::2] = along_theta
    weights[..., 1, 1::2] = along_phi
    return weights


def azimuthal_factors(harmonics: Iterable[Harmonic], phi: RealArray) -> tuple[RealArray, RealArray]:
    """(..., H) what multiplies each harmonic's F_E in F_θ, and its F_H in F_φ, at azimuths (...) in radians."""
    orders, twins = np.array([*harmonics]).T
    phase = orders * phi[..., None] - np.where(twins, np.pi / 2, 0.0)
    return np.cos(phase), np.where(orders, -np.sin(phase), -1.0)


def superposed(parts: Iterable[tuple[complex, SummedField]]) -> SummedField:
    """The sum of fields at the same frequencies, each times its amplitude."""
    terms = [(amplitude, term) for amplitude, field in parts if amplitude for term in field.terms]
    first = terms[0][1]
    shape = (len(first.frequencies), 2, max(term.series.shape[-1] for _, term in terms))
    sums: dict[Harmonic, ComplexArray] = {}
    for amplitude, term in terms:
        series = sums.setdefault(term.harmonic, np.zeros(shape, complex))
        series[..., : term.series.shape[-1]] += amplitude * term.series
    return SummedField(tuple(replace(first, series=sums[key], **key._asdict()) for key in sorted(sums)))
