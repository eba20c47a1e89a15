"""`hornsim compare`."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from references import table

import hornsim

INPUTS = Path(__file__).parents[1] / "data" / "inputs" / "compare"
STEP = "outside: guide\nsections:\n- {radius: 12, length: %g, eps_r: 2}\n- {radius: 16, length: 10}\n"
PIPE = "outside: guide\nsections: [{radius: 22, length: 8}]"
CUT = "Field at 9 GHz\n0 10 2 0 3 1 2\n10 0 0 0\n1 0 0 0\n"
TABLE = "Range 2\nTheta (deg);E-plane (dB)\n0;20\n10;0,5\n"
BY_PHI = "theta,phi,gain_db\n0,0,20\n10,0,3\n0,90,20\n10,90,0\n"


def largest(folder):
    return {row["quantity"]: float(row["largest"]) for row in table(folder / "comparison" / "compare.csv")}


def flowing(text):
    return " ".join(text.split())


def test_a_shifted_plane_is_a_longer_guide(hornsim_command, write, tmp_path):
    for name, length in (("short", 10), ("long", 17)):
        hornsim_command(f"solve --freq 8GHz:9GHz:5 --no-plot -o {name}", write(f"{name}.yaml", STEP % length))
    assert hornsim_command("compare short long/sparams.s2p --no-plot").status == 0
    assert largest(tmp_path)["S21"] > 0.5
    assert largest(tmp_path)["|S21|"] < 1e-3
    assert hornsim_command("compare short long/sparams.s2p --shift 7mm --no-plot").status == 0
    assert max(largest(tmp_path)[f"S{ports}"] for ports in (11, 12, 21, 22)) < 1e-3


def test_waves_differ_by_what_is_written_in_them(hornsim_command, write, tmp_path):
    files = write("a.s1p", "# GHz S DB\n9 -20 0"), write("b.s1p", "# MHz S MA\n8000 0.3 180\n10000 0.1 180")
    assert hornsim_command("compare", *files).status == 0
    assert largest(tmp_path) == pytest.approx({"S11": 0.3, "|S11|": 0.1, "S11 (dB)": 6.0206})
    assert (tmp_path / "comparison" / "compare.png").exists()


@pytest.mark.parametrize(
    ("mode", "polarisation", "curves"),
    [("TE11", "linear", 3), ("TE11", "lhcp", 3), ("TE21", "rhcp", 2), ("TE01", "linear", 1)],
)
def test_a_pattern_agrees_with_its_own_cuts_and_table(hornsim_command, write, tmp_path, mode, polarisation, curves):
    found = hornsim.pattern(write("horn.yaml", PIPE), [10e9, 11e9], mode=mode, theta="0:90:5")
    found.save("results", plot=False, polarisation=polarisation, export=["ffd", "ffs", "grd"])
    for name in ("cut", "csv", "ffd", "ffs", "grd"):
        assert hornsim_command(f"compare results results/pattern.{name} --no-plot").status == 0
        assert list(largest(tmp_path).values()) == pytest.approx([0] * 2 * curves, abs=1e-3)


@pytest.mark.parametrize(
    ("text", "options", "difference"),
    [
        (TABLE, "", 0.5),
        ("theta,e_plane_db\n0,0\n10,-19", "--normalise", 1),
        ("theta,e_plane_db\n-10,2\n0,20\n10,0", "", 2),
        ("theta,e_plane_db\n0,20\n10,0\n350,2", "", 2),
        (BY_PHI, "", 3),
        (BY_PHI, "--e-plane 90", 0),
    ],
)
def test_a_table_and_a_cut_differ_by_what_is_written_in_them(
    hornsim_command, write, tmp_path, text, options, difference
):
    ran = hornsim_command(f"compare --no-plot {options}", write("a.cut", CUT), write("b.csv", text))
    assert largest(tmp_path) == pytest.approx({"E-plane at 9 GHz (dB)": difference})
    has_wrong_planes = (text, options) == (BY_PHI, "")
    assert (bool(ran.err), "--e-plane 90" in flowing(ran.out)) == (has_wrong_planes, has_wrong_planes)


def test_the_sets_of_a_cut_take_the_frequencies_in_the_order_given(hornsim_command, write, tmp_path):
    bare = CUT.replace(" at 9 GHz", "")
    files = write("a.cut", CUT), write("b.cut", bare + bare.replace("\n1 0", "\n10 0"))
    assert "2 patterns with no frequency" in hornsim_command("compare", *files).err
    assert hornsim_command("compare --no-plot --freq 10GHz --freq 9GHz", *files).status == 0
    assert largest(tmp_path) == pytest.approx({"E-plane at 9 GHz (dB)": 20})


def test_a_folder_of_two_designs_is_warned_about(hornsim_command, write):
    hornsim_command("solve --freq 9GHz --no-plot", write("a.yaml", STEP % 10))
    hornsim_command("pattern --freq 9GHz --no-plot", write("b.yaml", STEP % 11))
    assert "of different designs" in hornsim_command("compare --no-plot results", write("a.cut", CUT)).err


def test_a_pattern_that_was_scaled_to_its_peak_is_warned_about(hornsim_command, write):
    ran = hornsim_command("compare --no-plot", write("a.cut", CUT), write("b.csv", "theta,e_plane\n0,0\n10,-19"))
    assert "b.csv peaks at 0 dB" in ran.err


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("a.cut", "name 2 to 6"),
        ("a.cut b.s1p", "b.s1p (S-parameters at 8 GHz) has nothing in common with a.cut (patterns at 9 GHz)"),
        ("a.cut b.csv --freq 12GHz", "nothing in common"),
        ("a.cut b.csv --e-plane 90", "omit it"),
        ("b.s1p c.s1p --normalise", "omit it"),
        ("b.s1p c.s1p --shift 1mm", "name first a folder"),
        ("b.s1p c.s1p --boresight 90", "omit it"),
        ("b.s1p c.s1p --gain ieee", "omit it"),
        ("b.s1p c.s1p --freq 8GHz", "omit it"),
        ("b.s1p c.s1p --ports 2", "c.s1p has no swept port 2"),
        ("b.s1p c.s1p --ports 1,1", "each port of a result once"),
        ("b.s1p c.s1p --ports d.s1p=1", "d.s1p has no S-parameters"),
        ("a.cut slant.cut", "phi = 0 and 90"),
        ("a.cut a.sph", "as a .cut"),
        ("b.s1p absent.s1p", "no such file"),
    ],
)
def test_a_comparison_that_cannot_be_made_is_refused(hornsim_command, write, tmp_path, words, said):
    for name, text in {"a.cut": CUT, "b.csv": TABLE, "b.s1p": "# GHz\n8 1 0", "c.s1p": "# GHz\n8 1 0"}.items():
        write(name, text)
    write("slant.cut", CUT.replace("10 0 0 0", "10 0 0 10"))
    ran = hornsim_command(f"compare {words}")
    assert (ran.status, said in " ".join(ran.err.split()), (tmp_path / "comparison").exists()) == (2, True, False)


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    """The bench files, beside the results of the two feeds that they are of."""
    folder = shutil.copytree(INPUTS, tmp_path_factory.mktemp("bench") / "files")
    hornsim.solve(folder / "cone.yaml").save(folder / "cone", plot=False)
    hornsim.solve(folder / "step.yaml").save(folder / "step", plot=False)
    found = hornsim.pattern(folder / "cone.yaml", "9GHz", theta="0:180:2")
    found.save(folder / "cone", plot=False, export=["ffd", "ffs"])
    found.save(folder / "scaled", plot=False, export=["ffd", "ffs"], directivity=True)
    return folder


@pytest.fixture
def against(solved, hornsim_command, tmp_path, monkeypatch):
    """Runs compare among those files, and adds to what it said the largest difference of each quantity."""
    monkeypatch.chdir(solved)

    def run(words, *files):
        ran = hornsim_command(f"compare --no-plot {words}", *files, "-o", tmp_path / "comparison")
        ran.out, ran.err = flowing(ran.out), flowing(ran.err)
        ran.largest = largest(tmp_path) if ran.status == 0 else None
        return ran

    return run


E, H, CROSS = (f"{plane} at 9 GHz (dB)" for plane in ("E-plane", "H-plane", "cross-polar"))
S11 = ["S11", "|S11|", "S11 (dB)"]
TWO_PORTS = [name.replace("11", ports) for ports in ("11", "21", "12", "22") for name in S11]
ROUNDING = 0.01  # of the files, and the solver's error, in dB


@pytest.mark.parametrize(
    ("words", "quantities", "said"),
    [
        ("cone range_clean.csv --freq 9GHz", [E, H], "taken as realised gain"),
        ("cone range.xlsx --freq 9GHz", [E, H], "taken as realised gain"),
        ("cone cst_clean.txt --freq 9GHz", [E, H], "compared as realised gain"),
        ("cone cst_directivity.txt --freq 9GHz", [E, H], "directivity of cone is its realised gain plus 0.51 dB"),
        ("cst_directivity.txt cone", [E, H], "compared as directivity"),
        ("cone/pattern.ffs cst_directivity.txt", [E, H], "compared as directivity"),
        ("cone cst_along_y.txt --freq 9GHz", [E, H], "the E-plane at phi = 90"),
        ("cone cst_along_y.txt --e-plane 90", [E, H], "the E-plane at phi = 90"),
        ("cone cst_curve_pattern.txt --freq 9GHz", [H], "compared as IEEE gain"),
        ("scaled cst_curve_pattern.txt", [H], "the same if it has no loss"),
        ("cone cone/pattern.ffd --freq 9GHz", [E, H, CROSS], "1 W incident"),
        ("cone cone/pattern.ffs --freq 9GHz", [E, H, CROSS], "compared as realised gain"),
        ("cone scaled/pattern.ffd", [E, H, CROSS], "compared as directivity"),
        ("cone scaled/pattern.cut", [E, H, CROSS], "compared as directivity"),
        ("cone cst_curve_s11.txt", S11[1:], "in magnitude alone"),
        ("cst_curve_pattern.txt cone", [H], "compared as IEEE gain"),
        ("range_clean.csv cst_curve_pattern.txt --freq 9GHz --normalise", [H], "the E-plane of range_clean.csv"),
        ("cone on_port_2_clean.s1p", S11, "in magnitude and phase: S11"),
        ("cone on_port_2.s2p --ports 2", S11, "S11, S21, S12, which hold only zeros"),
        ("on_port_2.s2p cone --ports 2", S11, "its port 2 counts as 1"),
        ("step modes_as_ports_clean.s2p", TWO_PORTS, "S11, S21, S12, S22"),
        ("step modes_as_ports.s4p --ports 1,3", TWO_PORTS, "Not compared: its port 2, 4"),
        ("step modes_as_ports.s4p --ports modes_as_ports.s4p=2,4", TWO_PORTS, "its port 4 counts as 2"),
    ],
)
def test_a_bench_file_of_the_same_feed_agrees(against, words, quantities, said):
    ran = against(words)
    assert ran.largest == pytest.approx(dict.fromkeys(quantities, 0), abs=ROUNDING)
    assert (said in ran.out, ran.err) == (True, "")


@pytest.mark.parametrize(
    ("words", "status", "said"),
    [
        ("step modes_as_ports.s4p", 2, ["has 4 ports and step has 2", "--ports 1,3 fits"]),
        ("cone on_port_2.s2p", 2, ["only its S22 was swept", "--ports 2 fits"]),
        ("modes_as_ports.s4p step", 0, ["numbered otherwise", "--ports step=1,0,2,0 fits"]),
        ("cst_clean.txt cst_directivity.txt", 0, ["holds realised gain and cst_directivity.txt holds directivity"]),
        ("cone cst_curve_pattern.txt --e-plane 90", 0, ["planes swapped"]),
    ],
)
def test_unlike_things_are_not_compared_in_silence(against, words, status, said):
    ran = against(words)
    assert (ran.status, [words for words in said if words not in ran.err]) == (status, [])


@pytest.mark.parametrize(("option", "difference"), [("", 0.508), ("--gain directivity", 0), ("--gain ieee", 0)])
def test_the_user_can_say_which_gain_a_file_holds(against, write, option, difference):
    # The cone reflects -9.571 dB, which takes 0.508 dB from its gain.
    ran = against(f"cone {option}", write("range.csv", "theta,e_plane_db\n0,14.4548\n10,13.2327"))
    assert ran.largest == pytest.approx({E: difference}, abs=ROUNDING)


@pytest.mark.parametrize(
    ("text", "quantity"),
    [
        ("Frequency (MHz);Gain (dBi)\n8500;13,4468\n9500;14,4468", "peak gain (dB)"),
        ("Freq [GHz],Phi [deg],Theta [deg],dB(DirTotal) []\n9,0,0,14.4548\n10,0,0,15", "boresight gain (dB)"),
        ('#"Frequency / GHz"\t"Gain (IEEE),3D,Max. Value (Solid Angle) [dBi]"\n9\t14.4548', "peak gain (dB)"),
    ],
)
def test_gain_against_frequency_is_compared(against, write, text, quantity):
    assert against("cone", write("gain.txt", text)).largest == pytest.approx({quantity: 0}, abs=ROUNDING)


def test_a_folder_whose_metrics_were_edited_still_gives_its_pattern(against, solved, tmp_path):
    folder = shutil.copytree(solved / "cone", tmp_path / "edited")
    (folder / "metrics.csv").write_text("freq_hz;gain_dbi\n9000000000;13.9")
    assert against("range_clean.csv", folder).largest == pytest.approx({E: 0, H: 0}, abs=ROUNDING)


def range_table(write, boresight=0, offset=0, heading="e_plane_db"):
    """The cone's E-plane on both sides of the axis, as a turntable gives it."""
    theta, levels, _ = np.loadtxt(INPUTS / "range_clean.csv", delimiter=",", skiprows=1).T
    rows = [
        f"{(boresight + side * x) % 360},{y + offset}" for side in (-1, 1) for x, y in zip(theta, levels, strict=True)
    ]
    return write("range.csv", "\n".join([f"azimuth,{heading}", *rows]))


@pytest.mark.parametrize(("boresight", "option"), [(0, ""), (180, ""), (90, "--boresight 90")])
def test_a_range_may_have_its_boresight_anywhere(against, write, boresight, option):
    ran = against(f"cone {option}", range_table(write, boresight))
    assert (ran.largest, ran.err) == (pytest.approx({E: 0}, abs=ROUNDING), "")
    assert (f"is at theta = {boresight}" in ran.out) == bool(boresight)


@pytest.mark.parametrize(
    ("table_of", "cure"),
    [({"boresight": 90}, "--boresight 90"), ({"offset": -55}, "--normalise"), ({"heading": "h_plane_db"}, "swapped")],
)
def test_a_range_s_usual_slips_are_warned_of(against, write, table_of, cure):
    assert cure in against("cone", range_table(write, **table_of)).err


def test_a_receiver_s_levels_are_compared_under_their_peak(against, write):
    ran = against("cone", range_table(write, offset=-55, heading="E-plane (dBm)"))
    assert (ran.largest, "under its own peak" in ran.out) == (pytest.approx({E: 0}, abs=ROUNDING), True)


def test_the_hands_of_a_circular_drive_are_the_curves_at_45_degrees(against, solved, write):
    rows = [
        f"{row['theta_deg']},0,{row['cross45_dbi']},{row['co45_dbi']}" for row in table(solved / "cone/pattern.csv")
    ]
    head = "Theta [deg],Phi [deg],dB(RealizedGainRHCP) [],dB(RealizedGainLHCP) []"
    ran = against("cone", write("hands.csv", "\n".join([head, *rows])))
    assert ran.largest == pytest.approx({"co-polar at 9 GHz (dB)": 0, CROSS: 0}, abs=1e-6)


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("a.s1p", "# GHz S DB R 75\n9 -9.57 34", "reference impedance is 75 ohms"),
        ("a.s1p", "# GHz S DB R 50\n9 -9.57 34\n12 -30 0", "1 of the 2 points"),
        ("a.s1p", "# GHz S DB R 50\n9.25 -12 0", "interpolating between few frequencies"),
        ("a.csv", "freq_ghz,s11_db,s21_db\n9,-9,-1", "Not compared: the S21 of"),
        ("a.csv", "theta,phi,copol_db,Cross-pol (dB)\n0,0,14,-30\n9,0,13,-30", "cross-polar level in the principal"),
        (
            "a.csv",
            "theta,phi=0 (dB),phi=180 (dB)\n" + "".join(f"{angle},14,13\n" for angle in range(-2, 3)),
            "at phi = 180 repeats another",
        ),
        ("a.csv", "freq_ghz,theta,e_db\n9,0,14\n10,0,15\n9,5,13\n10,5,14", "Not compared: the pattern at 10 GHz"),
    ],
)
def test_what_is_assumed_or_left_out_is_said_and_saved(against, write, tmp_path, name, text, said):
    assert said in against("cone", write(name, text)).out
    assert said in flowing((tmp_path / "comparison" / "compare.txt").read_text())
