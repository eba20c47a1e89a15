"""The tables of patterns: a row for each frequency and angle."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from hornsim.arrays import Array, BoolArray, ComplexArray, RealArray
from hornsim.figures.far_field import co_and_cross
from hornsim.figures.harmonics.polarised import Polarisation
from hornsim.figures.levels import FLOOR_DB, axial_ratio_db, decibels, power
from hornsim.numerics.sorted_values import distinct
from hornsim.output.tables import cells
from hornsim.output.tables.csv_table import header

_ROUNDING = 1e-26  # of one hand's power: no more in the other, as on the axis, is none


def angle_table_chunks(
    frequencies: RealArray, degrees: RealArray, columns_at: Callable[[slice], Mapping[str, Array]]
) -> Iterator[bytes]:
    """The text of a table whose columns (F, T) are made for a few frequencies at a time.

    A real column is a level. A complex one is a field, and is written as its two parts.
    """
    angles = cells.exact(degrees)
    for batch in cells.batches(len(frequencies), len(degrees)):
        texts: dict[str, cells.Cells] = {}
        for name, values in columns_at(batch).items():
            if np.iscomplexobj(values):
                texts |= {f"{name}_re": cells.scientific(values.real), f"{name}_im": cells.scientific(values.imag)}
            else:
                texts[name] = cells.fixed(values)
        if not batch.start:
            yield header(["freq_hz", "theta_deg", *texts])
        yield cells.lines([cells.exact(frequencies[batch])[:, None], angles, *texts.values()])


def mirrored(degrees: RealArray) -> RealArray:
    """Polar angles and their negatives, rising and each once: those of a cut through the axis."""
    return distinct(np.concatenate([-degrees, degrees])) + 0.0  # which leaves no negative zero


def cuts_chunks(
    frequencies: RealArray, phi: RealArray, theta: RealArray, fields_at: Callable[[slice], ComplexArray]
) -> Iterator[bytes]:
    """The text of a table of cuts, whose co- and cross-polar fields (F, 2, P, T) are made a few frequencies at a time.

    The P azimuths and the T polar angles are in degrees.
    """
    yield header(["freq_hz", "phi_deg", "theta_deg", "co_dbi", "cross_dbi"])
    angles = [cells.exact(phi)[:, None], cells.exact(theta)]
    for batch in cells.batches(len(frequencies), len(phi) * len(theta)):
        levels = map(cells.fixed, _hand_levels(*fields_at(batch).swapaxes(0, 1)))
        yield cells.lines([cells.exact(frequencies[batch])[:, None, None], *angles, *levels])


def _hand_levels(co: ComplexArray, cross: ComplexArray) -> list[RealArray]:
    """The levels of two orthogonal fields. One that is only the other's rounding is no power."""
    powers = power(co), power(cross)
    return [decibels(np.where(one > _ROUNDING * other, one, 0)) for one, other in (powers, powers[::-1])]


def pattern_columns(
    planes: ComplexArray,
    order: int,
    radiated: RealArray | None = None,
    is_backward: BoolArray | bool = False,
    polarisation: Polarisation | None = None,
) -> dict[str, Array]:
    """The columns of pattern.csv, from planes (F, 2, T), or (F, 2H, T) of a beam with a nominal `polarisation`.

    With the fractions `radiated`, directivities follow. Where the beam `is_backward`, co- and cross-polar are defined
    about its own axis, which exchanges them.
    """
    if polarisation is None:
        co, cross = co_and_cross(planes)
        if np.any(is_backward):
            co[is_backward], cross[is_backward] = cross[is_backward], co[is_backward]
        axial_ratio = axial_ratio_db(co, cross)
    else:
        planes, co, cross, axial_ratio = polarisation.in_principal_planes(planes, is_backward)
    hands = _hand_levels(co, cross)
    empty = np.full(co.shape, np.nan)
    gains = {
        "e_plane": decibels(power(planes[:, 0])),
        "h_plane": decibels(power(planes[:, 1])),
        "co45": hands[0] if order == 1 else empty,
        "cross45": hands[1] if order == 1 else empty,
    }
    columns: dict[str, Array] = {"e_plane": planes[:, 0], "h_plane": planes[:, 1]}
    columns |= {f"{cut}_dbi": level for cut, level in gains.items()}
    columns["axial_ratio_db"] = axial_ratio if order else empty
    if order > 1:
        gains |= {"wanted_hand": hands[0], "opposite_hand": hands[1]}
        columns |= {"wanted_hand_dbi": hands[0], "opposite_hand_dbi": hands[1]}
    if radiated is None:
        return columns
    loss = decibels(radiated)[:, None]
    return columns | {
        f"{cut}_directivity_dbi": np.where(level > FLOOR_DB, level - loss, level) for cut, level in gains.items()
    }
