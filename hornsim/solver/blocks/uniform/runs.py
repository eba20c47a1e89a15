"""Builds a run of uniform guides together: a horn's teeth are similar to one another, and its slots are of a kind."""

from hornsim.solver.blocks.overlaps import Sampled, Sampler
from hornsim.solver.blocks.uniform.slots import Mouth, is_plain_slot, slot_blocks
from hornsim.solver.blocks.uniform.sums import Block, BlockSpec, make_blocks

_AT_ONCE = 32  # guides: more spare no time, and their rows outgrow the processor's cache
_ENTRIES_AT_ONCE = 400_000  # of their matrices, so that a run of very wide guides takes no more memory than one


def build_run(specs: list[BlockSpec], sampler: Sampler) -> list[Block]:
    """For guides of one set-up, best in their order along the axis."""
    size = max((basis.size for spec in specs for basis in spec.guide.bases), default=1)
    count = max(1, min(_AT_ONCE, _ENTRIES_AT_ONCE // size**2))
    runs = (specs[start : start + count] for start in range(0, len(specs), count))
    return [block for run in runs for block in _build(run, sampler)]


def _build(specs: list[BlockSpec], sampler: Sampler) -> list[Block]:
    built: dict[int, Block | None] = {}
    slots: dict[int, list[Mouth]] = {}
    similar: dict[object, tuple[Sampled, list[int]]] = {}
    for number, spec in enumerate(specs):
        if is_plain_slot(spec):
            slots[number] = [Mouth(*sampler.orthonormal(scaler, scaler.bases[0])) for scaler in spec.scalers]
            continue
        sampled = sampler.sample(spec.guide, spec.scalers)
        if sampled.scale == 1 or spec.length is None:
            built[number] = make_blocks([spec], sampled)[0]
        else:
            similar.setdefault((sampled.modes, *sampled.bases, spec.starts, spec.eps), (sampled, []))[1].append(number)
    for sampled, numbers in similar.values():
        built.update(zip(numbers, make_blocks([specs[n] for n in numbers], sampled), strict=True))
    if slots:
        built.update(zip(slots, slot_blocks([specs[n] for n in slots], list(slots.values())), strict=True))
    return [
        built[number] or make_blocks([spec], sampler.sample(spec.guide, spec.scalers))[0]
        for number, spec in enumerate(specs)
    ]
