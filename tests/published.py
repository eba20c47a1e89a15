"""Figures that others measured or calculated, each beside hornsim's. docs/validation.md gives the sources."""

import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

import hornsim
from hornsim.chain.prisms.method import port_modes
from hornsim.geometry.transition.blocks import Prism
from hornsim.geometry.transition.shapes import Circle

LIGHT = 299_792_458e3  # mm/s
TE11_ROOT = 1.8411837813406593

CAN = "units: in\noutside: {wall: 0.25mm}\nsections: [{diameter: 3.9, length: 5.25}]"
CAN_H_PLANE = {15: -0.5, 30: -2.2, 45: -4.9, 60: -8.7, 75: -12.6}  # dB at 2.5 GHz, read off a plot to 0.3 dB
ALMA = Path(__file__).parent / "data" / "inputs" / "alma_band1.csv"
ALMA_HERTZ = [31.3e9, 38e9, 45e9]
# By hornsim's column: the figure's name, and its values at those frequencies, read off the paper's plots.
ALMA_MEASURED = {
    "directivity_dbi": ("Directivity (dBi)", (18.2, 19.6, 21.2)),
    "beamwidth_10db_e_deg": ("−10 dB width, E-plane (°)", (44.6, 37.8, 30.7)),  # the two planes' curves overlap
    "beamwidth_10db_h_deg": ("−10 dB width, H-plane (°)", (44.6, 37.8, 30.7)),
    "phase_centre_e_mm": ("Phase centre, E-plane (mm)", (-5.9, -8.4, -10.7)),
    "phase_centre_h_mm": ("Phase centre, H-plane (mm)", (-7.5, -8.9, -10.2)),
    "sidelobe_or_shoulder_db": ("Sidelobe or shoulder (dB)", (-29.0, -26.5, -26.7)),
}
ALMA_HFSS_DBI = (17.85, 19.33, 21.05)
GRASP_DISH = "main: {diameter: 1000, focal_length: 600, offset: 520}\nfeed: {taper: 12dB, at: 39.4097deg}"
GRASP_HERTZ = [10e9, 12e9, 14e9]
GRASP_FIGURES = {
    "Gain (dBi)": (39.281, 40.865, 42.204),
    "Highest sidelobe at φ = 0° (dB)": (-26.65, -26.68, -26.71),
    "Highest sidelobe at φ = 90° (dB)": (-28.68, -28.70, -28.71),
    "Cross-polar level (dB)": (-20.86, -20.87, -20.87),
    "Squint of a circular drive (°)": (0.166, 0.139, 0.119),
}
STEP = "outside: guide\nsections: [{radius: 21.3326, length: 20}, {radius: 42.6652, length: 20}]"
STEP_WAVES = {
    5e9: (0.2126 + 0.0680j, -0.6342 - 0.0945j),
    7e9: (0.0029 + 0.0027j, 0.3149 + 0.6012j),
    9e9: (0.0148 - 0.0317j, 0.4717 - 0.4698j),
}
CONE = "outside: {wall: 0.5}\nsections: [{radius: 7.83, length: 2}, {cone: {to: 30, length: 32.5}}]"
FILLINGS = {
    "empty": "{radius: 0.35, length: 3.5}",
    "with a disk": "{radius: 0.35, length: 0.5}, {radius: 0.35, length: 0.05, eps_r: 5.5, loss_tangent: 0.003}, "
    "{radius: 0.35, length: 2.95}",
}
RESONANCES = {"empty": (15.37883e9, 1805), "with a disk": (15.33738e9, 1655)}
# By ka: S11 at the mouth, and the directivity in dBi on the axis, in the E- and H-planes at 90°, and at 180°.
PIPES = {
    2: (-0.27908 + 0.00466j, (7.102, -2.556, -6.169, -2.112)),
    3: (-0.02615 - 0.02188j, (9.674, -8.347, -9.785, -6.557)),
}
# Of radius 1: a wall of 1/5000 that runs back 100 stands for an endless one with no thickness.
PIPE = "outside: {outline: [[1, 1.0002], [-100, 1.0002], [-100, 0]]}\nsections: [{radius: 1, length: 1}]"
INCH = 25.4
FLATS_RADIUS = 0.0235  # inches, as are the depths of the flats and the lengths below
FLATS_CUTOFFS = {0.001: (146.471, 149.307), 0.003: (143.674, 158.048), 0.006: (138.732, 178.985)}  # GHz, by depth
POLARISER_DEPTH = 0.006
POLARISER_RETARDERS = ((0.1058, 15.0), (0.0302, 74.5))  # the length of each one's flats, and their angle in degrees
POLARISER_CUTTER = 0.125  # the radius of the arc on which each end of a flat runs out


class Row(NamedTuple):
    figure: str
    theirs: complex
    ours: complex


def run(command, text, frequencies, **options):
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "horn.yaml").write_text(text, encoding="utf-8")
        return command(folder, frequencies, **options)


def decibels(field):
    return 20 * np.log10(np.abs(field))


def can():
    beam = run(hornsim.pattern, CAN, [2.4e9, 2.5e9], theta="0:180:15")
    levels = dict(zip(beam.theta, decibels(beam.h_plane[1] / beam.h_plane[1, 0]), strict=True))
    return [
        Row("−3 dB width at 2.4 GHz, H-plane (°)", 72, beam.columns["beamwidth_3db_h_deg"][0]),
        Row("The same, E-plane (°)", 70, beam.columns["beamwidth_3db_e_deg"][0]),
        *(Row(f"H-plane at 2.5 GHz, {angle}° (dB)", level, levels[angle]) for angle, level in CAN_H_PLANE.items()),
        Row("Gain at 2.4 GHz, in a chamber (dBi)", 7.2, beam.columns["gain_dbi"][0]),
        Row("The same, between two cans (dBi)", 8.4, beam.columns["gain_dbi"][0]),
    ]


def alma_horn():
    return hornsim.load(ALMA, outside="flange", metal="aluminium")


def cavity(filling):
    """1/|S21|² is a parabola in frequency, which gives the resonance and its width."""
    hertz, q = RESONANCES[filling]
    feed, iris = "{radius: 0.3645, length: 0.5}", "{radius: 0.0705, length: 0.04}"
    sections = ", ".join([feed, iris, FILLINGS[filling], iris, feed])
    text = f"units: in\noutside: guide\nconductivity: 644000\nsections: [{sections}]"
    found = run(hornsim.solve, text, list(hertz * (1 + np.linspace(-0.5, 0.5, 5) / q)), tol=1e-5)
    curve = np.polynomial.Polynomial.fit(found.frequencies, np.abs(found.s[:, 1, 0]) ** -2, 2)
    pole = curve.roots()[-1]
    return [
        Row(f"Resonance, {filling} (GHz)", hertz / 1e9, pole.real / 1e9),
        Row(f"Loaded Q, {filling}", q, pole.real / abs(2 * pole.imag)),
    ]


def flats_cutoffs(depth):
    """Those of TE11 and its twin in GHz, where CARMA's guide has flats of this depth."""
    modes = port_modes((Prism(Circle(FLATS_RADIUS * INCH, depth * INCH), 1),), 2 * np.pi * 190e9 / LIGHT)
    return tuple(mode.cutoff * LIGHT / (2e9 * np.pi) for mode in modes[:2])


def polariser(frequencies, treads=4):
    """The leakage into the other hand, and the return loss in dB. Each run-out is a staircase of so many treads."""
    run_out = np.sqrt(POLARISER_CUTTER**2 - (POLARISER_CUTTER - POLARISER_DEPTH) ** 2)
    edges = np.linspace(0, run_out, treads + 1)
    depths = POLARISER_DEPTH - np.diff(edges**3) / np.diff(edges) / (6 * POLARISER_CUTTER)  # each tread's mean
    ramp = [(depth, run_out / treads) for depth in depths]
    plain = f"{{radius: {FLATS_RADIUS}, length: 0.02}}"
    blocks = [plain]
    for length, angle in POLARISER_RETARDERS:
        for depth, own in [*ramp[::-1], (POLARISER_DEPTH, length), *ramp]:
            blocks.append(f"{{radius: {FLATS_RADIUS}, flats: {depth:.7f}, angle: {angle}deg, length: {own:.7f}}}")
        blocks.append(plain)
    text = f"units: in\noutside: guide\ntransition: [{', '.join(blocks)}]\nsections: [{plain}]"
    found = run(hornsim.solve, text, frequencies)
    x, y = (found.wave(2, name, 1, "TE11") for name in ("TE11", "TE11s"))
    hands = np.sort(np.abs([x + 1j * y, x - 1j * y]), axis=0)
    reflected = np.hypot(*(np.abs(found.wave(1, name, 1, "TE11")) for name in ("TE11", "TE11s")))
    return hands[0] / hands[1], -decibels(reflected)


def step():
    found = run(hornsim.solve, STEP, list(STEP_WAVES))
    return [
        Row(f"S{port + 1}1 at {hertz / 1e9:g} GHz", waves[port], s[port, 0])
        for (hertz, waves), s in zip(STEP_WAVES.items(), found.s, strict=True)
        for port in (0, 1)
    ]


def cone():
    figures = run(hornsim.pattern, CONE, 15e9).columns
    return [
        Row("Directivity (dBi)", 15.61, figures["directivity_dbi"][0]),
        Row("−3 dB width, E-plane (°)", 23.8, figures["beamwidth_3db_e_deg"][0]),
        Row("Back lobe (dB)", -21.8, -figures["front_to_back_db"][0]),
    ]


def offset_paraboloid():
    with tempfile.TemporaryDirectory() as folder:
        dish = Path(folder) / "dish.yaml"
        dish.write_text(GRASP_DISH, encoding="utf-8")
        linear = hornsim.dish(None, GRASP_HERTZ, dish=dish, phi=[0, 90], theta="0:6:0.01")
        circular = hornsim.dish(None, GRASP_HERTZ, dish=dish, polarisation="rhcp", theta=[0])
    levels = decibels(linear.cuts[:, 0]) - linear.columns["gain_dbi"][:, None, None]
    is_top = (levels[..., 1:-1] > levels[..., :-2]) & (levels[..., 1:-1] > levels[..., 2:])
    sidelobes = np.sort(np.where(is_top, levels[..., 1:-1], -np.inf))[..., -2]
    ours = [linear.columns["gain_dbi"], *sidelobes.T, linear.columns["cross_pol_db"], circular.columns["squint_deg"]]
    return [
        Row(f"{figure} at {hertz / 1e9:g} GHz", *pair)
        for (figure, theirs), values in zip(GRASP_FIGURES.items(), ours, strict=True)
        for hertz, *pair in zip(GRASP_HERTZ, theirs, values, strict=True)
    ]


def pipe(ka):
    hertz, (s11, levels) = ka * LIGHT / (2 * np.pi), PIPES[ka]
    at_mouth = run(hornsim.solve, PIPE, hertz).s[0, 0, 0] * np.exp(2j * np.sqrt(ka**2 - TE11_ROOT**2))
    beam = run(hornsim.pattern, PIPE, hertz, theta="0:180:90")
    fields = np.array([*beam.e_plane[0, :2], *beam.h_plane[0, 1:]]) / np.sqrt(1 - abs(at_mouth) ** 2)
    places = ("on the axis", "E-plane at 90°", "H-plane at 90°", "at 180°")
    return [
        Row(f"ka = {ka}: S11 at the mouth", s11, at_mouth),
        *(
            Row(f"ka = {ka}: {place} (dBi)", *pair)
            for place, *pair in zip(places, levels, decibels(fields), strict=True)
        ),
    ]
