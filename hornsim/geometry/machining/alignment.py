"""The errors of machining and assembly that take a feed off its axis: concentricity, tilt and ovality."""

import cmath
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from hornsim.geometry.deviations import Body, BodyKind, Deviation
from hornsim.geometry.structure import Structure

# The kinds of error. Concentricity and ovality are in mm, and tilt in radians.
BODY_KINDS = ("concentricity", "tilt", "ovality")
PLATE_KINDS = tuple(f"plate_{kind}" for kind in BODY_KINDS)
ALIGNMENT_KINDS = (*BODY_KINDS, *PLATE_KINDS)


class Misalignment(NamedTuple):
    """One such error, which may lie in any direction across the axis."""

    name: str
    kind: str  # one of `BODY_KINDS`
    limit: float
    where: Deviation  # the metal that it moves, with no size

    def at(self, share: complex) -> Deviation:
        """The deviation that is this share x + jy of the limit. For an oval, its angle is twice the long axis's."""
        size = self.limit * share
        if self.kind == "ovality":
            return replace(self.where, oval=abs(size), angle=cmath.phase(size) / 2)
        if self.kind == "tilt":
            return replace(self.where, tilt=(size.real, size.imag))
        return replace(self.where, offset=(size.real, size.imag))


def misalignments(structure: Structure, limits: Mapping[str, float], cumulative: bool) -> tuple[Misalignment, ...]:
    """Each such error that a feed has, for these limits by kind.

    With `cumulative`, a plate is off centre or tilted from the one before it, and takes all the later ones along.
    """
    found = []
    for kind, plate_kind in zip(BODY_KINDS, PLATE_KINDS, strict=True):
        if limit := limits.get(kind):
            found += [Misalignment(f"{name}, {kind}", kind, limit, where) for name, where in _bodies(structure, kind)]
        if limit := limits.get(plate_kind):
            for name, where in _plates(structure):
                moved = replace(where, stop=math.inf) if cumulative and kind != "ovality" else where
                found.append(Misalignment(f"{name}, {kind}", kind, limit, moved))
    return tuple(found)


def _bodies(structure: Structure, kind: str) -> Iterator[tuple[str, Deviation]]:
    """Each rod, and each part that no metal holds. The horn can be oval, or out of line with its transition."""
    from hornsim.geometry.displacement.bodies import bodies_of

    if kind == "ovality" or structure.transition:
        yield "horn", Deviation(Body(BodyKind.WALL), start=0.0)
    bodies = bodies_of(structure)
    seated = bodies.seats(set())
    for body in (bodies.named(index) for index in range(1, len(bodies.outlines)) if index not in seated):
        yield str(body), Deviation(body)


def _plates(structure: Structure) -> Iterator[tuple[str, Deviation]]:
    """Each groove, tooth, step and smooth wall of the horn is a plate. The guide before the input stays in place."""
    from hornsim.geometry.manufacture.features import HORN, FeatureKind, features

    kinds = FeatureKind.STEP, FeatureKind.GROOVE, FeatureKind.TOOTH, FeatureKind.SMOOTH_WALL
    names: dict[float, str] = {}
    for feature in features(structure):
        if feature.component == HORN and feature.faces_axis and feature.kind in kinds:
            names.setdefault(feature.start, feature.name)
    starts = sorted(names)
    for start, stop in zip(starts, [*starts[1:], math.inf], strict=True):
        yield names[start], Deviation(Body(BodyKind.WALL), start, stop)
