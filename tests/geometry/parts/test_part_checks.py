"""A part that cannot be what was meant is refused or warned of, with its file and line."""

import warnings

import pytest

import hornsim
from hornsim.errors import HornsimWarning, InputError


def load(tmp_path, *parts):
    path = tmp_path / "horn.yaml"
    path.write_text("sections: [{radius: 15, length: 40}]\nparts:\n" + "".join(f"  - {part}\n" for part in parts))
    return hornsim.load(path).sections


@pytest.mark.parametrize(
    ("outline", "fault"),
    [
        ("[5, 0], [9, 4], [9, 0], [5, 5]", "crosses or touches itself"),
        ("[5, -1], [9, 0], [9, 4]", "negative radius"),
        ("[5, 1], {via: [6, 0.1]}, [12, 1], [9, 6]", "negative radius"),
        ("[5, 0], [9, 4]", "too few points"),
        ("[5, 0], [9, 0], {via: [9, 2]}, [9, 4]", "in line"),
        ("[35, 0], [45, 0], [45, 4]", "has no outside"),
        ("[-5, 0], [5, 0], [5, 4]", "before the input"),
    ],
)
def test_a_bad_outline_is_refused_at_its_line(tmp_path, outline, fault):
    with pytest.raises(InputError, match=f"horn.yaml:3: .*{fault}"):
        load(tmp_path, f"{{eps_r: 2, outline: [{outline}]}}")


@pytest.mark.parametrize(
    ("part", "fault"),
    [
        ("{eps_r: 2, outline: [[5, 16], [9, 16], [9, 20]]}", "wholly in metal"),
        ("{metal: true, outline: [[5, 0], [9, 0], [9, 15], [5, 15]]}", "plugs the guide"),
        ("{metal: true, outline: [[5, 15], [9, 15], [7, 0]]}", "plugs the guide"),
        ("{metal: true, outline: [[2, 0], [9, 0], [5, 15]]}", "plugs the guide"),
        ("{metal: true, outline: [[1, 0], {via: [16, 15]}, [31, 0]]}", "plugs the guide"),
    ],
)
def test_a_part_in_the_metal_or_across_the_whole_guide_is_warned_of(tmp_path, part, fault):
    with pytest.warns(HornsimWarning, match=f"horn.yaml:4: .*{fault}"):
        load(tmp_path, "{eps_r: 2, outline: [[33, 0], [38, 0], [38, 4]]}", part)


def test_parts_that_touch_the_wall_and_one_another_give_no_warning(tmp_path):
    with warnings.catch_warnings(action="error"):
        load(
            tmp_path,
            "{metal: true, outline: [[13, 15], [13, 12], {via: [15, 10]}, [17, 12], [17, 15]]}",
            "{eps_r: 2, outline: [[17, 0], [20, 0], [20, 15.00001], [17, 15]]}",
            "{metal: true, outline: [[25, 12], {via: [28, 15]}, [31, 12], {via: [28, 9]}]}",
            "{metal: true, outline: [[4, 12], [8, 12], [6, 15]]}",
        )


def test_a_permittivity_under_one_is_refused_at_its_line(tmp_path):
    with pytest.raises(InputError, match="horn.yaml:3: eps_r is 0.5; it must be from 1"):
        load(tmp_path, "{eps_r: 0.5, outline: [[5, 0], [9, 0], [9, 4]]}")
