"""A band's S-parameters, figures and patterns: from earlier results, or else from one solve."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hornsim.api.beams import BeamSolver
from hornsim.api.cautions import warn_of_mouth
from hornsim.api.feed import structure_and_frequencies
from hornsim.api.pattern import default_angles
from hornsim.api.report.bands import ShownBand, spread_evenly
from hornsim.api.report.request import Request
from hornsim.api.report.stored import UNREADABLE, StoredRun, in_band
from hornsim.api.solve import solved
from hornsim.arrays import BoolArray, IntArray, RealArray
from hornsim.design.optimise.check import steps_for_ripple
from hornsim.figures.aperture import beam_order, radiator
from hornsim.figures.catalogue.ports import sparams_columns
from hornsim.figures.columns import metrics_columns, sum_beam_of
from hornsim.figures.levels import decibels, power
from hornsim.figures.reflector import make_reflector
from hornsim.figures.resonances import Worst, resonance_columns, worst_return_loss
from hornsim.figures.sparams import ROOM_TEMPERATURE
from hornsim.output.report.contents import BandResults, Columns, Cut
from hornsim.output.tables.patterns import mirrored, pattern_columns
from hornsim.reading.quantities import parse_angle, parse_length
from hornsim.solver.scattering import Scattering

AZIMUTHS = (0.0, 45.0, 90.0)  # degrees, of the cuts of a beam that is not round
_MOST_PATTERNS = 11  # frequencies in a band, from which a reader chooses
# The columns of pattern.csv that are drawn: each one's label, the number of its plane, and whether it is cross-polar.
_ROUND_CUTS = {
    "e_plane_dbi": ("E-plane", 0, False),
    "h_plane_dbi": ("H-plane", 1, False),
    "co45_dbi": ("Co-polar, 45° plane", 2, False),
    "cross45_dbi": ("Cross-polar, 45° plane", 2, True),
}


class _Ports(NamedTuple):
    sparams: Columns
    resonances: Columns | None
    worst: Worst | None


class _Beam(NamedTuple):
    metrics: Columns
    patterns: Mapping[float, Sequence[Cut]]


def band_results(request: Request, shown: ShownBand, waves: Scattering | None, has_beam: bool) -> BandResults:
    """`waves` are those of the band, if the check of the goals has solved it."""
    solver = _BandSolver(request, shown, waves)
    ports = _stored_ports(request, shown) or solver.ports()
    beam = (_stored_beam(request, shown) or solver.beam()) if has_beam else _Beam({}, {})
    return BandResults(shown.band.name, shown.band.mode, *ports, *beam)


def cuts_in_table(table: Columns, hertz: float) -> list[Cut]:
    """The cuts at one frequency of cuts.csv or dish_cuts.csv."""
    at_hertz = table["freq_hz"] == hertz
    planes = [at_hertz & (table["phi_deg"] == phi) for phi in AZIMUTHS]
    levels = np.array([[table[name][rows] for rows in planes] for name in ("co_dbi", "cross_dbi")])
    return _plane_cuts(table["theta_deg"][planes[0]], levels)


class _BandSolver:
    """Solves the band once, when that is first needed."""

    def __init__(self, request: Request, shown: ShownBand, waves: Scattering | None) -> None:
        self._request = request
        self._shown = shown
        self._checked = waves

    @cached_property
    def _waves(self) -> Scattering:
        request, band = self._request, self._shown.band
        found = self._checked
        if found is None:
            structure, hertz = structure_and_frequencies(request.feed, band.frequencies, band.mode)
            options = band.options(request.tol)
            found = solved(request.feed, structure, hertz, options, request.jobs, request.scheduler, self._shown.sweeps)
        warn_of_mouth(request.feed, found)
        return found

    def ports(self) -> _Ports:
        sparams = sparams_columns(self._waves)
        return _Ports(
            sparams, resonance_columns(self._waves), worst_return_loss(self._waves, sparams["return_loss_db"])
        )

    def beam(self) -> _Beam:
        request, found = self._request, self._waves
        hertz = found.frequencies
        solver = BeamSolver(request.feed, found.structure, found.options, request.jobs, request.scheduler)
        te11 = solver.sum_beam(hertz) if beam_order(found) in (0, 2) else None
        metrics = metrics_columns(radiator(found), request.reflector, sum_beam_of(te11, hertz))
        rows = np.searchsorted(hertz, spread_evenly(hertz, _MOST_PATTERNS))
        is_backward = metrics["peak_theta_deg"][rows] > 90
        cuts = _solved_cuts(_at_rows(found, rows), default_angles(found.structure, hertz), is_backward)
        return _Beam(metrics, dict(zip(hertz[rows].tolist(), cuts, strict=True)))


def _at_rows(found: Scattering, rows: IntArray) -> Scattering:
    names = ("frequencies", "s", "port", "error", "dissipated", "radiation", "second_order")
    return replace(found, **{name: getattr(found, name)[rows] for name in names if getattr(found, name) is not None})


def _solved_cuts(found: Scattering, theta: RealArray, is_backward: BoolArray) -> Iterator[list[Cut]]:
    """The cuts at each frequency, as `pattern` writes them."""
    source = radiator(found)
    if source.polarised:
        both_sides = mirrored(theta)
        fields = source.polarised.cuts(np.radians(both_sides), np.radians(AZIMUTHS), is_backward)
        yield from (_plane_cuts(both_sides, levels) for levels in decibels(power(fields)))
        return
    planes = source.field.planes(np.radians(theta))
    columns = pattern_columns(planes, found.options.order, is_backward=is_backward)
    for row in range(len(planes)):
        yield _round_cuts(theta, {name: columns[name][row] for name in _ROUND_CUTS})


def _round_cuts(theta: RealArray, levels: Columns) -> list[Cut]:
    return [Cut(label, theta, levels[name], plane, is_cross) for name, (label, plane, is_cross) in _ROUND_CUTS.items()]


def _plane_cuts(theta: RealArray, levels: RealArray) -> list[Cut]:
    """From the co- and cross-polar levels (2, P, T) at the `AZIMUTHS`."""
    if not theta.size:
        raise ValueError("the table has no such cuts")
    colours = (0, 2, 1)  # those of the E-plane, the 45° plane and the H-plane
    return [
        Cut(f"{kind}, φ = {phi:g}°", theta, level, plane, is_cross)
        for kind, is_cross, own in zip(("Co-polar", "Cross-polar"), (False, True), levels, strict=True)
        for phi, plane, level in zip(AZIMUTHS, colours, own, strict=True)
    ]


def _stored_ports(request: Request, shown: ShownBand) -> _Ports | None:
    band = shown.band
    for run in request.stored.solved_runs("solve", request.tol, band.port, band.mode):
        with suppress(*UNREADABLE):
            sparams = in_band(run.table("sparams.csv"), band.frequencies, shown.is_sweep, request.tol)
            if sparams is None or not run.has(temperature=ROOM_TEMPERATURE):
                continue
            found = _with_search(run, sparams, request) if shown.is_sweep else _Ports(sparams, None, None)
            if found:
                request.stored.use(run, "the S-parameters")
                return found
    return None


def _with_search(run: StoredRun, sparams: Columns, request: Request) -> _Ports | None:
    """A sweep with what lies between its points; None unless the run searched all of it, and knows its worst."""
    hertz = sparams["freq_hz"]
    searched = run.entry["found"]
    ends = hertz[[0, -1]].tolist()
    if not any(low <= ends[0] and ends[1] <= high for low, high in searched["sweeps"]):
        return None
    level, at = searched["worst_return_loss"]
    worst = Worst(float(level), float(at), is_between=True)
    is_worst_here = ends[0] <= worst.hertz <= ends[1]
    if not is_worst_here and steps_for_ripple(np.diff(hertz).max(), request.feed._merged) > 1:
        return None
    return _Ports(sparams, _within(run.table("resonances.csv"), hertz), worst if is_worst_here else None)


def _within(table: Columns, hertz: RealArray) -> Columns:
    rows = (hertz[0] <= table["freq_hz"]) & (table["freq_hz"] <= hertz[-1])
    return {name: column[rows] for name, column in table.items()}


def _stored_beam(request: Request, shown: ShownBand) -> _Beam | None:
    band = shown.band
    for run in request.stored.solved_runs("pattern", request.tol, band.port, band.mode):
        with suppress(*UNREADABLE):
            metrics = in_band(run.table("metrics.csv"), band.frequencies, shown.is_sweep, request.tol)
            if metrics is None or not run.has(theta=None, polarisation="linear") or not _has_reflector(run, request):
                continue
            few = spread_evenly(metrics["freq_hz"], _MOST_PATTERNS).tolist()
            beam = _Beam(metrics, dict(zip(few, _stored_cuts(run, few), strict=True)))
            request.stored.use(run, "the patterns")
            return beam
    return None


def _has_reflector(run: StoredRun, request: Request) -> bool:
    options = run.entry["options"]
    half_angle, phase_angle, focus = (
        None if options[name] is None else parse(options[name])
        for name, parse in (("half_angle", parse_angle), ("phase_angle", parse_angle), ("focus", parse_length))
    )
    return make_reflector(half_angle, options["f_over_d"], phase_angle, focus) == request.reflector


def _stored_cuts(run: StoredRun, frequencies: Sequence[float]) -> Iterator[list[Cut]]:
    is_round = "cuts.csv" not in run.entry["files"]
    table = run.table("pattern.csv" if is_round else "cuts.csv")
    for hertz in frequencies:
        rows = table["freq_hz"] == hertz
        if not is_round:
            yield cuts_in_table(table, hertz)
        elif rows.any():
            yield _round_cuts(table["theta_deg"][rows], {name: table[name][rows] for name in _ROUND_CUTS})
