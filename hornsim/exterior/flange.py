"""Apertures in an infinite ground plane, by the spectral-domain method.

The half-space is a circular guide whose modes have become a continuum, so its admittance is an integral over κ of
products of Hankel transforms.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hornsim.arrays import Array, ComplexArray, RealArray
from hornsim.exterior.response import ApertureField, ElectricCurrent, ExteriorResponse, Rings
from hornsim.geometry.structure import Structure
from hornsim.numerics.quadrature import graded_breaks, panel_rule
from hornsim.waveguide.basis import Basis, BasisSpec
from hornsim.waveguide.bessel import bessel_j
from hornsim.waveguide.series import cosine_series, far_field_scale, series_angles
from hornsim.waveguide.spectrum import PotentialSamples, TailRows
from hornsim.waveguide.tail import BLEND_SPAN, TailSpec, blend

BYTES_PER_FUNCTION_PAIR = 2000  # of a `HalfSpace`, for each two basis functions

_NODES_PER_PANEL = 12  # of Gauss's rule
_RADIANS_PER_PANEL = 10.0  # of exp(2jκa), the fastest term in a product of two transforms
_NEAR_SPAN = 2.0  # up to this many times the band's top, the nodes move with k to take out the branch point
# The blend and 1/β are smooth in log κ, which even panels do not follow on a small aperture. So these are added.
_LOG_PANELS = 8
_RING_NODES = 5  # of a Gauss panel across an aperture, for the near field
_EDGE_REFINEMENT = 64  # the panels at its edges are this many times narrower than the rings' spacing


def transforms(bases: list[Basis], kappa: RealArray) -> RealArray:
    """(2, K, n) the bases' Hankel transforms: their overlaps with the TE and TM fields of the potential J(κr)/κ."""
    return _overlaps(bases, kappa, *bessel_j(bases[0].spec.order, kappa[:, None] * _radii(bases)))


class HalfSpace:
    """The aperture admittance of a flange. Its quadrature is sized for an aperture of this outer `radius`."""

    def __init__(self, bases: list[Basis], tail: TailSpec, k_top: float, radius: float) -> None:
        self._bases = bases
        self._k_top = k_top
        self.radius = radius
        self._split = min(_NEAR_SPAN * k_top, tail.listed / BLEND_SPAN)
        panels = math.ceil(2 * (tail.listed - self._split) * self.radius / _RADIANS_PER_PANEL) + _LOG_PANELS
        breaks = [
            np.linspace(self._split, tail.listed, panels + 1),
            np.geomspace(self._split, tail.listed, _LOG_PANELS)[1:-1],
        ]
        kappa, weights = panel_rule(np.sort(np.concatenate(breaks)), _NODES_PER_PANEL)
        plain = transforms(bases, kappa)
        weighted = plain * (weights * kappa * (1 - blend(kappa, tail)))[:, None]
        rows = TailRows(0.0, math.inf, tail, _radii(bases), bases[0].spec.order)
        tail_plain = _overlaps(bases, rows.cutoffs, *np.split(rows.plain[0], 2, axis=1))
        self._kappa = np.concatenate([kappa, rows.cutoffs])
        self._plain = np.concatenate([plain, tail_plain], axis=1)
        self._weighted = np.concatenate([weighted, rows.weigh(tail_plain)], axis=1)
        self.nbytes = 2 * self._plain.nbytes

    def admittance(self, k: float) -> ComplexArray:
        """(n, n) the aperture admittance matrix at one wavenumber."""
        gamma = np.sqrt(self._kappa**2 - k**2)
        total = 1j * _spectral_sum(self._plain, self._weighted, -gamma / k, k / gamma)
        panels = math.ceil(2 * self._k_top * self.radius / _RADIANS_PER_PANEL) + 1
        # κ = k sin t in the visible range, and κ = k cosh t just past it, take out the branch point at κ = k.
        t, weights = panel_rule(np.linspace(0, np.pi / 2, 2 * panels), _NODES_PER_PANEL)
        rows = transforms(self._bases, k * np.sin(t))
        weights = weights * k**2 * np.sin(t)
        total += _spectral_sum(rows, rows, weights * np.cos(t) ** 2, weights)
        t, weights = panel_rule(np.linspace(0, math.acosh(self._split / k), 4 * panels), _NODES_PER_PANEL)
        rows = transforms(self._bases, k * np.cosh(t))
        weights = weights * k**2 * np.cosh(t)
        total += 1j * _spectral_sum(rows, rows, -weights * np.sinh(t) ** 2, weights)
        return (total + total.T) / 2


@dataclass(frozen=True)
class FlangeSpec:
    """The `ExteriorSpec` of a flange, which has no dimensions of its own."""

    def build(self, bases: list[Basis], tail: TailSpec, k_top: float, level: int) -> "FlangeExterior":
        return FlangeExterior(bases, HalfSpace(bases, tail, k_top, bases[-1].outer), k_top)

    def check_level(self, bases: list[BasisSpec], k_top: float, level: int) -> None:
        """Every level is in reach, as there is no mesh."""

    def peak_bytes(self, functions: int, k_top: float, level: int) -> float:
        return BYTES_PER_FUNCTION_PAIR * functions**2


class FlangeExterior:
    """The exterior of apertures in a perfectly conducting plane."""

    seconds_each = 2e-3  # rough costs of one response, for the scheduler
    bytes_each = 1_000_000

    def __init__(self, bases: list[Basis], half_space: HalfSpace, k_top: float) -> None:
        self._bases = bases
        self._k_top = k_top
        self._half_space = half_space
        self._order = bases[0].spec.order
        self._angles = series_angles(k_top * half_space.radius)
        self.terms = len(self._angles)
        self.nbytes = half_space.nbytes
        self.echo_path: float | None = 2 * half_space.radius

    def response(self, k: float) -> ExteriorResponse:
        """The aperture admittance and the far field at one wavenumber. The plane has no loss."""
        # The TM function's overlap is (even − odd)/2, and the TE function's (even + odd)/2.
        te, tm = transforms(self._bases, k * np.sin(self._angles))
        samples = 2 * k * far_field_scale(self._order) * np.stack([tm.T, te.T * np.cos(self._angles)])
        admittance = self._half_space.admittance(k)
        return ExteriorResponse(
            admittance, cosine_series(samples, self._order).transpose(0, 2, 1), np.zeros_like(admittance)
        )

    def moved(self, towards: Structure, share: float, bases: list[Basis], tail: TailSpec) -> "FlangeExterior":
        """The same plane with other apertures, on the same quadrature."""
        return FlangeExterior(bases, HalfSpace(bases, tail, self._k_top, self._half_space.radius), self._k_top)

    def field(
        self, k: float, bases: Sequence[Basis], unknowns: ComplexArray, points: ComplexArray, spacing: float
    ) -> ComplexArray:
        """(3, P) the electric field of the magnetic currents and their images, at points z + jr."""
        from hornsim.exterior.near_field import outside_field

        return outside_field(k, self._rings(unknowns, spacing), points)

    def _rings(self, fields: ComplexArray, spacing: float) -> Rings:
        """The magnetic current for given aperture unknowns, on rings about `spacing` apart."""
        radii = []
        parts = []
        start = 0
        for basis in self._bases:
            breaks = graded_breaks(basis.inner, basis.outer, spacing / _EDGE_REFINEMENT, _RING_NODES * spacing)
            r, weights = panel_rule(breaks, _RING_NODES)
            radial, azimuthal = (values @ fields[start : start + basis.size] for values in basis.fields(r))
            radii.append(r)
            parts.append(2 * r * weights * np.stack([radial - azimuthal, radial + azimuthal]))  # with its image
            start += basis.size
        r = np.concatenate(radii)
        zero = np.zeros(len(r), complex)
        electric = ElectricCurrent(even=zero, odd=zero, axial=zero, divergence=zero)
        return Rings(0 * r, r, electric, ApertureField(*np.concatenate(parts, axis=1)), self._order)


def _spectral_sum(plain: RealArray, weighted: RealArray, te: RealArray, tm: RealArray) -> Array:
    """(n, n) the sum over κ of products of transforms, each times its TE or TM admittance."""
    return plain[0].T @ (te[:, None] * weighted[0]) + plain[1].T @ (tm[:, None] * weighted[1])


def _radii(bases: list[Basis]) -> RealArray:
    return np.array(sorted({radius for basis in bases for radius in basis.radii.tolist()}))


def _overlaps(bases: list[Basis], kappa: RealArray, value: RealArray, derivative: RealArray) -> RealArray:
    """(2, K, n) the bases' overlaps with cylinder functions that have these values and derivatives at their radii."""
    samples = PotentialSamples(
        np.array([kappa] * 2), _radii(bases), np.array([value / kappa[:, None]] * 2), np.array([derivative] * 2)
    )
    return np.concatenate([basis.overlaps(samples) for basis in bases], axis=2)
