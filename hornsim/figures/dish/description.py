"""A reflector antenna and its site, as a user describes them."""

import math
from dataclasses import dataclass

from hornsim.arrays import RealArray
from hornsim.constants import AIR_TEMPERATURE
from hornsim.errors import InputError
from hornsim.figures.reflector import make_reflector
from hornsim.limits import MAX_LENGTH
from hornsim.wording import shown

OPTICS = ("prime", "cassegrain", "gregorian")
# Hz. Between these a clear sky is within about 5 K of the assumed one. Below, the Galaxy adds; above, water and oxygen.
_QUIET_SKY = (1e9, 18e9)
# K at the zenith, by GHz: ITU-R P.676 at sea level, with 7.5 g/m³ of water and the cosmic background.
_CLEAR_SKY = {20: 18, 22.2: 32, 30: 17, 44: 36, 90: 48}


class DefaultNumber(float):
    """A default, which can be told from the same number given by a user."""


ASSUMED_SKY = DefaultNumber(10.0)  # K at the zenith: a clear sky at about 17 GHz, and a damp one lower down


@dataclass(frozen=True)
class Site:
    """Where the antenna looks, and what adds noise. Temperatures are in kelvin."""

    elevation: float = 30.0  # degrees
    sky: float = ASSUMED_SKY  # at the zenith, with the cosmic background
    ground: float = 290.0
    feed: float = 290.0  # of its metal and fillings
    receiver: float = 50.0  # its noise temperature, at the feed's port

    def __post_init__(self) -> None:
        if not 0 <= self.elevation <= 90:
            raise InputError(f"the elevation is {self.elevation:g} degrees; it must be from 0 to 90")
        for name in ("sky", "ground", "feed", "receiver"):
            if not 0 <= getattr(self, name) < math.inf:
                raise InputError(f"the {name}'s temperature is {getattr(self, name):g}; give it in kelvin")
        if self.sky >= AIR_TEMPERATURE:
            raise InputError(f"the sky's temperature is {self.sky:g} K; it must be under the air's {AIR_TEMPERATURE:g}")

    @property
    def has_own_sky(self) -> bool:
        """Whether `sky` was given, and is not the default."""
        return not isinstance(self.sky, DefaultNumber)

    def sky_warning(self, hertz: RealArray, option: str) -> str | None:
        """What to say if the sky is the assumed one, and that does not hold at some frequency. `option` sets it."""
        low, high = _QUIET_SKY
        if self.has_own_sky or (low <= hertz.min() and hertz.max() <= high):
            return None
        if hertz.max() > high:
            ghz = hertz.max() / 1e9
            nearest = min(_CLEAR_SKY, key=lambda known: abs(math.log(known / ghz)))
            truth = f"at sea level a clear sky has about {_CLEAR_SKY[nearest]} K at {nearest:g} GHz"
            truth += ", and is opaque near 60, 119 and 183 GHz"
        else:
            ghz = hertz.min() / 1e9
            truth = "the Galaxy adds tens of kelvin at 400 MHz, and hundreds at 150 MHz"
        return (
            f"the assumed sky of {self.sky:g} K at the zenith holds from {low / 1e9:g} to {high / 1e9:g} GHz, so at "
            f"{ghz:.6g} GHz the noise is likely too low and G/T too high: {truth}; give your site's {option}"
        )


@dataclass(frozen=True)
class Dish:
    """A paraboloid, or the one that is equivalent to a pair of reflectors. Lengths are in mm."""

    diameter: float
    half_angle: float  # degrees, that the rim or the subreflector subtends at the feed
    focus: float | None = None  # from the feed's aperture; None: at each frequency's own phase centre
    optics: str = "prime"
    blockage: float = 0.0  # the diameter of the shadow in the middle
    roughness: float = 0.0  # the root mean square error of the surface
    site: Site = Site()

    @property
    def f_over_d(self) -> float:
        """The focal length over the diameter, of the equivalent paraboloid."""
        return 1 / (4 * math.tan(math.radians(self.half_angle) / 2))

    def __post_init__(self) -> None:
        if not 0 < self.diameter <= MAX_LENGTH:
            raise InputError(f"the dish's diameter is {self.diameter:g} mm; give a length, as in --diameter 1.2m")
        if not 0 <= self.blockage < self.diameter:
            raise InputError(f"the blockage is {self.blockage:g} mm across; it must be from 0 to under the diameter")
        check_roughness(self.roughness)
        if self.optics not in OPTICS:
            raise InputError(f"the optics are {shown(self.optics)}; use one of {', '.join(OPTICS)}")


def check_roughness(roughness: float) -> None:
    """Refuses what is no rms error in mm."""
    if not 0 <= roughness < math.inf:
        raise InputError(f"the roughness is {roughness:g} mm; give an rms error, as in --roughness 0.3mm")


def feed_half_angle(half_angle: float | None, f_over_d: float | None, magnification: float | None) -> float:
    """The half-angle that the feed lights, in degrees.

    A pair of reflectors acts as a paraboloid whose f/D is `magnification` times the main reflector's.
    """
    if magnification is not None:
        if f_over_d is None:
            raise InputError(
                "a magnification goes with the main reflector's --f-over-d; give that, or only --half-angle"
            )
        if not 1 <= magnification < math.inf:
            raise InputError(f"the magnification is {magnification:g}; it must be 1 or more, for a Gregorian too")
        f_over_d *= magnification
    angle = make_reflector(half_angle, f_over_d, None, None).half_angle
    if angle is None:
        raise InputError("the dish needs its depth; give --f-over-d, as in --f-over-d 0.4, or --half-angle")
    return angle
