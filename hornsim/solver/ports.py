"""The waves of a structure's ports, and which port is driven."""

import math
import warnings

import numpy as np

from hornsim.arrays import IntArray, RealArray
from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.errors import HornsimWarning, InputError
from hornsim.geometry.structure import Region, Structure
from hornsim.solver.scattering import Wave
from hornsim.waveguide.modes import modes_below


def port_regions(structure: Structure) -> tuple[Region, ...]:
    """In the ports' order."""
    return structure.inlet + (structure.mouth if structure.outside is None else ())


def port_waves(structure: Structure, highest_hz: float) -> tuple[Wave, ...]:
    """TE11 of every port and whatever else propagates, by port and then by cutoff."""
    waves = []
    for port, region in enumerate(port_regions(structure), 1):
        per_hz = WAVENUMBER_PER_HZ * math.sqrt(region.eps_r)
        modes = modes_below(region.inner, region.outer, highest_hz * per_hz)
        pairs = sorted(zip(modes.cutoffs.tolist(), modes.names(), strict=True))
        waves += [Wave(port, name, cutoff / per_hz) for cutoff, name in pairs]
    return tuple(waves)


def driven_ports(structure: Structure, frequencies: RealArray, port: int | None) -> tuple[RealArray, IntArray]:
    """The frequencies at which a wave can enter, and the input port that it enters by at each."""
    inputs = len(structure.inlet)
    if port is not None and not 1 <= port <= inputs:
        have = "only port 1" if inputs == 1 else f"ports 1 to {inputs}, from the axis outward"
        raise InputError(f"port {port} is not an input port; the input has {have}")
    cutoffs = np.array([wave.cutoff_hz for wave in port_waves(structure, 0.0)[:inputs]])
    if port is not None:
        cutoffs[np.arange(inputs) != port - 1] = np.inf
    alive = frequencies[:, None] > cutoffs
    usable = alive.any(axis=1)
    if not usable.all():
        region, dead = structure.inlet[cutoffs.argmin()], frequencies[~usable]
        which = (
            f"{dead[0] / 1e9:.6g} GHz is"
            if len(dead) == 1
            else f"{len(dead)} frequencies up to {dead[-1] / 1e9:.6g} GHz are"
        )
        radii = f"radii {region.inner:g} to {region.outer:g}" if region.inner else f"radius {region.outer:g}"
        fault = f"{which} below the TE11 cutoff of input port {cutoffs.argmin() + 1}"
        fault += f", {cutoffs.min() / 1e9:.6g} GHz ({radii} mm)"
        if not usable.any():
            raise InputError(f"{fault}; raise the frequency, widen the first section, or check the units")
        warnings.warn(f"{fault}, and skipped", HornsimWarning, stacklevel=3)
    return frequencies[usable], alive[usable].argmax(axis=1) + 1
