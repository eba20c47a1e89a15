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
    return f"{length}; {ports} {inlet}; mouth {mouth}; {_model(structure)}"


def _model(structure: Structure) -> str:
    if structure.outside:
        return structure.outside.summary(lambda length: f"{in_unit(length, structure.unit)} {structure.unit}")
    return "ending in a matched guide" if structure.ends_in_guide else "no outside, so the aperture model"
