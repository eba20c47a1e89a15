"""A conforming Delaunay triangulation of a space, by Delaunay refinement.

A segment that the Delaunay triangulation lacks is cut opposite the point that encroaches on it. So the two walls of a
thin gap get points that face one another, and the gap is filled by a few long triangles.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu
from scipy.spatial import Delaunay, KDTree, QhullError

from hornsim.arrays import BoolArray, ComplexArray, IntArray, RealArray
from hornsim.fem.triangles.boundary import Boundary, Segments, TooLarge, as_pairs, bulge_of, element_size, points_on
from hornsim.fem.triangles.shapes import EDGES, MAP_DEGREE, lagrange_at, lagrange_nodes, scaled_legendre, with_gradients
from hornsim.geometry.parts.curves import Line
from hornsim.geometry.parts.domain import DomainGeometry

_ROUNDS = 200  # of refinement, after which the space is given up
_WIDEST_CIRCLE = 0.68  # round a triangle, over the size wanted there; an equilateral one has 0.58
_BESIDE_SEGMENT = 1.1  # the size wanted beside a short segment, over its length
_GROWTH = 1.2  # and its growth for each mm from there
_CLEAR = 0.56  # of a segment's length: no point is put this near its middle
_NEIGHBOURS = 12  # the nearest points or segments that are looked at
_LEAST_CUT = 0.01  # of a segment: a cut nearer its end would leave a sliver
_FRAME = np.array([1 + 1j, -1 + 1.1j, -1.1 - 1j, 1.2 - 1j])  # askew, so that its corners are not on one circle
# The Jacobian of a curved triangle, over that of the straight one. Where a curve touches a wall it is 0 in the cusp.
_LEAST_AT_CORNERS = -0.02
_LEAST_BETWEEN = 0.2
_LEAST_CUSP = 300  # contact distances: a shorter segment is left as it is, since its curve may overlap the wall by one
_CHECKED = np.array([[0, 1, 0, 0.5, 0, 0.5], [0, 0, 1, 0, 0.5, 0.5]])  # the corners, and half way between them


class MeshFailure(Exception):
    """No sound triangles were found near the point that is its argument."""


class Triangulation(NamedTuple):
    """Triangles that fill a space, before any grading. The first points are the corners of the space."""

    geometry: DomainGeometry
    points: ComplexArray  # (P,) z + jr
    triangles: IntArray  # (T, 3) each by rising number
    region_markers: (
        IntArray  # (T,) a side that borders its filling: twice its number, and 1 more if that is on its right
    )
    segments: Segments

    @property
    def fillings(self) -> RealArray:
        """(T, 2) eps_r and the loss tangent."""
        return _fillings(self.geometry)[self.region_markers]

    def nodes(self) -> ComplexArray:
        """(T, N) z + jr of each triangle's Lagrange nodes, once its edges are bent onto their curves."""
        places = lagrange_nodes()
        weights = np.stack([1 - places.sum(axis=0), *places])
        nodes = self.points[self.triangles] @ weights
        owners = find_pairs(self.segments.ends, self.triangles[:, EDGES].reshape(-1, 2)).reshape(-1, 3)
        is_curved = np.array([not isinstance(side.edge.curve, Line) for side in self.geometry.sides])
        for triangle, number in zip(*np.nonzero((owners >= 0) & is_curved[self.segments.sides[owners]]), strict=True):
            segment = owners[triangle, number]
            a, b = EDGES[number]
            start, end = self.segments.ends[segment]
            a, b = (a, b) if start < end else (b, a)
            terms = bulge_of(self.geometry, self.segments.sides[segment], self.segments.spans[segment])[0]
            bulge = terms @ scaled_legendre(weights[b] - weights[a], weights[a] + weights[b], MAP_DEGREE - 2)
            nodes[triangle] += 1j * (self.points[end] - self.points[start]) * weights[a] * weights[b] * bulge
        return nodes

    def folded(self) -> BoolArray:
        """(T,) which triangles their curved edges squeeze too far."""
        corners = self.points[self.triangles]
        nodes = self.nodes()
        along, across = (nodes - corners[:, :1]) @ with_gradients(lagrange_at, _CHECKED)[1].mT
        shares = (along.conj() * across).imag / _twice_areas(corners)[:, None]
        return (shares < np.repeat([_LEAST_AT_CORNERS, _LEAST_BETWEEN], 3)).any(axis=1)


def find_pairs(known: IntArray, wanted: IntArray) -> IntArray:
    """The row of `known` (K, 2) that holds each pair of `wanted` (W, 2) in either order, or −1."""
    keys, asked = (pairs.min(axis=1).astype(np.int64) << 32 | pairs.max(axis=1) for pairs in (known, wanted))
    order = np.argsort(keys)
    rows = order[np.minimum(np.searchsorted(keys, asked, sorter=order), len(keys) - 1)]
    return np.where(keys[rows] == asked, rows, -1)


def triangulate(geometry: DomainGeometry, k: float, most: int) -> Triangulation:
    """Triangulates a space for wavenumbers up to `k`. Raises TooLarge past `most` triangles."""
    boundary = Boundary(geometry, k, most)
    inner = np.empty(0, complex)
    middle = boundary.points.mean()
    # A frame keeps points that lie in line off the hull, where Qhull would make flat triangles of them.
    frame = middle + 2 * np.abs(boundary.points - middle).max() * _FRAME
    trouble = middle
    for _ in range(_ROUNDS):
        points = np.concatenate([boundary.points, inner, frame])
        try:
            delaunay = Delaunay(as_pairs(points - middle))
        except QhullError:
            break
        missing = np.flatnonzero(find_pairs(delaunay.simplices[:, EDGES].reshape(-1, 2), boundary.segments.ends) < 0)
        if missing.size:
            trouble = boundary.middles[missing[0]]
            if boundary.lengths[missing].min() < geometry.contact / 4:
                break
            boundary.split(missing, _cuts(boundary, missing, points))
            continue
        markers = _region_markers(delaunay, points, boundary)
        is_open = markers >= 0
        if is_open.sum() > most:
            raise TooLarge
        triangles = np.sort(delaunay.simplices[is_open], axis=1).astype(int)
        found = Triangulation(geometry, points[: -len(frame)], triangles, markers[is_open], boundary.segments)
        added = _steiner_points(found, boundary, k)
        inner = np.concatenate([inner, added])
        if added.size:
            continue
        squeezed = find_pairs(boundary.segments.ends, triangles[found.folded()][:, EDGES].reshape(-1, 2))
        is_squeezed = np.isin(np.arange(len(boundary.segments.ends)), squeezed)
        is_squeezed &= boundary.is_curved[boundary.segments.sides]
        if not boundary.halve(is_squeezed & (boundary.lengths > _LEAST_CUSP * geometry.contact)):
            return found
    raise MeshFailure(trouble)


def moved(model: Triangulation, geometry: DomainGeometry) -> Triangulation | None:
    """The same triangles laid on a space of slightly other dimensions, if they fit it."""
    if (matching := model.geometry.matching_corners(geometry)) is None:
        return None
    _, corners = matching
    ends, sides, spans = model.segments
    shifts = np.zeros(len(model.points), complex)
    shifts[ends[:, 0]] = points_on(geometry, sides, spans[:, 0]) - model.points[ends[:, 0]]
    shifts[: len(corners)] = geometry.vertices[corners] - model.points[: len(corners)]
    # Every other point hangs from its neighbours by springs, the shortest of which are the stiffest.
    pairs, held = model.triangles[:, EDGES].reshape(-1, 2), ends.max() + 1
    stiffness = np.abs(np.diff(model.points[pairs]))[:, 0] ** -1.0
    springs = sparse.csr_array((np.tile(stiffness, 2), (pairs.T.ravel(), pairs[:, ::-1].T.ravel())), (len(shifts),) * 2)
    if held < len(shifts):
        matrix = (sparse.diags_array(springs.sum(axis=1) + 1e-300) - springs)[held:, held:]
        shifts[held:] = splu(sparse.csc_array(matrix, dtype=complex)).solve(springs[held:, :held] @ shifts[:held])
    result = model._replace(geometry=geometry, points=model.points + shifts)
    kept = _twice_areas(result.points[model.triangles]) / _twice_areas(model.points[model.triangles])
    return result if kept.min() > _LEAST_BETWEEN and not (result.folded() & ~model.folded()).any() else None


def _fillings(geometry: DomainGeometry) -> RealArray:
    """(markers, 2) eps_r and the loss tangent that each region marker stands for."""
    return np.array([place.filling for side in geometry.sides for place in (side.left, side.right)])


def _twice_areas(corners: ComplexArray) -> RealArray:
    return ((corners[:, 1] - corners[:, 0]).conj() * (corners[:, 2] - corners[:, 0])).imag


def _cuts(boundary: Boundary, missing: IntArray, points: ComplexArray) -> RealArray:
    """How far along each of these segments the point stands that sees it under the widest angle."""
    ends = boundary.segments.ends[missing]
    start, end = boundary.points[ends].T
    near = KDTree(as_pairs(points)).query(as_pairs((start + end) / 2), min(_NEIGHBOURS, len(points)))[1]
    local = (points[near] - start[:, None]) / (end - start)[:, None]
    angles = np.abs(np.angle((local - 1) * local.conj())) * (near != ends[:, :1]) * (near != ends[:, 1:])
    worst = local[np.arange(len(missing)), angles.argmax(axis=1)]
    # In a sharp wedge, equal distances from its tip end what projections would carry on for ever.
    at_corner = ends < len(boundary.corners)
    cuts = np.where(at_corner[:, 0], np.abs(worst), np.where(at_corner[:, 1], 1 - np.abs(1 - worst), worst.real))
    margin = np.maximum(_LEAST_CUT, boundary.geometry.contact / np.abs(end - start))
    return np.where((cuts > margin) & (cuts < 1 - margin), cuts, 0.5)


def _region_markers(delaunay: Delaunay, points: ComplexArray, boundary: Boundary) -> IntArray:
    """Each triangle's region marker, by flood fill between the segments. It is −1 outside the open space."""
    simplices = delaunay.simplices
    ends, sides, _ = boundary.segments
    opposite = simplices[:, [[1, 2], [2, 0], [0, 1]]]  # they run anticlockwise, so the triangle is on their left
    segment = find_pairs(ends, opposite.reshape(-1, 2)).reshape(-1, 3)
    rows, columns = np.nonzero((segment < 0) & (delaunay.neighbors >= 0))
    links = sparse.csr_array((np.ones(len(rows)), (rows, delaunay.neighbors[rows, columns])), (len(simplices),) * 2)
    count, patches = connected_components(links, directed=False)
    rows, columns = np.nonzero(segment >= 0)
    bordering = segment[rows, columns]
    is_on_right = ends[bordering, 0] != opposite[rows, columns, 0]
    seen = 2 * sides[bordering] + np.where(is_on_right, 1, 0)
    markers = np.zeros(count, int)
    fillings = _fillings(boundary.geometry)
    markers[patches[rows]] = seen
    at_odds = (fillings[markers[patches[rows]]] != fillings[seen]).any(axis=1)
    if at_odds.any():
        raise MeshFailure(points[opposite[rows, columns][at_odds][0]].mean())
    return np.where(fillings[markers, 0] > 0, markers, -1)[patches]


def _steiner_points(found: Triangulation, boundary: Boundary, k: float) -> ComplexArray:
    """Steiner points: the circumcentres of triangles that are too large, clear of the boundary and of one another."""
    corners = found.points[found.triangles]
    lengths = boundary.lengths
    first, second = (corners[:, 1:] - corners[:, :1]).T
    spokes = (np.abs(first) ** 2 * second - np.abs(second) ** 2 * first) / (2j * _twice_areas(corners))
    centres = corners[:, 0] + spokes
    radii = np.abs(spokes)
    tree = KDTree(as_pairs(boundary.middles))
    ranks = range(1, min(_NEIGHBOURS, len(lengths)) + 1)
    distances, near = tree.query(as_pairs(corners.mean(axis=1)), ranks)
    by_boundary = (_BESIDE_SEGMENT * lengths[near] + _GROWTH * np.maximum(distances - lengths[near] / 2, 0)).min(axis=1)
    large = np.flatnonzero(radii > _WIDEST_CIRCLE * np.minimum(element_size(found.fillings[:, 0], k), by_boundary))
    if not large.size:
        return centres[large]
    large = large[np.argsort(-radii[large], kind="stable")]
    tree = KDTree(as_pairs(centres[large]))
    is_out = ~_is_open(found, centres[large])
    for crowded in tree.query_ball_point(as_pairs(boundary.middles), _CLEAR * lengths):
        is_out[crowded] = True
    chosen = []
    for number, triangle in enumerate(large):
        if not is_out[number]:
            chosen.append(triangle)
            is_out[tree.query_ball_point(as_pairs(centres[triangle]), radii[triangle])] = True
    return centres[chosen]


def _is_open(found: Triangulation, points: ComplexArray) -> BoolArray:
    """Whether each point lies in the open: a ray from it to the axis then leaves once more than it enters."""
    is_outermost = np.array([not side.right.eps_r for side in found.geometry.sides])[found.segments.sides]
    order = np.argsort(points.real)
    z = points.real[order]
    inside = np.zeros(len(points), bool)
    starts, ends = np.sort(found.points[found.segments.ends[is_outermost]], axis=1).T
    firsts, lasts = np.searchsorted(z, starts.real), np.searchsorted(z, ends.real)
    for n in np.flatnonzero(lasts > firsts):
        above = order[firsts[n] : lasts[n]]
        inside[above] ^= ((ends[n] - starts[n]).conjugate() * (points[above] - starts[n])).imag > 0
    return inside
