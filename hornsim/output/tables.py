"""The short tables that commands print."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from hornsim.arrays import IntArray, RealArray
from hornsim.figures.budget import input_ports, outgoing
from hornsim.figures.levels import power
from hornsim.solver.scattering import Scattering

Columns = Mapping[str, RealArray]

_MOST_ROWS = 11
_MOST_MODES = 4
_LEAST_SHARE = 5e-4


def table(columns: Mapping[str, Sequence[str]], left: Sequence[str] = ()) -> str:
    """Columns of text under their headings, flush right but for those named in `left`."""
    padded = []
    for heading, cells in columns.items():
        width = max(map(len, [heading, *cells]))
        padded.append([cell.ljust(width) if heading in left else cell.rjust(width) for cell in [heading, *cells]])
    return "\n".join("  ".join(row).rstrip() for row in zip(*padded, strict=True))


def solve_table(scattering: Scattering, columns: Columns) -> str:
    """Return loss, VSWR, and the modes that reach the aperture with their shares of the incident power."""
    rows = _some_rows(columns)
    wanted = {"return loss dB": ("return_loss_db", ".2f"), "VSWR": ("vswr", ".3f")}
    if input_ports(scattering) > 1:
        wanted = {"port": ("port", ".0f"), **wanted, "isolation dB": ("isolation_db", ".1f")}
    if scattering.structure.lossy:
        wanted |= {"ohmic loss dB": ("ohmic_loss_db", ".4f"), "noise K": ("noise_temperature_k", ".2f")}
    text = _cells(columns, rows, wanted | {"error": ("error", ".0e")})
    if scattering.structure.outside is None:
        text["power at the aperture"] = [_mode_shares(scattering, waves) for waves in power(outgoing(scattering, rows))]
    else:
        text["radiated"] = [f"{share:.2%}" for share in columns["transmitted"][rows]]
    lines = table(text, left=["power at the aperture"])
    return lines + _rest(columns, rows, "return loss", "return_loss_db", lowest=True)


def pattern_table(columns: Columns) -> str:
    """The main figures of merit."""
    rows = _some_rows(columns)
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
    lines = table(_cells(columns, rows, wanted)) + "\nBeamwidths are full angles in degrees; the sidelobe is the first."
    return lines + _rest(columns, rows, "cross-polar level", "cross_pol_db", lowest=False)


def _some_rows(columns: Columns) -> IntArray:
    count = len(columns["freq_hz"])
    return np.rint(np.linspace(0, count - 1, min(count, _MOST_ROWS))).astype(int)


def _cells(columns: Columns, rows: IntArray, wanted: Mapping[str, tuple[str, str]]) -> dict[str, list[str]]:
    text = {"GHz": [f"{hertz / 1e9:.7g}" for hertz in columns["freq_hz"][rows]]}
    for heading, (name, form) in wanted.items():
        text[heading] = ["-" if np.isnan(value) else format(value, form) for value in columns[name][rows]]
    return text


def _rest(columns: Columns, rows: IntArray, label: str, name: str, *, lowest: bool) -> str:
    """A table of a few rows could hide a spike between them."""
    values = columns[name]
    if len(rows) == len(values) or np.isnan(values).all():
        return ""
    worst = np.nanargmin(values) if lowest else np.nanargmax(values)
    return (
        f"\n{len(rows)} of {len(values):,} frequencies are shown. Over them all, the worst {label} is "
        f"{values[worst]:.2f} dB at {columns['freq_hz'][worst] / 1e9:.7g} GHz, "
        f"and the error is at most {columns['error'].max():.0e}."
    )


def _mode_shares(scattering: Scattering, powers: RealArray) -> str:
    inputs, several = input_ports(scattering), len(scattering.structure.sections[-1].regions) > 1
    shares = [
        f"{f'port {wave.port} ' * several}{wave.mode} {powers[n]:.1%}"
        for n in np.argsort(-powers)
        if (wave := scattering.waves[n]).port > inputs and powers[n] >= _LEAST_SHARE
    ]
    return ", ".join(shares[:_MOST_MODES] + ["..."] * (len(shares) > _MOST_MODES)) or "none"


def goal_table(goals: Sequence[Mapping[str, Any]], values: Mapping[str, str]) -> str:
    """Goal by goal. `values` gives the heading of each number to show, by its key."""
    signs = {"min": ">=", "max": "<=", "spread": "spread <="}
    text = {
        "figure": [goal["figure"] for goal in goals],
        "band": ["".join(c if c.isprintable() else " " for c in goal["bands"]) for goal in goals],
        "goal": [f"{signs[goal['kind']]} {goal['limit']:.6g}" if np.isfinite(goal["limit"]) else "" for goal in goals],
    }
    for key, heading in values.items():
        text[heading] = [
            "-" if np.isnan(goal[key]) else format(goal[key], ".1%" if key == "yield" else ".5g") for goal in goals
        ]
    if "met" in goals[0]:
        text["worst at GHz"] = ["" if np.isnan(goal["freq_hz"]) else f"{goal['freq_hz'] / 1e9:.7g}" for goal in goals]
        text[""] = ["met" if goal["met"] else "MISSED" if goal["required"] else "missed (optional)" for goal in goals]
    return table(text, left=["figure", "band", "goal", ""])
