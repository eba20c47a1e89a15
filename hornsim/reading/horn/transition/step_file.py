"""The `step` block of a transition: a junction that was drawn in CAD, and the choice of its ports."""

import hashlib
import math
import re
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from hornsim.cad.isolation import ModellerFailure
from hornsim.cad.step import survey
from hornsim.cad.survey import Survey, SurveyedFace
from hornsim.errors import InputError
from hornsim.geometry.coincidence import TYPED_PLACE
from hornsim.geometry.transition.blocks import CadJunction
from hornsim.geometry.transition.flat_faces import SIDES, FlatFace
from hornsim.limits import MAX_STEP_BYTES
from hornsim.reading.quantities import LENGTH_UNITS, length_unit
from hornsim.reading.text import read_text
from hornsim.reading.yamlfile.mapping import MappingReader
from hornsim.reading.yamlfile.named_files import read_named_file
from hornsim.reading.yamlfile.tree import Node
from hornsim.wording import shown

STEP_KEYS = ("step", "ports", "end", "units", "sha256")

_SIGNATURE = "ISO-10303-21;"
_PORT_NAME = re.compile(r"port[ _-]?(\d+)", re.IGNORECASE)
_DIGEST_DIGITS = 16
_MOST_LISTED = 8  # faces, in a message
_KEPT_SURVEYS = 4  # a search builds its design thousands of times


class _StepFile(NamedTuple):
    path: Path
    content: bytes


def read_step_block(fields: MappingReader) -> CadJunction:
    """The junction of a mapping with `STEP_KEYS`."""
    path, content = read_named_file(fields, "step", lambda named: _read(named, fields["step"]))
    digest = hashlib.sha256(content).hexdigest()[:_DIGEST_DIGITS]
    if "sha256" in fields and fields.text("sha256").strip().lower() != digest:
        fields.fail(f"{path.name} has changed since this file was written; merge again, or remove sha256", "sha256")
    end = _side(fields["end"], "end") if "end" in fields else "+z"
    unit = _unit(fields)
    try:
        found = _surveyed(content, LENGTH_UNITS[unit], end)
    except ModellerFailure as failure:
        fields.fail(f"{path.name}: {failure}; repair the solid in the CAD program, and export it again", "step")
    except InputError as error:
        fields.fail(f"{path.name}: {error}", "step")
    ports = _ports(fields, found, path.name)
    faces = tuple(port.face for port in ports)
    x, y = (holds and all(_has_mirror(face, axis) for face in faces) for axis, holds in enumerate(found.mirrors))
    return CadJunction(
        digest=digest,
        unit=unit,
        end=end,
        ports=faces,
        ends=found.ends,
        length=found.length,
        radius=found.radius,
        mirrors=(x, y),
        path=path.resolve().as_posix(),
        port_points=tuple(port.centre for port in ports),
        brep=found.brep,
        cuts=found.cuts,
    )


def _read(path: Path, node: Node) -> _StepFile:
    """A file that is not where its name says is looked for beside the design, with which it may have been sent."""
    beside = node.path.parent / path.name
    found = beside if beside.is_file() and not path.exists() else path
    cure = "export the junction's air from the CAD program as STEP (AP203, AP214 or AP242), not compressed"
    try:
        text = read_text(found, MAX_STEP_BYTES).strip()
    except InputError:
        if not found.is_file() or not 0 < found.stat().st_size <= MAX_STEP_BYTES:
            raise
        text = ""
    if not text.upper().startswith(_SIGNATURE):
        raise InputError(f"{found.name} is not a STEP file; {cure}")
    return _StepFile(found, text.encode())


@lru_cache(maxsize=_KEPT_SURVEYS)
def _surveyed(content: bytes, scale: float, end: str) -> Survey:
    return survey(content, scale, end)


def _unit(fields: MappingReader) -> str:
    word = fields.text("units") if "units" in fields else "mm"
    try:
        return length_unit(word)
    except InputError as error:
        fields.fail(str(error), "units")


def _side(node: Node, label: str) -> str:
    word = (node.text or "").strip().lower().replace("\N{MINUS SIGN}", "-")
    side = word if word in SIDES else f"+{word}"
    if side not in SIDES:
        node.fail(f"{label} cannot be {shown(word)}; give a side of the solid, one of {', '.join(SIDES)}")
    return side


def _ports(fields: MappingReader, found: Survey, name: str) -> list[SurveyedFace]:
    """Those that are listed; or else the faces named as ports; or else the only face that could be one."""
    if "ports" in fields:
        node = fields["ports"]
        entries = [node] if node.items is None else fields.items("ports", "-z")
        ports = [face for entry in entries for face in _chosen(entry, fields, found)]
        if len(set(ports)) < len(ports):
            node.fail("ports has one face twice; list each once")
        return ports
    named = [(int(match[1]), face) for face in found.faces if (match := _PORT_NAME.fullmatch(face.name.strip()))]
    if named:
        if sorted(number for number, _ in named) != list(range(1, len(named) + 1)):
            fields.fail(
                f"the ports that {name} names do not run port1, port2 and so on, each on one flat face that is "
                "rectangular, circular or coaxial; rename them, or list ports",
                "step",
            )
        return [face for _, face in sorted(named, key=lambda pair: pair[0])]
    outermost = [face for face in found.faces if face.side]
    if not found.faces:
        fields.fail(
            f"{name} has no port; end each of its guides in a flat face that is rectangular, circular or coaxial, "
            "and export the air and not the metal",
            "step",
        )
    if len(outermost) != 1:
        fields.fail(
            f"a port of {name} cannot be told from a wall or a short; list them by side or by centre, as in "
            f"ports: [-z] or [[0, 0, -20]]. {_listing(outermost or list(found.faces))}",
            "step",
        )
    return outermost


def _chosen(node: Node, fields: MappingReader, found: Survey) -> list[SurveyedFace]:
    """The faces of one side, by rising x, y and z, or the face about a point."""
    if node.items is None:
        side = _side(node, "a port")
        faces = sorted((face for face in found.faces if face.side == side), key=lambda face: face.centre)
    else:
        given = fields.scope.value(node, "a port")
        if not isinstance(given, list) or len(given) != 3:
            node.fail("a port takes a side such as -z, or its centre [x, y, z]")
        point = [value * fields.scope.unit for value in given]
        nearest = sorted(found.faces, key=lambda face: math.dist(face.centre, point))[:1]
        faces = [face for face in nearest if math.dist(face.centre, point) < face.face.radius / 2]
    if not faces:
        node.fail(
            f"the solid has no rectangular, circular or coaxial face there, other than its end; choose another. "
            f"{_listing(list(found.faces))}"
        )
    return faces


def _listing(faces: list[SurveyedFace]) -> str:
    faces = sorted(faces, key=lambda face: face.side is None)
    entries = []
    for face in faces[:_MOST_LISTED]:
        centre = ", ".join(f"{value:.5g}" for value in face.centre)
        entries.append(f"{face.side or ''} [{centre}] {face.face.summary}".lstrip())
    more = f"; and {len(faces) - _MOST_LISTED} more" if len(faces) > _MOST_LISTED else ""
    return f"It has {'; '.join(entries) or 'none'}{more}"


def _has_mirror(face: FlatFace, axis: int) -> bool:
    """Whether the mirror across an axis takes a face onto itself, and keeps its own axes."""
    return abs(face.centre[axis]) < TYPED_PLACE and not face.w[axis] and abs(face.u[axis]) in (0, 1)
