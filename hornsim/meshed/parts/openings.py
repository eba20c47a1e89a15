"""Ties the functions in one of a mesh's planes to those of an aperture."""

import numpy as np

from hornsim.arrays import IntArray
from hornsim.geometry.part_space import Kind
from hornsim.meshed.parts.elements import Trace, trace_on
from hornsim.meshed.parts.mesh import Mesh
from hornsim.meshed.parts.system import Tie
from hornsim.waveguide.basis import Basis

_NODES_FOR_LAYERS = 16  # on each edge of a face, beyond what its own polynomials need
_RADIANS_PER_DEGREE = 2.0  # along an edge: where its polynomials give out


def tie_to(mesh: Mesh, kind: Kind, basis: Basis) -> Tie:
    """The nearest field on the mesh to each function. What that misses gets its energy in an endless guide."""
    trace = _face(mesh, kind, basis.inner, basis.outer, basis.spec.order, _NODES_FOR_LAYERS)
    r, walls = trace.points.imag, mesh.numbers_on(mesh.rim_of(Kind.METAL, Kind.PERFECT))
    numbers = np.setdiff1d(mesh.numbers_on(np.unique(trace.rows)), walls)
    lengths = np.bincount(trace.rows, trace.weights / r)[trace.rows]
    kappa = _RADIANS_PER_DEGREE * mesh.degrees[mesh.rim_elements[trace.rows]] / lengths
    roots = np.sqrt(np.concatenate([trace.weights, trace.weights, trace.weights / kappa**2]))[:, None]
    radial, azimuthal = basis.fields(r)
    wanted = roots * np.concatenate([radial * trace.tangents.imag[:, None], azimuthal, basis.curls(r)])
    own = roots * np.concatenate([part[:, numbers].toarray() for part in (trace.along, trace.around, trace.curl)])
    norms = np.linalg.norm(own, axis=0)
    projection = np.linalg.lstsq(own / norms, wanted)[0] / norms[:, None]
    electric, curl = np.split(wanted - own @ projection, [2 * len(r)])
    eps_r = mesh.fillings[mesh.rim_elements[trace.rows], 0]
    mass = electric.T @ (np.tile(eps_r / kappa, 2)[:, None] * electric)
    return Tie(numbers, projection, curl.T @ (kappa[:, None] * curl), mass)


def _face(mesh: Mesh, kind: Kind, inner: float, outer: float, order: int, nodes: int) -> Trace:
    trace = trace_on(mesh, mesh.rim_of(kind), order, nodes)
    within: IntArray = np.flatnonzero((trace.points.imag > inner) & (trace.points.imag < outer))
    return trace.part(within[np.argsort(trace.points.imag[within])])
