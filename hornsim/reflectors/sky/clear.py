"""The clear sky's attenuation and brightness temperature, at each frequency and elevation."""

import math
from dataclasses import dataclass

import numpy as np

from hornsim.arrays import RealArray
from hornsim.constants import AIR_TEMPERATURE, COSMIC_BACKGROUND
from hornsim.reflectors.sky.gases import Gas, dry_air, water_vapour

_VALID_GHZ = (1.0, 350.0)  # the range of the equivalent heights
_EARTH_RADIUS = 8500.0  # km: four thirds of the true one, for refraction


@dataclass(frozen=True)
class Sky:
    """The cosmic background, seen through air that absorbs and so glows, at F frequencies.

    Both methods take the sines of the elevations, of any shape, and give (F, *shape). Under the horizon they give the
    horizon's value.
    """

    gases: tuple[Gas, ...]
    background: float = COSMIC_BACKGROUND

    def attenuation_db(self, sines: RealArray) -> RealArray:
        """The loss along the slant path through the whole atmosphere."""
        above = np.maximum(sines, 0)
        paths = [gas.db_per_km[:, None] * _path_lengths(gas.height[:, None], above.ravel()) for gas in self.gases]
        return np.reshape(np.sum(paths, axis=0), (len(paths[0]), *above.shape))

    def brightness(self, sines: RealArray) -> RealArray:
        """The brightness temperature in kelvin."""
        return AIR_TEMPERATURE - (AIR_TEMPERATURE - self.background) * 10 ** (-self.attenuation_db(sines) / 10)


def clear_sky(hertz: RealArray, zenith: float | None = None) -> Sky:
    """The sky over a site at sea level, at 15 °C with 7.5 g/m³ of water.

    With `zenith`, in kelvin and under `AIR_TEMPERATURE`, the air is as thick as gives that brightness overhead.
    """
    ghz = np.maximum(hertz / 1e9, _VALID_GHZ[0])  # oxygen's fit has a pole just under the range
    sky = Sky((dry_air(ghz), water_vapour(ghz)))
    if zenith is None:
        return sky
    background = min(COSMIC_BACKGROUND, zenith)
    wanted_db = 10 * math.log10((AIR_TEMPERATURE - background) / (AIR_TEMPERATURE - zenith))
    thickness = wanted_db / sky.attenuation_db(np.array(1.0))
    return Sky(tuple(Gas(gas.db_per_km * thickness, gas.height) for gas in sky.gases), background)


def sky_warning(hertz: RealArray, option: str) -> str | None:
    """What to say if the standard sky does not hold at some frequency. `option` gives a site's own."""
    low, high = _VALID_GHZ
    if hertz.min() < low * 1e9:
        fault = f"at {hertz.min() / 1e9:.6g} GHz the Galaxy adds noise (tens of kelvin at 400 MHz), so G/T is too high"
    elif hertz.max() > high * 1e9:
        fault = f"at {hertz.max() / 1e9:.6g} GHz it is extrapolated"
    else:
        return None
    return f"the clear sky of ITU-R P.676 holds from {low:g} to {high:g} GHz, and {fault}; give your site's {option}"


def _path_lengths(heights: RealArray, sines: RealArray) -> RealArray:
    """The km of sea-level air along a ray that rises over a round earth, by the fit in Annex 2 of P.676."""
    return heights / (0.661 * sines + 0.339 * np.sqrt(sines**2 + 5.51 * (1 - sines**2) * heights / _EARTH_RADIUS))
