"""What `solve` prints."""

import numpy as np

from hornsim.arrays import RealArray
from hornsim.figures.budget import input_ports, outgoing
from hornsim.figures.levels import power
from hornsim.output.tables import Columns, row_cells, some_rows, table, worst_line
from hornsim.solver.scattering import Scattering

_MOST_MODES = 4
_LEAST_SHARE = 5e-4


def solve_table(scattering: Scattering, columns: Columns) -> str:
    """Return loss, VSWR, and the modes that reach the aperture with their shares of the incident power."""
    rows = some_rows(columns)
    wanted = {"return loss dB": ("return_loss_db", ".2f"), "VSWR": ("vswr", ".3f")}
    if input_ports(scattering) > 1:
        wanted = {"port": ("port", ".0f"), **wanted, "isolation dB": ("isolation_db", ".1f")}
    if scattering.structure.lossy:
        wanted |= {"ohmic loss dB": ("ohmic_loss_db", ".4f"), "noise K": ("noise_temperature_k", ".2f")}
    text = row_cells(columns, rows, wanted | {"error": ("error", ".0e")})
    if scattering.structure.outside is None:
        text["power at the aperture"] = [_mode_shares(scattering, waves) for waves in power(outgoing(scattering, rows))]
    else:
        text["radiated"] = [f"{share:.2%}" for share in columns["transmitted"][rows]]
    lines = table(text, left=["power at the aperture"])
    return lines + worst_line(columns, rows, "return loss", "return_loss_db", lowest=True)


def _mode_shares(scattering: Scattering, powers: RealArray) -> str:
    inputs, several = input_ports(scattering), len(scattering.structure.mouth) > 1
    shares = [
        f"{f'port {wave.port} ' * several}{wave.mode} {powers[n]:.1%}"
        for n in np.argsort(-powers)
        if (wave := scattering.waves[n]).port > inputs and powers[n] >= _LEAST_SHARE
    ]
    return ", ".join(shares[:_MOST_MODES] + ["..."] * (len(shares) > _MOST_MODES)) or "none"
