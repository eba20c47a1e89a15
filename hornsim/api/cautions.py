"""Warnings that a result, true of the model as it is, may not be true of the feed."""

import math

from hornsim.api.feed import Feed, source_of
from hornsim.errors import warn
from hornsim.figures.mouth import mouth_echo
from hornsim.figures.resonances import return_loss
from hornsim.geometry.structure import Structure
from hornsim.solver.scattering import Scattering


def warn_of_resonances(found: Scattering) -> None:
    """Warns of the resonances that a sweep's search has listed."""
    if found.between is None or not (resonances := found.between.resonances):
        return
    worst = max(resonances, key=lambda resonance: resonance.reflection)
    count = "a narrow resonance lies" if len(resonances) == 1 else f"{len(resonances):,} narrow resonances lie"
    digits = 3 + math.ceil(math.log10(worst.q))  # enough to land on it
    message = (
        f"{count} within the sweep; the return loss falls to {return_loss(worst.reflection):.2f} dB at "
        f"{worst.hertz / 1e9:.{digits}g} GHz, with a Q of {worst.q:,.0f}; see resonances.csv"
    )
    if found.structure.conductivity is None:
        message += ". The metal is perfect: give it a conductivity to see how far loss damps a resonance"
    warn(message)


def warn_of_mouth(feed: Feed, found: Scattering) -> bool:
    """Warns if a feed with no `outside` would reflect otherwise if it opened into space. Returns whether it warned."""
    echo = mouth_echo(found)
    if echo is None:
        return False
    is_filled = any(region.eps_r != 1 for region in found.structure.mouth)
    model = "its last filling runs on for ever" if is_filled else "it ends in a matched guide"
    if isinstance(source_of(feed).content, Structure):
        cure = "add --outside 2mm for a wall that thick, or --outside flange; --outside guide"
    else:
        cure = "add outside: {wall: 2mm} or outside: flange to the horn file; outside: guide"
    message = (
        f"the feed has no outside, so {model}, but an open mouth would send back a wave "
        f"{return_loss(echo.size):.0f} dB down at {echo.hertz / 1e9:.6g} GHz, and change the return loss; "
        f"{cure} says that a matched guide is meant"
    )
    warn(message)
    return True
