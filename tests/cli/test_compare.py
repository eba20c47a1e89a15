"""`hornsim compare`."""

import pytest
from references import table

import hornsim

STEP = "outside: guide\nsections:\n- {radius: 12, length: %g, eps_r: 2}\n- {radius: 16, length: 10}\n"
PIPE = "outside: guide\nsections: [{radius: 22, length: 8}]"
CUT = "Field at 9 GHz\n0 10 2 0 3 1 2\n10 0 0 0\n1 0 0 0\n"
TABLE = "Range 2\nTheta (deg);E-plane (dB)\n0;20\n10;0,5\n"
BY_PHI = "theta,phi,gain_db\n0,0,20\n10,0,3\n0,90,20\n10,90,0\n"


def largest(folder):
    return {row["quantity"]: float(row["largest"]) for row in table(folder / "comparison" / "compare.csv")}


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
    found.save("results", plot=False, polarisation=polarisation)
    for name in ("cut", "csv"):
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
    assert (ran.err, "--e-plane 90" in " ".join(ran.out.split())) == ("", (text, options) == (BY_PHI, ""))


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
        ("b.s1p absent.s1p", "no such file"),
    ],
)
def test_a_comparison_that_cannot_be_made_is_refused(hornsim_command, write, tmp_path, words, said):
    for name, text in {"a.cut": CUT, "b.csv": TABLE, "b.s1p": "# GHz\n8 1 0", "c.s1p": "# GHz\n8 1 0"}.items():
        write(name, text)
    ran = hornsim_command(f"compare {words}")
    assert (ran.status, said in " ".join(ran.err.split()), (tmp_path / "comparison").exists()) == (2, True, False)
