"""What `solve` writes beside sparams.csv: modes.csv and the Touchstone file."""

from collections.abc import Iterator

import numpy as np

from hornsim.figures.budget import dominant_waves
from hornsim.figures.sparams import port_matrix
from hornsim.geometry.structure import Region
from hornsim.output.tables import cells
from hornsim.output.tables.csv_table import WAVE_GROUPS, ascii_line, header
from hornsim.solver.scattering import Scattering

TOUCHSTONE_PAIRS_PER_LINE = 4  # the format's limit


def modes_chunks(scattering: Scattering) -> Iterator[bytes]:
    """The text of modes.csv: a row for each pair of a driven wave and an outgoing one that both propagate."""
    yield header(["freq_hz", "from_port", "from_mode", "to_port", "to_mode", "re", "im"])
    names = cells.labels([f"{wave.port},{wave.mode}" for wave in scattering.waves])
    cutoffs = np.array([wave.cutoff_hz for wave in scattering.waves])
    driven = np.array(scattering.driven)
    for batch in cells.batches(len(scattering.frequencies), len(cutoffs) * len(driven)):
        frequencies = scattering.frequencies[batch]
        propagates = frequencies[:, None] > cutoffs
        row, source, target = np.nonzero(propagates[:, driven, None] & propagates[:, None, :])
        values = scattering.s[batch][row, target, source]
        parts = [cells.scientific(part, WAVE_GROUPS) for part in (values.real, values.imag)]
        yield cells.lines([cells.exact(frequencies)[row], names[driven[source]], names[target], *parts])


def touchstone_name(scattering: Scattering) -> str:
    """The Touchstone file's name, from which readers take the number of ports."""
    return f"sparams.s{len(dominant_waves(scattering))}p"


def touchstone_chunks(scattering: Scattering) -> Iterator[bytes]:
    """The text of a Touchstone 1.1 file for the driven mode at every port."""
    yield "".join(f"{line}\n" for line in _touchstone_header(scattering)).encode()
    ports = len(dominant_waves(scattering))
    # Two ports stand on one line, by columns. More go by rows, each row on lines of its own.
    per_row = 4 if ports == 2 else ports
    for batch in cells.batches(len(scattering.frequencies), ports**2):
        matrix = port_matrix(scattering, batch)
        entries = (matrix.transpose(0, 2, 1) if ports == 2 else matrix).reshape(len(matrix), -1)
        real, imaginary = (cells.scientific(part, WAVE_GROUPS) for part in (entries.real, entries.imag))
        columns = [cells.exact(scattering.frequencies[batch])]
        for entry in range(ports**2):
            if entry and entry % per_row % TOUCHSTONE_PAIRS_PER_LINE == 0:
                columns.append(cells.LINE_BREAK)
            columns += [real[:, entry], imaginary[:, entry]]
        yield cells.lines(columns, b" ")


def _touchstone_header(scattering: Scattering) -> Iterator[str]:
    structure = scattering.structure
    # The format is ASCII. Readers also look through comments for "!" and "::", which mark ports' names.
    name = ascii_line(structure.name).replace("!", r"\x21").replace("::", r":\x3a")
    yield f"! hornsim results for: {name}" if name else "! hornsim results"
    drives = scattering.port_drives
    mode = drives[0] if len(set(drives)) == 1 else "each port's mode"
    yield f"! Power waves of {mode}, each normalised to its own guide; the 50 ohms below are nominal."
    yield "! An entry is 0 where either of its ports is cut off, or has no such mode."
    for column in np.flatnonzero(~scattering.is_covered.all(axis=0)):
        port = scattering.waves[scattering.driven[column]].port
        yield f"! Above twice its cutoff, the idle port {port} has its own column outside the tolerance."
    names = [f"input, {_radii(region)}" for region in structure.inlet]
    if structure.transition:
        from hornsim.geometry.transition_air.ports import input_ports

        ports = input_ports(structure.transition, structure.inlet)
        names = ["input, of the transition" if block else names[place] for block, place in ports]
    names += [f"output, {_radii(region)}" for region in structure.mouth if structure.outside is None]
    for number, (name, drive) in enumerate(zip(names, drives, strict=True), 1):
        yield f"! Port[{number}] = {name}" + ("" if drive == mode else f", {drive}")
    yield "# Hz S RI R 50"


def _radii(region: Region) -> str:
    return f"radii {region.inner:.10g} to {region.outer:.10g} mm"
