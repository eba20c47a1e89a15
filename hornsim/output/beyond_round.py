"""What makes a feed more than a body of revolution, as the YAML that a horn file, a table and a drawing all carry."""

import math

from hornsim.geometry.structure import Structure
from hornsim.geometry.transition.blocks import BoredCone, Prism, Probe, SideArm, TransitionBlock
from hornsim.geometry.transition.circuits import PortCircuit, Termination
from hornsim.geometry.transition.shapes import XY, Circle, CrossSection, DrawnShape, Rectangle


def beyond_round_entries(structure: Structure, unit: str = "") -> dict[str, list[str]]:
    """Each key that the feed needs, with its entries as YAML on one line. They read back exactly.

    Lengths are in mm. `unit` is written after each: "mm", in a file whose own unit is another.
    """
    writer = _Writer(unit)
    entries = {
        "transition": [writer.block(block) for block in structure.transition],
        "ports": [writer.circuit(circuit) for circuit in structure.circuits],
    }
    return {key: lines for key, lines in entries.items() if lines}


def beyond_round_lines(structure: Structure) -> dict[str, str]:
    """Each key that the feed needs, with its whole value as YAML on one line."""
    return {key: f"[{', '.join(entries)}]" for key, entries in beyond_round_entries(structure).items()}


def exact_number(value: float) -> str:
    """A number with all its digits and no more."""
    return repr(float(value) + 0.0).removesuffix(".0")


def _mapping(keys: dict[str, str]) -> str:
    return "{" + ", ".join(f"{key}: {value}" for key, value in keys.items()) + "}"


def _parts(*waves: complex) -> list[str]:
    return [exact_number(part) for wave in waves for part in (wave.real, wave.imag)]


class _Writer:
    def __init__(self, unit: str) -> None:
        self._unit = unit

    def block(self, block: TransitionBlock) -> str:
        match block:
            case Prism():
                return _mapping(self._guide(block) | self._lengths(length=block.length))
            case BoredCone():
                cone = self._lengths(cone_from=block.start_radius, cone_to=block.end_radius, length=block.length)
                return _mapping(self._guide(block.guide) | cone)
            case Probe():
                keys = self._lengths(radius=block.radius, length=block.depth, hole=block.hole)
                if block.eps_r != 1:
                    keys["eps_r"] = exact_number(block.eps_r)
                return _mapping({"probe": _mapping(keys | self._lengths(back=block.back, front=block.front))})
            case SideArm():
                keys = self._shape(block.shape) | self._lengths(back=block.back, front=block.front)
                return _mapping({"side_arm": _mapping(keys)})

    def circuit(self, circuit: PortCircuit) -> str:
        keys = {"port": str(circuit.port)}
        if isinstance(circuit, Termination):
            keys["load"] = "short" if circuit.reflection == -1 else f"[{', '.join(_parts(circuit.reflection))}]"
            return _mapping(keys | (self._lengths(distance=circuit.distance) if circuit.distance else {}))
        # Each row is text, or a spreadsheet would round its numbers.
        pairs = zip(circuit.frequencies, circuit.s, strict=True)
        rows = (f"'{exact_number(hertz)} {' '.join(_parts(*waves))}'" for hertz, waves in pairs)
        return _mapping(keys | {"network": f"[{', '.join(rows)}]"})

    def _guide(self, prism: Prism) -> dict[str, str]:
        keys = self._shape(prism.shape)
        if prism.septum:
            keys["septum"] = _mapping(self._lengths(thickness=prism.septum.thickness, height=prism.septum.height))
        if prism.angle:
            keys["angle"] = f"{math.degrees(prism.angle):.15g}deg"
        if any(prism.offset):
            keys["offset"] = self._pair(prism.offset)
        return keys

    def _shape(self, shape: CrossSection) -> dict[str, str]:
        match shape:
            case Rectangle():
                corner = self._lengths(corner=shape.corner) if shape.corner else {}
                return {"rectangular": self._pair((shape.broad, shape.narrow))} | corner
            case Circle():
                return self._lengths(radius=shape.radius) | (self._lengths(flats=shape.flats) if shape.flats else {})
            case DrawnShape():
                sides = (
                    self._pair((x, y)) + (f", {{via: {self._pair(via)}}}" if via else "") for x, y, via in shape.loop
                )
                return {"outline": f"[{', '.join(sides)}]"}

    def _lengths(self, **lengths: float) -> dict[str, str]:
        return {key: exact_number(length) + self._unit for key, length in lengths.items()}

    def _pair(self, pair: XY) -> str:
        return f"[{', '.join(exact_number(length) + self._unit for length in pair)}]"
