"""The entries of a horn file's `ports`: what is connected outside the feed's input ports."""

import cmath
import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.geometry.transition.blocks import Probe
from hornsim.geometry.transition.circuits import PortCircuit, TabulatedNetwork, Termination
from hornsim.geometry.transition_air.ports import InputPort
from hornsim.limits import MAX_MAGNITUDE, MAX_NETWORK_POINTS
from hornsim.reading.horn.transition.cross_sections import kept
from hornsim.reading.quantities import split_quantity
from hornsim.reading.results.touchstone import NOMINAL_OHMS, Touchstone, read_touchstone
from hornsim.reading.yamlfile.expression import Value
from hornsim.reading.yamlfile.kinds import NUMBER
from hornsim.reading.yamlfile.mapping import MappingReader, plain_word
from hornsim.reading.yamlfile.named_files import read_named_file
from hornsim.reading.yamlfile.tree import Node

_EXAMPLE = "{port: 2, load: short}"
_KINDS = ("load", "touchstone", "network")
_NAMED_LOADS = {"short": -1, "matched": 0}
_LOAD_FORMS = "write short, matched, or a reflection such as 0.1, -20dB or [re, im]"
_FULL_TURN = 360  # degrees
_WAVE_DECIMALS = 15  # so that a reflection of 1 at 180° is exactly a short's
_ROW_WIDTHS = (3, 9)  # numbers in a row of a one-port and of a two-port
_UNRENORMALISED_OHMS = (0, 1, NOMINAL_OHMS)  # what programs write when the waves are each guide's own


def read_circuits(top: MappingReader, ports: Sequence[InputPort]) -> tuple[PortCircuit, ...]:
    """The circuits under `ports`, in the order of their ports."""
    if "ports" not in top or top["ports"].items == []:
        return ()
    circuits: dict[int, PortCircuit] = {}
    for node in top.items("ports", _EXAMPLE):
        fields = MappingReader(node, top.scope, ("port", "phase", "distance", *_KINDS[::-1]), "an entry of ports")
        number = fields.count("port")
        if number > len(ports):
            have = "only port 1" if len(ports) == 1 else f"ports 1 to {len(ports)}"
            fields.fail(f"port {number} is not an input port; the input has {have}, as hornsim draw shows", "port")
        if number in circuits:
            fields.fail(f"port {number} has two entries; keep one", "port")
        circuits[number] = _circuit(fields, number, ports[number - 1])
    networks = [circuit for circuit in circuits.values() if isinstance(circuit, TabulatedNetwork)]
    if sum(len(network.frequencies) for network in networks) > MAX_NETWORK_POINTS:
        top.fail(f"the networks are over the limit of {MAX_NETWORK_POINTS:,} frequencies; export fewer", "ports")
    if sum(circuit.is_load for circuit in circuits.values()) == len(ports):
        top.fail("every input port ends in a load, so none is left to drive; remove one of the loads", "ports")
    return tuple(circuits[number] for number in sorted(circuits))


def _circuit(fields: MappingReader, number: int, port: InputPort) -> PortCircuit:
    if sum(kind in fields for kind in _KINDS) != 1:
        fields.fail(f"port {number} takes either a load or a Touchstone file; write load: short, or touchstone: FILE")
    if "load" in fields:
        return Termination(number, _reflection(fields), kept(fields.length("distance", 0.0, zero=True)))
    fields.refuse(("phase", "distance"), "on a network, which has its own phase")
    return _from_touchstone(fields, number, port) if "touchstone" in fields else _from_rows(fields, number)


def _reflection(fields: MappingReader) -> complex:
    node = fields["load"]
    word = plain_word(node.text or "")
    if word in _NAMED_LOADS:
        fields.refuse(("phase",), f"on load: {word}")
        return complex(_NAMED_LOADS[word])
    if word.isalpha() and not fields.scope.knows((node.text or "").strip()):
        node.fail(f"load cannot be {word[:20]}; {_LOAD_FORMS}")
    level = split_quantity(node.text or "")
    if level and level[1].lower() == "db":
        if level[0] > 0:
            node.fail(f"a load cannot reflect more than it receives; for that return loss, write {-level[0]:g}dB")
        value: Value = 10 ** (level[0] / 20)
    else:
        value = fields.scope.value(node, "load", NUMBER)
    if isinstance(value, list) and len(value) != 2:
        node.fail(f"load is a list of {len(value)}; {_LOAD_FORMS}")
    given = complex(*value) if isinstance(value, list) else value
    wave = given * cmath.rect(1, math.radians(fields.angle("phase", -_FULL_TURN, _FULL_TURN, 0.0)))
    if round(abs(wave), _WAVE_DECIMALS - 1) > 1:
        node.fail(f"load is a reflection, so its size must be 1 at most, and not {abs(wave):g}; {_LOAD_FORMS}")
    return complex(round(wave.real, _WAVE_DECIMALS), round(wave.imag, _WAVE_DECIMALS))


def _from_touchstone(fields: MappingReader, number: int, port: InputPort) -> TabulatedNetwork:
    file = read_named_file(fields, "touchstone", read_touchstone)
    node = fields["touchstone"]
    count = file.s.shape[1]
    if count > 2:
        node.fail(f"{node.text} has {count} ports; give a two-port to cascade, or a one-port as a load")
    s = _on_own_waves(file, port, node)
    by_columns = s.transpose(0, 2, 1).reshape(len(s), -1)
    return TabulatedNetwork(number, tuple(file.frequencies.tolist()), tuple(map(tuple, by_columns.tolist())))


def _on_own_waves(file: Touchstone, port: InputPort, node: Node) -> ComplexArray:
    """The file's S, with its last port referred to the feed's. Only a probe's line has an impedance for that."""
    ohms = file.ohms[-1]
    if isinstance(port.block, Probe):
        line = port.block.impedance
        steps = np.zeros(len(file.ohms))
        steps[-1] = (line - ohms) / (line + ohms) if ohms > 1 else 0.0
        return _renormalised(file.s, steps)
    if ohms not in _UNRENORMALISED_OHMS:
        node.warn(
            f"the reference impedance of {node.text} is {ohms:g} ohms, but its waves are taken as the guide's own; "
            "if they were renormalised, export them without that"
        )
    return file.s


def _renormalised(s: ComplexArray, steps: RealArray) -> ComplexArray:
    """S (F, N, N) for new real impedances, whose reflections in the old ones are `steps` (N,)."""
    scales = 1 / np.sqrt(1 - steps**2)
    unscaled = (s - np.diag(steps)) @ np.linalg.pinv(np.eye(len(steps)) - steps[:, None] * s)
    return np.asarray(scales[:, None] * unscaled / scales, complex)


def _from_rows(fields: MappingReader, number: int) -> TabulatedNetwork:
    """A network that is written out, as in a section list: a row of text for each frequency."""
    rows = [_row(item) for item in fields.items("network", "'1e10 0.1 -0.2'")]
    if any(len(row) != len(after) or row[0] >= after[0] for row, after in pairwise(rows)):
        fields.fail("the rows of a network must be equally long, with rising frequencies; correct them", "network")
    waves = tuple(tuple(map(complex, row[1::2], row[2::2])) for row in rows)
    return TabulatedNetwork(number, tuple(row[0] for row in rows), waves)


def _row(node: Node) -> list[float]:
    try:
        row = [float(word) for word in (node.text or "").split()]
    except ValueError:
        row = []
    if len(row) not in _ROW_WIDTHS or row[0] < 0 or not all(abs(value) < MAX_MAGNITUDE for value in row):
        node.fail(
            "a row of a network is a frequency in Hz, and then the real and imaginary parts of S11, or of S11, S21, "
            "S12 and S22, with spaces between them"
        )
    return row
