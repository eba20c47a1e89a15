"""Tables that read cleanly, or nearly, and are not what their authors meant."""

from pathlib import Path

import pytest
from structures import stack

from hornsim.errors import HornsimWarning, InputError
from hornsim.reading.load import read_source

INPUTS = Path(__file__).parents[2] / "data" / "inputs"
HEADER = "radius_mm,length_mm\n"


def test_two_columns_with_no_header_get_a_cure_that_works_as_typed(read, cure_in):
    content = (INPUTS / "steps_no_header.csv").read_text()
    with pytest.raises(InputError, match="there is no header") as refusal:
        read(content)
    structure = read(content, **cure_in(refusal.value))
    assert (structure.length, structure.inlet[0].outer) == pytest.approx((24 * 0.75, 1.1))


def test_a_list_from_the_mouth_can_be_turned_round():
    structure = read_source([INPUTS / "mouth_first.csv"], reverse=True).build()
    assert (structure.inlet[0].outer, structure.mouth[0].outer) == (1.1, 3.4)


def test_positions_headed_length_are_warned_of_with_a_cure(read, cure_in):
    content = "Length (mm),Radius (mm)\n" + "".join(f"{z},{8 + z / 10}\n" for z in range(10, 90, 10))
    with pytest.warns(HornsimWarning, match="360 mm long; if they are positions") as caught:
        assert read(content).length == 360
    cured = read(content, **cure_in(caught[0].message))
    assert (cured.length, cured.mouth[0].outer) == pytest.approx((70, 16))
    assert read(content.replace("Length", "dz")).length == 360


@pytest.mark.parametrize("lengths", [(5, 12, 40), (7.1, 7.2, 7.3, 7.4, 7.5), (2, 2, 2, 2, 30), (30, 2, 1, 2, 1)])
def test_lengths_that_happen_to_grow_stay_quiet(read, lengths):
    assert read(HEADER + "".join(f"{9 + n},{dz}\n" for n, dz in enumerate(lengths))).length == pytest.approx(
        sum(lengths)
    )


def test_a_tube_s_inside_and_outside_are_not_taken_for_a_rod_in_silence(read, cure_in):
    content = "ID (mm),OD (mm),Length (mm)\n16,20,9\n18,22,4\n19,23,5\n"
    with pytest.warns(HornsimWarning, match="read as a rod") as caught:
        read(content)
    assert read(content, **cure_in(caught[0].message)) == stack((8, 0, 9), (9, 0, 4), (9.5, 0, 5))


def test_a_spanish_spreadsheet_s_failed_formulas_are_refused():
    with pytest.raises(InputError, match=":3: radius_mm: '#N/D' is a formula that failed"):
        read_source([INPUTS / "excel_error_rows.csv"])


@pytest.mark.parametrize(
    "cell", ["#N/A", "#¡REF!", "#¿NOMBRE?", "#NV", "#ЗНАЧ!", "#Н/Д", "#HIÁNYZIK", "#NENÍ_K_DISPOZICI", "#YOK", "#Δ/Υ"]
)
def test_a_failed_formula_is_no_comment_in_any_language(read, cell):
    for content in (f"{HEADER}12,5\n{cell},3\n14,5\n", f"{HEADER}12,5\n{cell},{cell}\n"):
        with pytest.raises(InputError, match=":3: .*formula that failed"):
            read(content)
    with pytest.raises(InputError, match=":1: .*formula that failed"):
        read(f"{cell},3\n14,5\n", columns="r,length", units="mm")


@pytest.mark.parametrize("line", ["#13,3", "# 13,3", "#TODO", "#OLD,13,3", "## N/D,3"])
def test_a_row_that_is_commented_out_stays_out(read, line):
    assert read(f"{HEADER}12,5\n{line}\n14,5\n") == stack((12, 0, 5), (14, 0, 5))


def test_a_label_may_hold_a_number_sign(read):
    content, meant = (INPUTS / "hash_label.csv").read_text(), stack((12, 0, 5), (16, 0, 2), (12, 0, 1))
    assert read(content) == read(content.replace("#1 slot", "slot #1")) == meant
    with pytest.warns(HornsimWarning, match=":3: the row '#slot' is left out"):
        assert read(content.replace("#1 ", "#")).length == 6


def test_a_row_of_totals_is_no_section(read):
    rows = "name,radius_mm,length_mm\na,8,5\nb,9,2\nc,10,4\n"
    assert read(rows + "Total,27,11\n").length == read(rows + "Total length,,11\n").length == 11
    with pytest.warns(HornsimWarning, match=":5: this row is the sum"):
        read(rows + ",27,11\n")


@pytest.mark.parametrize(
    ("name", "cure"),
    [("horn.STL", "take a section.*DXF"), ("horn.step", "take a section.*DXF"), ("horn.ods", "save it as .xlsx")],
)
def test_a_kind_of_file_that_cannot_be_read_gets_its_cure(write, name, cure):
    with pytest.raises(InputError, match=cure):
        read_source([write(name, b"\x00\x01solid")])


def test_numbers_beside_a_row_are_not_passed_over(read):
    for rows in ("12,5,,13,4\n", "12,5\n,,,13,4\n"):
        with pytest.raises(InputError):
            read(HEADER + rows)


def test_a_smooth_wall_s_radius_that_was_changed_without_its_ends_is_warned_of(read):
    content = "radius_mm,length_mm,outer_start_mm,outer_end_mm\n10.1,1,10,10.2\n10.3,1,10.2,10.4\n"
    assert read(content).mouth[0].outer == 10.4
    with pytest.warns(HornsimWarning, match="section 2 bulges"):
        read(content.replace("10.3", "11"))


def test_l_and_d_are_a_length_and_a_diameter(read):
    assert read("L (mm),D (mm)\n10,16\n3,20\n") == stack((8, 0, 10), (10, 0, 3))


@pytest.mark.parametrize(
    ("content", "cure"),
    [
        ("z,0,30,90\nr,9.5,9.5,22\n", "transpose"),
        ("z_mm\n0\n30\n", "only one column"),
        ("z/λ,r/λ\n0,0.4\n3,1\n", "multiply the values by the wavelength"),
        ("L (mm),R1 (mm),R2 (mm)\n10,8,8\n30,8,20\n", "put a heading"),
    ],
)
def test_a_table_of_another_form_gets_no_cure_that_would_misread_it(read, content, cure):
    with pytest.raises(InputError, match=cure) as refusal:
        read(content)
    assert "give --columns" not in str(refusal.value)


def test_a_table_s_parts_are_checked_once_its_outside_is_known(read):
    content = "# parts: [{eps_r: 2, outline: [[20, 0], [23, 0], [23, 12], [20, 12]]}]\n" + HEADER + "12,20\n"
    with pytest.raises(InputError, match="horn.csv:1: part 1 .*outside"):
        read(content)
    assert read(content, outside="2mm").parts[0].eps_r == 2
