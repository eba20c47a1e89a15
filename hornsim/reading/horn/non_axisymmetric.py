"""The keys that make a feed more than a body of revolution. Horn files, tables and drawings are all read here."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from hornsim.geometry.structure import Structure
from hornsim.geometry.transition_air.checks import transition_fault
from hornsim.geometry.transition_air.ports import input_ports
from hornsim.reading.horn.deviations import with_deviations
from hornsim.reading.horn.transition.blocks import read_blocks
from hornsim.reading.horn.transition.circuits import read_circuits
from hornsim.reading.setting_lines import NON_AXISYMMETRIC_KEYS, SettingLine
from hornsim.reading.yamlfile.expression import Quantities, entries_of
from hornsim.reading.yamlfile.kinds import LENGTH, QuantityKind
from hornsim.reading.yamlfile.mapping import MappingReader
from hornsim.reading.yamlfile.scope import Scope
from hornsim.reading.yamlfile.tree import Node, parse_document


def with_transition_and_ports(structure: Structure, top: MappingReader) -> Structure:
    """The round feed with the transition and the circuits that a horn file gives, checked against it."""
    placed = read_blocks(top)
    blocks = tuple(block for block, _ in placed)
    if fault := transition_fault(blocks, structure.inlet):
        placed[fault.place].node.fail(f"block {fault.place + 1} of the transition: {fault.message}")
    circuits = read_circuits(top, input_ports(blocks, structure.inlet))
    return replace(structure, transition=blocks, circuits=circuits)


def with_setting_lines(structure: Structure, lines: Sequence[SettingLine]) -> Structure:
    """The round feed with what a table or a drawing carries under `NON_AXISYMMETRIC_KEYS`."""
    entries: dict[str, Node] = {}
    for line in lines:
        text = "\n" * (line.number - 1) + f"{line.key}: {line.text}"  # so that a message names the file's own line
        entries |= parse_document(text, Path(line.place), "").root.entries or {}
    root = Node(Path(lines[0].place), 0, entries=entries, key_lines=dict.fromkeys(entries, 0))
    scope = Scope({}, {}) if lines[0].is_in_mm else _ScopeWithoutUnit({}, {})
    scope.aperture = structure.length
    top = MappingReader(root, scope, NON_AXISYMMETRIC_KEYS, "the settings")
    return with_deviations(with_transition_and_ports(structure, top), top)


class _ScopeWithoutUnit(Scope):
    """Settings are in mm, which a table that declares another unit would not lead anyone to expect."""

    def quantities(self, node: Node, label: str, kind: QuantityKind | None = None) -> Quantities:
        found = super().quantities(node, label, kind)
        for entry in entries_of(found):
            if kind == LENGTH and entry.value and not entry.has_unit:
                node.fail(f"{label} has no unit; write it with one, as in {entry.value:g}mm")
        return found
