"""`hornsim fields`: its picture, and the complex field as data."""

from pathlib import Path

import numpy as np
import pytest
from graspfile.grid import GraspGrid
from references import table
from scipy.special import j1, jvp
from structures import solved, wavenumber

import hornsim
from hornsim.figures.aperture import far_field
from hornsim.figures.fields.points import field_on_grid
from hornsim.output.plots.field_plot import fields_figure

CHOKE = Path(__file__).parent.parent / "data" / "inputs" / "set_back_choke"
ETA, TE11 = 376.730313, 1.8411837813406593
GUIDE = "{outside: guide, sections: [{radius: 20, length: 10}]}"
FLANGED = "{outside: flange, sections: [{radius: 20, length: 10}, {radius: 24, length: 10}]}"


@pytest.fixture(scope="module")
def choke():
    return hornsim.fields(CHOKE, "10.368GHz")


def values(rows, name):
    return np.array([complex(float(row[f"{name}_re"]), float(row[f"{name}_im"])) for row in rows])


def test_the_field_on_a_flat_face_is_normal_to_it_and_has_no_hot_spot(choke):
    # On the choke's outer wall. 176 V/m is the same at two levels finer, and 0.6 mm off the wall it is 171.
    on_wall = np.abs(field_on_grid(choke._solution, np.array([42.5]), np.array([27.65]))).ravel()
    assert on_wall[0] == pytest.approx(176, rel=0.01)
    assert on_wall[1:].max() < 0.02 * on_wall[0]
    picture = np.linalg.norm(choke.e, axis=0)[np.ix_((choke.z > 41.5) & (choke.z < 43.5), abs(choke.r - 27.8) < 0.2)]
    assert 145 < picture.min() < picture.max() < 215


def test_the_picture_has_no_seam_at_the_plane_of_the_aperture(choke):
    row, clear = np.searchsorted(choke.z, 50.0), abs(choke.r - 11.6) > 2.5  # of the rim, where the field bends fast
    field = choke.e[:, row - 3 : row + 3][:, :, clear]
    bend = np.linalg.norm(np.diff(field, 2, axis=1), axis=0) / np.linalg.norm(field[:, 1:-1], axis=0)
    assert bend.max() < 0.01  # a smooth wave bends by 3e-4 in a pixel, and a step would show whole


def test_the_field_is_continuous_through_the_aperture(choke):
    behind, on, before = field_on_grid(choke._solution, np.array([49.9, 50, 50.1]), np.arange(1.0, 9)).swapaxes(0, 1)
    assert (behind + before) / 2 == pytest.approx(on, abs=2e-3 * np.abs(on).max())


def test_the_aperture_of_a_plain_guide_has_the_textbook_field(write):
    plane = hornsim.fields(write("horn.yaml", GUIDE), 6e9).plane(points=41)
    on_axis, x = plane.e[0, 20, 20], TE11 * plane.x[21:40] / 20
    assert plane.x[[0, -1]] == pytest.approx([-20, 20])
    assert plane.e[0, 20, 21:40] / on_axis == pytest.approx(2 * j1(x) / x)
    assert plane.e[0, 21:40, 20] / on_axis == pytest.approx(2 * jvp(1, x))
    assert not plane.e[:, 0, 0].any()


@pytest.mark.parametrize("mode", ["TE11", "TM01", "TE01", "TE21"])
def test_the_plane_waves_of_an_exported_aperture_make_the_far_field(write, mode):
    found = hornsim.fields(write("horn.yaml", FLANGED), 11e9, mode=mode)
    plane, k, theta, phi = found.plane(points=300), wavenumber(11e9), 0.5, 0.3
    x, y = np.meshgrid(plane.x, plane.y)
    waves = np.exp(1j * k * np.sin(theta) * (x * np.cos(phi) + y * np.sin(phi)))
    fx, fy = 1j * k / (2 * np.pi) * (plane.e[:2] * waves).sum(axis=(1, 2)) * (plane.x[1] - plane.x[0]) ** 2 / 1000
    summed = fx * np.cos(phi) + fy * np.sin(phi), np.cos(theta) * (fy * np.cos(phi) - fx * np.sin(phi))
    order = int(mode[2])
    planes = far_field(solved(found._solution.structure, 11e9, mode=mode)).planes(np.array([theta]))[0, :, 0]
    expected = planes * ([np.cos(order * phi), -np.sin(order * phi)] if order else [1, -1]) * np.sqrt(ETA / 2 / np.pi)
    assert summed == pytest.approx(expected, abs=0.01 * np.abs(expected).max())


def test_a_grd_file_reads_back_as_the_csv_and_becomes_realised_gain_far_away(write, hornsim_command):
    name = "50% é\\n++++\\nFREQUENCIES [GHz]: 3"
    horn = write("horn.yaml", FLANGED.replace("{", f'{{name: "{name}", ', 1))
    line = "fields --freq 9GHz --freq 11GHz --export grd --export csv --distance 50m --width 20m --points 5 --no-plot"
    assert hornsim_command(line).status == 0
    grid = GraspGrid()
    with open("results/plane_field.grd", encoding="ascii") as file:
        grid.read(file)
    assert (list(grid.freqs), grid.igrid, grid.polarization) == ([9, 11], 3, 3)
    rows, k = table("results/plane_field.csv")[25:], wavenumber(11e9)
    assert (float(rows[1]["x_mm"]), float(rows[1]["y_mm"])) == (-5000, -10000)
    assert (grid.fields[1].grid_min_x, grid.fields[1].grid_max_y) == (-10, 10)
    in_volts = np.transpose([values(rows, part) for part in ("ex", "ey", "ez")]).reshape(5, 5, 3)
    assert grid.fields[1].field * 1000 * k * np.sqrt(ETA / 2 / np.pi) == pytest.approx(in_volts, rel=1e-6, abs=1e-12)
    boresight = hornsim.pattern(horn, 11e9, theta="0:10:10").e_plane[0, 0]
    assert grid.fields[1].field[2, 2, 0] == pytest.approx(boresight * np.exp(-50_000j * k) / (50_000 * k), rel=2e-3)


def test_a_plane_near_the_aperture_is_the_field_of_the_cross_section(write):
    found = hornsim.fields(write("horn.yaml", FLANGED), 9e9)
    section = found.section()
    row = np.searchsorted(section.z, 26.0)
    plane = found.plane(section.z[row] - 20, width=2 * section.r[-1], points=2 * len(section.r))
    diagonal = np.hypot(plane.x, plane.x[len(section.r)])[len(section.r) :]
    expected = field_on_grid(found._solution, section.z[row : row + 1], diagonal)[2, 0] * section.r / diagonal
    assert plane.e[2, len(section.r), len(section.r) :] == pytest.approx(expected, abs=1e-3 * np.abs(expected).max())
    assert section.e[2, row, 5:] == pytest.approx(expected[5:], abs=0.02 * np.abs(expected).max())


def test_the_cross_section_has_empty_cells_in_metal(write, tmp_path):
    hornsim.fields(write("horn.yaml", FLANGED), 9e9).save(tmp_path / "out", plot=False, points=3)
    rows = table(tmp_path / "out" / "section_field.csv")
    z, r = (np.array([float(row[name]) for row in rows]) for name in ("z_mm", "r_mm"))
    in_metal = (z < 20) & (r > np.where(z < 10, 20, 24))
    assert 0 < in_metal.sum() < len(rows)
    assert [row["er_re"] == row["ez_im"] == "" for row in rows] == in_metal.tolist()


def test_an_output_that_is_named_as_a_picture_is_that_picture(write, hornsim_command):
    write("horn.yaml", GUIDE)
    assert hornsim_command("fields --freq 9GHz --mode TM01 -o plots/out.png").status == 0
    assert Path("plots/out.png").read_bytes().startswith(b"\x89PNG")


def test_the_picture_is_in_the_designs_unit(write):
    found = hornsim.fields(write("horn.yaml", "{units: in, outside: guide, sections: [{radius: 1, length: 2}]}"), 9e9)
    section = fields_figure([found._map]).axes[0]
    assert section.get_xlabel().endswith("(in)")
    assert section.images[0].get_extent() == pytest.approx([0, 2, -1, 1])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--distance -5", "from the aperture outward"),
        ("--distance 1e12", "limit"),
        ("--width 0", "above 0"),
        ("--points 100000", "limit of 2 to 501"),
        ("-o out.csv", "--export csv -o out"),
        ("--mode TEM", "--mode TE11"),
    ],
)
def test_a_plane_or_an_output_that_cannot_be_is_refused_and_nothing_is_written(write, hornsim_command, options, words):
    write("horn.yaml", FLANGED)
    refusal = hornsim_command(f"fields --freq 9GHz {options}")
    assert refusal.status == 2
    assert words in refusal.err
    assert [path.name for path in Path().iterdir()] == ["horn.yaml"]
