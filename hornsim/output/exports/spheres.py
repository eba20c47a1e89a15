"""The field in volts over the whole sphere, for HFSS (.ffd) and for CST and Feko (.ffs). Neither holds a name."""

from collections.abc import Iterator

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.output.exports.source import ExportedFeed, pair_cells
from hornsim.output.tables import cells
from hornsim.reading.results.spheres import HFSS_WATTS, volts_per_root_gain

_CST_WATTS = 0.5  # the incident power that CST supposes


def ffd_chunks(source: ExportedFeed, theta: RealArray, phi: RealArray) -> Iterator[bytes]:
    """The text of pattern.ffd, with φ running fastest. The angles run evenly over 0 to 180° and 0 to 360°."""
    yield f"0 180 {len(theta)}\n0 360 {len(phi)}\nFrequencies {len(source.field.frequencies)}\n".encode()
    weights = source.spherical(phi)
    for hertz, planes in zip(source.field.frequencies, _volts(source, theta, HFSS_WATTS), strict=True):
        yield f"Frequency {hertz:.15g}\n".encode()
        for batch in cells.batches(len(theta), len(phi)):
            yield cells.lines([column.swapaxes(0, 1) for column in pair_cells(planes[:, batch], weights)], b" ")


def ffs_chunks(source: ExportedFeed, theta: RealArray, phi: RealArray) -> Iterator[bytes]:
    """The text of pattern.ffs, with θ running fastest. The angles run evenly over 0 to 180° and 0 to 360°."""
    hertz = source.field.frequencies
    powers = [
        f"{radiated * _CST_WATTS:.9e}\n{accepted * _CST_WATTS:.9e}\n{_CST_WATTS:.9e}\n{frequency:.12e}"
        for radiated, accepted, frequency in zip(source.radiated, source.accepted, hertz, strict=True)
    ]
    blocks = [
        "// CST Farfield Source File",
        "// Version:\n3.0",
        "// Data Type\nFarfield",
        f"// #Frequencies\n{len(hertz)}",
        "// Position\n0 0 0",
        "// zAxis\n0 0 1",
        "// xAxis\n1 0 0",
        "// Radiated/Accepted/Stimulated Power , Frequency\n" + "\n\n".join(powers),
    ]
    yield ("\n\n".join(blocks) + "\n\n").encode()
    weights = source.spherical(phi)
    azimuths, angles = cells.exact(phi), cells.exact(theta)
    for planes in _volts(source, theta, _CST_WATTS):
        yield (
            f"\n// >> Total #phi samples, total #theta samples\n{len(phi)} {len(theta)}\n\n"
            "// >> Phi, Theta, Re(E_Theta), Im(E_Theta), Re(E_Phi), Im(E_Phi):\n"
        ).encode()
        for batch in cells.batches(len(phi), len(theta)):
            yield cells.lines([azimuths[batch, None], angles, *pair_cells(planes, weights[batch])], b" ")


def _volts(source: ExportedFeed, theta: RealArray, watts: float) -> Iterator[ComplexArray]:
    """For each frequency, (2H, T) the field's planes as rE, in peak volts."""
    for row in range(len(source.field.frequencies)):
        planes = source.field.part(slice(row, row + 1)).planes(np.radians(theta))[0]
        yield planes * volts_per_root_gain(watts)
