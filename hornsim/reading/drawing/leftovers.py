"""Warns of what a drawing shows and the feed that was read from it lacks."""

import math
import statistics

import numpy as np
import shapely

from hornsim.errors import InputError
from hornsim.reading.drawing.areas import above_axis, middle, union
from hornsim.reading.drawing.dxf.entities import SortedEntities
from hornsim.reading.drawing.locate import DrawnFeed, Linework
from hornsim.reading.drawing.polylines import lines_of

_SAME_DIMENSION = 0.02  # a dimension may be rounded by this share
_INTO_GUIDE = 0.1  # of the input's radius: a loose line that runs this far along the open space may be a lost wall
_IN_GUIDE = 0.5  # of an outline's area: a frame or another view has far less in the open space
_ALONG_GUIDE = 0.8  # of the feed's length: a bore runs all of it, and a bolt hole or a mating flange does not
_LONGEST_NAME = 40  # characters that a message quotes


def warn_of_dimensions(sheet: SortedEntities, found: DrawnFeed) -> None:
    """A view that is drawn to a scale shows it by dimensions that all differ from its lines by one factor."""
    ratios = [dimension.shown / dimension.drawn for dimension in sheet.dimensions]
    # A half-section's diameters are twice what they span, and dimensions may be shown in the other usual unit.
    wrong = [r for r in ratios if not any(math.isclose(r, k, rel_tol=_SAME_DIMENSION) for k in (1, 25.4, 1 / 25.4))]
    if len(wrong) == len(ratios) > 0:
        found.placement.warn(
            f"its dimensions show {statistics.median(wrong):.4g} times the lengths that are drawn, and it is the lines "
            "that are read; if the view is drawn to a scale, export it at 1:1"
        )
        return
    for (shown, drawn), ratio in zip(sheet.dimensions, ratios, strict=True):
        if ratio in wrong and not math.isclose(ratio, 2, rel_tol=_SAME_DIMENSION):
            found.placement.warn(
                f"a dimension shows {shown:g} for a length that is drawn as {drawn:.6g}, and it is the lines that are "
                "read; draw it true to size"
            )
            return


def warn_of_leftovers(lines: Linework, found: DrawnFeed) -> None:
    """Warns of each kind of thing in the drawing that may belong to the feed, and is not read as part of it."""
    sheet = lines.sheet
    if sheet.unread:
        counts = ", ".join(f"{count} {kind[:_LONGEST_NAME]}" for kind, count in sheet.unread.most_common(3))
        found.placement.warn(
            f"entities that cannot be read are left out ({counts}); if they are part of the feed, explode them into "
            "lines in the CAD program"
        )
    for linetype in sorted(sheet.patternless_linetypes)[:1]:
        found.placement.warn(
            f"the line type {linetype[:_LONGEST_NAME]!r} has no dashes in this file, so its lines are read as "
            "outlines; if they are none, give it a pattern or delete them"
        )
    _warn_of_set_aside(lines, found)
    _warn_of_hidden_bore(lines, found)
    _warn_of_loose_shapes(found)


def _warn_of_set_aside(lines: Linework, found: DrawnFeed) -> None:
    """A ring on a layer named FRAME or CONSTRUCTION may be metal, and is left out only for its layer's name."""
    for layer, curves in lines.sheet.set_aside.items():
        try:
            _, areas = above_axis([found.placement.feed(polyline) for polyline in lines.closed(curves)])
        except InputError:  # over a limit, so no outline of a part
            continue
        for area in areas:
            if area.intersection(found.body.space).area > _IN_GUIDE * area.area:
                found.placement.warn(
                    f"the outline at {found.placement.where(middle(area))} lies in the guide, and is left out for the "
                    f"name of its layer, {layer[:_LONGEST_NAME]!r}; if it is metal, move it to another layer"
                )
                return


def _warn_of_hidden_bore(lines: Linework, found: DrawnFeed) -> None:
    """A view from outside shows the bore in dashed lines, and its outline would be taken for the inside wall."""
    body = found.body
    if body.whole is not None or not lines.sheet.guides:
        return
    dashed = lines_of([found.placement.feed(np.array([guide.start, guide.end])) for guide in lines.sheet.guides])
    clear = lines.snap_distance * found.placement.scale
    within = union(shapely.intersection(dashed, body.space.buffer(-clear)))
    spanned = sum(piece.bounds[2] - piece.bounds[0] for piece in shapely.get_parts(within) if not piece.is_empty)
    if spanned > _ALONG_GUIDE * (body.stop - body.start):
        found.placement.warn(
            f"dashed lines run all along inside the wall, as at {found.placement.where(middle(within))}, and are left "
            "out; if they are the bore, and the outline is the outside, export a section and not a view"
        )


def _warn_of_loose_shapes(found: DrawnFeed) -> None:
    body = found.body
    placement = found.placement
    for cavity in body.sealed[:1]:
        placement.warn(
            f"the cavity at {placement.where(middle(cavity))} is sealed in the metal, and is left out; "
            "if it is a groove, open it"
        )
    for line in found.loose:
        left, _, right, _ = line.intersection(body.space).bounds
        if right - left > _INTO_GUIDE * body.radii(0)[0] and len(line.simplify(0).coords) > 3:
            placement.warn(
                f"the line at {placement.where(middle(line))} lies in the guide and closes no outline, so it is left "
                "out; join its ends if it is metal, or delete it"
            )
            return
