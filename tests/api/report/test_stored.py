"""Earlier results are used if they are of this design with these options, and never otherwise."""

import pytest
from report_page import GOALS, HORN

MACHINED = f"{GOALS}    machining: {{radius: 0.03, yield: 90%}}"


@pytest.fixture
def earlier(hornsim_command, report):
    def run(*lines):
        for line in lines:
            assert hornsim_command(f"{line} --no-plot --jobs 1").status == 0

    return run


def test_stored_results_give_the_same_page_with_no_solve(report, earlier, true_solves):
    fresh = report().page
    earlier("solve", "pattern")
    true_solves.clear()
    ran = report()
    assert "used: the S-parameters, the patterns from results" in ran.err
    assert true_solves == []
    assert ran.page.bands == fresh.bands
    for name, (_, levels) in fresh.curves("Realised gain, 12 GHz").items():
        assert ran.page.curves("Realised gain, 12 GHz")[name][1] == pytest.approx(levels, abs=0.011, nan_ok=True)


@pytest.mark.parametrize(
    "line",
    [
        "solve --set mouth=20.01",
        "solve --tol 0.01",
        "solve --freq 11GHz:11.9GHz:20",
        "solve --freq 11GHz:12GHz:3",
        "solve --temperature 20",
        "pattern --half-angle 30",
        "pattern --theta 0:20:5",
    ],
)
def test_those_of_another_design_or_of_other_options_are_not_used(report, earlier, line):
    earlier(line)
    assert "note: used" not in report().err


@pytest.mark.parametrize(
    ("name", "text"),
    [("sparams.csv", "freq_hz\nnone"), ("pattern.csv", "freq_hz,theta_deg\n"), ("hornsim-record.json", "{")],
)
def test_a_file_that_is_spoilt_is_solved_again(report, earlier, write, name, text):
    earlier("solve", "pattern")
    whole = report().page
    write(f"results/{name}", text)
    assert report().page.bands == whole.bands


def test_a_design_with_no_frequencies_takes_those_of_its_last_solve(report, earlier, write):
    write("horn.yaml", HORN.replace("frequencies: [11GHz:12GHz:11]", ""))
    assert "--freq" in report().err
    earlier("solve --freq 11GHz:11.2GHz:3")
    assert report().page.bands[0].startswith("11 to 11.2 GHz")


def test_the_yield_is_judged_only_by_a_study_of_these_goals_with_these_errors(report, earlier, write):
    write("goals.yaml", MACHINED)
    earlier("tolerance --samples 2 --radius 0.001")
    page = report().page
    assert page.rows("verdict")["Yield"][-1] == "Not checked"
    assert "±0.001 mm on the radius" in page.text("yield")
    earlier("tolerance --samples 2")
    assert report().page.rows("verdict")["Yield"][2:] == ["100%", "", "+10.0 points", "Met"]
    write("goals.yaml", MACHINED.replace("min: 3", "min: 4"))
    ran = report()
    assert (ran.page.rows("verdict")["Yield"][-1], "not used: the tolerance" in ran.err) == ("Not checked", True)
