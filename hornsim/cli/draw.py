"""`hornsim draw`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from hornsim.cli.console import note, say
from hornsim.cli.options import (
    DESIGN_HELP,
    design_folder,
    design_options,
    dish_file,
    dish_file_option,
    goals_option,
    load_design,
    take_dish_from_design,
)
from hornsim.errors import InputError, warn

if TYPE_CHECKING:
    from hornsim.api.feed import Feed
    from hornsim.reading.dish.file import DishFile


@click.command("draw", epilog=DESIGN_HELP)
@design_options
@click.option(
    "-o",
    "--output",
    "outputs",
    multiple=True,
    type=click.Path(path_type=Path, readable=False),
    default=["cross_section.png"],
    metavar="FILE",
    help="A picture (.png, .svg), a drawing (.pdf, .dxf), its table (.csv, .xlsx) or solids (.step, .stl). "
    "May be repeated.  [default: cross_section.png]",
)
@click.option(
    "--of",
    type=click.Choice(["feed", "mandrel", "plates"]),
    default="feed",
    show_default=True,
    help="The feed itself, the mandrel to electroform it on, or the plates to stack it from.",
)
@click.option(
    "--stock",
    metavar="LENGTHS",
    help="Thicknesses of the sheets that plates are cut from, as in 0.2mm,0.5mm.  [default: the goal file's]",
)
@dish_file_option
@goals_option
@click.option(
    "--results",
    type=click.Path(path_type=Path, readable=False),
    metavar="FOLDER",
    help="Results of hornsim tolerance, whose critical dimensions are marked.  [default: tolerance, here or beside "
    "the design]",
)
def command(
    outputs: tuple[Path, ...], of: str, goals: Path | None, results: Path | None, stock: str | None, **given: Any
) -> None:
    """Draw the cross-section, or write an engineering drawing, its table of dimensions, or solids for CAD.

    With a dish file, or a folder that has a dish.yaml, the picture shows the antenna and its rays.
    """
    from hornsim.api.feed import NO_ANTENNA_PICTURE, PICTURE_KINDS, SHEET_KINDS, drawing_kind
    from hornsim.output.files import check_writable

    kinds = {drawing_kind(output, of) for output in outputs}
    for output in outputs:
        check_writable(output.parent)
    folder = design_folder(given)
    take_dish_from_design(given)
    has_picture = bool(kinds.intersection(PICTURE_KINDS))
    if given["dish"] and not has_picture:
        raise InputError(NO_ANTENNA_PICTURE)
    is_folder = all(path.is_dir() for path in given["design"])
    dish = dish_file(given) if has_picture and (given["dish"] or is_folder) else None
    if dish and dish.has_own_feed and is_folder and kinds.issubset(PICTURE_KINDS):
        _draw_without_horn(dish, given["overrides"], outputs)
        return
    feed = load_design(given, prefer_sections=False, dish=dish)
    if kinds.intersection(SHEET_KINDS):
        goals = goals or _goals_beside(folder)
        results = results or _study_nearby(folder, feed)
    for output in outputs:
        for path in feed.draw(output, of=of, goals=goals, results=results, stock=stock):
            say(f"wrote {path}")


def _draw_without_horn(dish: "DishFile", overrides: dict[str, str], outputs: tuple[Path, ...]) -> None:
    from hornsim.api.feed import picture
    from hornsim.output.files import write_file

    system = dish.build(dish.scope_alone(overrides), None)
    for output in outputs:
        write_file(output, picture(None, system, output.suffix.lower()[1:]))
        say(f"wrote {output}")


def _goals_beside(folder: Path) -> Path | None:
    """The design's goal file. Nobody named it, so a fault in it does not stop the drawing."""
    from hornsim.design.goals.read import read_goals

    path = folder / "goals.yaml"
    try:
        goals = read_goals(path) if path.exists() else None
    except InputError as error:
        warn(f"the drawing has no tolerances, as the goal file cannot be read: {error}")
        return None
    if goals and goals.machining:
        note(f"note: the tolerances are those of {path}")
    else:
        note("note: the drawing gives no tolerances; name a goal file that has machining with --goals")
    return path if goals else None


def _study_nearby(folder: Path, feed: "Feed") -> Path | None:
    from hornsim.api.workshop import has_tolerance_study

    places = (Path("tolerance"), folder / "tolerance")
    found = next((place for place in places if has_tolerance_study(place, feed)), None)
    if found:
        note(f"note: the critical dimensions are those of {found}")
    return found
