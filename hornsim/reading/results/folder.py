"""The S-parameters, gains and patterns of a result folder."""

from pathlib import Path
from typing import Any

import numpy as np

from hornsim.errors import InputError
from hornsim.reading.results.contents import (
    PHI_DECIMALS,
    Contents,
    Direction,
    GainSweep,
    PatternPlane,
    PlaneCut,
    Scale,
    Trace,
    check_pattern_count,
    within_half_turn,
)
from hornsim.reading.results.saved_tables import read_columns
from hornsim.reading.results.touchstone import read_touchstone

_PLANE_COLUMNS = {
    PatternPlane.E: "e_plane_dbi",
    PatternPlane.H: "h_plane_dbi",
    PatternPlane.CO: "co45_dbi",
    PatternPlane.CROSS: "cross45_dbi",
}
_CUT_COLUMNS = {  # degrees from the E-plane, and the column of cuts.csv
    PatternPlane.E: (0, "co_dbi"),
    PatternPlane.H: (90, "co_dbi"),
    PatternPlane.CO: (45, "co_dbi"),
    PatternPlane.CROSS: (45, "cross_dbi"),
}
_GAIN_COLUMNS = {Direction.PEAK: "gain_dbi", Direction.AXIS: "boresight_gain_dbi"}


def read_folder(folder: Path, *, is_one_feed: bool) -> Contents:
    """`is_one_feed` says that solve and pattern ran on one design and mode, so that S11 is the pattern's mismatch."""
    contents = Contents()
    if touchstone := min(folder.glob("sparams.s*p"), default=None):
        contents.waves = read_touchstone(touchstone).waves()
    if (folder / "pattern.csv").exists():
        contents.cuts = read_pattern_csv(folder / "pattern.csv")
    if not (contents.waves or contents.cuts):
        raise InputError(f"{folder}: there are no results here; name a folder that solve or pattern wrote")
    if metrics := _numbers(folder / "metrics.csv", "freq_hz", "port", "gain_dbi", "directivity_dbi"):
        hertz = metrics["freq_hz"]
        for direction, name in _GAIN_COLUMNS.items():
            if name in metrics and (curve := _known(hertz, metrics[name])).x.size:
                contents.gains[direction] = GainSweep(curve, Scale.REALISED)
        contents.above_realised[Scale.DIRECTIVITY] = _known(hertz, metrics["directivity_dbi"] - metrics["gain_dbi"])
        if is_one_feed and (sparams := _numbers(folder / "sparams.csv", "freq_hz", "port", "reflected")):
            rows = np.isin(sparams["port"], metrics["port"]) & (sparams["reflected"] < 1)
            mismatch = -10 * np.log10(1 - sparams["reflected"][rows])
            contents.above_realised[Scale.IEEE] = _known(sparams["freq_hz"][rows], mismatch)
    return contents


def read_pattern_csv(path: Path) -> list[PlaneCut]:
    """The cuts of the table that `pattern` wrote, which may be far larger than any other input."""
    columns = _numbers(path, "freq_hz", "theta_deg", *_PLANE_COLUMNS.values())
    if not columns:
        raise InputError(f"{path}: the table is not as hornsim wrote it; name a copy of the file, not its folder")
    order = np.argsort(columns["freq_hz"], kind="stable")
    frequencies, starts = np.unique(columns["freq_hz"][order], return_index=True)
    check_pattern_count(path, len(frequencies))
    whole = _whole_cuts(path.parent)
    return [
        PlaneCut(hertz, plane, whole.get((hertz, plane), curve), Scale.REALISED)
        for hertz, rows in zip(frequencies.tolist(), np.split(order, starts[1:]), strict=False)
        for plane, name in _PLANE_COLUMNS.items()
        if (curve := _known(within_half_turn(columns["theta_deg"][rows]), columns[name][rows])).x.size
    ]


def _whole_cuts(folder: Path) -> dict[tuple[float, PatternPlane], Trace]:
    """By frequency, both halves of those planes that cuts.csv has, of a pencil beam that need not be symmetric."""
    cuts = _numbers(folder / "cuts.csv", "freq_hz", "phi_deg", "theta_deg", "co_dbi", "cross_dbi")
    metrics = _numbers(folder / "metrics.csv", "freq_hz", "e_plane_phi_deg") if cuts else {}
    if not metrics or "null_slope_per_deg" in metrics:
        return {}
    found = {}
    ends = (np.searchsorted(cuts["freq_hz"], metrics["freq_hz"], side) for side in ("left", "right"))
    for hertz, e_plane, start, stop in zip(metrics["freq_hz"].tolist(), metrics["e_plane_phi_deg"], *ends, strict=True):
        own = {name: column[start:stop] for name, column in cuts.items()}
        for plane, (turn, name) in _CUT_COLUMNS.items():
            rows = np.round(own["phi_deg"] - e_plane - turn, PHI_DECIMALS) % 180 == 0
            if rows.any():
                theta = np.where(own["phi_deg"] % 360 < 180, own["theta_deg"], -own["theta_deg"])
                found[hertz, plane] = _known(theta[rows], own[name][rows])
    return found


def _numbers(path: Path, *needed: str) -> dict[str, Any]:
    """A table's columns of numbers. None at all if it is gone or lacks one that is needed, as after an edit."""
    columns = read_columns(path) if path.exists() else {}
    numbers = {name: column for name, column in columns.items() if column.dtype == float}
    return numbers if numbers.keys() >= set(needed) else {}


def _known(x: Any, y: Any) -> Trace:
    """A curve without its empty cells, and in rising order."""
    filled = np.isfinite(x) & np.isfinite(y)
    x, rows = np.unique(x[filled], return_index=True)
    return Trace(x, y[filled][rows])
