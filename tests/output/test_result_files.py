"""Other programs read the files, and get our values."""

import csv
import xml.etree.ElementTree as ET

import ezdxf
import numpy as np
import pytest
import skrf
from graspfile.cut import GraspCut
from hypothesis import given
from hypothesis import strategies as st
from references import GEOMETRIES, REFERENCE, table

import hornsim
from hornsim.output.files import staged
from hornsim.output.tables import cells

AWKWARD = "=1+1 $x^$ %%d\n! line, two"


def column(path, name):
    return np.array([float(row[name] or "nan") for row in table(path)])


def waves(path, prefix):
    return column(path, f"{prefix}re") + 1j * column(path, f"{prefix}im")


@pytest.mark.filterwarnings("ignore:the feed has no outside")
def test_scikit_rf_reads_the_touchstone_file_and_gets_the_csvs_values(tmp_path):
    hornsim.solve(REFERENCE / "coax_shifted", "8GHz:9GHz:5").save(tmp_path, plot=False)
    network = skrf.Network(str(tmp_path / "sparams.s2p"))
    assert network.f == pytest.approx(column(tmp_path / "sparams.csv", "freq_hz"))
    assert network.s[:, 0, 0] == pytest.approx(waves(tmp_path / "sparams.csv", "s11_"))
    assert network.s[:, 1, 0] == pytest.approx(waves(tmp_path / "sparams.csv", "s21_"))
    assert network.s_db[:, 0, 0] == pytest.approx(-column(tmp_path / "sparams.csv", "return_loss_db"))
    assert network.s_vswr[:, 0, 0] == pytest.approx(column(tmp_path / "sparams.csv", "vswr"))
    assert network.s_deg[:, 1, 0] == pytest.approx(column(tmp_path / "sparams.csv", "s21_deg"))


@pytest.mark.filterwarnings("ignore:the feed has no outside")
def test_a_five_port_touchstone_file_holds_the_entries_of_modes_csv(write, tmp_path):
    path = write(
        "horn.yaml",
        "sections: [{radius: 12, length: 38}, chokes: {count: 3, wall: 1, width: 6, depth: 8}, {length: 2, "
        "regions: [{outer: 14}, {inner: 15, outer: 21}, {inner: 22, outer: 28}, {inner: 29, outer: 35}]}]",
    )
    hornsim.solve(path, 9e9).save(tmp_path, plot=False)
    s = skrf.Network(str(tmp_path / "sparams.s5p")).s[0]
    rows = [row for row in table(tmp_path / "modes.csv") if row["to_mode"] == "TE11"]
    assert len(rows) == 25
    for row in rows:
        assert s[int(row["to_port"]) - 1, int(row["from_port"]) - 1] == complex(float(row["re"]), float(row["im"]))


def test_isolation_insertion_loss_and_noise_follow_from_the_waves(write):
    horn = write("horn.yaml", (REFERENCE / "nested_launcher" / "horn.yaml").read_text() + "conductivity: brass\n")
    found = hornsim.solve(
        hornsim.load(horn, REFERENCE / "nested_launcher" / "rod.yaml"), 25.5e9, port=2, temperature=20
    )
    columns = {name: values[0] for name, values in found.columns.items()}
    assert columns["isolation_db"] == pytest.approx(-20 * np.log10(abs(found.s[0, 0, 1])))
    assert 10 ** (-columns["insertion_loss_db"] / 10) + columns["reflected"] + columns["dissipated"] == pytest.approx(1)
    assert columns["noise_temperature_k"] == pytest.approx(20 * columns["dissipated"])
    assert columns["dissipated"] > 1e-4


@pytest.mark.parametrize("polarisation", ["linear", "rhcp", "lhcp"])
def test_graspfile_reads_the_cuts_and_gets_the_csvs_gain(tmp_path, polarisation):
    found = hornsim.pattern(REFERENCE / "open_guide_wall", [6e9, 8.45e9], theta="0:180:5")
    found.save(tmp_path, plot=False, polarisation=polarisation)
    cuts = GraspCut()
    with open(tmp_path / "pattern.cut") as file:
        cuts.read(file)
    assert [[cut.constant for cut in each.cuts] for each in cuts.cut_sets] == [[0, 45, 90, 135]] * 2
    e_plane, diagonal = cuts.cut_sets[1].cuts[:2]
    assert diagonal.positions.tolist() == list(range(-180, 181, 5))
    co, cross = diagonal.data[36:].T[:: -1 if polarisation == "lhcp" else 1]
    for values, name in ((co, "co45_dbi"), (cross, "cross45_dbi")):
        assert abs(values) == pytest.approx(10 ** (column(tmp_path / "pattern.csv", name)[37:] / 20), abs=1e-6)
    assert 20 * np.log10(abs(co[0])) == pytest.approx(column(tmp_path / "metrics.csv", "gain_dbi")[1])
    if polarisation == "linear":
        assert e_plane.data[36::-1, 0] == pytest.approx(waves(tmp_path / "pattern.csv", "e_plane_")[37:], abs=1e-6)
        return
    # The hands are (co ∓ j cross)/√2 of Ludwig's third; at φ = 45° the field along θ must be that of the E-plane.
    sign = -1 if polarisation == "rhcp" else 1
    right, left = diagonal.data[36:].T
    along_theta = (right * np.exp(-0.25j * np.pi) + left * np.exp(0.25j * np.pi)) / np.exp(sign * 0.25j * np.pi)
    assert along_theta == pytest.approx(found.e_plane[1], abs=1e-6)


@pytest.mark.parametrize("design", ["xka_feed", "lc_feed", "ring_loaded_horn", "choke_feed"])
def test_the_dxf_passes_its_audit_and_has_the_section_lists_dimensions(tmp_path, design):
    from matplotlib.path import Path

    feed = hornsim.load(GEOMETRIES / design)
    feed.draw(tmp_path / "feed.dxf")
    document = ezdxf.readfile(tmp_path / "feed.dxf")
    audit = document.audit()
    assert (audit.errors, audit.fixes, document.units) == ([], [], ezdxf.units.MM)
    outlines = list(document.modelspace().query("LWPOLYLINE[layer ? 'HORN|ROD']"))
    assert all(outline.closed for outline in outlines)
    shapes = [Path([*outline.vertices(), outline[0][:2]], closed=True) for outline in outlines]
    columns = feed.sections
    number = columns["section"].astype(int) - 1
    lengths = columns["length_mm"][np.unique(number, return_index=True)[1]]
    for share in (1e-4, 1 - 1e-4):
        z = (np.cumsum(lengths) - share * lengths)[number]
        for name, into_metal in (("outer_radius_mm", 1e-6), ("inner_radius_mm", -1e-6)):
            walls = np.column_stack([z, columns[name]])[columns[name] > 0]
            for offset, is_metal in ((into_metal, True), (-into_metal, False)):
                inside = np.any([shape.contains_points(walls + (0, offset)) for shape in shapes], axis=0)
                assert (inside == is_metal).all()


def test_a_name_stays_text_everywhere(write, tmp_path):
    horn = write(
        "horn.yaml",
        f'name: "{AWKWARD}"\noutside: flange\n'.replace("\n!", "\\n!") + "sections: [{radius: 14, length: 9}]",
    )
    feed = hornsim.load(horn)
    feed.save(tmp_path / "sections.csv")
    assert hornsim.load(tmp_path / "sections.csv").name == feed.name == AWKWARD
    with open(tmp_path / "sections.csv") as file:
        assert not any(cell.strip().startswith("=") for row in csv.reader(file) for cell in row)
    hornsim.solve(feed, 9e9).save(tmp_path)
    assert skrf.Network(str(tmp_path / "sparams.s1p")).f.tolist() == [9e9]
    hornsim.pattern(feed, 9e9).save(tmp_path)
    assert (tmp_path / "pattern.cut").read_text().splitlines()[1].split()[2] == "361"
    feed.draw(tmp_path / "feed.svg")
    assert ET.parse(tmp_path / "feed.svg").getroot().tag.endswith("svg")
    feed.draw(tmp_path / "feed.dxf")
    assert ezdxf.readfile(tmp_path / "feed.dxf").modelspace().query("TEXT")[0].plain_text() == AWKWARD.replace(
        "\n", " "
    )


@given(st.lists(st.floats(-1e90, 1e90), min_size=1, max_size=20))
def test_numbers_are_written_as_python_would_read_them(values):
    array = np.array(values)
    lines = cells.lines([cells.scientific(array, 3), cells.fixed(array), cells.exact(array)]).decode().split()
    scientific, fixed, exact = np.array([line.split(",") for line in lines], float).T
    assert scientific == pytest.approx(array, rel=1e-12, abs=1e-98)
    assert fixed == pytest.approx(array, rel=1e-8, abs=1e-7)
    assert exact.tolist() == values


def test_an_interrupted_write_leaves_the_earlier_results_as_they_were(tmp_path):
    (tmp_path / "a.csv").write_text("earlier")
    with pytest.raises(KeyboardInterrupt), staged(tmp_path) as stage:
        (stage / "a.csv").write_text("later")
        (stage / "b.csv").write_text("half")
        raise KeyboardInterrupt
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a.csv": "earlier"}
