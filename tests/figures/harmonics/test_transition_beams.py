"""The beams of feeds with real transitions, from the horn file to the results."""

import pytest

import hornsim
from hornsim import InputError

HORN = "outside: flange\nsections: [{radius: 15.5, length: 20}]\n"
SEPTUM = [(18.4, 3), (7, 20)]  # heights and lengths
HERTZ = 10.368e9


def polariser(write, angle=0):
    blocks = [
        f"{{square: 18.4, septum: {{thickness: 1, height: {h}}}, length: {n}, angle: {angle}deg}}" for h, n in SEPTUM
    ]
    return write("horn.yaml", f"transition: [{', '.join(blocks)}]\n{HORN}")


def test_a_septums_ports_give_mirrored_beams_of_opposite_hands_which_turn_with_it(write):
    first, second = (hornsim.pattern(polariser(write), HERTZ, port=port, tol=1e-2).columns for port in (1, 2))
    turned = hornsim.pattern(polariser(write, 30), HERTZ, tol=1e-2).columns
    assert first["hand"] * second["hand"] == -1
    assert first["squint_x_deg"] == pytest.approx(-second["squint_x_deg"], abs=1e-3)
    assert turned["squint_phi_deg"] == pytest.approx((first["squint_phi_deg"] + 210) % 360 - 180, abs=1)
    for name in ("gain_dbi", "boresight_axial_ratio_db", "squint_deg", "beamwidth_3db_e_deg"):
        assert [second[name][0], turned[name][0]] == pytest.approx([first[name][0]] * 2, abs=0.05), name


def test_a_round_port_before_a_transition_takes_a_circular_drive(write):
    horn = write("horn.yaml", "transition: [{radius: 11, length: 10}]\n" + HORN)
    same = write("round.yaml", HORN.replace("[{", "[{radius: 11, length: 10}, {"))
    found, wanted = (hornsim.pattern(each, HERTZ, polarisation="lhcp") for each in (horn, same))
    assert found.columns["hand"] == -1
    assert found.field([0, 20, 50], [0, 70, 200]) == pytest.approx(wanted.field([0, 20, 50], [0, 70, 200]), abs=1e-2)
    for name in ("gain_dbi", "directivity_dbi", "axial_ratio_db"):
        assert found.columns[name] == pytest.approx(wanted.columns[name], abs=0.02), name
    with pytest.raises(InputError, match="polarisation='rhcp' to hornsim.pattern"):
        found.save(horn.parent / "out", polarisation="rhcp")


def test_a_rectangular_port_refuses_a_circular_drive(write, hornsim_command, tmp_path):
    write("horn.yaml", "transition: [{rectangular: WR90, length: 10}]\n" + HORN)
    ran = hornsim_command("pattern horn.yaml --freq 10GHz --tol 1e-2 --jobs 1 --polarisation rhcp")
    assert (ran.status, (tmp_path / "results").exists()) == (2, False)
    assert "transition fixes the polarisation" in ran.err
