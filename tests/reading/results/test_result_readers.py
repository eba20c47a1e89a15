"""Touchstone files, tables of patterns and TICRA's cuts, as other programs and people write them."""

from pathlib import Path

import numpy as np
import pytest
import skrf
from hypothesis import given, settings
from hypothesis import strategies as st

from hornsim import InputError
from hornsim.api.compare import compare
from hornsim.reading.results import tables
from hornsim.reading.results.pattern_tables import read_table_cuts
from hornsim.reading.results.ticra import read_ticra_cuts
from hornsim.reading.results.touchstone import read_touchstone

READERS = {".csv": read_table_cuts, ".cut": read_ticra_cuts}
NOISY = "! note\n# MHz S DB R 50\n9000 -20 90 -1 0 -2 0 -30 0\n9100 -20 80 -1 0 -2 0 -30 0\n9000 1 0.5 10 0.2\n"
TRIANGLE = """[Version] 2.0
# GHz S RI R 50
[Number of Ports] 2
[Number of Frequencies] 1
[Reference] 50
75
[Matrix Format] Lower
[Network Data]
9 0.1 0
0.2 0 0.3 0
[End]
"""
CUT = "Field at 9 GHz\n0 10 2 0 3 1 2\n10 0 0 0\n1 0 0 0\n"
BY_PHI = "Freq [GHz],Phi [deg],Theta [deg],dB(RealizedGainTotal) []\n9,0,0,20\n9,0,10,0\n9,45,0,7\n"


def read(path):
    return READERS.get(path.suffix, read_touchstone)(path)


def curves(cuts):
    return {(cut.hertz, cut.plane): dict(zip(cut.theta, cut.levels.round(4), strict=True)) for cut in cuts}


@pytest.mark.parametrize("version", ["1.0", "2.0"])
@pytest.mark.parametrize(("ports", "form", "unit"), [(1, "db", "mhz"), (2, "ma", "ghz"), (5, "ri", "khz")])
def test_touchstone_files_that_scikit_rf_writes_are_read(write, ports, form, unit, version):
    s = np.random.default_rng(0).normal(size=(3, ports, ports, 2)) @ [1, 1j]
    network = skrf.Network(frequency=skrf.Frequency(8, 9, 3, unit), s=s, name="a")
    found = read(write(f"a.s{ports}p", network.write_touchstone(return_string=True, form=form, version=version)))
    assert found.s == pytest.approx(s)
    assert found.frequencies == pytest.approx(network.f)


@pytest.mark.parametrize("name", ["ring slot measured.s1p", "ntwk1.s2p", "ind.s2p", "tee.s3p"])
def test_the_files_that_come_with_scikit_rf_are_read_as_it_reads_them(name):
    path = Path(skrf.__file__).parent / "data" / name
    found, theirs = read(path), skrf.Network(str(path))
    assert (found.frequencies, found.s) == (pytest.approx(theirs.f), pytest.approx(theirs.s))


@pytest.mark.parametrize(
    ("name", "text", "s"),
    [
        ("a.s2p", NOISY, [[0.1j, 10**-0.1], [10**-0.05, 10**-1.5]]),
        ("a.ts", TRIANGLE, [[0.1, 0.2], [0.2, 0.3]]),
        ("A.S1P", "#\r\n9 0.5 90 ! the defaults\r\n", [[0.5j]]),
        ("a.s1p", "# GHz S RI R 50\n9,0\t0,5\t-0,25\n", [[0.5 - 0.25j]]),
        ("a.s1p", "# Hz S RI R 50\n9.0D+09, 0.5, 0.1-100\n".encode("utf-16"), [[0.5]]),
    ],
)
def test_other_forms_of_touchstone_file(write, name, text, s):
    found = read(write(name, text))
    assert (found.frequencies[0], found.s[0]) == (9e9, pytest.approx(np.array(s)))


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("Range 2\n\nAngle (°);E-plane (dB);notes\n0;20,0;axis\n10;0;\n;;\n", (None, "E-plane")),
        ("# Theta (deg)   H plane (dBi)\n 0   20\n10   0\n", (None, "H-plane")),
        ("freq_mhz,theta_deg,cross45_db\n9000,0,20\n9000,10,0\n", (9e9, "cross-polar")),
        (BY_PHI, (9e9, "phi = 0")),
        ("\"Theta [deg]\",\"dB(GainTotal) [] - Freq='9GHz' Phi='90deg'\"\n0,20\n10,0\n", (9e9, "phi = 90")),
        (
            "Theta [deg.]  Phi   [deg.]  Abs(Dir.)[dBi   ]  Abs(Theta)[dBi   ]  Phase(Theta)[deg.]\n"
            f"{'-' * 80}\n 0.000  90.000  2.0e+001  1.0  5.0\n-10.000  270.000  0.0e+000  1.0  5.0\n",
            (None, "phi = 90"),
        ),
    ],
)
def test_forms_of_a_table(write, text, key):
    assert curves(read(write("a.csv", text))) == {key: {0: 20, 10: 0}}


@pytest.mark.parametrize(
    ("components", "at_0", "at_90"),
    [
        (1, "10 0 0 0", "0 0 -1 0"),  # along x
        (1, "0 0 1 0", "10 0 0 0"),  # along y
        (3, "0 0 1 0", "0 0 10 0"),
        (3, "6 0 0.8 0", "0.6 0 8 0"),  # aslant
        (2, "5.5 0 4.5 0", "5.5 0 -4.5 0"),  # of the right hand
    ],
)
def test_the_planes_of_a_cut_are_found_for_any_drive(write, components, at_0, at_90):
    text = "".join(f"\nField data\n5 1 1 {phi} {components} 1 2\n{row}\n" for phi, row in ((0, at_0), (90, at_90)))
    assert curves(read(write("a.cut", text))) == {(None, "E-plane"): {5: 20}, (None, "H-plane"): {5: 0}}


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.s1p", "9 0.5 0", "no option line"),
        ("a.s1p", "# GHz Z RI\n9 50 0", "export S-parameters"),
        ("a.s1p", NOISY, "a.s1p:3: this frequency does not have the 3 numbers"),
        ("a.s2p", NOISY[:55], "a.s2p:4:"),
        ("a.s1p", "# GHz\n9 nan 0", "a.s1p:2:"),
        ("a.ts", TRIANGLE.replace("cies] 1", "cies] 2"), "not the '2'"),
        ("a.csv", "theta,e_plane\n0,100\n10,1", "may not be in dB"),
        ("a.csv", "theta (rad),e_plane_db\n0,20\n0.1,0", "no pattern was found"),
        ("a.csv", "freq,theta,e_plane_db\n9,0,20", "no unit"),
        ("a.csv", "theta,e_plane_db\n0,20\n10,0,5", "a.csv:3:"),
        ("a.csv", "theta,e_plane_db,E (dB)\n0,20,20", "same meaning"),
        ("a.csv", "run,theta,e_plane_db\n" + "".join(f"{n // 4},{n % 4},{n}\n" for n in range(8)), "come twice"),
        ("a.cut", CUT[:-8], "does not have its 2 lines"),
        ("a.cut", CUT + "1 0 0 0\n", "a.cut:5:"),
        ("a.cut", CUT.replace("3 1 2", "3 2 2"), "export polar cuts"),
        ("a.cut", CUT * 2, "an earlier cut"),
        ("a.cut", CUT.replace("10 0 0 0", "10 0 0 10"), "phi = 0 and 90"),
    ],
)
def test_a_file_that_could_be_misread_is_refused(write, name, text, words):
    with pytest.raises(InputError) as raised:
        read(write(name, text))
    assert words in str(raised.value)


TOO_LARGE = {
    "bytes.s1p": lambda: " " * 8_000_001,
    "bytes.csv": lambda: " " * 8_000_001,
    "bytes.cut": lambda: " " * 8_000_001,
    "lines.csv": lambda: "theta,e_db\n" + "1,1\n" * 400_000,
    "ports.s100p": lambda: "# GHz\n9 0 0",
    "frequencies.csv": lambda: "f_hz,theta,e_db\n" + "".join(f"{n + 1},0,0\n" for n in range(2001)),
    "frequencies.cut": lambda: CUT.replace("at 9 GHz", "") * 2001,
}


@pytest.mark.parametrize("name", TOO_LARGE)
def test_a_file_past_a_limit_is_refused(write, name):
    with pytest.raises(InputError, match="limit"):
        read(write(name, TOO_LARGE[name]()))


def test_a_folder_s_table_past_its_limit_is_refused(tmp_path):
    with (tmp_path / "pattern.csv").open("wb") as file:
        file.truncate(tables.MAX_TABLE_BYTES + 1)
    with pytest.raises(InputError, match="limit"):
        tables.read_columns(tmp_path / "pattern.csv")


SLIPS = st.sampled_from(["", "-inf", "nan", "1e999", "1e17", "1e-320", "\n", "\0", '"', "²", " GHz", "[End]", "0"])


@pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::hornsim.HornsimWarning")
@pytest.mark.parametrize(
    ("suffix", "text"),
    [(".s2p", NOISY), (".ts", TRIANGLE), (".cut", CUT + CUT.replace("2 0 3", "2 45 2")), (".csv", BY_PHI)],
    ids=["s2p", "ts", "cut", "csv"],
)
@settings(max_examples=50)
@given(st.lists(st.tuples(st.integers(0, 160), st.integers(0, 4), SLIPS | st.text("0159 .e-#!;,[]\nx", max_size=5))))
def test_a_mangled_file_is_compared_or_refused(tmp_path_factory, suffix, text, slips):
    sound, path = (tmp_path_factory.getbasetemp() / f"{name}{suffix}" for name in ("sound", "mangled"))
    sound.write_text(text)
    for place, length, slip in slips[:3]:
        place %= len(text)
        text = text[:place] + slip + text[place + length :]
    path.write_text(text, encoding="utf-8")
    try:
        found = compare([path, sound], {}, [], e_plane=None, normalise=False)
        assert np.isfinite([row.largest for row in found.differences]).all()
    except InputError as error:
        assert str(path) in str(error)
