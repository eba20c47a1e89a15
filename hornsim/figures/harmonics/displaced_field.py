"""The far field of a feed whose mouth its deviations have moved. The solver gives it about the mouth's own axis."""

import itertools
import math
from dataclasses import replace

import numpy as np

from hornsim.arrays import RealArray
from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.figures.harmonics.summed_field import SummedField, spherical_weights
from hornsim.reflectors.directions import spherical_axes
from hornsim.waveguide.names import Harmonic
from hornsim.waveguide.series import cosine_series

_FAINTEST = 1e-5  # of the field: an azimuthal order that the move excites less is left out


def displaced_field(field: SummedField, centre: complex, slope: complex) -> SummedField:
    """The field of a mouth whose centre is at x + jy = `centre`, and whose axis has this slope."""
    if not (centre or slope):
        return field
    k = field.frequencies * WAVENUMBER_PER_HZ
    terms = field.terms[0].series.shape[-1]
    phase = k.max() * abs(centre) + terms * abs(slope)  # radians, at the most
    sizes = [np.abs(term.series).max() for term in field.terms]
    spreads = [_spread(phase, size / max(sizes)) for size in sizes]
    highest = max(term.order + spread for term, spread in zip(field.terms, spreads, strict=True))
    highest = max(highest, field.terms[0].order + 1)  # or a faint move would have no derivative
    terms += _spread(k.max() * abs(centre), 1.0)
    theta = (np.arange(terms)[:, None] + 0.5) * np.pi / terms
    phi = np.arange(2 * highest + 2) * np.pi / (highest + 1)
    axes = _axes(theta, phi)  # (T, Φ, 3, 3)
    own_axes = axes @ _rotation(slope)
    x, y, z = np.moveaxis(own_axes[..., 0, :], -1, 0)
    own_theta, own_phi = np.arctan2(np.hypot(x, y), z), np.arctan2(y, x)
    # The series run on smoothly behind a flange, which a tilt brings into view.
    unbounded = SummedField(tuple(replace(term, model="wall") for term in field.terms))
    if slope:
        planes = unbounded.planes(own_theta.ravel()).reshape(len(k), -1, *own_theta.shape)
    else:
        planes = unbounded.planes(theta[:, 0])[..., None]
    turning = own_axes[..., 1:, :] @ _axes(own_theta, own_phi)[..., 1:, :].mT
    weights = turning @ spherical_weights(field.harmonics, own_phi)
    delays = np.exp(1j * k[:, None, None] * (axes[..., 0, :2] @ [centre.real, centre.imag]))
    moved = (weights @ np.moveaxis(planes, (0, 1), (3, 2))) * np.moveaxis(delays, 0, 2)[:, :, None]  # (T, Φ, 2, F)
    every = [Harmonic(order, is_twin) for order in range(highest + 1) for is_twin in (False, True)[: order + 1]]
    harmonics = [*dict.fromkeys([*field.harmonics, *every])]
    projection = np.linalg.pinv(spherical_weights(harmonics, phi).reshape(2 * len(phi), -1))
    samples = np.split((projection @ moved.reshape(terms, 2 * len(phi), -1)).T, len(harmonics), axis=1)
    return SummedField(
        tuple(
            replace(field.terms[0], series=cosine_series(each, harmonic.order), **harmonic._asdict())
            for each, harmonic in zip(samples, harmonics, strict=True)
        )
    )


def _spread(phase: float, size: float) -> int:
    """Over how many more orders a wave of this size spreads, when its phase varies by so much round the axis."""
    return next(n for n in itertools.count() if (size := size * phase / (2 * n + 2)) < _FAINTEST and n + 1 > phase)


def _axes(theta: RealArray, phi: RealArray) -> RealArray:
    """(..., 3, 3) the unit vectors along r, θ and φ, as rows."""
    return np.stack(spherical_axes(*np.broadcast_arrays(theta, phi)), axis=-2)


def _rotation(slope: complex) -> RealArray:
    """(3, 3) the least rotation that leans the z axis by this angle, by Rodrigues's formula."""
    generator = np.array([[0, 0, slope.real], [0, 0, slope.imag], [-slope.real, -slope.imag, 0]])
    angle = abs(slope) / math.pi
    return np.asarray(np.eye(3) + np.sinc(angle) * generator + np.sinc(angle / 2) ** 2 / 2 * generator @ generator)
