"""The solves behind a dish file's antenna."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hornsim.api.beams import BeamSolver
from hornsim.api.dish.diffracted import AntennaTask, DiffractedAntenna
from hornsim.api.dish.files import check_size, in_antenna
from hornsim.api.dish.rays import default_theta
from hornsim.api.feed import Feed, Frequencies, as_hertz, structure_and_frequencies
from hornsim.arrays import RealArray
from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.errors import InputError, warn
from hornsim.figures.antenna.feeds import FeedFile, gaussian_field
from hornsim.figures.antenna.models import driven_feed, lossless_feed
from hornsim.figures.antenna.station import Station
from hornsim.figures.aperture import beam_order, radiator
from hornsim.figures.beam import NO_SUM_BEAM
from hornsim.figures.catalogue.lookup import figure_named
from hornsim.figures.columns import Columns, FigureSet
from hornsim.figures.dish.secondary import phase_centres
from hornsim.figures.harmonics.drives import DRIVES, check_drive, round_feed_field
from hornsim.geometry.antenna.system import GaussianTaper, ReflectorSystem
from hornsim.output.tables import angles
from hornsim.output.tables.angles import Angles
from hornsim.reading.dish.file import DishFile
from hornsim.solver.scattering import Options, Scattering
from hornsim.waveguide.names import DEFAULT_MODE, parse_mode
from hornsim.workers.choice import open_workers

_USUAL_AZIMUTHS = (0.0, 45.0, 90.0)
_MOST_DIRECTIONS = 1_000_000  # in the cuts of one frequency
_OF_PORT = ("s11_re", "s11_im", "return_loss_db")


class AntennaRequest(NamedTuple):
    """What is asked of a dish file's antenna."""

    file: DishFile
    model: str
    parameters: Mapping[str, str | float]
    station: Station
    phi: Angles | None
    theta: Angles | None
    options: Options
    jobs: int | None
    scheduler: str | None

    def checked_cuts(self, system: ReflectorSystem, hertz: RealArray) -> angles.CutAngles:
        """The angles of the cuts, once all that needs no solve is checked."""
        check_size(system, self.file, hertz, self.model)
        if message := self.station.sky_warning(hertz, "--sky-temperature"):
            warn(message)
        sizes = system.main.diameter / 2 * hertz * WAVENUMBER_PER_HZ
        theta = default_theta(sizes) if self.theta is None else angles.read_angles(self.theta)
        phi = np.array(_USUAL_AZIMUTHS) if self.phi is None else angles.read_azimuths(self.phi)
        if (count := 2 * len(theta) * len(phi)) > _MOST_DIRECTIONS:
            raise InputError(
                f"the cuts have {count:,} directions, which is over the limit of {_MOST_DIRECTIONS:,}; "
                "take a longer step in --theta or --phi"
            )
        angles.check_size(len(hertz), count)
        return angles.CutAngles(phi, theta)

    def antenna(self, name: str, tasks: list[AntennaTask], cuts: angles.CutAngles, ports: Columns) -> DiffractedAntenna:
        """The result. One frequency is not worth the start of a worker."""
        with open_workers(*((self.jobs, self.scheduler) if len(tasks) > 1 else (1, None))) as workers:
            return DiffractedAntenna(name, tasks, cuts, workers, ports)


def with_design(request: AntennaRequest, feed: Feed, frequencies: Frequencies) -> DiffractedAntenna:
    """The antenna round a horn. With no focus given, that is the mean of its phase centres."""
    station, options = request.station, request.options
    check_drive(station.drive, parse_mode(options.mode).order)

    def solver_for(file: DishFile, model: str) -> tuple[BeamSolver, RealArray]:
        placed = in_antenna(feed, file, model, request.parameters)
        structure, hertz = structure_and_frequencies(placed, frequencies, options.mode)
        return BeamSolver(placed, structure, options, request.jobs, request.scheduler), hertz

    solver, hertz = solver_for(request.file, request.model)
    system = _antenna_of(solver)
    cuts = request.checked_cuts(system, hertz)
    bare = replace(solver, structure=replace(solver.structure, reflectors=()))
    found = bare.driven(hertz, station.drive)
    te11 = None if beam_order(found) == 1 else bare.sum_beam(found.frequencies)
    if system.feed.focus is None:
        solver, _ = solver_for(replace(request.file, focus=_phase_centre(te11 or found, system)), request.model)
        system = _antenna_of(solver)
    alone = None
    ports: Columns = {}
    if request.model == "whole":
        alone = driven_feed(found, station.drive)
        found = solver.driven(hertz, station.drive)
        te11 = te11 and solver.sum_beam(found.frequencies)
        ports = FigureSet({name: figure_named(name) for name in _OF_PORT}).columns(found)
    sum_beam = NO_SUM_BEAM
    if te11:
        linear = replace(station, drive="linear")
        tracking = FigureSet({"": figure_named("dish_tracking_slope_per_deg")}, station=linear)
        sum_beam = tracking.sum_beam(replace(te11, structure=solver.structure), found.frequencies)
    driven = driven_feed(found, station.drive)
    rows = [slice(n, n + 1) for n in range(len(found.frequencies))]
    tasks = [
        AntennaTask(system, station, driven.part(row), alone and alone.part(row), sum_beam.part(row)) for row in rows
    ]
    return request.antenna(feed.name, tasks, cuts, ports)


def with_own_feed(request: AntennaRequest, frequencies: Frequencies) -> DiffractedAntenna:
    """The antenna whose dish file gives a taper or a pattern as its feed."""
    file, station = request.file, request.station
    path = file.document.path
    if request.model == "whole":
        raise InputError(
            f"{path}: --model whole needs a horn, not a taper or a pattern; give one, or use --model optics"
        )
    if request.options.mode != DEFAULT_MODE:
        raise InputError(f"{path}: its feed is a taper or a pattern, which has no modes; leave out --mode")
    system = file.build(file.scope_alone(request.parameters), None)
    pattern = system.feed.pattern
    stored = FeedFile(pattern) if isinstance(pattern, Path) else None
    hertz = as_hertz(frequencies)
    hertz = stored.frequencies if stored and hertz is None else hertz
    if hertz is None or not hertz.size:
        raise InputError(f"{path}: there is no frequency to solve at; give one, as in --freq 12GHz")
    cuts = request.checked_cuts(system, hertz)
    if isinstance(pattern, GaussianTaper):
        fields = [round_feed_field(gaussian_field(pattern, each), station.drive) for each in hertz[:, None]]
    elif stored is None or DRIVES[station.drive][1]:
        raise InputError(f"{pattern}: the file fixes the feed's polarisation; leave out --polarisation")
    else:
        fields = stored.fields(hertz)
    return request.antenna("", [AntennaTask(system, station, lossless_feed(field)) for field in fields], cuts, {})


def _antenna_of(solver: BeamSolver) -> ReflectorSystem:
    assert solver.structure.antenna is not None
    return solver.structure.antenna


def _phase_centre(found: Scattering, system: ReflectorSystem) -> float:
    """The mean over the frequencies, within the cone of the reflector that the feed lights."""
    field = radiator(found).field.turned(system.feed.is_backfire)
    centres = phase_centres(field, system.half_angle)
    centre = float(centres[np.isfinite(centres)].sum() / max(1, np.isfinite(centres).sum()))
    return -centre if system.feed.is_backfire else centre
