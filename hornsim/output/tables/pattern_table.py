"""What `pattern` prints."""

import textwrap

import numpy as np

from hornsim.output.tables.printed import Columns, row_cells, some_rows, table, worst_line

_WIDTH = 110


def pattern_table(columns: Columns) -> str:
    """The main figures of merit. One that no frequency has is left out."""
    lit = "spillover_efficiency" in columns
    cross = "cone_cross_pol_db" if lit else "front_cross_pol_db"
    columns = {**columns, "back_db": -columns["front_to_back_db"]}
    hollow = np.isnan(columns["aperture_efficiency"]).any()
    wanted = {
        "gain dBi": ("gain_dbi", ".2f"),
        "peak at deg": ("peak_theta_deg" if hollow else "", ".1f"),
        "tracking slope /deg": ("tracking_slope_per_deg", ".4f"),
        "-3 dB E": ("beamwidth_3db_e_deg", ".1f"),
        "-3 dB H": ("beamwidth_3db_h_deg", ".1f"),
        "-10 dB E": ("beamwidth_10db_e_deg", ".1f"),
        "-10 dB H": ("beamwidth_10db_h_deg", ".1f"),
        "sidelobe dB": ("sidelobe_or_shoulder_db", ".1f"),
        "cross-pol dB": (cross, ".1f"),
        "back lobe dB": ("back_db", ".1f"),
        "phase centre mm": ("phase_centre_mm", ".1f"),
        "edge taper dB": ("edge_taper_db", ".1f"),
        "efficiency": ("reflector_efficiency", ".3f"),
    }
    wanted = with_values(wanted, columns)
    notes = {
        "peak at deg": "The beam has a null on its axis, and the gain is that of its peak.",
        "tracking slope /deg": "The tracking slope is its field, for each degree, over that of TE11 on the axis.",
        "-3 dB E": "Beamwidths are full angles in degrees.",
        "sidelobe dB": "The sidelobe is the highest lobe or shoulder, in any direction.",
        "cross-pol dB": f"The cross-polar level is the highest {'on the reflector' if lit else 'in front'}.",
    }
    rows = some_rows(columns)
    lines = [table(row_cells(columns, rows, wanted)), *paragraph([notes[head] for head in notes if head in wanted])]
    return "\n".join(lines) + worst_line(columns, rows, "cross-polar level", cross, lowest=False) + _multimode(columns)


def _multimode(columns: Columns) -> str:
    if "effective_modes" not in columns:
        return ""
    wanted = {
        "modes": ("propagating_modes", ".0f"),
        "effective": ("effective_modes", ".2f"),
        "directivity dBi": ("multimode_directivity_dbi", ".2f"),
        "-3 dB": ("multimode_beamwidth_3db_deg", ".1f"),
        "-10 dB": ("multimode_beamwidth_10db_deg", ".1f"),
    }
    lines = table(row_cells(columns, some_rows(columns), wanted))
    return f"\n\nAll the modes together, with each polarisation counted as one:\n{lines}"


def paragraph(sentences: list[str]) -> list[str]:
    """Lines that fit a terminal."""
    return textwrap.wrap(" ".join(sentences), _WIDTH)


def with_values(wanted: dict[str, tuple[str, str]], columns: Columns) -> dict[str, tuple[str, str]]:
    """The headings whose column exists at some frequency."""
    return {head: cell for head, cell in wanted.items() if cell[0] in columns and np.isfinite(columns[cell[0]]).any()}
