"""Values, parameters and units in YAML, and what is refused."""

import os
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from structures import LIGHT

import hornsim
from hornsim.reading.load import design_files

PLAIN = "sections: [{radius: 12, length: 30}]"


def radius(write, value, head="", **parameters):
    path = write("horn.yaml", f"{head}\nsections:\n  - radius: {value}\n    length: 1")
    return hornsim.load(path, parameters=parameters).sections["outer_radius_mm"][0]


@pytest.mark.parametrize(
    ("value", "head", "mm"),
    [
        ("010", "", 10),
        ("1e-3", "units: m", 1),
        ("1.5D+01", "", 15),
        ("0.25in", "units: cm", 6.35),
        ("1 + 250 mil", "units: in", 31.75),
        ("0.5 lambda", "wavelength_at: 10GHz", LIGHT / 2e10),
        ("2", "units: wavelengths\nwavelength_at: f\nparameters: {f: 10GHz}", LIGHT / 5e9),
        ("wavelength(10GHz) / 4", "units: in", LIGHT / 4e10),
        ("2 + 3 * 2^3^0.5 / -(-2)", "", 2 + 1.5 * 2 ** (3**0.5)),
        ("9 + -2**2", "", 5),
        ("max(a, b[2]) * tan(45deg)", "parameters: {a: c, c: 1, b: [2, 4]}", 4),
    ],
)
def test_values_mean_what_they_look_like(write, value, head, mm):
    assert radius(write, value, head) == pytest.approx(mm)


@given(st.recursive(st.integers(1, 9).map(lambda n: (str(n), n)), lambda inner: st.one_of(
    st.tuples(inner, inner).map(lambda p: (f"{p[0][0]} + {p[1][0]}", p[0][1] + p[1][1])),
    st.tuples(inner, inner).map(lambda p: (f"({p[0][0]}) / ({p[1][0]})", p[0][1] / p[1][1])),
), max_leaves=6))  # fmt: skip
def test_arithmetic_follows_the_usual_order(tmp_path_factory, expression):
    path = tmp_path_factory.mktemp("sum") / "horn.yaml"
    path.write_text(f"sections: [{{radius: {expression[0]}, length: 1}}]")
    assert hornsim.load(path).sections["outer_radius_mm"][0] == pytest.approx(expression[1], abs=1e-8)


def test_parameters_can_be_set_whole_or_by_entry(write):
    head = "parameters: {a: 2, b: [3, 4], c: 10 * a}"
    assert radius(write, "c + b[2]", head, a="0.1in") == pytest.approx(29.4)
    assert radius(write, "c + b[2]", head, **{"b[2]": 7}) == 27
    assert radius(write, "c + b[2]", head, b=[1, 9]) == 29
    with pytest.raises(hornsim.InputError, match="did you mean a"):
        radius(write, "c", head, aa=1)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_yaml_reads_the_same_as_windows_saves_it(write, encoding):
    text = "name: Hörn für 30 µm\nunits: mm\nsections:\n  - {radius: 12, length: 30}  # ± 0.1\n"
    feed = hornsim.load(write("horn.yaml", text.replace("\n", "\r\n").encode(encoding)))
    assert (feed.name, feed.length) == ("Hörn für 30 µm", 30)


def test_a_file_pasted_with_its_fence_and_tabs_reads_the_same(write):
    text = "```yaml\nunits: in.\nsections:\n\t- radius: \uff12\n\t\tlength: 1\n```\n"
    assert hornsim.load(write("horn.yaml", text.encode())).sections["outer_radius_mm"].tolist() == [50.8]


def test_a_name_in_an_unknown_code_page_is_warned_of(write):
    with pytest.warns(hornsim.HornsimWarning, match="save it as UTF-8"):
        assert hornsim.load(write("horn.yaml", f"name: Рупор\n{PLAIN}".encode("cp1251"))).length == 30


@pytest.mark.filterwarnings("ignore:.*the input is 18 mm across")
def test_aliases_and_sweeps_are_read(write):
    horn = "frequencies: [1e9:2e9:3, 8450 MHz]\nsections: [&a {radius: 9, length: 2}, {<<: *a, radius: 12}, *a]"
    feed = hornsim.load(write("horn.yaml", horn))
    assert feed.frequencies.tolist() == [1e9, 1.5e9, 2e9, 8.45e9]
    assert feed.sections["outer_radius_mm"].tolist() == [9, 12, 9]


BOMB = "parameters:\n  a0: &a0 [1, 1, 1, 1]\n" + "".join(
    f"  a{n}: &a{n} [{f'*a{n - 1}, ' * 9}1]\n" for n in range(1, 12)
)
GROOVES = "sections:\n- grooves: {count: %s, pitch: 3, slot: %s, radius: 12, depth: %s}"


@pytest.mark.parametrize(
    ("horn", "line", "words"),
    [
        ("units: mm\nsections:\n- {radiu: 12, length: 3}", 3, "did you mean radius"),
        ("section: []", 1, "did you mean sections"),
        ("sections:\n- radius: 12\n  length: 3\n  radius: 13", 4, "given twice"),
        ("sections:\n- {radius: 12}", 2, "has no length"),
        ("sections:\n- {radius: , length: 1}", 2, "has no value"),
        ("sections:\n- {radius: -12, length: 3}", 2, "above zero"),
        ("sections:\n- {radius: .nan, length: 3}", 2, "not a finite number"),
        ("sections:\n- {radius: 1e999, length: 3}", 2, "limit"),
        ("sections:\n- {radius: 20,32, length: 3}", 2, "write 20.32"),
        ("sections:\n- radius: 20,32\n  length: 3", 2, "decimals with a point"),
        ("sections:\n- {radius: 1:30, length: 3}", 2, "cannot be read"),
        ("sections:\n- {radius: 12 furlong, length: 3}", 2, "not a unit"),
        ("sections:\n- {radius: 1/0, length: 3}", 2, "divides by zero"),
        ("sections:\n- {radius: 9**9**9, length: 3}", 2, "limit"),
        ("sections:\n- radius: __import__('os')\n  length: 3", 2, "not a function"),
        ("sections:\n\t- {radius: 12, length: 3}\n  - {radius: 9, length: 1}", 2, "not tabs"),
        ("sections:\n- {radius: 12, length: 3\n", 2, "brackets"),
        ("sections:\n- cone:\n  to: 12\n  length: 3", 2, "indent"),
        ("sections:\n- cone: {from: 9, to: 12, length: 3, knee: 0.5}", 2, "no effect"),
        ("parameters: {a: b, b: a}\n" + PLAIN, 1, "depends on itself"),
        ("frequencies: [8.45]\n" + PLAIN, 1, "8.45GHz"),
        ("conductivity: coper\n" + PLAIN, 1, "copper"),
        ("outside: {outline: [[30, 5], [-1, 5], [-1, 0]]}\n" + PLAIN, 1, "does not run across"),
        (GROOVES % (3, 3, 5), 2, "no tooth"),
        (GROOVES % (3, 2, "[5, 6]"), 2, "2 values, but count is 3"),
        (GROOVES % ("1e9", 2, 5), 2, "limit of 20,000 sections"),
        (GROOVES % (15000, 2, 5), 2, "limit of 20,000 sections"),
        ("sections: " + "[" * 5000, 1, "nesting"),
        (BOMB + PLAIN, 6, "aliases"),
    ],
    ids=lambda value: str(value)[:25],
)
def test_a_bad_horn_file_is_refused_at_its_line_with_a_cure(write, horn, line, words):
    with pytest.raises(hornsim.InputError, match=rf"horn.yaml:{line}: .*{re.escape(words)}"):
        hornsim.load(write("horn.yaml", horn))


@pytest.mark.parametrize(
    ("rod", "words"),
    [
        (
            "sections: [disks: {count: 3, period: 2, thickness: 1, rod: 1, radius: [3, 12, 3]}]",
            "disk 2 .* touches the horn",
        ),
        ("start: 25\nsections: [{radius: 2, length: 10}]", "passes the aperture.*outside wall"),
        ("sections: [{radius: 2, bore: 3, length: 10}]", "bore is the inner radius"),
        ("sections: [{radius: 2, length: 10, eps_r: 2}]", "a rod is metal"),
        (
            "bodies: [sections: [{radius: 3, length: 5}], sections: [{radius: 5, bore: 3, length: 5}]]",
            "touches the tube",
        ),
    ],
)
def test_a_bad_rod_file_is_refused(write, rod, words):
    with pytest.raises(hornsim.InputError, match=rf"rod.yaml:\d: .*{words}"):
        hornsim.load(write("horn.yaml", PLAIN), write("rod.yaml", rod))


@pytest.mark.parametrize("text", ["", "# nothing\n", "---\n"])
def test_an_empty_file_is_refused(write, text):
    with pytest.raises(hornsim.InputError, match="horn.yaml: the file is empty"):
        hornsim.load(write("horn.yaml", text))


def test_ten_thousand_sections_load(write):
    lines = "".join(f"- {{radius: {10 + n / 1000}, length: 1}}\n" for n in range(10_000))
    assert hornsim.load(write("horn.yaml", "sections:\n" + lines)).sections["section"][-1] == 10_000


def test_a_stale_section_list_is_read_with_a_warning(write, tmp_path, monkeypatch):
    os.utime(write("sections.csv", "outer_radius_mm,inner_radius_mm,length_mm\n9,0,1"), (0, 0))
    write("horn.yaml", PLAIN)
    monkeypatch.chdir(tmp_path)
    with pytest.warns(hornsim.HornsimWarning, match="horn.yaml is newer"):
        assert [path.name for path in design_files([], prefer_sections=True)] == ["sections.csv"]
    assert [path.name for path in design_files([tmp_path], prefer_sections=True)] == ["horn.yaml"]
