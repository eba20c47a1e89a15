"""The feed on a reflector."""

from collections.abc import Mapping
from dataclasses import replace

from hornsim.api.dish.antenna import Antenna, DishRun
from hornsim.api.dish.files import checked_model, dish_file_of, in_antenna, refuse_shape
from hornsim.api.dish.rays import by_rays, dish_as_file, equivalent_dish, make_dish, make_site
from hornsim.api.feed import Feed, Frequencies, PathLike, as_feed, source_of
from hornsim.api.pattern import in_mm
from hornsim.api.provenance import recorded
from hornsim.errors import InputError, warn
from hornsim.figures.antenna.station import Station
from hornsim.figures.dish.description import Site
from hornsim.output.tables.angles import Angles
from hornsim.solver.scattering import Options
from hornsim.waveguide.names import DEFAULT_MODE, parse_mode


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
    roughness: float | str = 0.0,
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
    if file is None:
        if feed is None or diameter is None or overrides:
            raise InputError("there is no dish; give a dish file with --dish, or --diameter and --f-over-d")
        reflector = make_dish(diameter, f_over_d, half_angle, focus, optics, magnification, blockage, roughness)
        if model == "rays":
            return by_rays(feed, frequencies, reflector, run)
        file = dish_as_file(reflector)
    else:
        shape = {"diameter": diameter, "f_over_d": f_over_d, "half_angle": half_angle, "optics": optics}
        refuse_shape(file, shape | {"magnification": magnification, "blockage": blockage})
        file = replace(file, focus=in_mm(focus), roughness=in_mm(roughness) or None)
    if feed is None and not file.has_own_feed:
        raise InputError(f"{file.document.path}: the antenna has no feed; name a design, or add feed: {{taper: 12dB}}")
    if model == "rays":
        if feed is None or file.has_own_feed:
            raise InputError(f"{file.document.path}: --model rays needs a horn as the feed; use --model optics")
        feed = in_antenna(feed, file, model, overrides)
        return by_rays(feed, frequencies, equivalent_dish(feed), run)
    from hornsim.api.dish.solving import AntennaRequest, with_design, with_own_feed

    request = AntennaRequest(file, model, overrides, *run)
    if feed is not None and not file.has_own_feed:
        return with_design(request, feed, frequencies)
    if feed is not None:
        warn(
            f"{file.document.path} gives its own feed, so the design is not used; remove its taper or pattern to use it"
        )
        frequencies = feed.frequencies if frequencies is None and feed.frequencies.size else frequencies
        own = {key: value for key, value in source_of(feed).overrides.items() if file.has_parameter(key)}
        request = request._replace(parameters=own | overrides)
    return with_own_feed(request, frequencies)
