"""The modes of every order in circular and coaxial guides, as fields across the guide.

A plain mode is (e_r cos mφ r̂ + e_φ sin mφ φ̂)/√π, with e_r and e_φ as `waveguide.modes` has them. Its twin is that
field turned by 90°/m towards y. Order 0 is (e_r r̂ + e_φ φ̂)/√(2π), and has no twins.
"""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.chain.junction import GuideMode, Parity
from hornsim.geometry.structure import Region
from hornsim.solver.blocks.layout import permittivity
from hornsim.solver.blocks.lines import wave_admittances
from hornsim.waveguide.modes import Modes, guide_modes, modes_below, transverse_fields
from hornsim.waveguide.names import ModeName, parse_mode
from hornsim.waveguide.skin import surface_impedance

_OFF_AXIS = 1e-9  # of the outer radius: a point on the axis is moved by this, since the modes divide by r


def round_modes(guide: int, region: Region, cutoff: float, highest_order: float = math.inf) -> list[GuideMode]:
    """TE11 with its twin, and every other mode of a region whose κ is under `cutoff`, by rising cutoff."""
    found = []
    for order in itertools.count():
        modes = modes_below(region.inner, region.outer, cutoff, order)
        below = [
            (parse_mode(name), kappa)
            for name, kappa in zip(modes.names(), modes.cutoffs.tolist(), strict=True)
            if kappa < cutoff or name == "TE11"
        ]
        if order > highest_order or (order and not below):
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


def moved_mode(mode: GuideMode, region: Region) -> GuideMode:
    """The same mode in a region of other radii or another filling."""
    return mode._replace(cutoff=float(radial_mode(region, parse_mode(mode.name)).cutoffs[0]), eps_r=region.eps_r)


def line_waves(
    region: Region, mode: GuideMode, k: RealArray, conductivity: float | None, length: float
) -> tuple[ComplexArray, ComplexArray]:
    """(F,) each: the reflection and the transmission of a length of lossy guide, between two of the perfect one."""
    gamma, admittance = wave_admittances(np.array(mode.cutoff), np.array(mode.is_te), k, np.array(region.eps_r))
    if not (length and (conductivity or region.loss_tangent)):
        return 0 * gamma, np.exp(-gamma * length)
    name = parse_mode(mode.name)
    eps = permittivity(region)
    square = mode.cutoff**2 - eps * k**2
    walls = np.array([radius for radius in (region.inner, region.outer) if radius])
    psi, psi_prime = (values[0] for values in radial_mode(region, name).potentials(walls))
    impedance = surface_impedance(k, conductivity) if conductivity else 0.0
    # The wall's impedance is in series for the current along the guide, and in shunt for that round it.
    if mode.is_te:
        series = 1j * k + impedance * (walls @ (name.order * psi / walls) ** 2)
        shunt = square / (1j * k) + impedance * (walls @ (mode.cutoff**2 * psi) ** 2) / k**2
    else:
        series = square / (1j * k * eps) + impedance * (walls @ psi_prime**2)
        shunt = 1j * k * eps
    lossy = np.sqrt(series * shunt)
    step = (admittance * series - lossy) / (admittance * series + lossy)
    passing = np.exp(-lossy * length)
    echoes = 1 - (step * passing) ** 2
    return step * (1 - passing**2) / echoes, passing * (1 - step**2) / echoes


def round_fields(region: Region, names: Sequence[str], x: RealArray, y: RealArray) -> RealArray:
    """(M, 2, P) e_x and e_y of the modes with these names, at P points of the region."""
    radii, rings = np.unique(np.maximum(np.hypot(x, y), _OFF_AXIS * region.outer), return_inverse=True)
    phi = np.arctan2(y, x)
    parsed = [parse_mode(name) for name in names]
    fields = np.empty((len(names), 2, len(phi)))
    for order in {name.order for name in parsed}:
        rows = [row for row, name in enumerate(parsed) if name.order == order]
        places = np.array([parsed[row].place(region.inner > 0) for row in rows])
        is_te, is_twin = np.array([(parsed[row].is_te, parsed[row].is_twin) for row in rows]).T
        count = int(places.max()) + 1
        modes = guide_modes(region.inner, region.outer, count, count, order).subset(places + count * ~is_te)
        radial, azimuthal = (
            part[:, rings] for part in transverse_fields(*modes.potentials(radii), is_te, radii, order)
        )
        if order:
            phases = np.exp(1j * order * phi) * np.where(is_twin, -1j, 1)[:, None]
            polar = radial * phases.real + 1j * azimuthal * phases.imag
        else:
            polar = (radial + 1j * azimuthal) * math.sqrt(0.5)
        cartesian = polar * np.exp(1j * phi) / math.sqrt(math.pi)
        fields[rows] = np.stack([cartesian.real, cartesian.imag], axis=1)
    return fields
