"""The arithmetic of one step of the elimination, for a batch of symmetric pivots."""

import numpy as np

from hornsim.arrays import Array

# LAPACK's solve runs at a fifth of the speed of a matrix product, so large pivots are inverted by halves. These are
# the sizes from which that wins: where the coupling is full, and where it is nearly diagonal.
_LEAST_HALVED, _LEAST_DIAGONAL = 56, 40
_LARGEST_LEAF = 18
_MOST_RESIDUAL = 1e-9  # of an inverse by halves, for a vector of ones


def gain_and_update(pivot: Array, couplings: list[Array], layers: slice | None) -> tuple[Array, Array]:
    """P⁻¹C and CᵀP⁻¹C, for the couplings side by side.

    With `layers`, the first coupling is diagonal but for its block of those rows and columns.
    """
    size, (first, *rest) = pivot.shape[1], couplings
    if layers is None or size < _LEAST_DIAGONAL:
        coupling = np.concatenate(couplings, axis=2) if rest else first
        # LAPACK reads by columns.
        gain = np.linalg.solve(pivot.mT, coupling) if size < _LEAST_HALVED else _inverse(pivot) @ coupling
        return gain, coupling.mT @ gain
    inverse, diagonal, block = _inverse(pivot), first.diagonal(0, 1, 2).copy(), first[:, layers, layers]
    others = np.concatenate([first[:, :, :0], *rest], axis=2)
    kind, width = np.result_type(inverse, others), size + others.shape[2]
    gain, update = np.empty((len(pivot), size, width), kind), np.empty((len(pivot), width, width), kind)
    np.multiply(inverse, diagonal[:, None], out=gain[:, :, :size])
    np.matmul(inverse[:, :, layers], block, out=gain[:, :, layers])
    np.matmul(inverse, others, out=gain[:, :, size:])
    np.multiply(gain, diagonal[:, :, None], out=update[:, :size])
    np.matmul(block.mT, gain[:, layers], out=update[:, layers])
    np.matmul(others.mT, gain, out=update[:, size:])
    return gain, update


def _inverse(pivot: Array) -> Array:
    """Halving does not pivot, so where a half happens to be nearly singular LAPACK does the whole."""
    matrix = pivot + pivot.mT  # rounding leaves the two triangles a little apart, and halving reads only one
    matrix *= 0.5
    try:
        inverse = _by_halves(matrix)
    except np.linalg.LinAlgError:
        return np.linalg.inv(matrix)
    residuals = np.abs(matrix @ (inverse @ np.ones((matrix.shape[1], 1))) - 1).max(axis=(1, 2))
    if (poor := ~(residuals < _MOST_RESIDUAL)).any():
        inverse[poor] = np.linalg.inv(matrix[poor])
    return inverse


def _by_halves(matrix: Array) -> Array:
    size = matrix.shape[1]
    if size <= _LARGEST_LEAF:
        return np.linalg.inv(matrix)
    half = (size + 4) // 8 * 4  # BLAS works on four columns at a time
    between, first = matrix[:, :half, half:], _by_halves(matrix[:, :half, :half])
    gain = first @ between
    second = between.mT @ gain
    second = _by_halves(np.subtract(matrix[:, half:, half:], second, out=second))
    across = np.negative(gain, out=gain) @ second
    first += across @ gain.mT
    inverse = np.empty_like(matrix)
    inverse[:, :half, :half], inverse[:, :half, half:] = first, across
    inverse[:, half:, :half], inverse[:, half:, half:] = across.mT, second
    return inverse
