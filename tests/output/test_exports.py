"""Other people's readers get the field back from the files that are written for their programs."""

import json
import warnings
from pathlib import Path

import numpy as np
import pytest
from chains import leaving
from graspfile.cut import GraspCut
from graspfile.grid import GraspGrid
from py4cst import ffs
from references import table
from scipy.special import gammaln, lpmv

import hornsim
from hornsim.figures.aperture import radiated_field

NAME = "100% FREQUENCIES [GHz]: 1.5\n++++ Frequency ü"
HERTZ = [10e9, 11e9]
DRIVES = [("TE11", "linear"), ("TE11", "rhcp"), ("TE11", "lhcp"), ("TE21", "linear"), ("TE21", "rhcp")]
DRIVES += [("TM01", "linear"), ("TE01", "linear"), ("TE31", "lhcp")]
OHMS = 376.7303
PYAEDT_READING = Path(__file__).parents[1] / "data" / "pyaedt_reading.json"


def saved(folder, mode, polarisation, outside="{wall: 2}", theta="0:180:2.5", **options):
    design = folder / "horn.yaml"
    design.write_text(f"name: {json.dumps(NAME)}\noutside: {outside}\nsections: [{{radius: 22, length: 8}}]")
    found = hornsim.pattern(design, HERTZ, mode=mode, theta=theta, tol=1e-2)
    found.save(folder, plot=False, polarisation=polarisation, **options)


@pytest.fixture(scope="module", params=DRIVES, ids=" ".join)
def written(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("exports")
    saved(folder, *request.param, export=["sph", "grd", "ffd", "ffs", "cut"])
    return folder, *request.param


def expected(folder, mode, polarisation, phi):
    """(F, 2, T, P) E_θ and E_φ, from pattern.csv. Of two modes in space, a right hand has the second lag the first."""
    rows, m, phi = table(folder / "pattern.csv"), int(mode[2]), np.radians(phi)
    e, h = (
        np.array([complex(float(r[f"{p}_plane_re"]), float(r[f"{p}_plane_im"])) for r in rows]).reshape(2, -1, 1)
        for p in "eh"
    )
    first = np.stack([e * np.cos(m * phi), -h * (np.sin(m * phi) if m else np.ones_like(phi))], axis=1)
    if polarisation == "linear":
        return first
    second = np.stack([e * np.sin(m * phi), h * np.cos(m * phi)], axis=1)
    return (first + {"rhcp": -1j, "lhcp": 1j}[polarisation] * second) / np.sqrt(2)


def from_ticra(first, second, components, phi):
    """E_θ and E_φ, by the unit vectors of GRASP's manual: the right hand's is (co − j cross)/√2."""
    if components == 2:
        first, second = (first + second) / np.sqrt(2), -1j * (first - second) / np.sqrt(2)
    cos, sin = np.cos(np.radians(phi)), np.sin(np.radians(phi))
    return np.array([first * cos + second * sin, second * cos - first * sin])


def test_graspfile_reads_the_grid(written):
    grid = GraspGrid()
    with open(written[0] / "pattern.grd") as file:
        grid.read(file)
    assert (list(grid.freqs), grid.igrid) == ([10, 11], 7)
    phi, theta = grid.fields[1].positions_1d
    rows = np.isin(theta, np.arange(73) * 2.5)
    found = [from_ticra(each.field[rows, :, 0], each.field[rows, :, 1], grid.polarization, phi) for each in grid.fields]
    assert abs(found - expected(*written, phi)).max() < 1e-6


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_pycra_reads_a_grid_that_is_not_square(tmp_path):
    from pycra_tools.fields import gridfile_grdutils as reader  # here, since its import warns

    saved(tmp_path, "TE11", "rhcp", "flange", "0:60:5", export="grd", phi="0:90:30")
    grid = reader.grid2dict_grd(tmp_path / "pattern.grd")
    assert (grid["freqs_Hz"].tolist(), grid["xcoords"].tolist()) == (HERTZ, [0, 30, 60, 90])
    data = grid["data"][grid["ycoords"].argsort()]
    found = [from_ticra(data[..., 0, n], data[..., 1, n], grid["icomp"], grid["xcoords"]) for n in (0, 1)]
    assert abs(found - expected(tmp_path, "TE11", "rhcp", grid["xcoords"])).max() < 1e-6


def test_graspfile_reads_both_halves_of_every_cut(written):
    cuts = GraspCut()
    with open(written[0] / "pattern.cut") as file:
        cuts.read(file)
    each = cuts.cut_sets[1].cuts
    phi = np.array([cut.constant for cut in each])
    data = np.array([cut.data for cut in each]).T
    for half, azimuths in ((data[:, 72:], phi), (data[:, 72::-1], phi + 180)):
        found = from_ticra(*half, each[0].polarization, azimuths)
        assert abs(found - expected(*written, azimuths)[1]).max() < 1e-6
    # Straight lines between the cuts keep the field's fastest term to half a per cent.
    assert np.sinc((int(written[1][2]) + 1) * np.diff(phi).max() / 360) ** 2 > 0.995


@pytest.mark.parametrize(("mode", "polarisation"), [("TE11", "rhcp"), ("TE21", "linear"), ("TM01", "linear")])
def test_py4cst_reads_the_source_file_and_its_powers_agree_with_its_field(tmp_path, mode, polarisation):
    saved(tmp_path, mode, polarisation, theta="0:180:5", export="ffs")
    parser = ffs.Parser()
    parser.parse_string((tmp_path / "pattern.ffs").read_text())
    for n, hertz in enumerate(HERTZ):
        source = parser.get_farfields()[n]
        volts, theta = np.moveaxis(source.get_samples(), 2, 0), source.get_theta_vec_rad()
        field = volts / np.sqrt(OHMS * source.get_stimulated_power() / (2 * np.pi))
        assert source.get_frequency() == hertz
        assert abs(field - expected(tmp_path, mode, polarisation, source.get_phi_vec_deg())[n]).max() < 1e-5
        watts = np.trapezoid((abs(volts[..., :-1]) ** 2).sum(axis=0).mean(axis=1) * np.sin(theta), theta) * np.pi / OHMS
        assert source.get_radiated_power() == pytest.approx(watts, rel=0.02)


def test_the_ffd_holds_volts_for_a_watt_with_phi_running_fastest(written):
    lines = (written[0] / "pattern.ffd").read_text().splitlines()
    theta, phi = (np.linspace(*map(int, line.split())) for line in lines[:2])
    size = len(theta) * len(phi)
    assert [lines[2], lines[3], lines[4 + size]] == ["Frequencies 2", "Frequency 10000000000", "Frequency 11000000000"]
    volts = np.loadtxt(lines[5 + size :]).view(complex).T.reshape(2, len(theta), len(phi))
    assert abs(volts / np.sqrt(OHMS / (2 * np.pi)) - expected(*written, phi)[1]).max() < 1e-5


def test_the_ffd_holds_what_pyaedt_read_from_it(written):
    """record_pyaedt.py made the record, from files that were solved to 1e-2 as these are."""
    read = json.loads(PYAEDT_READING.read_text())[" ".join(written[1:])]
    lines = (written[0] / "pattern.ffd").read_text().splitlines()
    assert lines[:4] == read["head"]
    theta, phi = (np.linspace(*map(int, line.split())) for line in lines[:2])
    volts = np.loadtxt(lines[4 : 4 + len(theta) * len(phi)]).view(complex).T.reshape(2, len(theta), len(phi))
    sampled = volts[:, np.isin(theta, read["theta"])][..., np.isin(phi, read["phi"])]
    assert abs(sampled - np.array(read["volts"]).view(complex)).max() < 1e-2 * abs(volts).max()
    assert read["peak_gain"] == pytest.approx((abs(expected(*written, phi)[0]) ** 2).sum(axis=0).max(), rel=1e-2)


def summed_sph(path, theta, phi):
    """For each frequency, E_θ and E_φ (2, T, P) and the sum of the blocks' powers."""
    lines, theta = iter(path.read_text().splitlines()), np.radians(theta).clip(1e-4, np.pi - 1e-4)[:, None]

    def legendre(m, n, angle):
        norm = np.sqrt((n + 0.5) * np.exp(gammaln(n - m + 1) - gammaln(n + m + 1)))
        return (-1) ** m * norm * lpmv(m, n, np.cos(angle))

    while next(lines, None):
        header = [next(lines) for _ in range(7)]
        thetas, phis, degrees, orders = map(int, header[1].split())
        assert (thetas % 2, thetas >= 2 * degrees, phis > 2 * orders) == (0, True, True)
        field, total = np.zeros((2, len(theta), len(phi)), complex), 0
        for order in range(orders + 1):
            stated, half_sum = next(lines).split(), 0
            for n in range(max(1, order), degrees + 1):
                for m in sorted({-order, order}):
                    written = np.array(next(lines).split(), float).view(complex)
                    half_sum += (abs(written) ** 2).sum() / 2
                    if written.any():
                        te, tm = np.sqrt(8 * np.pi) * written.conj()
                        u = m * legendre(order, n, theta) / np.sin(theta)
                        d = (legendre(order, n, theta + 2e-5) - legendre(order, n, theta - 2e-5)) / 4e-5
                        c = 1j**n * np.exp(-1j * m * np.radians(phi)) / np.sqrt(4 * np.pi * n * (n + 1))
                        c *= -1 if m > 0 and m % 2 else 1
                        field += [c * (te * u + tm * d), -1j * c * (te * d + tm * u)]
            assert (int(stated[0]), float(stated[1])) == (order, pytest.approx(half_sum))
            total += half_sum
        yield field, total


def radiated_fractions(folder):
    rows = table(folder / "metrics.csv")
    return [10 ** ((float(row["gain_dbi"]) - float(row["directivity_dbi"])) / 10) for row in rows]


def test_the_spherical_waves_sum_to_the_pattern_and_to_its_power(written):
    phi = np.array([0, 20, 250])
    fields, powers = zip(*summed_sph(written[0] / "pattern.sph", np.arange(73) * 2.5, phi), strict=True)
    off = abs(fields - expected(*written, phi))
    assert off[:, :, 1:-1].max() < 1e-5
    assert off.max() < 2e-3  # the sum is taken a ten-thousandth of a radian from the poles
    assert 2 * np.array(powers) == pytest.approx(radiated_fractions(written[0]), abs=5e-3)


@pytest.mark.parametrize(("outside", "reach"), [("flange", 85), ("guide", 90)])
def test_spherical_waves_do_not_ring_where_the_model_stops_at_90_degrees(tmp_path, outside, reach):
    saved(tmp_path, "TE11", "linear", outside, f"0:{reach}:5", export="sph")
    phi = np.array([0, 45, 90])
    fields, powers = zip(*summed_sph(tmp_path / "pattern.sph", np.arange(0, reach + 1, 5), phi), strict=True)
    assert abs(fields - expected(tmp_path, "TE11", "linear", phi)).max() < 1e-3
    if outside == "flange":
        assert 2 * np.array(powers) == pytest.approx(radiated_fractions(tmp_path), abs=1e-3)


def test_as_directivity_the_files_hold_all_of_the_power_and_the_old_columns_stay(tmp_path):
    saved(tmp_path, "TE31", "linear", "flange", "0:90:0.25", export="sph", directivity=True, phi="0,30")
    assert radiated_fractions(tmp_path)[0] < 0.99
    assert [2 * power for _, power in summed_sph(tmp_path / "pattern.sph", [0], [0])] == pytest.approx([1, 1], abs=5e-3)
    rows, figures = table(tmp_path / "pattern.csv")[:361], table(tmp_path / "metrics.csv")[0]
    for ending, name in (("dbi", "gain_dbi"), ("directivity_dbi", "directivity_dbi")):
        peak = max(float(row[f"{plane}_plane_{ending}"]) for row in rows for plane in "eh")
        assert peak == pytest.approx(float(figures[name]), abs=1e-3)


@pytest.mark.parametrize(
    ("theta", "words"),
    [("10:60:1", "neither starts at 0"), ("0:70:7", "does not divide"), ("-30:30:2", ""), ([9, 0, 1], "")],
)
def test_angles_that_make_an_unusable_cut_are_warned_about(tmp_path, theta, words):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", hornsim.HornsimWarning)
        saved(tmp_path, "TE11", "linear", "flange", theta)
    assert [words in str(each.message) for each in caught] == [True] * bool(words)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--mode TM01 --polarisation rhcp", "leave out --polarisation"),
        ("--export grd --phi 0,10,45", "--phi 0:360:5"),
        ("--phi north", "0,45,90"),
        ("--export ffs --theta 0:1:0.0001", "longer step"),
    ],
)
def test_an_export_that_cannot_be_made_is_refused_with_nothing_written(
    hornsim_command, write, tmp_path, options, words
):
    write("horn.yaml", "outside: flange\nsections: [{radius: 22, length: 8}]")
    ran = hornsim_command(f"pattern horn.yaml --freq 10GHz --jobs 1 {options}")
    assert (ran.status, words in ran.err, (tmp_path / "results").exists()) == (2, True, False)


def test_a_sph_has_each_frequency_on_the_first_line_of_its_block(tmp_path):
    saved(tmp_path, "TE11", "linear", export="sph")
    lines = (tmp_path / "pattern.sph").read_text().splitlines()
    tags = [line for line in lines if "Freq [GHz]:" in line]
    assert tags[0] == lines[0]
    assert [1e9 * float(tag.split("Freq [GHz]:")[1]) for tag in tags] == pytest.approx(HERTZ)


STRAY_MODES = {"TM01": 0.2j, "TE01": 0.1, "TE21": 0.2, "TE21s": -0.1j, "TE31s": 0.15, "TE41": 0.1 + 0.1j}


@pytest.fixture(scope="module", params=[0.1, -0.6j], ids=["linear", "circular"])
def of_several_orders(request, tmp_path_factory):
    """The folder, whether its beam is circular, and what gives E_θ and E_φ (F, 2, T, P) at θ = 0°, 5°, ... 90°."""
    folder = tmp_path_factory.mktemp("orders")
    waves = leaving({"TE11": 0.7, "TE11s": request.param, **STRAY_MODES}, hertz=HERTZ)
    (folder / "horn.yaml").write_text("outside: guide\nsections: [{radius: 30, length: 10}]")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("hornsim.api.beams.BeamSolver.driven", lambda *_: waves)
        found = hornsim.pattern(folder / "horn.yaml", HERTZ, theta="0:90:5")
    found.save(folder, plot=False, export=["sph", "grd", "ffd", "ffs"])

    def field(phi, theta=range(0, 91, 5)):
        polar, azimuth = np.radians(np.meshgrid(theta, phi, indexing="ij"))
        return radiated_field(waves).at(polar.ravel(), azimuth.ravel()).reshape(2, 2, *polar.shape)

    return folder, bool(request.param.imag), field


def test_ticras_files_carry_every_order(of_several_orders):
    folder, is_circular, field = of_several_orders
    cuts, grid = GraspCut(), GraspGrid()
    with open(folder / "pattern.cut") as cut_file, open(folder / "pattern.grd") as grid_file:
        cuts.read(cut_file)
        grid.read(grid_file)
    each = cuts.cut_sets[1].cuts
    assert each[0].polarization == grid.polarization == (2 if is_circular else 3)
    phi = np.array([cut.constant for cut in each])
    assert 2 * len(phi) > 2 * 5  # the azimuths that fix Ludwig's components of order 4
    data = np.array([cut.data for cut in each]).T
    for half, azimuths in ((data[:, 18:], phi), (data[:, 18::-1], phi + 180)):
        assert abs(from_ticra(*half, grid.polarization, azimuths) - field(azimuths)[1]).max() < 1e-6
    phi, theta = grid.fields[1].positions_1d
    found = from_ticra(*np.moveaxis(grid.fields[1].field, 2, 0), grid.polarization, phi)
    assert abs(found - field(phi, theta)[1]).max() < 1e-6
    phi = np.array([0, 20, 250])
    summed = [waves for waves, _ in summed_sph(folder / "pattern.sph", np.arange(1, 19) * 5, phi)]
    assert abs(summed - field(phi)[:, :, 1:]).max() < 1e-5


def test_the_files_of_the_whole_sphere_carry_every_order(of_several_orders):
    folder, _, field = of_several_orders
    parser = ffs.Parser()
    parser.parse_string((folder / "pattern.ffs").read_text())
    source = parser.get_farfields()[1]
    wanted = field(source.get_phi_vec_deg(), source.get_theta_vec_deg())[1]
    assert abs(np.moveaxis(source.get_samples(), 2, 0) / np.sqrt(OHMS / (4 * np.pi)) - wanted).max() < 1e-5
    volts = np.loadtxt((folder / "pattern.ffd").read_text().splitlines()[5 + wanted[0].size :]).view(complex)
    assert abs(volts.T.reshape(wanted.shape) / np.sqrt(OHMS / (2 * np.pi)) - wanted).max() < 1e-5


def test_the_tables_hold_the_co_and_cross_polar_field_of_every_order(of_several_orders):
    folder, is_circular, field = of_several_orders
    phi = np.array([0, 45, 90, 135, 180, 225, 270, 315])
    along_theta, along_phi = field(phi).transpose(1, 0, 3, 2)
    cos, sin = np.cos(np.radians(phi))[:, None], np.sin(np.radians(phi))[:, None]
    co, cross = along_theta * cos - along_phi * sin, along_theta * sin + along_phi * cos
    if is_circular:
        co, cross = (co + 1j * cross) / np.sqrt(2), (co - 1j * cross) / np.sqrt(2)
    results = hornsim.load_results(folder)
    cuts, planes = results["cuts"], results["pattern"]
    assert list(cuts) == ["freq_hz", "phi_deg", "theta_deg", "co_dbi", "cross_dbi"]
    assert cuts["theta_deg"][:37].tolist() == list(range(-90, 91, 5))
    assert cuts["phi_deg"][: 4 * 37 : 37].tolist() == [0, 45, 90, 135]
    for name, values in (("co", co), ("cross", cross)):
        through_axis = np.concatenate([values[:, 4:, :0:-1], values[:, :4]], axis=2)
        assert 10 ** (cuts[f"{name}_dbi"] / 20) == pytest.approx(abs(through_axis).ravel(), abs=1e-6)
        assert 10 ** (planes[f"{name}45_dbi"] / 20) == pytest.approx(abs(values[:, 1]).ravel(), abs=1e-6)
    for name, place in (("e_plane", 0), ("h_plane", 2)):
        assert planes[f"{name}_re"] + 1j * planes[f"{name}_im"] == pytest.approx(co[:, place].ravel(), abs=1e-6)


@pytest.mark.parametrize("name", ["pattern.cut", "pattern.ffd", "half.csv"])
def test_a_squinted_beam_compares_as_equal_to_its_own_files(of_several_orders, tmp_path, hornsim_command, name):
    folder = of_several_orders[0]
    planes = hornsim.load_results(folder)["pattern"]
    rows = np.column_stack([planes["freq_hz"], planes["theta_deg"], planes["e_plane_dbi"]])
    np.savetxt(folder / "half.csv", rows, delimiter=",", header="freq_hz,theta_deg,e_plane_dbi", comments="")
    ran = hornsim_command(f"compare {folder} {folder / name} --no-plot -o out")
    differences = table(tmp_path / "out" / "compare.csv")
    assert ran.status == 0
    assert len(differences) >= 2
    assert max(float(row["largest"]) for row in differences) < 1e-3
