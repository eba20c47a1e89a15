"""Static condensation of a slab at a few frequencies, ring by ring.

Rings meet only along the curves between them, so the work grows with the slab's width, where that of
`reduction.py` grows with its cube.
"""

import numpy as np

from hornsim.arrays import Array, BoolArray, RealArray
from hornsim.fem.slabs.slab import Slab
from hornsim.progress import check_time

# In an element a millionth of a wavelength across, the mass is lost in the stiffness's rounding, and a gradient has no
# other energy. The diagonal is raised by that rounding, so that a factor exists.
DIAGONAL_LIFT = 1 + 1e-14


def condense_interior(slab: Slab, boundary: RealArray, s: Array) -> Array:
    """(F, N, N) the Schur complement of K − sM, at F values of s = εk².

    `boundary` (unknowns, N) gives the slab's unknowns from the N that are kept, and is 0 in its interior.
    """
    is_interior = np.zeros(slab.size, bool)
    is_interior[slab.interior] = True
    is_local = is_interior.copy()
    is_local[slab.between_rings] = False
    is_skeleton = (is_interior & ~is_local) | boundary.any(axis=1)
    places = np.cumsum(is_skeleton) - 1
    skeleton = np.zeros((len(s), places[-1] + 1, places[-1] + 1), s.dtype)
    energies = np.zeros(slab.size)
    for span, stiffness, mass in slab.ring_matrices():
        check_time()
        energies[span] += stiffness.diagonal() + np.abs(s).max() * mass.diagonal()
        is_inside = is_local[span] & (mass.diagonal() > 0)  # w_x in its last row is the next ring's
        own = places[span][is_skeleton[span]]
        matrix = stiffness - s[:, None, None] * mass
        skeleton[:, own[:, None], own] += _condensed(matrix, energies[span], is_inside, is_skeleton[span])
    is_inside = is_interior[is_skeleton]
    given = boundary[is_skeleton & ~is_interior]
    return given.T @ _condensed(skeleton, energies[is_skeleton], is_inside, ~is_inside) @ given


def _condensed(matrix: Array, energies: RealArray, is_inside: BoolArray, is_kept: BoolArray) -> Array:
    """The Schur complement of symmetric matrices (F, n, n). Unknowns that are neither inside nor kept are held at 0.

    The unknowns' `energies` differ by many decades, so each is scaled by its own before pivots are chosen.
    """
    inside, kept = np.flatnonzero(is_inside), np.flatnonzero(is_kept)
    scale = energies[inside] ** -0.5
    rows = matrix.take(inside, 1) * scale[:, None]
    pivot = rows.take(inside, 2) * scale
    coupling = rows.take(kept, 2)
    fields = np.linalg.solve(pivot + (DIAGONAL_LIFT - 1) * np.eye(len(inside)), coupling)
    # This form is stationary, so the lift and the solve's rounding enter squared.
    return matrix[:, kept[:, None], kept] - coupling.mT @ fields - fields.mT @ (coupling - pivot @ fields)
