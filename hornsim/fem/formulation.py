"""The finite-element formulation for a body of revolution, at one azimuthal order m.

The unknowns are a scalar v in H¹, and a vector w in H(curl) of the meridian (z, r) plane. For m > 0,

    E_φ = v        m E_t = r w − ∇(r v)

where E_t is the part of E in that plane. Then w is the meridian part of curl E, turned by a right angle. So a gradient
field is exactly w = 0, which leaves no spurious mode, and the axis needs no boundary condition. For m = 0, E_t = w
and E_φ = r v.

The weak form is K − εk²M, with the stiffness K = ∫ curl E · curl E′ r dr dz and the mass M = ∫ E · E′ r dr dz.
"""

from typing import NamedTuple

from hornsim.arrays import Array, RealArray


class Unknowns(NamedTuple):
    """The values of v and w at some points, with their derivatives. The arrays broadcast."""

    v: Array
    dv_dr: Array
    dv_dz: Array
    w_r: Array
    w_z: Array
    curl_w: Array  # ∂w_r/∂z − ∂w_z/∂r


def electric_field(unknowns: Unknowns, r: RealArray, order: int) -> tuple[Array, Array, Array]:
    """e_r, e_φ and e_z at points with these radii."""
    v, dv_dr, dv_dz, w_r, w_z, _ = unknowns
    if not order:
        return w_r, r * v, w_z
    r_over_m = r / order
    return r_over_m * (w_r - dv_dr) - v / order, v, r_over_m * (w_z - dv_dz)


def electric_curl(unknowns: Unknowns, r: RealArray, order: int) -> tuple[Array, Array, Array]:
    """The φ, z and r components of curl E, each but for a sign, which cancels in the stiffness."""
    v, dv_dr, dv_dz, w_r, w_z, curl_w = unknowns
    if not order:
        return curl_w, 2 * v + r * dv_dr, r * dv_dz
    return r / order * curl_w - w_z / order, w_r, w_z
