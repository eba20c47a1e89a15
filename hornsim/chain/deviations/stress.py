"""The mutual Maxwell stress of two fields, weighed by the gradient of a displacement.

Let a displacement ξ carry space along with the metal. To first order the susceptance between two fields then changes by
−k ∫ (ε E · Λ E′ + h · Λ h′) dV, where h = curl E/k and Λ = ∇ξ + ∇ξᵀ − div ξ. Between two solutions that depends on ξ
only at the surfaces, so ξ can be chosen to leave the singular edges alone. Where ξ jumps, the integral is one over the
surface of the jump, and at a wall that is Hadamard's formula.

A displacement of azimuthal order p is the real part of (f r̂ + j f φ̂ + g ẑ) exp(jpφ), with complex f and g.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from hornsim.arrays import Array, ComplexArray, IntArray, RealArray
from hornsim.waveguide.names import Harmonic

_BY_POINT = "z", "r", "squares", "steps"


class Gradient(NamedTuple):
    """The derivatives of f and g at Q points, for P patterns. The arrays broadcast to (P, Q)."""

    f_r: Array | float = 0.0
    f_z: Array | float = 0.0
    g_r: Array | float = 0.0
    g_z: Array | float = 0.0
    f_over_r: Array | float = 0.0
    g_over_r: Array | float = 0.0


class Patch(NamedTuple):
    """Q points at which the stress is taken, for a displacement of one azimuthal `order`."""

    order: int
    patterns: IntArray  # (P,)
    z: RealArray  # (Q,)
    r: RealArray  # (Q,)
    strains: ComplexArray  # (P, Q, 3, 3) as `strain` gives them, times each point's weight in ∫ r dr dz
    # Two weights (Q,) of the fields' energy, by which the second order is estimated.
    squares: RealArray  # the strain's square, times the weight in ∫ r dr dz
    steps: RealArray  # the square of a step that the displacement makes in a wall, times its radius, spread about it

    def pieces(self, most: int) -> Iterator["Patch"]:
        """Its points in turn, so many at a time at the most, with only the patterns that strain them."""
        for points in np.array_split(np.arange(len(self.z)), math.ceil(len(self.z) / most)):
            values: dict[str, Any] = {name: getattr(self, name)[points] for name in _BY_POINT}
            strains = self.strains[:, points]
            is_strained = strains.any(axis=(1, 2, 3))
            yield self._replace(patterns=self.patterns[is_strained], strains=strains[is_strained], **values)

    @classmethod
    def joined(cls, parts: Sequence["Patch"]) -> "Patch":
        """The points of several that have the same order and patterns."""
        values: dict[str, Any] = {name: np.concatenate([getattr(part, name) for part in parts]) for name in _BY_POINT}
        return parts[0]._replace(strains=np.concatenate([part.strains for part in parts], axis=1), **values)


def strain(order: int, gradient: Gradient) -> ComplexArray:
    """(P, Q, 3, 3) Λ in r, φ and z. Its row and its column for φ take in the j of the fields' φ parts."""
    f_r, f_z, g_r, g_z, f_over_r, g_over_r = np.broadcast_arrays(*gradient)
    hoop = (1 - order) * f_over_r
    r_phi = f_r - hoop
    r_z = f_z + g_r
    phi_z = f_z + order * g_over_r
    rows = [
        [f_r - hoop - g_z, r_phi, r_z],
        [r_phi, f_r + g_z - hoop, phi_z],
        [r_z, phi_z, g_z - f_r - hoop],
    ]
    return np.moveaxis(np.array(rows, complex), (0, 1), (2, 3))


def senses(first: int, second: int, order: int) -> tuple[int, int] | None:
    """The signs of two azimuthal orders that cancel that of a displacement, or None if it does not couple them."""
    return next(((a, b) for a, b in product((1, -1), repeat=2) if a * first + b * second + order == 0), None)


def add_stress(kernel: Array, patch: Patch, rows: Array, columns: Array, orders: tuple[int, int]) -> None:
    """Adds a patch's share to a kernel (patterns, 2, F, A, B), whose second axis is for `harmonic_block`.

    `rows` (F, Q, 6, A) and `columns` (F, Q, 6, B) hold √ε E and curl E/k, in r, φ and z, for the two `orders`.
    """
    signs = senses(*orders, patch.order)
    assert signs is not None
    weights = np.zeros((*patch.strains.shape[:2], 6, 6), complex)
    weights[..., :3, :3] = patch.strains
    weights[..., 3:, 3:] = -patch.strains
    weights *= np.outer(*map(_circular_factors, orders, signs))
    flat = rows.reshape(len(rows), -1, rows.shape[-1]).mT
    for pattern, of_pattern in zip(patch.patterns, weights, strict=True):
        for total, part in zip(kernel[pattern], (of_pattern.real, of_pattern.imag), strict=True):
            if part.any():
                weighted = mixed_product(np.ascontiguousarray(part), columns).reshape(len(rows), flat.shape[2], -1)
                total += mixed_product(flat, weighted)


def harmonic_block(kernel: Array, first: Harmonic, second: Harmonic, order: int, turn: complex = 1.0) -> Array:
    """(patterns, F, A, B) ∫ (ε E · Λ E′ + h · Λ h′) dV between two harmonics, from the kernel of their orders.

    The displacement is turned about the axis by the angle of `turn`, over its `order`.
    """
    signs = senses(first.order, second.order, order)
    assert signs is not None
    share = _share(first, signs[0]) * _share(second, signs[1]) * turn.conjugate()
    return np.asarray(share.real * kernel[:, 0] - share.imag * kernel[:, 1])


def mixed_product(matrix: Array, values: Array) -> Array:
    """A matrix product. That of a real matrix and complex values takes half the work of a complex one."""
    if np.iscomplexobj(matrix) or np.isrealobj(values):
        return np.asarray(matrix @ values)
    return np.asarray(matrix @ np.ascontiguousarray(values).view(float)).view(complex)


def _circular_factors(order: int, sign: int) -> ComplexArray:
    """What takes a field's six parts to those of its wave exp(±jmφ). Order 0 holds both: j keeps TE apart from TM."""
    turning = sign if order else 1j
    return np.array([1, turning, 1, turning, -1, turning], complex)


def _share(harmonic: Harmonic, sign: int) -> complex:
    """How much of a harmonic of unit norm is the wave exp(±jmφ)."""
    if not harmonic.order:
        return 1.0
    return (-1j * sign if harmonic.is_twin else 1) * 0.5**0.5
