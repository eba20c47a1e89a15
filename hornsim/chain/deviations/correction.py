"""What small deviations do, found at the lowest level and added to the aligned feed's waves (defect correction).

The correction's error is in proportion to its own size, so the other azimuthal orders need no finer level.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hornsim.arrays import RealArray
from hornsim.geometry.structure import Structure
from hornsim.solver.blocks.levels import LEVELS, Level
from hornsim.solver.scattering import Options, Scattering
from hornsim.solver.splicing import distance, shifted, spliced, widened

_QUADRATURE_SHARE = 0.02  # of a correction: the stress's error at the lowest level, which is usually under half this
_LEVEL_ERROR_GROWTH = 10.0  # a correction's relative error, over that of the aligned feed's waves at that level


class Correction(NamedTuple):
    """A feed's waves with its deviations and without, in one discretisation, whose error their difference lacks.

    The `error` of each is that of its sweep's fits, and of the second order.
    """

    coupled: Scattering
    uncoupled: Scattering

    def added_to(self, aligned: Scattering, solve: Callable[[RealArray], Scattering]) -> Scattering:
        """The waves with the deviations, from a finished solve without.

        `solve` takes the deviations through all the levels, at the frequencies where the sum would miss the tolerance.
        """
        coupled, uncoupled = self
        assert coupled.second_order is not None
        fine = widened(aligned, coupled)
        found = _passive(shifted(fine, uncoupled, coupled))
        error = aligned.error + coupled.error + uncoupled.error + self._own_error(distance(fine, uncoupled))
        tol = aligned.options.tol
        rows = np.flatnonzero(~(error <= tol) & (aligned.error <= tol))
        second_order = coupled.second_order.copy()
        if rows.size:
            part = solve(found.frequencies[rows])
            found = spliced(found, rows, part) or found
            error[rows] = part.error
            second_order[rows] = part.second_order
        return replace(
            found, structure=coupled.structure, options=aligned.options, error=error, second_order=second_order
        )

    def _own_error(self, level_error: RealArray) -> RealArray:
        """(F,) from the error that the lowest level makes in the aligned feed's waves.

        That level puts a resonance out of place by about this error, over the resonances' spacing. One that is just as
        wide does the most harm: the field in it, times the root of that error.
        """
        coupled = self.coupled
        assert coupled.faint_field is not None and coupled.second_order is not None
        size = distance(coupled, self.uncoupled)
        gross = np.maximum(size, np.sqrt(coupled.second_order))  # the parts of a correction may cancel, but not here
        smooth = _QUADRATURE_SHARE * gross + _LEVEL_ERROR_GROWTH * level_error * size
        return np.maximum(smooth, np.sqrt(level_error) * coupled.faint_field)


def coupling_level(structure: Structure) -> Level:
    """The lowest level that gives the stress to a few per cent. On a smooth wall the first may be a third off."""
    is_smooth = any(region.is_smooth for section in structure.sections for region in section.regions)
    return LEVELS[1] if is_smooth else LEVELS[0]


def may_correct(structure: Structure, options: Options) -> bool:
    """Whether a `Correction` serves a solve.

    With all the modes driven, the other orders are no small part. A second opinion should share no shortcut.
    """
    return coupling_level(structure) == LEVELS[0] and options.method == "edge" and not options.all_modes


def correction_options(options: Options) -> tuple[Options, Options]:
    """The options of a correction's two solves."""
    return replace(options, is_weakly_coupled=True), replace(options, is_uncoupled=True)


def _passive(found: Scattering) -> Scattering:
    """A sum of solves conserves power only to within its error. One factor for all the drives keeps it reciprocal."""
    greatest = np.linalg.norm(found.s, axis=1).max(axis=1)
    return replace(found, s=found.s / np.maximum(greatest, 1)[:, None, None], dissipated=found.dissipated.clip(0))
