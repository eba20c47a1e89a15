"""The solves behind a far field: of the driven mode, of the TE11 beam beside it, and of every mode at once."""

from dataclasses import dataclass, replace

import numpy as np

from hornsim.api.cautions import warn_of_mouth
from hornsim.api.feed import Feed
from hornsim.api.solve import solved
from hornsim.arrays import RealArray
from hornsim.errors import InputError, warn
from hornsim.figures.aperture import aperture_field, far_field, radiated_field, wavelengths_across
from hornsim.figures.budget import power_budget
from hornsim.figures.harmonics.drives import driven_together, twin_mode
from hornsim.figures.levels import power
from hornsim.figures.multimode import ModeBeam
from hornsim.geometry.structure import Structure
from hornsim.solver.ports import cutoff_hz, propagating_modes
from hornsim.solver.scattering import Options, Scattering, Wave
from hornsim.waveguide.names import DEFAULT_MODE, parse_mode

_LEAST_WAVELENGTHS = 2.0  # across an aperture, for the aperture model
_MOST_MODES = 300  # at the input, each pair of twins counted once: with an outside, each is a solve of its own


@dataclass(frozen=True)
class BeamSolver:
    """Solves one feed, with one set of options, for each beam that a far field needs."""

    feed: Feed
    structure: Structure
    options: Options
    jobs: int | None
    scheduler: str | None

    def driven(self, hertz: RealArray, drive: str = "linear") -> Scattering:
        """The waves of the mode that was asked for, with a warning where the model is not the feed.

        Those of a feed that is not round are for the polarisation `drive`. A round feed's serve every drive.
        """
        found = self._solved(hertz, self.options)
        if not _warn_if_small(found):  # the two have one cure
            warn_of_mouth(self.feed, found)
        mode = twin_mode(found, drive)
        if mode is None:
            return found
        return driven_together(found, self._solved(found.frequencies, replace(self.options, mode=mode)), drive)

    def sum_beam(self, hertz: RealArray) -> Scattering | None:
        """The waves of TE11, at those of the frequencies at which it can enter."""
        if self.structure.transition:  # whose round port carries TE11 wherever it carries a difference mode
            return self._solved(hertz, replace(self.options, mode=DEFAULT_MODE))
        inlet = self.structure.inlet
        port = self.options.port
        regions = inlet if port is None else inlet[port - 1 : port]
        propagating = hertz[hertz > min(cutoff_hz(region, parse_mode(DEFAULT_MODE)) for region in regions)]
        return self._solved(propagating, replace(self.options, mode=DEFAULT_MODE)) if propagating.size else None

    def every_mode(self, hertz: RealArray) -> list[ModeBeam]:
        """A beam for each mode that propagates in the driven port, or with no port named in any input port."""
        if not self.structure.is_round:
            return self._every_mode_of_chain(hertz)
        waves = propagating_modes(self.structure.inlet, float(hertz[-1]))
        waves = [wave for wave in waves if self.options.port in (None, wave.port)]
        _check_count(len(waves), hertz)
        if self.structure.outside is not None:
            each = (self._driven_by(wave, hertz) for wave in waves)
            return [ModeBeam.of_round_feed(far_field(one), power_budget(one).transmitted, one.error) for one in each]
        orders: dict[int, list[Wave]] = {}
        for wave in waves:
            orders.setdefault(parse_mode(wave.mode).order, []).append(wave)
        beams = []
        for alike in orders.values():
            beams += _beams(self._driven_by(alike[0], hertz, all_modes=True), alike)
        return beams

    def _every_mode_of_chain(self, hertz: RealArray) -> list[ModeBeam]:
        from hornsim.chain.plan import coupled_inputs

        groups = coupled_inputs(self.structure, float(hertz[-1]))
        _check_count(sum(len(waves) for _, waves in groups) // 2, hertz)
        beams = []
        for mode, every in groups:
            if waves := [wave for wave in every if self.options.port in (None, wave.port)]:
                options = replace(self.options, mode=mode, port=waves[0].port, all_modes=True, all_beams=True)
                found = self._solved(hertz[hertz > waves[0].cutoff_hz], options)
                beams += [_chain_beam(found, wave) for wave in waves]
        return beams

    def _driven_by(self, wave: Wave, hertz: RealArray, all_modes: bool = False) -> Scattering:
        options = replace(self.options, mode=wave.mode, port=wave.port, all_modes=all_modes)
        return self._solved(hertz[hertz > wave.cutoff_hz], options)

    def _solved(self, hertz: RealArray, options: Options) -> Scattering:
        return solved(self.feed, self.structure, hertz, options, self.jobs, self.scheduler)


def _check_count(count: int, hertz: RealArray) -> None:
    if count > _MOST_MODES:
        raise InputError(
            f"{count:,} modes propagate in the input at {hertz[-1] / 1e9:.6g} GHz, which is over the limit of "
            f"{_MOST_MODES} for --all-modes; lower the frequency, or start the feed at its narrowest guide"
        )


def _chain_beam(found: Scattering, wave: Wave) -> ModeBeam:
    """The beam of one of the waves that were all driven, in a feed that is not round."""
    assert found.chain is not None
    drives = tuple(wave.mode if port == wave.port else mode for port, mode in enumerate(found.port_drives, 1))
    column = [found.waves[index][:2] for index in found.driven].index(wave[:2])
    alone = replace(
        found,
        chain=found.chain._replace(drives=drives),
        port=np.full(len(found.port), wave.port),
        radiation=None if found.every_radiation is None else found.every_radiation[:, column],
    )
    rows = np.flatnonzero(found.frequencies > wave.cutoff_hz)
    field = radiated_field(alone).part(rows)
    radiated = power_budget(alone).transmitted[rows] if alone.radiation is None else field.power_within()
    return ModeBeam(field.terms, radiated, found.error[rows])


def _beams(found: Scattering, waves: list[Wave]) -> list[ModeBeam]:
    """The beams, by the aperture model, of waves of one order that were all driven."""
    driven = {found.waves[index][:2]: column for column, index in enumerate(found.driven)}
    leaving = np.array([wave.port > found.inputs for wave in found.waves])
    beams = []
    for wave in waves:
        amplitudes = found.s[:, :, driven[wave[:2]]]
        rows = np.flatnonzero(found.frequencies > wave.cutoff_hz)
        radiated = power(amplitudes[rows][:, leaving]).sum(axis=1)
        field = aperture_field(found, amplitudes, found.harmonics[0]).part(rows)
        beams.append(ModeBeam.of_round_feed(field, radiated, found.error[rows]))
    return beams


def _warn_if_small(found: Scattering) -> bool:
    """Warns of a mouth too small for the aperture model, which omits its reflection and the outside's currents.

    Returns whether it warned.
    """
    if found.structure.outside is not None or found.structure.ends_in_guide:
        return False
    across = wavelengths_across(found)
    if across.min() < _LEAST_WAVELENGTHS:
        message = (
            f"the aperture is {across.min():.2g} wavelengths across at {found.frequencies[across.argmin()] / 1e9:.6g} "
            "GHz, and the aperture model is poor under about two; add outside: {wall: 2mm} to the horn file, or give "
            "a table or a drawing --outside 2mm"
        )
        warn(message)
    return bool(across.min() < _LEAST_WAVELENGTHS)
