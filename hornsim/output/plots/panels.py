"""What a panel of a comparison's plot shows. This module loads without matplotlib."""

from typing import NamedTuple

FREQUENCY_AXIS = "Frequency (GHz)"
ANGLE_AXIS = "θ (°)"


class Panel(NamedTuple):
    """One quantity, with a curve for each result."""

    title: str
    abscissa: str
    row: str  # panels with the same text here stand side by side
    is_phase: bool = False  # else it is in dB
