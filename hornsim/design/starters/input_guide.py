"""The input guide of a starting design, and the modes of every azimuthal order that propagate in it."""

import math

from scipy.special import jn_zeros, jnp_zeros

from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.design.starters.horn_file import ParameterLine
from hornsim.design.starters.specification import Specification

TE11, TM11 = 1.8412, 3.8317  # cutoff wavenumbers times the radius

_OVER_TE11 = 1.15  # times its cutoff radius: the narrowest guide that can be matched
_UNDER_TM11 = 0.98  # of its cutoff radius: the widest input that no TM11 can enter
_UNDER_TM11_AFTER_STEP = 0.93  # the same, where the TM11 that a transformer makes must fade within a wavelength
_INPUT_FREEDOM = 0.1  # the share by which a search may change the input's radius


def narrowest_input(spec: Specification) -> float:
    """The least radius in mm that carries TE11 well at the lowest frequency."""
    return _OVER_TE11 * TE11 / (WAVENUMBER_PER_HZ * spec.low)


def widest_input(spec: Specification) -> float:
    """The greatest radius in mm that keeps TM11 out at the highest frequency."""
    share = _UNDER_TM11 if spec.port is None else _UNDER_TM11_AFTER_STEP
    return share * TM11 / (WAVENUMBER_PER_HZ * spec.high)


def input_radius_line(spec: Specification, radius: float) -> ParameterLine:
    """The parameter `input_radius`, in mm, with a remark on what else than TE11 its guide carries."""
    written = f"{radius:.4g}"
    line = ParameterLine("input_radius", written, modes_remark(spec, float(written)))
    return line.within((1 - _INPUT_FREEDOM) * radius, min((1 + _INPUT_FREEDOM) * radius, widest_input(spec)))


def modes_remark(spec: Specification, radius: float) -> str:
    """Says which modes propagate in an empty circular guide of `radius` mm, somewhere in the band."""
    others = [f"{name} above {hertz / 1e9:.4g} GHz" for hertz, name in _cutoffs(radius, spec.high) if name != "TE11"]
    return f"carries TE11, and also {', '.join(others)}" if others else "carries TE11 alone"


def _cutoffs(radius: float, highest: float) -> list[tuple[float, str]]:
    """The cutoff in hertz and the name of each mode that propagates at the frequency `highest`, the lowest first."""
    size = WAVENUMBER_PER_HZ * highest * radius  # ka
    count = math.ceil(size / math.pi) + 1  # the zeros of one order lie about π apart
    return sorted(
        (zero / size * highest, f"{kind}{order}{number}")
        for order in range(math.ceil(size))  # no zero of an order is under that order
        for kind, zeros in (("TE", jnp_zeros), ("TM", jn_zeros))
        for number, zero in enumerate(zeros(order, count).tolist(), 1)
        if zero < size
    )
