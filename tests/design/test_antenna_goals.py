"""A dish file's antenna in `gradient`, `optimize` and `tolerance`."""

import numpy as np
import pytest
from references import table

import hornsim
from hornsim import InputError
from hornsim.design.goals.read import read_goals

HORN = """parameters: {bore: 14}
outside: {wall: 1}
sections: [{radius: 9.5, length: 12}, {radius: bore, length: 15}]
"""
DISH = """parameters: {place: -9, depth: 170}
main: {diameter: 21*bore, focal_length: depth, offset: 175}
feed: {focus: place}
"""
CENTRED = "parameters: {place: -4}\nmain: {diameter: 260, f_over_d: 0.5, thickness: 2}\nfeed: {focus: place}\n"
FIGURES = ["dish_gain_dbi", "g_over_t_db", "xpd_db", "itu_465_margin_db"]


def differences(write, name, values, figures, **options):
    columns = []
    for value in values:
        is_horns = name == "bore"
        feed = hornsim.load(write("horn.yaml", HORN), parameters={name: value} if is_horns else {})
        columns.append(hornsim.dish(feed, 12e9, parameters={} if is_horns else {name: value}, **options).columns)
    return [
        np.diff([each[figure.removeprefix("dish_")][0] for each in columns])[0] / np.diff(values)[0]
        for figure in figures
    ]


def test_derivatives_by_the_feed_and_by_the_dish_are_the_differences_of_whole_runs(write):
    write("dish.yaml", DISH)
    found = hornsim.gradient(write("horn.yaml", HORN), 12e9, figures=FIGURES, elevation=20)
    assert found.parameters == ["bore", "place", "depth"]
    for place, (name, values) in enumerate(
        {"bore": (13.97, 14.03), "place": (-9.1, -8.9), "depth": (169.8, 170.2)}.items()
    ):
        expected = differences(write, name, values, FIGURES, elevation=20)
        assert [found.slopes[figure][0, place] for figure in FIGURES] == pytest.approx(expected, rel=0.02, abs=2e-3)


@pytest.mark.parametrize(
    ("model", "figures"), [("optics", ["efficiency"]), ("whole", ["efficiency", "return_loss_db"])]
)
def test_a_derivative_holds_the_feeds_shadow_and_solved_whole_its_echo(write, model, figures):
    write("dish.yaml", CENTRED)
    found = hornsim.gradient(write("horn.yaml", HORN), 12e9, figures=figures, model=model)
    name, values = ("bore", (13.97, 14.03)) if model == "optics" else ("place", (-4.03, -3.97))
    derivatives = [found.slopes[figure][0, found.parameters.index(name)] for figure in figures]
    assert derivatives == pytest.approx(differences(write, name, values, figures, model=model), rel=0.02)


def test_a_search_moves_the_dish_with_the_feed_under_a_mask_in_dbi(hornsim_command, write, tmp_path):
    write("horn.yaml", HORN), write("dish.yaml", DISH)
    goals = """bands: {ku: 12GHz}
variables: {bore: [13, 16], place: [-12, 5]}
goals:
  - {figure: dish_phase_efficiency, min: 99.5%}
  - {mask: [[70deg, 3dBi], [180deg, 3dBi]], on: antenna}
"""
    write("goals.yaml", goals)
    ran = hornsim_command("optimize --set depth=165 --no-plot --jobs 1")
    assert ran.status == 0, ran.out + ran.err
    report = table(tmp_path / "optimized" / "report.csv")
    assert float(report[0]["before"]) < 0.995 and float(report[1]["before"]) > 0
    best = hornsim.dish(tmp_path / "optimized", 12e9, phi="0:165:15", theta="70:180:0.25")
    assert best.columns["phase_efficiency"] >= 0.995
    highest = 10 * np.log10((np.abs(best.cuts) ** 2).sum(axis=1).max())
    assert highest - 3 == pytest.approx(float(report[1]["after"]), abs=0.1)


def test_a_search_is_not_resumed_once_the_table_of_its_reflector_has_changed(hornsim_command, write):
    write("horn.yaml", "parameters: {bore: 10}\noutside: flange\nsections: [{radius: bore, length: 10}]")
    write("dish.yaml", "main: {table: main.csv}\nfeed: {focus: 0}")
    write("goals.yaml", "variables: {bore: [9, 11]}\nbands: {one: 12GHz}\ngoals: [{figure: dish_gain_dbi, min: 5}]")
    write("main.csv", "z_mm,r_mm\n-120,0\n-108,75\n-73,150\n")
    assert hornsim_command("optimize --jobs 1 --no-plot").status == 0
    write("main.csv", "z_mm,r_mm\n-120,0\n-108,75\n-70,150\n")
    assert "--restart" in hornsim_command("optimize --jobs 1 --no-plot").err


def test_samples_that_share_the_antennas_solves_have_the_figures_of_their_own(write):
    from hornsim.design.goals.assess import goal_columns, goal_columns_of_each
    from hornsim.reading.dish.file import read_dish_file
    from hornsim.reading.load import read_source
    from hornsim.solver.scattering import Options
    from hornsim.solver.solve import scatter

    horn, dish = write("horn.yaml", HORN), write("dish.yaml", DISH.replace("21*bore", "300"))
    path = write("goals.yaml", "bands: {ku: 12GHz}\ngoals: [{figure: g_over_t_db, min: 10}, {mask: FCC 25.209}]")
    goals = read_goals(path)
    source = read_source([horn]).with_dish(read_dish_file(dish), {})
    solves = [
        scatter(source._replace(overrides={"bore": bore}).build(), np.array([11e9, 12e9]), Options())
        for bore in (14, 14.1)
    ]
    together = goal_columns_of_each(solves, goals.goals, goals.reflector)[1]
    alone = goal_columns(solves[1], goals.goals, goals.reflector)
    assert all(together[name] == pytest.approx(alone[name], abs=0.01) for name in ("g_over_t_db", "fcc_margin_db"))
    spread = hornsim.tolerance(horn, path, samples=2)
    assert spread.goals[0]["nominal"] == pytest.approx(hornsim.dish(horn, 12e9).columns["g_over_t_db"][0], abs=0.01)


def test_a_mask_in_dbi_on_the_feed_stands_its_gain_above_one_from_the_peak(write):
    masks = (
        "[{mask: [[50deg, -3dB], [90deg, -3dB]]}, {mask: [[50deg, -3dBi], [90deg, -3dBi]]}, {figure: gain_dbi, min: 0}]"
    )
    spread = hornsim.tolerance(
        write("horn.yaml", HORN), write("goals.yaml", f"bands: {{ku: 12GHz}}\ngoals: {masks}"), samples=2
    )
    relative, absolute, gain = (goal["nominal"] for goal in spread.goals)
    assert absolute - relative == pytest.approx(gain, abs=0.01)


@pytest.mark.parametrize(
    ("name", "figure"),
    [
        ("itu_580", "itu_580"),
        ("ITU-R S.465-6", "itu_465"),
        ("S.580", "itu_580"),
        ("FCC 25.209", "fcc"),
        ("fcc cross", "fcc_cross"),
    ],
)
def test_a_standard_by_name_is_a_margin_of_no_less_than_0(write, name, figure):
    (goal,) = read_goals(
        write("goals.yaml", f"bands: {{ku: 12GHz}}\ngoals: [{{mask: {name}}}]"), has_dish_file=True
    ).goals
    assert (goal.figure, goal.kind, goal.limit) == (f"{figure}_margin_db", "min", 0)


@pytest.mark.parametrize(
    ("dish", "goals", "words"),
    [
        (None, "goals: [{mask: fcc}]", "describe it in a dish file"),
        (None, "goals: [{mask: [[1, -3], [9, -9]], on: antenna}]", "describe it in a dish file"),
        (None, "dish: {elevation: 20}\ngoals: [{figure: g_over_t_db, min: 1}]", "there is no dish"),
        (DISH, "goals: [{mask: etsi}]", "one of itu_465, itu_580, fcc"),
        (DISH, "goals: [{mask: [[1, 3dBi], [9, -9]]}]", "write them alike"),
        (DISH, "goals: [{figure: sun_noise_db, min: 5}]", "solar_flux"),
        (DISH, "dish: {focus: 3}\ngoals: [{figure: xpd_db, min: 5}]", "focus has no effect with a dish file"),
        (DISH, "dish: {model: whole}\ngoals: [{figure: xpd_db, min: 5}]", "has an offset"),
        (CENTRED, "dish: {model: whole}\ngoals: [{figure: gain_dbi, min: 5}]", "write dish_gain_dbi"),
        ("main: {diameter: 300, f_over_d: 0.5}", "goals: [{figure: xpd_db, min: 5}]", "the feed has no focus"),
    ],
)
def test_a_goal_that_the_antenna_cannot_have_is_refused(write, dish, goals, words):
    if dish:
        write("dish.yaml", dish)
    with pytest.raises(InputError, match=words):
        hornsim.tolerance(write("horn.yaml", HORN), write("goals.yaml", f"bands: {{ku: 12GHz}}\n{goals}"))
