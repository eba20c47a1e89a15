"""The calls to the finite elements, which work in a process of their own."""

from functools import lru_cache
from typing import Any

from hornsim.arrays import ComplexArray, RealArray
from hornsim.cad.isolation import ModellerFailure, run_isolated
from hornsim.chain.solid.levels import SETTINGS_FOR_BLOCKS, SETTINGS_FOR_CAD
from hornsim.chain.solid.model import Model
from hornsim.chain.solid.reduced import Bases, CoarseMesh, Discretisation, Distorted
from hornsim.solver.blocks.cache import Cache
from hornsim.workers.memory import SHARE

_CURE = "look for faces or edges that nearly touch, and make them either meet or stand further apart"
_KEPT_MODELS = 32  # each is a few megabytes, without its bases
# Only a field or a nearby model needs the bases, which are large. Those that have been dropped are found again.
_BASES = Cache(budget=800e6)


@lru_cache(maxsize=_KEPT_MODELS)
def discretise(model: Model) -> Discretisation:
    """Solves a model on a new mesh."""
    failures: list[Exception] = []
    for settings in SETTINGS_FOR_CAD if model.imported else SETTINGS_FOR_BLOCKS:
        try:
            return _kept(model, *_call("discretise", model, settings))
        except (ModellerFailure, Distorted) as failure:
            failures.append(failure)
    raise ModellerFailure(f"{failures[-1]}; {_CURE}")


@lru_cache(maxsize=_KEPT_MODELS)
def discretise_on(model: Model, nearby: Model) -> Discretisation:
    """Solves a model on a nearby one's mesh. Raises Distorted if that cannot be moved so far."""
    return _kept(model, *_call("discretise_on", model, discretise(nearby).mesh))


@lru_cache(maxsize=_KEPT_MODELS)
def project(model: Model, nearby: Model) -> Discretisation:
    """Reduces a model with a nearby one's mesh and bases, which takes no factorisation."""
    mesh = discretise(nearby).mesh
    return Discretisation(mesh, _call("project", model, mesh, bases_of(nearby, mesh)), nearby)


def bases_of(model: Model, mesh: CoarseMesh) -> Bases:
    """The reduced bases of a model that was solved on this mesh."""
    bases: Bases | None = _BASES.get((model, mesh.pickled), object())
    if bases is None:
        solved, bases = _call("discretise_on", model, mesh)
        _kept(model, solved, bases)
    return bases


def sample(model: Model, mesh: CoarseMesh, fields: ComplexArray, points: RealArray) -> ComplexArray:
    """(F, 3, P) values of a model's fields (F, N), at points (3, P) on the meshed side of its mirrors."""
    return _call("sample", model, mesh, fields, points)


def _kept(model: Model, solved: Discretisation, bases: Bases) -> Discretisation:
    _BASES.put((model, solved.mesh.pickled), bases, sum(basis.nbytes for basis in bases.values()), object())
    return solved


def _call(name: str, *arguments: object) -> Any:
    return run_isolated("the transition", _work, SHARE.get(), name, arguments)


def _work(share: float, name: str, arguments: tuple[object, ...]) -> object:
    from hornsim.chain.solid.elements import solve

    SHARE.set(share)
    return getattr(solve, name)(*arguments)
