"""Whether two layouts have one topology, so that the blocks of the one can be differenced towards the other."""

from hornsim.geometry.structure import Structure
from hornsim.solver.blocks.layout import Layout
from hornsim.solver.blocks.plan import same_network
from hornsim.solver.setup import Problem, laid_out


def layout_near(problem: Problem, other: Structure) -> Layout:
    """The layout of a structure that is near the problem's."""
    return laid_out(problem, other, problem.structure)


def is_alike(layout: Layout, other: Layout) -> bool:
    """Whether the two have one topology, so that each face of the other is the same face of this one, moved."""
    return (
        same_network(layout, other)
        and _topology(layout) == _topology(other)
        and all(
            a.geometry.has_contacts_of(b.geometry) for a, b in zip(layout.subdomains, other.subdomains, strict=True)
        )
    )


def _topology(layout: Layout) -> tuple[object, ...]:
    """What `same_network` leaves open: which way each step goes, and the corners of whatever is meshed."""
    structure, guides = layout.structure, layout.guides
    pairs = [
        (guides[each.guides[0]].last, guides[each.guides[-1]].region) for each in layout.apertures if any(each.steps)
    ]
    widenings = [(after.inner < before.inner, after.outer > before.outer) for before, after in pairs]
    corners = len(structure.body_outline)
    regions = [len(section.regions) for section in structure.sections] if layout.subdomains else None
    return structure.lossy, widenings, corners, regions, [len(part.outline) for part in structure.parts]
