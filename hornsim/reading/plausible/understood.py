"""One line that says what was read, so that its author can see at a glance whether it is the feed."""

from collections.abc import Sequence

from hornsim.geometry.structure import Structure
from hornsim.reading.plausible.feed import gigahertz, in_unit, in_wavelengths


def understood(structure: Structure, hertz: Sequence[float]) -> str:
    """The feed's length, input, mouth and outside. Wavelengths are those of the lowest frequency, if there is one."""

    def size(millimetres: float, word: str) -> str:
        count = in_wavelengths(millimetres, min(hertz)) if hertz else ""
        waves = count and f" ({count} {'wavelength' if count == '1' else 'wavelengths'})"
        return f"{in_unit(millimetres, structure.unit)} {structure.unit} {word}{waves}"

    length = size(structure.length, "long")
    if hertz:
        length = f"{length.removesuffix(')')} at {gigahertz(min(hertz))})"
    inlet, mouth = (size(2 * end[-1].outer, "across") for end in (structure.inlet, structure.mouth))
    ports = f"{len(structure.inlet)} inputs," if len(structure.inlet) > 1 else "input"
    if structure.transition:
        ports = f"{transition_summary(structure)}; first section"
    deviations = ""
    if structure.deviations:
        from hornsim.geometry.deviations import deviations_summary

        deviations = f"; {deviations_summary(structure.deviations)}"
    return f"{length}; {ports} {inlet}; mouth {mouth}; {_model(structure)}{deviations}"


def transition_summary(structure: Structure) -> str:
    """A few words on a feed's transition: its blocks, its length and its ports."""
    from hornsim.geometry.transition.blocks import CadJunction, Probe, SideEntry
    from hornsim.geometry.transition_air.ports import input_ports

    def entry(block: SideEntry | CadJunction) -> str:
        if isinstance(block, CadJunction):
            return f" (a STEP file; {'; '.join(f'port {n} {port.summary}' for n, port in enumerate(block.ports, 1))})"
        return f" (a probe on a line of {block.impedance:.3g} ohms)" if isinstance(block, Probe) else " (a side arm)"

    blocks = structure.transition
    length = in_unit(sum(block.length for block in blocks), structure.unit)
    count = len(input_ports(blocks, structure.inlet))
    entries = (entry(block) for block in blocks if isinstance(block, SideEntry | CadJunction))
    return (
        f"a transition of {len(blocks)} {'block' if len(blocks) == 1 else 'blocks'}{''.join(entries)}, "
        f"{length} {structure.unit} long, with {count} input {'port' if count == 1 else 'ports'}"
    )


def _model(structure: Structure) -> str:
    if structure.outside:
        return structure.outside.summary(lambda length: f"{in_unit(length, structure.unit)} {structure.unit}")
    return "ending in a matched guide" if structure.ends_in_guide else "no outside, so the aperture model"
