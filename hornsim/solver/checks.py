"""What the solver refuses, and what it warns of, before any work is done."""

import math
from itertools import pairwise

from hornsim.arrays import RealArray
from hornsim.constants import LIGHT_SPEED, WAVENUMBER_PER_HZ
from hornsim.errors import InputError, warn
from hornsim.geometry.structure import Structure
from hornsim.limits import MAX_MODES, MAX_WAVELENGTHS_ACROSS, MAX_WIDTH_RATIO
from hornsim.solver.scattering import Options
from hornsim.waveguide.skin import skin_depth
from hornsim.wording import setting

_LEAST_SKIN_DEPTHS = 30  # across a gap; in a narrower one the walls change the field, and not only take power from it


def check_problem(structure: Structure, frequencies: RealArray, options: Options) -> None:
    """Raises InputError for a problem that cannot be solved as it stands."""
    _check_options(options)
    if not len(frequencies):
        raise InputError(f"there is no frequency to solve at; give one, as in {setting('frequencies', '8.45GHz')}")
    highest = float(frequencies[-1])
    across, number = max(
        (2 * region.outer * math.sqrt(region.eps_r) * highest / LIGHT_SPEED, number)
        for number, section in enumerate(structure.sections, 1)
        for region in section.regions
    )
    if across > MAX_WAVELENGTHS_ACROSS:
        raise InputError(
            f"section {number} is {across:.4g} wavelengths across at {highest / 1e9:.6g} GHz, over the limit of "
            f"{MAX_WAVELENGTHS_ACROSS} wavelengths; check the units of the lengths and of the frequency"
        )
    _check_openings(structure)
    _check_skin_depth(structure, float(frequencies[0]))


def _check_options(options: Options) -> None:
    if not 0 < options.tol < 1:
        raise InputError(f"the tolerance is {options.tol:g}; it must lie between 0 and 1, as 1e-3 does")
    if options.method not in ("edge", "modal", "fem"):
        raise InputError(f"the method is {options.method!r}; it must be edge, modal or fem")
    if options.modes is not None and options.method != "modal":
        raise InputError(
            f"{setting('modes')} goes with {setting('method', 'modal')}; "
            f"the other methods pick their own basis to meet {setting('tol')}"
        )
    if options.modes is not None and not 1 <= options.modes <= MAX_MODES:
        raise InputError(f"{setting('modes', options.modes)} is outside the limit of 1 to {MAX_MODES:,} modes")


def _check_openings(structure: Structure) -> None:
    for number, (left, right) in enumerate(pairwise(structure.sections), 1):
        for a in left.regions:
            for b in right.regions:
                opening = min(a.outer, b.outer) - max(a.inner, b.inner)
                if opening > 0 and max(a.outer, b.outer) > MAX_WIDTH_RATIO * opening:
                    raise InputError(
                        f"the opening between sections {number} and {number + 1} is {opening:.3g} mm wide, under the "
                        f"limit of 1/{MAX_WIDTH_RATIO:,} of the radius beside it; widen it, or close it"
                    )


def _check_skin_depth(structure: Structure, lowest_hz: float) -> None:
    metals = [value for value in (structure.conductivity, structure.rod_conductivity) if value is not None]
    if not metals:
        return
    depth = skin_depth(lowest_hz * WAVENUMBER_PER_HZ, min(metals))
    gaps = [(r.outer - r.inner, n) for n, section in enumerate(structure.sections, 1) for r in section.regions]
    for number, trio in enumerate(zip(*(structure.sections[n:] for n in range(3)), strict=False), 2):
        before, here, after = (section.regions[-1].outer for section in trio)
        if here - max(before, after) > trio[1].length:
            gaps.append((trio[1].length, number))
    gap, number = min(gaps)
    if gap < _LEAST_SKIN_DEPTHS * depth:
        message = (
            f"the gap in section {number} is {gap / depth:.2g} skin depths wide, so its loss is only approximate, "
            "and `error` does not cover that"
        )
        warn(message)
