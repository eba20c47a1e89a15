"""The waves of a structure's ports, and which port is driven."""

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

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


class CutOff(NamedTuple):
    """The parts of a message about frequencies at which no drive propagates."""

    fault: str
    cure: str  # for a refusal; it may be empty
    offer: str  # of other modes; it may be empty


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
    check_input_port(port, len(structure.inlet), ", from the axis outward")
    name = parse_mode(mode)
    regions = {n: region for n, region in enumerate(structure.inlet, 1) if port in (None, n)}

    def explain(drive: Wave, dead: RealArray) -> CutOff:
        offer = _offer([*regions.values()], float(dead[0])) or _offer([*regions.values()], float(dead[-1]))
        fault = _fault(name, drive, regions[drive.port], dead)
        if math.isinf(drive.cutoff_hz):
            return CutOff(fault, "" if offer else "no other mode propagates there, so raise the frequency", offer)
        return CutOff(fault, "raise the frequency, widen the first section, or check the units", offer)

    drives = [Wave(n, str(name), cutoff_hz(region, name)) for n, region in regions.items()]
    return entering_ports(drives, frequencies, explain)


def entering_ports(
    drives: Sequence[Wave], frequencies: RealArray, explain: Callable[[Wave, RealArray], CutOff]
) -> tuple[RealArray, IntArray]:
    """The frequencies at which one of the drives propagates, and the port of the first that does at each.

    The rest are skipped with a warning, or refused if they are all. `explain` takes them and the lowest drive.
    """
    alive = frequencies[:, None] > [drive.cutoff_hz for drive in drives]
    usable = alive.any(axis=1)
    if not usable.all():
        fault, cure, offer = explain(min(drives, key=lambda drive: drive.cutoff_hz), frequencies[~usable])
        if not usable.any():
            raise InputError("; ".join(filter(None, [fault, cure, offer])))
        warn("; ".join(filter(None, [f"{fault}, and skipped", offer])))
    return frequencies[usable], np.array([drive.port for drive in drives])[alive[usable].argmax(axis=1)]


def check_input_port(port: int | None, inputs: int, numbering: str = "") -> None:
    """Refuses a port that is not among so many inputs."""
    if port is not None and not 1 <= port <= inputs:
        have = "only port 1" if inputs == 1 else f"ports 1 to {inputs}{numbering}"
        raise InputError(f"port {port} is not an input port; the input has {have}")


def below_cutoff(drive: Wave, dead: RealArray) -> str:
    """Says that some rising frequencies are too low for a drive."""
    which = f"{len(dead)} frequencies up to {dead[-1] / 1e9:.6g} GHz are"
    which = f"{dead[0] / 1e9:.6g} GHz is" if len(dead) == 1 else which
    return f"{which} below the {drive.mode} cutoff of input port {drive.port}, {drive.cutoff_hz / 1e9:.6g} GHz"


def offer_of(modes: Iterable[str], hertz: float) -> str:
    """Offers the first few of the modes that propagate at a frequency. With none it is empty."""
    names = list(dict.fromkeys(modes))
    choices = ", ".join(setting("mode", name) for name in names[:_MOST_OFFERED])
    if len(names) > _MOST_OFFERED:
        choices += ", ..."
    return choices and f"what does propagate at {hertz / 1e9:.6g} GHz can be driven with {choices}"


def _per_hz(region: Region) -> float:
    return WAVENUMBER_PER_HZ * math.sqrt(region.eps_r)


def _waves_below(port: int, region: Region, hertz: float, order: int) -> list[Wave]:
    modes = modes_below(region.inner, region.outer, hertz * _per_hz(region), order)
    pairs = sorted(zip((modes.cutoffs / _per_hz(region)).tolist(), modes.names(), strict=True))
    return [Wave(port, name, cutoff) for cutoff, name in pairs if cutoff < hertz]


def _fault(mode: ModeName, drive: Wave, region: Region, dead: RealArray) -> str:
    if math.isinf(drive.cutoff_hz) and mode.is_te:
        return f"{mode} is a mode of a rectangular guide, and input port {drive.port} is round"
    if math.isinf(drive.cutoff_hz):
        return f"{mode} needs a centre conductor, and input port {drive.port} (radius {region.outer:g} mm) has none"
    radii = f"radii {region.inner:g} to {region.outer:g}" if region.inner else f"radius {region.outer:g}"
    return f"{below_cutoff(drive, dead)} ({radii} mm)"


def _offer(regions: Sequence[Region], hertz: float) -> str:
    return offer_of((wave.mode for wave in propagating_modes(regions, hertz, _MOST_OFFERED + 1)), hertz)
