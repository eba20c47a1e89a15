"""The figures of the workshop: the keys of a goal file's `workshop`."""

from hornsim.figures.catalogue import quantities as q
from hornsim.figures.catalogue.entry import WORKSHOP, FigureOfMerit
from hornsim.geometry.workshop import Workpiece


class WorkshopFigure(FigureOfMerit[Workpiece]):
    """A figure of the feed's shape: the worst of all the dimensions of one kind, which its formula gives."""

    owner = WORKSHOP


FIGURES = [
    WorkshopFigure(
        "thinnest_metal", "thinnest metal", q.LEAST_DIMENSION, lambda piece: piece.thicknesses, met_if_absent=True
    ),
    WorkshopFigure(
        "narrowest_slot", "narrowest slot", q.LEAST_DIMENSION, lambda piece: piece.slot_widths, met_if_absent=True
    ),
    WorkshopFigure(
        "deepest_slot", "deepest slot", q.GREATEST_DIMENSION, lambda piece: piece.slot_depths, met_if_absent=True
    ),
    WorkshopFigure("greatest_length", "length", q.GREATEST_DIMENSION, lambda piece: piece.lengths),
]
