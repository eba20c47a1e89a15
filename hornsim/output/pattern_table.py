"""What `pattern` prints."""

from hornsim.output.tables import Columns, row_cells, some_rows, table, worst_line


def pattern_table(columns: Columns) -> str:
    """The main figures of merit."""
    rows = some_rows(columns)
    wanted = {
        "gain dBi": ("gain_dbi", ".2f"),
        "-3 dB E": ("beamwidth_3db_e_deg", ".1f"),
        "-3 dB H": ("beamwidth_3db_h_deg", ".1f"),
        "-10 dB E": ("beamwidth_10db_e_deg", ".1f"),
        "-10 dB H": ("beamwidth_10db_h_deg", ".1f"),
        "sidelobe dB": ("first_sidelobe_db", ".1f"),
        "cross-pol dB": ("cross_pol_db", ".1f"),
        "phase centre mm": ("phase_centre_mm", ".1f"),
    }
    if "edge_taper_db" in columns:
        wanted |= {"edge taper dB": ("edge_taper_db", ".1f"), "efficiency": ("reflector_efficiency", ".3f")}
    lines = (
        table(row_cells(columns, rows, wanted)) + "\nBeamwidths are full angles in degrees; the sidelobe is the first."
    )
    return lines + worst_line(columns, rows, "cross-polar level", "cross_pol_db", lowest=False)
