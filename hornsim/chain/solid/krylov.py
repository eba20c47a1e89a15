"""A reduced basis for (K − k²M) u = b across a band, by the block Lanczos method with one factorisation."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csc_array

from hornsim.arrays import RealArray

Operator = Callable[[RealArray], RealArray]

_DEPENDENT = 1e-6  # the least share of a first solution that the others may lack: its square is near rounding
_PASSES = 2  # of Gram–Schmidt: the second removes the rounding of the first


def krylov_basis(solve: Operator, mass: Operator, sources: csc_array, width: float, truncation: float) -> RealArray:
    """Fields (N, B), orthonormal in M, that span the solutions for k² within `width` of the shift σ.

    `solve` applies (K − σM)⁻¹. Each block is the next term of the Taylor series in k² − σ, less what the basis holds
    already. A direction is deflated once that is under `truncation` at the band's edge.
    """
    block = solve(sources.toarray("C"))
    blocks: list[tuple[RealArray, RealArray]] = []  # each with its product with M
    while True:
        product = mass(block)
        gram = block.T @ product
        is_first = not blocks
        scale = np.maximum(gram.diagonal(), np.finfo(float).tiny) ** -0.5 if is_first else np.ones(len(gram))
        squares, directions = np.linalg.eigh(gram * scale * scale[:, None])
        kept = squares > (_DEPENDENT if is_first else truncation) ** 2
        sizes = np.sqrt(squares[kept])
        mixing = scale[:, None] * directions[:, kept] / sizes
        blocks.append((block @ mixing, product @ mixing))
        del block, product  # each is as large as the basis
        if not (width and kept.any()):
            return np.hstack([each for each, _ in blocks])
        block = solve(blocks[-1][1])
        block *= width if is_first else width * np.minimum(sizes, 1.0)
        for earlier, weighted in _PASSES * blocks:
            block -= earlier @ (weighted.T @ block)
