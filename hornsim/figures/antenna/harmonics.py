"""Sampled patterns as sums of azimuthal harmonics."""

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.figures.far_field import FarField
from hornsim.figures.harmonics.summed_field import SummedField
from hornsim.figures.levels import power
from hornsim.waveguide.names import Harmonic
from hornsim.waveguide.series import cosine_series

_NEGLIGIBLE = 1e-10  # of the power, in the harmonics and in the terms that are left off


def polar_samples(count: int) -> RealArray:
    """The θ from which a cosine series of so many terms is found."""
    return (np.arange(count) + 0.5) * np.pi / count


def harmonic_planes(samples: ComplexArray) -> dict[Harmonic, ComplexArray]:
    """F_E and F_H (..., 2, T) of each harmonic, from F_θ and F_φ (..., 2, T, P) at P even azimuths from 0."""
    spectrum = np.fft.fft(samples, norm="forward")
    planes: dict[Harmonic, ComplexArray] = {Harmonic(0): spectrum[..., 0] * [[1], [-1]]}
    for order in range(1, (samples.shape[-1] + 1) // 2):
        rising, falling = spectrum[..., order], spectrum[..., -order]
        cosine, sine = rising + falling, 1j * (rising - falling)
        planes[Harmonic(order)] = np.stack([cosine[..., 0, :], -sine[..., 1, :]], axis=-2)
        planes[Harmonic(order, True)] = np.stack([sine[..., 0, :], cosine[..., 1, :]], axis=-2)
    return planes


def field_of_planes(planes: dict[Harmonic, ComplexArray], hertz: RealArray) -> SummedField:
    """From each harmonic's F_E and F_H (F, 2, T) at `polar_samples`, without what is negligible."""
    least = _NEGLIGIBLE * sum(power(each).sum() for each in planes.values())
    series = {key: cosine_series(each, key.order) for key, each in planes.items() if power(each).sum() >= least}
    tails = np.cumsum(np.sum([power(each).sum(axis=(0, 1)) for each in series.values()], axis=0)[::-1])
    count = max(2, int((tails > _NEGLIGIBLE * tails[-1]).sum()))
    return SummedField(tuple(FarField(hertz, each[..., :count], "wall", *key) for key, each in series.items()))
