"""Against what others measured and calculated. Each margin is the source's own accuracy, as far as it is known."""

import published
import pytest

pytestmark = pytest.mark.filterwarnings("error::hornsim.HornsimWarning")


def misses(rows):
    return [abs(row.ours - row.theirs) for row in rows]


def test_an_open_can_has_the_beam_that_was_measured():
    found = misses(published.can())
    assert max(found[:2]) < 2.5  # degrees
    assert max(found[2:7]) < 0.3  # dB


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
