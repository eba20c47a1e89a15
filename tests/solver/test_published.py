"""Against what others measured and calculated. Each margin is the source's own accuracy, where that is known."""

import published
import pytest

import hornsim

pytestmark = pytest.mark.filterwarnings("error::hornsim.HornsimWarning")


def misses(rows):
    return [abs(row.ours - row.theirs) for row in rows]


def test_an_open_can_has_the_beam_that_was_measured():
    found = misses(published.can())
    assert max(found[:2]) < 2.5  # degrees
    assert max(found[2:7]) < 0.3  # dB


@pytest.fixture(scope="module")
def alma():
    """At 38 and 45 GHz. At 31.3 GHz, errors of the tracing's size move the gain by 0.8 dB."""
    return hornsim.pattern(published.alma_horn(), published.ALMA_HERTZ[1:]).columns


@pytest.mark.parametrize(
    ("column", "margin"),
    [
        ("directivity_dbi", 0.3),  # by which the authors think that their measurement is high
        ("beamwidth_10db_e_deg", 1),
        ("beamwidth_10db_h_deg", 1),
        ("phase_centre_e_mm", 0.5),
        ("phase_centre_h_mm", 2.5),  # 0.4 wavelengths: it is 2.1 mm off at 45 GHz
        ("sidelobe_or_shoulder_db", 2.5),  # 1.5% of the peak field
    ],
)
def test_a_corrugated_horn_has_the_beam_that_was_measured(alma, column, margin):
    assert alma[column] == pytest.approx(published.ALMA_MEASURED[column][1][1:], abs=margin)


def test_a_corrugated_horn_has_the_directivity_that_hfss_gave(alma):
    assert alma["directivity_dbi"] == pytest.approx(published.ALMA_HFSS_DBI[1:], abs=0.1)


def test_a_corrugated_horn_resonates_where_its_measured_return_loss_has_spikes():
    with pytest.warns(hornsim.HornsimWarning, match="resonances"):
        found = hornsim.solve(published.alma_horn(), "30GHz:31GHz:2").resonances["freq_hz"]
    assert found.min() == pytest.approx(30.2e9, abs=0.1e9)
    assert (found < 30.6e9).sum() >= 2


@pytest.mark.parametrize("filling", published.FILLINGS)
def test_a_lossy_cavity_resonates_as_hfss_says(filling):
    resonance, q = published.cavity(filling)
    assert resonance.ours == pytest.approx(resonance.theirs, rel=1e-5)
    assert q.ours == pytest.approx(q.theirs, rel=0.02)


def test_a_step_scatters_as_feko_says():
    assert max(misses(published.step())) < 2e-3


def test_a_smooth_cone_radiates_as_cst_says():
    directivity, beamwidth, back_lobe = misses(published.cone())
    assert directivity < 0.05
    assert beamwidth < 0.2
    assert back_lobe < 1  # it rests on the wall's thickness, which is an estimate


def test_a_thin_pipe_reflects_and_radiates_as_the_exact_solution_does():
    s11, *levels = misses(published.pipe(2))
    assert s11 < 2e-4
    assert max(levels) < 0.05
