"""Tables of a corrugated horn's slots."""

from itertools import permutations
from pathlib import Path

import pytest
from structures import stack

from hornsim.errors import HornsimWarning, InputError
from hornsim.reading.load import read_source

INPUTS = Path(__file__).parents[2] / "data" / "inputs"
MEANT = stack((8, 0, 3), (15, 0, 2), (8, 0, 1), (14, 0, 2), (9, 0, 1), (14.5, 0, 2), (10, 0, 1)).sections
HEADER = "Slot,Radius (mm),Depth (mm),Width (mm),Pitch (mm)\n"
ROWS = ["1,8,7,2,3\n", "2,9,5,2,3\n", "3,10,4.5,2,3\n"]


def test_a_slot_table_is_its_grooves_behind_a_guide_as_wide_as_the_first_tooth():
    table, horn = (read_source([INPUTS / name]).build() for name in ("slot_table.csv", "slot_table_clean.yaml"))
    assert table.sections[1:] == horn.sections[1:]
    assert table.inlet == horn.inlet


@pytest.mark.parametrize(
    "content",
    [
        HEADER + "".join(ROWS),
        HEADER + "".join(row.replace(",", ".0,", 1) for row in ROWS),
        HEADER + "".join("#" + row for row in ROWS),
        HEADER + "input,8,0,,3\n" + "".join(ROWS),
        "# units: mm\nj,a_j,d_j,w,t\n1,8,7,2,1\n2,9,5,2,1\n3,10,4.5,2,1\n",
        "# units: mm\nradius depth slot tooth\n8 7 2 1\n9 5 2 1\n10 4.5 2 1\n",
        "ID (mm),OD (mm),Ridge width (mm),Period (mm)\n16,30,1,3\n18,28,1,3\n20,29,1,3\n",
        "z (cm),Tooth diameter (mm),Groove diameter (mm),Groove width (mm)\n1,16,30,2\n1.3,18,28,2\n1.6,20,29,2\n",
        "z (mm),Radius (mm),Slot depth d (mm),Slot width (mm)\n6,10,4.5,2\n3,9,5,2\n0,8,7,2\n",
    ],
)
def test_the_usual_forms_of_a_slot_table_are_one_horn(read, content):
    assert read(content).sections == MEANT


def test_slots_listed_from_the_mouth_can_be_turned_round(read):
    assert read(HEADER + "".join(ROWS[::-1]), reverse=True).sections == MEANT


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (HEADER + "1,8,7,3,2\n", ":2: .*its tooth to -1 mm"),
        (HEADER + "1,8,7,2,3\n2-40,9,5,2,3\n", ":3: '2-40' stands for several slots"),
        (HEADER.strip() + ",Fin (mm)\n1,8,7,2,3,0.5\n", ":2: .*do not add up to the pitch"),
        ("radius_mm,depth_mm,width_mm\n8,7,2\n", ":1: there is no column pitch_mm"),
    ],
)
def test_slots_that_do_not_add_up_are_refused(read, content, words):
    with pytest.raises(InputError, match=f"horn.csv{words}"):
        read(content)


def test_slots_that_are_left_out_are_warned_of(read):
    with pytest.warns(HornsimWarning, match="slot 30 follows slot 2"):
        read(HEADER + "".join(ROWS).replace("3,10", "30,10"))


def test_depths_from_the_axis_are_warned_of_with_a_cure(read, cure_in):
    content = HEADER + "1,8,15,2,3\n2,9,14,2,3\n3,10,14.5,2,3\n"
    with pytest.warns(HornsimWarning, match="from the axis") as caught:
        read(content)
    assert read(content, **cure_in(caught[0].message)).sections == MEANT


def test_a_column_of_labels_may_come_last():
    meant = stack((9, 0, 10), (16.4, 0, 2), (9, 0, 0.5), (16.6, 0, 2), (9.9, 0, 0.5), (16.8, 0, 2), (10.8, 0, 0.5))
    assert read_source([INPUTS / "slot_label_last.csv"]).build().sections == meant.sections


@pytest.mark.parametrize("heading", ["Slot", "Groove", "Tooth", "No."])
@pytest.mark.parametrize(
    "labels", [("input", 1, 2, 3), ("", 1, 2, 3), (0, 1, 2, 3), ("<in>", "S1", "S2", "S3"), [""] * 4]
)
def test_the_order_of_the_columns_does_not_matter(read, heading, labels):
    rows = [line.strip().split(",")[1:] for line in (HEADER, "input,8,0,,3", *ROWS)]
    columns = [(heading, *map(str, labels)), *zip(*rows, strict=True)]
    for order in list(permutations(columns))[::13]:
        assert read("".join(",".join(row) + "\n" for row in zip(*order, strict=True))).sections == MEANT


def test_slots_that_are_left_out_are_noticed_in_the_last_column_too(read):
    header = "Radius (mm),Depth (mm),Width (mm),Pitch (mm),Slot\n"
    with pytest.warns(HornsimWarning, match="slot 30 follows slot 1"):
        read(header + "8,7,2,3,1\n9,5,2,3,30\n")
    with pytest.raises(InputError, match="'2-40' stands for several slots"):
        read(header + "8,7,2,3,1\n9,5,2,3,2-40\n")
