"""The `deviations` of a horn file, a table or a drawing."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import TypeVar

import numpy as np

from hornsim.geometry.coincidence import TYPED_PLACE, near_miss_distance
from hornsim.geometry.deviations import MOST_TILT, XY, Body, BodyKind, Deviation, Droop, Weight
from hornsim.geometry.displacement.bodies import Bodies, bodies_of
from hornsim.geometry.displacement.contact import Contact, first_contact
from hornsim.geometry.pieces import Piece
from hornsim.geometry.structure import Structure
from hornsim.reading.yamlfile.kinds import ANGLE, LENGTH, NUMBER, QuantityKind
from hornsim.reading.yamlfile.mapping import MappingReader, plain_word
from hornsim.reading.yamlfile.tree import Node
from hornsim.wording import nearest, shown

Value = TypeVar("Value")

_EXAMPLE = "{of: rod, offset: [0.3, 0]}"
_SIZES = ("offset", "tilt", "oval", "droop")
_KEYS = ("of", "between", "plates", "cumulative", "about", "angle", "supports", "droop", "oval", "tilt", "offset")
_NUMBERED = re.compile(r"(rod|part)_?([1-9][0-9]{0,5})")
_MOST_PLATES = 2000
# Nominal density in kg/m³ and Young's modulus in GPa.
_MATERIALS = {
    "aluminium": (2700.0, 69.0),
    "aluminum": (2700.0, 69.0),
    "aluminium_6061": (2700.0, 69.0),
    "brass": (8500.0, 100.0),
    "copper": (8960.0, 117.0),
    "gold": (19300.0, 79.0),
    "invar": (8100.0, 141.0),
    "silver": (10490.0, 83.0),
    "stainless_steel": (8000.0, 193.0),
    "titanium": (4500.0, 116.0),
    "tungsten": (19300.0, 411.0),
}


def with_deviations(
    structure: Structure,
    top: MappingReader,
    rods: Sequence[tuple[str, Sequence[Piece]]] = (),
    part_names: Sequence[str] = (),
) -> Structure:
    """The whole feed with its deviations, checked against it. `rods` has each named rod's metal."""
    if "deviations" not in top or top["deviations"].items == []:
        return structure
    names = _names(structure, rods, part_names)
    placed = [
        (deviation, node)
        for node in top.items("deviations", _EXAMPLE)
        for deviation in _Entry(MappingReader(node, top.scope, _KEYS, "a deviation"), structure, names).deviations()
        if not _is_upright(deviation)
    ]
    if not placed:
        return structure
    whole = replace(structure, deviations=tuple(deviation for deviation, _ in placed))
    if contact := first_contact(whole):
        _blamed(placed, contact, bodies_of(structure)).fail(
            f"this deviation {contact}; make it smaller, or check its unit"
        )
    return whole


def _is_upright(deviation: Deviation) -> bool:
    """Whether it is only the droop of a body that gravity pulls along its axis, and so is none."""
    weight = deviation.droop and deviation.droop.size
    others = (deviation.offset, deviation.tilt, deviation.oval)
    return isinstance(weight, Weight) and not any(weight.gravity) and all(each is None for each in others)


def _names(
    structure: Structure, rods: Sequence[tuple[str, Sequence[Piece]]], part_names: Sequence[str]
) -> dict[str, list[Body]]:
    """All that `of` can name."""
    bodies = bodies_of(structure)
    names = {str(body): [body] for body in map(bodies.named, range(len(bodies.outlines)))}
    given: list[tuple[str, Body]] = [(name, Body(BodyKind.PART, n)) for n, name in enumerate(part_names, 1)]
    of_file: set[Body] = set()
    for name, pieces in rods:
        surface = np.array([complex((piece.start + piece.stop) / 2, piece.outer) for piece in pieces if piece.outer])
        own = [bodies.named(index) for index in np.unique(bodies.metal_at(surface)).tolist()]
        given += [(name, body) for body in own]
        of_file.update(own)
    if bodies.rod_count:
        names["rod"] = sorted(of_file) if 0 < len(of_file) < bodies.rod_count else [Body(BodyKind.ROD)]
    if len(structure.parts) == 1:
        names["part"] = names["part 1"]
    own_names = {name: [body for other, body in given if other == name] for name, _ in given if name}
    return names | own_names | {"wall": names["wall"]}


class _Entry:
    """One entry of the list: a deviation for each of its bodies and plates."""

    def __init__(self, fields: MappingReader, structure: Structure, names: Mapping[str, list[Body]]) -> None:
        self._fields = fields
        self._structure = structure
        self._targets = self._named(names)
        bodies = bodies_of(structure)
        self._extents = [bodies.extent(bodies.named(index)) for body in self._targets for index in bodies.indices(body)]
        self._first = min(first for first, _ in self._extents)
        self._last = max(last for _, last in self._extents)

    def deviations(self) -> list[Deviation]:
        fields = self._fields
        if not any(key in fields for key in _SIZES):
            fields.fail(
                f"this deviation has no size; give it {', '.join(_SIZES[:-1])} or {_SIZES[-1]}, as in {_EXAMPLE}"
            )
        for key, needed in (("about", "tilt"), ("angle", "oval"), ("supports", "droop"), ("cumulative", "offset")):
            fields.refuse(() if needed in fields else (key,), f"without {needed}")
        plates = list(pairwise(self._planes()))
        count = len(plates)
        offsets = self._each("offset", count, self._offset, is_pair=True)
        if fields.flag("cumulative"):
            offsets = [(total.real, total.imag) for total in accumulate(complex(*each) for each in offsets if each)]
        tilts = self._each("tilt", count, self._tilt, is_pair=True)
        ovals = self._each("oval", count, lambda node: self._length(node, "oval"))
        angles = self._each("angle", count, lambda node: math.radians(fields.scope.number(node, "angle", ANGLE)))
        pivot = self._length(fields["about"], "about") if "about" in fields else None
        if pivot is None and "tilt" in fields and len(self._targets) > 1 and "between" not in fields:
            pivot = self._first  # several pieces of one body turn about one point
        droop = self._droop() if "droop" in fields else None
        return [
            Deviation(body, *plate, offset, tilt, pivot, oval, angle or 0.0, droop)
            for body in self._targets
            for plate, offset, tilt, oval, angle in zip(plates, offsets, tilts, ovals, angles, strict=True)
        ]

    def _named(self, names: Mapping[str, list[Body]]) -> list[Body]:
        text = self._fields.text("of")
        spelt = {plain_word(name): bodies for name, bodies in names.items()}
        word = _NUMBERED.sub(r"\1_\2", plain_word(text))
        if found := spelt.get(plain_word(text)) or spelt.get(word):
            return found
        if word in ("rod", "tube") and "rod" not in names:
            self._fields.fail("this feed has no rod; give the rod file too, or write of: wall", "of")
        return self._fields.fail(f"no body is named {shown(text)}; {nearest(text, list(names), 'bodies')}", "of")

    def _planes(self) -> list[float]:
        """The z at which its plates start and stop. One that reaches a port carries on through it."""
        fields = self._fields
        if "between" not in fields and "plates" not in fields:
            return [-math.inf, math.inf]
        if self._targets[0].kind is BodyKind.PART or "droop" in fields:
            fields.refuse(("between", "plates"), "on a part or with a droop, since those take in the whole body")
        planes = self._lengths(fields["between"], "between") if "between" in fields else [self._first, self._last]
        if len(planes) < 2 or any(low >= high for low, high in pairwise(planes)):
            fields.fail("between must be two rising z, as in [7, 9], or more for a stack of plates", "between")
        self._check_within(planes, "between", self._first, self._last)
        if "plates" in fields:
            fields.refuse(("plates",) if len(planes) > 2 else (), "where between lists each plate's faces")
            planes = np.linspace(planes[0], planes[1], min(fields.count("plates"), _MOST_PLATES + 1) + 1).tolist()
        if len(planes) > _MOST_PLATES + 1:
            fields.fail(f"this stack is over the limit of {_MOST_PLATES:,} plates; give fewer")
        near = near_miss_distance(self._structure)
        if planes[0] <= near and not self._structure.transition:
            planes[0] = -math.inf
        if planes[-1] >= max(self._last, self._structure.length) - near:
            planes[-1] = math.inf
        return planes

    def _check_within(self, planes: Sequence[float], key: str, first: float, last: float) -> None:
        near = near_miss_distance(self._structure)
        if outside := [z for z in planes if not first - near <= z <= last + near]:
            what = "horn" if self._targets[0].kind is BodyKind.WALL else "rod"
            self._fields.fail(
                f"{key} has z = {outside[0]:.9g} mm, which is outside the {what}; "
                f"keep it from {first:.9g} to {last:.9g} mm",
                key,
            )

    def _each(self, key: str, count: int, read: Callable[[Node], Value], is_pair: bool = False) -> list[Value | None]:
        """A key's value for each plate: one for all, or a list with one for each."""
        if key not in self._fields:
            return [None] * count
        node = self._fields[key]
        if not node.items or (is_pair and node.items[0].items is None):
            return [read(node)] * count
        if len(node.items) != count:
            node.fail(
                f"{key} lists {len(node.items)} values for {count} plate{'s' * (count > 1)}; give one, or one for each"
            )
        return [*map(read, node.items)]

    def _length(self, node: Node, key: str) -> float:
        return self._in_mm(self._fields.scope.number(node, key, LENGTH), key)

    def _lengths(self, node: Node, key: str) -> list[float]:
        return [self._in_mm(value, key) for value in np.atleast_1d(self._fields.scope.value(node, key)).tolist()]

    def _in_mm(self, value: float, key: str) -> float:
        return math.copysign(self._fields.in_mm(abs(value), key, zero=True), value)

    def _pair(self, node: Node, key: str, kind: QuantityKind, example: str) -> list[float]:
        values = self._fields.scope.value(node, key, kind)
        if not isinstance(values, list) or len(values) != 2:
            node.fail(f"{key} must be its parts along x and y, as in {key}: {example}")
        return values

    def _offset(self, node: Node, key: str = "offset") -> XY:
        x, y = self._pair(node, key, LENGTH, "[0.3, 0]")
        x, y = self._in_mm(x, key), self._in_mm(y, key)
        if math.hypot(x, y) > self._structure.widest:
            node.fail(f"{key} is {math.hypot(x, y):g} mm, which is more than the horn's widest radius; check its unit")
        return x, y

    def _tilt(self, node: Node) -> XY:
        x, y = self._pair(node, "tilt", ANGLE, "[0.4deg, 0]")
        if math.hypot(x, y) > MOST_TILT:
            node.fail(f"tilt is {math.hypot(x, y):g}deg, which is over the limit of {MOST_TILT:g}deg; check its unit")
        return math.radians(x), math.radians(y)

    def _droop(self) -> Droop:
        fields = self._fields
        if self._targets[0].kind is not BodyKind.ROD:
            fields.fail("only a rod or a tube can droop; give this an offset or a tilt", "droop")
        size = self._offset(fields["droop"], "droop") if fields["droop"].entries is None else self._weight()
        supports = []
        for node in (fields["supports"].items or [fields["supports"]]) if "supports" in fields else ():
            ends = self._lengths(node, "supports")
            if len(ends) not in (1, 2) or ends[0] > ends[-1]:
                node.fail(
                    "each support must be a z, or two rising z between which the rod is clamped, as in [[0, 15], 140]"
                )
            for extent in self._extents:
                self._check_within(ends, "supports", *extent)
            supports.append((ends[0], ends[-1]))
        return Droop(size, tuple(dict.fromkeys(supports)))

    def _weight(self) -> Weight:
        fields = self._fields.inside("droop", ("material", "density", "modulus", "gravity"))
        if "material" in fields:
            fields.refuse(("density", "modulus"), "beside material")
            density, modulus = _MATERIALS[fields.choice("material", list(_MATERIALS))]
        elif "density" in fields:
            density, modulus = fields.number("density", 10, 30_000), fields.number("modulus", 0.001, 2000)
        else:
            fields.fail("droop needs material, as in material: aluminium, or else density in kg/m³ and modulus in GPa")
        direction = fields.scope.value(fields["gravity"], "gravity", NUMBER) if "gravity" in fields else [0.0, -1.0]
        if not isinstance(direction, list) or len(direction) not in (2, 3) or not any(direction):
            fields.fail("gravity must be the direction down, as [x, y] or [x, y, z], such as [0, -1]", "gravity")
        size = math.hypot(*direction)
        return Weight(density, modulus, (direction[0] / size, direction[1] / size))


def _blamed(placed: Sequence[tuple[Deviation, Node]], contact: Contact, bodies: Bodies) -> Node:
    """The last entry that moves either body there, or else any that does: a part may only be carried along."""
    touching = {index for body in contact[:2] for index in bodies.indices(body)}

    def fault(pair: tuple[Deviation, Node]) -> tuple[bool, bool]:
        deviation = pair[0]
        is_there = deviation.start - 2 * TYPED_PLACE <= contact.z <= deviation.stop + 2 * TYPED_PLACE
        return bool(touching.intersection(bodies.indices(deviation.body))), is_there

    return max(reversed(placed), key=fault)[1]
