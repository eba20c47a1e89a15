"""Whatever has happened to a table's file, it gives a feed or a refusal that names it."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mangling import EDITS, mangled

from hornsim.errors import InputError
from hornsim.reading.load import read_source

pytestmark = pytest.mark.filterwarnings("ignore::hornsim.errors.HornsimWarning")

TEXTS = [
    b"# outside: {wall: 2}\nz_mm,r_mm\n0,9.5\n30,9.5\n30,12\n90,22\n",
    b"Slot;Radius (mm);Depth (mm);Gap (mm);Fin (mm)\n1;8;7,4;2;0,5\n2;8,9;6,7;2;0,5\n",
    b"z_mm,r_mm,depth_mm,width_mm\n0,8,7,2\n3,9,6,2\n",
    b"# parts: [{eps_r: 2, outline: [[1, 0], {via: [2, 1]}, [1, 2]]}]\n"
    b"name,r_mm,inner_mm,length_mm,outer_start_mm,outer_end_mm\na,9,0,5,,\nb,10,2,8,9,11\n",
    b"Dimensions in inches\nFrom,To,Start dia,End dia\n0,1 1/4,3/4,3/4\n1 1/4,3,3/4,1.5\n",
    b"z_mm,length_mm,radius_mm,diameter_mm\n0,10,8,16\n10,4,12,24\n",
    b"0 9.5 0\n30 9.5 0\n90 22 0\n",
]


def assert_read_or_refused(path, data):
    path.write_bytes(data)
    try:
        assert read_source([path]).build().length > 0
    except InputError as error:
        assert str(error).startswith(str(path))


@pytest.fixture(autouse=True)
def sound_tables_are_quiet():
    """These are not sound."""


@settings(max_examples=150)
@given(st.sampled_from(TEXTS), EDITS)
def test_a_mangled_table_is_read_or_refused(tmp_path, text, edits):
    assert_read_or_refused(tmp_path / "horn.csv", mangled(text, edits))


@settings(max_examples=60)
@given(
    st.sampled_from([None, "xl/worksheets/sheet1.xml", "xl/workbook.xml", "xl/styles.xml", "[Content_Types].xml"]),
    EDITS,
)
def test_a_mangled_workbook_is_read_or_refused(tmp_path, workbook, edited, member, edits):
    data = workbook([("z_mm", "r_mm"), (0, 8), (20, 12.5)])
    data = edited(data, lambda xml: mangled(xml, edits), member) if member else mangled(data, edits)
    assert_read_or_refused(tmp_path / "horn.xlsx", data)
