"""Sheet metal that comes in a few thicknesses, and the stacks of it that make other thicknesses. Lengths are in mm."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from hornsim.errors import InputError
from hornsim.limits import MAX_PLATES

STOCK_TOLERANCE = 1e-4  # a thickness that is written to seven figures misses its stack by less
_MOST_SIZES = 30
_MOST_GRAINS = 10**7  # in the table of stacks, which then takes 40 MB and a second
_NO_STACK = 10**9  # in that table: more sheets than any stack has


class Stock:
    """The thicknesses that a shop has. A plate is one sheet, or several with the same hole."""

    def __init__(self, sizes: Iterable[float]) -> None:
        self.sizes = tuple(sorted(set(sizes), reverse=True))
        if not 0 < len(self.sizes) <= _MOST_SIZES or self.sizes[-1] < 10 * STOCK_TOLERANCE:
            raise InputError(
                f"the stock must be 1 to {_MOST_SIZES} thicknesses of 1 um or more, as in 0.2mm, 0.5mm, 1mm"
            )

    def __str__(self) -> str:
        return f"{', '.join(f'{size:g}' for size in self.sizes[::-1])} mm"

    def nearest_stacks(self, thicknesses: Sequence[float]) -> list[list[float]]:
        """For each thickness, the fewest sheets whose sum is as near to it as any can be. The thickest come first.

        This is the change-making problem, by dynamic programming on the grid of the sizes' common measure.
        """
        whole = [round(size / STOCK_TOLERANCE) for size in self.sizes]
        grains = [size // math.gcd(*whole) for size in whole]
        grain = self.sizes[0] / grains[0]
        reach = math.ceil(max(thicknesses) / grain) + grains[-1] + 1
        if reach > _MOST_GRAINS or math.fsum(thicknesses) > MAX_PLATES * self.sizes[0]:
            raise InputError(
                f"sheets of {self} are too thin for plates of up to {max(thicknesses):g} mm, within the limit of "
                f"{MAX_PLATES:,} plates; check their unit, or add a thicker one"
            )
        fewest = np.full(reach, _NO_STACK, np.int32)
        fewest[0] = 0
        for step in grains:
            for doubling in range(((reach - 1) // step).bit_length()):
                sheets = 2**doubling
                fewest[sheets * step :] = np.minimum(fewest[sheets * step :], fewest[: -sheets * step] + sheets)
        possible = np.flatnonzero(fewest < _NO_STACK)[1:]
        stacks = []
        for thickness in thicknesses:
            above = np.searchsorted(possible, thickness / grain)
            left = min(possible[max(above - 1, 0) : above + 1].tolist(), key=lambda n: abs(n - thickness / grain))
            stack = []
            for size, step in zip(self.sizes, grains, strict=True):
                while left >= step and fewest[left - step] == fewest[left] - 1:
                    stack.append(size)
                    left -= step
            stacks.append(stack)
        return stacks

    def first_misfit(self, thicknesses: Sequence[float]) -> tuple[int, float] | None:
        """The place of the first thickness that no stack has, and the nearest that one has; None if all are stacks."""
        nearest = map(math.fsum, self.nearest_stacks(thicknesses))
        return next(((n, each) for n, each in enumerate(nearest) if abs(each - thicknesses[n]) > STOCK_TOLERANCE), None)
