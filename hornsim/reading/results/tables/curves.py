"""Makes S-parameters, gains and patterns of a table's columns."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from hornsim.arrays import IntArray, RealArray
from hornsim.errors import InputError
from hornsim.reading.results.contents import (
    PHI_DECIMALS,
    Contents,
    Direction,
    FieldComponent,
    GainSweep,
    PatternPlane,
    PlaneCut,
    PolarCuts,
    Scale,
    Trace,
    check_pattern_count,
    levels_db,
)
from hornsim.reading.results.notes import some_of
from hornsim.reading.results.tables.amplitudes import Amplitude, with_stated_form
from hornsim.reading.results.tables.headings import Form, Role
from hornsim.reading.results.tables.rows import read_pages
from hornsim.reading.results.tables.series import Series, read_series
from hornsim.wording import shown

_CO_POLAR = (FieldComponent.TOTAL, FieldComponent.CO)
_PARTS_OF_A_PHASOR = (Form.REAL, Form.IMAGINARY, Form.PHASE)
_FIRST_MODE = re.compile(r":1$|\(1\)$")  # of a port, as HFSS and CST write it


def read_table(path: Path) -> Contents:
    """Whatever is not understood or not used is named in the notes."""
    contents = Contents()
    columns = [series for page in read_pages(path) for series in read_series(page, contents.notes)]
    if not columns:
        raise InputError(
            f"{path}: no table of results was found; head its columns as in theta_deg, e_plane_db, h_plane_db; "
            "or theta_deg, phi_deg, gain_db; or freq_ghz, s11_db; or freq_ghz, gain_dbi. "
            "A Touchstone file's name ends in .s1p, .s2p or the like"
        )
    waves = [series for series in columns if series.heading.role is Role.WAVE and series.hertz is not None]
    levels = _on_one_scale([series for series in columns if series.heading.role is Role.LEVEL])
    gains = [series for series in levels if _is_gain_sweep(series)]
    patterns = [series for series in levels if series.theta is not None and not _is_gain_sweep(series)]
    named = [series for series in patterns if _plane(series)]
    by_phi = [series for series in patterns if series.phi is not None and not series.heading.conditions.plane]
    _add_waves(contents, waves)
    _add_gains(contents, gains)
    _add_planes(path, contents, named)
    _add_polar_cuts(path, contents, by_phi)
    used = {id(series) for series in (*waves, *gains, *named, *by_phi)}
    unused = [series for series in columns if id(series) not in used]
    if not (contents.waves or contents.gains or contents.cuts or contents.polar):
        raise InputError(_nothing_usable(unused[0]) if unused else f"{path}: the table has no values; export it again")
    if unused:
        contents.notes.append(f"Not compared: the column {some_of(shown(series.heading.text) for series in unused)}.")
    return contents


def _nothing_usable(series: Series) -> str:
    column = f"{series.where}: the column {shown(series.heading.text)}"
    if series.theta is None:
        return f"{column} does not say what it holds; head it as in s11_db or gain_dbi"
    return (
        f"{column} is of no plane that is compared; head it e_plane_db, h_plane_db, co45_db or cross45_db, "
        "or add a column phi_deg"
    )


def _on_one_scale(levels: Sequence[Series]) -> list[Series]:
    """Of columns that give one curve on several scales, those on the first scale of `Scale`."""

    def curve_of(series: Series) -> object:
        heading = series.heading
        return series.where, heading.component, heading.conditions, heading.direction

    ranks = list(Scale)
    best: dict[object, int] = {}
    for series in levels:
        best[curve_of(series)] = min(ranks.index(series.heading.scale), best.get(curve_of(series), len(ranks)))
    return [series for series in levels if series.heading.scale is ranks[best[curve_of(series)]]]


def _is_gain_sweep(series: Series) -> bool:
    """Whether a column is the gain against frequency, at the peak or on the axis."""
    heading = series.heading
    if series.hertz is None or not heading.is_gain or heading.component not in _CO_POLAR or heading.conditions.plane:
        return False
    return series.theta is None or not series.theta.any()


def _plane(series: Series) -> PatternPlane | None:
    """The curve that a column names. The cross-polar level in a principal plane is none: here it would be 0."""
    heading = series.heading
    plane = heading.conditions.plane
    is_cross_polar = plane is PatternPlane.CROSS and heading.component in (FieldComponent.CROSS, FieldComponent.TOTAL)
    if heading.form in _PARTS_OF_A_PHASOR or not (is_cross_polar or heading.component in _CO_POLAR):
        return None
    return plane


def _add_waves(contents: Contents, columns: Sequence[Series]) -> None:
    numbers = _port_numbers([port for series in columns for port in reversed(series.heading.ports)], contents.notes)
    waves: dict[tuple[int, int], Amplitude] = {}
    for series in columns:
        assert series.hertz is not None
        to, source = (numbers[port] for port in series.heading.ports)
        wave = waves.setdefault((to, source), Amplitude("frequencies", contents.notes))
        wave.add(with_stated_form(series, contents.notes), series.hertz)
    contents.waves = {ports: curve for ports, wave in waves.items() if (curve := wave.curve())}


def _port_numbers(names: Sequence[str], notes: list[str]) -> Mapping[str, int]:
    """Ports keep their numbers. Where they have names, or several modes each, they are numbered in turn."""
    bare = {name: _FIRST_MODE.sub("", name).lower().removeprefix("port").strip() for name in names}
    if all(re.fullmatch("[1-9][0-9]?", text) for text in bare.values()):
        return {name: int(text) for name, text in bare.items()}
    numbers = {name: number for number, name in enumerate(bare, 1)}
    notes.append(
        f"Its ports are numbered as they come: {some_of(f'{n} is {shown(name)}' for name, n in numbers.items())}."
    )
    return numbers


def _add_gains(contents: Contents, columns: Sequence[Series]) -> None:
    gains: dict[Direction, tuple[Amplitude, Scale]] = {}
    for series in columns:
        assert series.hertz is not None
        direction = series.heading.direction or (Direction.PEAK if series.theta is None else Direction.AXIS)
        gain, _ = gains.setdefault(direction, (Amplitude("frequencies", contents.notes), series.heading.scale))
        gain.add(with_stated_form(series, contents.notes), series.hertz)
    for direction, (gain, scale) in gains.items():
        if (curve := gain.curve()) and (levels := levels_db(curve)).x.size:
            contents.gains[direction] = GainSweep(levels, scale)


def _add_planes(path: Path, contents: Contents, columns: Sequence[Series]) -> None:
    cuts: dict[tuple[float, PatternPlane], tuple[Amplitude, Scale]] = {}
    for series in columns:
        plane = _plane(series)
        assert plane is not None and series.theta is not None
        stated = with_stated_form(series, contents.notes)
        for hertz, _, rows in _cuts_of(path, series._replace(phi=None)):
            cut, _ = cuts.setdefault((hertz, plane), (Amplitude("angles", contents.notes), series.heading.scale))
            cut.add(stated, series.theta, rows)
    for (hertz, plane), (cut, scale) in cuts.items():
        if (curve := cut.curve()) and (levels := levels_db(curve)).x.size:
            contents.cuts.append(PlaneCut(hertz or None, plane, levels, scale))


def _add_polar_cuts(path: Path, contents: Contents, columns: Sequence[Series]) -> None:
    cuts: dict[tuple[float, float, FieldComponent], Amplitude] = {}
    scales: dict[float, Scale] = {}
    for series in columns:
        assert series.theta is not None
        stated = with_stated_form(series, contents.notes)
        for hertz, phi, rows in _cuts_of(path, series):
            cut = cuts.setdefault((hertz, phi, series.heading.component), Amplitude("angles", contents.notes))
            cut.add(stated, series.theta, rows)
            if (
                stated.heading.form is not Form.PHASE
                and scales.setdefault(hertz, series.heading.scale) is not series.heading.scale
            ):
                raise InputError(
                    f"{series.where}: {shown(series.heading.text)} is {series.heading.scale}, "
                    f"and an earlier column is {scales[hertz]}; keep the columns of one kind"
                )
    patterns: dict[float, dict[float, dict[FieldComponent, Trace]]] = {}
    for (hertz, phi, component), cut in cuts.items():
        if curve := cut.curve():
            patterns.setdefault(hertz, {}).setdefault(phi, {})[component] = curve
    contents.polar = [PolarCuts(hertz or None, by_phi, scales[hertz]) for hertz, by_phi in patterns.items()]


def _cuts_of(path: Path, series: Series) -> Iterator[tuple[float, float, IntArray]]:
    """The frequency, the φ and the rows of each cut in a column. A frequency or a φ that is not given is 0."""
    zeros: RealArray = np.zeros(len(series.values))
    hertz = zeros if series.hertz is None else series.hertz
    phi = zeros if series.phi is None else series.phi.round(PHI_DECIMALS) + 0.0
    if series.hertz is not None and not (hertz > 0).all():
        raise InputError(f"{series.where}: a frequency is not above zero; correct it")
    order = np.lexsort((phi, hertz))
    starts = np.flatnonzero((np.diff(hertz[order]) != 0) | (np.diff(phi[order]) != 0)) + 1
    check_pattern_count(path, len(np.unique(hertz)), len(starts) + 1)
    for rows in np.split(order, starts):
        yield float(hertz[rows[0]]), float(phi[rows[0]]), rows
