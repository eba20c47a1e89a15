"""Figures of merit by the names that users give them.

A figure has its column's name, and that name after its owner's prefix. Only the first can be ambiguous: `gain_dbi`
is both `feed_gain_dbi` and `dish_gain_dbi`.
"""

from collections.abc import Iterable, Iterator

from hornsim.errors import InputError
from hornsim.figures.catalogue import ports
from hornsim.figures.catalogue.entry import ANTENNA, DETECTOR, FEED, PORTS, WORKSHOP, AnyFigure, Needs, Owner
from hornsim.wording import nearest, shown


def every_figure() -> Iterator[AnyFigure]:
    """The whole catalogue, with the ports' figures first and then the feed's."""
    yield from ports.FIGURES
    from hornsim.figures.catalogue import antenna, feed, workshop  # `solve` is spared loading the beams' figures

    for figures in (feed.FIGURES, antenna.FIGURES, feed.DETECTOR_FIGURES, workshop.FIGURES):
        yield from figures


def meanings(name: str, has_dish_file: bool = False) -> list[AnyFigure]:
    """The figures that a name may stand for. Every table repeats the ports' bookkeeping, which is theirs alone.

    Without a dish file, a figure that needs one is meant only if no other has the name.
    """
    if of_ports := _named(name, ports.FIGURES):
        return of_ports
    figures = _named(name, every_figure())
    if not has_dish_file:
        figures = [figure for figure in figures if Needs.DISH_FILE not in figure.needs] or figures
    return figures


def _named(name: str, figures: Iterable[AnyFigure]) -> list[AnyFigure]:
    return [figure for figure in figures if name in (figure.name, figure.full_name)]


def is_of_dish(name: str) -> bool:
    """Whether a name is that of a dish's figure, and of no other."""
    figures = meanings(name)
    return bool(figures) and all(figure.owner is ANTENNA for figure in figures)


def figure_named(name: str, preferred: Owner = FEED, has_dish_file: bool = False) -> AnyFigure:
    """The figure of that name. Where there are several, it is the preferred owner's."""
    figures = meanings(name, has_dish_file)
    if not figures:
        known = dict.fromkeys(figure.name for figure in every_figure() if figure.owner in (PORTS, FEED))
        known |= dict.fromkeys(figure.full_name for figure in every_figure() if figure.owner is ANTENNA)
        raise InputError(
            f"{shown(name)} is not a column of sparams.csv, metrics.csv or dish.csv; {nearest(name, known, 'columns')}"
        )
    return next((figure for figure in figures if figure.owner is preferred), figures[0])


def check_available(figure: AnyFigure, given: Needs, reflector_cure: str) -> None:
    """Refuses a figure that one mode's solve does not yield, or that needs more than is given."""
    if figure.owner is DETECTOR:
        raise InputError(f"{figure.name} takes every mode at once, so only pattern --all-modes gives it")
    if figure.owner is WORKSHOP:
        raise InputError(f"{figure.name} is a dimension, which a goal file limits as workshop: {{{figure.name}: 1}}")
    lacking = figure.needs & ~given
    if Needs.AXIAL_NULL in lacking:
        raise InputError(f"{figure.name} is of a beam with a null on its axis; drive a mode such as TE21 or TM01")
    if Needs.DISH_FILE in lacking:
        raise InputError(
            f"{figure.name} needs the antenna's whole pattern; describe it in a dish file, given by --dish"
        )
    if Needs.SUN in lacking:
        raise InputError(f"{figure.name} needs the sun's flux; give --solar-flux, or solar_flux in a goal file's dish")
    if Needs.REFLECTOR in lacking:
        others = [f", or with a dish use {each.full_name}" for each in meanings(figure.name) if each is not figure]
        raise InputError(f"{figure.name} needs a reflector; {reflector_cure}{''.join(others)}")


def ambiguity(name: str, taken: AnyFigure, has_dish_file: bool = False) -> str | None:
    """A note for a user who has described a dish, and has given a name that both it and the feed have."""
    figures = meanings(name, has_dish_file)
    if {figure.owner for figure in figures} != {FEED, ANTENNA}:
        return None
    choices = " or ".join(figure.full_name for figure in figures)
    return f"{name} is taken as that of {taken.owner.name}; write {choices} to say which you mean"
