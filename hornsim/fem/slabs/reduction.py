"""Model order reduction of a slab: its interior is eliminated once for a whole band.

The Schur complement of K − sM, with s = εk², is a sum over poles. About a shift s₀ < 0 the interior's matrix is
positive definite, so it has a Cholesky factor and no resonance. Shift-and-invert block Lanczos then finds the few
interior modes that the boundary can drive.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.fem.slabs.condensation import DIAGONAL_LIFT
from hornsim.progress import check_time

_OFF_POLES = 1 + 0.05j  # times the band's top: the residual is taken off the real axis, where the poles lie
_ROUNDING = 1e-13  # of a Gram matrix's greatest eigenvalue
_WHITENING_FLOOR = 1e3 * _ROUNDING  # of the greatest eigenvalue: smaller ones are not magnified further
_TINY = 1e-300  # in place of the norm of an unknown that has no field


class PoleExpansion(NamedTuple):
    """A Schur complement among N boundary unknowns, as a function of s.

    With σ = s − `centre`, it is `value` − σ `minus_derivative` − σ² Σ g gᵀ/(1 − σθ), summed over P poles.
    """

    centre: float
    value: RealArray  # (N, N)
    minus_derivative: RealArray  # (N, N) minus the derivative in s
    ritz_values: RealArray  # (P,) θ = 1/(pole − centre)
    couplings: RealArray  # (P, N) g
    fields: RealArray | None  # (unknowns, N + P): their amounts are the boundary's values b, then σ g·b/(1 − σθ)


def reduce_interior(
    stiffness: RealArray,
    mass: RealArray,
    interior: IntArray,
    boundary: RealArray,
    top: float,
    tolerance: float,
    with_fields: bool = False,
) -> PoleExpansion:
    """The Schur complement of K − sM for s up to `top`, truncated where the share of energy is under `tolerance`.

    `boundary` (unknowns, N) gives the mesh's unknowns from the N that are kept, and is 0 in the `interior`.
    """
    used = np.flatnonzero(boundary.any(axis=1))
    order = np.concatenate([interior, used])
    count = len(interior)
    mass = mass[order].take(order, 1)
    given = boundary[used]
    matrix = stiffness[order].take(order, 1) + top * mass
    inside = np.asfortranarray(matrix[:count, :count])
    inner_mass = np.ascontiguousarray(mass[:count, :count])
    inside[np.diag_indices(count)] *= DIAGONAL_LIFT
    factor = cholesky(inside, lower=True, overwrite_a=True, check_finite=False)

    def forward(values: RealArray) -> RealArray:
        return solve_triangular(factor, values, lower=True, check_finite=False)

    def backward(values: RealArray) -> RealArray:
        return solve_triangular(factor, values, trans="T", lower=True, check_finite=False)

    fields = np.concatenate([-backward(forward(matrix[:count, count:] @ given)), given])
    value = fields.T @ (matrix @ fields)  # stationary, so the factor's rounding enters squared
    mass_fields = mass @ fields
    minus_derivative = fields.T @ mass_fields
    driving = forward(mass_fields[:count])
    reach = 2 * top  # σ at the band's top, since the shift is −top
    start = driving @ _whitening(minus_derivative / reach)
    basis, images = _block_lanczos(lambda block: forward(inner_mass @ backward(block)), start, reach, tolerance)
    ritz_values, ritz_vectors = np.linalg.eigh(basis.T @ images)
    kept_fields = None
    if with_fields:
        kept_fields = np.zeros((len(stiffness), fields.shape[1] + len(ritz_values)))
        kept_fields[order, : fields.shape[1]] = fields
        kept_fields[interior, fields.shape[1] :] = backward(basis @ ritz_vectors)
    return PoleExpansion(-top, value, minus_derivative, ritz_values, ritz_vectors.T @ (basis.T @ driving), kept_fields)


def _block_lanczos(
    operator: Callable[[RealArray], RealArray], start: RealArray, reach: float, tolerance: float
) -> tuple[RealArray, RealArray]:
    """An orthonormal Krylov basis of a symmetric operator A, and its image under A.

    It grows until (1 − `reach` A) x = `start` is solved in it, with a squared residual under `tolerance`.
    """
    count = len(start)
    basis, images = np.empty((2, count, 0))
    residual = start
    driven = np.empty((0, start.shape[1]))  # `start` in the basis
    inverse = np.empty((0, 0), complex)  # of 1 − `reach` A in the basis
    while basis.shape[1] < count:
        check_time()
        squares, directions = np.linalg.eigh(residual.T @ residual)
        kept = np.flatnonzero(squares > max(tolerance, _ROUNDING * squares[-1]))[-(count - basis.shape[1]) :]
        if not kept.size:
            break
        block = residual @ (directions[:, kept] / np.sqrt(squares[kept]))
        # The Gram matrix squares the rounding, so the block is made orthonormal once more.
        block -= basis @ (basis.T @ block)
        block = block @ np.linalg.inv(np.linalg.cholesky(block.T @ block)).T
        image = operator(block)
        basis = np.concatenate([basis, block], axis=1)
        images = np.concatenate([images, image], axis=1)
        projected = basis.T @ image
        driven = np.concatenate([driven, block.T @ start])
        unit = np.eye(len(projected))[:, -len(kept) :]
        inverse = _bordered(inverse, unit - reach * _OFF_POLES * projected)
        amounts = inverse[-len(kept) :] @ driven * reach
        squares, directions = np.linalg.eigh((amounts @ amounts.conj().T).real)
        residual = (image - basis @ projected) @ (directions * np.sqrt(np.maximum(squares, 0)))
    return basis, images


def _bordered(inverse: ComplexArray, columns: ComplexArray) -> ComplexArray:
    """The inverse of a symmetric matrix, from its last few `columns` and the `inverse` of what stands before them."""
    border, corner = np.split(columns, [len(inverse)])
    multiplier = inverse @ border
    last = np.linalg.inv(corner - border.T @ multiplier)
    side = -multiplier @ last
    return np.block([[inverse - side @ multiplier.T, side], [side.T, last]])


def _whitening(gram: RealArray) -> RealArray:
    """Combinations that are orthonormal in `gram`.

    A true field is a small difference of large unknowns, so scaling each unknown by itself would not do.
    """
    scale = 1 / np.sqrt(np.maximum(gram.diagonal(), _TINY))
    squares, directions = np.linalg.eigh(gram * scale * scale[:, None])
    return scale[:, None] * directions / np.sqrt(np.maximum(squares, _WHITENING_FLOOR * squares[-1]))
