"""The differences of two results' S-parameters."""

import numpy as np

from hornsim.api.compare.findings import RANGE_DB, Findings
from hornsim.api.compare.ports import wave_name
from hornsim.figures.differences import on_common_points
from hornsim.figures.levels import decibels
from hornsim.output.plots.panels import FREQUENCY_AXIS, Panel
from hornsim.reading.results.contents import Trace
from hornsim.reading.results.notes import some_of

_SLIGHT_ERROR = 0.003  # -50 dB: about what a good calibration leaves


def compare_waves(findings: Findings) -> None:
    """Each S-parameter that both have: as a complex wave if both have its phase, in magnitude, and in dB."""
    ours, theirs = findings.first.contents.waves, findings.other.contents.waves
    with_phase: list[str] = []
    without_phase: list[str] = []
    cut_off = []
    for ports in sorted(theirs, key=lambda ports: ports[::-1]):
        name = wave_name(ports)
        if ports not in ours:
            continue
        first, other = (Trace(wave.x / 1e9, wave.y) for wave in (ours[ports], theirs[ports]))
        x, *waves = on_common_points(first, other)
        if not x.size:
            continue
        if not np.any(waves):
            cut_off.append(name)
            continue
        has_phase = np.iscomplexobj(first.y) and np.iscomplexobj(other.y)
        if has_phase:
            findings.add_difference(name, Trace(x, np.abs(waves[1] - waves[0])), "GHz", "complex waves")
        (with_phase if has_phase else without_phase).append(name)
        _compare_magnitudes(findings, name, first, other)
        findings.note_interpolation("S-parameters", first, other, _SLIGHT_ERROR)
        findings.note_range("S-parameters", first, other, "GHz")
        if ports[1] == 1 or not findings.panels:
            findings.add_panel(Panel(f"{name} (dB)", FREQUENCY_AXIS, name), _in_db(first), _in_db(other))
            if has_phase:
                panel = Panel(f"{name} (°)", FREQUENCY_AXIS, name, is_phase=True)
                findings.add_panel(panel, _phase(first), _phase(other))
    if with_phase:
        findings.notes.append(f"Compared in magnitude and phase: {some_of(with_phase)}.")
    if without_phase:
        findings.notes.append(f"Compared in magnitude alone, for want of a phase: {some_of(without_phase)}.")
    findings.note_unmatched([*map(wave_name, ours)], [*map(wave_name, theirs)], with_phase + without_phase + cut_off)


def _compare_magnitudes(findings: Findings, name: str, first: Trace, other: Trace) -> None:
    # Magnitudes are interpolated as such: a phase that turns between two points would otherwise shrink them.
    x, ours, theirs = on_common_points(Trace(first.x, np.abs(first.y)), Trace(other.x, np.abs(other.y)))
    findings.add_difference(f"|{name}|", Trace(x, np.abs(theirs - ours)), "GHz", "magnitudes")
    our_db, their_db = decibels(ours**2), decibels(theirs**2)
    if (counted := (our_db >= our_db.max() - RANGE_DB) & (ours > 0) & (theirs > 0)).any():
        findings.add_difference(
            f"{name} (dB)", Trace(x[counted], np.abs(their_db - our_db)[counted]), "GHz", "magnitudes"
        )


def _in_db(wave: Trace) -> Trace:
    return Trace(wave.x, np.where(wave.y == 0, np.nan, decibels(np.abs(wave.y) ** 2)))


def _phase(wave: Trace) -> Trace:
    return Trace(wave.x, np.where(wave.y == 0, np.nan, np.angle(wave.y, deg=True)))
