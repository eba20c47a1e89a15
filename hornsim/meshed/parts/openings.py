"""What closes a mesh's planes: the unknowns of an aperture, or the modes of an endless guide."""

import math
from typing import NamedTuple

import numpy as np

from hornsim.arrays import BoolArray, ComplexArray, IntArray, RealArray
from hornsim.geometry.part_space import Kind
from hornsim.meshed.parts.elements import Trace, trace_on
from hornsim.meshed.parts.mesh import Mesh
from hornsim.meshed.parts.system import Tie, Waves
from hornsim.waveguide.basis import Basis
from hornsim.waveguide.modes import Modes, transverse_fields

_NODES_FOR_LAYERS = 16  # on each edge of a face, beyond what its own polynomials need
_RADIANS_PER_DEGREE = 2.0  # along an edge: where its polynomials give out
_CLEAR_OF_CUTOFF = 1e-6  # of k: the least γ, since a TM mode's admittance is infinite at its cutoff


class PortLoads(NamedTuple):
    """The admittances of an endless guide's modes."""

    cutoffs: RealArray
    is_te: BoolArray
    eps_r: float

    def decay_rates(self, k: float) -> ComplexArray:
        gamma = np.sqrt(self.cutoffs**2 - self.eps_r * k**2 + 0j)
        return np.where(np.abs(gamma) < _CLEAR_OF_CUTOFF * k, _CLEAR_OF_CUTOFF * k, gamma)

    def __call__(self, k: float) -> ComplexArray:
        gamma = self.decay_rates(k)
        return np.where(self.is_te, gamma / (1j * k), 1j * self.eps_r * k / gamma)


def port_waves(mesh: Mesh, kind: Kind, modes: Modes, eps_r: float) -> Waves:
    """Of the guide that opens in the first plane or the last. Its other modes see a magnetic wall there."""
    trace = _face(mesh, kind, modes.inner, modes.outer, modes.order, math.ceil(len(modes.cutoffs) / 2))
    r, numbers = trace.points.imag, mesh.numbers_on(np.unique(trace.rows))
    radial, azimuthal = transverse_fields(*modes.potentials(r), modes.is_te, r, modes.order)
    overlaps = trace.along.T @ (radial * trace.weights * trace.tangents.imag).T
    overlaps += trace.around.T @ (azimuthal * trace.weights).T
    return Waves(numbers, overlaps[numbers], PortLoads(modes.cutoffs, modes.is_te, eps_r))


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
