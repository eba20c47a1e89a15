"""The differences of two results' patterns."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hornsim.api.compare.entries import SAME_FREQUENCY, ComparedResult
from hornsim.api.compare.findings import CROSS_RANGE_DB, RANGE_DB, Findings
from hornsim.api.compare.scales import common_scale
from hornsim.errors import warn
from hornsim.figures.differences import on_common_points
from hornsim.output.plots.panels import ANGLE_AXIS, Panel
from hornsim.reading.results.contents import PatternPlane, Scale, Trace, within_half_turn
from hornsim.reading.results.planes import OTHER_PLANE

_NOTHING_DB = 100.0  # under the pattern's peak, a plane is only rounding
_NORMALISED_DB = 0.05  # a pattern whose peak is so near 0 dB has been scaled to it
_SOME_GAIN_DB = 1.0  # and one whose peak is this far from 0 dB has not
_UNCALIBRATED_DB = 6.0  # between two peaks: more than any mismatch or loss of a working feed
_SAME_BEAM_DEG = 20.0  # between two peaks: more than a range is misaligned, or a ripple moves the top of a wide beam
_PLAIN_MISFIT_DB = 0.3  # rms: a range can be this far off with nothing mixed up
_FAR_BETTER = 1 / 3  # of that misfit, with the planes swapped or the pattern turned

Planes = dict[PatternPlane, Trace]


class _ComparedPattern(NamedTuple):
    planes: Planes
    scale: Scale


class _Match(NamedTuple):
    """Both results' patterns at one frequency, which is 0 if neither gives it."""

    hertz: float
    first: Planes
    other: Planes
    compared: str = ""


def compare_patterns(findings: Findings, *, normalise: bool, boresight: float | None) -> None:
    """Each plane that both have, at each frequency that both have. `boresight` is the θ of a file's axis, if given."""
    ours, theirs = _patterns(findings.first), _patterns(findings.other)
    frequencies = _shared_frequencies(list(ours), list(theirs))
    findings.note_unmatched(_names(ours), _names(theirs), _names([*frequencies, *frequencies.values()]))
    by_scales: dict[tuple[Scale, Scale], list[_Match]] = {}
    for hertz, their_hertz in frequencies.items():
        first, other = ours[hertz], theirs[their_hertz]
        by_scales.setdefault((first.scale, other.scale), []).append(_Match(hertz, first.planes, other.planes))
    for scales, matches in by_scales.items():
        matches = [_on_measured_side(findings, match) for match in _aligned(findings, matches, boresight)]
        if normalise or Scale.RELATIVE in scales:
            matches = [_normalised(match) for match in matches]
            why = "" if normalise else ", since one of the two holds relative levels"
            findings.notes.append(f"Each plane is in dB under its own peak{why}.")
        else:
            matches = _on_one_scale(findings, matches, *scales)
            _warn_if_uncalibrated(findings, matches[0], *scales)
        _warn_if_swapped(findings, matches)
        for match in matches:
            _add_differences(findings, match)


def _names(frequencies: Iterable[float]) -> list[str]:
    return [f"pattern at {hertz / 1e9:.7g} GHz" for hertz in frequencies]


def _patterns(entry: ComparedResult) -> dict[float, _ComparedPattern]:
    """A result's patterns by frequency, which is 0 if it is not known."""
    found: dict[float, _ComparedPattern] = {}
    for cut in entry.contents.cuts:
        pattern = found.setdefault(cut.hertz or 0.0, _ComparedPattern({}, cut.scale))
        if cut.scale is pattern.scale or Scale.UNSTATED in (cut.scale, pattern.scale):
            pattern.planes[cut.plane] = cut.curve
        else:
            warn(
                f"{entry}: its {cut.plane} is left out, as that is {cut.scale} and its other curves are {pattern.scale}"
            )
    for pattern in found.values():
        floor = _peak(pattern.planes) - _NOTHING_DB
        for plane in [plane for plane, curve in pattern.planes.items() if curve.y.max() <= floor]:
            del pattern.planes[plane]
    return found


def _shared_frequencies(ours: Sequence[float], theirs: Sequence[float]) -> dict[float, float]:
    """Each of our frequencies that they have too, with their value of it."""
    if not theirs:
        return {}
    candidates = np.array(theirs)
    nearest = {hertz: theirs[np.abs(candidates - hertz).argmin()] for hertz in ours}
    return {hertz: near for hertz, near in nearest.items() if math.isclose(hertz, near, rel_tol=SAME_FREQUENCY)}


def _peak(planes: Planes) -> float:
    return float(max(curve.y.max() for curve in planes.values()))


def _beam_angle(planes: Planes) -> float:
    """The θ of the highest level."""
    curve = max(planes.values(), key=lambda curve: curve.y.max())
    return float(curve.x[curve.y.argmax()])


def _turned(planes: Planes, boresight: float) -> Planes:
    """The planes with θ counted from `boresight`."""
    turned = {}
    for plane, curve in planes.items():
        theta, rows = np.unique(within_half_turn(curve.x - boresight), return_index=True)
        turned[plane] = Trace(theta, curve.y[rows])
    return turned


def _aligned(findings: Findings, matches: list[_Match], boresight: float | None) -> list[_Match]:
    """The matches with a file's axis moved to θ = 0: from where the user says, or from 180° if the patterns show it."""
    if findings.first.is_own and findings.other.is_own:
        return matches
    turns_first = findings.other.is_own
    entry = findings.first if turns_first else findings.other

    def turned(match: _Match, angle: float) -> _Match:
        if turns_first:
            return match._replace(first=_turned(match.first, angle))
        return match._replace(other=_turned(match.other, angle))

    sample = matches[0]
    beams = _beam_angle(sample.first), _beam_angle(sample.other)
    if boresight is None and abs(abs(beams[0]) - abs(beams[1])) > _SAME_BEAM_DEG:
        misfit = _misfit(_normalised(sample))
        beam = beams[0] if turns_first else beams[1]
        if (
            abs(abs(beams[0]) + abs(beams[1]) - 180) < _SAME_BEAM_DEG
            and _misfit(_normalised(turned(sample, 180))) < _FAR_BETTER * misfit
        ):
            boresight = 180
        elif _misfit(_normalised(turned(sample, beam))) < _FAR_BETTER * misfit:
            warn(
                f"{entry} peaks at theta = {beam:g}, unlike the other; if its axis is there, give --boresight {beam:g}"
            )
    if not boresight:
        return matches
    findings.notes.append(
        f"The boresight of {entry} is at theta = {boresight:g}, so its angles are counted from there."
    )
    return [turned(match, boresight) for match in matches]


def _on_measured_side(findings: Findings, match: _Match) -> _Match:
    """The match without the negative angles of hornsim's own cuts, where a file has none. A beam may squint."""

    def cropped(own: Planes, measured: Planes) -> Planes:
        one_sided = {plane for plane, curve in measured.items() if curve.x[0] >= 0}
        kept = {plane: curve.x >= 0 for plane, curve in own.items() if plane in one_sided and curve.x[-1] > 0}
        return own | {plane: Trace(own[plane].x[rows], own[plane].y[rows]) for plane, rows in kept.items()}

    if findings.first.is_own == findings.other.is_own:
        return match
    if findings.first.is_own:
        return match._replace(first=cropped(match.first, match.other))
    return match._replace(other=cropped(match.other, match.first))


def _normalised(match: _Match) -> _Match:
    """Each plane under its own peak, and the cross-polar curve under the co-polar peak."""

    def under_peaks(planes: Planes) -> Planes:
        if set(planes) == {PatternPlane.CROSS}:  # it has no peak to go by, so it must be under one already
            return planes
        peak = _peak(planes)
        return {
            plane: Trace(x, y - (peak if plane is PatternPlane.CROSS else y.max())) for plane, (x, y) in planes.items()
        }

    return _Match(match.hertz, under_peaks(match.first), under_peaks(match.other), "level under the peak")


def _on_one_scale(findings: Findings, matches: list[_Match], first: Scale, other: Scale) -> list[_Match]:
    scale = common_scale(findings, first, other, np.array([match.hertz for match in matches]))
    findings.notes.append(f"Its pattern is compared as {scale.name}, in dBi.")

    def raised(planes: Planes, step: float) -> Planes:
        return {plane: Trace(theta, levels + step) for plane, (theta, levels) in planes.items()}

    return [
        _Match(match.hertz, raised(match.first, our_step), raised(match.other, their_step), scale.name)
        for match, our_step, their_step in zip(matches, scale.first, scale.other, strict=True)
    ]


def _warn_if_uncalibrated(findings: Findings, match: _Match, first: Scale, other: Scale) -> None:
    if not (shared := match.first.keys() & match.other.keys()):
        return
    ours, theirs = (_peak({plane: planes[plane] for plane in shared}) for planes in (match.first, match.other))
    for entry, scale, peak, other_peak in (
        (findings.other, other, theirs, ours),
        (findings.first, first, ours, theirs),
    ):
        is_normalised = abs(peak) < _NORMALISED_DB and abs(other_peak) > _SOME_GAIN_DB
        if is_normalised or (scale is Scale.UNSTATED and abs(peak - other_peak) > _UNCALIBRATED_DB):
            warn(
                f"{entry} peaks at {peak:z.0f} dB and the other at {other_peak:z.0f} dB, so it may not be in dBi; "
                "compare the shapes, with --normalise"
            )
            return


def _warn_if_swapped(findings: Findings, matches: list[_Match]) -> None:
    """A table may call its planes by the wrong names, or be of a drive along y."""
    if findings.first.is_own and findings.other.is_own:
        return
    sample = _normalised(matches[0])
    sample = sample._replace(other={plane: curve for plane, curve in sample.other.items() if plane in OTHER_PLANE})
    swapped = sample._replace(other={OTHER_PLANE[plane]: curve for plane, curve in sample.other.items()})
    misfit = _misfit(sample)
    if _PLAIN_MISFIT_DB < misfit < math.inf and _misfit(swapped) < _FAR_BETTER * misfit:
        warn(
            f"{findings.other} fits {findings.first} far better with the E- and H-planes swapped; "
            "check the headings, or for a table by phi, --e-plane"
        )


def _mirrored(curve: Trace) -> Trace:
    """A cut that lies on one side of the axis, on both sides."""
    x, y = curve
    if x[0] < 0 < x[-1] or not (x[0] == 0 or x[-1] == 0):
        return curve
    theta, rows = np.unique(np.concatenate([x, -x]) + 0.0, return_index=True)
    return Trace(theta, np.concatenate([y, y])[rows])


def _pairs(match: _Match) -> Iterator[tuple[PatternPlane, Trace, Trace]]:
    """The planes that both have. Where one curve has negative angles, one that starts on the axis is mirrored."""
    for plane in PatternPlane:
        if plane in match.first and plane in match.other:
            first, other = match.first[plane], match.other[plane]
            if min(first.x[0], other.x[0]) < 0:
                first, other = _mirrored(first), _mirrored(other)
            yield plane, first, other


def _gap(plane: PatternPlane, first: Trace, other: Trace) -> Trace:
    """The size of the difference, where the first curve is near enough to its peak."""
    theta, ours, theirs = on_common_points(first, other)
    counted = ours >= first.y.max() - (CROSS_RANGE_DB if plane is PatternPlane.CROSS else RANGE_DB)
    return Trace(theta[counted], np.abs(theirs - ours)[counted])


def _misfit(match: _Match) -> float:
    """The rms difference in dB over all the planes; infinite if they share no angle."""
    gaps = np.concatenate([[], *(_gap(*pair).y for pair in _pairs(match))])
    return math.sqrt(np.mean(gaps**2)) if gaps.size else math.inf


def _add_differences(findings: Findings, match: _Match) -> None:
    at = f" at {match.hertz / 1e9:.7g} GHz" if match.hertz else ""
    compared: set[PatternPlane] = set()
    for plane, first, other in _pairs(match):
        if plane is PatternPlane.CO and findings.first.is_own and findings.other.is_own:  # the other three say it all
            compared.add(plane)
            continue
        if (gap := _gap(plane, first, other)).x.size:
            name = f"{plane}{at} (dB)"
            findings.add_difference(name, gap, "deg", match.compared)
            findings.add_panel(Panel(f"{name}\n{match.compared}", ANGLE_AXIS, at + match.compared), first, other)
            findings.note_range("cuts", first, other, "degrees")
            compared.add(plane)
    findings.note_unmatched(match.first, match.other, compared)
