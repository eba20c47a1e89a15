"""The differences of two results' gains against frequency."""

import numpy as np

from hornsim.api.compare.findings import Findings
from hornsim.api.compare.scales import common_scale
from hornsim.figures.differences import on_common_points
from hornsim.output.plots.panels import FREQUENCY_AXIS, Panel
from hornsim.reading.results.contents import GainSweep, Scale, Trace

_SLIGHT_DB = 0.05  # an error that no range could show


def compare_gains(findings: Findings) -> None:
    """Compares two results' gains at the peak and on the axis, whichever both have."""
    if findings.first.is_own and findings.other.is_own:  # their patterns say it all
        return
    our_gains, their_gains = findings.first.contents.gains, findings.other.contents.gains
    shared = [
        direction for direction in their_gains if _are_comparable(our_gains.get(direction), their_gains[direction])
    ]
    findings.note_unmatched(our_gains, their_gains, shared)
    for direction in shared:
        ours, theirs = our_gains[direction], their_gains[direction]
        first, other, scale = _on_one_scale(findings, ours, theirs)
        x, our_db, their_db = on_common_points(first, other)
        findings.add_difference(f"{direction} (dB)", Trace(x, np.abs(their_db - our_db)), "GHz", scale)
        findings.add_panel(Panel(f"{direction.capitalize()} (dBi)\n{scale}", FREQUENCY_AXIS, "gain"), first, other)
        findings.notes.append(f"Its {direction} is compared as {scale}.")
        findings.note_interpolation(direction, first, other, _SLIGHT_DB)
        findings.note_range(direction, first, other, "GHz")


def _are_comparable(ours: GainSweep | None, theirs: GainSweep) -> bool:
    """Whether both are in dBi, at some frequency that they share."""
    if ours is None or Scale.RELATIVE in (ours.scale, theirs.scale):
        return False
    return on_common_points(ours.curve, theirs.curve)[0].size > 0


def _on_one_scale(findings: Findings, ours: GainSweep, theirs: GainSweep) -> tuple[Trace, Trace, str]:
    """Both curves against GHz, and their scale's name. Only a result folder's can be converted."""
    hertz = (theirs if findings.other.is_own else ours).curve.x
    scale = common_scale(findings, ours.scale, theirs.scale, hertz)
    first, other = (
        Trace(curve.x / 1e9, curve.y + np.interp(curve.x, hertz, step))
        for curve, step in ((ours.curve, scale.first), (theirs.curve, scale.other))
    )
    return first, other, scale.name
