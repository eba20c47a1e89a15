"""Far fields that no solve gave: a Gaussian taper, or a file's cuts."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.errors import InputError, warn
from hornsim.figures.antenna.harmonics import field_of_planes, polar_samples
from hornsim.figures.far_field import FarField
from hornsim.figures.harmonics.summed_field import SummedField, spherical_weights
from hornsim.geometry.antenna.system import GaussianTaper
from hornsim.reading.results.contents import FieldComponent, PolarCuts, Scale
from hornsim.waveguide.names import Harmonic
from hornsim.waveguide.series import cosine_series

_GAUSSIAN_TERMS = 7.0  # times √kb, and as many again: the last is then under 1e-10
_FEWEST_ANGLES = 4  # of a cut, for a cubic
_MOST_TERMS = 720  # of a file's pattern in θ
_MOST_ORDER = 40  # and in φ
_SAME_FREQUENCY = 1e-6  # of itself
_PLAUSIBLE_POWER = (0.5, 1.02)  # of a file whose levels are in dBi
_WORST_CONDITION = 100.0  # of the fit of the harmonics to a file's azimuths


def gaussian_field(taper: GaussianTaper, hertz: RealArray) -> SummedField:
    """The field along x that goes as (1 + cos θ) exp(kb cos θ), and radiates all the incident power."""
    half = math.radians(taper.angle) / 2
    kb = (taper.taper_db / 20 * math.log(10) + 2 * math.log(math.cos(half))) / (2 * math.sin(half) ** 2)
    theta = polar_samples(math.ceil(_GAUSSIAN_TERMS * (math.sqrt(max(kb, 0)) + 1)))
    series = cosine_series((1 + np.cos(theta)) * np.exp(kb * (np.cos(theta) - 1)) + 0j)
    field = FarField(hertz, np.tile(series, (len(hertz), 2, 1)), "wall")
    return SummedField((field.scaled(field.power_within() ** -0.5),))


class FeedFile:
    """The patterns of a .cut or a .sph file."""

    def __init__(self, path: Path) -> None:
        from hornsim.reading.results.spherical_waves import read_spherical_waves
        from hornsim.reading.results.ticra import read_cut

        self._path = path
        self._patterns = (read_cut if path.suffix.lower() == ".cut" else read_spherical_waves)(path).polar

    @property
    def frequencies(self) -> RealArray:
        """Those that the file states, in hertz."""
        return np.unique([pattern.hertz for pattern in self._patterns if pattern.hertz])

    def fields(self, hertz: RealArray) -> list[SummedField]:
        """The field at each frequency. Levels that cannot be gains are scaled to directivity, with a warning."""
        fields = []
        powers = []
        for frequency, pattern in zip(hertz.tolist(), self._chosen(hertz), strict=True):
            field = field_of_planes(self._fitted(pattern), np.array([frequency]))
            (radiated,) = field.power_within()
            if not radiated > 0:
                raise InputError(
                    f"{self._path}: the pattern at {frequency / 1e9:.6g} GHz has no field; export it again"
                )
            if pattern.scale is not Scale.REALISED and not _PLAUSIBLE_POWER[0] <= radiated <= _PLAUSIBLE_POWER[1]:
                powers.append(radiated)
                field = field.scaled(np.array([radiated**-0.5]))
            fields.append(field)
        if powers:
            warn(
                f"{self._path}: as gains, its levels would radiate {powers[0]:.3g} times the incident power, so they "
                "are scaled to directivity; the feed's mismatch and loss are then missing from the gain"
            )
        return fields

    def _chosen(self, hertz: RealArray) -> Sequence[PolarCuts]:
        """Patterns that state no frequency are taken in their order, or if there is one it serves for all."""
        stated = self.frequencies
        if not stated.size and len(self._patterns) in (1, len(hertz)):
            return self._patterns * (len(hertz) // len(self._patterns))
        if not stated.size:
            count = len(self._patterns)
            raise InputError(f"{self._path}: its {count} patterns state no frequency; give as many with --freq")
        chosen = []
        for frequency in hertz.tolist():
            nearest = min(self._patterns, key=lambda pattern: abs((pattern.hertz or 0) - frequency))
            if not math.isclose(nearest.hertz or 0, frequency, rel_tol=_SAME_FREQUENCY):
                raise InputError(
                    f"{self._path}: it has no pattern at {frequency / 1e9:.9g} GHz, and the nearest is at "
                    f"{(nearest.hertz or 0) / 1e9:.9g}; leave out --freq, or export that frequency"
                )
            chosen.append(nearest)
        return chosen

    def _fitted(self, pattern: PolarCuts) -> dict[Harmonic, ComplexArray]:
        """The harmonics by least squares: order 1, and as many more as the azimuths fix."""
        halves = self._half_cuts(pattern)
        samples = np.concatenate(list(halves.values()))
        for top in range(min(_MOST_ORDER, (len(halves) - 1) // 2), -1, -1):
            harmonics = [Harmonic(order, is_twin) for order in range(1, max(top, 1) + 1) for is_twin in (False, True)]
            harmonics = [Harmonic(0), *harmonics] if top else harmonics
            weights = spherical_weights(harmonics, np.radians(list(halves))).reshape(len(samples), -1)
            if len(weights) >= weights.shape[1] and np.linalg.cond(weights) < _WORST_CONDITION:
                planes = np.linalg.lstsq(weights, samples)[0]
                return dict(zip(harmonics, planes.reshape(len(harmonics), 1, 2, -1), strict=True))
        raise InputError(f"{self._path}: one plane does not fix a feed's field; export cuts at phi = 0 and 90, or more")

    def _half_cuts(self, pattern: PolarCuts) -> dict[float, ComplexArray]:
        """F_θ and F_φ (2, T) at `polar_samples`, by the azimuth in degrees. Past a cut's end they are 0."""
        from scipy.interpolate import CubicSpline

        angles = [cut[FieldComponent.THETA].x for cut in pattern.by_phi.values()]
        if any(len(each) < _FEWEST_ANGLES or not each[0] <= 0 <= each[-1] for each in angles):
            raise InputError(f"{self._path}: a feed's cuts start on its axis or pass it; export theta from 0 to 180")
        theta = np.degrees(polar_samples(min(_MOST_TERMS, round(180 / np.median(np.diff(angles[0]))))))
        halves = {}
        for (phi, cut), degrees in zip(pattern.by_phi.items(), angles, strict=True):
            spline = CubicSpline(
                degrees, [cut[FieldComponent.THETA].y, cut[FieldComponent.PHI].y], axis=1, extrapolate=False
            )
            for side, turn in ((1, 0), (-1, 180)):
                if (side * degrees).max() > 0:
                    halves[(phi + turn) % 360] = side * np.nan_to_num(spline(side * theta))
        return halves
