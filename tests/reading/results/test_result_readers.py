"""Touchstone files, tables of patterns and TICRA's cuts, as other programs and people write them."""

from pathlib import Path

import numpy as np
import openpyxl
import pytest
import skrf
from hypothesis import given, settings
from hypothesis import strategies as st

from hornsim import InputError
from hornsim.api.compare.comparison import CompareOptions, compare
from hornsim.reading.results import saved_tables
from hornsim.reading.results.contents import Scale
from hornsim.reading.results.planes import Drive, find_planes
from hornsim.reading.results.read import read_result
from hornsim.reading.results.touchstone import SUFFIX, read_touchstone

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


FFD = "0 10 2\n0 0 1\nFrequencies 1\nFrequency 9e9\n77.4329 0 0 0\n7.74329 0 0 0\n"  # 1 W at a gain of 1 is √59.96 V
FFS = """// CST Farfield Source File
// Radiated/Accepted/Stimulated Power , Frequency
0.125
0.25
0.5
9e9

// >> Total #phi samples, total #theta samples
1 2
// >> Phi, Theta, Re(E_Theta), Im(E_Theta), Re(E_Phi), Im(E_Phi):
0 0 54.7533 0 0 0
0 10 0 5.47533 0 0
"""
GRID = "FREQUENCIES [GHz]:\n 9.0\n++++\n1\n1 3 2 7\n0 0\n0 0 0 10\n1 2 0\n10 0 0 0\n1 0 0 0\n"
BEAM = {0: 20, 10: 0}


def read(path):
    return read_touchstone(path) if SUFFIX.fullmatch(path.suffix) else read_result(path)


def curves(contents, order=1):
    found = [cut for pattern in contents.polar for cut in find_planes(pattern, Drive(order, True, None)).cuts]
    return {
        (cut.hertz, cut.plane): dict(zip(cut.curve.x, cut.curve.y.round(3), strict=True))
        for cut in contents.cuts + found
    }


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
        ("Angle,E-plane\ndeg,dB\n0,20\n10,0", (None, "E-plane")),
        ("theta (rad),e_plane_db\n0,20\n0.17453292519943295,0", (None, "E-plane")),
        ("theta,E-plane (linear)\n0°,100\n10°,1", (None, "E-plane")),
        ("Theta,E-plane (dB)\n0,20\n10,0\n".encode("utf-16"), (None, "E-plane")),
        ("Theta\tE-plane (dB)\r\n0\t20\r\n10\t0\r\n".encode("utf-16-le"), (None, "E-plane")),
        ("Frequency: 9 GHz\nPhi = 90\nAzimuth (deg),Amplitude (dB)\n0,20\n10,0", (9e9, "H-plane")),
        ("H-plane at 9000 MHz\nAngle;Level [dB]\n0;20\n10;0", (9e9, "H-plane")),
        ("Theta,0,10,10\ntheta,e_db\n0,20\n10,0", (None, "E-plane")),
        ("plane,theta,level_db\nH,0,20\nH,10,0", (None, "H-plane")),
        ("theta_deg,0,10\ne_plane_db,20,0", (None, "E-plane")),
        (",0,10\nH-plane 9 GHz (dB),20,0", (9e9, "H-plane")),
        ("Gain in dBi\nphi\\theta,0,10\n90,20,0", (None, "H-plane")),
        ("Gain in dBi\nFreq (GHz),Plane,0,10\n9,E,20,0", (9e9, "E-plane")),
        ("Gain in dBi\ntheta/phi,0,20\n0,20,20\n10,0,5", (None, "E-plane")),
        ("Theta [deg],Phi [deg],GainTotal []\n0,0,100\n10,0,1", (None, "E-plane")),
        ("Theta [deg],Phi [deg],dB(GainL3X) [],dB(GainL3Y) []\n0,0,-40,20\n10,0,-40,0", (None, "H-plane")),
        ("Theta [deg],Phi [deg],re(rETheta) [V],im(rETheta) [V]\n0,90,6,8\n10,90,0,-1", (None, "E-plane")),
        (
            "Theta [deg.]  Phi   [deg.]  Abs(E   )[V/m   ]  Abs(Cross)[V/m   ]  Abs(Copol)[V/m   ]\n"
            "0 0 10 10 0.01\n10 0 1 1 0.01",
            (None, "E-plane"),
        ),
        (BY_PHI, (9e9, "E-plane")),
        ("\"Theta [deg]\",\"dB(GainTotal) [] - Freq='9GHz' Phi='90deg'\"\n0,20\n10,0\n", (9e9, "H-plane")),
        (
            "Theta [deg.]  Phi   [deg.]  Abs(Dir.)[dBi   ]  Abs(Theta)[dBi   ]  Phase(Theta)[deg.]\n"
            f"{'-' * 80}\n 0.000  90.000  2.0e+001  -60  5.0\n-10.000  270.000  0.0e+000  -60  5.0\n",
            (None, "H-plane"),
        ),
    ],
)
def test_forms_of_a_table(write, text, key):
    assert curves(read(write("a.csv", text))) == {key: {0: 20, 10: 0}}


@pytest.mark.parametrize(("name", "text"), [("a.ffd", FFD), ("a.ffs", FFS), ("a.grd", GRID)])
def test_the_files_of_a_far_field_give_its_gain(write, name, text):
    assert curves(read(write(name, text))) == {(9e9, "E-plane"): BEAM}


def test_the_powers_of_a_farfield_source_give_its_mismatch_and_loss(write):
    above = read(write("a.ffs", FFS)).above_realised
    assert [above[Scale.IEEE].y[0], above[Scale.DIRECTIVITY].y[0]] == pytest.approx([3.0103, 6.0206])


def test_the_h_plane_of_a_mode_of_order_2_is_at_45_degrees(write):
    found = read(write("a.csv", "theta,phi,gain_db\n10,0,1\n10,45,2\n10,90,1"))
    assert curves(found, order=2) == {(None, "E-plane"): {10: 1}, (None, "H-plane"): {10: 2}}


def test_tables_may_stand_side_by_side_each_with_its_own_angles(write):
    text = "Frequency: 9 GHz\nE-plane,,,H-plane\nAngle,Gain (dB),,Angle,Gain (dB)\n0,20,,0,20\n10,0,,5,9\n,,,15,1"
    assert curves(read(write("a.csv", text))) == {(9e9, "E-plane"): BEAM, (9e9, "H-plane"): {0: 20, 5: 9, 15: 1}}


def test_a_workbook_may_have_a_sheet_for_each_plane_and_a_whole_turn_along_a_row(tmp_path):
    book, angles = openpyxl.Workbook(), range(-180, 180)
    book.active.append(["Calibrated on the day"])
    for title, fall in (("E-plane", 1), ("H-plane", 2)):
        sheet = book.create_sheet(title)
        sheet.append(["Freq (GHz)", *angles])
        sheet.append([9, *(-fall * abs(angle) for angle in angles)])
    book.save(tmp_path / "range.xlsx")
    found = read(tmp_path / "range.xlsx")
    assert curves(found) == {
        (9e9, "E-plane"): {angle: -abs(angle) for angle in angles},
        (9e9, "H-plane"): {angle: -2 * abs(angle) for angle in angles},
    }
    assert "range.xlsx[Sheet], which has no known headings" in " ".join(found.notes)


@pytest.mark.parametrize(
    ("heading", "scale"),
    [
        ("dB(RealizedGainTotal) []", Scale.REALISED),
        ("Abs(Grlz)[dBi]", Scale.REALISED),
        ("dB(GainTotal) []", Scale.IEEE),
        ("Abs(Gain)[dBi]", Scale.IEEE),
        ("dB(DirTotal) []", Scale.DIRECTIVITY),
        ("Directivity (dBi)", Scale.DIRECTIVITY),
        ('"Gain, dBi"', Scale.UNSTATED),
        ("gain_db", Scale.UNSTATED),
        ("dB(rETotal) []", Scale.RELATIVE),
        ("Abs(E)[dB(V/m)]", Scale.RELATIVE),
        ("dB10normalize(GainTotal) []", Scale.RELATIVE),
        ("Power (dBm)", Scale.RELATIVE),
    ],
)
def test_a_heading_says_what_its_levels_are_of(write, heading, scale):
    found = read(write("a.csv", f"theta,phi,{heading}\n0,0,20\n10,0,0"))
    assert (found.polar[0].scale, curves(found)) == (scale, {(None, "E-plane"): BEAM})


@pytest.mark.parametrize(
    ("text", "waves"),
    [
        ("freq_ghz,s11_db,s11_deg\n9,-20,90", {(1, 1): 0.1j}),
        ("Frequency (MHz);Return loss (dB)\n9000;20", {(1, 1): 0.1}),
        ("Frequency (MHz);Return loss (dB)\n9000;-20", {(1, 1): 0.1}),
        ("Frequency;S11 (dB);Phase (°)\n9 GHz;20;180", {(1, 1): -0.1}),
        ("Frequency,VSWR\n9000000000,1.5", {(1, 1): 0.2}),
        ("f (GHz),|S11|\n9,0.1", {(1, 1): 0.1}),
        ("freq_ghz,9,10\ns21_db,-20,-20", {(2, 1): 0.1}),
        ("!CSV A.01.01\n\nBEGIN CH1_DATA\nFreq(Hz),S11(REAL),S11(IMAG)\n9e9,0.1,-0.2\nEND", {(1, 1): 0.1 - 0.2j}),
        ("freq[Hz];db:Trc1_S22;ang:Trc1_S22;\n9.0E+009;-20;90;", {(2, 2): 0.1j}),
        ('"Freq [GHz]","dB(S(2,1)) []","ang_rad(S(2,1)) [rad]"\n9,-20,3.14159265', {(2, 1): -0.1}),
        ("Freq [GHz],mag(S(1:1,1:1)) []\n9,0.1", {(1, 1): 0.1}),
        ('"Freq [GHz]","dB(S(In,In)) []","dB(S(Out,In)) []"\n9,-20,0', {(1, 1): 0.1, (2, 1): 1}),
        ("   Frequency / GHz      S1,1/abs,dB\n--------\n   9.0      -20.0", {(1, 1): 0.1}),
        ('#"Frequency / GHz"\t"S1(1),1(1) (3) [Magnitude]"\n9\t-20', {(1, 1): 0.1}),
        (
            '#"Frequency / GHz"\t"S1,1 [Real]"\n9\t0.1\n#"Frequency / GHz"\t"S1,1 [Imaginary]"\n9\t0.2\n'
            '#"Frequency / GHz"\t"Z1 [Real / Ohm]"\n9\t500',
            {(1, 1): 0.1 + 0.2j},
        ),
    ],
)
def test_forms_of_a_table_of_s_parameters(write, text, waves):
    found = read(write("a.csv", text)).waves
    assert {ports: wave.y[0] for ports, wave in found.items()} == pytest.approx(waves, abs=1e-8)
    assert {wave.x[0] for wave in found.values()} == {9e9}


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("a.csv", "theta,e_db,operator\n0,20,me", "Not read: the column 'operator'"),
        ("a.csv", "theta,e_db\n0,20\n10,#N/A", "no value in 1 of its 2 cells"),
        ("a.csv", "theta,e_db\n0,20\nMaximum,20", "Not read: line 3"),
        ("a.csv", "theta,e_db\n0,20\n360,19", "the second value of 'e_db' at 0"),
        ("a.csv", "theta,e_db,E-plane cross-pol (dB)\n0,20,-20", "Not compared: the column 'E-plane cross-pol (dB)'"),
        ("a.csv", "theta,phi,dB(GainTotal),dB(RealizedGainTotal)\n0,0,20,19", "the column 'dB(GainTotal)'"),
        ("a.csv", "f_ghz,s11_db\n9,-20\nf_ghz,impedance\n10,50", "Not read: line 4"),
        ("a.s2p", NOISY, "noise data"),
        ("a.ts", TRIANGLE, "50, 75 ohms"),
        ("a.s1p", "# GHz\n9 0.1 0\n9 0.2 0", "1 of its rows"),
    ],
)
def test_nothing_is_left_out_without_a_word(write, name, text, said):
    assert said in " ".join(read(write(name, text)).notes)


@given(st.lists(st.floats(-60, 30).map(lambda level: round(level, 2)), min_size=2, max_size=8), st.sampled_from(",;\t"))
def test_a_table_reads_alike_down_a_column_and_along_a_row(tmp_path_factory, levels, delimiter):
    rows = [("theta_deg", "e_plane_db"), *((str(angle), str(level)) for angle, level in enumerate(levels))]
    path = tmp_path_factory.getbasetemp() / "turned.csv"
    for table in (rows, zip(*rows, strict=True)):
        path.write_text("\n".join(map(delimiter.join, table)))
        assert curves(read(path)) == {(None, "E-plane"): pytest.approx(dict(enumerate(levels)))}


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
        ("a.csv", "0,20\n10,0", "no table of results was found"),
        ("a.csv", "angle,H-pol (dB)\n0,20\n10,0", "no table of results was found"),
        ("a.csv", "angle,level_db\n0,20\n10,0", "head it e_plane_db"),
        ("a.csv", "freq_ghz,Magnitude (dB)\n9,-20", "s11_db or gain_dbi"),
        ("a.csv", "theta,0,90\n0,20,20\n10,-1,0", "bare numbers"),
        ("a.csv", "theta,e_plane_db\n0,20\n,0", "a.csv:3: the row has no theta"),
        ("a.csv", "theta,e_plane_db\n0,20\n1O,0", "a.csv:3: '1O' is not a number"),
        ("a.csv", "theta,e_plane_db\n#N/A,20\n10,0", "a.csv:2: '#N/A' is not a number"),
        ("a.csv", "freq_ghz,S11\n9,20", "may not be in dB"),
        ("a.csv", "freq_ghz,VSWR\n9,0.5", "cannot be 0.5"),
        ("a.csv", "freq_ghz,s11_db\n" + "9,-1\n10,-1\n11,-1\n9,-2\n10,-2\n11,-2", "come twice"),
        ("a.cut", "Near\n0 10 1 0 3 1 3\n1 0 0 0 0 0", "near field"),
        ("a.grd", GRID.replace("3 2 7", "3 3 3"), "near field"),
        ("a.grd", GRID.replace("3 2 7", "3 2 1"), "IGRID 7"),
        ("a.ffd", FFD.replace("Frequencies 1", "Frequencies 2"), "the 2 frequencies"),
        ("a.ffd", FFD[:-14], "its 2 lines of 4 numbers"),
        ("a.ffs", FFS.replace("1 2", "2 2"), "its 4 lines of 6 numbers"),
        ("a.csv", "freq,theta,e_plane_db\n9,0,20", "no unit"),
        ("a.csv", "theta,e_plane_db\n0,20\n10,0,5", "a.csv:3:"),
        ("a.csv", "theta,e_plane_db,E (dB)\n0,20,20", "same meaning"),
        ("a.csv", "run,theta,e_plane_db\n" + "".join(f"{n // 4},{n % 4},{n}\n" for n in range(8)), "come twice"),
        ("a.cut", CUT[:-8], "does not have its 2 lines"),
        ("a.cut", CUT + "1 0 0 0\n", "a.cut:5:"),
        ("a.cut", CUT.replace("3 1 2", "3 2 2"), "export polar cuts"),
        ("a.cut", CUT * 2, "an earlier cut"),
    ],
)
def test_a_file_that_could_be_misread_is_refused(write, name, text, words):
    with pytest.raises(InputError) as raised:
        read(write(name, text))
    assert words in str(raised.value)


TOO_LARGE = {
    "lines.csv": lambda: "theta,e_db\n" + "1,1\n" * 1_000_000,
    "ports.s100p": lambda: "# GHz\n9 0 0",
    "frequencies.csv": lambda: "f_hz,theta,e_db\n" + "".join(f"{n + 1},0,0\n" for n in range(2001)),
    "frequencies.cut": lambda: CUT.replace("at 9 GHz", "") * 2001,
}


@pytest.mark.parametrize("name", TOO_LARGE)
def test_a_file_past_a_limit_is_refused(write, name):
    with pytest.raises(InputError, match="limit"):
        read(write(name, TOO_LARGE[name]()))


@pytest.mark.parametrize("suffix", [".s1p", ".csv", ".cut", ".grd", ".ffd", ".ffs"])
def test_a_file_past_the_limit_on_size_is_refused(tmp_path, suffix):
    with (tmp_path / f"a{suffix}").open("wb") as file:
        file.truncate(64_000_001)
    with pytest.raises(InputError, match="limit of 64 MB"):
        read(tmp_path / f"a{suffix}")


def test_a_folder_s_table_past_its_limit_is_refused(tmp_path):
    with (tmp_path / "pattern.csv").open("wb") as file:
        file.truncate(saved_tables.MAX_TABLE_BYTES + 1)
    with pytest.raises(InputError, match="limit"):
        saved_tables.read_columns(tmp_path / "pattern.csv")


SOUND = {
    ".s2p": NOISY,
    ".ts": TRIANGLE,
    ".cut": CUT + CUT.replace("2 0 3", "2 45 2"),
    ".grd": GRID,
    ".ffd": FFD,
    ".ffs": FFS,
    ".csv": BY_PHI,
    ".waves": "Freq(Hz),S11(DB),S11(DEG),VSWR,Gain (dBi)\n9e9,-20,90,1.2,10\n1e10,-21,80,1.1,11\n",
    ".row": "Frequency: 9 GHz\ntheta,0,10,20\nE-plane (dB),20,0,-3\nH-plane (dB),20,1,-5\n",
    ".matrix": "E-plane, dB\nfreq_ghz\\theta,0,10,20\n9,20,0,-3\n10,20,1,-5\n",
}
SLIPS = st.sampled_from(["", "-inf", "nan", "1e999", "1e17", "1e-320", "\n", "\0", '"', "²", " GHz", "[End]", "0"])


@pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::hornsim.HornsimWarning")
@pytest.mark.parametrize(
    ("suffix", "text"),
    SOUND.items(),
    ids=list(SOUND),
)
@settings(max_examples=30)
@given(st.lists(st.tuples(st.integers(0, 160), st.integers(0, 4), SLIPS | st.text("0159 .e-#!;,[]\nx", max_size=5))))
def test_a_mangled_file_is_compared_or_refused(tmp_path_factory, suffix, text, slips):
    sound, path = (tmp_path_factory.getbasetemp() / f"{name}{suffix}" for name in ("sound", "mangled"))
    sound.write_text(text)
    for place, length, slip in slips[:3]:
        place %= len(text)
        text = text[:place] + slip + text[place + length :]
    path.write_text(text, encoding="utf-8")
    try:
        found = compare([path, sound], CompareOptions())
        assert np.isfinite([row.largest for row in found.differences]).all()
    except InputError as error:
        assert str(path) in str(error)
