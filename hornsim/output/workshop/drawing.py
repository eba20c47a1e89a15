"""The engineering drawing of a feed or of its mandrel: which views it has, what they dimension, and its notes."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import count

import shapely

from hornsim.geometry.coincidence import coincide
from hornsim.geometry.manufacture.components import MANDREL, Component, components, mandrel
from hornsim.geometry.manufacture.features import HORN, Feature, FeatureKind, features
from hornsim.geometry.manufacture.housing import TRANSITION, housing
from hornsim.geometry.metal import metal
from hornsim.geometry.structure import Point, Structure
from hornsim.output.workshop.measure import Measure, scale_text
from hornsim.output.workshop.schedule import LETTERS, OUTSIDE, Dimension, Schedule, columns_of, feed_schedules, label_of
from hornsim.output.workshop.section_view import Callout, CutArea, SectionView, Window, height_round_view
from hornsim.output.workshop.sheet.layout import TitleBlock, laid_out, notes
from hornsim.output.workshop.sheet.marks import DIAMETER_SIGN, Mark, Sheet, box
from hornsim.output.workshop.specification import (
    CRITICAL_MARK,
    DrawingSpecification,
    critical_notes,
    material_of,
    materials_of,
    paper_for,
    title_block,
)
from hornsim.output.workshop.tables import sheet_tables
from hornsim.output.workshop.transition_views import (
    housing_area,
    main_plane,
    plane_name,
    transition_notes,
    transition_views,
)

# The most paper that each kind of view may take, in mm, without its dimensions and labels.
_MAIN_WIDTH = 330
_ROD_ROOM = 330 + 60j
_PART_ROOM = 140 + 140j
_DETAIL_ROOM = 150 + 90j
_LEGIBLE = 4.0  # mm of paper: a groove or a tooth that is drawn narrower gets a detail
_IN_DETAIL = 3  # grooves or disks
_MOST_PLACED_RODS = 3  # whose place the main view dimensions; each one's own view gives it too
_DETAIL_MARGIN = 0.12  # of a detail's greater side
_DRAWN_MISFIT = 1e-4  # of the narrowest radius
_REPEATED = (FeatureKind.GROOVE, FeatureKind.AXIAL_GROOVE, FeatureKind.DISK)
_BETWEEN = (FeatureKind.TOOTH, FeatureKind.NECK)
_LEGEND = {
    FeatureKind.STEP: "step",
    FeatureKind.TOOTH: "tooth, after the groove of its number",
    FeatureKind.NECK: "neck, after the disk of its number",
    FeatureKind.BORE: "bore of a tube",
}


class FeedDrawing:
    """The tables and the sheets of a feed, or of the mandrel on which its horn is electroformed."""

    def __init__(self, structure: Structure, specification: DrawingSpecification, of_mandrel: bool = False) -> None:
        self.measure = Measure.of(structure)
        self._structure = structure
        self._specification = specification
        self._of_mandrel = of_mandrel
        self._components = [mandrel(structure)] if of_mandrel else components(structure)
        self._features = _on_mandrel(structure, self._components[0]) if of_mandrel else features(structure)
        listed = [] if of_mandrel else self._components
        self.schedules: list[Schedule] = feed_schedules(structure, listed, self._features, self.measure)
        rows = (row for schedule in self.schedules for row in schedule.rows)
        self._critical = {
            row.label for row in rows if specification.critical_columns(row) or specification.critical_alignments(row)
        }

    def title_block(self) -> TitleBlock:
        """What each sheet says at its foot."""
        subject = MANDREL if self._of_mandrel else ""
        return title_block(self._structure, subject, materials_of(self._components), self._specification)

    def sheets(self) -> list[Sheet]:
        """The section through the whole feed, the notes, the other views, and the tables."""
        within = _DRAWN_MISFIT * self._structure.narrowest
        areas = {each.name: _cut_area(each, number, within) for number, each in enumerate(self._components)}
        letters = (chr(ord("A") + number % 26) * (1 + number // 26) for number in count())
        first, *others = self._components
        main = self._main_view(list(areas.values()))
        own = [feature for feature in self._features if feature.component == HORN]
        details = list(self._details(main, areas[first.name], own, letters))
        plane = plane_name(main_plane(self._structure.transition)) if self._structure.transition else "THROUGH THE AXIS"
        groups = [main.titled(f"SECTION {plane}"), notes("NOTES", self._notes()), *details]
        groups += [*self._tables(OUTSIDE), *self._tables(HORN)]
        if self._structure.transition:
            groups += transition_views(housing(self._structure), self.measure, self._of_mandrel)
            groups += self._tables(TRANSITION)
        for component in others:
            groups += self._component_views(component, areas[component.name], letters)
            groups += self._tables(component.name)
        return laid_out(groups, paper_for(self._structure), self.title_block(), scale_text(main.scale))

    def dxf(self, whole: Structure) -> bytes:
        """A DXF file with the half-section at true size in model space, and the sheets in paper space.

        It reads back as the `whole` feed, which has any junction from CAD that the sheets leave out.
        """
        from hornsim.output.workshop import dxf_files  # ezdxf is slow to load

        if self._of_mandrel:
            return dxf_files.mandrel_dxf(self._components[0], self._structure, self.sheets())
        return dxf_files.feed_dxf(whole, self.sheets())

    def _tables(self, component: str) -> Iterator[list[Mark]]:
        own = [schedule for schedule in self.schedules if schedule.component == component]
        return sheet_tables(own, self.measure, self._specification)

    def _main_view(self, areas: list[CutArea]) -> SectionView:
        structure = self._structure
        names = [
            Callout(component.name.upper(), _within(area.region), component.name.partition(" ")[0], number)
            for number, (component, area) in enumerate(zip(self._components[1:], areas[1:], strict=True), 1)
        ]
        widest = _topmost(areas[0].region)
        rods = [area.region.bounds for each, area in zip(self._components, areas, strict=True) if "rod" in each.name]
        if structure.transition:
            body = housing(structure)
            areas = [*areas, housing_area(body, main_plane(body.blocks), self._of_mandrel)]
        first, last = structure.inlet[-1].outer, structure.mouth[-1].outer
        datum = (0.0, -first)
        lengths = [(datum, (start, 0.0)) for start in sorted({z for z, _, _, _ in rods if z > 0})[:_MOST_PLACED_RODS]]
        lengths.append((datum, (structure.length, -last)))
        left, _, right, _ = Window.round(areas)
        if not coincide(right - left, structure.length):
            lengths.append(((left, 0.0), (right, 0.0)))
        height = paper_for(structure).room.imag - height_round_view(len(lengths))
        view = SectionView(areas, self.measure, complex(_MAIN_WIDTH, height))
        for ends in lengths:
            view.length(*ends)
        if not structure.transition:
            _diameter(view, (0.0, first), "left")
        for radius in dict.fromkeys([structure.mouth[0].outer, last]):
            _diameter(view, (structure.length, radius), "right")
        if widest[1] > last + self.measure.resolution:
            _diameter(view, widest, "right")
        view.label([*self._callouts(self._prominent(HORN)), *names])
        view.tag(self._points(OUTSIDE))
        return view

    def _component_views(self, component: Component, area: CutArea, letters: Iterator[str]) -> Iterator[list[Mark]]:
        """A rod, a filling or a part by itself, and any details of its disks."""
        own = [feature for feature in self._features if feature.component == component.name]
        view = SectionView([area], self.measure, _ROD_ROOM if own else _PART_ROOM)
        corners = [(z, r) for z, r in shapely.get_coordinates(area.region).tolist()]
        view.length(min(corners), min(corners, key=lambda corner: (-corner[0], corner[1])))
        if not any(feature.kind is FeatureKind.DISK for feature in own):
            _diameter(view, _topmost(area.region), "right")
        view.label(self._callouts(self._prominent(component.name)))
        view.tag(self._points(component.name))
        details = list(self._details(view, area, own, letters))
        place = f"Its left end is at z = {self.measure.figure(view.window.left)}"
        yield view.titled(component.name.upper(), material_of(component), place)
        yield from details

    def _details(
        self, parent: SectionView, area: CutArea, own: Sequence[Feature], letters: Iterator[str]
    ) -> Iterator[list[Mark]]:
        """The first and the last few of each row of grooves or disks that is small in a view, which marks them."""
        narrow = {each.kind for each in own if (each.stop - each.start) * parent.scale < _LEGIBLE}
        for kind in _REPEATED:
            row = [feature for feature in own if feature.kind is kind]
            if not row or not narrow & {kind, *_BETWEEN}:
                continue
            for few in [row[:_IN_DETAIL], row[-_IN_DETAIL:]][: 2 if len(row) > 2 * _IN_DETAIL else 1]:
                window = _window_round(few)
                if window.scale_for(_DETAIL_ROOM) <= parent.scale:
                    continue
                title = f"DETAIL {next(letters)}"
                parent.marks.append(box(parent.on_paper(window[:2]), parent.on_paper(window[2:])))
                parent.label([Callout(title, (window.right, window.top))])
                yield self._detail(area, window, few[0], own).titled(title)

    def _detail(self, area: CutArea, window: Window, first: Feature, own: Sequence[Feature]) -> SectionView:
        """An enlarged view, which dimensions its first groove or disk and what follows that."""
        view = SectionView([area], self.measure, _DETAIL_ROOM, window)
        lip = _lip(first)
        side = 1 if first.faces_axis else -1
        if first.inner_radius is not None:
            view.height((first.start, lip), (first.start, first.radius), "left")
        elif first.faces_axis:
            view.height((first.stop, lip), (first.start, first.radius), "left")
        else:
            _diameter(view, (first.start, first.radius), "left")
        for feature in own:
            if feature is first or (feature.kind in _BETWEEN and feature.number == first.number and first.depth):
                view.length((feature.start, side * lip), (feature.stop, side * lip))
        frame = shapely.box(*window)
        view.label(self._callouts(each for each in own if frame.contains(shapely.Point(_leader_point(each)))))
        return view

    def _prominent(self, component: str) -> Iterator[Feature]:
        """The features that a whole view labels: not those between or within grooves, unless they are critical."""
        groove_end = 0.0
        for feature in (each for each in self._features if each.component == component):
            is_minor = feature.kind in (*_BETWEEN, FeatureKind.UNDERCUT) or feature.start < groove_end
            if not is_minor or label_of(feature) in self._critical:
                yield feature
            if feature.kind is FeatureKind.GROOVE:
                groove_end = feature.stop

    def _callouts(self, shown: Iterable[Feature]) -> list[Callout]:
        found = []
        for feature in shown:
            label = label_of(feature)
            is_critical = label in self._critical
            text = CRITICAL_MARK + label if is_critical else label
            found.append(Callout(text, _leader_point(feature), feature.kind, feature.number, is_critical))
        return found

    def _points(self, component: str) -> list[tuple[str, Point]]:
        """The listed points of a contour, with their labels."""
        return [
            (row.label, (row.values[Dimension.Z], row.values[Dimension.DIAMETER] / 2))
            for schedule in self.schedules
            if schedule.component == component and not schedule.title.startswith(FeatureKind.SMOOTH_WALL)
            for row in schedule.rows
            if Dimension.LENGTH not in row.values
        ]

    def _notes(self) -> list[str]:
        structure = self._structure
        kinds = {feature.kind for feature in self._features}
        legend = [
            f"{letter}\N{NO-BREAK SPACE}{_LEGEND.get(kind, kind)}" for kind, letter in LETTERS.items() if kind in kinds
        ]
        datum = "the face between the transition and the horn" if structure.transition else "the input face"
        found = [
            f"Dimensions are in {self.measure.unit_name}, with z along the axis from {datum}. Those in brackets are "
            "for reference. Do not scale. Edges behind a section's plane are not shown.",
            f"In the tables: {'; '.join(legend)}. A length is along z, and a depth is radial.",
        ]
        if self._of_mandrel:
            found.append("The tables name each surface as it is in the horn, so a groove is a fin of the mandrel.")
            if kinds & set(_REPEATED):
                found.append("The mandrel cannot be drawn out of the horn, and must be dissolved.")
        else:
            found += _outside_notes(structure, self.measure)
        if FeatureKind.SMOOTH_WALL in kinds:
            found.append("A smooth wall is a straight cone, unless a table gives points on it. Blend through those.")
        if Dimension.ARC_RADIUS in columns_of(self.schedules):
            found.append("An arc runs from its point to the next, and above the axis turns left if its R is positive.")
        found += transition_notes(structure.transition, self._of_mandrel)
        found.append("Edges were calculated as sharp: deburr them, and do not chamfer. Sizes are after any plating.")
        return found + critical_notes(self._specification.critical, self.measure)


def _on_mandrel(structure: Structure, former: Component) -> list[Feature]:
    """The horn's features, but for chokes that are set back on its outside."""
    region = former.region(_DRAWN_MISFIT * structure.narrowest)

    def is_outside(feature: Feature) -> bool:
        if feature.kind is not FeatureKind.AXIAL_GROOVE:
            return False
        return not region.contains(
            shapely.Point((feature.start + feature.stop) / 2, (_lip(feature) + feature.radius) / 2)
        )

    return [feature for feature in features(structure) if feature.component == HORN and not is_outside(feature)]


def _outside_notes(structure: Structure, measure: Measure) -> Iterator[str]:
    wall = metal(structure).nominal_wall
    if wall is None:
        yield "The outside, through the points O, was part of the calculation. Keep its shape near the aperture."
    else:
        yield f"The design gives no outside. A nominal wall of {measure.worded(wall)} is drawn, through the points O."
    if structure.in_half_space:
        yield "The aperture was calculated as flush with an endless metal plane, which is not drawn."
    yield "The flange or other fixing at the input is not part of the design."


def _cut_area(component: Component, number: int, within: float) -> CutArea:
    """Both halves of a component. Metal is hatched one way for the horn and the other for the rest."""
    half = component.region(within)
    both = half.union(shapely.transform(half, lambda points: points * (1, -1)))
    return CutArea(both, (45, 135) if component.filling else (135,) if number else (45,))


def _diameter(view: SectionView, point: Point, side: str) -> None:
    view.height((point[0], -point[1]), point, side, DIAMETER_SIGN)


def _topmost(region: shapely.Geometry) -> Point:
    """The point of greatest radius, and of those the last."""
    z, r = max(shapely.get_coordinates(region).tolist(), key=lambda point: point[::-1])
    return z, r


def _within(region: shapely.Geometry) -> Point:
    """A point inside a region, on or above the axis. It is off the middle, where other leaders end."""
    left, bottom, right, top = region.bounds
    z, r = region.intersection(shapely.box(left, bottom, (left + right) / 2, top)).representative_point().coords[0]
    return z, abs(r)


def _leader_point(feature: Feature) -> Point:
    """A point on a feature's surface, for a leader. Features that stand over one another have theirs apart."""
    share = 0.5
    if feature.kind is FeatureKind.AXIAL_GROOVE:
        share = (1 + feature.number % 4) / 5
    elif feature.faces_axis and feature.component != HORN:
        share = 0.25
    z = feature.start + share * (feature.stop - feature.start)
    side = next((side for side in feature.sides if side.end[0] >= z), None)
    if feature.kind is FeatureKind.UNDERCUT and feature.inner_radius:
        return z, feature.inner_radius
    return z, side.radius_at(z) if side else feature.radius


def _lip(feature: Feature) -> float:
    """The radius of the tooth after a groove, of the neck after a disk, or of an axial groove's inner wall."""
    return feature.inner_radius or feature.radius - (feature.depth or 0.0)


def _window_round(few: Sequence[Feature]) -> Window:
    """A detail's window. It shows grooves above the axis, and disks whole."""
    top = max(feature.radius for feature in few)
    bottom = min(map(_lip, few)) if few[0].faces_axis else -top
    left, right = min(feature.start for feature in few), max(feature.stop for feature in few)
    margin = _DETAIL_MARGIN * max(right - left, top - bottom)
    return Window(left - margin, bottom - margin, right + margin, top + margin)
