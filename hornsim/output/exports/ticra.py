"""TICRA's polar cuts and θ–φ grid, for GRASP."""

from collections.abc import Iterator

import numpy as np

from hornsim.arrays import RealArray
from hornsim.output import cells
from hornsim.output.exports.source import Source, pair_cells

_COMPONENTS = {"linear": 3, "rhcp": 2, "lhcp": 2}  # ICOMP: Ludwig's third; right hand, then left
_THETA_PHI_GRID = 7  # IGRID
_FREQUENCIES_A_LINE = 4


def cut_chunks(source: Source, theta: RealArray, phi: RealArray) -> Iterator[bytes]:
    """The text of pattern.cut: a set of polar cuts for each frequency. Even angles from 0 are mirrored in the axis."""
    field, step = source.field, float(theta[1] - theta[0]) if len(theta) > 1 else 1.0
    written = np.concatenate([-theta[:0:-1], theta]) if theta[0] == 0 else theta
    repeated = theta[0] == 0 and field.order % 2  # the two halves are then the same text
    found = theta if repeated else written
    title, weights = source.title and f", {source.title}", source.polarised(phi)
    for batch in cells.batches(len(field.frequencies), len(found) * len(phi) // 2):
        columns = pair_cells(field.part(batch).planes(np.radians(found)), weights)
        lines = cells.lines(columns, b" ").splitlines(keepends=True)
        cuts = (lines[start : start + len(found)] for start in range(0, len(lines), len(found)))
        for hertz in field.frequencies[batch].tolist():
            for azimuth, cut in zip(phi.tolist(), cuts, strict=False):
                # One reader takes any line of seven words for a cut's numbers, so the text always has more.
                yield (
                    f"Field data in cuts, from hornsim: {hertz / 1e9:.12g} GHz, {source.drive}{title}\n"
                    f"{written[0]:.10g} {step:.10g} {len(written)} {azimuth:.10g} "
                    f"{_COMPONENTS[source.polarisation]} 1 2\n"
                ).encode() + b"".join(cut[:0:-1] + cut if repeated else cut)


def grd_chunks(source: Source, theta: RealArray, phi: RealArray) -> Iterator[bytes]:
    """The text of pattern.grd: a grid of even angles for each frequency, with φ running fastest."""
    field, count = source.field, len(source.field.frequencies)
    numbers = [f"  {hertz / 1e9:.12E}" for hertz in field.frequencies]
    # Readers search the header for the frequencies, so the design's name comes after them.
    lines = [
        "VERSION: TICRA-EM-FIELD-V0.1",
        "Field data in grid",
        f"SOURCE_FIELD_NAME: hornsim, {source.drive}",
        "FREQUENCIES [GHz]:",
        *("".join(numbers[start : start + _FREQUENCIES_A_LINE]) for start in range(0, count, _FREQUENCIES_A_LINE)),
        f"DESIGN_NAME: {source.title}",
        "++++",
        "1",
        f"{count} {_COMPONENTS[source.polarisation]} 2 {_THETA_PHI_GRID}",
        *["0 0"] * count,
    ]
    yield "".join(f"{line}\n" for line in lines).encode()
    weights = source.polarised(phi)
    for row in range(count):
        yield f"{phi[0]:.10g} {theta[0]:.10g} {phi[-1]:.10g} {theta[-1]:.10g}\n{len(phi)} {len(theta)} 0\n".encode()
        planes = field.part(slice(row, row + 1)).planes(np.radians(theta))[0]
        for batch in cells.batches(len(theta), len(phi)):
            yield cells.lines([column.swapaxes(0, 1) for column in pair_cells(planes[:, batch], weights)], b" ")
