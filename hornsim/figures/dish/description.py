"""A reflector antenna and its site, as a user describes them."""

import math
from dataclasses import dataclass

from hornsim.errors import InputError
from hornsim.figures.reflector import make_reflector
from hornsim.limits import MAX_LENGTH
from hornsim.wording import shown

OPTICS = ("prime", "cassegrain", "gregorian")
AIR_TEMPERATURE = 275.0  # K, the mean of the air that absorbs; no sky is brighter


@dataclass(frozen=True)
class Site:
    """Where the antenna looks, and what adds noise. Temperatures are in kelvin."""

    elevation: float = 30.0  # degrees
    sky: float = 10.0  # at the zenith, with the cosmic background: a clear sky at about 15 GHz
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
        """Of the equivalent paraboloid."""
        return 1 / (4 * math.tan(math.radians(self.half_angle) / 2))

    def __post_init__(self) -> None:
        if not 0 < self.diameter <= MAX_LENGTH:
            raise InputError(f"the dish's diameter is {self.diameter:g} mm; give a length, as in --diameter 1.2m")
        if not 0 <= self.blockage < self.diameter:
            raise InputError(f"the blockage is {self.blockage:g} mm across; it must be from 0 to under the diameter")
        if not 0 <= self.roughness < math.inf:
            raise InputError(f"the roughness is {self.roughness:g} mm; give an rms error, as in --roughness 0.3mm")
        if self.optics not in OPTICS:
            raise InputError(f"the optics are {shown(self.optics)}; use one of {', '.join(OPTICS)}")


def feed_half_angle(half_angle: float | None, f_over_d: float | None, magnification: float | None) -> float:
    """Degrees. A pair of reflectors acts as a paraboloid whose f/D is `magnification` times the main reflector's."""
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
