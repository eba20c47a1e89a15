"""A platelet horn: a stack of flat plates, each with one hole through it. Lengths are in mm."""

from dataclasses import replace
from itertools import groupby

from hornsim.errors import InputError, warn
from hornsim.geometry.coincidence import DECIMALS
from hornsim.geometry.manufacture.contours import TrueWalls
from hornsim.geometry.manufacture.features import inside_and_outside
from hornsim.geometry.manufacture.stock import Stock
from hornsim.geometry.metal import metal
from hornsim.geometry.structure import Structure
from hornsim.geometry.transition.blocks import Prism
from hornsim.geometry.transition.shapes import Circle
from hornsim.geometry.transition_air.ports import fed_regions
from hornsim.limits import MAX_PLATES


def horn_plates(structure: Structure) -> list[Prism]:
    """The plates from z = 0 to the aperture. A wall that plates cannot make raises InputError, which names no file."""
    inside, _ = inside_and_outside(structure, TrueWalls(structure).contour(metal(structure).horn))
    found = []
    for side in inside:
        (start, radius), (stop, _) = side.start, side.end
        if stop < start:
            raise InputError(
                f"the choke or undercut from z = {stop:g} to {start:g} mm would leave a loose ring in its plate, so "
                "this horn cannot be made of plates; use plain grooves"
            )
        if not side.is_face and not side.is_cylinder:
            raise InputError(
                f"the wall is smooth from z = {start:g} to {stop:g} mm, and a plate's hole is straight; "
                "give the cone steps, as in steps: 20"
            )
        if side.is_cylinder:
            found.append(Prism(Circle(radius), round(stop - start, DECIMALS)))
    return found


def transition_plates(structure: Structure) -> list[Prism]:
    """The transition's blocks, if all are prisms and no other port passes beside them. Otherwise there are none."""
    prisms = [block for block in structure.transition if isinstance(block, Prism)]
    feeds_all = len(fed_regions(structure.transition, structure.inlet)) == len(structure.inlet)
    return prisms if feeds_all and len(prisms) == len(structure.transition) else []


def plates(structure: Structure, stock: Stock | None = None) -> list[Prism]:
    """All the plates from the connector to the aperture. With a stock, each is one sheet of it."""
    before = transition_plates(structure)
    found = [
        replace(hole, length=round(sum(plate.length for plate in alike), DECIMALS))
        for hole, alike in groupby([*before, *horn_plates(structure)], lambda plate: replace(plate, length=0.0))
    ]
    if structure.transition and not before:
        warn("the transition is not all prisms with one way through them, so the plates start at z = 0; mill it apart")
    if stock:
        thicknesses = [plate.length for plate in found]
        if misfit := stock.first_misfit(thicknesses):
            place, nearest = misfit
            raise InputError(
                f"plate {place + 1} is {thicknesses[place]:.7g} mm thick, and the nearest that sheets of {stock} make "
                f"is {nearest:g} mm; hold the design to them with hornsim merge --stock, and solve it again"
            )
        stacks = zip(found, stock.nearest_stacks(thicknesses), strict=True)
        found = [replace(plate, length=sheet) for plate, stack in stacks for sheet in stack]
    if len(found) > MAX_PLATES:
        raise InputError(
            f"{len(found):,} plates is over the limit of {MAX_PLATES:,} plates; use fewer and thicker ones"
        )
    return found
