"""What machining errors do to a design."""

import math
from dataclasses import replace
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np

from hornsim.api.dish.files import with_goals
from hornsim.api.feed import Feed, Frequencies, PathLike, as_feed, as_hertz, source_of, structure_and_frequencies
from hornsim.api.provenance import recorded
from hornsim.api.solve import is_converged, solved
from hornsim.api.spread import Spread
from hornsim.chain.solve import cheapest_level
from hornsim.design.goals.assess import all_of
from hornsim.design.goals.goal import Goal, GoalBand, Goals, Machined
from hornsim.design.tolerance.deviated_study import DeviatedStudy
from hornsim.design.tolerance.deviation_effects import BandDeviations
from hornsim.design.tolerance.sampling import StudyResults, run_study
from hornsim.design.tolerance.study import DISTRIBUTIONS, Study, Workpiece
from hornsim.errors import InputError, warn
from hornsim.figures.reflector import Reflector
from hornsim.geometry.deviations import MOST_TILT
from hornsim.geometry.machining.alignment import ALIGNMENT_KINDS, Misalignment, misalignments
from hornsim.geometry.machining.parts import PERMITTIVITY
from hornsim.geometry.structure import Structure
from hornsim.limits import MAX_SAMPLES
from hornsim.reading.quantities import parse_angle, parse_length
from hornsim.waveguide.names import DEFAULT_MODE, parse_mode
from hornsim.wording import setting
from hornsim.workers.base import WorkersLost
from hornsim.workers.choice import open_workers

_DENSER = 3  # times the points of a goal file's search: machining errors move a resonance between those
# Without a goal file, as goals with no limit.
_WATCHED = (("return_loss_db", "min", -math.inf), ("cross_pol_db", "max", math.inf), ("gain_dbi", "min", -math.inf))
_MOST_PER_CENT = 50  # beyond this it is another material


class _DefaultSize(float):
    """A default error, known by its type, so that it can give way to a goal file's `machining`."""


class _DefaultWord(str):
    """A default distribution, known by its type, so that it can give way to a goal file's `machining`."""


_DEFAULT_SIZE_ERROR = _DefaultSize(0.02)  # mm: ordinary work on a lathe
_DEFAULT_POSITION_ERROR = _DefaultSize(0.05)  # mm: assembly is less exact than turning
_UNIFORM = _DefaultWord("uniform")
_ONE_PER_CENT = _DefaultSize(1.0)


class _Requirements(NamedTuple):
    """What a study watches: a goal file's bands and goals, or else the usual figures at the given frequencies."""

    bands: tuple[GoalBand, ...]
    goals: tuple[Goal, ...]
    reflector: Reflector
    machining: Machined | None


@recorded
def tolerance(
    feed: Feed | PathLike,
    goals: PathLike | None = None,
    *,
    dish: PathLike | None = None,
    frequencies: Frequencies = None,
    radius: float | str = _DEFAULT_SIZE_ERROR,
    length: float | str = _DEFAULT_SIZE_ERROR,
    position: float | str = _DEFAULT_POSITION_ERROR,
    permittivity: float = _ONE_PER_CENT,
    concentricity: float | str | None = None,
    tilt: float | str | None = None,
    ovality: float | str | None = None,
    plate_concentricity: float | str | None = None,
    plate_tilt: float | str | None = None,
    plate_ovality: float | str | None = None,
    cumulative: bool | None = None,
    distribution: str = _UNIFORM,
    samples: int = 200,
    seed: int = 0,
    exact: bool = False,
    tol: float = 1e-3,
    port: int | None = None,
    mode: str | None = None,
    jobs: int | None = 1,
    scheduler: str | None = None,
) -> Spread:
    """Does what `hornsim tolerance` does. Each error is the limit either way, in mm or with its unit.

    That of each part's `permittivity` is in per cent, and a tilt is in degrees. An error that is not given is the goal
    file's, if it has one.
    """
    feed = as_feed(feed)
    if goals is None and dish is not None:
        raise InputError("--dish needs goals on the antenna; give a goal file with one such as dish_gain_dbi")
    feed, goal_file = (feed, None) if goals is None else with_goals(feed, goals, dish)
    bands, wanted, reflector, machining = _requirements(feed, goal_file, frequencies, port, mode)
    limits = _limits({"radius": radius, "length": length, "position": position}, permittivity, machining)
    given = (concentricity, tilt, ovality, plate_concentricity, plate_tilt, plate_ovality)
    limits |= _alignment_limits(dict(zip(ALIGNMENT_KINDS, given, strict=True)), machining)
    distribution = machining.distribution if machining and distribution is _UNIFORM else str(distribution)
    if min(limits.values()) < 0 or distribution not in DISTRIBUTIONS or seed < 0:
        raise InputError("errors and the seed must be 0 or more, and the distribution uniform or normal")
    if not 2 <= samples <= MAX_SAMPLES:
        raise InputError(f"{samples:,} samples is outside the limit of 2 to {MAX_SAMPLES:,} samples")
    structure, hertz = structure_and_frequencies(feed, [max(band.frequencies[-1] for band in bands)])
    workpiece = Workpiece(source_of(feed), float(hertz[0]))
    sizes = workpiece.error_limits(limits)
    misaligned = _misalignments(structure, limits, cumulative, machining)
    if not sizes and not misaligned:
        raise InputError("no dimension has an error; give one above zero, as in --radius 0.02mm")
    aligned = replace(structure, deviations=())
    settled = [solved(feed, aligned, band.frequencies, band.options(tol / 2), jobs, scheduler) for band in bands]
    for band, waves in zip(bands, settled, strict=True):
        all_of(band, waves)  # refuses a band that is cut off
    levels = {band.name: cheapest_level(waves, tol / 2) for band, waves in zip(bands, settled, strict=True)}
    study = Study(workpiece, aligned, bands, wanted, reflector, levels, tol, sizes, distribution, seed)
    drawn = study.waves(np.zeros(len(sizes)))
    assert drawn is not None
    if structure.deviations or misaligned:
        own = [
            solved(feed, structure, band.frequencies, band.options(tol), jobs, scheduler)
            for band in bands
            if structure.deviations
        ]
        effects = {
            band.name: BandDeviations.of(without, deviated, misaligned)
            for band, without, deviated in zip_longest(bands, settled, own)
            if not exact
        }
        study = DeviatedStudy(**vars(study), own=structure.deviations, misalignments=misaligned, effects=effects)
        settled += own
    (nominal,) = study.aligned_figures(np.zeros((1, len(sizes))), [drawn])
    assert nominal is not None
    found = StudyResults()
    converged = all(map(is_converged, settled))
    try:
        with open_workers(jobs, scheduler) as workers:
            if isinstance(study, DeviatedStudy):
                study = study.validated(workers)
            run_study(study, drawn, samples, exact, workers, found)
    except WorkersLost as loss:
        if any(figures is not None for figures in found.samples):
            loss.partial = Spread(study, nominal, found, converged, limits)
        raise
    lost = sum(figures is None for figures in found.samples)
    if lost == samples:
        cure = f"use smaller ones. In the first: {study.refusal(0)}"
        raise InputError(f"{source_of(feed).paths[0]}: these errors make every sample impossible; {cure}")
    if lost:
        message = (
            f"in {lost:,} of {samples:,} samples the errors close a gap or take a part away; those count as failures"
        )
        warn(message)
    return Spread(study, nominal, found, converged, limits)


def _limits(given: dict[str, Any], permittivity: float, machining: Machined | None) -> dict[str, float]:
    if not 0 <= permittivity <= _MOST_PER_CENT:
        raise InputError(
            f"the error in permittivity must be from 0 to {_MOST_PER_CENT} per cent, as in --permittivity 1"
        )
    limits = {
        kind: machining.limits[kind] if machining and isinstance(size, _DefaultSize) else parse_length(size)
        for kind, size in given.items()
    }
    if machining and isinstance(permittivity, _DefaultSize):
        return limits | {PERMITTIVITY: machining.limits[PERMITTIVITY]}
    return limits | {PERMITTIVITY: permittivity / 100}


def _alignment_limits(given: dict[str, float | str | None], machining: Machined | None) -> dict[str, float]:
    """Those that are given, or else in the goal file: in mm, and a tilt in radians."""
    limits = {kind: size for kind, size in (machining.limits if machining else {}).items() if kind in given}
    for kind, size in given.items():
        if size is not None and kind.endswith("tilt"):
            limits[kind] = math.radians(parse_angle(size))
            if limits[kind] > math.radians(MOST_TILT):
                raise InputError(f"{setting(kind)} is over the limit of {MOST_TILT:g}deg; check its unit")
        elif size is not None:
            limits[kind] = parse_length(size)
    return limits


def _misalignments(
    structure: Structure, limits: dict[str, float], cumulative: bool | None, machining: Machined | None
) -> tuple[Misalignment, ...]:
    if cumulative and not (limits.get("plate_concentricity") or limits.get("plate_tilt")):
        raise InputError(
            f"{setting('cumulative')} adds up the plates' errors; give {setting('plate_concentricity')} too"
        )
    adds_up = bool(machining and machining.cumulative) if cumulative is None else cumulative
    for kind in ("concentricity", "tilt"):
        if limits.get(kind) and not misalignments(structure, {kind: limits[kind]}, adds_up):
            cure = setting(f"plate_{kind}")
            warn(f"this feed has no rod, loose part or transition for a {kind}; for its plates give {cure}")
    return misalignments(structure, limits, adds_up)


def _requirements(
    feed: Feed, goals: Goals | None, frequencies: Frequencies, port: int | None, mode: str | None
) -> _Requirements:
    if goals is None:
        driven = parse_mode(mode or DEFAULT_MODE)
        figures = [row for row in _WATCHED if driven.order == 1 or row[0] != "cross_pol_db"]
        watched = tuple(Goal(figure, kind, limit, ("",), 1.0, True, "") for figure, kind, limit in figures)
        band = GoalBand("", structure_and_frequencies(feed, frequencies, str(driven))[1], port, str(driven))
        return _Requirements((band,), watched, Reflector(), None)
    path = goals.document.path
    if as_hertz(frequencies) is not None or port is not None or mode is not None:
        raise InputError(
            f"{path}: the goal file's bands give the frequencies, ports and modes; leave out --freq, --port and --mode"
        )
    wanted = tuple(goal for goal in (*goals.goals, *goals.aims) if goal.bands)
    if not wanted:
        raise InputError(
            f"{path}: no goal is of a figure in a band; add one, as in {{figure: return_loss_db, min: 25}}"
        )
    return _Requirements(tuple(band.denser(_DENSER) for band in goals.bands), wanted, goals.reflector, goals.machining)
