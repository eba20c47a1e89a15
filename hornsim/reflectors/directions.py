"""Directions, as unit vectors and as the angles θ and φ in radians."""

import numpy as np

from hornsim.arrays import RealArray


def spherical_axes(theta: RealArray, phi: RealArray) -> tuple[RealArray, RealArray, RealArray]:
    """The unit vectors along r, θ and φ, each (T, 3)."""
    cos, sin = np.cos(theta), np.sin(theta)
    x, y = np.cos(phi), np.sin(phi)
    return (
        np.stack([sin * x, sin * y, cos], axis=-1),
        np.stack([cos * x, cos * y, -sin], axis=-1),
        np.stack([-y, x, np.zeros_like(x)], axis=-1),
    )


def polar_angles(vectors: RealArray) -> tuple[RealArray, RealArray]:
    """θ and φ of vectors (T, 3)."""
    x, y, z = vectors.T
    return np.arctan2(np.hypot(x, y), z), np.arctan2(y, x)


def unit(vectors: RealArray) -> RealArray:
    """Vectors (..., 3) over their lengths."""
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
