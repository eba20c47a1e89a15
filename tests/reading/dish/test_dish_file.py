"""The dish file: the geometry that it describes, and what it refuses."""

import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hornsim.errors import InputError
from hornsim.geometry.antenna.surfaces import rim_of, width_of
from hornsim.reading.dish.file import DishFile, read_dish_file
from hornsim.reading.load import read_source
from hornsim.reading.yamlfile.tree import parse_document

HORN = "parameters: {bore: 10}\noutside: {wall: 2}\nsections: [{radius: bore, length: 40}]\n"
MAIN = "main: {diameter: 1500, focal_length: 600}\n"
CASSEGRAIN = MAIN + "sub: {kind: cassegrain, eccentricity: 2, foci: 300"


@pytest.fixture
def antenna(write):
    def antenna(text, **overrides):
        source = read_source([write("horn.yaml", HORN)])
        return source.with_dish(read_dish_file(write("dish.yaml", text)), overrides).build().antenna

    return antenna


def traced(system, t, alpha):
    """Where a ray from the feed's focus meets the main, by the law of reflection, and its path to the plane z = 0."""
    step = 1e-6
    point = system.sub.points(t, alpha)
    normal = np.cross(system.sub.points(t + step, alpha) - point, system.sub.points(t, alpha + step) - point)
    normal /= np.linalg.norm(normal)
    first = np.linalg.norm(point - system.feed_focus)
    ray = (point - system.feed_focus) / first
    ray -= 2 * (ray @ normal) * normal
    low, high = 0.0, 1e5
    for _ in range(60):
        x, y, z = point + ray * (low + high) / 2
        low, high = ((low + high) / 2, high) if z > system.main.z_at(x, y) else (low, (low + high) / 2)
    return np.array([x, y, z]), first + low - z


@given(
    st.sampled_from(["cassegrain", "gregorian"]),
    st.floats(2, 5),
    st.floats(0, 1000),
    st.floats(-12, 12),
    st.floats(0, 6),
)
def test_every_ray_of_a_pair_has_one_path_and_the_feeds_axis_meets_the_middle(kind, magnification, offset, tilt, alpha):
    text = f"""main: {{diameter: 1500, focal_length: 1000, offset: {offset:.3f}}}
sub: {{kind: {kind}, magnification: {magnification}, foci: 300, tilt: {tilt:.3f}}}"""
    file = DishFile(parse_document(text, Path("dish.yaml"), ""))
    system = file.build(file.scope_alone({}), None)
    middle, path = traced(system, np.array(1e-4), np.array(alpha))
    assert middle[:2] == pytest.approx([offset, 0], abs=0.2)
    assert traced(system, np.array(0.9), np.array(alpha))[1] == pytest.approx(path, abs=0.01)


def test_a_ring_focus_sends_the_axial_ray_to_the_rim_and_the_outer_ray_to_the_hole(antenna):
    system = antenna("main: {diameter: 600, focal_length: 180}\nsub: {kind: ring_focus, diameter: 100, half_angle: 45}")
    (rim, path), (hole, other) = (traced(system, np.array(t), np.array(0.0)) for t in (1e-5, 1.0))
    assert (abs(rim[0]), hole[0], path) == pytest.approx((300, 50, other), abs=0.02)
    edge = rim_of(system.sub)[0] - system.feed_focus
    assert math.degrees(math.atan2(edge[0], edge[2])) == pytest.approx(45)


def test_a_magnification_gives_the_equivalent_paraboloids_half_angle(antenna):
    system = antenna(MAIN + "sub: {kind: gregorian, magnification: 4, diameter: 200}")
    assert system.half_angle == pytest.approx(math.degrees(2 * math.atan(1500 / (4 * 600 * 4))))
    assert width_of(system.sub) == pytest.approx(200)


def test_a_subreflector_is_cut_to_its_diameter(antenna):
    assert np.hypot(*rim_of(antenna(CASSEGRAIN + ", diameter: 180}").sub)[:, :2].T) == pytest.approx(90)


@pytest.mark.parametrize(
    "text",
    [
        "main: {diameter: 1.2m, f_over_d: 0.8, clearance: 5cm}",
        "units: m\nmain: {height: 1.2, width: 1.2, focal_length: 0.96, offset: 0.65}",
        "main: {diameter: 1200, focal_length: 960, offset_angle: atan(650/1920)}",
        "parameters: {d: 120*bore}\nMain: {Diameter: d, Focal Length: 0.8*d, offset: d/2 + 50}",
    ],
)
def test_a_data_sheets_terms_give_the_same_dish(antenna, text):
    main = antenna(text).main
    assert (main.height, main.width, main.focal_length, main.offset) == pytest.approx((1200, 1200, 960, 650))


def test_set_reaches_the_dishs_parameters_and_the_horns(antenna):
    system = antenna("parameters: {f: 500}\nmain: {diameter: 100*bore, focal_length: f}", f="0.6m", bore="12")
    assert (system.main.diameter, system.main.focal_length) == (1200, 600)
    assert max(r for _, r in system.feed.outline) == 14


def test_a_table_and_a_list_of_points_give_the_surface_that_they_sample(antenna, write):
    radii = np.linspace(0, 750, 7)
    write("main.csv", "r (cm);z (cm)\n" + "\n".join(f"{r / 10};{r**2 / 24000 - 60}".replace(".", ",") for r in radii))
    listed = [[r**2 / 2400 - 600, r] for r in radii.tolist()]
    for points in ("table: main.csv", f"through: {listed}"):
        main = antenna(f"main: {{{points}}}").main
        assert main.z_at(np.array(200.0), np.array(100.0)) == pytest.approx(50000 / 2400 - 600)


def test_a_feed_is_tilted_and_shifted_about_its_point_of_focus(antenna):
    frame = antenna(MAIN + "feed: {focus: -5, shift: [10, 0, 2], tilt: 30deg}").feed_frame
    assert frame.axes[2] == pytest.approx([0.5, 0, -math.sqrt(0.75)])
    assert frame.origin - 5 * frame.axes[2] == pytest.approx([10, 0, 2])
    assert antenna(MAIN + "feed: {tilt: [0, 30]}").feed_frame.axes[2] == pytest.approx([0, 0.5, -math.sqrt(0.75)])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (MAIN + "sub: {kind: cassegrain, eccentricity: 0.5, foci: 300}", r":2: eccentricity .* kind: gregorian"),
        (MAIN + "sub: {kind: gregorian, eccentricity: 2, foci: 300}", r":2: eccentricity .* kind: cassegrain"),
        (CASSEGRAIN + ", half_angle: 65}", ":2: the feed does not see all of the subreflector"),
        (CASSEGRAIN + ", tilt: 130}", ":2: the feed does not see the subreflector"),
        (CASSEGRAIN + "}\nfeed: {tilt: 40deg}", ":3: the feed does not see the subreflector"),
        (CASSEGRAIN + "}\nfeed: {focus: -240}", ":3: the subreflector cuts the feed"),
        (CASSEGRAIN + "}\nfeed: {focus: -400}", ":3: the feed does not see the subreflector"),
        (MAIN + "sub: {kind: cassegrain, eccentricity: 2, foci: 700}", "behind the main reflector; shorten foci"),
        (MAIN + "sub: {kind: cassegrain, eccentricity: 9, foci: 1400}", ":2: the subreflector cuts the main"),
        (CASSEGRAIN + ", diameter: 200, half_angle: 20}", "one too many"),
        ("main: {diameter: 1.2, focal_length: 960}", "f/D is 800; give the diameter and the focal length their units"),
        ("main: {diameter: 1200}", ":1: main has no depth"),
        ("main: {diameter: 1200, f_over_d: 1, offset: 5, clearance: 5}", "say the same thing"),
        ("main: {diameter: 900, f_over_d: 1, offset: 500, shaping: [0, 1]}", "must be centred"),
        ("main: {through: [[0, 0], [10, 100], [40, 200]]}", "under its focus"),
        (MAIN + "feed: {taper: 1dB}", ":2: taper is 1 dB"),
        (MAIN + "feed: {pattern: horn.yaml}", ":2: the feed's pattern must be a .cut or a .sph"),
        (MAIN + "struts: {count: 40, width: 10}", "limit of 16 struts"),
        (MAIN + "parameters: {bore: 3}", "bore is a parameter of the feed too"),
        (MAIN + "subreflector: {}", ":2: unknown key 'subreflector'"),
    ],
)
def test_a_fault_is_refused_at_its_line_with_the_cure(antenna, text, words):
    with pytest.raises(InputError, match=words):
        antenna(text)
