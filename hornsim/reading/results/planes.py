"""Finds the E-plane, the H-plane and the cross-polar curve among cuts that go by φ."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.reading.results.contents import (
    PHI_DECIMALS,
    FieldComponent,
    PatternPlane,
    PlaneCut,
    PolarCuts,
    Trace,
    levels_db,
    within_half_turn,
)
from hornsim.reading.results.notes import some_of

HANDS = np.array([[1, 1j], [1, -1j]]) / np.sqrt(2)  # from Ludwig's third to the right hand and the left
OTHER_PLANE = {PatternPlane.E: PatternPlane.H, PatternPlane.H: PatternPlane.E}

_DOMINANT = 10**0.5  # 10 dB: the ratio of peak amplitudes past which one of two components is the drive's
_MOST_OF_TOTAL = 0.9  # of the amplitude: each hand of a linear drive has only 0.71
_SAME_AMPLITUDE = 1e-3  # of the peak: two values that differ by less are one, rounded
_DIAGONALS = (45.0, 135.0)

Components = Mapping[FieldComponent, Trace]


class Drive(NamedTuple):
    """What a file of cuts does not say."""

    order: int  # azimuthal
    is_te: bool
    e_plane: float | None  # the φ that the user gave, 0 or 90
    is_round: bool = True  # whether the feed is, so that its field has one azimuthal order


class FoundPlanes(NamedTuple):
    """The cuts of one pattern, and sentences on how they were found."""

    cuts: list[PlaneCut]
    notes: list[str]


def from_ludwig(parts: ComplexArray, phi: float) -> ComplexArray:
    """(2, T) from Ludwig's third to θ and φ, at an azimuth in degrees. Its negative turns them back."""
    cos, sin = np.cos(np.radians(phi)), np.sin(np.radians(phi))
    return np.array([[cos, sin], [-sin, cos]]) @ parts


def spherical_cut(theta: RealArray, parts: ComplexArray) -> dict[FieldComponent, Trace]:
    """A cut from (2, T) E_θ and E_φ, at angles in any order."""
    angles, rows = np.unique(within_half_turn(theta), return_index=True)
    return {FieldComponent.THETA: Trace(angles, parts[0, rows]), FieldComponent.PHI: Trace(angles, parts[1, rows])}


def find_planes(pattern: PolarCuts, drive: Drive) -> FoundPlanes:
    """A pattern's planes: from the field's components if the file has them, for any drive; else by `drive.e_plane`."""
    halves = dict(sorted(pattern.by_phi.items(), key=lambda cut: cut[0] % 360))
    azimuths = _principal_azimuths(sorted(set(map(_azimuth, halves))), drive.order)
    principal = {phi: cut for phi in azimuths if (cut := _whole_cut(halves, phi))}
    notes: list[str] = []
    if curves := _hands(diagonal := _first_cut(halves, (*_DIAGONALS, *map(_azimuth, halves)))):
        used = [diagonal.phi]
        notes.append(f"Its drive is circular: the stronger hand at phi = {diagonal.phi:g} is the co-polar curve.")
    else:
        used = list(principal)
        curves = _by_components(principal, drive, notes) or _by_assumption(principal, drive, notes)
        diagonal = _first_cut(halves, _DIAGONALS)
        if drive.order == 1 and (pair := _diagonal_curves(diagonal)):
            used.append(diagonal.phi)
            curves |= pair
    if unused := [phi for phi in halves if _azimuth(phi) not in used]:
        notes.append(f"Not compared: its cuts at phi = {some_of(unused)}.")
    if repeated := [phi for phi in halves if _azimuth(phi) in used and _repeats_another(halves, phi)]:
        notes.append(f"Not compared: where its cut at phi = {some_of(repeated)} repeats another, with other values.")
    if PatternPlane.E in curves and any(FieldComponent.CROSS in cut for cut in principal.values()):
        notes.append("Not compared: the cross-polar level in the principal planes, which is 0 for a perfect feed.")
    levels = {plane: levels_db(curve) for plane, curve in curves.items()}
    cuts = [
        PlaneCut(pattern.hertz, plane, curve, pattern.scale, pattern.place)
        for plane, curve in levels.items()
        if curve.x.size
    ]
    return FoundPlanes(cuts, notes)


class _WholeCut(NamedTuple):
    phi: float
    components: Components  # empty if the file has no such cut


def _azimuth(phi: float) -> float:
    """The azimuth of the whole cut that the half at φ belongs to."""
    return round(phi % 180, PHI_DECIMALS)


def _principal_azimuths(present: list[float], order: int) -> list[float]:
    """0 and 90°/m. An even grid that misses the second will do as a whole, since cos² mφ averages ½ over it too."""
    if not order:
        return present[:1]
    second = round(90 / order, PHI_DECIMALS)
    is_even = np.allclose(present, np.linspace(0, 180, len(present), endpoint=False), atol=10.0**-PHI_DECIMALS)
    return present if second not in present and is_even and len(present) > 2 * order else [0.0, second]


def _first_cut(halves: Mapping[float, Components], azimuths: tuple[float, ...]) -> _WholeCut:
    present = set(map(_azimuth, halves))
    phi = next((phi for phi in azimuths if phi in present), azimuths[0])
    return _WholeCut(phi, _whole_cut(halves, phi))


def _whole_cut(halves: Mapping[float, Components], azimuth: float) -> Components:
    """The cut through the axis: the half at φ + 180° has the negative angles, unless the cut at φ has them itself."""
    pieces: dict[FieldComponent, list[Trace]] = {}
    for phi, components in halves.items():
        if _azimuth(phi) == azimuth:
            sign = -1 if phi % 360 >= 180 else 1
            for component, (theta, values) in components.items():
                pieces.setdefault(component, []).append(Trace(sign * theta + 0.0, values))
    whole = {}
    for component, curves in pieces.items():
        theta, rows = np.unique(np.concatenate([curve.x for curve in curves]), return_index=True)
        whole[component] = Trace(theta, np.concatenate([curve.y for curve in curves])[rows])
    return whole


def _repeats_another(halves: Mapping[float, Components], phi: float) -> bool:
    """Whether `_whole_cut` has taken other levels than this half's, at more angles than the two poles."""
    whole = _whole_cut(halves, _azimuth(phi))
    top = max(map(_peak, whole.values()))
    sign = -1 if phi % 360 >= 180 else 1
    for component, (theta, values) in halves[phi].items():
        taken = whole[component].y[np.searchsorted(whole[component].x, sign * theta)]
        if np.count_nonzero(np.abs(np.abs(taken) - np.abs(values)) > _SAME_AMPLITUDE * top) > 2:
            return True
    return False


def _peak(curve: Trace | None) -> float:
    return 0.0 if curve is None else float(np.abs(curve.y).max())


def _root_sum_square(curves: list[Trace | None]) -> Trace | None:
    """The root sum square of the curves; None unless all are there, at the same angles."""
    present = [curve for curve in curves if curve is not None]
    if len(present) < len(curves) or any(not np.array_equal(curve.x, present[0].x) for curve in present):
        return None
    return Trace(present[0].x, np.linalg.norm([curve.y for curve in present], axis=0))


def _co_and_cross(first: Trace | None, second: Trace | None) -> dict[PatternPlane, Trace]:
    """Of two orthogonal components, the stronger is the co-polar one. Nothing if they are about as strong."""
    weaker, stronger = sorted((first, second), key=_peak)
    if stronger is None or _peak(stronger) <= _DOMINANT * _peak(weaker):
        return {}
    return {PatternPlane.CO: stronger} | ({} if weaker is None else {PatternPlane.CROSS: weaker})


def _hands(cut: _WholeCut) -> dict[PatternPlane, Trace]:
    """The two hands of a circular drive, which are the same at every φ."""
    right, left = cut.components.get(FieldComponent.RIGHT), cut.components.get(FieldComponent.LEFT)
    only = None if right and left else right or left
    if only and _DOMINANT * _peak(only) < _peak(cut.components.get(FieldComponent.TOTAL)):
        return {PatternPlane.CROSS: only}
    if only and _peak(only) < _MOST_OF_TOTAL * _peak(cut.components.get(FieldComponent.TOTAL)):
        return {}
    return _co_and_cross(right, left)


def _spherical(cut: Components, phi: float) -> dict[PatternPlane, Trace | None]:
    """E_θ, which only the E-plane's field has, and E_φ. In a principal plane Ludwig's x and y are the same two."""
    along_theta, along_phi = {
        0.0: (FieldComponent.X, FieldComponent.Y),
        90.0: (FieldComponent.Y, FieldComponent.X),
    }.get(phi, (FieldComponent.THETA, FieldComponent.PHI))
    return {
        PatternPlane.E: cut.get(FieldComponent.THETA, cut.get(along_theta)),
        PatternPlane.H: cut.get(FieldComponent.PHI, cut.get(along_phi)),
    }


def _by_components(principal: Mapping[float, Components], drive: Drive, notes: list[str]) -> dict[PatternPlane, Trace]:
    """E_θ belongs to the E-plane and E_φ to the H-plane, whichever cut they are in."""
    if not drive.is_round and drive.order == 1 and (planes := _co_polar_planes(principal)):
        notes.append("The field's components give the co-polar field in the E- and H-planes.")
        return planes
    linear = _linear_planes(principal) if len(principal) <= 2 else {}
    curves = _summed_planes(principal, drive.order) or {plane: curve for plane, (_, curve) in linear.items()}
    if curves:
        places = " and ".join(f"the {plane} at phi = {phi:g}" for plane, (phi, _) in sorted(linear.items()))
        places = places or f"both planes, from the power in its cuts at phi = {some_of(principal)}"
        unused = "" if drive.e_plane is None else ", so --e-plane is not needed"
        notes.append(f"The field's components give {places}{unused}.")
    return curves


def _co_polar_planes(principal: Mapping[float, Components]) -> dict[PatternPlane, Trace]:
    """The strongest of Ludwig's x and y and the two hands, in the cuts at 0° and 90°; nothing without their phases."""
    first, second = (_polarised_sizes(_WholeCut(phi, principal.get(phi, {}))) for phi in (0.0, 90.0))
    if first is None or second is None:
        return {}
    basis, wanted, _ = np.unravel_index(first.y.argmax(), first.y.shape)
    is_along_y = (basis, wanted) == (0, 1)
    planes = (PatternPlane.H, PatternPlane.E) if is_along_y else (PatternPlane.E, PatternPlane.H)
    return {plane: Trace(cut.x, cut.y[basis, wanted]) for plane, cut in zip(planes, (first, second), strict=True)}


def _polarised_sizes(cut: _WholeCut) -> Trace | None:
    """(2, 2, T) the magnitudes of Ludwig's x and y, and of the two hands, if the cut has E_θ and E_φ as phasors."""
    along_theta, along_phi = cut.components.get(FieldComponent.THETA), cut.components.get(FieldComponent.PHI)
    if not (along_theta and along_phi and _are_phasors(along_theta, along_phi)):
        return None
    linear = from_ludwig(np.array([along_theta.y, along_phi.y]), -cut.phi)
    return Trace(along_theta.x, np.abs([linear, HANDS @ linear]))


def _summed_planes(principal: Mapping[float, Components], order: int) -> dict[PatternPlane, Trace]:
    """For any drive, the mean of |E_θ|² over the cuts is half the E-plane's power, or for order 0 all of it."""
    if len(principal) < (2 if order else 1):
        return {}
    weight = np.sqrt(2 / len(principal)) if order else 1
    curves = {}
    for plane in (PatternPlane.E, PatternPlane.H):
        summed = _root_sum_square([_spherical(cut, phi)[plane] for phi, cut in principal.items()])
        if summed is None:
            return {}
        curves[plane] = Trace(summed.x, weight * summed.y)
    return curves


def _linear_planes(principal: Mapping[float, Components]) -> dict[PatternPlane, tuple[float, Trace]]:
    """The φ and the curve of each plane that is all in one cut, as it is for a drive along x or y."""
    top = max((_peak(curve) for cut in principal.values() for curve in cut.values()), default=0.0)
    found = {}
    for phi, cut in principal.items():
        parts = _spherical(cut, phi)
        for plane, other in OTHER_PLANE.items():
            least = _DOMINANT * _peak(parts[other]) if parts[other] else top / _DOMINANT
            if (curve := parts[plane]) and _peak(curve) > least:
                found[plane] = phi, curve
    if len(found) == 1:  # then the other cut is the other plane
        ((plane, (known, _)),) = found.items()
        for phi, cut in principal.items():
            if phi != known and (total := _total(cut)):
                found[OTHER_PLANE[plane]] = phi, total
    return found


def _total(cut: Components) -> Trace | None:
    """The whole field of a principal plane, where a linear drive has no cross-polar part."""
    if FieldComponent.TOTAL in cut:
        return cut[FieldComponent.TOTAL]
    if FieldComponent.CO in cut:
        return max(cut[FieldComponent.CO], cut.get(FieldComponent.CROSS, cut[FieldComponent.CO]), key=_peak)
    return _root_sum_square([cut.get(FieldComponent.RIGHT), cut.get(FieldComponent.LEFT)])


def _by_assumption(principal: Mapping[float, Components], drive: Drive, notes: list[str]) -> dict[PatternPlane, Trace]:
    """The principal planes of cuts that hold only the total or the co-polar level."""
    cuts = principal if len(principal) <= 2 else {0.0: principal[0.0]}
    totals = {phi: total for phi, cut in cuts.items() if (total := _total(cut))}
    if not drive.order:  # a TE mode has only E_φ, and a TM mode only E_θ
        return {PatternPlane.H if drive.is_te else PatternPlane.E: total for total in totals.values()}
    if totals and drive.e_plane is None:
        notes.append("The E-plane is taken to be at phi = 0; for a drive along y, give --e-plane 90.")
    elif totals:
        notes.append(f"The E-plane is at phi = {drive.e_plane:g}, as --e-plane says.")
    return {
        PatternPlane.E if (phi == 0) == (not drive.e_plane) else PatternPlane.H: total for phi, total in totals.items()
    }


def _are_phasors(first: Trace, second: Trace) -> bool:
    """Whether both have their phase, at the same angles."""
    return np.iscomplexobj(first.y) and np.iscomplexobj(second.y) and np.array_equal(first.x, second.x)


def _diagonal_curves(cut: _WholeCut) -> dict[PatternPlane, Trace]:
    """The curves at φ = 45°. A complex field gives the cross-polar one alone, for a linear or a circular drive."""
    if sizes := _polarised_sizes(cut):
        basis, wanted, _ = np.unravel_index(sizes.y.argmax(), sizes.y.shape)
        return {PatternPlane.CROSS: Trace(sizes.x, sizes.y[basis, 1 - wanted])}
    parts = cut.components
    if FieldComponent.CROSS in parts and FieldComponent.CO not in parts:
        return {PatternPlane.CROSS: parts[FieldComponent.CROSS]}
    if FieldComponent.CO in parts:
        return _co_and_cross(parts[FieldComponent.CO], parts.get(FieldComponent.CROSS))
    if FieldComponent.X in parts and FieldComponent.Y in parts:
        return _co_and_cross(parts[FieldComponent.X], parts[FieldComponent.Y])
    return {}
