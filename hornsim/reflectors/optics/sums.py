"""The fields of point currents: near them by direct summation, and far away by a non-uniform FFT."""

import math
from typing import NamedTuple

import finufft
import numpy as np

from hornsim.arrays import ComplexArray, RealArray

_WIDE_PRECISION = 1e-4  # of a sum over wide angles, which is taken in single precision
_NARROW_PRECISION = 1e-6
_OVERSAMPLING = 1.25  # the least that FINUFFT offers: its grid, and so its time, goes as the sixth power of this
_KERNEL_CELLS = 16  # the least size of its grid along any axis
_NARROW_CELLS = 80_000  # up to which the grid costs less than the points, and so is made finer
_MOST_CELLS = 3_000_000  # of one grid, which then takes 100 MB: a greater one loses more in the cache than it saves
_DIRECT_PAIRS = 3_000_000  # of a source and a direction, for one component: as long as the least transform takes
_PAIRS_AT_ONCE = 100_000


class PointSources(NamedTuple):
    """Sources that each stand for a small part of a surface."""

    points: RealArray  # (N, 3)
    strengths: ComplexArray  # (K, C, N) the C components of a current or of a field, times the area


def near_magnetic(currents: PointSources, k: float, points: RealArray) -> ComplexArray:
    """(K, 3, P) H at points (P, 3) that are some wavelengths from all the currents."""
    centre = currents.points.mean(axis=0)
    moments = np.cross(currents.strengths, (currents.points - centre).T, axisa=1, axisb=0, axisc=1)
    columns = np.concatenate([currents.strengths, moments], axis=1).reshape(-1, len(currents.points)).T.copy()
    step = max(1, _PAIRS_AT_ONCE // len(columns))
    sums = [_kernel(points[n : n + step], currents.points, k) @ columns for n in range(0, len(points), step)]
    plain, turning = np.concatenate(sums).T.reshape(-1, 2, 3, len(points)).swapaxes(0, 1)
    return np.cross(plain, (points - centre).T, axisa=1, axisb=0, axisc=1) - turning


def _kernel(points: RealArray, sources: RealArray, k: float) -> ComplexArray:
    """(jk + 1/R) exp(−jkR) / 4πR², which times J × R is H."""
    from scipy.spatial.distance import cdist

    distances = cdist(points, sources)
    inverse = 1 / distances.astype(np.float32)
    scale = (inverse + np.complex64(1j * k)) * (inverse * inverse / np.float32(4 * np.pi))
    return _turned(distances * (-k / (2 * np.pi))) * scale


def _turned(turns: RealArray) -> ComplexArray:
    """exp(2πj turns). Within one turn a phase keeps seven digits in single precision, whose sines are far quicker."""
    phases = (turns - np.rint(turns)).astype(np.float32) * np.float32(2 * np.pi)
    values = np.empty(turns.shape, np.complex64)
    values.real, values.imag = np.cos(phases), np.sin(phases)
    return values


def far_sums(sources: PointSources, k: float, directions: RealArray) -> ComplexArray:
    """(K, C, T) the sum of each component times exp(jk r̂·r), in directions (T, 3).

    Few terms are summed directly. The transform's grid is a box round the sources, which is thinnest along their
    principal axes.
    """
    flat = sources.strengths.reshape(-1, len(sources.points))
    if len(sources.points) * len(directions) < _DIRECT_PAIRS * math.sqrt(len(flat)):
        step = max(1, _PAIRS_AT_ONCE // len(sources.points))
        turns = (
            directions[n : n + step] @ sources.points.T * (k / (2 * np.pi)) for n in range(0, len(directions), step)
        )
        sums = np.concatenate([flat @ _turned(each).T for each in turns], axis=1)
    else:
        spread = sources.points - sources.points.mean(axis=0)
        axes = np.linalg.eigh(spread.T @ spread)[1][:, ::-1]
        sums = _transformed(k * sources.points @ axes, flat, directions @ axes)
    return sums.reshape(*sources.strengths.shape[:2], -1)


def _transformed(points: RealArray, strengths: ComplexArray, directions: RealArray) -> ComplexArray:
    """Halves the sources or the directions until the grid fits, whichever are more."""
    sides = np.ptp(points, axis=0) * np.ptp(directions, axis=0) * (_OVERSAMPLING / (2 * np.pi))
    cells = np.prod(sides + _KERNEL_CELLS)
    if cells <= _MOST_CELLS:
        return _type_three(points, strengths, directions, is_wide=bool(cells > _NARROW_CELLS))
    axis = int(sides.argmax())
    if len(points) > len(directions):
        low = _lower_half(points[:, axis])
        first, second = (_transformed(points[half], strengths[:, half], directions) for half in (low, ~low))
        return first + second
    sums = np.empty((len(strengths), len(directions)), complex)
    low = _lower_half(directions[:, axis])
    for half in (low, ~low):
        sums[:, half] = _transformed(points, strengths, directions[half])
    return sums


def _lower_half(values: RealArray) -> np.ndarray:
    return values < (values.min() + values.max()) / 2


def _type_three(points: RealArray, strengths: ComplexArray, directions: RealArray, is_wide: bool) -> ComplexArray:
    """The points are centred first, so that single precision has only the phases across them to hold."""
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    real = np.float32 if is_wide else np.float64
    x, y, z = np.ascontiguousarray((points - centre).T, real)
    u, v, w = np.ascontiguousarray(directions.T, real)
    precision, oversampling = (_WIDE_PRECISION, _OVERSAMPLING) if is_wide else (_NARROW_PRECISION, 2.0)
    values: ComplexArray = np.ascontiguousarray(strengths, np.result_type(real, 1j))
    sums = finufft.nufft3d3(x, y, z, values, u, v, w, isign=1, eps=precision, upsampfac=oversampling, nthreads=1)
    return np.asarray(sums * np.exp(1j * directions @ centre))
