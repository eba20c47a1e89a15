"""The values of figures of merit over frequency: whole tables, or the few figures that a user names."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from hornsim.arrays import RealArray
from hornsim.figures.aperture import Radiator, radiator
from hornsim.figures.beam import NO_SUM_BEAM, FeedBeam, SumBeam
from hornsim.figures.catalogue import antenna, feed
from hornsim.figures.catalogue.entry import ANTENNA, FEED, FOR_A_COLUMN, PORTS, AnyFigure, Needs, Owner
from hornsim.figures.catalogue.lookup import figure_named
from hornsim.figures.dish.beam import AntennaBeam, antenna_beams
from hornsim.figures.dish.description import Dish
from hornsim.figures.harmonics.asymmetric_beam import feed_beams
from hornsim.figures.multimode import ModeBeam, SummedBeam
from hornsim.figures.reflector import Reflector
from hornsim.figures.sparams import ROOM_TEMPERATURE, PortWaves
from hornsim.solver.scattering import Scattering

if TYPE_CHECKING:
    from hornsim.figures.antenna.beam import PatternBeam
    from hornsim.figures.antenna.station import Station

AnyBeam: TypeAlias = "FeedBeam | AntennaBeam | PatternBeam"
Columns = dict[str, RealArray]  # each (F,), with NaN where a figure does not exist or has no meaning


def metrics_columns(source: Radiator, reflector: Reflector, sum_beam: SumBeam = NO_SUM_BEAM) -> Columns:
    """The columns of metrics.csv, for one driven mode."""
    given = _circumstances_of(source, reflector, sum_beam)
    return _read_off(_with_a_column(feed.FIGURES, given), feed_beams(source, reflector, sum_beam))


def dish_columns(source: Radiator, dish: Dish, sum_beam: SumBeam = NO_SUM_BEAM) -> Columns:
    """The columns of dish.csv."""
    given = _circumstances_of(source, Reflector(dish.half_angle), sum_beam)
    return _read_off(_with_a_column(antenna.FIGURES, given), antenna_beams(source, dish, sum_beam))


def antenna_columns(beams: "Iterable[PatternBeam]", given: Needs) -> Columns:
    """The columns of dish.csv, for a dish file."""
    return _read_off(_with_a_column(antenna.FIGURES, given), beams)


def multimode_columns(beams: Sequence[ModeBeam], frequencies: RealArray) -> Columns:
    """The columns that metrics.csv gains when every mode is driven."""
    summed = SummedBeam(beams, frequencies)
    return {figure.name: figure.formula(summed) for figure in feed.DETECTOR_FIGURES}


def circumstances(
    order: int, reflector: Reflector, has_sum_beam: bool = False, station: "Station | None" = None
) -> Needs:
    """The needs of a column that are met, for a driven mode of this azimuthal order. A dish file has a `station`."""
    met = {
        Needs.REFLECTOR: reflector.half_angle is not None,
        Needs.AXIAL_NULL: order != 1,
        Needs.SUM_BEAM: has_sum_beam,
        Needs.DISH_FILE | Needs.ASYMMETRY: station is not None,
        Needs.SUN: station is not None and station.solar_flux is not None,
    }
    return Needs(sum(need.value for need, is_met in met.items() if is_met))


def _circumstances_of(source: Radiator, reflector: Reflector, sum_beam: SumBeam) -> Needs:
    met = circumstances(source.field.order, reflector, sum_beam is not NO_SUM_BEAM)
    return met if source.polarised is None else met | Needs.ASYMMETRY


@dataclass(frozen=True)
class FigureSet:
    """Some figures of merit, under the names that a user gave them, and what they refer to."""

    figures: Mapping[str, AnyFigure]
    reflector: Reflector = Reflector()
    dish: Dish | None = None
    temperature: float = ROOM_TEMPERATURE
    station: "Station | None" = None  # of the antenna that the structure has from its dish file, in place of `dish`

    def columns(self, scattering: Scattering, sum_beam: SumBeam = NO_SUM_BEAM) -> Columns:
        """Their values, in their order. Nothing is computed that none of them needs."""
        values: Columns = {}
        if of_ports := self._of(PORTS):
            waves = PortWaves(scattering, self.temperature)
            values = {name: figure.formula(waves) for name, figure in of_ports.items()}
        if self.station and (of_antenna := self._of(ANTENNA)):
            values |= _read_off(of_antenna, self._antenna_beams([scattering], sum_beam))
        if len(values) < len(self.figures):
            in_every_plane = any(Needs.ASYMMETRY in figure.needs for figure in self.figures.values())
            source = radiator(scattering, in_every_plane=in_every_plane)
            if of_feed := self._of(FEED):
                values |= _read_off(of_feed, feed_beams(source, self.reflector, sum_beam))
            if self.dish is not None and (of_antenna := self._of(ANTENNA)):
                values |= _read_off(of_antenna, antenna_beams(source, self.dish, sum_beam))
        return {name: values[name] for name in self.figures}

    def columns_of_each(self, solves: Sequence[Scattering]) -> list[Columns]:
        """The values for feeds that differ a little. A dish file's antenna is the first one's, and is solved once."""
        together = self._of(ANTENNA) if self.station else {}
        apart = replace(self, figures={name: each for name, each in self.figures.items() if name not in together})
        stacked = _read_off(together, self._antenna_beams(solves)) if together else {}
        return [
            apart.columns(found) | {name: values[place :: len(solves)] for name, values in stacked.items()}
            for place, found in enumerate(solves)
        ]

    def _antenna_beams(self, solves: Sequence[Scattering], sum_beam: SumBeam = NO_SUM_BEAM) -> "Iterator[PatternBeam]":
        from hornsim.figures.antenna.beam import pattern_beams
        from hornsim.figures.antenna.models import driven_feed, solved_antennas, stacked

        system, station = solves[0].structure.antenna, self.station
        assert system is not None and station is not None
        if any(found.chain for found in solves):
            station.check_own_drive()
        feed = stacked([driven_feed(found, station.drive) for found in solves])
        return pattern_beams(solved_antennas(system, feed, station.tol), station, sum_beam)

    @property
    def of_dish_file(self) -> "FigureSet":
        """Those of the figures that are read off a dish file's antenna."""
        return replace(self, figures=self._of(ANTENNA) if self.station else {})

    def by_wave_step(self) -> dict[float, "FigureSet"]:
        """The figures that are not `of_dish_file` in groups, by the step with which their waves are differenced."""
        groups: dict[float, dict[str, AnyFigure]] = {}
        for name, figure in self.figures.items():
            if name not in self.of_dish_file.figures:
                groups.setdefault(figure.owner.wave_step, {})[name] = figure
        return {step: replace(self, figures=figures) for step, figures in groups.items()}

    @property
    def of_sum_beam(self) -> "FigureSet":
        """The figures of TE11 on which these depend, when they are of a difference beam: the fields of `SumBeam`."""
        tracking = {figure.owner for figure in self.figures.values() if Needs.SUM_BEAM in figure.needs}
        names = ["feed_boresight_gain_dbi", "feed_peak_theta_deg"] if FEED in tracking else []
        if ANTENNA in tracking:
            names.append("dish_boresight_gain_dbi")
        if self._of(ANTENNA) and self.dish is not None and self.dish.focus is None:
            names.append("dish_focus_mm")  # the feed has one place, chosen for the beam that carries the signal
        return replace(self, figures={name: figure_named(name) for name in names})

    def sum_beam(self, te11: Scattering | None, hertz: RealArray) -> SumBeam:
        """What these figures take from a solve of TE11, which has some of the frequencies `hertz`."""
        if te11 is None:
            return NO_SUM_BEAM
        spread = {}
        for name, values in self.of_sum_beam.columns(te11).items():
            spread[name] = np.full(len(hertz), np.nan)
            spread[name][np.isin(hertz, te11.frequencies)] = values
        return SumBeam(**spread)

    def _of(self, owner: Owner) -> dict[str, AnyFigure]:
        return {name: figure for name, figure in self.figures.items() if figure.owner is owner}


def sum_beam_of(te11: Scattering | None, hertz: RealArray, dish: Dish | None = None) -> SumBeam:
    """What a whole table takes from a solve of TE11: dish.csv if there is a dish, and else metrics.csv."""
    figures: Sequence[AnyFigure] = feed.FIGURES if dish is None else antenna.FIGURES
    return FigureSet({figure.name: figure for figure in figures}, dish=dish).sum_beam(te11, hertz)


def _with_a_column(figures: Iterable[AnyFigure], given: Needs) -> dict[str, AnyFigure]:
    return {figure.name: figure for figure in figures if figure.needs & FOR_A_COLUMN in given}


def _read_off(figures: Mapping[str, AnyFigure], beams: Iterable[AnyBeam]) -> Columns:
    batches = [[_values(figure, beam) for figure in figures.values()] for beam in beams]
    return dict(zip(figures, map(np.concatenate, zip(*batches, strict=True)), strict=True))


def _values(figure: AnyFigure, beam: AnyBeam) -> RealArray:
    """The figure's formula, with NaN wherever the beam is not what the figure supposes."""
    holds = np.full(len(beam.field.frequencies), Needs.TWO_HANDS not in figure.needs or beam.field.order > 0)
    if Needs.AXIAL_PEAK in figure.needs:
        holds &= beam.has_axial_peak
    if Needs.RADIATION in figure.needs:
        holds &= beam.radiates
    return np.where(holds, np.transpose(figure.formula(beam)) if holds.any() else np.nan, np.nan).T
