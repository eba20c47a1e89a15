"""A band of frequencies that share one set-up."""

import math
from typing import NamedTuple

import numpy as np

from hornsim.arrays import RealArray

_WIDEST_RATIO = 1.6  # beyond it, the low end pays more for the high end's basis than a set-up of its own costs
# A high mode's κ² lies this many band widths (in εk²) above the band, so each term gains 82 times. The error of the
# terms changes sign across the band: unless it is well under the basis's, two levels agree by chance somewhere.
_LOW_MARGIN = 20.0
_LEAST_MARGIN = 1.2  # and its κ this far above √ε k, so that a port's branch points stay clear of a narrow band


class Band(NamedTuple):
    """Wavenumbers from `low` to `high`, across which a smooth function of k² is known by its values at `nodes`."""

    low: float
    high: float
    nodes: tuple[float, ...]

    @property
    def is_points(self) -> bool:
        """Whether the band holds at its nodes alone, and not between them."""
        return (self.nodes[0], self.nodes[-1]) == (self.low, self.high)

    def low_cutoff(self, eps_r: float) -> float:
        """Modes under this cutoff are taken frequency by frequency; the rest are smooth across the band."""
        square = self.high**2 + _LOW_MARGIN * (self.high**2 - self.low**2)
        return math.sqrt(eps_r * max(square, (_LEAST_MARGIN * self.high) ** 2))

    def weights(self, k: RealArray) -> RealArray:
        """(F, nodes) Lagrange weights for a function that is smooth once multiplied by k, as susceptances are."""
        nodes = np.array(self.nodes)
        weights = nodes / k[:, None]
        for index, node in enumerate(nodes):
            for other in np.delete(nodes, index):
                weights[:, index] *= (k**2 - other**2) / (node**2 - other**2)
        return weights


def make_band(k: RealArray, terms: int) -> Band:
    """The band of some rising wavenumbers, with `terms` Chebyshev nodes. A few are their own nodes, which is exact."""
    low, high = float(k[0]), float(k[-1])
    if len(k) <= terms:
        return Band(low, high, tuple(k.tolist()))
    squares = (high**2 + low**2) / 2 + (high**2 - low**2) / 2 * np.cos((np.arange(terms) + 0.5) * np.pi / terms)
    return Band(low, high, tuple(np.sqrt(squares).tolist()))


def split_bands(k: RealArray) -> list[slice]:
    """Cuts rising wavenumbers into bands, at their widest gap or, where there is none to speak of, in the middle."""
    if k[-1] <= _WIDEST_RATIO * k[0]:
        return [slice(0, len(k))]
    gaps = k[1:] / k[:-1]
    if gaps.max() ** 4 > _WIDEST_RATIO:
        cut = int(gaps.argmax()) + 1
    else:
        parts = math.ceil(math.log(k[-1] / k[0], _WIDEST_RATIO))
        cut = int(np.searchsorted(k, k[0] * (k[-1] / k[0]) ** (1 / parts)))
    return split_bands(k[:cut]) + [slice(cut + part.start, cut + part.stop) for part in split_bands(k[cut:])]
