"""The surface of a good conductor."""

from typing import Any

from hornsim.arrays import Array
from hornsim.constants import FREE_SPACE_IMPEDANCE

_HALF_MM_PER_M = 500  # ωμ₀/2 is kη/2 with k in rad/m


def surface_impedance(k: Array | float, conductivity: Array | float) -> Any:
    """(1 + j) √(ωμ₀/2σ), over the impedance of free space. `k` is in rad/mm and the conductivity in S/m."""
    return (1 + 1j) * (_HALF_MM_PER_M * k / (FREE_SPACE_IMPEDANCE * conductivity)) ** 0.5


def skin_depth(k: float, conductivity: float) -> float:
    """The skin depth in mm. `k` is in rad/mm and the conductivity in S/m."""
    return 2 * float(surface_impedance(k, conductivity).real) / k
