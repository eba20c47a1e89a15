"""Units, kinds and fractions in horn files and options."""

import math
import warnings
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import hornsim
from hornsim import HornsimWarning, InputError
from hornsim.reading.quantities import parse_angle, parse_length
from hornsim.reading.yamlfile.mapping import MappingReader
from hornsim.reading.yamlfile.scope import Scope
from hornsim.reading.yamlfile.tree import parse_document

INPUTS = Path(__file__).parents[2] / "data" / "inputs"
WAVELENGTH = 299.792458 / 12
TOP = """
wavelength_at: 12GHz
parameters: {r: 20, n: 3, d: 0.25in, a: 13deg, bare: 13, f: 12GHz, wider: bare + 2deg, c: 299792458e3, ds: [1in, 2]}
"""

pytestmark = pytest.mark.filterwarnings("error::hornsim.HornsimWarning")


def read(text, place="length", top=TOP, **overrides):
    entries = parse_document(f"{top}\nx: {text}", Path("horn.yaml"), "").root.entries
    fields = MappingReader(
        parse_document(f"x: {text}", Path("horn.yaml"), "").root, Scope(entries, overrides), ["x"], "it"
    )
    return getattr(fields, place)("x", *((-1e9, 1e9) if place in ("angle", "number") else ()))


@pytest.mark.parametrize(
    ("text", "mm"),
    [
        ("3/4in", 19.05),
        ('3/4"', 19.05),
        ("1 1/2 in", 38.1),
        ("1½in", 38.1),
        ("1/4 lambda", WAVELENGTH / 4),
        ("2*3/4in + 1", 39.1),
        ("(n/16)in", 4.7625),
        ("r - 1/8in", 16.825),
        ("r/2mm", 10),
        ("r*r/lambda", 400 / WAVELENGTH),
        ("sqrt(3*lambda*100)", math.sqrt(300 * WAVELENGTH)),
        ("sqrt(3^2 + (4mm)^2)", 5),
        ("10 + 70*tan(a)", 26.160773),
        ("70mm*sin(pi/6)", 35),
        ("2*pi*5", 10 * math.pi),
        ("12*3mm/d/pi", 36 / 6.35 / math.pi),
        ("(3mm*2.5)/(2*pi*3mm)", 2.5 / 2 / math.pi),
        ("r*a", 20 * math.radians(13)),
        ("70mm*a", 70 * math.radians(13)),
        ("c/f/4", WAVELENGTH / 4),
        ("299792458e3/12GHz", WAVELENGTH),
        ("300/(f/1GHz)", 25),
        ("12*f/10GHz", 14.4),
        ("max(d, 5)", 6.35),
        ("10*cos(0.3)", 9.553365),
        ("10 + sin(2*pi*7)", 10),
        ("10*tan(atan(20/80mm))", 2.5),
    ],
)
def test_a_length_means_what_an_engineer_would_read(text, mm):
    assert read(text) == pytest.approx(mm)


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("30/2mm", 15),
        ("r/2mm", 10),
        ("1in/d", 4),
        ("60mm/n", 20),
        ("9mm/3", 3),
        ("round(pi*d/1mm)", 20),
        ("a*180/pi", 13),
    ],
)
def test_a_count_may_be_a_quotient_of_lengths(text, count):
    assert read(text, "count") == count


@pytest.mark.parametrize(
    ("text", "degrees"),
    [
        ("15", 15),
        ("15°", 15),
        ("0.5rad", 28.647890),
        ("a + 2", 15),
        ("wider", 15),
        ("bare", 13),
        ("45/2deg", 22.5),
        ("pi/6", 30),
        ("atan(20/20mm)", 45),
        ("atan(1)*180/pi", 45),
        ("atan(1)*57.29578", 45),
        ("round(a/2 + 0.2)", 7),
    ],
)
def test_a_bare_angle_is_in_degrees_where_a_key_is_an_angle(text, degrees):
    assert read(text, "angle") == pytest.approx(degrees)


@pytest.mark.parametrize(
    ("text", "place", "fault"),
    [
        ("15deg", "length", "is an angle, where a length is wanted; write one such as 12.5mm"),
        ("a/2", "length", "is an angle"),
        ("10 + 70*a", "length", "is an angle"),
        ("1/4deg", "length", "is an angle"),
        ("f", "length", "is a frequency"),
        ("2mm*3mm", "length", "is an area"),
        ("d + a", "length", "joins a length and an angle"),
        ("max(d, f)", "length", "joins a length and a frequency"),
        ("tan(d)", "length", "argument of tan"),
        ("wavelength(25mm)", "length", "where a frequency is wanted"),
        ("d", "angle", "where an angle is wanted"),
        ("2.1mm", "number", "where a pure number is wanted"),
        ("40mm", "count", "where a pure number is wanted"),
        ("12000000mm", "frequency", "where a frequency is wanted"),
        ("1-1/2in", "length", "write 1 1/2in"),
        ("!inch 20", "length", "as in 20in"),
        ("!!binary 20", "length", "is a YAML tag"),
        ("!mine [20]", "length", "is a YAML tag"),
    ],
)
def test_a_value_of_the_wrong_kind_is_refused_at_its_line(text, place, fault):
    with pytest.raises(InputError, match=f"horn.yaml:[0-9]+: .*{fault}"):
        read(text, place)


def test_the_tags_that_programs_write_do_no_harm():
    assert read("!!float '1e1'") == 10


def test_a_fraction_takes_its_unit_whole():
    lengths, radii = (
        hornsim.load(INPUTS / "fraction_unit.yaml").sections[key] for key in ("length_mm", "outer_radius_mm")
    )
    assert lengths[0] == pytest.approx(19.05)
    assert radii.max() == pytest.approx(12 + WAVELENGTH / 4)


def test_a_name_over_a_length_is_not_taken_for_a_fraction_in_silence():
    with pytest.warns(HornsimWarning, match=r"write n/16\*1in"):
        read("n/16in")
    assert read("n/16*1in") == pytest.approx(4.7625)


def test_the_tangent_of_bare_degrees_is_warned_of_once_and_the_cure_gives_the_horn(write):
    with pytest.warns(HornsimWarning, match="takes 13 as radians.*13deg") as caught:
        feed = hornsim.load(INPUTS / "angle_without_unit.yaml")
        feed._source.build()
    assert len(caught) == 1
    cured = write("horn.yaml", (INPUTS / "angle_without_unit.yaml").read_text().replace("13}", "13deg}"))
    assert 2 * hornsim.load(cured)._merged.mouth[0].outer == pytest.approx(52.32, abs=0.01)


@pytest.mark.parametrize("text", ["9*sin(bare) + 9", "2 + cos(45/2)", "2 + tan(5/2)", "2 + sin(12.3)"])
def test_other_functions_of_bare_degrees_are_warned_of(text):
    with pytest.warns(HornsimWarning, match="as radians"):
        read(text)


def test_a_list_with_decimal_commas_is_warned_of():
    with pytest.warns(HornsimWarning) as caught:
        hornsim.load(INPUTS / "comma_through.yaml")
    assert "yaml:4: " in str(caught[0].message) and "decimal comma; write [12.5, 20.5, 30.5]" in str(caught[0].message)


@pytest.mark.parametrize("text", ["[12, 20,5, 30]", "[12,5,20,5,30,25]", "[[0, 12,5], [40, 20]]", "[1,5 in, 2,25 in]"])
def test_decimal_commas_are_seen_however_the_list_is_spaced(text):
    with pytest.warns(HornsimWarning, match="decimal comma"):
        parse_document(f"x: {text}", Path("horn.yaml"), "")


@pytest.mark.parametrize(
    "text", ["[12,20,30]", "[12, 20,30]", "[7,5,7,5,7,5]", "[[0,12], [40,5]]", "[1.5,2, 3,4]", "[9,8,\n 7,9]"]
)
def test_a_list_without_spaces_is_still_a_list(text):
    assert parse_document(f"x: {text}", Path("horn.yaml"), "").root.entries["x"].items


def test_set_keeps_to_the_kind_of_the_parameter_that_it_changes():
    assert read("tan(a)", a="45") == pytest.approx(1)
    assert read("d", d="3/4in") == pytest.approx(19.05)
    assert read("d", d="6") == 6
    with pytest.raises(InputError, match="--set d: .*is an angle, where a length"):
        read("d", d="15deg")
    with pytest.warns(HornsimWarning, match="--set d: .*write 0.3in"):
        assert read("d", d="0.3") == 0.3
    with pytest.warns(HornsimWarning, match="write 0.2deg or 0.2rad"):
        assert read("tan(a)", a="0.2") == math.tan(0.2)
    with pytest.warns(HornsimWarning, match="--set ds: .*decimal comma"):
        read("r", ds="[12,5, 20,5]")


def test_options_take_units(hornsim_command, write, tmp_path):
    write("horn.yaml", "{frequencies: [12GHz], outside: flange, sections: [{radius: 11, length: 9}]}")
    common = "pattern --no-plot --jobs 1"
    assert hornsim_command(f"{common} -o a --half-angle 60 --focus -6.35").status == 0
    assert hornsim_command(f"{common} -o b --half-angle 60deg --focus -1/4in").status == 0
    assert (tmp_path / "a/metrics.csv").read_text() == (tmp_path / "b/metrics.csv").read_text()
    for option, fault in (("--half-angle 16mm", "not an angle"), ("--focus 3deg", "not a unit of length")):
        run = hornsim_command(f"{common} {option}")
        assert run.status == 2 and fault in run.err
    assert parse_angle("0.5rad") == pytest.approx(28.647890)


@given(st.integers(0, 99), st.integers(1, 63), st.sampled_from([2, 3, 16, 64]), st.sampled_from(["mm", "in", "cm"]))
def test_a_fraction_is_the_same_length_in_a_file_of_any_unit_and_in_an_option(whole, above, below, unit):
    text, mm = f"{whole or ''} {above}/{below} in", (whole + above / below) * 25.4
    assert read(text, top=f"units: {unit}") == pytest.approx(mm)
    assert parse_length(text) == pytest.approx(mm)


_WORDS = [
    "1",
    "2",
    "0",
    "3/4",
    "1/0",
    "½",
    "in",
    "deg",
    "GHz",
    "lambda",
    "a",
    "d",
    "f",
    "ds",
    "pi",
    "+",
    "-",
    "*",
    "/",
    "^",
    "(",
    ")",
    "tan(",
    "max(",
    "sqrt(",
    ",",
    "1e300",
]


@given(st.lists(st.lists(st.sampled_from(_WORDS), min_size=1, max_size=7).map(" ".join), min_size=12, max_size=12))
def test_any_arithmetic_gives_a_number_or_a_refusal(texts):
    for text in texts:
        for place in ("length", "angle", "count"):
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", HornsimWarning)
                try:
                    assert math.isfinite(read(f"'{text}'", place))
                except InputError as error:
                    assert str(error).startswith("horn.yaml:")


def test_a_word_processor_s_dash_is_a_minus_but_not_in_a_range(write):
    horn = "sections: [{radius: 9, length: 30%s10}]"
    assert hornsim.load(write("horn.yaml", horn % " \N{EN DASH} ")).length == 20
    with pytest.raises(InputError, match="cannot be read"):
        hornsim.load(write("horn.yaml", horn % "\N{EN DASH}"))
