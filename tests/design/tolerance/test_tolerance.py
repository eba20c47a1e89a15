import numpy as np
import pytest
from references import GEOMETRIES, REFERENCE, table
from structures import wavenumber

import hornsim
from hornsim.design.tolerance.study import Study, Workpiece
from hornsim.reading.load import read_source

BETA = np.sqrt(wavenumber(9e9) ** 2 - (1.8411837813406593 / 12) ** 2)
LIMITS = {"radius": 0.02, "length": 0.02, "position": 0.05, "permittivity": 0.01}
INPUTS = REFERENCE.parent / "inputs"


@pytest.mark.parametrize(
    "design",
    [("horn.yaml", "sections: [{radius: 12, length: 10}]"), ("list.csv", "outer_mm,inner_mm,length_mm\n12,0,10")],
)
@pytest.mark.parametrize(("distribution", "ninety"), [("uniform", 0.9), ("normal", 1.645 / 3)])
def test_the_phase_of_a_plain_guide_scatters_as_its_length_does(write, design, distribution, ninety):
    drawn, per_mm = -np.degrees(BETA * 10), np.degrees(BETA)
    goals = write("goals.yaml", f"bands: {{a: 9GHz}}\ngoals: [{{figure: s21_deg, min: {drawn}}}]")
    spread = hornsim.tolerance(write(*design), goals, radius=0, length=0.5, samples=400, distribution=distribution)
    (goal,) = spread.goals
    assert goal["p95"] - goal["p5"] == pytest.approx(ninety * per_mm, rel=0.12)
    assert spread.yield_fraction == pytest.approx(0.5, abs=0.07)
    assert [row["s21_deg min a"] for row in spread.dimensions] == pytest.approx([-0.5 * per_mm])


def test_the_dimension_that_matters_comes_first_and_a_seed_repeats(hornsim_command, write, tmp_path):
    write("horn.yaml", "sections:\n- {radius: 30, length: 10}\n- {radius: 6, length: 1}\n- {radius: 30, length: 10}")
    line = "tolerance --freq 9GHz:9.2GHz:3 --samples 12 --length 0.001 --jobs 1"
    assert hornsim_command(line).status == 0
    worst = table(tmp_path / "tolerance" / "dimensions.csv")[0]
    assert (worst["dimension"], worst["source"]) == ("step 2, diameter", "horn.yaml:3 radius")
    for row in table(tmp_path / "tolerance" / "percentiles.csv"):
        assert float(row["p5"]) < float(row["p50"]) < float(row["p95"])
    assert (tmp_path / "tolerance" / "tolerance.png").exists()
    for name, seed in (("again", 0), ("other", 1)):
        hornsim_command(f"{line} --no-plot -o {name} --seed {seed}")
    first, again, other = (table(tmp_path / name / "samples.csv") for name in ("tolerance", "again", "other"))
    assert first == again != other


def test_a_position_error_moves_the_rod_and_nothing_else():
    source = read_source([GEOMETRIES / "rod_experiment"])
    moved = Workpiece(source, 0).machined(lambda _, kind: 0.3 * (kind == "position"))
    assert [section.length for section in moved.sections] == pytest.approx([70.21, 63.5, 69.61])


@pytest.mark.parametrize("name", sorted(path.parent.name for path in GEOMETRIES.glob("*/horn.yaml")))
def test_errors_leave_a_design_its_ports(name):
    source, generator = read_source([GEOMETRIES / name]), np.random.default_rng(0)
    errors = {key: generator.uniform(-limit, limit) for key, limit in Workpiece(source, 0).error_limits(LIMITS).items()}
    drawn, sample = source.build(), Workpiece(source, 0).machined(lambda key, _: errors[key])
    assert sample != drawn
    assert [len(sample.sections[n].regions) for n in (0, -1)] == [len(drawn.sections[n].regions) for n in (0, -1)]
    assert sample.length == pytest.approx(drawn.length, abs=1)


def at_random(source, seed=0):
    generator = np.random.default_rng(seed)
    errors = {key: generator.uniform(-limit, limit) for key, limit in Workpiece(source, 0).error_limits(LIMITS).items()}
    return Workpiece(source, 0).machined(lambda key, _: errors[key])


@pytest.mark.parametrize("as_list", [False, True])
def test_smooth_walls_stay_whole_under_their_errors_and_a_point_stays_a_point(write, tmp_path, as_list):
    cones = "cone: {to: 20, length: 30, profile: sinusoid}, cone: {to: 25, length: 10}"
    paths = [
        write("horn.yaml", f"sections: [{{radius: 12, length: 9}}, {cones}, {{radius: 25, length: 5}}]"),
        write("rod.yaml", "start: 12\nsections: [cone: {from: 0, to: 3, length: 9}, cone: {to: 0, length: 9}]"),
    ]
    if as_list:
        hornsim.load(*paths).save(tmp_path / "list.csv")
    source = read_source([tmp_path / "list.csv"] if as_list else paths)
    assert len(Workpiece(source, 0).error_limits(LIMITS)) == (5 if as_list else 12)
    for seed in range(5):
        sample = at_random(source, seed)
        regions = [section.regions[0] for section in sample.sections]
        assert [region.end for region in regions[:-1]] == [region.start for region in regions[1:]]
        assert 0 < abs(sample.mouth[0].outer - 25) <= 0.02
        assert 0 < abs(max(region.end.inner for region in regions) - 3) <= 0.02
        assert 0 < abs(sample.length - 54) <= 0.08


def test_the_dimensions_of_an_outline_vary_and_its_faces_stay_flat():
    source = read_source([INPUTS / "set_back_choke"])
    names = {name.split(" outline ")[1] for name in Workpiece(source, 0).error_limits(LIMITS) if " outline " in name}
    assert names == {"radius 12.1", "radius 26.6", "radius 27.6", "z 31.2", "z 45.7", "z 30.2"}
    drawn, sample = (np.array(structure.body_outline) for structure in (source.build(), at_random(source)))
    assert np.array_equal(np.diff(sample, axis=0) == 0, np.diff(drawn, axis=0) == 0)
    assert 0 < np.abs(sample - drawn)[2:7].min() <= np.abs(sample - drawn).max() <= 0.04


def test_the_yield_says_that_it_leaves_an_optional_goal_out():
    folder = INPUTS / "two_goals"
    spread = hornsim.tolerance(folder, folder / "goals.yaml", samples=2, radius=0, tol=1e-2)
    assert (spread.yield_fraction, spread.goals[1]["yield"]) == (1, 0)
    assert "meet every required goal" in str(spread)
    assert "optional goal is left out" in str(spread)


GROOVED = """sections:
- {radius: 12, length: 9}
- grooves: {count: 4, pitch: 3, slot: 2, radius: {from: 12.5, to: 16}, depth: {from: 9, to: 7}}
"""


@pytest.mark.parametrize("outside", ["guide", "flange"])
def test_derivatives_give_the_yield_and_the_scatter_of_whole_solves(write, outside):
    horn = write("horn.yaml", f"outside: {outside}\n{GROOVED}")
    limit = hornsim.solve(horn, 12e9).columns["return_loss_db"][0]
    wanted = f"[{{figure: return_loss_db, min: {limit}}}, {{figure: cross_pol_db, minimize: worst}}]"
    goals = write("goals.yaml", f"bands: {{a: 12GHz}}\ngoals: {wanted}")
    quick, whole = (hornsim.tolerance(horn, goals, samples=40, exact=exact) for exact in (False, True))
    assert "derivatives" in str(quick)
    assert "derivatives" not in str(whole)
    assert 0.2 < quick.yield_fraction == whole.yield_fraction < 0.8
    for name in ("return_loss_db min a", "cross_pol_db minimize a"):
        assert np.abs(quick.samples[name] - whole.samples[name]).max() < 0.1 * whole.samples[name].std()
    effects = [{row["dimension"]: row["effect"] for row in spread.dimensions} for spread in (quick, whole)]
    assert effects[0] == pytest.approx(effects[1], abs=0.03)


def test_a_resonance_that_derivatives_cannot_follow_is_solved_whole(write):
    iris = "{radius: 4, length: 1}"
    sections = f"[{{radius: 12, length: 9}}, {iris}, {{radius: 12, length: 20}}, {iris}, {{radius: 12, length: 9}}]"
    horn = write("horn.yaml", f"outside: guide\nsections: {sections}")
    sweep = hornsim.solve(horn, "9.5GHz:11GHz:1501")
    hertz = sweep.frequencies[sweep.columns["transmitted"].argmax()]
    quick, whole = (hornsim.tolerance(horn, frequencies=hertz, samples=20, exact=exact) for exact in (False, True))
    assert "derivatives" not in str(quick)
    found, expected = (10 ** (-spread.samples["return_loss_db min "] / 20) for spread in (quick, whole))
    assert np.abs(found - expected).max() < 0.1 * expected.std()


def cavity(write, last):
    """With a goal file. Only the middle frequency of its band is on the flank of the resonance."""
    irises = "{radius: 4, length: 1}, {radius: 12, length: 20}, {radius: 4.1, length: 1}"
    horn = write("horn.yaml", f"outside: guide\nsections: [{{radius: 12.5, length: 9}}, {irises}, {last}]")
    sweep = hornsim.solve(horn, "9.5GHz:11GHz:1501")
    band = f"9GHz,{sweep.frequencies[sweep.columns['transmitted'].argmax()] + 2e6},12GHz"
    return horn, write("goals.yaml", f"bands: {{a: [{band}]}}\ngoals: [{{figure: s21_db, minimize: worst}}]")


@pytest.fixture
def solves(monkeypatch):
    """The number of frequencies in each whole solve of a study."""
    counts, solved = [], Study.solved
    monkeypatch.setattr(Study, "solved", lambda *given: counts.append(len(given[2].frequencies)) or solved(*given))
    return counts


def assert_alike(quick, whole, folder):
    found, expected = (spread.samples["s21_db minimize a"] for spread in (quick, whole))
    assert np.abs(found - expected).max() < 0.1 * expected.std()
    effects = [{row["dimension"]: row["effect"] for row in spread.dimensions} for spread in (quick, whole)]
    assert effects[0] == pytest.approx(effects[1], abs=0.03)
    for name, spread in (("quick", quick), ("whole", whole)):
        spread.save(folder / name, plot=False)
    for ours, theirs in zip(*(table(folder / name / "percentiles.csv") for name in ("quick", "whole")), strict=True):
        found, expected = ([float(row[f"p{share}"]) for share in (5, 50, 95)] for row in (ours, theirs))
        assert found == pytest.approx(expected, abs=0.05 * (expected[2] - expected[0]))


def test_a_resonance_takes_no_set_up_for_each_sample(write, tmp_path, solves):
    horn, goals = cavity(write, "{radius: 13, length: 9}")
    quick = hornsim.tolerance(horn, goals, samples=50)
    assert len(solves) < 25
    assert_alike(quick, hornsim.tolerance(horn, goals, samples=50, exact=True), tmp_path)
    shared = hornsim.tolerance(horn, goals, samples=50, jobs=2)
    assert all(np.array_equal(shared.samples[name], quick.samples[name]) for name in quick.samples)


def test_a_design_with_no_expansion_is_solved_whole_at_its_resonance_alone(write, tmp_path, solves):
    horn, goals = cavity(write, "{radius: 12, length: 9}, cone: {to: 13, length: 4}")
    quick = hornsim.tolerance(horn, goals, samples=16)
    assert solves.count(1) > 6
    assert_alike(quick, hornsim.tolerance(horn, goals, samples=16, exact=True), tmp_path)


def test_a_goal_file_gives_the_errors_that_are_not_typed(hornsim_command, write, tmp_path):
    write("horn.yaml", "outside: guide\nsections: [{radius: 30, length: 10}]")
    band, machining = "{frequencies: 9GHz, mode: TM01}", "{radius: 0.3, length: 0.4}"
    write("goals.yaml", f"bands: {{a: {band}}}\ngoals: [{{figure: s21_deg, max: 0}}]\nmachining: {machining}")
    assert hornsim_command("tolerance --samples 12 --radius 0.02 --no-plot --jobs 1").status == 0
    rows = {row["source"].split()[-1]: row for row in table(tmp_path / "tolerance" / "dimensions.csv")}
    assert {name: float(row["error_mm"]) for name, row in rows.items()} == {"radius": 0.02, "length": 0.4}
    beta = np.sqrt(wavenumber(9e9) ** 2 - (2.4048255577 / 30) ** 2)
    assert float(rows["length"]["s21_deg max a"]) == pytest.approx(-np.degrees(0.4 * beta), rel=1e-4)
