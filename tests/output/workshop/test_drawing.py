"""The engineering drawing says what the design says, in PDF, DXF, CSV and workbook."""

import json
import re
import xml.etree.ElementTree as ET

import ezdxf
import openpyxl
import pypdf
import pytest
from references import GEOMETRIES
from workshop_checks import check_layout, check_table, table_rows

import hornsim
from hornsim.api.provenance import fingerprint
from hornsim.api.workshop import drawing_svgs
from hornsim.design.tolerance.study import Workpiece
from hornsim.geometry.machining.names import makers_names
from hornsim.geometry.manufacture.components import components
from hornsim.output.workshop.drawing import FeedDrawing
from hornsim.output.workshop.specification import DrawingSpecification

HORN = """
name: Test horn
units: in
conductivity: brass
frequencies: [10GHz]
outside: {outline: [[aperture, 1.25], [0, 1.25], [0, 0]]}
transition: [{rectangular: [0.9, 0.4], corner: 0.05, length: 0.3}]
sections:
  - {radius: 0.45, length: 0.8}
  - grooves: {count: 2, pitch: 0.21, slot: 0.17, radius: [0.5, 0.6125], depth: [0.42, 0.33]}
"""
# Worked out by hand from that file.
ROWS = [
    "S1 0.0000 0.8000 0.8000 0.9000",
    "G1 0.8000 0.9700 0.1700 1.8400 0.4200",
    "T1 0.9700 1.0100 0.0400 1.0000",
    "G2 1.0100 1.1800 0.1700 1.8850 0.3300",
    "T2 1.1800 1.2200 0.0400 1.2250",
    "O1 1.2200 2.5000",
    "O2 0.0000 2.5000",
    "X1 -0.3000 0.3000 0.9000 0.4000 0.0500",
]
DIMENSIONS = ["Ø1.2250", "Ø2.5000", "1.2200", "1.5200", "0.4200", "0.1700", "0.0400"]
DIMENSIONS += ["0.3000", "0.4000", "0.9000", "Ø2.5000"]
FIGURES = sorted([figure for row in ROWS for figure in row.split()[1:]] + DIMENSIONS)
FIGURE = r"[Ø-]?\d+\.\d{4}\b"
GOALS = """
units: in
bands: {x: 10GHz}
goals: [{figure: return_loss_db, min: 10}]
machining: {radius: 0.001, length: 0.003}
"""
AWKWARD = r"=1+1 $a^2$ %%c \U+0041 <b>&"


def pdf_text(path):
    return "\n".join(page.extract_text() for page in pypdf.PdfReader(path).pages)


def on_sheets(document, kind):
    return [entity for name in document.layout_names_in_taborder()[1:] for entity in document.layout(name).query(kind)]


def test_every_number_on_the_pdf_is_the_designs(write, hornsim_command, tmp_path):
    write("horn.yaml", HORN), write("goals.yaml", GOALS)
    assert hornsim_command("draw -o horn.pdf").status == 0
    text = pdf_text(tmp_path / "horn.pdf")
    assert sorted(re.findall(FIGURE, text)) == FIGURES
    words = " ".join(text.split())
    for wanted in (*ROWS, "Test horn", "Brass", "Each diameter ±0.002 in", "Each length and width ±0.003 in"):
        assert wanted in words
    assert pypdf.PdfReader(tmp_path / "horn.pdf").pages[0].mediabox[2:] == pytest.approx([17 * 72, 11 * 72])


def test_every_dimension_of_the_dxf_measures_what_it_shows_at_its_stated_scale(write, tmp_path):
    hornsim.load(write("horn.yaml", HORN)).draw(tmp_path / "horn.dxf")
    document = ezdxf.readfile(tmp_path / "horn.dxf")
    audit = document.audit()
    assert (audit.errors, audit.fixes) == ([], [])
    texts = [text.plain_text() for text in on_sheets(document, "TEXT")]
    shown = []
    for dimension in on_sheets(document, "DIMENSION"):
        (text,) = dimension.get_geometry_block().query("TEXT")
        factor = dimension.override()["dimlfac"]
        assert dimension.get_measurement() * factor == pytest.approx(float(text.dxf.text.lstrip("Ø")))
        assert any(each.endswith(f"({1 / (25.4 * factor):.6g}:1)") for each in texts)
        shown.append(text.dxf.text)
    assert sorted(shown) == sorted(DIMENSIONS)
    assert sorted(re.findall(FIGURE, " ".join(texts)) + shown) == FIGURES
    assert on_sheets(document, "HATCH")


def test_model_space_still_holds_only_the_outline_in_mm(write, tmp_path):
    hornsim.load(write("horn.yaml", HORN)).draw(tmp_path / "horn.dxf")
    space = ezdxf.readfile(tmp_path / "horn.dxf").modelspace()
    kinds = {(entity.dxftype(), entity.dxf.layer) for entity in space}
    assert kinds == {("LWPOLYLINE", "HORN"), ("LINE", "AXIS"), ("TEXT", "NOTES")}
    assert max(space.query("LWPOLYLINE")[0].vertices()) == pytest.approx((1.22 * 25.4, 1.25 * 25.4))
    stored_together = (
        (tmp_path / "horn.dxf").read_text(encoding="utf-8").partition("\nENTITIES\n")[2].partition("ENDSEC")[0]
    )
    assert "HORN" in stored_together and "SHEET" not in stored_together
    assert hornsim.load(tmp_path / "horn.dxf").length == pytest.approx(1.22 * 25.4)


def test_the_csv_and_the_workbook_have_the_table_in_the_designs_unit(write, tmp_path):
    feed = hornsim.load(write("horn.yaml", HORN))
    feed.draw(tmp_path / "horn.csv"), feed.draw(tmp_path / "horn.xlsx")
    rows = table_rows(tmp_path / "horn.csv")
    headings, *cells = openpyxl.load_workbook(tmp_path / "horn.xlsx").worksheets[0].values
    assert [{k: v for k, v in zip(headings, row, strict=True) if v is not None} for row in cells] == [*rows.values()]
    for label, *figures in map(str.split, ROWS):
        assert [value for key, value in rows[label].items() if key.endswith("_in")] == [*map(float, figures)]


@pytest.mark.parametrize("name", [path.parent.name for path in sorted(GEOMETRIES.glob("*/horn.yaml"))])
def test_the_table_of_a_shipped_design_has_its_every_corner_and_no_other_point(tmp_path, name):
    feed = hornsim.load(GEOMETRIES / name)
    feed.draw(tmp_path / "table.csv")
    check_table(feed._merged, table_rows(tmp_path / "table.csv"))


def test_a_smooth_walls_points_are_on_its_formula_at_round_places(write, tmp_path):
    feed = hornsim.load(write("horn.yaml", "sections: [cone: {from: 10, to: 30, length: 80, profile: hyperbolic}]"))
    feed.draw(tmp_path / "table.csv")
    points = [row for label, row in table_rows(tmp_path / "table.csv").items() if label.startswith("W1.")]
    assert len(points) > 10
    for point in points:
        assert point["z_mm"] == round(point["z_mm"], 3)
        assert point["diameter_mm"] == pytest.approx(2 * (100 + 800 * (point["z_mm"] / 80) ** 2) ** 0.5, abs=2e-4)


def test_a_long_table_runs_on_over_sheets_and_nothing_overlaps(write):
    text = (
        "sections: [{radius: 1.5, length: 3}, grooves: {count: 300, pitch: 1, slot: 0.7, radius: {to: 45}, depth: 1}]"
    )
    sheets = FeedDrawing(hornsim.load(write("horn.yaml", text))._merged, DrawingSpecification()).sheets()
    texts = [mark.text for sheet in sheets for panel in sheet.panels for mark in panel.marks if hasattr(mark, "text")]
    assert {f"{letter}{number}" for letter in "GT" for number in range(1, 301)} <= set(texts)
    assert {"DETAIL A  (20:1)", f"{len(sheets)} of {len(sheets)}"} <= set(texts)
    check_layout(sheets)


def test_the_dimension_that_matters_most_is_marked_for_its_own_design_only(write, hornsim_command, tmp_path):
    """An iris in a matched guide reflects all that comes back, so its diameter matters most."""
    text = """
        frequencies: [10GHz]
        outside: guide
        parameters: {iris: 7}
        sections: [{radius: 12, length: 9}, {radius: iris, length: 1}, {radius: 12, length: 9}]
    """
    write("horn.yaml", text), write("study.yaml", "bands: {x: 10GHz}\ngoals: [{figure: return_loss_db, min: 1}]")
    assert hornsim_command("tolerance --goals study.yaml --samples 4 --tol 0.01 --no-plot --jobs 1").status == 0
    assert hornsim_command("draw -o a.csv -o a.dxf").status == 0
    assert table_rows(tmp_path / "a.csv")["S2"]["critical"].startswith("diameter_mm")
    texts = [text.plain_text() for text in on_sheets(ezdxf.readfile(tmp_path / "a.dxf"), "TEXT")]
    assert {"▲S2", "▲14.000", "9.000"} <= set(texts)
    assert re.search(r"each wall: step 2, \w+ \(±0.02 mm\)", " ".join(texts))
    assert hornsim_command("draw -o b.csv --set iris=8").status == 0
    assert "critical" not in (tmp_path / "b.csv").read_text()
    assert "no tolerance study" in hornsim_command("draw -o b.csv --set iris=8 --results tolerance").err


def test_concentricity_tilt_and_ovality_are_in_the_title_block_and_marked(write, hornsim_command, tmp_path):
    """Only a step that is off centre or tilted can squint the beam."""
    write("horn.yaml", "outside: flange\nsections: [{radius: 12, length: 9}, {radius: 15, length: 9}]")
    machining = "{concentricity: 0.1, ovality: 0.01, plate_concentricity: 0.05, plate_tilt: 0.5deg, cumulative: true}"
    write("goals.yaml", f"bands: {{x: 10GHz}}\ngoals: [{{figure: squint_deg, max: 1}}]\nmachining: {machining}")
    assert hornsim_command("tolerance --samples 4 --tol 0.01 --no-plot --jobs 1").status == 0
    assert hornsim_command("draw -o a.csv -o a.pdf").status == 0
    assert "tilt" in table_rows(tmp_path / "a.csv")["S2"]["critical"].split()
    text = " ".join(pdf_text(tmp_path / "a.pdf").split())
    assert "Concentricity, off centre: each groove, tooth and step 0.05 mm from the one before" in text  # no rod
    assert "Ovality, ± on the radius: horn 0.01 mm" in text
    assert "step 2, tilt (±0.5°)" in text and "▲S2" in text


@pytest.mark.parametrize(
    ("dimension", "label", "column"),
    [("transition block 1, narrow side", "X1", "narrow_in"), ("groove 2, depth", "G2", "diameter_in")],
)
def test_a_critical_dimension_has_the_studys_name_and_marks_the_size_that_is_cut(write, dimension, label, column):
    path = write("horn.yaml", HORN)
    feed = hornsim.load(path)
    sources = list(
        Workpiece(feed._source, 10e9).error_limits({"radius": 0.02, "length": 0.02, "position": 0, "permittivity": 0})
    )
    source = sources[makers_names(feed._merged, sources).index(dimension)]
    write("dimensions.csv", f'dimension,error_mm,effect,source\n"{dimension}",0.0254,1,"{source}"')
    design = {"fingerprint": fingerprint(feed), "label": ""}
    run = {"design": design, "options": {}, "files": ["dimensions.csv"]}
    write("hornsim-record.json", json.dumps({"runs": {"tolerance": run}}))
    (table,) = feed.draw(path.with_name("a.csv"), results=path.parent)
    assert {key: row["critical"] for key, row in table_rows(table).items() if "critical" in row} == {label: column}
    text = " ".join(" ".join(ET.fromstring(drawing_svgs(feed, None, path.parent)[0]).itertext()).split())
    assert f"{dimension} (±0.001 in)" in text


def test_a_name_stays_text(write, tmp_path):
    feed = hornsim.load(write("horn.yaml", f"name: '{AWKWARD}'\nsections: [{{radius: 10, length: 20}}]"))
    for kind in ("pdf", "dxf", "xlsx"):
        feed.draw(tmp_path / f"horn.{kind}")
    assert AWKWARD in " ".join(pdf_text(tmp_path / "horn.pdf").split())
    texts = [text.plain_text() for text in on_sheets(ezdxf.readfile(tmp_path / "horn.dxf"), "TEXT")]
    assert AWKWARD in ezdxf.decode_dxf_unicode(" ".join(texts))
    title = openpyxl.load_workbook(tmp_path / "horn.xlsx")["Title block"]["B1"]
    assert (title.value, title.data_type) == (AWKWARD, "s")
    (svg,) = drawing_svgs(feed)
    assert AWKWARD in " ".join(" ".join(ET.fromstring(svg).itertext()).split())


@pytest.mark.parametrize(("outside", "words"), [("", "nominal wall of 0.5 mm"), ("outside: flange", "endless metal")])
def test_the_drawing_says_when_the_outside_is_not_the_designs(write, outside, words):
    (svg,) = drawing_svgs(hornsim.load(write("horn.yaml", f"{outside}\nsections: [{{radius: 10, length: 20}}]")))
    assert words in " ".join(" ".join(ET.fromstring(svg).itertext()).split())


def test_a_part_takes_its_space_from_a_filling(write):
    text = (
        "sections: [{radius: 10, length: 20, eps_r: 2}]\nparts: [{eps_r: 4, outline: [[5, 0], [9, 0], [9, 3], [5, 3]]}]"
    )
    _, filling, part = components(hornsim.load(write("horn.yaml", text))._merged)
    assert (filling.region(1e-3).area, part.region(1e-3).area) == pytest.approx((200 - 12, 12))


def test_a_broken_goal_file_stops_a_drawing_only_if_it_was_named(write, hornsim_command):
    write("horn.yaml", "sections: [{radius: 10, length: 20}]"), write("goals.yaml", "goals: [")
    unnamed, named = hornsim_command("draw -o a.csv"), hornsim_command("draw -o a.csv --goals goals.yaml")
    assert (unnamed.status, named.status) == (0, 2)
    assert "warning: the drawing has no tolerances" in unnamed.err


def test_a_dxf_that_would_not_read_back_keeps_only_its_outline(write, tmp_path, monkeypatch):
    monkeypatch.setattr("hornsim.output.workshop.dxf_files.MAX_DRAWING_BYTES", 30_000)
    with pytest.warns(hornsim.HornsimWarning, match="only the outline"):
        hornsim.load(write("horn.yaml", HORN)).draw(tmp_path / "horn.dxf")
    assert not on_sheets(ezdxf.readfile(tmp_path / "horn.dxf"), "DIMENSION")
