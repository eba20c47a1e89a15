"""TICRA's polar cuts and θ–φ grid, for GRASP."""

from collections.abc import Iterator

import numpy as np

from hornsim.arrays import RealArray
from hornsim.output.exports.source import ExportedFeed, pair_cells
from hornsim.output.tables import cells
from hornsim.output.tables.grid_header import grid_header

_LUDWIG, _HANDS = 3, 2  # ICOMP: along x and y by Ludwig's third definition; right hand, then left
_THETA_PHI_GRID = 7  # IGRID
_LINE = np.dtype([("first", "V32"), ("second", "V32"), ("end", "S1")])  # of a cut: two complex numbers


def cut_chunks(source: ExportedFeed, theta: RealArray, phi: RealArray) -> Iterator[bytes]:
    """The text of pattern.cut: a set of polar cuts for each frequency. Even angles from 0 are mirrored in the axis."""
    field = source.field
    step = float(theta[1] - theta[0]) if len(theta) > 1 else 1.0
    written = np.concatenate([-theta[:0:-1], theta]) if theta[0] == 0 else theta
    # With only odd orders, the two halves are the same text.
    repeated = theta[0] == 0 and all(harmonic.order % 2 for harmonic in field.harmonics)
    found = theta if repeated else written
    title = source.title and f", {source.title}"
    weights = source.polarised(phi).reshape(2 * len(phi), -1).tolist()
    # Many components are the same in several cuts, and each is put into text once.
    places = {mixture: place for place, mixture in enumerate(dict.fromkeys(map(tuple, weights)))}
    columns = np.reshape([places[tuple(mixture)] for mixture in weights], (-1, 2))
    order = np.abs(np.arange(1 - len(theta), len(theta))) if repeated else np.arange(len(found))
    ranges = [
        f"{written[0]:.10g} {step:.10g} {len(written)} {azimuth:.10g} {_basis(source)} 1 2\n".encode()
        for azimuth in phi.tolist()
    ]
    for batch in cells.batches(len(field.frequencies), len(found) * len(places) // 2):
        values = np.array([*places]) @ field.part(batch).planes(np.radians(found))
        pairs = (
            cells.aligned(values.view(float).reshape(*values.shape, 2))
            .reshape(*values.shape[:2], -1)
            .view(_LINE["first"])
        )
        lines = np.empty((len(values), len(phi), len(found)), _LINE)
        lines["first"] = pairs[:, columns[:, 0]]
        lines["second"] = pairs[:, columns[:, 1]]
        lines["end"] = b"\n"
        whole = lines.view(f"V{_LINE.itemsize}").take(order, 2).view(np.uint8)
        parts = []
        for hertz, cuts in zip(field.frequencies[batch].tolist(), whole, strict=True):
            # One reader takes any line of seven words for a cut's numbers, so the text always has more.
            text = f"Field data in cuts, from hornsim: {hertz / 1e9:.12g} GHz, {source.drive}{title}\n".encode()
            for numbers, cut in zip(ranges, cuts, strict=True):
                parts += [text, numbers, cut.data]
        yield b"".join(parts)


def grd_chunks(source: ExportedFeed, theta: RealArray, phi: RealArray) -> Iterator[bytes]:
    """The text of pattern.grd: a grid of even angles for each frequency, with φ running fastest."""
    field = source.field
    yield grid_header(
        field.frequencies, source.drive, source.name, icomp=_basis(source), ncomp=2, igrid=_THETA_PHI_GRID
    )
    weights = source.polarised(phi)
    for row in range(len(field.frequencies)):
        yield f"{phi[0]:.10g} {theta[0]:.10g} {phi[-1]:.10g} {theta[-1]:.10g}\n{len(phi)} {len(theta)} 0\n".encode()
        planes = field.part(slice(row, row + 1)).planes(np.radians(theta))[0]
        for batch in cells.batches(len(theta), len(phi)):
            yield cells.lines([column.swapaxes(0, 1) for column in pair_cells(planes[:, batch], weights)], b" ")


def _basis(source: ExportedFeed) -> int:
    return _HANDS if source.is_circular else _LUDWIG
