"""The factors of an antenna's aperture efficiency that the field in its aperture tells."""

from typing import NamedTuple

import numpy as np

from hornsim.arrays import RealArray
from hornsim.figures.antenna.sampling import SampledAntenna
from hornsim.figures.levels import decibels, power, share


class ApertureFactors(NamedTuple):
    """Each is (R,). The product of the first four is the efficiency of a matched feed that casts no shadow."""

    spillover: RealArray  # of the radiated power, what the main reflector sends on
    polarisation: RealArray  # of that, what is co-polar
    illumination: RealArray  # the taper efficiency
    phase: RealArray
    taper_db: RealArray  # how much weaker the rim is lit than the middle


def aperture_factors(sampled: SampledAntenna, rows: slice) -> ApertureFactors:
    """The factors towards the beam, by physical optics. They are NaN for an antenna that was only solved whole."""
    antenna = sampled.antenna.by_optics or sampled.antenna
    radiated = antenna.powers.radiated[rows]
    if antenna.aperture is None:
        return ApertureFactors(*np.full((len(ApertureFactors._fields), len(radiated)), np.nan))
    points, areas, basis = antenna.aperture
    field = np.tensordot(antenna.mixtures[rows], basis, 1)
    co = sampled.co_and_cross(field, 0.0)[:, 0]  # at φ = 0, θ and φ are along x and y

    def integral(values: np.ndarray) -> np.ndarray:
        return (values * areas).sum(axis=(1, 2))

    all_power, co_power = integral(power(field).sum(axis=1)), integral(power(co))
    in_phase = integral(np.abs(co)) ** 2
    middle, rim = power(co[:, [0, -1]]).mean(axis=2).T
    return ApertureFactors(
        spillover=share(all_power / (4 * np.pi), radiated),
        polarisation=share(co_power, all_power),
        illumination=share(in_phase, co_power * np.pi * antenna.system.main.diameter**2 / 4),
        phase=share(power(integral(co * np.exp(1j * sampled.k * points @ sampled.axes[2]))), in_phase),
        taper_db=-decibels(share(rim, middle)),
    )
