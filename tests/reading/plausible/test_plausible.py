"""Files that read cleanly and are not the feed that was drawn; and odd feeds that are."""

import warnings
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from references import GEOMETRIES, REFERENCE, facts, reference_frequencies

import hornsim
from hornsim import HornsimWarning
from hornsim.geometry.outside.kinds import Flange, Wall
from hornsim.geometry.structure import Region, Section, Structure
from hornsim.reading.load import read_source
from hornsim.reading.plausible.checks import PlausibilityChecks

INPUTS = Path(__file__).parents[2] / "data" / "inputs"
KU = (11e9, 14e9)
CONE = [(11 + n, 4.0) for n in range(30)]
CORRUGATED = [row for n in range(30) for row in ((18.5 + n, 2.4), (12 + n, 0.6))]
CORRUGATED.insert(0, (12, 20))


def feed(rows, across=1.0, along=1.0, **more):
    return Structure(tuple(Section(length * along, (Region(0, radius * across),)) for radius, length in rows), **more)


def doubts(structure, hertz=KU, mode="TE11", name="feed.csv"):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        PlausibilityChecks(Path(name), is_horn_file=name.endswith(".yaml")).run(structure, hertz, mode)
    return [str(warning.message) for warning in caught]


def changed(rows, number, row):
    return [*rows[:number], row, *rows[number + 1 :]]


def with_depth(depth):
    return [(12, 20), *(row for n in range(30) for row in ((12 + n + depth, 2.4), (12 + n, 0.6)))]


@pytest.mark.parametrize(
    ("structure", "cure"),
    [
        (feed(CONE, 25.4, 25.4, unit="in"), "--units mm"),
        (feed(CONE, 10, 10, unit="cm"), "--units mm"),
        (feed(CONE, 1 / 25.4, 1 / 25.4), "--units in"),
        (feed(CORRUGATED, 0.1, 0.1), "--units cm"),
        (feed(CORRUGATED, 1e-3, 1e-3), "--units m"),
        (feed(CONE, 2), "column diameter in place of radius, or name it so with --columns"),
        (feed(CORRUGATED, 2), "column diameter in place of radius, or name it so with --columns"),
        (feed(CONE, 0.5), "has been halved"),
        (feed(CONE, 1, 1 / 25.4), "as in length_in or z_in"),
        (feed(CONE, 1, 1000), "as in length_in or z_in"),
        (feed([(11, 3e5)]), "as in length_in or z_in"),
        (feed(CORRUGATED, 1, 25.4), "none is a position"),
        (feed(CONE[::-1]), "add --outside guide"),
        (feed(CORRUGATED[::-1], outside=Flange()), "add --reverse"),
        (feed(with_depth(38)), "not from the axis"),
        (feed([(12, 20), *((12 + n // 2 / 9 + 0.25 * (n % 2 == 0), 1.5) for n in range(120))]), "depth_in"),
        (feed(CONE, outside=Wall(50.8), unit="in"), "so thick a body as an outline"),
    ],
)
def test_a_mistaken_feed_gets_one_warning_with_its_cure(structure, cure):
    (message,) = doubts(structure)
    assert message.endswith(cure)


@given(st.sampled_from([CONE, CORRUGATED]), st.integers(0, 29), st.sampled_from([10, 0.1, 100]))
def test_a_decimal_point_that_slips_in_any_radius_is_found(rows, number, factor):
    radius, length = rows[number]
    (message,) = doubts(feed(changed(rows, number, (radius * factor, length))))
    assert f"is {radius * factor:g} mm, where {radius:g} mm would follow" in message


def test_a_decimal_point_that_slips_in_a_length_is_found():
    (message,) = doubts(feed(changed(CONE, 7, (18, 40))))
    assert "length at z = 28 mm is 40 mm, where 4 mm" in message


def test_positions_typed_as_lengths_are_found():
    (message,) = doubts(feed([(11 + 3 * n, 10 + 10 * n) for n in range(8)]), name="horn.yaml")
    assert "360 mm long; if those are positions, and it is 80 mm long" in message


def test_metres_read_as_millimetres_are_found_with_no_frequency():
    (message,) = doubts(feed(CONE, 1e-3, 1e-3), (), name="horn.yaml")
    assert message.endswith("write units: m")


@pytest.mark.parametrize(
    ("structure", "hertz", "mode"),
    [
        (feed([(21.3326, 20), (42.6652, 20)]), [9e9], "TE11"),
        (feed([(42.6652, 20), (21.3326, 20)]), [9e9], "TE11"),
        (feed([(9.26, 9), (1.79, 1), (8.89, 88.9), (1.79, 1), (9.26, 9)]), [15.4e9], "TE11"),
        (feed([(7.83, 2), *((7.83 + n * 0.11, 0.1625) for n in range(200))], outside=Wall(0.5)), [15e9], "TE11"),
        (feed([(49.5, 133)], outside=Wall(0.25), unit="in"), [2.4e9], "TE11"),
        (feed([(10, 1000)], outside=Wall(0.002)), [10e9], "TE11"),
        (feed([(1.2, 10)], outside=Wall(8)), [94e9], "TE11"),
        (feed([(11, 1e6)], conductivity=5.8e7), KU, "TE11"),
        (feed([(31.75, 500)], ends_in_guide=True), [170e9], "TE11"),
        (feed(CONE[::-1], ends_in_guide=True), KU, "TE11"),
        (feed(CONE[::-1], 2), KU, "TE01"),
        (feed(CONE, 2), KU, "TE21"),
        (feed(with_depth(19)), KU, "TE11"),
        (feed(CORRUGATED, frequencies=("12GHz",)), [40e9], "TE11"),
        (feed(changed(CONE, 9, (9, 0.3))), KU, "TE11"),
    ],
)
def test_an_unusual_feed_that_is_sound_is_quiet(structure, hertz, mode):
    assert doubts(structure, hertz, mode) == []


@given(st.sampled_from([CONE, CORRUGATED]), st.floats(-2, 2), st.floats(0.3, 4), st.booleans())
def test_a_horn_scaled_with_its_wavelength_is_quiet(rows, decades, stretch, knows_band):
    scale = 10**decades
    assert doubts(feed(rows, scale, scale * stretch), [hertz / scale for hertz in KU if knows_band]) == []


def test_no_shipped_design_and_no_reference_case_is_doubted():
    designs = [(horn.parent, (), "TE11") for horn in GEOMETRIES.rglob("horn.yaml")]
    designs += [(path, (), "TE11") for path in INPUTS.glob("*_clean.*")]
    for case in (path.parent for path in REFERENCE.glob("*/sections.csv") if path.with_name("modes.csv").exists()):
        designs.append((case / "sections.csv", reference_frequencies(case.name), facts(case.name).get("mode", "TE11")))
    assert len(designs) > 40
    for path, hertz, mode in designs:
        structure = read_source([path]).build()
        assert doubts(structure, hertz, mode, path.name) == doubts(structure, (), None, "horn.yaml") == [], path


def test_a_horn_listed_from_its_mouth_is_warned_of_once_and_can_be_turned_round(hornsim_command):
    line = "solve --freq 100GHz --no-plot --jobs 1"
    assert hornsim_command(line, INPUTS / "mouth_first.csv").err.count("may be backwards; if the file starts") == 1
    turned = hornsim_command(f"{line} --reverse", INPUTS / "mouth_first.csv")
    assert "backwards" not in turned.err and "input 0.22 cm across" in turned.err


def test_a_choke_that_opens_into_metal_is_warned_of_and_its_cure_opens_it(write):
    with pytest.warns(HornsimWarning, match="z = 92 mm to 150 mm.* sealed in metal.* set_back: 18mm"):
        hornsim.load(INPUTS / "sealed_choke.yaml")
    pipe, chokes, end = (INPUTS / "sealed_choke.yaml").read_text().rsplit("  - ", 2)
    cured = write("horn.yaml", "  - ".join([pipe, end, chokes.replace("}", ", set_back: 18mm}")]))
    ours, clean = (hornsim.solve(path).s[0, 0, 0] for path in (cured, INPUTS / "sealed_choke_clean.yaml"))
    assert ours == pytest.approx(clean, abs=1e-3)


def test_a_wall_of_two_inches_is_warned_of_and_the_cure_is_two_millimetres(write):
    with pytest.warns(HornsimWarning, match=r"2 in thick.*outside: \{wall: 2mm\}"):
        hornsim.load(INPUTS / "wall_in_inches.yaml")
    cured = write("horn.yaml", (INPUTS / "wall_in_inches.yaml").read_text().replace("wall: 2", "wall: 2mm"))
    assert hornsim.load(cured)._merged.outside.thickness == pytest.approx(2)


def test_a_python_call_warns_of_what_only_its_frequency_shows(write):
    feed = hornsim.load(write("a.csv", "radius_cm,length_cm\n11,5\n"))
    with pytest.warns(HornsimWarning) as caught:
        hornsim.solve(feed, "12GHz")
        hornsim.solve(feed, "12.1GHz")
    assert sum("if the lengths are in mm" in str(warning.message) for warning in caught) == 1


def test_each_run_says_what_it_understood_on_standard_error(hornsim_command, write):
    write(
        "horn.yaml", "{units: in, outside: {wall: 0.1}, sections: [{radius: 0.5, length: 1}, {radius: 1, length: 3}]}"
    )
    run = hornsim_command("merge --freq 11.80285GHz")
    assert run.err == (
        "note: horn.yaml: 4 in long (4 wavelengths at 11.8028 GHz); input 1 in across (1 wavelength); "
        "mouth 2 in across (2 wavelengths); radiating with an outside wall 0.1 in thick\n"
    )
    assert "wavelengths" not in run.out
