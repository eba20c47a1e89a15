"""Builds a run of uniform guides together: a horn's teeth are similar to one another, and its slots are of a kind."""

from collections.abc import Hashable

from hornsim.solver.blocks.overlaps import GuideOverlaps, OverlapFactory
from hornsim.solver.blocks.uniform.slots import SlotOpening, is_plain_slot, slot_sums
from hornsim.solver.blocks.uniform.sums import GuideSums, SumsSpec, make_sums

_AT_ONCE = 128  # guides: more spare no time
_ENTRIES_AT_ONCE = 400_000  # of their matrices, so that a run of very wide guides takes no more memory than one


def build_run(specs: list[SumsSpec], factory: OverlapFactory) -> list[GuideSums]:
    """The sums of some guides of one set-up, which are best given in their order along the axis."""
    size = max((basis.size for spec in specs for basis in spec.guide.bases), default=1)
    count = max(1, min(_AT_ONCE, _ENTRIES_AT_ONCE // size**2))
    runs = (specs[start : start + count] for start in range(0, len(specs), count))
    return [sums for run in runs for sums in _build(run, factory)]


def _build(specs: list[SumsSpec], factory: OverlapFactory) -> list[GuideSums]:
    built: dict[int, GuideSums | None] = {}
    slots: dict[int, list[SlotOpening]] = {}
    similar: dict[Hashable, tuple[GuideOverlaps, list[int]]] = {}
    for number, spec in enumerate(specs):
        if is_plain_slot(spec):
            slots[number] = [
                SlotOpening(*factory.orthonormal(normaliser, normaliser.bases[0])) for normaliser in spec.normalisers
            ]
            continue
        overlapping = factory.overlaps(spec.guide, spec.normalisers)
        if overlapping.scale == 1 or spec.length is None:
            built[number] = make_sums([spec], overlapping)[0]
        else:
            key = overlapping.modes, *overlapping.bases, spec.batch_key
            similar.setdefault(key, (overlapping, []))[1].append(number)
    for overlapping, numbers in similar.values():
        built.update(zip(numbers, make_sums([specs[n] for n in numbers], overlapping), strict=True))
    if slots:
        built.update(zip(slots, slot_sums([specs[n] for n in slots], list(slots.values())), strict=True))
    return [
        built[number] or make_sums([spec], factory.overlaps(spec.guide, spec.normalisers))[0]
        for number, spec in enumerate(specs)
    ]
