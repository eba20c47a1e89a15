"""Derivatives against central differences of whole solves."""

from dataclasses import replace

import numpy as np
import pytest
from structures import stack

from hornsim.api.feed import load, source_of
from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.design.sensitivity.chain_rule import figure_derivatives
from hornsim.design.sensitivity.waves import wave_derivatives
from hornsim.figures.aperture import radiator
from hornsim.figures.catalogue.ports import sparams_columns
from hornsim.figures.columns import metrics_columns
from hornsim.figures.reflector import Reflector
from hornsim.solver.blocks.levels import LEVELS
from hornsim.solver.scattering import Options
from hornsim.solver.solve import scatter_at

GROOVES = "{radius: a, length: 9}, {grooves: {count: 3, pitch: c, slot: 2, radius: {from: 12.9, to: b}, depth: d}}"
FLARE = "{radius: a, length: 9}, {cone: {through: [a, a + c, b + 3], length: 2 * d}}"
STEP = "{radius: a, length: d}, {radius: b, length: c}"
INPUT = "{radius: a, length: d}"
TWIN = "{radius: a + b - b0, length: 4}"  # as wide as the input, until b moves
FILLED = "{radius: b, length: d, eps_r: c, loss_tangent: a / 900}"
CONE = "{cone: {from: a + 1, to: b, length: 5, eps_r: c / 2, loss_tangent: a / 900}}"  # between two steps
BEAD = "{eps_r: c, outline: [[12, 0], [12 + d, 0], [14, b - 9]]}"
# The horn file after its parameters, the rod file, and the mode.
DESIGNS = {
    "corrugated": (f"sections: [{GROOVES}]", None, "TE11"),
    "equal radii": (f"sections: [{INPUT}, {{radius: 17, length: c}}, {TWIN}]", None, "TE11"),
    "parting radii": (f"sections: [{INPUT}, {TWIN}, {{radius: 16, length: c}}]", None, "TE11"),
    "lossy": (f"conductivity: c * 1e5\nsections: [{GROOVES}]", None, "TE11"),
    "filled": (f"sections: [{INPUT}, {FILLED}, {{radius: b, length: 2}}]", None, "TE11"),
    "flange": (f"outside: flange\nsections: [{GROOVES}]", None, "TE11"),
    "wall": (f"conductivity: brass\noutside: {{wall: c}}\nsections: [{STEP}]", None, "TE11"),
    "smooth": (f"outside: flange\nconductivity: brass\nsections: [{FLARE}]", None, "TE11"),
    "filled cone": (f"conductivity: d * 1e6\nsections: [{INPUT}, {CONE}, {{radius: 19, length: 2}}]", None, "TE11"),
    "rod": (f"sections: [{GROOVES}]", "start: d\nsections: [{radius: c, length: 4}, {radius: 2, length: 3.3}]", "TE11"),
    "TE21": (f"outside: flange\nsections: [{STEP}]", None, "TE21"),
    "TEM": (f"sections: [{FLARE}, {{radius: b + 3, length: 9}}]", "sections: [{radius: c, length: 9 + d}]", "TEM"),
    "part": (f"parts: [{BEAD}]\nsections: [{{radius: a, length: 40}}, {{radius: b, length: 9}}]", None, "TE11"),
    "part outside": (f"outside: flange\nparts: [{BEAD}]\nsections: [{STEP}]", None, "TE11"),
}  # fmt: skip
FIGURES = "s11_re s11_im s21_re gain_dbi cross_pol_db beamwidth_3db_deg phase_centre_mm aperture_efficiency"
# A feed that radiates has no S21, and a beam with a null on the axis has none of the figures of a main lobe.
ABSENT = dict.fromkeys(("flange", "wall", "smooth", "part outside"), "s21_re")
ABSENT |= dict.fromkeys(("TE21", "TEM"), "s21_re cross_pol_db beamwidth_3db_deg aperture_efficiency")


def columns(found):
    return sparams_columns(found) | metrics_columns(radiator(found), Reflector())


@pytest.mark.filterwarnings("ignore::hornsim.HornsimWarning")
@pytest.mark.parametrize("name", DESIGNS)
def test_derivatives_are_those_of_central_differences(write, name):
    horn, rod, mode = DESIGNS[name]
    x = np.array([12.4, 15.0, 3.0, 6.5]) * np.random.default_rng(len(name)).uniform(0.98, 1.02, 4)
    files = [write("horn.yaml", f"parameters: {{a: 1, b: 1, c: 1, d: 1, b0: {x[1].item()!r}}}\n{horn}")]
    files += [write("rod.yaml", rod)] if rod else []
    source = source_of(load(*files, parameters=dict(zip("abcd", x.tolist(), strict=True))))

    def build(x):
        return source.content.build(dict(zip("abcd", x.tolist(), strict=True)))

    hertz, options = np.array([13.1e9, 14.3e9]), Options(mode=mode)
    found = wave_derivatives(build, x, 3e-5 * x, hertz, options, LEVELS[1])
    derivatives = figure_derivatives(found, columns)
    assert found.known.all()
    ends = [
        [columns(scatter_at(build(x + sign * 0.01 * unit), hertz, options, LEVELS[2])) for sign in (1, -1)]
        for unit in np.eye(4)
    ]
    for figure in FIGURES.split() + ["dissipated"] * (name in ("lossy", "filled", "wall", "smooth", "filled cone")):
        expected = np.array([(ahead[figure] - behind[figure]) / 0.02 for ahead, behind in ends])
        if figure in ABSENT.get(name, "").split():
            assert np.isnan([expected, derivatives[figure]]).all(), figure
        else:  # the floor is for a single mode's phase centre, which never moves
            assert np.abs(derivatives[figure] - expected).max() <= 0.01 * np.abs(expected).max() + 1e-9, figure


def test_a_count_has_no_derivative(write):
    grooves = "{grooves: {count: n, pitch: 3, slot: 2, radius: 12, depth: d}}"
    horn = write("horn.yaml", f"parameters: {{n: 2, d: 6}}\nsections: [{{radius: 12, length: 9}}, {grooves}]")
    design, x = source_of(horn).content, np.array([2.0, 6.0])

    def build(x):
        return design.build({"n": float(x[0]), "d": float(x[1])})

    found = wave_derivatives(build, x, 3e-5 * x, np.array([12e9]), Options(), LEVELS[0])
    assert found.known.tolist() == [False, True]


def test_derivatives_of_a_guide_whose_two_apertures_are_alike_and_whose_neighbours_are_not():
    def build(x):
        bore, length, cavity = x.tolist()
        return stack((bore, 3, 6), (cavity, 3, length), (bore, 3, 17), (9, 3, 1), (14, 3, 60))

    x, given = np.array([12.4, 19, 17]), (np.array([11.1e9, 12.3e9]), Options(), LEVELS[1])
    ahead, behind = (
        np.array([scatter_at(build(x + step * unit), *given, build(x)).s for unit in np.eye(3)])
        for step in (1e-3, -1e-3)
    )
    expected = (ahead - behind) / 2e-3
    assert np.abs(wave_derivatives(build, x, 3e-5 * x, *given).s - expected).max() < 1e-4 * np.abs(expected).max()


@pytest.mark.parametrize(("conductivity", "freezes_loss"), [(None, False), (3.5e7, False), (3.5e7, True)])
def test_a_section_that_is_half_a_wave_long_has_derivatives_like_any_other(conductivity, freezes_loss):
    hertz = 12e9
    half_wave = np.pi / np.sqrt((hertz * WAVENUMBER_PER_HZ) ** 2 - (1.8411838 / 15) ** 2)  # of TE11

    def build(x):
        bore, radius, length = x.tolist()
        feed = stack((12, 0, 9), (radius, 0, length), (bore, 2, 1), (17, 2, 3), (bore, 3, 5))
        return replace(feed, conductivity=conductivity)

    x, given = np.array([11, 15, 1.000002 * half_wave]), (np.array([hertz]), Options(), LEVELS[0])
    ahead, behind = (
        np.array([scatter_at(build(x + step * unit), *given, build(x)).s for unit in np.eye(3)])
        for step in (1e-3, -1e-3)
    )
    expected = (ahead - behind) / 2e-3
    found = wave_derivatives(build, x, 3e-6 * x, *given, freezes_loss=freezes_loss).s
    assert np.abs(found - expected).max() < 2e-3 * np.abs(expected).max()


def test_nearly_dependent_functions_leave_the_coarsest_derivatives_alone():
    def build(x):  # the tooth's face sees the rod's step close by its own inner end
        rod, groove, tooth = 5.47896744, 36.887887782, 24.138742407 + x[0]
        cone = [(groove, rod, 1.472675), (tooth, rod, 0.9095925), (tooth, 6.168936446, 1.0904075)]
        return stack((tooth - x[0], rod, 9), *cone, (39.6, 6.168936446, 3), (25, 6.168936446, 9))

    x, given = np.zeros(1), (np.linspace(8.4e9, 8.5e9, 4), Options(), LEVELS[0])
    ahead, behind = (scatter_at(build(x + step), *given, build(x)).s for step in (1e-2, -1e-2))
    expected = (ahead - behind) / 2e-2
    assert np.abs(wave_derivatives(build, x, x + 4e-5, *given).s[0] - expected).max() < 5e-3 * np.abs(expected).max()
