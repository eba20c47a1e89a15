"""The waves of feeds with deviations, against three-dimensional calculations and against exact cases."""

import numpy as np
import pytest
from references import REFERENCE, facts, reference_frequencies, reference_waves

import hornsim
from hornsim.chain.fields import ChainField
from hornsim.figures.aperture import radiated_field
from hornsim.waveguide.names import Harmonic

HERTZ = 10.2e9
K = 2 * np.pi * HERTZ / 299_792_458e3
TEETH = "sections: [{radius: 16, length: 4}, {radius: 22, length: 3}, {radius: 16, length: 2}, {radius: 15, length: 7}]"
CONE = "sections: [{radius: 12, length: 5}, {cone: {to: 16, length: 11}}]"
DISK = "{start: 2, sections: [{radius: 2, length: 4}, {radius: 6, length: 1.5}, {radius: 2, length: 6}]}"
TUBE = "{start: 0, sections: [{tube: {bore: 10, wall: 1, length: 6}}]}"
STANDING_OUT = "{start: 8, sections: [{radius: 3, length: 16}]}"


@pytest.fixture
def feed(write):
    def feed(deviations, sections=TEETH, rod=None, more="outside: guide"):
        horn = write("horn.yaml", f"{more}\ndeviations: [{deviations}]\n{sections}")
        return hornsim.load(horn, write("rod.yaml", rod)) if rod else hornsim.load(horn)

    return feed


def waves(solution, row=0):
    """{(port, mode): wave} for the drive of port 1."""
    found = solution._scattering
    return {wave[:2]: value for wave, value in zip(found.waves, found.s[row, :, 0], strict=True)}


def beam(feed, **options):
    """F_θ and F_φ in a few directions, with those directions."""
    theta, phi = np.linspace(3, 80, 7), np.linspace(10, 340, 7)
    found = radiated_field(hornsim.solve(feed, HERTZ, **options)._scattering)
    return found, np.radians(theta), np.radians(phi)


def reference_miss(case, solution):
    rows = {round(hertz): waves(solution, row) for row, hertz in enumerate(solution.frequencies)}
    return max(abs(value - rows[round(key[0])].get(key[3:], 0)) for key, value in reference_waves(case).items())


@pytest.mark.parametrize("case", ["off_rod", "off_rod_across", "off_rod_tilted", "off_oval"])
def test_small_deviations_give_the_reference_waves_within_the_tolerance(case):
    solution = hornsim.solve(REFERENCE / case, reference_frequencies(case))
    assert solution.converged
    assert reference_miss(case, solution) < solution.columns["error"].max() + facts(case)["uncertainty"]


@pytest.mark.parametrize("case", ["off_rod_far", "off_tooth"])
def test_large_deviations_come_near_and_say_that_they_miss_the_tolerance(case):
    with pytest.warns(hornsim.HornsimWarning, match="deviations are taken to first order"):
        solution = hornsim.solve(REFERENCE / case, reference_frequencies(case))
    assert reference_miss(case, solution) < min(6e-3, solution.columns["error"].max())


@pytest.mark.filterwarnings("ignore:the tolerance")
def test_large_deviations_conserve_power_and_are_reciprocal(feed):
    deviations = "{of: rod, offset: [1, 0.5], tilt: [2, 0]}, {of: wall, between: [7, 9], oval: 0.3, angle: 20}"
    found = hornsim.solve(feed(deviations, rod=DISK), 13e9, all_modes=True)._scattering
    s = found.s[0]
    assert np.abs(s.conj().T @ s - np.eye(len(s))).max() < 1e-9
    assert np.abs(s - s.T).max() < 1e-9


@pytest.mark.filterwarnings("ignore:the tolerance")
@pytest.mark.parametrize("outside", ["flange", "{wall: 2}"])
def test_what_is_not_reflected_is_radiated(feed, outside):
    moved = feed("{of: wall, between: [7, 16], offset: [0.5, 0.2], oval: 0.2}", more=f"outside: {outside}")
    reflected = sum(abs(wave) ** 2 for wave in waves(hornsim.solve(moved, HERTZ)).values())
    assert reflected + beam(moved)[0].power_within()[0] == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("outside", ["guide", "flange", "{wall: 2}"])
def test_a_whole_feed_moved_sideways_changes_only_the_phase_of_its_far_field(feed, outside):
    drawn, theta, phi = beam(feed("", rod=TUBE, more=f"outside: {outside}"))
    moved = feed("{of: wall, offset: [1, 2]}, {of: rod, offset: [1, 2]}", rod=TUBE, more=f"outside: {outside}")
    delay = np.exp(1j * K * np.sin(theta) * (np.cos(phi) + 2 * np.sin(phi)))
    assert beam(moved)[0].at(theta, phi) == pytest.approx(drawn.at(theta, phi) * delay, abs=1e-4)


def test_a_whole_feed_tilted_turns_its_beam(feed):
    drawn, theta, _ = beam(feed("", more="outside: flange"))
    tilted = beam(feed("{of: wall, tilt: [2deg, 0], about: aperture}", more="outside: flange"))[0]
    assert tilted.at(theta, 0 * theta) == pytest.approx(drawn.at(theta - np.radians(2), 0 * theta), abs=1e-4)


def test_a_quarter_turn_of_the_deviations_and_the_drive_turns_the_beam(feed):
    def turned(x, y, angle, mode):
        deviations = f"{{of: rod, offset: [{x}, {y}], tilt: [{y}, {-x}]}}, {{of: wall, oval: 0.01, angle: {angle}}}"
        return beam(feed(deviations, rod=DISK, more="outside: flange"), mode=mode)

    first, theta, phi = turned(0.05, 0.02, 25, "TE11")
    assert turned(-0.02, 0.05, 115, "TE11s")[0].at(theta, phi + np.pi / 2) == pytest.approx(
        first.at(theta, phi), abs=1e-8
    )


@pytest.mark.parametrize(
    ("deviations", "sections", "rod", "more"),
    [
        ("{of: rod, offset: [0.02, 0.01], tilt: [0, 0.1]}", TEETH, TUBE, "outside: guide"),
        ("{of: wall, between: [4, 9], tilt: [0.05, 0.03]}", TEETH, DISK, "outside: guide\nconductivity: copper"),
        ("{of: wall, between: [7, 9], oval: 0.01, angle: 20}, {of: rod, oval: 0.01}", TEETH, DISK, "outside: guide"),
        ("{of: wall, between: [8, 12], offset: [0.01, 0.01], oval: 0.01}", CONE, None, "outside: guide"),
        ("{of: wall, oval: 0.01}", CONE, None, "outside: {wall: 2}"),
        ("{of: rod, offset: [0.02, 0]}", "sections: [{radius: 12, length: 16}]", STANDING_OUT, "outside: {wall: 2}"),
    ],
    ids=["tube", "loss", "ovals", "smooth wall", "oval mouth", "rod outside"],
)
def test_the_stress_between_cells_gives_what_a_strained_mesh_does(feed, deviations, sections, rod, more):
    """The two methods take the stress in different places, and share no field."""
    moved = feed(deviations, sections, rod, more)
    cells, mesh = (
        beam(moved, method=method, tol=0.01)[0].planes(np.linspace(0.1, 1.5, 9))[0, 2:] for method in ("edge", "fem")
    )
    assert np.abs(cells - mesh).max() < 0.02 * np.abs(mesh).max()


@pytest.mark.parametrize("outside", ["flange", "{wall: 2}"])
def test_the_field_far_from_the_mouth_is_that_of_the_pattern(feed, outside):
    rod = DISK if outside == "flange" else STANDING_OUT
    moved = feed("{of: rod, offset: [0.05, 0]}", "sections: [{radius: 12, length: 16}]", rod, f"outside: {outside}")
    solved = hornsim.solve(moved, HERTZ, tol=0.01)._scattering
    theta = np.array([0.6])
    z, r = 16 + 1e4 * np.cos(theta), 1e4 * np.sin(theta)
    near = {
        term.harmonic: (term.inside(z, r) if term.meshed_outside else term.outside(z, r, 1.0))[0].item()
        for term in ChainField(solved.structure, HERTZ, None).terms
    }
    far = dict(zip(solved.harmonics, radiated_field(solved).planes(theta)[0, ::2, 0], strict=True))
    driven, coupled = Harmonic(1), Harmonic(2)
    assert near[coupled] / near[driven] == pytest.approx(far[coupled] / far[driven], rel=0.02)


def test_a_part_and_the_same_shape_as_a_rod_give_the_same_waves(feed):
    plain = "sections: [{radius: 16, length: 16}]"
    deviation = "offset: [0.02, 0.01], tilt: [0.2, 0], oval: 0.01"
    disk = "outside: guide\nparts: [{name: disk, metal: true, outline: [[6, 0], [9, 0], [9, 5], [6, 5]]}]"
    part = waves(hornsim.solve(feed(f"{{of: disk, {deviation}}}", plain, more=disk), HERTZ))
    rod = waves(
        hornsim.solve(feed(f"{{of: rod, {deviation}}}", plain, "{start: 6, sections: [{radius: 5, length: 3}]}"), HERTZ)
    )
    others = [key for key in rod if key[1] != "TE11"]
    assert max(abs(rod[key] - part[key]) for key in others) < 0.01 * max(abs(rod[key]) for key in others)


def test_a_dielectric_moved_one_way_is_the_wall_moved_the_other(feed):
    plain = "sections: [{radius: 16, length: 16}]"
    bead = "outside: guide\nparts: [{eps_r: 3, outline: [[4, 0], [12, 0], [10, 6], [6, 8]]}]"
    part, wall = (
        waves(hornsim.solve(feed(deviation, plain, more=bead), HERTZ))
        for deviation in ("{of: part, offset: [0.05, 0]}", "{of: wall, offset: [-0.05, 0]}")
    )
    assert abs(part[2, "TM01"]) > 1e-4
    assert part == pytest.approx(wall, abs=1e-6)


def test_a_window_goes_with_the_wall_that_holds_it(feed):
    lens = "outside: guide\nparts: [{eps_r: 3, outline: [[4, 0], [12, 0], [9, 17], [7, 17]]}]"
    found = waves(
        hornsim.solve(feed("{of: wall, tilt: [1, 0]}", "sections: [{radius: 16, length: 16}]", more=lens), HERTZ)
    )
    assert abs(found[2, "TM01"]) < 1e-9


@pytest.mark.parametrize(("mode", "other"), [("TM01", "TE11"), ("TE21", "TE11"), ("TE21s", "TE11s")])
def test_any_driven_mode_gives_the_wave_that_reciprocity_asks(feed, mode, other):
    moved = feed("{of: rod, offset: [0.05, 0]}", rod=DISK)
    forward = hornsim.solve(moved, HERTZ, mode=mode).wave(2, other, 1, mode)
    assert forward == pytest.approx(hornsim.solve(moved, HERTZ, mode=other).wave(1, mode, 2, other), rel=2e-3)


@pytest.mark.filterwarnings("ignore:the tolerance")
def test_an_oval_guide_has_the_elliptical_cutoffs_to_first_order(feed):
    """Mathieu functions give κa = 1.851002 and 2.112364 at an eccentricity of 0.5. They part at first order."""
    oval = 0.002
    phases = []
    for length in (30, 60):
        sections = f"sections: [{{radius: 10, length: {length + 40}}}]"
        moved = feed(f"{{of: wall, between: [20, {20 + length}], oval: {oval}}}", sections)
        along, across = (hornsim.solve(moved, 2 * HERTZ, mode=m).wave(2, m, 1, m)[0] for m in ("TE11", "TE11s"))
        phases.append(np.angle(across / along))
    kappa = 1.841184 / 10
    split = (phases[1] - phases[0]) / 30 * np.sqrt(4 * K**2 - kappa**2) / kappa  # of the two cutoffs
    major, minor = 1.0, np.sqrt(0.75)
    radius, share = (major + minor) / 2, (major - minor) / (major + minor)
    published = (2.112364 - 1.851002) * radius / share  # for a unit radius and a unit oval, with a third-order error
    assert -split * 10**2 / oval == pytest.approx(published, rel=2 * share**2)


def test_an_eccentric_guide_changes_its_cutoffs_at_second_order_and_the_error_covers_that(feed):
    """For radii 1 and 0.5 that are 0.2 off centre, κ = 1.354672 becomes 1.352183 and 1.407921."""
    length = 100
    sections = f"sections: [{{radius: 10, length: {length}}}]"
    rod = f"{{start: 0, sections: [{{radius: 5, length: {length}}}]}}"
    hertz = 8e9
    beta = np.sqrt((K * hertz / HERTZ) ** 2 - 0.1354672**2)
    errors = []
    for offset in (0.05, 0.1):
        found = hornsim.solve(feed(f"{{of: rod, offset: [0, {offset}]}}", sections, rod), hertz, tol=1e-2)
        shift = (1.407921 - 1.354672) / 10 * (offset / 2) ** 2
        exact = np.exp(-1j * (beta - 0.1354672 * shift / beta) * length)
        errors.append(found._scattering.second_order[0])
        assert abs(found.wave(2, "TE11")[0] - exact) < 3 * errors[-1] < 1e-2
    assert errors[1] / errors[0] == pytest.approx(4, rel=0.02)
