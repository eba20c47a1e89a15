"""Far fields."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from hornsim.api.beams import BeamSolver
from hornsim.api.feed import Feed, Frequencies, PathLike, as_feed, structure_and_frequencies
from hornsim.api.provenance import Result, recorded
from hornsim.api.solve import is_converged, save_cross_section
from hornsim.arrays import ComplexArray, RealArray
from hornsim.constants import LIGHT_SPEED
from hornsim.errors import InputError, warn
from hornsim.figures.aperture import aperture_radius, beam_order, radiator
from hornsim.figures.budget import power_budget
from hornsim.figures.columns import metrics_columns, multimode_columns, sum_beam_of
from hornsim.figures.harmonics.drives import DRIVES, check_drive, round_feed_field
from hornsim.figures.harmonics.polarised import PolarisedField, with_polarisation
from hornsim.figures.harmonics.summed_field import SummedField
from hornsim.figures.levels import decibels, share
from hornsim.figures.multimode import ModeBeam, summed_gain
from hornsim.figures.reflector import Reflector, make_reflector
from hornsim.geometry.structure import Structure
from hornsim.output.exports.choice import choose_exports, warn_of_unusable_cut
from hornsim.output.exports.source import ExportedFeed
from hornsim.output.files import flushing, write_chunks
from hornsim.output.plots.plotting import optional_plots
from hornsim.output.tables import angles
from hornsim.output.tables.angles import Angles, CutAngles
from hornsim.output.tables.csv_table import table_chunks
from hornsim.output.tables.pattern_table import pattern_table
from hornsim.output.tables.patterns import angle_table_chunks, cuts_chunks, mirrored, pattern_columns
from hornsim.reading.quantities import parse_angle, parse_length
from hornsim.solver.scattering import Options, Scattering
from hornsim.waveguide.names import DEFAULT_MODE, parse_mode

# What an earlier run may have left, which would pass for this run's.
_OBSOLETE = [r"(pattern|metrics|multimode)\.png", r"pattern\.(sph|grd|ffd|ffs)", r"(multimode|cuts)\.csv"]


class Pattern(Result):
    """What `hornsim.pattern` found, at F frequencies and T angles. Printing it gives the command's table."""

    def __init__(
        self,
        scattering: Scattering,
        theta: RealArray,
        reflector: Reflector,
        sum_beam: Scattering | None = None,
        every_mode: Sequence[ModeBeam] = (),
        drive: str = "linear",
    ) -> None:
        source = radiator(scattering)
        self.frequencies: RealArray = scattering.frequencies
        self.theta: RealArray = theta
        self.columns: dict[str, RealArray] = metrics_columns(source, reflector, sum_beam_of(sum_beam, self.frequencies))
        self.converged: bool = is_converged(scattering) and (sum_beam is None or is_converged(sum_beam))
        self._structure = scattering.structure
        self._mode = scattering.options.mode
        self._field = source.field
        self._polarised = source.polarised
        self._drive = drive
        self._is_backward = self.columns["peak_theta_deg"] > 90
        self._budget = power_budget(scattering)
        self._rim = reflector.half_angle
        self._every_mode = every_mode
        if every_mode:
            self.columns |= multimode_columns(every_mode, self.frequencies)
            self.converged &= bool((self.columns["multimode_error"] <= scattering.options.tol).all())

    @property
    def e_plane(self) -> ComplexArray:
        """(F, T) the field in the E-plane, scaled so that its squared magnitude is the realised gain."""
        return self._principal_planes[:, 0]

    @property
    def h_plane(self) -> ComplexArray:
        """(F, T) the field in the H-plane, scaled so that its squared magnitude is the realised gain."""
        return self._principal_planes[:, 1]

    def field(self, theta: ArrayLike, phi: ArrayLike) -> ComplexArray:
        """(F, 2, ...) F_θ and F_φ in any directions, in degrees. The sum of their squared magnitudes is the gain."""
        polar, azimuth = angles.read_directions(theta, phi)
        found = self._driven(self._drive).summed.at(np.radians(polar).ravel(), np.radians(azimuth).ravel())
        return found.reshape(len(found), 2, *polar.shape)

    @property
    def _principal_planes(self) -> ComplexArray:
        if self._polarised is None:
            return self._field.planes(np.radians(self.theta))
        planes = self._polarised.summed.planes(np.radians(self.theta))
        return self._polarised.polarisation.in_principal_planes(planes, self._is_backward).planes

    def _driven(self, drive: str) -> PolarisedField:
        """The field for a polarisation of the drive. Only a round feed's solve serves them all."""
        check_drive(drive, self._field.order)
        if self._polarised is None:
            return with_polarisation(round_feed_field(SummedField((self._field,)), drive), self._field.order, ())
        if DRIVES[drive] != DRIVES[self._drive]:
            raise InputError(
                f"this feed is not round, and its pattern was found for the drive {self._drive}; give "
                f"polarisation={drive!r} to hornsim.pattern"
            )
        return self._polarised

    @property
    def summed_gain(self) -> RealArray:
        """(F, T) the sum of the realised gains of all the modes."""
        if not self._every_mode:
            raise InputError("only one mode was driven; find the pattern with all_modes=True")
        return summed_gain(self._every_mode, self.frequencies, np.radians(self.theta))

    def save(
        self,
        folder: PathLike = "results",
        *,
        plot: bool = True,
        polarisation: str = "linear",
        export: str | Iterable[str] = (),
        phi: Angles | None = None,
        directivity: bool = False,
    ) -> None:
        """Writes what `hornsim pattern` writes, whole or not at all. The arguments are the command's options.

        The default polarisation is that with which the pattern was found.
        """
        export = [export] if isinstance(export, str) else list(export)
        polarisation = self._drive if polarisation == "linear" else polarisation
        driven = self._driven(polarisation)
        exports = choose_exports(export, phi, self._field.order, max(driven.summed.harmonics).order)
        cuts = CutAngles(exports.table_azimuths, mirrored(self.theta))
        if self._polarised is not None:
            angles.check_cuts(len(self.frequencies), cuts)
        even = self.theta
        if not angles.is_even(even):  # which no other program's file can hold
            even = default_angles(self._structure, self.frequencies)
        exports.check_size(len(self.frequencies), even)
        warn_of_unusable_cut(even)
        source = self._source(driven, polarisation, directivity)
        with self._staged(
            folder, _OBSOLETE, polarisation=polarisation, export=export, phi=phi, directivity=directivity
        ) as stage:
            write_chunks(stage / "metrics.csv", table_chunks(self.columns))
            for name, chunks in exports.files(source, even):
                write_chunks(stage / name, chunks)
            with flushing(stage):
                self._save_tables(stage, cuts, directivity)
            if plot:
                with flushing(stage), optional_plots():
                    self._save_plots(stage, source, cuts, directivity)

    def _source(self, driven: PolarisedField, polarisation: str, directivity: bool) -> ExportedFeed:
        field = driven.summed
        if self._polarised is not None:  # a polariser's components are the two hands, and a file has one kind
            hands = self.columns["hand"][np.abs(self.columns["hand"]) == 1]
            if 2 * len(hands) > len(self.frequencies) and not DRIVES[polarisation][1]:
                polarisation = "rhcp" if hands.sum() >= 0 else "lhcp"
        accepted = 1 - self._budget.reflected
        radiated = self._budget.transmitted
        remarks = [] if self._mode == DEFAULT_MODE else [self._mode]
        if self._is_backward.any():
            remarks.append("beam along -z")
        if directivity:
            remarks.append("directivity")
            field = field.scaled(self._to_directivity)
            accepted = radiated = np.ones_like(radiated)
        return ExportedFeed(field, polarisation, accepted, radiated, self._structure.name, ", ".join(remarks))

    @property
    def _to_directivity(self) -> RealArray:
        """(F,) what scales the field to one with no mismatch and no loss."""
        radiated = self._budget.transmitted
        return np.nan_to_num(share(np.ones_like(radiated), np.sqrt(radiated)))

    def _save_tables(self, stage: Path, cuts: CutAngles, directivity: bool) -> None:
        polarised = self._polarised
        field = self._field if polarised is None else polarised.summed
        theta = np.radians(self.theta)

        def one_mode(rows: slice) -> dict[str, RealArray]:
            radiated = self._budget.transmitted[rows] if directivity else None
            nominal = None if polarised is None else polarised.polarisation.part(rows)
            planes = field.part(rows).planes(theta)
            return pattern_columns(planes, self._field.order, radiated, self._is_backward[rows], nominal)

        def every_mode(rows: slice) -> dict[str, RealArray]:
            gain = summed_gain(self._every_mode, self.frequencies[rows], theta)
            per_mode = share(gain, self.columns["effective_modes"][rows, None])
            return {"summed_gain_dbi": decibels(gain), "directivity_dbi": decibels(per_mode)}

        write_chunks(stage / "pattern.csv", angle_table_chunks(self.frequencies, self.theta, one_mode))
        if polarised is not None:

            def in_cuts(rows: slice) -> ComplexArray:
                return polarised.part(rows).cuts(np.radians(cuts.theta), np.radians(cuts.phi), self._is_backward[rows])

            write_chunks(stage / "cuts.csv", cuts_chunks(self.frequencies, cuts.phi, cuts.theta, in_cuts))
        if self._every_mode:
            write_chunks(stage / "multimode.csv", angle_table_chunks(self.frequencies, self.theta, every_mode))

    def _save_plots(self, stage: Path, source: ExportedFeed, cuts: CutAngles, directivity: bool) -> None:
        from hornsim.output.plots import pattern_plots
        from hornsim.output.plots.style import save

        name = self._structure.name
        theta = self.theta
        scale = "Directivity" if directivity else "Realised gain"
        if self._polarised is None:
            field = self._field.scaled(self._to_directivity) if directivity else self._field
            figure = pattern_plots.pattern_figure(name, self._mode, field, theta, self._rim, scale)
        else:
            polarised = PolarisedField(source.field, self._polarised.polarisation)
            figure = pattern_plots.cuts_figure(name, self._mode, polarised, cuts, self._rim, scale)
        save(figure, stage / "pattern.png")
        if self._every_mode:
            figure = pattern_plots.multimode_figure(name, self._every_mode, self.columns, theta, self._rim)
            save(figure, stage / "multimode.png")
        if len(self.frequencies) > 1:
            save(pattern_plots.metrics_figure(name, self.columns, self._structure.unit), stage / "metrics.png")
        save_cross_section(self._structure, stage)

    def __str__(self) -> str:
        return pattern_table(self.columns)


@recorded
def pattern(
    feed: Feed | PathLike,
    frequencies: Frequencies = None,
    *,
    theta: Angles | None = None,
    half_angle: float | str | None = None,
    f_over_d: float | None = None,
    phase_angle: float | str | None = None,
    focus: float | str | None = None,
    tol: float = 1e-3,
    port: int | None = None,
    method: str = "edge",
    modes: int | None = None,
    mode: str = DEFAULT_MODE,
    all_modes: bool = False,
    jobs: int | None = 1,
    scheduler: str | None = None,
    polarisation: str = "linear",
) -> Pattern:
    """Does what `hornsim pattern` does. `theta` is START:STOP:STEP or an array, and every angle is in degrees."""
    feed = as_feed(feed)
    driven = parse_mode(mode)
    check_drive(polarisation, driven.order)
    reflector = make_reflector(in_degrees(half_angle), f_over_d, in_degrees(phase_angle), in_mm(focus))
    structure, hertz = structure_and_frequencies(feed, frequencies, str(driven))
    degrees = default_angles(structure, hertz) if theta is None else angles.read_angles(theta)
    angles.check_size(len(hertz), len(degrees))
    if structure.outside is None and np.abs(degrees).max() > 90:
        message = "the aperture model does not know the field beyond 90 degrees; give the horn an outside wall for that"
        warn(message)
    solver = BeamSolver(feed, structure, Options(tol, port, method, modes, mode=str(driven)), jobs, scheduler)
    found = solver.driven(hertz, polarisation)
    sum_beam = solver.sum_beam(found.frequencies) if beam_order(found) in (0, 2) else None
    every_mode = solver.every_mode(found.frequencies) if all_modes else ()
    return Pattern(found, degrees, reflector, sum_beam, every_mode, polarisation)


def default_angles(structure: Structure, hertz: RealArray) -> RealArray:
    """The angles of a pattern in degrees: as far round as the model knows the field, and closer for a wide mouth."""
    across = 2 * aperture_radius(structure) * hertz[-1] / LIGHT_SPEED
    return angles.default_angles(across, structure.has_body)


def in_degrees(angle: float | str | None) -> float | None:
    """An angle in degrees, from a number or from text with its unit."""
    return parse_angle(angle) if isinstance(angle, str) else angle


def in_mm(length: float | str | None) -> float | None:
    """A length in mm, from a number or from text with its unit."""
    return parse_length(length) if isinstance(length, str) else length
