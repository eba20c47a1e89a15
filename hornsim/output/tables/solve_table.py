"""What `solve` prints."""

import math
from collections.abc import Iterator

import numpy as np

from hornsim.arrays import RealArray
from hornsim.figures.budget import dominant_waves, outgoing
from hornsim.figures.levels import decibels, power
from hornsim.figures.resonances import return_loss, worst_return_loss
from hornsim.output.tables.printed import Columns, row_cells, some_rows, table, worst_line
from hornsim.solver.scattering import Between, Scattering, Wave
from hornsim.waveguide.names import parse_mode

_MOST_MODES = 4
_MOST_RESONANCES = 8
_LEAST_SHARE = 5e-4


def solve_table(scattering: Scattering, columns: Columns) -> str:
    """Return loss, VSWR, and the modes that reach the aperture with their shares of the incident power."""
    rows = some_rows(columns)
    wanted = {"return loss dB": "return_loss_db", "VSWR": "vswr"}
    if scattering.inputs > 1:
        wanted = {"port": "port", **wanted, "isolation dB": "isolation_db"}
    if scattering.structure.lossy or scattering.dissipated.any():
        wanted |= {"ohmic loss dB": "ohmic_loss_db", "noise K": "noise_temperature_k"}
    others = _other_input_modes(scattering)
    if others:
        columns = {**columns, "all_reflected_db": 0.0 - decibels(columns["reflected"])}
    text = row_cells(columns, rows, wanted)
    if others:
        text["all reflected dB"] = [f"{level:.2f}" for level in columns["all_reflected_db"][rows]]
    text |= row_cells(columns, rows, {"error": "error"})
    if scattering.structure.outside is None:
        text["power at the aperture"] = [_mode_shares(scattering, waves) for waves in power(outgoing(scattering, rows))]
    else:
        text["radiated"] = [f"{share:.2%}" for share in columns["transmitted"][rows]]
    lines = [table(text, left=["power at the aperture"])]
    if scattering.between is None:
        lines[0] += worst_line(columns, rows, "return loss", "return_loss_db")
    else:
        lines += _band_lines(scattering, scattering.between, columns, len(rows))
    if others:
        lines.append(_overmoded_line(others, columns))
    return "\n".join(lines)


def other_resonances_table(columns: Columns) -> str:
    """The sharpest resonances of the orders that are not driven."""
    count = len(columns["q"])
    if not count:
        return "The other azimuthal orders have no sharp resonance within the sweep."
    rows = np.sort(np.argsort(-columns["q"], kind="stable")[:_MOST_RESONANCES])
    some = f", the sharpest {len(rows)} of {count:,}" if len(rows) < count else ""
    cells = {
        "GHz": [f"{hertz / 1e9:.4f}" for hertz in columns["freq_hz"][rows]],
        "order": [f"{order:.0f}" for order in columns["order"][rows]],
        "Q": [f"{q:,.0f}" if math.isfinite(q) else "trapped" for q in columns["q"][rows]],
        "near z, mm": [f"{z:.4g}" for z in columns["z_mm"][rows]],
    }
    return f"Resonances of the other azimuthal orders{some}, which any deviation can excite:\n{table(cells)}"


def _band_lines(scattering: Scattering, between: Between, columns: Columns, shown: int) -> Iterator[str]:
    worst, count = worst_return_loss(scattering, columns["return_loss_db"]), len(scattering.frequencies)
    yield (
        (f"{shown} of {count:,} frequencies are shown. " if shown < count else "")
        + f"Over the whole band, the worst return loss is {worst.return_loss_db:.2f} dB at {worst.hertz / 1e9:.7g} GHz"
        + (", between the points. " if worst.is_between else ". ")
        + f"The largest estimate of the error is {columns['error'].max():.0e}."
    )
    if resonances := sorted(between.resonances, key=lambda resonance: -resonance.reflection)[:_MOST_RESONANCES]:
        some = f", the worst {len(resonances)} of {len(between.resonances):,}" * (
            len(resonances) < len(between.resonances)
        )
        yield f"Resonances{some}:"
        cells = [
            (
                f"{r.hertz / 1e9:.{max(6, math.ceil(math.log10(r.q)) + 1)}f}",
                f"{return_loss(r.reflection):.2f}",
                f"{r.q:,.0f}",
            )
            for r in sorted(resonances)
        ]
        yield table(dict(zip(("GHz", "return loss dB", "Q"), zip(*cells, strict=True), strict=True)))
    if narrow := between.too_narrow:
        where = " to ".join(dict.fromkeys(f"{r.hertz / 1e9:.5g}" for r in (narrow[0], narrow[-1])))
        yield (
            f"Left out: {len(narrow):,} at {where} GHz, with a Q of {min(r.q for r in narrow):.0e} or more. "
            "Such a resonance is too narrow to place, and any real metal damps it away."
        )


def _other_input_modes(scattering: Scattering) -> list[Wave]:
    """The modes that propagate in a port while it is driven, and that the driven mode can give rise to."""
    dominant, driven = dominant_waves(scattering), parse_mode(scattering.options.mode)
    return [
        wave
        for n, wave in enumerate(scattering.waves)
        if n not in dominant
        and (scattering.chain or driven.order > 0 or parse_mode(wave.mode).is_te == driven.is_te)
        and (scattering.frequencies[scattering.port == wave.port] > wave.cutoff_hz).any()
    ]


def _overmoded_line(others: list[Wave], columns: Columns) -> str:
    names = [f"{wave.mode} from {wave.cutoff_hz / 1e9:.4g} GHz" for wave in others[:_MOST_MODES]]
    worst = int(columns["reflected"].argmax())
    hertz = columns["freq_hz"]
    return (
        f"Other modes propagate at the input: {', '.join([*names, '...'] if len(others) > _MOST_MODES else names)}. "
        "The return loss counts the driven mode alone; all the reflected power is "
        f"{columns['all_reflected_db'][worst]:.1f} dB down"
        + (f" at the worst of the points, {hertz[worst] / 1e9:.7g} GHz" if len(hertz) > 1 else "")
        + "."
    )


def _mode_shares(scattering: Scattering, powers: RealArray) -> str:
    inputs, several = scattering.inputs, len(scattering.structure.mouth) > 1
    shares = [
        f"{f'port {wave.port} ' * several}{wave.mode} {powers[n]:.1%}"
        for n in np.argsort(-powers)
        if (wave := scattering.waves[n]).port > inputs and powers[n] >= _LEAST_SHARE
    ]
    return ", ".join([*shares[:_MOST_MODES], "..."] if len(shares) > _MOST_MODES else shares) or "none"
