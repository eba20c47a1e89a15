"""Eliminates a mesh's interior once for a whole band. What is left of K − sM, with s = εk², is a sum over poles.

About a point s₀ < 0 the interior's matrix is positive, so it has a Cholesky factor and no resonance. Block Lanczos then
finds the few interior fields that the boundary can drive.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from hornsim.arrays import IntArray, RealArray

_OFF_POLES = 1 + 0.05j
_ROUNDING = 1e-13  # of a Gram matrix's greatest eigenvalue
# In an element a millionth of a wavelength across, the mass is lost in the stiffness's rounding, and a gradient has no
# other energy. The diagonal is raised by that rounding, so that the factor exists.
_DIAGONAL_LIFT = 1 + 1e-14


class PoleExpansion(NamedTuple):
    """With σ = s − `centre`, the matrix is `value` − σ `slope` − σ² Σ g gᵀ/(1 − σθ), over N boundary unknowns."""

    centre: float
    value: RealArray  # (N, N)
    slope: RealArray  # (N, N)
    ritz_values: RealArray  # (P,) 1/(pole − centre)
    couplings: RealArray  # (P, N) g
    fields: RealArray | None  # (unknowns, N + P): their amounts are the boundary's values b, then σ g·b/(1 − σθ)


def reduce_interior(
    stiffness: RealArray,
    mass: RealArray,
    interior: IntArray,
    boundary: RealArray,
    top: float,
    neglect: float,
    with_fields: bool = False,
) -> PoleExpansion:
    """For s up to `top`. `boundary` (unknowns, N) is 0 in the `interior`. Shares under `neglect` are dropped."""
    used = np.flatnonzero(boundary.any(axis=1))
    order, count = np.concatenate([interior, used]), len(interior)
    mass, given = mass[order].take(order, 1), boundary[used]
    matrix = stiffness[order].take(order, 1) + top * mass
    inside, inner_mass = np.asfortranarray(matrix[:count, :count]), np.ascontiguousarray(mass[:count, :count])
    inside[np.diag_indices(count)] *= _DIAGONAL_LIFT
    factor = cholesky(inside, lower=True, overwrite_a=True, check_finite=False)

    def forward(values: RealArray) -> RealArray:
        return solve_triangular(factor, values, lower=True, check_finite=False)

    def backward(values: RealArray) -> RealArray:
        return solve_triangular(factor, values, trans="T", lower=True, check_finite=False)

    fields = np.concatenate([-backward(forward(matrix[:count, count:] @ given)), given])
    value = fields.T @ (matrix @ fields)  # stationary, so the factor's rounding enters squared
    pushes = mass @ fields
    slope, driving, reach = fields.T @ pushes, forward(pushes[:count]), 2 * top
    basis, images = np.empty((2, count, 0))
    block = wanted = driving @ _whitening(slope / reach)
    while basis.shape[1] < count:
        sizes, turn = np.linalg.eigh(block.T @ block)
        kept = np.flatnonzero(sizes > max(neglect, _ROUNDING * sizes[-1]))[-(count - basis.shape[1]) :]
        if not kept.size:
            break
        fresh = block @ (turn[:, kept] / np.sqrt(sizes[kept]))
        # The Gram matrix squares the rounding, so once more.
        fresh -= basis @ (basis.T @ fresh)
        fresh = fresh @ np.linalg.inv(np.linalg.cholesky(fresh.T @ fresh)).T
        image = forward(inner_mass @ backward(fresh))
        basis, images = np.concatenate([basis, fresh], axis=1), np.concatenate([images, image], axis=1)
        # What the fields found so far leave unsolved, a little off the band's top, so that no pole is met.
        system = np.eye(basis.shape[1]) - reach * _OFF_POLES * (basis.T @ images)
        amounts = np.linalg.solve(system, basis.T @ wanted)[-len(kept) :] * reach
        sizes, turn = np.linalg.eigh((amounts @ amounts.conj().T).real)
        block = (image - basis @ (basis.T @ image)) @ (turn * np.sqrt(np.maximum(sizes, 0)))
    ritz_values, modes = np.linalg.eigh(basis.T @ images)
    kept_fields = None
    if with_fields:
        kept_fields = np.zeros((len(stiffness), fields.shape[1] + len(ritz_values)))
        kept_fields[order, : fields.shape[1]], kept_fields[interior, fields.shape[1] :] = (
            fields,
            backward(basis @ modes),
        )
    return PoleExpansion(-top, value, slope, ritz_values, modes.T @ (basis.T @ driving), kept_fields)


def _whitening(gram: RealArray) -> RealArray:
    """Combinations of unit norm. A true field is a small difference of large unknowns, so their own norms won't do."""
    scale = 1 / np.sqrt(np.maximum(gram.diagonal(), 1e-300))
    sizes, turn = np.linalg.eigh(gram * scale * scale[:, None])
    return scale[:, None] * turn / np.sqrt(np.maximum(sizes, 1e3 * _ROUNDING * sizes[-1]))
