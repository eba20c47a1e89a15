"""The feed on a reflector."""

import math
from functools import partial
from pathlib import Path

import numpy as np

from hornsim.api.beams import BeamSolver
from hornsim.api.feed import Feed, Frequencies, PathLike, as_feed, structure_and_frequencies
from hornsim.api.pattern import in_degrees, in_mm
from hornsim.api.provenance import Result, recorded
from hornsim.api.solve import is_converged
from hornsim.arrays import Array, ComplexArray, IntArray, RealArray
from hornsim.constants import LIGHT_SPEED, WAVENUMBER_PER_HZ
from hornsim.errors import InputError, warn
from hornsim.figures.aperture import beam_order, radiator
from hornsim.figures.columns import dish_columns, sum_beam_of
from hornsim.figures.dish.best import best_choices
from hornsim.figures.dish.description import Dish, Site, feed_half_angle
from hornsim.figures.dish.secondary import across_dish, antenna_planes, facing_dish, of_each_harmonic
from hornsim.geometry.structure import Structure
from hornsim.output.files import write_chunks
from hornsim.output.plots.plotting import optional_plots
from hornsim.output.tables import angles
from hornsim.output.tables.angles import Angles
from hornsim.output.tables.csv_table import table_chunks
from hornsim.output.tables.dish_table import best_rows, described, dish_table
from hornsim.output.tables.patterns import angle_table_chunks, cuts_chunks, mirrored, pattern_columns
from hornsim.output.tables.reports import rows_text
from hornsim.solver.scattering import Options, Scattering
from hornsim.waveguide.names import DEFAULT_MODE, parse_mode

_LEAST_WAVELENGTHS = 10.0  # across the dish, under which its rim and its feed scatter too much for rays
_LEAST_SUBREFLECTOR = 5.0  # wavelengths across, under which its rim diffracts a decibel or two of the gain away
_LEAST_SHADOW = 0.1  # wavelengths across: a smaller blockage is a slip in the unit
_NEAR_FIELD = 0.5  # of width² / λ: the Rayleigh distance, within which the wave is still as wide as its aperture
_SHOWN_U = 20.0  # ka sin θ: six sidelobes, by default
_FARTHEST_U = 1000.0  # ka sin θ: three hundred sidelobes, at most
_LONGEST_U_STEP = 0.3  # ten points to a sidelobe, which is π wide
_LEAST_ANGLES = 200  # by default, for a smooth plot
_MOST_FOCUS_WAVELENGTHS = 1000.0  # from the aperture: farther is a slip in the unit


class Antenna(Result):
    """What `hornsim.dish` found, at F frequencies and T angles. Printing it gives the command's table."""

    def __init__(self, scattering: Scattering, dish: Dish, theta: RealArray, sum_beam: Scattering | None) -> None:
        source = radiator(scattering)
        self.frequencies: RealArray = scattering.frequencies
        self.theta: RealArray = theta
        self.converged: bool = is_converged(scattering) and (sum_beam is None or is_converged(sum_beam))
        self.columns: dict[str, RealArray] = dish_columns(source, dish, sum_beam_of(sum_beam, self.frequencies, dish))
        self._structure = scattering.structure
        self._mode = scattering.options.mode
        self._dish = dish
        self._field, self._direction = facing_dish(source.field)
        self._polarised = source.polarised and across_dish(source.polarised, dish, self._direction)
        self._focus = self._direction * self.columns["focus_mm"]
        is_pencil = source.field.order == 1
        self._best = best_choices(source, dish) if is_pencil else None
        self.best: list[dict[str, str | float]] = [] if self._best is None else best_rows(self._best)

    @property
    def e_plane(self) -> ComplexArray:
        """(F, T) the antenna's field in the E-plane, scaled so that its squared magnitude is the realised gain."""
        return self._principal_planes[:, 0]

    @property
    def h_plane(self) -> ComplexArray:
        """(F, T) the antenna's field in the H-plane, scaled so that its squared magnitude is the realised gain."""
        return self._principal_planes[:, 1]

    @property
    def _principal_planes(self) -> ComplexArray:
        planes = self._planes(slice(None), self.theta)
        return planes if self._polarised is None else self._polarised.polarisation.in_principal_planes(planes).planes

    def _planes(self, rows: slice | IntArray, degrees: RealArray) -> ComplexArray:
        planes_of = partial(antenna_planes, dish=self._dish, focus=self._focus[rows], theta=np.radians(degrees))
        if self._polarised is None:
            return planes_of(self._field.part(rows))
        return of_each_harmonic(self._polarised.part(rows), planes_of)

    def _pattern_columns(self, rows: slice) -> dict[str, Array]:
        nominal = None if self._polarised is None else self._polarised.polarisation.part(rows)
        return pattern_columns(self._planes(rows, self.theta), self._field.order, polarisation=nominal)

    @property
    def _cut_angles(self) -> angles.CutAngles:
        return angles.CutAngles(np.array(angles.FOUR_CUTS), mirrored(self.theta))

    def _cuts(self, rows: slice | IntArray) -> ComplexArray:
        """(F, 2, P, T) the co- and cross-polar field at the `_cut_angles`, of a feed that is not round."""
        assert self._polarised is not None
        phi, theta = self._cut_angles
        nominal = self._polarised.polarisation.part(rows).by_ludwig
        return nominal.co_and_cross(self._planes(rows, theta), np.radians(phi))

    def save(self, folder: PathLike = "results", *, plot: bool = True) -> None:
        """Writes what `hornsim dish` writes, whole or not at all."""
        patterns = angle_table_chunks(self.frequencies, self.theta, self._pattern_columns)
        with self._staged(folder, [r"dish(_pattern)?\.png", r"dish_(best|cuts)\.csv"]) as stage:
            write_chunks(stage / "dish.csv", table_chunks(self.columns))
            write_chunks(stage / "dish_pattern.csv", patterns)
            if self._polarised is not None:
                write_chunks(stage / "dish_cuts.csv", cuts_chunks(self.frequencies, *self._cut_angles, self._cuts))
            if self.best:
                write_chunks(stage / "dish_best.csv", [rows_text(self.best).encode()])
            if plot:
                with optional_plots():
                    self._save_plots(stage)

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
        return dish_table(self.columns, self._dish, self._field.model, self._best, is_behind=self._direction < 0)


@recorded
def dish(
    feed: Feed | PathLike,
    frequencies: Frequencies = None,
    *,
    diameter: float | str,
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
    theta: Angles | None = None,
    tol: float = 1e-3,
    port: int | None = None,
    method: str = "edge",
    modes: int | None = None,
    mode: str = DEFAULT_MODE,
    jobs: int | None = 1,
    scheduler: str | None = None,
) -> Antenna:
    """Does what `hornsim dish` does. Lengths are in mm and angles in degrees, or are text with its unit."""
    reflector = make_dish(
        diameter,
        f_over_d,
        half_angle,
        focus,
        optics,
        magnification,
        blockage,
        roughness,
        elevation,
        sky_temperature,
        ground_temperature,
        temperature,
        receiver_temperature,
    )
    feed = as_feed(feed)
    driven = parse_mode(mode)
    structure, hertz = structure_and_frequencies(feed, frequencies, str(driven))
    check_scale(reflector, structure, hertz)
    warn_of_sky(reflector, hertz)
    degrees = _angles(theta, reflector.diameter / 2 * hertz * WAVENUMBER_PER_HZ)
    solver = BeamSolver(feed, structure, Options(tol, port, method, modes, mode=str(driven)), jobs, scheduler)
    found = solver.driven(hertz)
    return Antenna(found, reflector, degrees, None if beam_order(found) == 1 else solver.sum_beam(found.frequencies))


def make_dish(
    diameter: float | str,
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
) -> Dish:
    """A dish from the keywords of `hornsim.dish`."""
    if optics == "prime" and magnification is not None:
        raise InputError("a dish fed at its prime focus has no magnification; leave it out, or use --optics cassegrain")
    site = Site(in_degrees(elevation) or 0.0, sky_temperature, ground_temperature, temperature, receiver_temperature)
    rim = feed_half_angle(in_degrees(half_angle), f_over_d, magnification)
    optics = optics or ("prime" if magnification is None else "cassegrain")
    diameter_mm, blockage_mm, roughness_mm = (in_mm(length) or 0.0 for length in (diameter, blockage, roughness))
    return Dish(diameter_mm, rim, in_mm(focus), optics, blockage_mm, roughness_mm, site)


def warn_of_sky(dish: Dish, hertz: RealArray) -> None:
    """Warns if the noise rests on the assumed sky, at frequencies at which that does not hold."""
    if message := dish.site.sky_warning(hertz, "--sky-temperature"):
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
    sizes = [("dish", across, _LEAST_WAVELENGTHS)]
    if dish.optics != "prime" and dish.blockage:
        sizes.append(("subreflector", across * dish.blockage / dish.diameter, _LEAST_SUBREFLECTOR))
    for name, size, least in sizes:
        if round(size, 1) < least:
            message = (
                f"the {name} is {size:.1f} wavelengths across at {hertz[0] / 1e9:.6g} GHz, and under about {least:g} "
                "rays can miss the gain by a decibel or more; draw the antenna as parts of the feed, and use pattern"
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
            "may be far off; use pattern on the whole antenna, with its reflectors drawn as parts"
        )
        warn(message)


def _angles(theta: Angles | None, ka: RealArray) -> RealArray:
    """The pattern's angles in degrees, given the dish's ka at each frequency. By default they are round steps."""
    if theta is None:
        widest = math.degrees(math.asin(min(_SHOWN_U / ka[0], _FARTHEST_U / ka[-1], 1)))
        finest = min(widest / _LEAST_ANGLES, math.degrees(_LONGEST_U_STEP / ka[-1]))
        decade = 10.0 ** math.floor(math.log10(finest))
        step = decade * max(digit for digit in (1, 2, 5) if digit * decade <= finest * (1 + 1e-9))
        degrees = (np.arange(math.floor(widest / step) + 1) * step).round(12)
    else:
        degrees = angles.read_angles(theta)
        widest = math.degrees(math.asin(min(_FARTHEST_U / ka[-1], 1)))
        if np.abs(degrees).max() > widest:
            reach = f"{widest * 0.99:.2g}" if widest < 10 else f"{math.floor(widest)}"
            raise InputError(f"--theta: the model holds only the sidelobes near the beam; stay within {reach} degrees")
    angles.check_size(len(ka), len(degrees))
    return degrees
