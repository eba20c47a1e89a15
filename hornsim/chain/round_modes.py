"""The modes of every order in circular and coaxial guides, as fields across the guide.

A plain mode is (e_r cos mφ r̂ + e_φ sin mφ φ̂)/√π, with e_r and e_φ as `waveguide.modes` has them. Its twin is that
field turned by 90°/m towards y. Order 0 is (e_r r̂ + e_φ φ̂)/√(2π), and has no twins.
"""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from hornsim.arrays import RealArray
from hornsim.chain.junction import GuideMode, Parity
from hornsim.geometry.structure import Region
from hornsim.waveguide.modes import Modes, guide_modes, modes_below, transverse_fields
from hornsim.waveguide.names import ModeName, parse_mode

_OFF_AXIS = 1e-9  # of the outer radius: a point on the axis is moved by this, since the modes divide by r


def round_modes(guide: int, region: Region, cutoff: float) -> list[GuideMode]:
    """TE11 with its twin, and every other mode of a region whose κ is under `cutoff`, by rising cutoff."""
    found = []
    for order in itertools.count():
        modes = modes_below(region.inner, region.outer, cutoff, order)
        below = [
            (parse_mode(name), kappa)
            for name, kappa in zip(modes.names(), modes.cutoffs.tolist(), strict=True)
            if kappa < cutoff or name == "TE11"
        ]
        if order and not below:
            break
        for (name, kappa), is_twin in itertools.product(below, (False, True) if order else (False,)):
            name = name._replace(is_twin=is_twin)
            found.append(GuideMode(guide, str(name), kappa, name.is_te, region.eps_r, parity_of(name)))
    # TE0n and TM1n have one cutoff, and rounding must not choose between them.
    return sorted(found, key=lambda mode: (float(f"{mode.cutoff:.9e}"), mode.name))


def parity_of(name: ModeName) -> Parity:
    """A round mode's parity. TE0n, whose field circles the axis, is odd in every mirror."""
    is_odd_in_y = name.is_twin or (name.is_te and not name.order)
    y = -1 if is_odd_in_y else 1
    return Parity(y * (-1) ** name.order, y)


def radial_mode(region: Region, name: ModeName) -> Modes:
    """One mode of a region, as a set of one."""
    count = name.place(region.inner > 0) + 1
    counts = (count, 0) if name.is_te else (0, count)
    return guide_modes(region.inner, region.outer, *counts, name.order).subset(np.array([count - 1]))


def round_fields(region: Region, names: Sequence[str], x: RealArray, y: RealArray) -> RealArray:
    """(M, 2, P) e_x and e_y of the modes with these names, at P points of the region."""
    r = np.maximum(np.hypot(x, y), _OFF_AXIS * region.outer)
    phi = np.arctan2(y, x)
    fields = np.empty((len(names), 2, len(r)))
    for row, name in enumerate(map(parse_mode, names)):
        mode = radial_mode(region, name)
        radial, azimuthal = (part[0] for part in transverse_fields(*mode.potentials(r), mode.is_te, r, name.order))
        if name.order:
            phase = name.order * phi - (np.pi / 2 if name.is_twin else 0.0)
            polar = radial * np.cos(phase) + 1j * azimuthal * np.sin(phase)
        else:
            polar = (radial + 1j * azimuthal) * math.sqrt(0.5)
        cartesian = polar * np.exp(1j * phi) / math.sqrt(math.pi)
        fields[row] = cartesian.real, cartesian.imag
    return fields
