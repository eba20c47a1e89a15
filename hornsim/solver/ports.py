"""The waves of a structure's ports, and which port is driven."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from hornsim.arrays import IntArray, RealArray
from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.errors import InputError, warn
from hornsim.geometry.structure import Region, Structure
from hornsim.solver.scattering import Wave
from hornsim.waveguide.modes import guide_modes, modes_below
from hornsim.waveguide.names import DEFAULT_MODE, ModeName, parse_mode
from hornsim.wording import setting

_MOST_OFFERED = 6  # modes, in a message


def port_regions(structure: Structure) -> tuple[Region, ...]:
    """The cross-section of each port, in the ports' order."""
    return structure.inlet + (structure.mouth if structure.outside is None else ())


def cutoff_hz(region: Region, mode: ModeName) -> float:
    """A mode's cutoff. It is infinite where there is no such mode: a circular guide has no TEM."""
    place = mode.place(region.inner > 0)
    if place < 0:
        return math.inf
    counts = (place + 1, 0) if mode.is_te else (0, place + 1)
    return float(guide_modes(region.inner, region.outer, *counts, mode.order).cutoffs[-1]) / _per_hz(region)


def port_waves(structure: Structure, highest_hz: float, mode: str = DEFAULT_MODE) -> tuple[Wave, ...]:
    """The waves of a result: `mode` at every port, and all else of its order that propagates, by port and cutoff."""
    name = parse_mode(mode)
    waves = []
    for port, region in enumerate(port_regions(structure), 1):
        found = _waves_below(port, region, highest_hz, name.order)
        if all(wave.mode != str(name) for wave in found):
            found.append(Wave(port, str(name), cutoff_hz(region, name)))
        waves += found
    return tuple(waves)


def propagating_modes(regions: Sequence[Region], hertz: float, highest_order: float = math.inf) -> list[Wave]:
    """The waves of every order that propagate in ports of these cross-sections, by cutoff."""
    waves = []
    for port, region in enumerate(regions, 1):
        for order in itertools.count():
            found = _waves_below(port, region, hertz, order)
            waves += found
            if order >= highest_order or (order and not found):  # from order 1, the lowest cutoff rises with the order
                break
    # TE0n and TM1n have one cutoff, and rounding must not choose between them.
    return sorted(waves, key=lambda wave: (float(f"{wave.cutoff_hz:.9e}"), wave.mode))


def driven_ports(
    structure: Structure, frequencies: RealArray, port: int | None, mode: str = DEFAULT_MODE
) -> tuple[RealArray, IntArray]:
    """The frequencies at which `mode` can enter, and the input port that it enters by at each."""
    inputs = len(structure.inlet)
    name = parse_mode(mode)
    if port is not None and not 1 <= port <= inputs:
        have = "only port 1" if inputs == 1 else f"ports 1 to {inputs}, from the axis outward"
        raise InputError(f"port {port} is not an input port; the input has {have}")
    allowed = list(range(inputs)) if port is None else [port - 1]
    regions = [structure.inlet[n] for n in allowed]
    cutoffs = np.array([cutoff_hz(region, name) for region in regions])
    alive = frequencies[:, None] > cutoffs
    usable = alive.any(axis=1)
    if not usable.all():
        best = int(cutoffs.argmin())
        dead = frequencies[~usable]
        fault = _fault(name, allowed[best] + 1, regions[best], float(cutoffs[best]), dead)
        offer = _offer(regions, float(dead[0])) or _offer(regions, float(dead[-1]))
        if usable.any():
            warn(f"{fault}, and skipped" + (offer and f"; {offer}"))
        elif math.isinf(cutoffs[best]):
            raise InputError(f"{fault}; {offer or 'no other mode propagates there, so raise the frequency'}")
        else:
            cure = "raise the frequency, widen the first section, or check the units"
            raise InputError(f"{fault}; {cure}" + (offer and f"; {offer}"))
    return frequencies[usable], np.array(allowed)[alive[usable].argmax(axis=1)] + 1


def _per_hz(region: Region) -> float:
    return WAVENUMBER_PER_HZ * math.sqrt(region.eps_r)


def _waves_below(port: int, region: Region, hertz: float, order: int) -> list[Wave]:
    modes = modes_below(region.inner, region.outer, hertz * _per_hz(region), order)
    pairs = sorted(zip((modes.cutoffs / _per_hz(region)).tolist(), modes.names(), strict=True))
    return [Wave(port, name, cutoff) for cutoff, name in pairs if cutoff < hertz]


def _fault(mode: ModeName, port: int, region: Region, cutoff: float, dead: RealArray) -> str:
    if math.isinf(cutoff) and mode.is_te:
        return f"{mode} is a mode of a rectangular guide, and input port {port} is round"
    if math.isinf(cutoff):
        return f"{mode} needs a centre conductor, and input port {port} (radius {region.outer:g} mm) has none"
    which = f"{len(dead)} frequencies up to {dead[-1] / 1e9:.6g} GHz are"
    which = f"{dead[0] / 1e9:.6g} GHz is" if len(dead) == 1 else which
    radii = f"radii {region.inner:g} to {region.outer:g}" if region.inner else f"radius {region.outer:g}"
    return f"{which} below the {mode} cutoff of input port {port}, {cutoff / 1e9:.6g} GHz ({radii} mm)"


def _offer(regions: Sequence[Region], hertz: float) -> str:
    """The lowest modes that could be driven instead, or nothing."""
    names = list(dict.fromkeys(wave.mode for wave in propagating_modes(regions, hertz, _MOST_OFFERED + 1)))
    if not names:
        return ""
    choices = ", ".join(setting("mode", name) for name in names[:_MOST_OFFERED])
    if len(names) > _MOST_OFFERED:
        choices += ", ..."
    return f"what does propagate at {hertz / 1e9:.6g} GHz can be driven with {choices}"
