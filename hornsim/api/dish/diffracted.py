"""A dish file's antenna over the whole sphere: by physical optics, or solved whole with its feed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hornsim.api.dish.antenna import Antenna
from hornsim.arrays import ComplexArray, RealArray
from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.errors import warn
from hornsim.figures.antenna.beam import PatternBeam, pattern_beams
from hornsim.figures.antenna.harmonics import field_of_planes, harmonic_planes, polar_samples
from hornsim.figures.antenna.models import DrivenFeed, solved_antennas
from hornsim.figures.antenna.sampling import SPHERE_PLANES, even_azimuths, terms_for
from hornsim.figures.antenna.station import Station
from hornsim.figures.beam import NO_SUM_BEAM, SumBeam
from hornsim.figures.columns import Columns, antenna_columns, circumstances
from hornsim.figures.reflector import Reflector
from hornsim.geometry.antenna.system import ReflectorSystem
from hornsim.output.exports.choice import choose_exports
from hornsim.output.exports.source import ExportedFeed
from hornsim.output.files import write_chunks
from hornsim.output.tables import angles
from hornsim.output.tables.antenna_table import WideCuts, all_round_chunks, antenna_table, described
from hornsim.output.tables.patterns import cuts_chunks, mirrored
from hornsim.progress import report
from hornsim.reflectors.directions import spherical_axes
from hornsim.reflectors.envelopes import ENVELOPES
from hornsim.workers.base import Workers
from hornsim.workers.memory import require_memory

_PLOTTED_FREQUENCIES = 3
_LEAST_SPILLOVER = 0.25  # under which the feed is not meant for this reflector, or points away from it
_BYTES_PER_DIRECTION = 500  # while a pattern is sampled for an export
_BYTES_PER_TERM = 100  # of each frequency's harmonics


@dataclass(frozen=True)
class AntennaTask:
    """All that the antenna needs at one frequency."""

    system: ReflectorSystem
    station: Station
    feed: DrivenFeed
    alone: DrivenFeed | None = None  # the feed without the reflectors, if it was solved with them
    sum_beam: SumBeam = NO_SUM_BEAM

    def beam(self) -> PatternBeam:
        """The solved antenna's beam."""
        (antenna,) = solved_antennas(self.system, self.feed, self.station.tol)
        if self.alone:
            antenna = replace(antenna, by_optics=next(solved_antennas(self.system, self.alone, self.station.tol)))
        return next(pattern_beams([antenna], self.station, self.sum_beam))


class _CutRequest(NamedTuple):
    task: AntennaTask
    phi: RealArray
    theta: RealArray  # on both sides of the axis
    is_plotted: bool


class _OneFrequency(NamedTuple):
    columns: Columns
    cuts: ComplexArray  # (2, P, T)
    principal: ComplexArray  # (2, T) co-polar, in the E- and H-planes
    wide: WideCuts | None


def _solve_one(asked: _CutRequest) -> _OneFrequency:
    task = asked.task
    beam = task.beam()
    given = circumstances(task.feed.order, Reflector(), task.sum_beam.dish_boresight_gain_dbi is not None, task.station)
    columns = antenna_columns([beam], given)
    principal = beam.sampled.polarisation.angle[0] + np.array([0, np.pi / 2 / max(task.feed.order, 1)])
    basis = beam.sampled.cuts(np.radians(asked.theta), np.append(np.radians(asked.phi), principal))
    fields = np.tensordot(beam.mixtures[0], basis, 1)
    wide = None
    if asked.is_plotted:
        planes = np.array([0, SPHERE_PLANES // 2])
        degrees, gains = beam.great_circles(planes, is_cross=False)
        envelopes = [beam.envelope(name) for name in ENVELOPES] if task.feed.order == 1 else []
        wide = WideCuts(degrees, gains[0], envelopes)
    return _OneFrequency(columns, fields[:, :-2], fields[0, -2:], wide)


class DiffractedAntenna(Antenna):
    """An antenna whose pattern is known in every direction."""

    def __init__(
        self, name: str, tasks: Sequence[AntennaTask], cuts: angles.CutAngles, workers: Workers, ports: Columns
    ) -> None:
        """`cuts` has the angles as they were given, and `ports` the columns that the feed's port adds."""
        self.model = "whole" if tasks[0].feed.has_reflectors else "optics"
        self.phi, self.theta = cuts
        self.best = []
        self._name = name
        self._tasks = tasks
        plotted = np.linspace(0, len(tasks) - 1, _PLOTTED_FREQUENCIES).round()
        asked = [_CutRequest(task, self.phi, mirrored(self.theta), n in plotted) for n, task in enumerate(tasks)]
        self._found = []
        for found in workers.map(_solve_one, asked):
            self._found.append(found)
            report("the antenna", len(self._found) / len(tasks))
        self.columns = {
            key: np.concatenate([each.columns[key] for each in self._found]) for key in found.columns
        } | ports
        self.frequencies = self.columns["freq_hz"]
        self.converged = bool((self.columns["error"] <= tasks[0].station.tol).all())
        self._warn()

    @property
    def e_plane(self) -> ComplexArray:
        return self._principal_plane(0)

    @property
    def h_plane(self) -> ComplexArray:
        return self._principal_plane(1)

    @property
    def cuts(self) -> ComplexArray:
        return np.array([each.cuts for each in self._found])

    def __str__(self) -> str:
        task = self._tasks[0]
        return antenna_table(self.columns, task.system, task.station, self.model, task.feed.field.model)

    def _findings(self) -> dict[str, float]:
        """What the options do not tell, since a default is recorded as a number too."""
        task = self._tasks[0]
        return {"has_own_sky": task.station.site.has_own_sky, "roughness": task.system.roughness}

    def _principal_plane(self, place: int) -> ComplexArray:
        columns = np.searchsorted(mirrored(self.theta), self.theta)
        return np.array([each.principal[place, columns] for each in self._found])

    def _warn(self) -> None:
        tol = self._tasks[0].station.tol
        errors = self.columns["error"]
        if (errors > np.maximum(tol, [task.feed.powers.error[0] for task in self._tasks])).any():
            warn(
                f"physical optics did not reach the tolerance of {tol:g}: the field on the reflectors is known to "
                f"{errors.max():.1e}, as happens where one stands close to the feed; see the "
                "error column"
            )
        spillover = self.columns["spillover_efficiency"]
        if (spillover < _LEAST_SPILLOVER).all():
            warn(
                f"only {spillover.max():.0%} of the feed's power reaches the aperture; check the sizes and the feed's "
                "tilt, and give a feed that radiates backward, as a splash plate does, backfire: true"
            )

    def _save_patterns(self, stage: Path, export: list[str]) -> None:
        fields = self.cuts
        write_chunks(
            stage / "dish_cuts.csv", cuts_chunks(self.frequencies, self.phi, mirrored(self.theta), fields.__getitem__)
        )
        pairs = zip(self.frequencies.tolist(), self._found, strict=True)
        write_chunks(stage / "dish_all_round.csv", all_round_chunks({f: each.wide for f, each in pairs if each.wide}))
        if not export:
            return
        is_turn = len(self.phi) > len(angles.FOUR_CUTS) and angles.is_even(self.phi)
        exports = choose_exports(export, self.phi if is_turn else None, order=1, highest_order=1)
        even = self.theta if angles.is_even(self.theta) else np.linspace(0, np.abs(self.theta).max(), len(self.theta))
        exports.check_size(len(self.frequencies), even)
        for name, chunks in exports.files(self._exported(), even):
            if name.rpartition(".")[2] in exports.kinds:
                write_chunks(stage / f"dish_{name}", chunks)

    def _exported(self) -> ExportedFeed:
        """The pattern as a feed's is kept, about the antenna's middle, where it has the fewest harmonics."""
        system = self._tasks[0].system
        centre, radius = system.enclosing_sphere()
        terms = terms_for(self.frequencies[-1] * WAVENUMBER_PER_HZ * radius)
        top = terms if system.asymmetry else max(term.order for task in self._tasks for term in task.feed.field.terms)
        theta, phi = (
            each.ravel() for each in np.meshgrid(polar_samples(terms), even_azimuths(2 * top + 1), indexing="ij")
        )
        require_memory(
            len(theta) * (_BYTES_PER_DIRECTION + _BYTES_PER_TERM * len(self._tasks)), "export fewer frequencies"
        )
        delays = spherical_axes(theta, phi)[0] @ centre
        samples = []
        for task in self._tasks:
            beam = task.beam()
            field = np.tensordot(beam.mixtures[0], beam.sampled.antenna.pattern.at(theta, phi), 1)
            samples.append((field * np.exp(-1j * beam.sampled.k * delays)).reshape(2, terms, -1))
        summed = field_of_planes(harmonic_planes(np.array(samples)), self.frequencies)
        hand = np.nansum(self.columns["hand"])
        linear = "y" if self._tasks[0].station.drive == "y" else "x"
        polarisation = linear if 2 * abs(hand) <= len(samples) else "rhcp" if hand > 0 else "lhcp"
        radiated = np.concatenate([task.feed.powers.radiated for task in self._tasks])
        accepted = radiated + np.concatenate([task.feed.powers.dissipated for task in self._tasks])
        origin = ", ".join(f"{round(value, 3) + 0.0:g}" for value in centre.tolist())
        return ExportedFeed(summed, polarisation, accepted, radiated, self._name, f"antenna, origin at {origin} mm")

    def _save_plots(self, stage: Path) -> None:
        from hornsim.output.plots.antenna_plots import PlottedFrequency, cuts_figure
        from hornsim.output.plots.dish_plots import dish_figure
        from hornsim.output.plots.style import save

        subject = f"on a {described(self._tasks[0].system)}"
        pairs = zip(self.frequencies.tolist(), self._found, strict=True)
        shown = [PlottedFrequency(hertz, found.cuts, found.wide) for hertz, found in pairs if found.wide]
        near = angles.CutAngles(self.phi, mirrored(self.theta))
        save(cuts_figure(self._name, subject, near, shown), stage / "dish_pattern.png")
        if len(self.frequencies) > 1:
            save(dish_figure(self._name, subject, self.columns, "mm"), stage / "dish.png")
