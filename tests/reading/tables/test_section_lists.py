"""Section lists as people and their programs save them."""

import csv
import io
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from structures import SEEDS, random_structure, stack

from hornsim.errors import InputError
from hornsim.geometry.outside.kinds import Flange, Wall
from hornsim.geometry.structure import Corner, Part, Region, Section, Structure
from hornsim.output.section_list import section_list_text
from hornsim.reading.tables.read import read_table

HEADER = "outer_radius_mm,inner_radius_mm,length_mm\n"
CLEAN = HEADER + "15,0,25.4\n15,7.62,63.5\n"
MEANT = stack((15, 0, 25.4), (15, 7.62, 63.5))


def read_section_list(path, **options):
    return read_table(path, **options).structure


def saved_by_numpy():
    text = io.StringIO()
    np.savetxt(text, [[15, 0, 25.4], [15, 7.62, 63.5]], header=HEADER.strip().replace(",", " "))
    return text.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.replace("\n", "\r\n").encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be")),
        ("Hörn, Maße ± 0,1\n" + CLEAN).encode("cp1252"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Feed, second try,,\n,,\n" + CLEAN.replace("\n", "\n\n") + ",,\n",
        re.sub(r"[\w.]+", r'"\g<0>"', CLEAN),
        "Length (in),INNER RADIUS (in),Outer Radius (mm)\n1,0,15\n2.5,0.3,15\n",
        "Outer diameter [cm];Inner diameter [cm];Length [cm]\n3;0;2,54\n3;1,524;6,35\n",
        "," + HEADER + "0,15,0,25.4\n1,15,7.62,63.5\n",
        "outer_radius,inner_radius,length\nmm,mm,mm\n15,0,25.4\n15,7.62,63.5\n",
        HEADER + "1.5D+01,0.0D+00,2.54D+01\n1.5d1,7.62,63.5\n",
        saved_by_numpy(),
    ],
)
def test_an_ordinary_file_reads_as_a_clean_one(write, content):
    read = read_section_list(write("list.csv", content if isinstance(content, bytes) else content.encode()))
    assert replace(read, unit="mm") == MEANT


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "the file is empty"),
        ("15,0,25.4\n15,7.62,63.5\n", ":1: there is no header.*--columns"),
        (CLEAN.replace("_mm", ""), ":1: .*no unit.*--units"),
        (HEADER + "15,0,25.4\n15,7.62\n", ":3: the row has 2 of its 3 values"),
        (HEADER + "15,0,25,4\n", ":2: .*more values than there are columns"),
        (HEADER + "15,0,-1\n", ":2: .*above zero"),
        (HEADER + "15,0,nan\n", ":2: .*not a finite number"),
        (HEADER + "15,15,1\n", ":2: the inner radius"),
        (HEADER + "15,0,1\n30,20,1\n", ":3: .*no opening in common"),
        (HEADER.replace(",", "\t") + "15\t0\t1,250\n", ":2: .*may mean 1.250 or 1250"),
        (CLEAN.replace("length", "lenght"), ":1: .*did you mean length"),
        ("# conductivty: 2e7\n" + CLEAN, ":1: .*did you mean conductivity"),
        (HEADER + "15,0,1\n" * 20_001, "limit of 20,000 sections"),
        ("PK\x03\x04", "workbook"),
        (" " * 8_000_001, "file size limit"),
    ],
    ids=lambda value: value[:20],
)
def test_an_ambiguous_or_broken_file_is_refused_with_its_cause(write, content, words):
    with pytest.raises(InputError, match=f"list.csv.*{words}"):
        read_section_list(write("list.csv", content.encode()))


def test_spaces_may_group_thousands(write):
    assert read_section_list(write("list.csv", HEADER.replace(",", ";") + "15;0;1 250,5\n")).length == 1250.5


def test_options_settle_a_file_with_no_header(write):
    path = write("list.csv", "1 15mm 0\n2.5 15mm 0.3\n")
    assert read_section_list(path, units="in", columns="length,outer,inner") == replace(MEANT, unit="in")


NAMES = st.text(" \t\n\r\x85\u2028\ufeff\xa0\x1a\"'\\#:,;=[{aeé\u0301λ📡0", max_size=12)


@given(SEEDS, NAMES, st.sampled_from([None, Flange(), Wall(2.5)]), st.sampled_from([None, 2.5e7]))
def test_a_written_list_reads_back_as_the_same_structure(tmp_path_factory, seed, name, outside, conductivity):
    structure = replace(
        random_structure(seed),
        name=name,
        outside=outside,
        conductivity=conductivity,
        frequencies=("9GHz", "1e10:2e10:3"),
    )
    path = tmp_path_factory.mktemp("list") / "sections.csv"
    path.write_text(section_list_text(structure), encoding="utf-8")
    assert read_section_list(path) == structure


THIRD = 10 + 1 / 3
SMOOTH = Structure(
    (
        Section(5, (Region(0, THIRD),)),
        Section(20, (Region(1, 12, inner_ends=(0, 2), outer_ends=(THIRD, 15 + 1 / 7)),)),
        Section(20, (Region(2, 17, 2.1, outer_ends=(15 + 1 / 7, 18)), Region(20, 22))),
    ),
    ends_in_guide=True,
    parts=(
        Part((Corner(30, 3), Corner(34, 3, (33, 6.5)), Corner(30, 10)), 2.53, 3e-4),
        Part((Corner(1, 0), Corner(2, 0), Corner(2, 3)), is_metal=True),
    ),
    unit="in",
)


def test_smooth_walls_parts_and_the_unit_come_back_from_a_list(write):
    text = section_list_text(SMOOTH)
    assert read_section_list(write("list.csv", text)) == SMOOTH
    assert "\n" + HEADER.strip() + "," in text


@pytest.mark.parametrize(("delimiter", "mark"), [(",", "."), (";", ","), ("\t", ".")])
def test_a_list_that_a_spreadsheet_rounded_keeps_its_wall_whole_and_its_parts(write, delimiter, mark):
    def rounded(cell, column):
        return f"{float(cell):.{6 + column}g}".replace(".", mark) if re.fullmatch(r" ?[\d.]+", cell) else cell

    text = io.StringIO()
    rows = [
        [rounded(cell, i) for i, cell in enumerate(row)] for row in csv.reader(section_list_text(SMOOTH).split("\n"))
    ]
    width = max(map(len, rows))
    csv.writer(text, delimiter=delimiter, quoting=csv.QUOTE_ALL).writerows(r + [""] * (width - len(r)) for r in rows)
    read = read_section_list(write("list.csv", text.getvalue().encode()))
    plain, first, second = (section.regions[0] for section in read.sections)
    assert (first.outer_ends, read.parts) == ((plain.outer, second.outer_ends[0]), SMOOTH.parts)


def test_a_comment_on_part_numbers_stays_a_comment(write):
    assert read_section_list(write("list.csv", "# parts: 12-A and 12-B\n# part: 7\n" + CLEAN)) == MEANT
