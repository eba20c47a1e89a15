"""How an antenna is used, and how finely it is to be solved."""

import math
from dataclasses import dataclass

from hornsim.arrays import RealArray
from hornsim.errors import InputError
from hornsim.figures.dish.description import Site
from hornsim.figures.harmonics.drives import DRIVES, check_drive
from hornsim.reflectors.sky.clear import Sky, clear_sky, sky_warning


@dataclass(frozen=True)
class Station:
    """An antenna's site and drive."""

    site: Site = Site()
    drive: str = "linear"
    solar_flux: float | None = None  # in solar flux units, of 1e-22 W/m²/Hz
    tol: float = 1e-3  # of the field on the reflectors, for physical optics

    def __post_init__(self) -> None:
        check_drive(self.drive, order=1)
        if self.solar_flux is not None and not 0 < self.solar_flux < math.inf:
            raise InputError(f"the solar flux is {self.solar_flux:g}; give it in solar flux units, as 300 at 10 GHz")

    def check_own_drive(self) -> None:
        """Refuses a drive that would take a second solve of a feed that is not round."""
        if DRIVES[self.drive][1]:
            raise InputError(
                f"a feed with a transition or deviations has derivatives and tolerances only for its port's own wave, "
                f"and not for the polarisation {self.drive}; leave that out, or give the transition an angle"
            )

    def sky(self, hertz: RealArray) -> Sky:
        """The clear sky of ITU-R P.676, made as bright at the zenith as the site's own if that was given."""
        return clear_sky(hertz, self.site.sky if self.site.has_own_sky else None)

    def sky_warning(self, hertz: RealArray, option: str) -> str | None:
        """What to say if the standard sky is taken where it does not hold. `option` gives a site's own."""
        return None if self.site.has_own_sky else sky_warning(hertz, option)
