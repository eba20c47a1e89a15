"""Lays a junction out: what is meshed, where each guide leaves the mesh, and what lies beyond it."""

import math
from collections.abc import Sequence
from dataclasses import astuple, replace
from typing import Any, NamedTuple, TypeVar

from hornsim.cad.air import axial_air, entry_frame, round_guide, side_entry_air, transition_air
from hornsim.cad.primitives import Body, Frame, Frustum, Imported, Primitive
from hornsim.chain.junction import GuideMode, JunctionSpec
from hornsim.chain.solid.guides import Guide, PrismGuide, RoundGuide
from hornsim.chain.solid.levels import LEVELS, level_for
from hornsim.chain.solid.model import Conductors, Lead, Model
from hornsim.chain.solid.ports import entry_guide, face_frame, face_guide, in_frame, port_modes
from hornsim.geometry.transition.blocks import BoredCone, CadJunction, Prism, Probe, SideArm
from hornsim.geometry.transition.flat_faces import Annulus
from hornsim.geometry.transition_air.openings import block_openings

Choice = TypeVar("Choice")
Listed = dict[int, GuideMode]  # by their places in the junction's S-matrix

_LEAD_RADII = 0.5  # a lead's length, in its guide's radii: about twenty modes then reach its end
_LEAD_WAVELENGTHS = 0.35  # and the most that it is, since a wide guide's elements are dearer than its modes
_ENTERED_LEAD_RADII = 0.15  # of the guide that a side entry enters, so that its short can come close with no new mesh
_MOST_DEEMBEDDED = 1.0  # nepers: a mode that would grow by more on its way back from a lead's end is sensed inside
_LEAST_CLEARANCE = 0.5  # of the shortest decay length, from a side entry to a face inside the mesh
_FACE_RADIANS = 4.0  # of the highest listed mode, across an element of its face
_NEARLY_FLUSH = 2e-3  # of a radius, as between a dimension from CAD and the same one typed to three digits
_CUTOFF_MARGIN = 1.3  # enough to find again the modes of a guide that has been made smaller


class Line(NamedTuple):
    """The guide beyond a lead. A mode that is not listed goes on for ever, unless it is shorted."""

    length: float  # to its reference plane or its short; under 0 if the mesh goes further
    places: dict[str, int]  # of its listed modes, by name
    is_shorted: bool = False


class Layout(NamedTuple):
    """A junction's model, and a line for each of its leads."""

    model: Model
    lines: tuple[Line, ...]
    end: float  # the model's z at the junction's end
    choices: dict[str, Any]  # all that was decided by a rule that is not smooth in the dimensions
    growth: float  # the most nepers by which a mode grows, where it is carried back from a lead's end


def lay_out(spec: JunctionSpec, nearby: Layout | None = None) -> Layout:
    """The layout of a junction, with the same choices as a nearby one if that is given."""
    planner = _Planner(spec, dict(nearby.choices) if nearby else {})
    block = spec.blocks[-1]
    if isinstance(block, Probe | SideArm):
        return planner.side_entry(block)
    if isinstance(block, CadJunction):
        return planner.drawn(block)
    return planner.axial([each for each in spec.blocks if isinstance(each, Prism | BoredCone)])


def _of_guide(listed: Listed, guide: int) -> Listed:
    return {place: mode for place, mode in listed.items() if mode.guide == guide}


def _first_section(block: Prism | BoredCone, length: float) -> Prism | BoredCone:
    """A uniform guide with the cross-section that a block starts with."""
    if isinstance(block, Prism):
        return replace(block, length=length)
    guide = replace(block.guide, length=length)
    is_within = block_openings(block) == block_openings(guide)
    return guide if is_within else BoredCone(guide, block.start_radius, block.start_radius)


def _flush_with(body: Body, radii: Sequence[float]) -> Body:
    """A body whose cylinders have any of these radii that they very nearly had."""

    def flush(primitive: Primitive) -> Primitive:
        if isinstance(primitive, Frustum):
            for radius in radii:
                if abs(radius / primitive.end_radius - 1) < _NEARLY_FLUSH:
                    return primitive._replace(start_radius=radius, end_radius=radius)
        return primitive

    return body._replace(added=tuple(map(flush, body.added)), removed=tuple(map(flush, body.removed)))


class _Planner:
    """Gathers a layout's bodies and leads. Each choice is recorded under a name, and one that is there is kept."""

    def __init__(self, spec: JunctionSpec, choices: dict[str, Any]) -> None:
        self._spec = spec
        self._choices = choices
        self._mirrors = port_modes(spec.blocks, 0.0)[0].parity
        listed = [self._within_mirrors(mode) for mode in (*spec.port_modes, *spec.round_modes)]
        self._parities = tuple(sorted({mode.parity for mode in listed}))
        self._port_modes = dict(enumerate(listed[: len(spec.port_modes)]))
        self._round_modes = dict(enumerate(listed[len(spec.port_modes) :], len(spec.port_modes)))
        self._bodies: list[Body] = []
        self._leads: list[Lead] = []
        self._lines: list[Line] = []
        self._perfect_faces: list[str] = []
        self._growth = 0.0

    def side_entry(self, block: Probe | SideArm) -> Layout:
        """A probe or a side arm, with its centre line at z = 0."""
        (region,) = self._spec.regions
        guide, port = RoundGuide(region), entry_guide(block)
        half_width = block.hole if isinstance(block, Probe) else block.shape.broad / 2
        depth = self._choose("guide depth", _ENTERED_LEAD_RADII * guide.size)
        port_depth = self._depth("line", port)
        back = front = half_width + depth
        has_short = self._choose("has short", block.back < back)
        if has_short:
            back = block.back
        is_cut = self._choose("is cut", bool(self._steep(guide, self._round_modes, front - block.front)))
        if is_cut:
            least = half_width + _LEAST_CLEARANCE / max(self._decay(guide, mode) for mode in self._round_modes.values())
            front = block.front + self._choose("overshoot", max(least - block.front, 0.0))
        has_z_mirror = not (has_short or is_cut)
        reach = region.outer + port_depth
        self._bodies += side_entry_air(replace(block, back=back, front=front), region, -back, reach)
        port_lead = Lead(port, entry_frame(block, 0.0).advanced(reach), 1, "line.end")
        self._close(port_lead, port_depth, -port_depth, self._port_modes)
        if is_cut:
            self._continue_round("round0", guide, self._round_modes, front, block.front)
        else:
            front_lead = Lead(guide, Frame((0.0, 0.0, front)), 1, "guide.start" if has_z_mirror else "guide.end")
            self._close(front_lead, depth, block.front - front, self._round_modes)
        if not has_short:
            back_lead = Lead(guide, Frame((0.0, 0.0, -back)), -1, "guide.start")
            modes = self._leads[-1].modes if has_z_mirror else self._closing_modes(back_lead, depth)
            self._add(back_lead, modes, block.back - back, {}, is_shorted=True)
        return self._layout(block.front, has_z_mirror)

    def axial(self, blocks: list[Prism | BoredCone]) -> Layout:
        """Prisms and bored cones, which end at z = 0. A first prism is all lead and line."""
        first = blocks[0]
        meshed = blocks[1:] if isinstance(first, Prism) else blocks
        start = -sum(block.length for block in meshed)
        ports = [PrismGuide(_first_section(first, 0.0), opening) for opening in range(len(block_openings(first)))]
        depth = self._depth("port", max(ports, key=lambda port: port.size))
        lead = _first_section(first, depth)
        self._bodies += [axial_air("port", lead, start - depth), *transition_air(meshed, self._spec.regions[-1], 0.0)]
        length = (first.length if isinstance(first, Prism) else 0.0) - depth
        for port in ports:
            listed = _of_guide(self._port_modes, port.opening)
            self._close(Lead(port, Frame((0.0, 0.0, start - depth)), -1, "port.start"), depth, length, listed)
        return self._with_round_guides()

    def drawn(self, junction: CadJunction) -> Layout:
        """A junction from CAD, whose ports are drawn out into leads."""
        guides = []
        for number, face in enumerate(junction.ports):
            guide = face_guide(face)
            depth = self._depth(f"port {number}", guide)
            lead = Lead(guide, face_frame(face).advanced(face.outward * depth), face.outward, f"drawn.port{number}")
            self._close(lead, depth, -depth, _of_guide(self._port_modes, number))
            guides.append((face, depth))
        self._bodies.append(Body((Imported("drawn", junction.brep, tuple(guides)),)))
        layout = self._with_round_guides()
        radii = [radius for end in junction.ends if isinstance(end.shape, Annulus) for radius in astuple(end.shape)]
        flush = tuple(_flush_with(body, radii) for body in self._bodies)
        return layout._replace(model=layout.model._replace(meshed_bodies=flush))

    def _with_round_guides(self) -> Layout:
        """The layout, once the round guides are added that start at z = 0."""
        for number, region in enumerate(self._spec.regions):
            self._continue_round(f"round{number}", RoundGuide(region), _of_guide(self._round_modes, number), 0.0, 0.0)
        return self._layout(0.0)

    def _continue_round(self, name: str, guide: RoundGuide, listed: Listed, start: float, end: float) -> None:
        """Adds a length of round guide from z = `start`. Its listed modes have their reference plane at z = `end`."""
        depth = self._depth(name, guide)
        frame = Frame((0.0, 0.0, start))
        lead = Lead(guide, frame.advanced(depth), 1, f"{name}.end", is_perfect=True)
        self._perfect_faces += f"{name}.side0", f"{name}_core.side0"
        steep = self._choose(f"{name} inside", self._steep(guide, listed, start + depth - end))
        inside = {place: mode for place, mode in listed.items() if mode.name in steep}
        if inside:
            self._add(lead._replace(frame=frame, face=f"{name}.start", body=len(self._bodies)), [], end - start, inside)
        self._bodies.append(round_guide(name, guide.region, frame, depth))
        others = {place: mode for place, mode in listed.items() if place not in inside}
        self._close(lead, depth, end - start - depth, others)

    def _close(self, lead: Lead, depth: float, length: float, listed: Listed) -> None:
        """Adds a lead that ends the mesh."""
        self._add(lead, self._closing_modes(lead, depth), length, listed)

    def _closing_modes(self, lead: Lead, depth: float) -> list[GuideMode]:
        """All the modes that reach so deep into a lead."""
        guide = lead.guide
        cutoff = math.hypot(self._wavenumber(guide), LEVELS[self._spec.level - 1].decay / depth)
        modes = {mode.name: mode for mode in guide.modes(_CUTOFF_MARGIN * cutoff)}
        reaching = [name for name, mode in modes.items() if mode.cutoff < cutoff]
        names = self._choose(f"lead {len(self._leads)} modes", reaching)
        closing = [self._within_mirrors(in_frame(modes[name], lead.frame)) for name in names if name in modes]
        # One that had none would be taken for a parity that is not excited, and left out.
        assert all(self._mirrors.within(mode.parity) == self._mirrors for mode in closing), "a mode has no parity"
        return closing

    def _add(
        self, lead: Lead, closing: Sequence[GuideMode], length: float, listed: Listed, is_shorted: bool = False
    ) -> None:
        # Which of the closing modes are listed depends on the line's length, and must leave the model as it is.
        modes = {mode.name: mode for mode in closing if mode.parity in self._parities}
        others = {mode.name: mode for mode in listed.values() if mode.name not in modes}
        modes |= others
        highest = max((mode.cutoff for mode in others.values()), default=0.0)
        size = self._choose(f"lead {len(self._leads)} size", _FACE_RADIANS / highest if highest else math.inf)
        self._leads.append(lead._replace(modes=tuple(modes.values()), face_size=size))
        carried = modes.values() if is_shorted else listed.values()
        self._growth = max([self._growth, *(self._decay(lead.guide, mode) * -length for mode in carried)])
        self._lines.append(Line(length, {mode.name: place for place, mode in listed.items()}, is_shorted))

    def _layout(self, end: float, has_z_mirror: bool = False) -> Layout:
        spec = self._spec
        conductivities = spec.conductivity, spec.rod_conductivity or spec.conductivity
        radians = self._choose("radians", max(self._wavenumber(lead.guide) * lead.guide.size for lead in self._leads))
        model = Model(
            bodies=tuple(self._bodies),
            meshed_bodies=tuple(self._bodies),
            leads=tuple(self._leads),
            perfect_faces=frozenset(self._perfect_faces),
            conductors=Conductors(*(each**-0.5 if each else 0.0 for each in conductivities)),
            parities=self._parities,
            low=spec.band.low,
            high=spec.band.high,
            level=level_for(spec.level, radians),
            has_z_mirror=has_z_mirror,
        )
        return Layout(model, tuple(self._lines), end, self._choices, self._growth)

    def _choose(self, name: str, value: Choice) -> Choice:
        return self._choices.setdefault(name, value)

    def _depth(self, name: str, guide: Guide) -> float:
        wavelength = 2 * math.pi / self._wavenumber(guide)
        return self._choose(f"{name} depth", min(_LEAD_RADII * guide.size, _LEAD_WAVELENGTHS * wavelength))

    def _steep(self, guide: Guide, listed: Listed, distance: float) -> set[str]:
        """The names of the modes that decay too much to be carried back so far."""
        return {mode.name for mode in listed.values() if self._decay(guide, mode) * distance > _MOST_DEEMBEDDED}

    def _decay(self, guide: Guide, mode: GuideMode) -> float:
        """Nepers per mm, at the top of the band."""
        return math.sqrt(max(mode.cutoff**2 - self._wavenumber(guide) ** 2, 0.0))

    def _wavenumber(self, guide: Guide) -> float:
        return self._spec.band.high * math.sqrt(guide.permittivity.real)

    def _within_mirrors(self, mode: GuideMode) -> GuideMode:
        return mode._replace(parity=mode.parity.within(self._mirrors))
