"""The catalogue of figures of merit, and all that takes its facts from it."""

import numpy as np
import pytest
from references import REFERENCE

import hornsim
from hornsim import HornsimWarning, InputError
from hornsim.design.goals.read import read_goals
from hornsim.figures.catalogue import feed, quantities
from hornsim.figures.catalogue.entry import ANTENNA, FEED, PORTS, Needs
from hornsim.figures.catalogue.lookup import every_figure, figure_named

INPUTS = REFERENCE.parent / "inputs"
HORN = "outside: flange\nparameters: {mouth: 20}\nsections: [{radius: 10, length: 10}, {radius: mouth, length: 30}]"
DISH = "dish: {diameter: 1m, half_angle: 40deg}"

pytestmark = pytest.mark.filterwarnings("error::hornsim.HornsimWarning")


def goals(write, goal, more="", band="12GHz"):
    return write("goals.yaml", f"bands: {{x: {band}}}\ngoals: [{goal}]\nvariables: {{mouth: [14, 22]}}\n{more}")


@pytest.fixture
def effective_radius(monkeypatch):
    """A new figure, by one entry: the radius of the evenly lit disc that has the feed's directivity."""
    entry = feed.FeedFigure(
        "equivalent_disc",
        "radius of the equivalent disc",
        quantities.RADIUS,
        lambda beam: np.sqrt(beam.directivity) / beam.field.wavenumbers,
    )
    monkeypatch.setattr(feed, "FIGURES", [*feed.FIGURES, entry])
    return entry.name


def test_a_new_figure_is_in_the_table_and_has_a_sensitivity(write, tmp_path, effective_radius):
    horn = write("horn.yaml", HORN)
    found = hornsim.pattern(horn, 12e9)
    found.save(tmp_path / "out", plot=False)
    table = np.genfromtxt(tmp_path / "out" / "metrics.csv", delimiter=",", names=True)
    assert table[effective_radius] == pytest.approx(20 * np.sqrt(table["aperture_efficiency"]), rel=1e-6)
    slopes = hornsim.gradient(horn, 12e9, figures=[effective_radius, "directivity_dbi"]).slopes
    by_chain_rule = table[effective_radius] * np.log(10) / 20 * slopes["directivity_dbi"]
    assert slopes[effective_radius] == pytest.approx(by_chain_rule, rel=1e-4)


def test_a_new_figure_is_a_goal_in_its_own_unit(write, tmp_path, effective_radius):
    horn = write("horn.yaml", HORN)
    wanted = goals(write, f"{{figure: {effective_radius}, max: 0.5in}}")
    (goal,) = hornsim.optimize(horn, wanted, tmp_path / "out", plot=False).goals
    assert goal["before"] > 12.7 >= goal["after"]
    assert hornsim.pattern(tmp_path / "out", 12e9).columns[effective_radius] == pytest.approx(goal["after"], rel=1e-3)


def test_no_two_figures_share_a_full_name():
    names = [figure.full_name for figure in every_figure()]
    assert len(set(names)) == len(names)


def test_a_sidelobe_of_at_most_plus_40_db_is_warned_of():
    with pytest.warns(HornsimWarning, match="goals.yaml:3: sidelobe_or_shoulder_db is a level under 0.*max: -40"):
        read_goals(INPUTS / "sign_of_goal" / "goals.yaml")


# Each as a data sheet of the other convention would have it, and as hornsim does.
@pytest.mark.parametrize(
    ("words", "wrong", "right"),
    [
        (("sidelobe", "cross_pol_db", "s11_db"), "max: 20", "max: -20"),
        (("return_loss", "isolation", "front_to_back"), "max: -20", "min: 20"),
        (("insertion_loss", "ohmic_loss", "axial_ratio"), "min: -1", "max: 1"),
        (("s21_db",), "max: 1", "min: -1"),
        (("taper",), "max: -12", "min: 12"),
        (("efficiency", "coupling", "transmitted"), "min: 70", "70%"),
    ],
)
def test_every_figure_with_two_conventions_gets_its_warning(write, words, wrong, right):
    names = [figure.full_name for figure in every_figure() if any(word in figure.name for word in words)]
    names = [name for name in names if Needs.DISH_FILE not in figure_named(name).needs]
    assert names
    for name in names:
        with pytest.warns(HornsimWarning, match=f"{name} .*write {right}"):
            read_goals(goals(write, f"{{figure: {name}, {wrong}}}", f"{DISH}\nreflector: {{half_angle: 40deg}}"))


def test_a_real_feeds_figures_lie_in_their_plausible_ranges(write):
    horn = write("horn.yaml", HORN)
    tables = {
        PORTS: hornsim.solve(horn, 12e9).columns,
        FEED: hornsim.pattern(horn, 12e9, half_angle=40).columns,
        ANTENNA: hornsim.dish(horn, 12e9, diameter="1m", half_angle=40).columns,
    }
    for figure in every_figure():
        if figure.owner in tables and not figure.needs & (Needs.AXIAL_NULL | Needs.ASYMMETRY | Needs.DISH_FILE):
            (value,) = tables[figure.owner][figure.name]
            assert not (value < figure.quantity.lowest - 1e-9 or value > figure.quantity.highest + 1e-9), figure.name


def test_a_shared_name_keeps_its_old_meanings_with_a_note_and_a_prefix_settles_it(write):
    horn = write("horn.yaml", HORN)
    own = hornsim.pattern(horn, 12e9).columns["gain_dbi"][0]
    on_dish = hornsim.dish(horn, 12e9, diameter="1m", half_angle=40).columns["gain_dbi"][0]
    names = ["gain_dbi", "feed_gain_dbi", "dish_gain_dbi"]
    found = hornsim.gradient(horn, 12e9, figures=names, diameter="1m", half_angle=40)
    assert [found.values[name][0] for name in names] == pytest.approx([on_dish, own, on_dish], abs=1e-3)
    assert str(found).count("is taken as") == 1
    assert "gain_dbi is taken as that of the dish; write feed_gain_dbi or dish_gain_dbi" in str(found)
    wanted = goals(write, ", ".join(f"{{figure: {name}, min: 5}}" for name in names), DISH)
    with pytest.warns(HornsimWarning, match="gain_dbi is taken as that of the feed") as caught:
        spread = hornsim.tolerance(horn, wanted, samples=2)
    assert len(caught) == 1
    assert [goal["nominal"] for goal in spread.goals] == pytest.approx([own, own, on_dish], abs=0.02)


@pytest.mark.parametrize(
    ("figure", "more", "cure"),
    [
        ("g_over_t_db", "", "figure of a dish"),
        ("spillover_efficiency", DISH, "give a reflector too, or with a dish use dish_spillover_efficiency"),
        ("null_slope_per_deg", "", "such as TE21"),
        ("effective_modes", "", "--all-modes"),
        ("thinnest_metal", "", "workshop: "),
        ("dish_gain_dbi", "dish: {diameter: 1.2, f_over_d: 0.4}", "1.2 mm across"),
        ("dish_gain", DISH, "did you mean dish_gain_dbi"),
    ],
)
def test_a_figure_that_a_goal_cannot_have_is_refused_without_a_solve(write, figure, more, cure):
    with pytest.raises(InputError, match=f"goals.yaml:2: .*{cure}"):
        read_goals(goals(write, f"{{figure: {figure}, min: 0.5}}", more))


def test_the_assumed_sky_is_warned_of_in_each_command_that_uses_it(write, hornsim_command):
    horn = write("horn.yaml", "outside: flange\nparameters: {mouth: 3}\nsections: [{radius: mouth, length: 5}]")
    dish = f"{horn} --freq 44GHz --diameter 1m --half-angle 50 --no-plot"
    assert "about 36 K at 44 GHz" in hornsim_command(f"dish {dish}").err
    assert "assumed sky" not in hornsim_command(f"dish {dish} --sky-temperature 10").err
    assert "--sky-temperature" in hornsim_command(f"gradient {dish} --figure g_over_t_db").err
    assert "assumed sky" not in hornsim_command(f"gradient {dish} --figure dish_gain_dbi").err
    goal = "{figure: g_over_t_db, min: 20dB/K}"
    for band in ("44GHz", "22GHz", "400MHz"):
        with pytest.warns(HornsimWarning, match="goals.yaml:2: the assumed sky of 10 K"):
            read_goals(goals(write, goal, DISH, band))
    assert read_goals(goals(write, goal, DISH, "12GHz")).goals[0].limit == 20
    given = read_goals(goals(write, goal, DISH.replace("}", ", sky_temperature: 36K}"), "44GHz"))
    assert given.goals[0].dish.site.sky == 36
