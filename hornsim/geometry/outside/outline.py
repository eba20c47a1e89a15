"""The outside of the body, as one curve from the axis in front to the axis behind."""

import math
from itertools import pairwise

import numpy as np

from hornsim.arrays import Array, BoolArray
from hornsim.errors import InputError
from hornsim.geometry.coincidence import TYPED_PLACE
from hornsim.geometry.polylines import corners_only
from hornsim.geometry.structure import Point, Region, Structure
from hornsim.geometry.walls.parabola import Parabola, inner_wall, outer_wall

MAX_OUTLINE_POINTS = 2_000  # every pair of segments is checked, and the method of moments meshes each
_ROUNDING = 1e-10  # mm: of the arithmetic that tells whether two segments meet


def check_outline(structure: Structure, where: str = "") -> None:
    """Refuse an outside that is not the surface of a body round these sections. `where` is the file and line."""
    if structure.outside and (fault := structure.outside.fault(structure)):
        raise InputError(f"{where}: {fault}" if where else fault)


def from_the_axis(points: list[Point]) -> tuple[Point, ...]:
    """The corners of a curve that starts on the axis, at its first point's z, and runs through these points."""
    return tuple(corners_only([(points[0][0], 0.0), *points]))


def as_meant(written: tuple[Point, ...], structure: Structure) -> list[Point]:
    """An outline's points from front to back. Those that miss the aperture's plane or edges by rounding go on them."""
    length = structure.length
    edges = [0.0, *(r for region in structure.mouth for r in (region.inner, region.outer))]
    points = [
        (
            length if abs(z - length) <= TYPED_PLACE else float(z),
            next((edge for edge in edges if abs(r - edge) <= TYPED_PLACE), float(r)),
        )
        for z, r in written
    ]
    if len(points) > 2 and points[0] == points[-1]:  # drawn as a closed polygon
        points.pop()
    if points[0][1] == 0 and points[0][0] <= 0 < points[-1][0]:  # drawn from the back
        points.reverse()
    return points


def _place(point: Point) -> str:
    return f"[{point[0]:.10g}, {point[1]:.10g}]"


def fault_in_points(points: tuple[Point, ...]) -> str | None:
    """Why these points, as written, make no curve; None if they do."""
    if len(points) > MAX_OUTLINE_POINTS:
        return f"the outline has {len(points):,} points, over the limit of {MAX_OUTLINE_POINTS:,} outline points"
    if len(points) < 2:
        return "the outline needs at least two points [z, r], from the front of the body to its back on the axis"
    for point in points:
        if not (math.isfinite(point[0]) and 0 <= point[1] < math.inf):
            return f"the outline's point {_place(point)} needs a finite z and a radius of 0 or more; write it as [z, r]"
    return None


def fault_in_curve(curve: tuple[Point, ...], structure: Structure) -> str | None:
    """Why a curve is not the surface of a body round these sections; None if it is."""
    return (
        _fault_at_axis(curve)
        or _fault_at_aperture(curve, structure)
        or _fault_in_crossing(curve)
        or _fault_inside(curve, structure)
    )


def _fault_at_axis(curve: tuple[Point, ...]) -> str | None:
    z, r = curve[-1]
    if r != 0:
        return f"the outline ends at {_place(curve[-1])} mm, off the axis; add the point {_place((min(z, 0), 0))}"
    if z > 0:
        return f"the outline ends at z = {z:g} mm, ahead of the input; end it on the axis at z = 0 or less"
    for point in curve[1:-1]:
        if point[1] == 0:
            return f"the outline touches the axis at {_place(point)} mm; only its two ends may"
    return None


def _fault_at_aperture(curve: tuple[Point, ...], structure: Structure) -> str | None:
    length = structure.length
    runs = [(start[1], end[1]) for start, end in pairwise(curve) if start[0] == end[0] == length]
    for region in structure.mouth:
        if not any(low <= region.inner and region.outer <= high for low, high in runs):
            return (
                f"the outline does not run across the opening from r = {region.inner:g} to {region.outer:g} mm in the "
                f"plane of the aperture, z = {length:.10g} mm; take it through {_place((length, region.inner))} and "
                f"{_place((length, region.outer))}, with z measured from the input"
            )
    return None


def _fault_in_crossing(curve: tuple[Point, ...]) -> str | None:
    points = np.array([complex(*point) for point in curve])
    starts = points[:-1]
    steps = np.diff(points)
    for i, (start, step) in enumerate(zip(starts[:-1], steps[:-1], strict=True)):
        # In this frame segment i lies on the real axis, from 0 to its length.
        size = abs(step)
        later = (points[i + 2 :] - start) * (size / step)
        doubles_back = abs(later[0].imag) <= _ROUNDING and later[0].real < size
        met = _meets_box(later[:-1], later[1:], -_ROUNDING * (1 + 1j), size + _ROUNDING * (1 + 1j))
        if doubles_back or met.any():
            return (
                f"the outline crosses or touches itself between {_place(curve[i])} and {_place(curve[i + 1])} mm; "
                "list its points in order, from the front of the body to its back"
            )
    return None


def _fault_inside(curve: tuple[Point, ...], structure: Structure) -> str | None:
    spaces = [
        (region, span)
        for section, span in zip(structure.sections, pairwise(structure.planes), strict=True)
        for region in section.regions
    ]
    # The curve may touch the inside in the planes of the input and the aperture, and nowhere else.
    z_limits = TYPED_PLACE, structure.length - TYPED_PLACE
    fronts, backs = np.clip([span for _, span in spaces], *z_limits).T
    lows = fronts + 1j * np.array([inner_wall(region).least for region, _ in spaces]) - _ROUNDING * (1 + 1j)
    highs = backs + 1j * np.array([outer_wall(region).greatest for region, _ in spaces]) + _ROUNDING * (1 + 1j)
    for start, end in pairwise(curve):
        first = int(np.searchsorted(highs.real, min(start[0], end[0])))
        near = slice(first, np.searchsorted(lows.real, max(start[0], end[0]), side="right"))
        met = np.flatnonzero(_meets_box(np.array(complex(*start)), np.array(complex(*end)), lows[near], highs[near]))
        for region, span in (spaces[first + n] for n in met.tolist()):
            if not region.is_smooth or _meets_smooth(min(start, end), max(start, end), region, span, z_limits):
                return (
                    f"the outline, between {_place(start)} and {_place(end)} mm, meets the inside of the horn (radius "
                    f"{region.outer:g} mm from z = {round(span[0], 5):g} mm); move it out, to leave some metal there"
                )
    return None


def _meets_smooth(
    start: Point, end: Point, region: Region, span: tuple[float, float], z_limits: tuple[float, float]
) -> bool:
    """Whether a segment, along which z does not fall, meets a region between its two planes and within `z_limits`."""
    first, last = max(start[0], span[0], z_limits[0]), min(end[0], span[1], z_limits[1])
    shares = [(z - span[0]) / (span[1] - span[0]) for z in (first, last)]
    low, high = start[1], end[1]
    if start[0] < end[0]:
        low, high = np.interp([first, last], [start[0], end[0]], [low, high]).tolist()
    line = Parabola(low, (low + high) / 2, high)
    gaps = line.minus(outer_wall(region).part(*shares)), inner_wall(region).part(*shares).minus(line)
    return all(gap.least <= _ROUNDING for gap in gaps)


def _meets_box(start: Array, end: Array, low: Array | complex, high: Array | complex) -> BoolArray:
    """Whether each segment meets the upright box with those corners. Points are z + jr."""
    step = end - start
    half = np.asarray(high - low) / 2
    offset = (start + end) / 2 - (low + half)
    # Two convex shapes are apart only if they are apart along z, along r, or across the segment.
    return (
        (abs(offset.real) <= half.real + abs(step.real) / 2)
        & (abs(offset.imag) <= half.imag + abs(step.imag) / 2)
        & (abs((offset * step.conj()).imag) <= half.real * abs(step.imag) + half.imag * abs(step.real))
    )
