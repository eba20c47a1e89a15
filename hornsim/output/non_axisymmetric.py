"""What makes a feed more than a body of revolution, as the YAML that a horn file, a table and a drawing all carry."""

import json
import math

from hornsim.geometry.deviations import Deviation, Droop, Weight
from hornsim.geometry.structure import Structure
from hornsim.geometry.transition.blocks import BoredCone, CadJunction, Prism, Probe, SideArm, TransitionBlock
from hornsim.geometry.transition.circuits import PortCircuit, Termination
from hornsim.geometry.transition.shapes import Circle, CrossSection, DrawnShape, Rectangle
from hornsim.wording import exact_number


def non_axisymmetric_entries(structure: Structure, unit: str = "") -> dict[str, list[str]]:
    """Each key that the feed needs, with its entries as YAML on one line. They read back exactly.

    Lengths are in mm. `unit` is written after each: "mm", in a file whose own unit is another.
    """
    writer = _Writer(unit)
    entries = {
        "transition": [writer.block(block) for block in structure.transition],
        "ports": [writer.circuit(circuit) for circuit in structure.circuits],
        "deviations": [writer.deviation(deviation, structure) for deviation in structure.deviations],
    }
    return {key: lines for key, lines in entries.items() if lines}


def non_axisymmetric_lines(structure: Structure) -> dict[str, str]:
    """Each key that the feed needs, with its whole value as YAML on one line."""
    return {key: f"[{', '.join(entries)}]" for key, entries in non_axisymmetric_entries(structure).items()}


def _mapping(keys: dict[str, str]) -> str:
    return "{" + ", ".join(f"{key}: {value}" for key, value in keys.items()) + "}"


def _degrees(angle: float) -> str:
    return f"{math.degrees(angle):.15g}deg"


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
            case CadJunction():
                points = ", ".join(self._point(point) for point in block.port_points)
                keys = {"step": json.dumps(block.path), "ports": f"[{points}]", "end": block.end, "units": block.unit}
                return _mapping(keys | {"sha256": f"'{block.digest}'"})

    def circuit(self, circuit: PortCircuit) -> str:
        keys = {"port": str(circuit.port)}
        if isinstance(circuit, Termination):
            keys["load"] = "short" if circuit.is_short else f"[{', '.join(_parts(circuit.reflection))}]"
            return _mapping(keys | (self._lengths(distance=circuit.distance) if circuit.distance else {}))
        # Each row is text, or a spreadsheet would round its numbers.
        pairs = zip(circuit.frequencies, circuit.s, strict=True)
        rows = (f"'{exact_number(hertz)} {' '.join(_parts(*waves))}'" for hertz, waves in pairs)
        return _mapping(keys | {"network": f"[{', '.join(rows)}]"})

    def deviation(self, deviation: Deviation, structure: Structure) -> str:
        keys = {"of": str(deviation.body)}
        if math.isfinite(deviation.start) or math.isfinite(deviation.stop):
            from hornsim.geometry.displacement.bodies import bodies_of

            first, last = bodies_of(structure).extent(deviation.body)
            keys["between"] = self._point((max(deviation.start, first), min(deviation.stop, last)))
        if deviation.offset:
            keys["offset"] = self._point(deviation.offset)
        if deviation.tilt:
            keys["tilt"] = f"[{', '.join(map(_degrees, deviation.tilt))}]"
        if deviation.pivot is not None:
            keys |= self._lengths(about=deviation.pivot)
        if deviation.oval is not None:
            keys |= self._lengths(oval=deviation.oval) | {"angle": _degrees(deviation.angle)}
        return _mapping(keys | (self._droop(deviation.droop) if deviation.droop else {}))

    def _droop(self, droop: Droop) -> dict[str, str]:
        supports = {"supports": f"[{', '.join(map(self._point, droop.supports))}]"} if droop.supports else {}
        if not isinstance(droop.size, Weight):
            return {"droop": self._point(droop.size)} | supports
        x, y = droop.size.gravity
        down = x, y, math.sqrt(max(0.0, 1 - x**2 - y**2))
        material = {"density": exact_number(droop.size.density), "modulus": exact_number(droop.size.modulus)}
        return {"droop": _mapping(material | {"gravity": f"[{', '.join(map(exact_number, down))}]"})} | supports

    def _guide(self, prism: Prism) -> dict[str, str]:
        keys = self._shape(prism.shape)
        if prism.septum:
            keys["septum"] = _mapping(self._lengths(thickness=prism.septum.thickness, height=prism.septum.height))
        if prism.angle:
            keys["angle"] = _degrees(prism.angle)
        if any(prism.offset):
            keys["offset"] = self._point(prism.offset)
        return keys

    def _shape(self, shape: CrossSection) -> dict[str, str]:
        match shape:
            case Rectangle():
                corner = self._lengths(corner=shape.corner) if shape.corner else {}
                return {"rectangular": self._point((shape.broad, shape.narrow))} | corner
            case Circle():
                return self._lengths(radius=shape.radius) | (self._lengths(flats=shape.flats) if shape.flats else {})
            case DrawnShape():
                sides = (
                    self._point((x, y)) + (f", {{via: {self._point(via)}}}" if via else "") for x, y, via in shape.loop
                )
                return {"outline": f"[{', '.join(sides)}]"}

    def _lengths(self, **lengths: float) -> dict[str, str]:
        return {key: exact_number(length) + self._unit for key, length in lengths.items()}

    def _point(self, point: tuple[float, ...]) -> str:
        return f"[{', '.join(exact_number(length) + self._unit for length in point)}]"
