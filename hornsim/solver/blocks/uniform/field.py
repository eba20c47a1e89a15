"""The electric field in a uniform guide, as a sum of waves that travel each way."""

from collections.abc import Sequence

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.solver.blocks.lines import decay_rates
from hornsim.solver.blocks.uniform.sums import SumsSpec
from hornsim.waveguide.basis import Basis
from hornsim.waveguide.modes import Modes, transverse_fields
from hornsim.waveguide.spectrum import PotentialSamples, listed_modes


def guide_field(
    spec: SumsSpec, k: float, bases: Sequence[Basis], unknowns: Sequence[ComplexArray], z: RealArray, r: RealArray
) -> ComplexArray:
    """(3, Z, R) the field that its apertures drive, with z from its start, or from a port's junction."""
    guide = spec.guide
    # The listed modes fade out towards the top of the list, which keeps the picture free of ringing.
    modes, shares = listed_modes(guide.inner, guide.outer, guide.extent, guide.order)
    shares = shares.ravel()
    ends = np.zeros((2, len(shares)), complex)  # the modes' voltages at the guide's start and at its end
    for face, (basis, values) in enumerate(zip(bases, unknowns, strict=True)):
        psi, dpsi = (each.reshape(2, -1, len(basis.radii)) for each in modes.potentials(basis.radii))
        samples = PotentialSamples(modes.cutoffs.reshape(2, -1), basis.radii, psi, dpsi)
        voltages = basis.overlaps(samples, modes) @ values
        ends[0 if face < spec.starts else 1] += shares * voltages.ravel()
    gamma = _decay_rates(spec, modes, k)
    if spec.length is None:
        onward, back = ends[:, None] * np.exp(-np.outer(np.abs(z), gamma))
    else:
        leaving = (ends - np.exp(-gamma * spec.length) * ends[::-1]) / -np.expm1(-2 * gamma * spec.length)
        onward = leaving[0] * np.exp(-np.outer(z, gamma))
        back = leaving[1] * np.exp(-np.outer(spec.length - z, gamma))
    return wave_field(modes, gamma, onward, back, r)


def short_circuit_field(
    spec: SumsSpec, modes: Modes, voltages: ComplexArray, k: float, z: RealArray, r: RealArray
) -> ComplexArray:
    """(3, Z, R) modes that come to an input port's junction at z = 0, and are short-circuited there.

    The incident waves have these voltages at the junction. With `guide_field` they make the whole field in the port.
    """
    gamma = _decay_rates(spec, modes, k)
    return wave_field(modes, gamma, voltages * np.exp(-np.outer(z, gamma)), -voltages * np.exp(np.outer(z, gamma)), r)


def _decay_rates(spec: SumsSpec, modes: Modes, k: float) -> ComplexArray:
    return decay_rates(modes.cutoffs, np.array([k]), spec.eps, spec.length or 1.0)


def wave_field(
    modes: Modes, gamma: ComplexArray, onward: ComplexArray, back: ComplexArray, r: RealArray
) -> ComplexArray:
    """(3, Z, R) from the voltages (Z, M) of the waves that travel towards +z and towards −z."""
    psi, psi_prime = modes.potentials(r)
    radial, azimuthal = transverse_fields(psi, psi_prime, modes.is_te, r, modes.order)
    axial = np.where(modes.is_te, 0, modes.cutoffs**2 / gamma)[:, None] * psi
    return np.stack([(onward + back) @ radial, (onward + back) @ azimuthal, (back - onward) @ axial])
