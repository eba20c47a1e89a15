"""Absorption by oxygen and water vapour at sea level, by Recommendation ITU-R P.676-12.

The specific attenuation is the line-by-line sum of its Annex 1, and the equivalent heights are the fits of its Annex 2.
The numbers in each formula are the Recommendation's own. Frequencies are (F,), in GHz.
"""

from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from hornsim.arrays import RealArray

# The standard atmosphere at sea level.
_PRESSURE = 1013.25  # hPa, of the dry air
_CELSIUS = 15.0
_KELVIN = _CELSIUS + 273.15
_DENSITY = 7.5  # g/m³ of water
_VAPOUR = _DENSITY * _KELVIN / 216.7  # hPa
_THETA = 300 / _KELVIN
_PRESSURE_RATIO = (_PRESSURE + _VAPOUR) / 1013.25

_DB_PER_KM = 0.1820  # times the frequency and the imaginary part of the refractivity
# Tables 3 and 4: the lines that raise each gas's equivalent height, by their frequency.
_OXYGEN_PEAKS = {
    118.750334: 0.1597,
    368.498246: 0.1066,
    424.763020: 0.1325,
    487.249273: 0.1242,
    715.392902: 0.0938,
    773.839490: 0.1448,
    834.145546: 0.1374,
}
_WATER_PEAKS = {
    22.235080: (1.52, 2.56),
    183.310087: (7.62, 10.2),
    325.152888: (1.56, 2.70),
    380.197353: (4.15, 5.70),
    439.150807: (0.20, 0.91),
    448.001085: (1.63, 2.46),
    474.689092: (0.76, 2.22),
    488.490108: (0.26, 2.49),
    556.935985: (7.81, 10.0),
    620.700870: (1.25, 2.35),
    752.033113: (16.2, 20.0),
    916.171582: (1.47, 2.58),
    970.315022: (1.36, 2.44),
    987.926764: (1.60, 1.86),
}


class Gas(NamedTuple):
    """A gas whose absorption falls exponentially with the height."""

    db_per_km: RealArray  # (F,) at sea level
    height: RealArray  # (F,) km, in which it falls by e


def dry_air(ghz: RealArray) -> Gas:
    """Oxygen's lines, with its Debye spectrum and the absorption that pressure induces in nitrogen."""
    centre, a1, a2, a3, a4, a5, a6 = _lines("oxygen")
    strength = a1 * 1e-7 * _PRESSURE * _THETA**3 * np.exp(a2 * (1 - _THETA))
    width = a3 * 1e-4 * (_PRESSURE * _THETA ** (0.8 - a4) + 1.1 * _VAPOUR * _THETA)
    with_zeeman = np.sqrt(width**2 + 2.25e-6)
    broadening = 1e-4 * (_PRESSURE + _VAPOUR) * _THETA**0.8
    lines = _line_shapes(ghz, centre, with_zeeman, (a5 + a6 * _THETA) * broadening) @ strength
    debye_width = 5.6 * broadening
    debye = 6.14e-5 * debye_width / (debye_width**2 + ghz**2)
    nitrogen = 1.4e-12 * _PRESSURE * _THETA**1.5 / (1 + 1.9e-5 * ghz**1.5)
    continuum = ghz * _PRESSURE * _THETA**2 * (debye + nitrogen)
    return Gas(_DB_PER_KM * ghz * (lines + continuum), _dry_height(ghz))


def water_vapour(ghz: RealArray) -> Gas:
    """Water's lines, of which the last stands for its continuum."""
    centre, b1, b2, b3, b4, b5, b6 = _lines("water")
    strength = b1 * 0.1 * _VAPOUR * _THETA**3.5 * np.exp(b2 * (1 - _THETA))
    width = b3 * 1e-4 * (_PRESSURE * _THETA**b4 + b5 * _VAPOUR * _THETA**b6)
    with_doppler = 0.535 * width + np.sqrt(0.217 * width**2 + 2.1316e-12 * centre**2 / _THETA)
    lines = _line_shapes(ghz, centre, with_doppler, np.zeros_like(centre)) @ strength
    return Gas(_DB_PER_KM * ghz * lines, _water_height(ghz))


@cache
def _lines(gas: str) -> RealArray:
    """(7, lines) the frequency and the six coefficients of each of a gas's lines."""
    return np.loadtxt((files(__package__) / f"{gas}.csv").read_text("ascii").splitlines(), delimiter=",").T


def _line_shapes(ghz: RealArray, centre: RealArray, width: RealArray, mixing: RealArray) -> RealArray:
    """(F, lines) the Van Vleck–Weisskopf shape, with line mixing."""
    offsets = np.array([centre - ghz[:, None], centre + ghz[:, None]])
    return ghz[:, None] / centre * ((width - mixing * offsets) / (offsets**2 + width**2)).sum(axis=0)


def _dry_height(ghz: RealArray) -> RealArray:
    ratio = _PRESSURE_RATIO
    band = 5.104 / (1 + 0.066 * ratio**-2.3) * np.exp(-(((ghz - 59.7) / (2.87 + 12.4 * np.exp(-7.9 * ratio))) ** 2))
    peaks = sum(
        size * np.exp(2.12 * ratio) / ((ghz - centre) ** 2 + 0.025 * np.exp(2.2 * ratio))
        for centre, size in _OXYGEN_PEAKS.items()
    )
    trend = np.polyval([15.02, -1353, 5.333e4], ghz) / np.polyval([1, -151.3, 9629, -6803], ghz)
    trend *= 0.0114 * ghz / (1 + 0.14 * ratio**-2.6)
    height = 6.1 * (0.7832 + 0.00709 * _CELSIUS) / (1 + 0.17 * ratio**-1.1) * (1 + band + peaks + trend)
    return np.where(ghz < 70, np.minimum(height, 10.7 * ratio**0.3), height)


def _water_height(ghz: RealArray) -> RealArray:
    sigma = 1.013 / (1 + np.exp(-8.6 * (_PRESSURE_RATIO - 0.57)))
    peaks = np.sum([a * sigma / ((ghz - centre) ** 2 + b * sigma) for centre, (a, b) in _WATER_PEAKS.items()], axis=0)
    between_lines = 1.9298 - 0.04166 * _CELSIUS + 0.0517 * _DENSITY
    return between_lines + (1.1674 - 0.00622 * _CELSIUS + 0.0063 * _DENSITY) * peaks
