"""Tables in .xlsx workbooks."""

import datetime
from pathlib import Path

import pytest
from structures import stack

from hornsim.errors import HornsimWarning, InputError
from hornsim.geometry.outside.kinds import Flange
from hornsim.reading.tables.workbook import read_sheets

INPUTS = Path(__file__).parents[2] / "data" / "inputs"
ROWS = [("Radius (mm)", "Length (mm)"), (8, 10), (12.5, 4)]
OTHER = [("Radius (mm)", "Length (mm)"), (30, 1)]
MEANT = stack((8, 0, 10), (12.5, 0, 4))


def test_the_first_visible_sheet_with_a_table_is_read(read, workbook):
    def hide(book):
        book.worksheets[2].sheet_state = "hidden"

    with pytest.warns(HornsimWarning, match=r"\[Sheet4\] holds a table too.*only .*\[Sheet3\] is read"):
        assert read(workbook([], [("Notes", 2026)], OTHER, ROWS, OTHER, change=hide)) == MEANT
    assert read(workbook([("Notes", 2026)], ROWS, [("Mass", 3.5)])) == MEANT


def test_a_sheet_may_have_a_merged_title_settings_and_notes_around_its_table(read, workbook):
    rows = [(None, 'Feed "B", rev #2'), (None, "frequencies:", "10GHz", "11GHz"), (), *((None, *row) for row in ROWS)]
    rows[4] += (None, "outside:", "flange")
    rows += [(None, None, None, None, "Mass", 3.5), (None, "Checked against the drawing")]
    structure = read(workbook(rows, change=lambda book: book.active.merge_cells("B1:E1")))
    assert (structure.sections, structure.frequencies) == (MEANT.sections, ("10GHz", "11GHz"))
    assert structure.outside == Flange()


def test_a_formula_gives_its_saved_value_and_is_refused_without_one(read, workbook, edited):
    unsaved = workbook([*ROWS[:2], ("=A2+4.5", "=B2-6")])

    def with_results(first, second):
        return edited(
            unsaved,
            lambda xml: xml.replace(b"4.5</f><v />", b"4.5</f><v>%b</v>" % first).replace(
                b"6</f><v />", b"6</f><v>%b</v>" % second
            ),
        )

    assert read(with_results(b"12.5", b"4")) == MEANT
    for data in (unsaved, with_results(b"0", b"0")):
        with pytest.raises(InputError, match=r"horn.xlsx:3: Radius \(mm\): '=A2\+4.5' .*never worked out"):
            read(data)


def test_formulas_that_show_nothing_are_empty_rows(read, workbook, edited):
    data = edited(workbook([*ROWS, ('=""', None)]), lambda xml: xml.replace(b'r="A4"', b'r="A4" t="str"'))
    assert read(data) == MEANT


@pytest.mark.parametrize(
    ("cell", "words"), [("#DIV/0!", "formula that failed"), (datetime.date(2026, 5, 12), "is a date")]
)
def test_a_cell_that_is_no_number_is_refused_by_sheet_and_row(read, workbook, cell, words):
    with pytest.raises(InputError, match=rf"horn.xlsx\[Sheet1\]:4: .*{words}"):
        read(workbook([], [*ROWS, (cell, 3)]))


@pytest.mark.parametrize("declared", [b"A1:A1", b"A1:XFD1048576"])
def test_the_range_that_a_sheet_declares_does_not_matter(read, workbook, edited, declared):
    assert read(edited(workbook(ROWS), lambda xml: xml.replace(b"A1:B3", declared))) == MEANT


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda xml: xml + b" " * 31_000_000, "unpacks to over the limit"),
        (lambda xml: xml.replace(b"<sheetData>", b"<sheetData>" + b"<a/>" * 2_000_000), "unpacks to over the limit"),
        (lambda xml: b'<!DOCTYPE a [<!ENTITY a "b">]>' + xml, "not a workbook that can be read"),
        (lambda xml: xml[: xml.index(b'<row r="3"')], "damaged"),
    ],
)
def test_a_workbook_that_is_too_large_or_broken_is_refused(read, workbook, edited, change, words):
    with pytest.raises(InputError, match=words):
        read(edited(workbook(ROWS), change))


def test_the_cure_for_a_sheet_with_no_header_reads_that_sheet(read, workbook, cure_in):
    data = workbook([("Issue", 2, 2026)], [(0, 8), (10, 8), (10, 12.5), (14, 12.5)])
    with pytest.raises(InputError, match=r"\[Sheet1\]:1: there is no header") as refusal:
        read(data)
    assert read(data, **cure_in(refusal.value)) == MEANT


def merging(*ranges):
    return lambda book: [book.active.merge_cells(cells) for cells in ranges]


def test_a_merged_permittivity_fills_each_of_its_rows(read):
    merged = read((INPUTS / "merged_cells.xlsx").read_bytes())
    assert [section.regions[0].eps_r for section in merged.sections] == [1, 2.1, 2.1, 2.1, 1]
    assert merged == read((INPUTS / "merged_cells_clean.xlsx").read_bytes())


@pytest.mark.parametrize(
    ("rows", "ranges", "meant"),
    [
        ([ROWS[0], (8, 4), (9,), (10,)], ["B2:B4"], [(8, 0, 4), (9, 0, 4), (10, 0, 4)]),
        ([ROWS[0], (8, 4), (9,)], ["A3:B3"], [(8, 0, 4), (9, 0, 9)]),
        ([ROWS[0], (8, 4), (), (9, 2), ()], ["A2:A3", "B2:B3", "A4:A5", "B4:B5"], [(8, 0, 4), (9, 0, 2)]),
        ([("Radius", "Length"), ("cm",), (1, 2)], ["A2:B2"], [(10, 0, 20)]),
        ([(2026,), ROWS[0], (8, 4)], ["A1:B1"], [(8, 0, 4)]),
        ([("r_start_mm", "r_end_mm", "dz_mm"), (8, None, 4), (None, None, 3)], ["A2:B3"], [(8, 0, 7)]),
        ([("Radius (mm)", None, "Length (mm)"), ("inner", "outer"), (2, 8, 4)], ["A1:B1", "C1:C2"], [(8, 2, 4)]),
        ([("Horn",), ROWS[0], (8, 4)], ["A1:B1"], [(8, 0, 4)]),
    ],
    ids=["down", "across", "tall rows", "unit", "a number for a title", "a block", "two rows of headings", "title"],
)
def test_a_merged_cell_counts_wherever_it_is_seen(read, workbook, rows, ranges, meant):
    assert read(workbook(rows, change=merging(*ranges))).sections == stack(*meant).sections


def test_a_merged_cell_hides_what_its_cells_held_and_may_span_the_sheet(read, workbook, edited):
    merge = b'</sheetData><mergeCells><mergeCell ref="B2:B1048576"/></mergeCells>'
    data = edited(workbook(ROWS), lambda xml: xml.replace(b"</sheetData>", merge))
    assert read(data) == stack((8, 0, 10), (12.5, 0, 10))


def test_a_setting_s_merged_value_is_one_value(read, workbook):
    assert read(workbook([("Horn",), ("conductivity:", 3e7), *ROWS], change=merging("B2:D2"))).conductivity == 3e7


def test_a_workbook_saved_as_strict_open_xml_is_read(read, workbook, edited):
    def strict(xml):
        for part in (b"spreadsheetml/%bmain", b"officeDocument/%brelationships"):
            xml = xml.replace(
                b"http://schemas.openxmlformats.org/" + part % b"2006/", b"http://purl.oclc.org/ooxml/" + part % b""
            )
        return xml.replace(b"<workbook ", b'<workbook conformance="strict" ')

    data = workbook([ROWS[0], (8, 4), (9,)], change=merging("B2:B3"))
    for member in (
        "workbook.xml",
        "_rels/workbook.xml.rels",
        "styles.xml",
        "worksheets/sheet1.xml",
        "sharedStrings.xml",
    ):
        data = edited(data, strict, f"xl/{member}")
    assert read(edited(data, strict, "_rels/.rels")) == stack((8, 0, 4), (9, 0, 4))


def test_a_sheet_keeps_every_cell_of_a_long_row(write, workbook):
    (sheet,) = read_sheets(write("cut.xlsx", workbook([tuple(range(721))])))
    assert sheet.lines[0].text.split("\t") == [str(n) for n in range(721)]
