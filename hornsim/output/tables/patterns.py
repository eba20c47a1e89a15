"""The tables of patterns: a row for each frequency and angle."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.figures.far_field import co_and_cross
from hornsim.figures.levels import FLOOR_DB, axial_ratio_db, decibels, power
from hornsim.output.tables import cells
from hornsim.output.tables.csv_table import header

_ROUNDING = 1e-26  # of one hand's power: no more in the other, as on the axis, is none


def angle_table_chunks(
    frequencies: RealArray, degrees: RealArray, columns_at: Callable[[slice], Mapping[str, RealArray]]
) -> Iterator[bytes]:
    """The text of a table whose columns (F, T) are made for a few frequencies at a time."""
    angles = cells.exact(degrees)
    for batch in cells.batches(len(frequencies), len(degrees)):
        columns = columns_at(batch)
        if not batch.start:
            yield header(["freq_hz", "theta_deg", *columns])
        texts = [(cells.fixed if "_db" in name else cells.scientific)(values) for name, values in columns.items()]
        yield cells.lines([cells.exact(frequencies[batch])[:, None], angles, *texts])


def pattern_columns(planes: ComplexArray, order: int, radiated: RealArray | None = None) -> dict[str, RealArray]:
    """Those of pattern.csv, from planes (F, 2, T). With the fractions `radiated`, the levels as directivity follow."""
    e_plane, h_plane, (co, cross) = planes[:, 0], planes[:, 1], co_and_cross(planes)
    wanted, opposite = power(co), power(cross)
    hands = [decibels(one * (one > _ROUNDING * other)) for one, other in ((wanted, opposite), (opposite, wanted))]
    empty = np.full(co.shape, np.nan)
    columns = {
        "e_plane_re": e_plane.real,
        "e_plane_im": e_plane.imag,
        "h_plane_re": h_plane.real,
        "h_plane_im": h_plane.imag,
        "e_plane_dbi": decibels(power(e_plane)),
        "h_plane_dbi": decibels(power(h_plane)),
        "co45_dbi": hands[0] if order == 1 else empty,
        "cross45_dbi": hands[1] if order == 1 else empty,
        "axial_ratio_db": axial_ratio_db(co, cross) if order else empty,
    }
    if order > 1:
        columns |= {"wanted_hand_dbi": hands[0], "opposite_hand_dbi": hands[1]}
    if radiated is None:
        return columns
    gains = {name.removesuffix("_dbi"): level for name, level in columns.items() if name.endswith("_dbi")}
    loss = decibels(radiated)[:, None]
    return columns | {f"{name}_directivity_dbi": level - loss * (level > FLOOR_DB) for name, level in gains.items()}
