"""The columns of resonances.csv, and the worst return loss of a whole band."""

from typing import NamedTuple

import numpy as np

from hornsim.arrays import RealArray
from hornsim.figures.levels import decibels
from hornsim.solver.scattering import Scattering


class Worst(NamedTuple):
    """The lowest return loss."""

    return_loss_db: float
    hertz: float
    is_between: bool  # and not at one of the frequencies asked for


def return_loss(reflection: RealArray | float) -> RealArray:
    """The return loss in dB, from |S11|."""
    return 0.0 - decibels(np.square(reflection))


def resonance_columns(scattering: Scattering) -> dict[str, RealArray] | None:
    """The columns of resonances.csv, each of shape (N,), or None if there was no sweep to search."""
    if scattering.between is None:
        return None
    hertz, q, reflection, error_hz = np.array(scattering.between.resonances, float).reshape(-1, 4).T
    return {"freq_hz": hertz, "q": q, "return_loss_db": return_loss(reflection), "freq_error_hz": error_hz}


def worst_return_loss(scattering: Scattering, at_points: RealArray) -> Worst:
    """The worst over the points, whose return loss is given, and over all that lies between those of a sweep."""
    if scattering.between is not None and (peak := scattering.between.worst) is not None:
        return Worst(float(return_loss(peak.reflection)), peak.hertz, True)
    row = int(at_points.argmin())
    return Worst(float(at_points[row]), float(scattering.frequencies[row]), False)
