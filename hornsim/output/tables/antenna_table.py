"""What `dish` prints and plots of a dish file's antenna."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from hornsim.arrays import RealArray
from hornsim.figures.antenna.station import Station
from hornsim.figures.catalogue.entry import ANTENNA
from hornsim.geometry.antenna.surfaces import Subreflector
from hornsim.geometry.antenna.system import ReflectorSystem
from hornsim.output.tables import cells
from hornsim.output.tables.csv_table import header
from hornsim.output.tables.dish_table import back_lobe_note
from hornsim.output.tables.pattern_table import paragraph, with_values
from hornsim.output.tables.printed import Columns, row_cells, some_rows, table, worst_line
from hornsim.reflectors.envelopes import Envelope

WIDE_AZIMUTHS = (0.0, 90.0)  # degrees, of the `WideCuts`
_MODELS = {"optics": "by physical optics", "whole": "whole, with its feed"}
_NO_ECHO = (
    "The echo between the feed and a centred subreflector is not in this. It can ripple the gain by 0.8 dB, and "
    "raise the cross-polar level and the noise; --model whole has it."
)
_LEAST_SQUINT = 0.005  # of the beamwidth, under which it is not worth a column


class WideCuts(NamedTuple):
    """The gain all round the planes φ = 0 and 90°, and the envelopes at that frequency."""

    degrees: RealArray  # (T,) from the beam
    gains: RealArray  # (2, T) dBi
    envelopes: list[Envelope]


def all_round_chunks(cuts: Mapping[float, WideCuts]) -> Iterator[bytes]:
    """The text of dish_all_round.csv, from the cuts at some frequencies in Hz."""
    yield header(["freq_hz", "phi_deg", "theta_deg", "gain_dbi"])
    phi = cells.exact(np.array(WIDE_AZIMUTHS))[:, None]
    for hertz, (degrees, gains, _) in cuts.items():
        yield cells.lines([cells.exact(np.array([hertz]))[:, None], phi, cells.fixed(degrees), cells.fixed(gains)])


def described(system: ReflectorSystem) -> str:
    """An antenna's size, kind and depth, in a few words."""
    main, sub = system.main, system.sub
    if main.ring_radius:
        kind = "ring focus"
    elif isinstance(sub, Subreflector):
        kind = "Cassegrain pair" if sub.eccentricity > 1 else "Gregorian pair"
    else:
        kind = "pair" if sub else "reflector" if main.shaping else "paraboloid"
    form = "offset " if main.offset else "shaped " if main.shaping or (sub and kind == "pair") else ""
    size = (
        f"{main.diameter / 1000:.4g}"
        if main.height == main.width
        else f"{main.height / 1000:.4g} by {main.width / 1000:.4g}"
    )
    return f"{size} m {form}{kind} of f/D {main.focal_length / main.diameter:.3g}"


def antenna_table(columns: Columns, system: ReflectorSystem, station: Station, model: str, feed_model: str) -> str:
    """The beam's figures, those of the station, and what they suppose."""
    is_pencil = not np.isnan(columns["efficiency"]).all()
    squints = columns["squint_deg"] > _LEAST_SQUINT * columns["beamwidth_3db_deg"]
    of_beam = {
        "gain dBi": "gain_dbi",
        "peak at deg": "" if is_pencil else "peak_theta_deg",
        "tracking slope /deg": "tracking_slope_per_deg",
        "efficiency": "efficiency",
        "-3 dB deg": "beamwidth_3db_deg",
        "squint deg": "squint_deg" if squints.any() else "",
        "sidelobe dB": "first_sidelobe_db",
        "cross-pol dB": "cross_pol_db",
        "XPD dB": "xpd_db",
        "return loss dB": "return_loss_db",
    }
    of_station = {
        "antenna K": "antenna_temperature_k",
        "G/T dB/K": "g_over_t_db",
        "sun dB": "sun_noise_db",
        "S.465 dB": "itu_465_margin_db",
        "S.580 dB": "itu_580_margin_db",
        "FCC dB": "fcc_margin_db",
        "FCC cross dB": "fcc_cross_margin_db",
    }
    rows = some_rows(columns)
    site = station.site
    sky = f"{site.sky:g} K at the zenith" if site.has_own_sky else "a clear sky"
    notes = [
        f"The antenna is a {described(system)}, solved {_MODELS[model]}, to an estimated {columns['error'].max():.0e}.",
        f"The feed sees the rim {system.half_angle:.1f} degrees off its axis, and has its focus at "
        f"{columns['focus_mm'][0]:.1f} mm from its aperture.",
        "The margins are to the sidelobe envelopes, and one under 0 fails." if is_pencil else "",
        f"The noise is for {site.elevation:g} degrees of elevation, {sky}, ground at {site.ground:g} K and a "
        f"receiver of {site.receiver:g} K.",
        back_lobe_note(feed_model),
        _NO_ECHO if model == "optics" and system.sub and not (system.main.offset or system.main.ring_radius) else "",
    ]
    tables = [table(row_cells(columns, rows, with_values(each, columns), ANTENNA)) for each in (of_beam, of_station)]
    text = "\n".join([tables[0], "", tables[1], *paragraph([note for note in notes if note])])
    return text + worst_line(columns, rows, "first sidelobe", "first_sidelobe_db")
