"""The fields of point currents: near them by direct summation, and far away by a non-uniform FFT."""

from typing import NamedTuple

import finufft
import numpy as np
from scipy.spatial.distance import cdist

from hornsim.arrays import ComplexArray, RealArray

_WIDE_PRECISION = 1e-4  # of a sum over wide angles, which is taken in single precision
_NARROW_PRECISION = 1e-6
_OVERSAMPLING = 1.25  # the least that FINUFFT offers: its grid, and so its time, goes as the sixth power of this
_KERNEL_CELLS = 16  # the least size of its grid along any axis
_NARROW_CELLS = 80_000  # up to which the grid costs less than the points, and so is made finer
_MOST_CELLS = 12_000_000  # of one grid, which then takes about 400 MB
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
    distances = cdist(points, sources)
    turns = distances * (k / (2 * np.pi))
    # Within one turn a phase keeps seven digits in single precision, whose sines are ten times quicker.
    phases = (turns - np.rint(turns)).astype(np.float32) * np.float32(2 * np.pi)
    cos, sin = np.cos(phases), np.sin(phases)
    inverse = 1 / distances.astype(np.float32)
    scale = inverse * inverse / np.float32(4 * np.pi)
    kernel = np.empty(distances.shape, complex)
    kernel.real = (inverse * cos + np.float32(k) * sin) * scale
    kernel.imag = (np.float32(k) * cos - inverse * sin) * scale
    return kernel


def far_sums(sources: PointSources, k: float, directions: RealArray) -> ComplexArray:
    """(K, C, T) the sum of each component times exp(jk r̂·r), in directions (T, 3).

    The transform's grid is a box round the sources, which is thinnest along their principal axes.
    """
    spread = sources.points - sources.points.mean(axis=0)
    axes = np.linalg.eigh(spread.T @ spread)[1]
    flat = sources.strengths.reshape(-1, len(spread))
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
