"""The beams of modes other than TE11, alone and together."""

import numpy as np
import pytest
from references import table
from scipy.special import jn_zeros, jnp_zeros, jv, jvp
from structures import wavenumber

import hornsim

K = float(wavenumber(10e9))


def pipe(write, radius, outside="guide", inner=0):
    rows = f"outer_radius_mm,inner_radius_mm,length_mm\n{radius},{inner},10\n"
    return write("pipe.csv", f"# outside: {outside}\n{rows}")


def radiated(radius, inner, order, fields, admittance, theta):
    """F_E and F_H of a unit wave, from a plain sum of its E and H over the aperture."""
    r = inner + (np.arange(2000) + 0.5) / 2000 * (radius - inner)
    phi, area = np.arange(64)[:, None] * np.pi / 32, r * (radius - inner) / 2000 * np.pi / 32
    e_r, e_phi = fields(r)
    e_r, e_phi = e_r * np.cos(order * phi), e_phi * (np.sin(order * phi) if order else 1 + 0 * phi)
    scale = 1j * K / np.sqrt(4 * np.pi * admittance * ((e_r**2 + e_phi**2) * area).sum())
    quarter = np.pi / 2 / order if order else 0.0

    def spectrum(part, cut):
        return np.array([(part * area * np.exp(1j * K * r * np.sin(t) * np.cos(phi - cut))).sum() for t in theta])

    along = spectrum(e_r * np.cos(phi) - e_phi * np.sin(phi), 0)
    across = spectrum(e_r * np.sin(phi - quarter) + e_phi * np.cos(phi - quarter), quarter)
    return scale * np.array([(1 + admittance * np.cos(theta)) * along, -(np.cos(theta) + admittance) * across])


@pytest.mark.parametrize("mode", ["TEM", "TM01", "TE01", "TE21", "TM21", "TE31", "TM11"])
def test_the_aperture_model_of_any_mode_is_the_sum_of_its_huygens_sources(write, mode):
    radius, inner, order = 30, 12 * (mode == "TEM"), 0 if mode == "TEM" else int(mode[2])
    is_te = mode[1] == "E" and mode != "TEM"
    cutoff = 0 if inner else (jnp_zeros if is_te else jn_zeros)(order, 1)[0] / radius
    cosine = np.sqrt(1 - (cutoff / K) ** 2)

    def fields(r):
        if inner:
            return 1 / r, 0 * r
        psi, slope = jv(order, cutoff * r), cutoff * jvp(order, cutoff * r)
        parts = (order * psi / r, -slope) if is_te else (slope, -order * psi / r)
        return np.array(parts) * np.sign((psi if is_te else slope)[-1])

    found = hornsim.pattern(pipe(write, radius, inner=inner), 10e9, mode=mode, theta=np.array([0, 7, 25, 80]))
    expected = radiated(radius, inner, order, fields, cosine if is_te else 1 / cosine, np.radians(found.theta))
    assert np.vstack([found.e_plane, found.h_plane]) == pytest.approx(expected * np.exp(-10j * K * cosine), abs=1e-4)


@pytest.mark.parametrize("mode", ["TE21", "TM01", "TE01"])
def test_a_difference_beam_has_a_peak_and_a_slope_and_no_width(write, tmp_path, mode):
    design, theta = pipe(write, 30, "flange"), np.append([0, 0.01], np.arange(10, 40, 0.01))
    found, total = hornsim.pattern(design, 10e9, mode=mode, theta=theta), hornsim.pattern(design, 10e9, theta=[0])
    field, columns = np.maximum(abs(found.e_plane[0]), abs(found.h_plane[0])), found.columns
    assert columns["gain_dbi"][0] == pytest.approx(20 * np.log10(field.max()), abs=1e-3)
    assert columns["peak_theta_deg"][0] == pytest.approx(theta[field.argmax()], abs=0.02)
    assert columns["tracking_slope_per_deg"][0] == pytest.approx(field[1] / abs(total.e_plane[0, 0]) / 0.01, rel=1e-4)
    found.save(tmp_path / "out", plot=False)
    row = table(tmp_path / "out" / "metrics.csv")[0]
    assert list(row)[: len(total.columns)] == list(total.columns)
    assert not any(row[name] for name in row if name.startswith(("beamwidth", "gaussian", "cross_pol", "aperture")))
    assert not any(line["co45_dbi"] for line in table(tmp_path / "out" / "pattern.csv"))
    assert "tracking slope" in str(found)
    assert "-3 dB" not in str(found)


def test_tm11_has_a_null_on_its_axis_and_so_no_beamwidth(write):
    found = hornsim.pattern(pipe(write, 30), 10e9, mode="TM11")
    assert np.isnan(found.columns["beamwidth_3db_deg"][0])
    assert "peak at deg" in str(found)


def test_a_line_too_small_for_te11_has_no_tracking_slope(write):
    found = hornsim.pattern(pipe(write, 10, "flange", 4), [3e9, 9e9], mode="TEM")
    assert np.isnan(found.columns["tracking_slope_per_deg"]).tolist() == [True, False]


def count_modes(size):
    zeros = [(order, finder(order, 9)) for order in range(15) for finder in (jn_zeros, jnp_zeros)]
    return sum((2 if order else 1) * (each < size).sum() for order, each in zeros)


def test_an_open_pipe_passes_every_mode_that_the_tables_have_and_adds_their_gains(write):
    found = hornsim.pattern(pipe(write, 50), [4e9, 10e9], all_modes=True, theta="0:90:1")
    sizes = wavenumber([4e9, 10e9]) * 50
    assert found.columns["propagating_modes"].tolist() == [count_modes(size) for size in sizes]
    assert found.columns["effective_modes"] == pytest.approx(found.columns["propagating_modes"])
    # Only TE1n reaches the axis, with an aperture efficiency of 2/(x² − 1) but for its wave admittance.
    roots = jnp_zeros(1, 3)
    cosines = np.sqrt(1 - (roots / sizes[1]) ** 2)
    efficiencies = 2 / (roots**2 - 1) * (1 + cosines) ** 2 / (4 * cosines)
    assert found.summed_gain[1, 0] == pytest.approx(2 * sizes[1] ** 2 * efficiencies.sum())


def test_the_summed_pattern_holds_the_power_of_the_effective_number_of_modes(write, hornsim_command, tmp_path):
    write("horn.yaml", "outside: flange\nsections: [{radius: 20, length: 9}, {radius: 16, length: 9}]")
    ran = hornsim_command("pattern horn.yaml --freq 10GHz --all-modes --theta 0:90:0.25 --no-plot --jobs 1")
    assert (ran.status, "warning" in ran.err, "effective" in ran.out) == (0, False, True)
    row, lines = table(tmp_path / "results" / "metrics.csv")[0], table(tmp_path / "results" / "multimode.csv")
    theta, gain = (np.array([float(line[name]) for line in lines]) for name in ("theta_deg", "summed_gain_dbi"))
    power = np.trapezoid(10 ** (gain / 10) * np.sin(np.radians(theta)), np.radians(theta)) / 2
    assert float(row["propagating_modes"]) == count_modes(20 * K) == 8
    assert float(row["effective_modes"]) == pytest.approx(power, rel=1e-3)
    assert count_modes(16 * K) - 1 < power < count_modes(16 * K) + 1
