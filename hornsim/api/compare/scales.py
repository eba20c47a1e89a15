"""Brings two results' levels to one scale: realised gain, IEEE gain or directivity."""

from typing import NamedTuple

import numpy as np

from hornsim.api.compare.entries import SAME_FREQUENCY, ComparedResult
from hornsim.api.compare.findings import Findings
from hornsim.arrays import RealArray
from hornsim.errors import warn
from hornsim.reading.results.contents import Scale
from hornsim.reading.results.notes import span_of


class CommonScale(NamedTuple):
    """What to add, in dB at each frequency, to the first result's levels and to the other's, and what they then are."""

    first: RealArray
    other: RealArray
    name: str


def common_scale(findings: Findings, first: Scale, other: Scale, hertz: RealArray) -> CommonScale:
    """Converts the result that knows its own mismatch and loss. A scale that is not stated is taken as the other's."""
    nothing = np.zeros(len(hertz))
    if first is other:
        return CommonScale(nothing, nothing, "gain" if first is Scale.UNSTATED else first)
    if Scale.UNSTATED in (first, other):
        vague, known = (findings.first, findings.other) if first is Scale.UNSTATED else (findings.other, findings.first)
        scale = other if first is Scale.UNSTATED else first
        step = _step(known, Scale.REALISED, Scale.DIRECTIVITY, hertz)
        size = "" if step is None else f" (directivity is {span_of(step, 2)} dB above realised gain here)"
        findings.notes.append(
            f"{vague} does not say which gain it holds, so without --gain it is taken as {scale}{size}."
        )
        return CommonScale(nothing, nothing, scale)
    # A feed with no loss has an IEEE gain equal to its directivity, which will do where the mismatch is not known.
    for ieee in (Scale.IEEE, Scale.DIRECTIVITY):
        for entry, own, wanted in ((findings.first, first, other), (findings.other, other, first)):
            step = _step(entry, own, ieee if wanted is Scale.IEEE else wanted, hertz)
            if step is None:
                continue
            findings.notes.append(f"The {wanted} of {entry} is its {own} plus {span_of(step, 2)} dB.")
            if wanted is Scale.IEEE and ieee is not Scale.IEEE:
                findings.notes.append(
                    "That is its directivity, which is the same if it has no loss; "
                    "with loss, run solve into that folder too, at the same frequencies."
                )
            return CommonScale(step, nothing, wanted) if entry is findings.first else CommonScale(nothing, step, wanted)
    warn(
        f"{findings.first} holds {first} and {findings.other} holds {other}, which differ by a mismatch or a loss "
        "that neither gives; name a result folder first, or compare the shapes with --normalise"
    )
    return CommonScale(nothing, nothing, f"{other} against {first}")


def _step(entry: ComparedResult, own: Scale, wanted: Scale, hertz: RealArray) -> RealArray | None:
    """The dB from one scale to another, or None unless the result gives them at every one of these frequencies."""
    heights = []
    for scale in (own, wanted):
        if scale is Scale.REALISED:
            heights.append(np.zeros(len(hertz)))
            continue
        curve = entry.contents.above_realised.get(scale)
        if curve is None or not curve.x.size:
            return None
        nearest = np.rint(np.interp(hertz, curve.x, np.arange(len(curve.x)))).astype(int)
        if not np.allclose(curve.x[nearest], hertz, rtol=SAME_FREQUENCY):
            return None
        heights.append(curve.y[nearest])
    return heights[1] - heights[0]
