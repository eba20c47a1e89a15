"""The solves behind a dish file's antenna."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from hornsim.api.beams import BeamSolver
from hornsim.api.dish.antenna import DishRun
from hornsim.api.dish.diffracted import AntennaTask, DiffractedAntenna
from hornsim.api.dish.files import antenna_of, check_size, in_antenna
from hornsim.api.dish.rays import default_theta, warn_of_sky
from hornsim.api.feed import Feed, Frequencies, as_hertz, source_of, structure_and_frequencies
from hornsim.arrays import RealArray
from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.errors import InputError, warn
from hornsim.figures.antenna.feeds import FeedFile, gaussian_field
from hornsim.figures.antenna.models import driven_feed, lossless_feed
from hornsim.figures.aperture import beam_order, radiator
from hornsim.figures.beam import NO_SUM_BEAM
from hornsim.figures.catalogue.lookup import figure_named
from hornsim.figures.columns import Columns, FigureSet
from hornsim.figures.dish.secondary import phase_centres
from hornsim.figures.harmonics.drives import DRIVES, check_drive, round_feed_field
from hornsim.geometry.antenna.system import GaussianTaper, ReflectorSystem
from hornsim.output.tables import angles
from hornsim.reading.dish.file import DishFile
from hornsim.reading.yamlfile.scope import Overrides
from hornsim.solver.scattering import Scattering
from hornsim.waveguide.names import DEFAULT_MODE, parse_mode
from hornsim.workers.choice import open_workers

_USUAL_AZIMUTHS = (0.0, 45.0, 90.0)
_MOST_DIRECTIONS = 1_000_000  # in the cuts of one frequency
_OF_PORT = ("s11_re", "s11_im", "return_loss_db")


def with_horn(feed: Feed, frequencies: Frequencies, model: str, run: DishRun) -> DiffractedAntenna:
    """The antenna that a horn has been put in. With no focus given, that is the mean of its phase centres."""
    station, options = run.station, run.options
    check_drive(station.drive, parse_mode(options.mode).order)
    system, file = antenna_of(feed)
    structure, hertz = structure_and_frequencies(feed, frequencies, options.mode)
    cuts = _checked_cuts(system, file, hertz, model, run)
    solver = BeamSolver(feed, replace(structure, reflectors=()), options, run.jobs, run.scheduler)
    found = solver.driven(hertz, station.drive)
    te11 = None if beam_order(found) == 1 else solver.sum_beam(found.frequencies)
    if system.feed.focus is None:
        feed = in_antenna(feed, replace(file, focus=_phase_centre(te11 or found, system)), model)
        structure, _ = structure_and_frequencies(feed, hertz, options.mode)
    alone = None
    ports: Columns = {}
    if model == "whole":
        solver = replace(solver, structure=structure)
        alone = driven_feed(found, station.drive)
        found = solver.driven(hertz, station.drive)
        te11 = te11 and solver.sum_beam(found.frequencies)
        ports = FigureSet({name: figure_named(name) for name in _OF_PORT}).columns(found)
    sum_beam = NO_SUM_BEAM
    if te11:
        linear = replace(station, drive="linear")
        tracking = FigureSet({"": figure_named("dish_tracking_slope_per_deg")}, station=linear)
        sum_beam = tracking.sum_beam(replace(te11, structure=structure), found.frequencies)
    driven = driven_feed(found, station.drive)
    system = structure.antenna or system
    rows = [slice(n, n + 1) for n in range(len(found.frequencies))]
    tasks = [
        AntennaTask(system, station, driven.part(row), alone and alone.part(row), sum_beam.part(row)) for row in rows
    ]
    return _antenna(feed.name, tasks, cuts, ports, run)


def with_own_feed(
    file: DishFile, overrides: Overrides, design: Feed | None, frequencies: Frequencies, model: str, run: DishRun
) -> DiffractedAntenna:
    """The antenna whose dish file gives a taper or a pattern as its feed. A design gives only its frequencies."""
    path, station = file.document.path, run.station
    if model != "optics":
        raise InputError(
            f"{path}: --model {model} needs a horn, not a taper or a pattern; give one, or use --model optics"
        )
    if run.options.mode != DEFAULT_MODE:
        raise InputError(f"{path}: its feed is a taper or a pattern, which has no modes; leave out --mode")
    hertz = as_hertz(frequencies)
    if design is not None:
        warn(f"{path} gives its own feed, so the design is not used; remove its taper or pattern to use it")
        hertz = design.frequencies if hertz is None and design.frequencies.size else hertz
        own = {key: value for key, value in source_of(design).overrides.items() if file.has_parameter(key)}
        overrides = {**own, **overrides}
    system = file.build(file.scope_alone(overrides), None)
    pattern = system.feed.pattern
    stored = FeedFile(pattern) if isinstance(pattern, Path) else None
    hertz = stored.frequencies if stored and hertz is None else hertz
    if hertz is None or not hertz.size:
        raise InputError(f"{path}: there is no frequency to solve at; give one, as in --freq 12GHz")
    cuts = _checked_cuts(system, file, hertz, model, run)
    if isinstance(pattern, GaussianTaper):
        fields = [round_feed_field(gaussian_field(pattern, each), station.drive) for each in hertz[:, None]]
    elif stored is None or DRIVES[station.drive][1]:
        raise InputError(f"{pattern}: the file fixes the feed's polarisation; leave out --polarisation")
    else:
        fields = stored.fields(hertz)
    return _antenna("", [AntennaTask(system, station, lossless_feed(field)) for field in fields], cuts, {}, run)


def _checked_cuts(
    system: ReflectorSystem, file: DishFile, hertz: RealArray, model: str, run: DishRun
) -> angles.CutAngles:
    """The angles of the cuts, once all that needs no solve is checked."""
    check_size(system, file, hertz, model)
    warn_of_sky(run.station, hertz)
    sizes = system.main.diameter / 2 * hertz * WAVENUMBER_PER_HZ
    theta = default_theta(sizes) if run.theta is None else angles.read_angles(run.theta)
    phi = np.array(_USUAL_AZIMUTHS) if run.phi is None else angles.read_azimuths(run.phi)
    if (count := 2 * len(theta) * len(phi)) > _MOST_DIRECTIONS:
        raise InputError(
            f"the cuts have {count:,} directions, which is over the limit of {_MOST_DIRECTIONS:,}; "
            "take a longer step in --theta or --phi"
        )
    angles.check_size(len(hertz), count)
    return angles.CutAngles(phi, theta)


def _antenna(
    name: str, tasks: list[AntennaTask], cuts: angles.CutAngles, ports: Columns, run: DishRun
) -> DiffractedAntenna:
    """Solves the reflectors. One frequency is not worth the start of a worker."""
    with open_workers(*((run.jobs, run.scheduler) if len(tasks) > 1 else (1, None))) as workers:
        return DiffractedAntenna(name, tasks, cuts, workers, ports)


def _phase_centre(found: Scattering, system: ReflectorSystem) -> float:
    """The mean over the frequencies, within the cone of the reflector that the feed lights."""
    field = radiator(found).field.turned(system.feed.is_backfire)
    centres = phase_centres(field, system.half_angle)
    centre = float(centres[np.isfinite(centres)].sum() / max(1, np.isfinite(centres).sum()))
    return -centre if system.feed.is_backfire else centre
