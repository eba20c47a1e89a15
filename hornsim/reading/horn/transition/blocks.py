"""The entries of a horn file's `transition`."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from hornsim.geometry.transition.blocks import BoredCone, Prism, Probe, SideArm, TransitionBlock
from hornsim.geometry.transition.shapes import Septum
from hornsim.limits import MAX_TRANSITION_BLOCKS
from hornsim.reading.horn.radii import either, has_radius, read_radius
from hornsim.reading.horn.transition.cross_sections import (
    RECTANGULAR_KEYS,
    SHAPE_KEYS,
    kept,
    read_cross_section,
    read_point,
    read_rectangle,
)
from hornsim.reading.materials import read_filling
from hornsim.reading.yamlfile.mapping import MappingReader, plain_word
from hornsim.reading.yamlfile.scope import Scope
from hornsim.reading.yamlfile.tree import Node

_EXAMPLE = "{rectangular: WR75, length: 5mm}"
_CONE_KEYS = ("cone_from", "cone_to")
_PRISM_KEYS = (*SHAPE_KEYS, "corner", "flats", "septum", "angle", "offset", *either(*_CONE_KEYS))
_FULL_TURN = 360  # degrees


class PlacedBlock(NamedTuple):
    """A block, and where it is written."""

    block: TransitionBlock
    node: Node


def read_blocks(top: MappingReader) -> list[PlacedBlock]:
    """The blocks under `transition`, from the connector to z = 0. Their geometry is left to be checked."""
    if "transition" not in top or top["transition"].items == []:
        return []
    return _listed(top, "transition")


def _listed(fields: MappingReader, key: str) -> list[PlacedBlock]:
    placed: list[PlacedBlock] = []
    for node in fields.items(key, _EXAMPLE):
        if "repeat" in map(plain_word, node.entries or ()):
            group = MappingReader(node, fields.scope, ("repeat", "blocks"), "a repeated group")
            placed += min(group.count("repeat"), MAX_TRANSITION_BLOCKS + 1) * _listed(group, "blocks")
        else:
            placed.append(PlacedBlock(_block(node, fields.scope), node))
        if len(placed) > MAX_TRANSITION_BLOCKS:
            node.fail(f"the transition is over the limit of {MAX_TRANSITION_BLOCKS} blocks; use fewer or longer ones")
    return placed


def _block(node: Node, scope: Scope) -> TransitionBlock:
    if "step" in map(plain_word, node.entries or ()):
        from hornsim.reading.horn.transition.step_file import STEP_KEYS, read_step_block

        return read_step_block(MappingReader(node, scope, STEP_KEYS, "a block from a STEP file"))
    heading = next((key for key in map(plain_word, node.entries or ()) if key in _HEADED_BLOCKS), None)
    if heading is None:
        keys = (*_PRISM_KEYS, *_HEADED_BLOCKS, "step", "repeat", "length")
        return _guide(MappingReader(node, scope, keys, "a block of the transition"))
    if len(node.entries or ()) > 1:
        node.fail(f"the keys of {heading} must stand under it; indent them further, or write {heading}: {{...}}")
    read, inner_keys = _HEADED_BLOCKS[heading]
    return read(MappingReader(node, scope, (heading,), "a block of the transition").inside(heading, inner_keys))


def _guide(fields: MappingReader) -> Prism | BoredCone:
    # To the digits that a section list writes, so that it reads back as the same angle.
    degrees = float(f"{fields.angle('angle', -_FULL_TURN, _FULL_TURN, 0.0):.15g}")
    prism = Prism(
        read_cross_section(fields),
        kept(fields.length("length")),
        _septum(fields),
        math.radians(degrees),
        read_point(fields, fields["offset"], "offset") if "offset" in fields else (0.0, 0.0),
    )
    if not any(has_radius(fields, key) for key in _CONE_KEYS):
        return prism
    return BoredCone(prism, *(kept(read_radius(fields, key, zero=True)) for key in _CONE_KEYS))


def _septum(fields: MappingReader) -> Septum | None:
    if "septum" not in fields:
        return None
    septum = fields.inside("septum", ("thickness", "height"))
    thickness = kept(septum.length("thickness"))
    height = kept(septum.length("height", zero=True))
    return Septum(thickness, height) if height else None


def _probe(fields: MappingReader) -> Probe:
    return Probe(
        back=kept(fields.length("back")),
        front=kept(fields.length("front")),
        radius=kept(read_radius(fields, "radius")),
        depth=kept(fields.length("length")),
        hole=kept(read_radius(fields, "hole")),
        eps_r=read_filling(fields).eps_r,
    )


def _side_arm(fields: MappingReader) -> SideArm:
    return SideArm(kept(fields.length("back")), kept(fields.length("front")), read_rectangle(fields))


# The blocks whose keys stand under a heading: the function that reads each, and those keys.
_HEADED_BLOCKS: dict[str, tuple[Callable[[MappingReader], TransitionBlock], Sequence[str]]] = {
    "probe": (_probe, (*either("radius", "hole"), "length", "material", "eps_r", "back", "front")),
    "side_arm": (_side_arm, (*RECTANGULAR_KEYS, "corner", "back", "front")),
}
