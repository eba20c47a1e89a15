"""Which of the frequencies asked for are sweeps, and so stand for the band between their ends."""

import numpy as np

from hornsim.api.feed import Frequencies
from hornsim.geometry.structure import Structure
from hornsim.reading.quantities import parse_frequencies
from hornsim.solver.scattering import SweepEnds


def frequency_entries(frequencies: Frequencies) -> list[float | str] | None:
    """The frequencies and sweeps as a list, which can be read twice as a generator cannot."""
    if frequencies is None:
        return None
    return [frequencies] if isinstance(frequencies, str) or not np.iterable(frequencies) else list(frequencies)


def sweeps_among(entries: list[float | str] | None, structure: Structure) -> list[SweepEnds]:
    """The ends in hertz of each sweep among the entries, or among the design's own if none are given."""
    given = structure.frequencies if entries is None else entries
    sweeps = (parse_frequencies([entry]) for entry in given if isinstance(entry, str) and ":" in entry)
    return [SweepEnds(float(hertz[0]), float(hertz[-1])) for hertz in sweeps if len(hertz) > 1]
