"""The antenna by rays: a symmetric reflector, near its beam."""

import math
from functools import partial
from pathlib import Path

import numpy as np

from hornsim.api.beams import BeamSolver
from hornsim.api.dish.antenna import Antenna, DishRun
from hornsim.api.dish.files import LEAST_MAIN, LEAST_SUB, antenna_of
from hornsim.api.feed import Feed, Frequencies, structure_and_frequencies
from hornsim.api.pattern import in_degrees, in_mm
from hornsim.api.solve import is_converged
from hornsim.arrays import Array, ComplexArray, IntArray, RealArray
from hornsim.constants import LIGHT_SPEED, WAVENUMBER_PER_HZ
from hornsim.errors import InputError, warn
from hornsim.figures.antenna.station import Station
from hornsim.figures.aperture import beam_order, radiator
from hornsim.figures.columns import dish_columns, sum_beam_of
from hornsim.figures.dish.best import best_choices
from hornsim.figures.dish.description import Dish, Site, feed_half_angle
from hornsim.figures.dish.secondary import across_dish, antenna_planes, facing_dish, of_each_harmonic
from hornsim.figures.harmonics.drives import check_drive, round_feed_field
from hornsim.figures.harmonics.polarised import with_polarisation
from hornsim.geometry.antenna.surfaces import Subreflector, covering_half_angle, width_of
from hornsim.geometry.structure import Structure
from hornsim.output.files import write_chunks
from hornsim.output.tables import angles
from hornsim.output.tables.angles import Angles
from hornsim.output.tables.dish_table import best_rows, described, dish_table
from hornsim.output.tables.patterns import angle_table_chunks, cuts_chunks, mirrored, pattern_columns
from hornsim.output.tables.reports import rows_text
from hornsim.reading.dish.feed import feed_outline
from hornsim.reading.dish.file import DishFile
from hornsim.reading.yamlfile.tree import parse_document
from hornsim.solver.scattering import Scattering
from hornsim.waveguide.names import DEFAULT_MODE, parse_mode

NO_EXPORT = "an export needs the pattern over the whole sphere; add --model optics, or give a dish file"

_LEAST_SHADOW_AREA = 0.007  # of the dish's: the middle is lit 1.7 times as strongly as the mean, so this costs 0.1 dB
_LEAST_SHADOW = 0.1  # wavelengths across: a smaller blockage is a slip in the unit
_NEAR_FIELD = 0.5  # of width² / λ: the Rayleigh distance, within which the wave is still as wide as its aperture
_SHOWN_U = 20.0  # ka sin θ: six sidelobes, by default
_FARTHEST_U = 1000.0  # ka sin θ: three hundred sidelobes, at most
_LONGEST_U_STEP = 0.3  # ten points to a sidelobe, which is π wide
_LEAST_ANGLES = 200  # by default, for a smooth plot
_MOST_FOCUS_WAVELENGTHS = 1000.0  # from the aperture: farther is a slip in the unit


class RaysAntenna(Antenna):
    """An antenna whose pattern is the transform of the field that rays carry to its aperture."""

    model = "rays"

    def __init__(
        self,
        scattering: Scattering,
        dish: Dish,
        phi: RealArray | None,
        theta: RealArray,
        drive: str,
        sum_beam: Scattering | None,
    ) -> None:
        source = radiator(scattering)
        self.phi = np.array(angles.FOUR_CUTS) if phi is None else phi
        self._has_cuts = phi is not None or drive != "linear" or source.polarised is not None
        driven = source.polarised or with_polarisation(round_feed_field(source.summed, drive), source.field.order, ())
        self.frequencies: RealArray = scattering.frequencies
        self.theta: RealArray = theta
        self.converged: bool = is_converged(scattering) and (sum_beam is None or is_converged(sum_beam))
        self.columns: dict[str, RealArray] = dish_columns(source, dish, sum_beam_of(sum_beam, self.frequencies, dish))
        self._structure = scattering.structure
        self._mode = scattering.options.mode
        self._dish = dish
        self._field, self._direction = facing_dish(source.field)
        self._driven = across_dish(driven, dish, self._direction)
        self._polarised = source.polarised and self._driven
        self._focus = self._direction * self.columns["focus_mm"]
        is_pencil = source.field.order == 1
        self._best = best_choices(source, dish) if is_pencil else None
        self.best: list[dict[str, str | float]] = [] if self._best is None else best_rows(self._best)

    @property
    def e_plane(self) -> ComplexArray:
        return self._principal_planes[:, 0]

    @property
    def h_plane(self) -> ComplexArray:
        return self._principal_planes[:, 1]

    @property
    def cuts(self) -> ComplexArray:
        return self._cuts(slice(None))

    @property
    def _principal_planes(self) -> ComplexArray:
        planes = self._planes(slice(None), self.theta)
        return planes if self._polarised is None else self._polarised.polarisation.in_principal_planes(planes).planes

    def _planes(self, rows: slice | IntArray, degrees: RealArray) -> ComplexArray:
        if self._polarised is None:
            return antenna_planes(self._field.part(rows), self._dish, self._focus[rows], np.radians(degrees))
        return self._harmonic_planes(rows, degrees)

    def _harmonic_planes(self, rows: slice | IntArray, degrees: RealArray) -> ComplexArray:
        planes_of = partial(antenna_planes, dish=self._dish, focus=self._focus[rows], theta=np.radians(degrees))
        return of_each_harmonic(self._driven.part(rows), planes_of)

    def _pattern_columns(self, rows: slice) -> dict[str, Array]:
        nominal = None if self._polarised is None else self._polarised.polarisation.part(rows)
        return pattern_columns(self._planes(rows, self.theta), self._field.order, polarisation=nominal)

    @property
    def _cut_angles(self) -> angles.CutAngles:
        return angles.CutAngles(self.phi, mirrored(self.theta))

    def _cuts(self, rows: slice | IntArray) -> ComplexArray:
        """(F, 2, P, T) the co- and cross-polar field at the `_cut_angles`."""
        phi, theta = self._cut_angles
        nominal = self._driven.polarisation.part(rows).by_ludwig
        return nominal.co_and_cross(self._harmonic_planes(rows, theta), np.radians(phi))

    def _save_patterns(self, stage: Path, export: list[str]) -> None:
        if export:
            raise InputError(NO_EXPORT)
        write_chunks(
            stage / "dish_pattern.csv", angle_table_chunks(self.frequencies, self.theta, self._pattern_columns)
        )
        if self._has_cuts:
            write_chunks(stage / "dish_cuts.csv", cuts_chunks(self.frequencies, *self._cut_angles, self._cuts))
        if self.best:
            write_chunks(stage / "dish_best.csv", [rows_text(self.best).encode()])

    def _save_plots(self, stage: Path) -> None:
        from hornsim.output.plots.dish_plots import dish_figure
        from hornsim.output.plots.pattern_plots import (
            PatternCurves,
            curves_figure,
            cut_curves,
            plane_levels,
            shown_rows,
        )
        from hornsim.output.plots.style import save

        name = self._structure.name
        rows = shown_rows(self.frequencies)
        subject = ("" if self._mode == DEFAULT_MODE else f"{self._mode} ") + f"on a {described(self._dish)}"
        hertz = self.frequencies[rows]
        if self._polarised is None:
            levels = plane_levels(self._planes(rows, self.theta), self._field.order)
            curves = PatternCurves(hertz, self.theta, levels, "Realised gain", np.zeros(len(rows), bool))
        else:
            curves = cut_curves(hertz, self._cut_angles, self._cuts(rows), "Realised gain")
        save(curves_figure(name, subject, curves), stage / "dish_pattern.png")
        if len(self.frequencies) > 1:
            save(dish_figure(name, subject, self.columns, self._structure.unit), stage / "dish.png")

    def __str__(self) -> str:
        shadow = _untold_shadow(self._dish, self._structure)
        return dish_table(
            self.columns, self._dish, self._field.model, self._best, shadow, is_behind=self._direction < 0
        )


def by_rays(feed: Feed, frequencies: Frequencies, dish: Dish, run: DishRun) -> Antenna:
    """Checks what is asked, and solves the feed."""
    station, phi, theta, options, jobs, scheduler = run
    if station.solar_flux is not None:
        raise InputError("the sun's noise needs the antenna's true pattern; add --model optics, or give a dish file")
    check_drive(station.drive, parse_mode(options.mode).order)
    structure, hertz = structure_and_frequencies(feed, frequencies, options.mode)
    check_scale(dish, structure, hertz)
    warn_of_sky(dish.site, hertz)
    shadow = _untold_shadow(dish, structure)
    if shadow**2 - dish.blockage**2 > _LEAST_SHADOW_AREA * dish.diameter**2:
        warn(
            f"the feed is {shadow:.0f} mm across, and its shadow costs 0.1 dB or more that these figures lack; "
            f"add --blockage {shadow:.0f}mm, or --model optics"
        )
    degrees = _angles(theta, dish.diameter / 2 * hertz * WAVENUMBER_PER_HZ)
    azimuths = None if phi is None else angles.read_azimuths(phi)
    if azimuths is not None:
        angles.check_size(len(hertz), len(degrees) * len(azimuths))
    solver = BeamSolver(feed, structure, options, jobs, scheduler)
    found = solver.driven(hertz, station.drive)
    sum_beam = None if beam_order(found) == 1 else solver.sum_beam(found.frequencies)
    return RaysAntenna(found, dish, azimuths, degrees, station.drive, sum_beam)


def _untold_shadow(dish: Dish, structure: Structure) -> float:
    """The width of a feed of known outline at a prime focus, if the blockage that was given is less; or else 0."""
    if dish.optics != "prime" or not structure.has_body:
        return 0.0
    width = 2 * max(r for _, r in feed_outline(structure))
    return width if round(width) > round(dish.blockage) else 0.0


def equivalent_dish(feed: Feed, site: Site) -> Dish:
    """What rays can hold of the antenna that a feed stands in."""
    system, file = antenna_of(feed)
    main, sub = system.main, system.sub
    is_conic = sub is None or (isinstance(sub, Subreflector) and not sub.shaping and not sub.ring_radius)
    fault = system.asymmetry or ("a shaped surface or a ring focus" if main.shaping or not is_conic else None)
    if fault or any(system.feed.shift):
        raise InputError(
            f"{file.document.path}: --model rays knows only a centred paraboloid or pair with the feed on its focus, "
            f"and this has {fault or 'a feed that is shifted'}; use --model optics"
        )
    if not isinstance(sub, Subreflector):
        shadow = 2 * max([main.hole, *(r for _, r in system.feed.outline)])
        return Dish(main.diameter, system.half_angle, system.feed.focus, "prime", shadow, system.roughness, site)
    filled = covering_half_angle(main, sub.eccentricity, sub.feed_focus, sub.aim)
    lit = min(filled, sub.half_angle)
    diameter = main.diameter * math.tan(math.radians(lit) / 2) / math.tan(math.radians(filled) / 2)
    optics = "cassegrain" if sub.eccentricity > 1 else "gregorian"
    return Dish(diameter, lit, system.feed.focus, optics, max(width_of(sub), 2 * main.hole), system.roughness, site)


def dish_as_file(dish: Dish) -> DishFile:
    """The dish file that says what the options of a prime focus say."""
    if dish.optics != "prime":
        raise InputError(
            f"only rays can do without the subreflector's size; write a dish file with hornsim new --dish {dish.optics}"
        )
    text = f"main: {{diameter: {dish.diameter!r}, f_over_d: {dish.f_over_d!r}}}\n"
    text += f"feed: {{diameter: {dish.blockage!r}}}" if dish.blockage else ""
    return DishFile(parse_document(text, Path("--diameter"), ""), dish.focus, dish.roughness)


def make_dish(
    site: Site,
    diameter: float | str,
    f_over_d: float | None = None,
    half_angle: float | str | None = None,
    focus: float | str | None = None,
    optics: str | None = None,
    magnification: float | None = None,
    blockage: float | str = 0.0,
    roughness: float | str | None = None,
) -> Dish:
    """A dish from the keywords of `hornsim.dish`."""
    if optics == "prime" and magnification is not None:
        raise InputError("a dish fed at its prime focus has no magnification; leave it out, or use --optics cassegrain")
    rim = feed_half_angle(in_degrees(half_angle), f_over_d, magnification)
    optics = optics or ("prime" if magnification is None else "cassegrain")
    diameter_mm, blockage_mm, roughness_mm = (in_mm(length) or 0.0 for length in (diameter, blockage, roughness))
    return Dish(diameter_mm, rim, in_mm(focus), optics, blockage_mm, roughness_mm, site)


def make_site(
    elevation: float | str = Site.elevation,
    sky_temperature: float = Site.sky,
    ground_temperature: float = Site.ground,
    temperature: float = Site.feed,
    receiver_temperature: float = Site.receiver,
) -> Site:
    """A site from the keywords of `hornsim.dish`."""
    return Site(in_degrees(elevation) or 0.0, sky_temperature, ground_temperature, temperature, receiver_temperature)


def warn_of_sky(sky: Site | Station, hertz: RealArray) -> None:
    """Warns if the noise rests on the default sky, at frequencies at which that does not hold."""
    if message := sky.sky_warning(hertz, "--sky-temperature"):
        warn(message)


def check_scale(dish: Dish, structure: Structure, hertz: RealArray) -> None:
    """Refuses a slip in a unit, and warns of a dish that is too small or too near for rays.

    A bare length is in mm, where a dish's is most often thought of in metres.
    """
    mouth = 2 * structure.mouth[-1].outer
    across = dish.diameter * hertz[0] / LIGHT_SPEED
    if dish.diameter <= mouth or across < 1:
        raise InputError(
            f"the dish is {dish.diameter:g} mm across, which is under a wavelength or the feed's own {mouth:g} mm; "
            f"give the unit, as in --diameter {dish.diameter:g}m"
        )
    if not abs(dish.focus or 0) * hertz[-1] / LIGHT_SPEED <= _MOST_FOCUS_WAVELENGTHS:
        raise InputError(
            f"the focus is {dish.focus:g} mm from the aperture; give its place on the feed's axis, from there"
        )
    if 0 < dish.blockage * hertz[-1] / LIGHT_SPEED < _LEAST_SHADOW:
        raise InputError(
            f"the blockage is {dish.blockage:g} mm across, which would cast no shadow; give the unit, as in "
            f"--blockage {dish.blockage:g}m, or leave it out"
        )
    sizes = [("dish", across, LEAST_MAIN)]
    if dish.optics != "prime" and dish.blockage:
        sizes.append(("subreflector", across * dish.blockage / dish.diameter, LEAST_SUB))
    for name, size, least in sizes:
        if round(size, 1) < least:
            message = (
                f"the {name} is {size:.1f} wavelengths across at {hertz[0] / 1e9:.6g} GHz, and under about {least:g} "
                "rays can miss the gain by a decibel or more; use --model whole"
            )
            warn(message)
            return
    _check_distance(dish, structure, hertz)


def _check_distance(dish: Dish, structure: Structure, hertz: RealArray) -> None:
    """Warns of a reflector in the feed's near field, since the rays start from its far field.

    A subreflector's distance is known only from its shadow.
    """
    is_prime = dish.optics == "prime"
    distance = dish.f_over_d * (dish.diameter if is_prime else dish.blockage)
    width = 2 * max([structure.mouth[-1].outer, *(corner.r for part in structure.parts for corner in part.outline)])
    least = _NEAR_FIELD * width**2 * hertz[-1] / LIGHT_SPEED
    if 0 < distance < least:
        message = (
            f"the {'dish' if is_prime else 'subreflector'} is about {distance:.0f} mm from a feed {width:.0f} mm "
            f"across, whose beam has not formed within {least:.0f} mm at {hertz[-1] / 1e9:.6g} GHz, so these figures "
            "may be far off; use --model optics or whole"
        )
        warn(message)


def default_theta(ka: RealArray) -> RealArray:
    """Round steps in degrees out to six sidelobes, given the dish's ka at each frequency."""
    widest = math.degrees(math.asin(min(_SHOWN_U / ka[0], _FARTHEST_U / ka[-1], 1)))
    finest = min(widest / _LEAST_ANGLES, math.degrees(_LONGEST_U_STEP / ka[-1]))
    decade = 10.0 ** math.floor(math.log10(finest))
    step = decade * max(digit for digit in (1, 2, 5) if digit * decade <= finest * (1 + 1e-9))
    return (np.arange(math.floor(widest / step) + 1) * step).round(12)


def _angles(theta: Angles | None, ka: RealArray) -> RealArray:
    """The pattern's angles in degrees, given the dish's ka at each frequency."""
    if theta is None:
        degrees = default_theta(ka)
    else:
        degrees = angles.read_angles(theta)
        widest = math.degrees(math.asin(min(_FARTHEST_U / ka[-1], 1)))
        if np.abs(degrees).max() > widest:
            reach = f"{widest * 0.99:.2g}" if widest < 10 else f"{math.floor(widest)}"
            raise InputError(f"--theta: the model holds only the sidelobes near the beam; stay within {reach} degrees")
    angles.check_size(len(ka), len(degrees))
    return degrees
