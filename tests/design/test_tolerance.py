import numpy as np
import pytest
from references import GEOMETRIES, table
from structures import wavenumber

import hornsim
from hornsim.design.tolerance import dimensions, made
from hornsim.reading.load import read_source

BETA = np.sqrt(wavenumber(9e9) ** 2 - (1.8411837813406593 / 12) ** 2)
LIMITS = {"radius": 0.02, "length": 0.02, "position": 0.05}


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
    assert table(tmp_path / "tolerance" / "dimensions.csv")[0]["dimension"] == "horn.yaml:3 radius"
    for row in table(tmp_path / "tolerance" / "percentiles.csv"):
        assert float(row["p5"]) < float(row["p50"]) < float(row["p95"])
    assert (tmp_path / "tolerance" / "tolerance.png").exists()
    for name, seed in (("again", 0), ("other", 1)):
        hornsim_command(f"{line} --no-plot -o {name} --seed {seed}")
    first, again, other = (table(tmp_path / name / "samples.csv") for name in ("tolerance", "again", "other"))
    assert first == again != other


def test_a_position_error_moves_the_rod_and_nothing_else():
    source = read_source([GEOMETRIES / "rod_experiment"])
    moved = made(source, 0, lambda _, kind: 0.3 * (kind == "position"))
    assert [section.length for section in moved.sections] == pytest.approx([70.21, 63.5, 69.61])


@pytest.mark.parametrize("name", sorted(path.parent.name for path in GEOMETRIES.glob("*/horn.yaml")))
def test_errors_leave_a_design_its_ports(name):
    source, generator = read_source([GEOMETRIES / name]), np.random.default_rng(0)
    errors = {key: generator.uniform(-limit, limit) for key, limit in dimensions(source, 0, LIMITS).items()}
    drawn, sample = source.build(), made(source, 0, lambda key, _: errors[key])
    assert sample != drawn
    assert [len(sample.sections[n].regions) for n in (0, -1)] == [len(drawn.sections[n].regions) for n in (0, -1)]
    assert sample.length == pytest.approx(drawn.length, abs=1)
