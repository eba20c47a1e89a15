"""Errors of concentricity, tilt and ovality in a tolerance study."""

import numpy as np
import pytest
from references import table

import hornsim
from hornsim.figures.aperture import radiated_field

HORN = """frequencies: 12GHz
sections:
- {radius: 10, length: 8}
- grooves: {count: 2, radius: 11, pitch: 4, slot: 3, depth: 6}
"""
ROD = "start: 4\nsections: [{radius: 2, length: 8}]"
ALIGNED = {"radius": 0, "length": 0, "position": 0}


def test_the_ranking_names_each_error_as_a_maker_would(hornsim_command, write, tmp_path):
    write("horn.yaml", HORN)
    write("rod.yaml", ROD)
    errors = "--concentricity 0.05 --tilt 0.2deg --plate-ovality 5um"
    assert hornsim_command(f"tolerance {errors} --samples 12 --no-plot --jobs 2").status == 0
    rows = {row["dimension"]: row for row in table(tmp_path / "tolerance" / "dimensions.csv")}
    assert {"groove 2, depth", "groove 2, ovality", "rod 1, concentricity", "rod 1, tilt"} <= set(rows)
    assert float(rows["rod 1, tilt"]["error_deg"]) == pytest.approx(0.2)


@pytest.mark.parametrize("cumulative", [False, True])
def test_first_order_gives_the_samples_that_full_solves_give(write, cumulative):
    horn = write("horn.yaml", HORN)
    errors = ALIGNED | {"plate_concentricity": 0.05, "cumulative": cumulative, "samples": 3, "jobs": 1}
    goals = write("goals.yaml", "bands: {a: 12GHz}\ngoals: [{figure: squint_deg, max: 1}]")
    quick, exact = (hornsim.tolerance(horn, goals, exact=exact, **errors) for exact in (False, True))
    squints = exact.samples["squint_deg max a"]
    assert np.all(squints > 1e-3)
    assert quick.samples["squint_deg max a"] == pytest.approx(squints, abs=0.03 * squints.max())


@pytest.mark.parametrize("outside", ["guide", "flange"])
def test_errors_in_length_delay_what_a_deviation_adds_as_they_do_the_beam(write, outside):
    """A length of the input guide changes only the phase of all that follows, and so not the squint."""
    sections = "[{radius: 10, length: 30}, {radius: 16, length: 0.5}]"
    horn = write(
        "horn.yaml",
        f"outside: {outside}\nsections: {sections}\ndeviations: [{{of: wall, between: [30, 30.5], offset: [0.05, 0]}}]",
    )
    study = hornsim.tolerance(horn, frequencies="12GHz", tol=0.01, samples=2, **ALIGNED | {"length": 0.01})._study
    errors = np.array([2.0, 0.0])
    added = study.effects[""].added(study.waves(errors)[""], np.empty(0))[0]
    solved = study.solved(study.machined(errors, study.own), study.bands[0], study.levels[""])
    expected, found = (radiated_field(each).planes(np.array([0.5]))[0, 2:] for each in (solved, added))
    assert np.abs(found - expected).max() < 0.1 * np.abs(expected).max()


def test_a_search_holds_a_yield_with_them(write, tmp_path):
    horn = write(
        "horn.yaml", "parameters: {mouth: 11}\nsections: [{radius: 10, length: 8}, {radius: mouth, length: 8}]"
    )
    goals = write(
        "goals.yaml",
        "variables: {mouth: [10.5, 14]}\nbands: {a: 12GHz}\ngoals: [{figure: gain_dbi, min: 9}]\n"
        "machining: {radius: 0.02, length: 0.02, plate_concentricity: 0.05, ovality: 0.02, yield: 0.9}",
    )
    found = hornsim.optimize(horn, goals, tmp_path / "found", plot=False, jobs=1)
    feed = hornsim.load(horn, parameters=found.parameters)
    assert hornsim.tolerance(feed, goals, samples=20, jobs=1).yield_fraction >= 0.8


def test_beside_a_resonance_it_says_so_and_solves_the_samples_near_a_limit(write):
    """The errors in the radii move the cavity's TM011 resonance, which is at 11.169 GHz, by up to 3 MHz."""
    sections = "[{radius: 9.5, length: 10}, {radius: 15, length: 20}, {radius: 10, length: 10}]"
    horn = write("horn.yaml", f"outside: guide\nsections: {sections}")
    goals = write("goals.yaml", "bands: {a: 11.174GHz}\ngoals: [{figure: return_loss_db, min: 10.05}]")
    errors = ALIGNED | {"radius": 0.005, "plate_concentricity": 0.1, "samples": 4}
    quick, exact = (hornsim.tolerance(horn, goals, exact=exact, **errors) for exact in (False, True))
    assert "At 11.174 GHz true solves refute that" in str(quick)
    assert quick.samples["return_loss_db min a"] == pytest.approx(exact.samples["return_loss_db min a"], abs=1e-6)
