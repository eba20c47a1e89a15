"""The feed on a reflector."""

from collections.abc import Mapping

from hornsim.api.dish.antenna import Antenna, DishRun
from hornsim.api.dish.files import amended, checked_model, dish_file_of, in_antenna
from hornsim.api.dish.rays import by_rays, dish_as_file, equivalent_dish, make_dish, make_site
from hornsim.api.feed import Feed, Frequencies, PathLike, as_feed
from hornsim.api.provenance import recorded
from hornsim.errors import InputError
from hornsim.figures.antenna.station import Station
from hornsim.figures.dish.description import DefaultNumber, Site
from hornsim.output.tables.angles import Angles
from hornsim.solver.scattering import Options
from hornsim.waveguide.names import DEFAULT_MODE, parse_mode

_NO_ROUGHNESS = DefaultNumber(0.0)  # unlike a 0 that is given, it gives way to a dish file's


@recorded
def dish(
    feed: Feed | PathLike | None = None,
    frequencies: Frequencies = None,
    *,
    dish: PathLike | None = None,
    model: str | None = None,
    parameters: Mapping[str, float | str] | None = None,
    diameter: float | str | None = None,
    f_over_d: float | None = None,
    half_angle: float | str | None = None,
    focus: float | str | None = None,
    optics: str | None = None,
    magnification: float | None = None,
    blockage: float | str = 0.0,
    roughness: float | str | None = _NO_ROUGHNESS,
    elevation: float | str = Site.elevation,
    sky_temperature: float = Site.sky,
    ground_temperature: float = Site.ground,
    temperature: float = Site.feed,
    receiver_temperature: float = Site.receiver,
    solar_flux: float | None = None,
    polarisation: str = "linear",
    phi: Angles | None = None,
    theta: Angles | None = None,
    tol: float = 1e-3,
    port: int | None = None,
    method: str = "edge",
    modes: int | None = None,
    mode: str = DEFAULT_MODE,
    jobs: int | None = 1,
    scheduler: str | None = None,
) -> Antenna:
    """Does what `hornsim dish` does. Lengths are in mm and angles in degrees, or are text with its unit.

    `parameters` changes those of the dish file, as --set does. A dish file that gives its own feed needs no `feed`.
    """
    feed = None if feed is None else as_feed(feed)
    file = dish_file_of(feed, dish, look_beside=diameter is None)
    model = checked_model(model, "optics" if file else "rays")
    site = make_site(elevation, sky_temperature, ground_temperature, temperature, receiver_temperature)
    options = Options(tol, port, method, modes, mode=str(parse_mode(mode)))
    run = DishRun(Station(site, polarisation, solar_flux, tol), phi, theta, options, jobs, scheduler)
    overrides: dict[str, str | float] = {name: str(value) for name, value in (parameters or {}).items()}
    shape = {"f_over_d": f_over_d, "half_angle": half_angle, "optics": optics, "magnification": magnification}
    if file is not None:
        file = amended(
            file,
            focus,
            None if roughness is _NO_ROUGHNESS else roughness,
            shape | {"diameter": diameter, "blockage": blockage},
        )
    elif feed is None or diameter is None or overrides:
        raise InputError("there is no dish; give a dish file with --dish, or --diameter and --f-over-d")
    else:
        reflector = make_dish(site, diameter, f_over_d, half_angle, focus, optics, magnification, blockage, roughness)
        if model == "rays":
            return by_rays(feed, frequencies, reflector, run)
        file = dish_as_file(reflector)
    from hornsim.api.dish.solving import with_horn, with_own_feed  # a run by rays does not wait for their modules

    if file.has_own_feed:
        return with_own_feed(file, overrides, feed, frequencies, model, run)
    if feed is None:
        raise InputError(f"{file.document.path}: the antenna has no feed; name a design, or add feed: {{taper: 12dB}}")
    feed = in_antenna(feed, file, model, overrides)
    if model == "rays":
        return by_rays(feed, frequencies, equivalent_dish(feed, site), run)
    return with_horn(feed, frequencies, model, run)
