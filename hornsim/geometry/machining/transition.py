"""A transition as machined. A face that runs on from one block into the next has one error."""

from collections.abc import Callable
from dataclasses import replace

from hornsim.errors import InputError
from hornsim.geometry.coincidence import coincide
from hornsim.geometry.structure import Structure
from hornsim.geometry.transition.blocks import BoredCone, Prism, Probe, SideArm, SideEntry, TransitionBlock
from hornsim.geometry.transition.shapes import Circle, CrossSection, Rectangle, Septum


def machined_transition(drawn: Structure, machined: Structure, error: Callable[[str, str], float]) -> Structure:
    """The machined sections behind their transition, with an error in each of its dimensions.

    A radius, and the distance of a wall from the axis, have the error of a radius. An outline keeps its shape.
    """
    if not drawn.transition:
        return machined
    inlets = zip(drawn.inlet, machined.inlet, strict=False)
    shop = _TransitionMachining(error, {("radius", old.outer): new.outer for old, new in inlets})
    numbered = reversed(list(enumerate(drawn.transition, 1)))
    return replace(machined, transition=tuple(shop.block(number, block) for number, block in numbered)[::-1])


class _TransitionMachining:
    """Takes the blocks from z = 0 backwards. `inlet` has the machined radii of the first section, by the drawn."""

    def __init__(self, error: Callable[[str, str], float], inlet: dict[tuple[str, float], float]) -> None:
        self._error = error
        self._name = ""
        self._behind = inlet  # the machined sizes of the block that follows, by their names and drawn sizes
        self._own = inlet

    def block(self, number: int, block: TransitionBlock) -> TransitionBlock:
        """The next block as machined."""
        self._name = f"transition block {number}"
        self._behind, self._own = self._own, {}
        if isinstance(block, SideEntry):
            self._own = dict(self._behind)  # the inner guides pass through it
            block = replace(block, back=self._length("back", block.back), front=self._length("front", block.front))
        match block:
            case Prism():
                return self._prism(block)
            case BoredCone():
                end = self._size("radius", block.end_radius)
                start = self._size("radius at the start", block.start_radius)
                return replace(block, guide=self._prism(block.guide), start_radius=start, end_radius=end)
            case Probe():
                radius, hole = self._size("probe's radius", block.radius), self._size("hole", block.hole)
                return replace(block, radius=radius, hole=hole, depth=self._length("probe's length", block.depth))
            case SideArm():
                return replace(block, shape=self._rectangle(block.shape))
        return block

    def _prism(self, prism: Prism) -> Prism:
        shape = self._shape(prism.shape)
        septum = prism.septum
        if septum:
            is_whole = septum.height >= _height(prism.shape) or coincide(septum.height, _height(prism.shape))
            height = _height(shape) if is_whole else self._size("septum's height", septum.height)
            septum = Septum(self._size("septum's thickness", septum.thickness, kind="length"), height)
        return replace(prism, shape=shape, septum=septum, length=self._length("length", prism.length))

    def _shape(self, shape: CrossSection) -> CrossSection:
        if isinstance(shape, Circle):
            return replace(shape, radius=self._size("radius", shape.radius), flats=self._size("flats", shape.flats))
        return self._rectangle(shape) if isinstance(shape, Rectangle) else shape

    def _rectangle(self, shape: Rectangle) -> Rectangle:
        broad, narrow = self._size("broad side", shape.broad, walls=2), self._size("narrow side", shape.narrow, walls=2)
        return Rectangle(broad, narrow, min(shape.corner, broad / 2, narrow / 2))

    def _size(self, name: str, value: float, walls: int = 1, kind: str = "radius") -> float:
        if (machined := self._behind.get((name, value))) is None:
            machined = self._with_error(name, value, kind, walls)
        self._own[name, value] = machined
        return machined

    def _length(self, name: str, value: float) -> float:
        return self._with_error(name, value, "length", 1)

    def _with_error(self, name: str, value: float, kind: str, walls: int) -> float:
        if not value:
            return value
        machined = value + walls * self._error(f"{self._name}, {name}", kind)
        if machined <= 0:
            raise InputError(
                f"a machining error takes away all of {self._name}, {name} ({value:g} mm); use smaller errors"
            )
        return machined


def _height(shape: CrossSection) -> float:
    """Along y, in the plane of a septum."""
    if isinstance(shape, Rectangle):
        return shape.broad
    if isinstance(shape, Circle):
        return 2 * shape.radius
    return max(vertex.y for vertex in shape.loop) - min(vertex.y for vertex in shape.loop)
