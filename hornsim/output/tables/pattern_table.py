"""What `pattern` prints."""

import textwrap

import numpy as np

from hornsim.figures.lobes import NULL_DB
from hornsim.output.tables.printed import Columns, row_cells, some_rows, table, worst_line

_WIDTH = 110
_BACKWARD = (
    "Where the peak is beyond 90 degrees the beam points backward, and the figures are about that direction. "
    "Angles in the files are still from the feed's axis."
)
_HANDS = {1: "RHCP", -1: "LHCP"}
_CONICAL = "The beam has a null on its axis, and the gain is that of its peak."


def pattern_table(columns: Columns) -> str:
    """The main figures of merit. One that no frequency has is left out."""
    lit = "spillover_efficiency" in columns
    cross = "cone_cross_pol_db" if lit else "front_cross_pol_db"
    columns = {**columns, "front_to_back_db": -columns["front_to_back_db"]}  # shown as the level of the back lobe
    is_backward = (columns["peak_theta_deg"] > 90).any()
    is_conical = (columns["boresight_gain_dbi"] < columns["gain_dbi"] - NULL_DB).any()
    wanted = {
        "gain dBi": "gain_dbi",
        "peak at deg": "peak_theta_deg" if is_conical or is_backward else "",
        "tracking slope /deg": "tracking_slope_per_deg",
        "-3 dB E": "beamwidth_3db_e_deg",
        "-3 dB H": "beamwidth_3db_h_deg",
        "-10 dB E": "beamwidth_10db_e_deg",
        "-10 dB H": "beamwidth_10db_h_deg",
        "sidelobe dB": "sidelobe_or_shoulder_db",
        "cross-pol dB": cross,
        "back lobe dB": "front_to_back_db",
        "phase centre mm": "phase_centre_mm",
        "edge taper dB": "edge_taper_db",
        "efficiency": "reflector_efficiency",
    }
    wanted = with_values(wanted, columns)
    notes = {
        "tracking slope /deg": "The tracking slope is its field, for each degree, over that of TE11 on the axis.",
        "-3 dB E": "Beamwidths are full angles in degrees.",
        "sidelobe dB": "The sidelobe is the highest lobe or shoulder, in any direction.",
        "cross-pol dB": f"The cross-polar level is the highest {'on the reflector' if lit else 'in front'}.",
    }
    rows = some_rows(columns)
    sentences = [_BACKWARD] if is_backward else []
    sentences += [_CONICAL] if is_conical else []
    sentences += [note for heading, note in notes.items() if heading in wanted]
    lines = [table(row_cells(columns, rows, wanted)), *paragraph(sentences)]
    return (
        "\n".join(lines)
        + worst_line(columns, rows, "cross-polar level", cross)
        + _asymmetry(columns)
        + _multimode(columns)
    )


def _asymmetry(columns: Columns) -> str:
    if "hand" not in columns:
        return ""
    hands = columns["hand"]
    is_circular = (np.abs(hands) == 1).any()
    wanted = {
        "squint deg": "squint_deg",
        "towards phi": "squint_phi_deg",
        "asymmetry dB": "asymmetry_db",
        "cross-pol on axis dB": "boresight_cross_pol_db",
        "axial ratio on axis dB": "boresight_axial_ratio_db" if is_circular else "",
        "in the cone dB": "axial_ratio_db" if is_circular else "",
        "tilt deg": "tilt_deg",
    }
    rows = some_rows(columns)
    text = row_cells(columns, rows, with_values(wanted, columns))
    angles = columns["e_plane_phi_deg"]
    text["co-polar"] = [_HANDS.get(hands[row], "-") if hands[row] else f"linear, {angles[row]:.4g} deg" for row in rows]
    notes = ["The asymmetry is between opposite sides of the beam, at the edge of its cone."]
    if np.isnan(columns["boresight_cross_pol_db"]).all() and "squint deg" in text:
        notes.append("The squint of a difference beam is that of its null.")
    return "\n".join(["\n\nPointing and polarisation:", table(text), *paragraph(notes)])


def _multimode(columns: Columns) -> str:
    if "effective_modes" not in columns:
        return ""
    wanted = {
        "modes": "propagating_modes",
        "effective": "effective_modes",
        "directivity dBi": "multimode_directivity_dbi",
        "-3 dB": "multimode_beamwidth_3db_deg",
        "-10 dB": "multimode_beamwidth_10db_deg",
    }
    lines = table(row_cells(columns, some_rows(columns), wanted))
    return f"\n\nAll the modes together, with each polarisation counted as one:\n{lines}"


def paragraph(sentences: list[str]) -> list[str]:
    """The sentences, as lines that fit a terminal."""
    return textwrap.wrap(" ".join(sentences), _WIDTH)


def with_values(wanted: dict[str, str], columns: Columns) -> dict[str, str]:
    """The headings whose column exists at some frequency."""
    return {head: name for head, name in wanted.items() if name in columns and np.isfinite(columns[name]).any()}
