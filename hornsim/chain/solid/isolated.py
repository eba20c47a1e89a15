"""The calls to the finite elements, which work in a process of their own."""

from typing import Any

from hornsim.arrays import ComplexArray, RealArray
from hornsim.cad.isolation import ModellerFailure, run_isolated
from hornsim.chain.junction import Parity
from hornsim.chain.solid.levels import SETTINGS_FOR_BLOCKS, SETTINGS_FOR_CAD
from hornsim.chain.solid.model import Model
from hornsim.chain.solid.reduced import CoarseMesh, Discretisation, Distorted
from hornsim.workers.memory import SHARE

_CURE = "look for faces or edges that nearly touch, and make them either meet or stand further apart"


def discretise(model: Model) -> Discretisation:
    """Solves a model on a new mesh. Each try has a new process, since a failure may corrupt Netgen's memory."""
    failures: list[Exception] = []
    for settings in SETTINGS_FOR_CAD if model.imported else SETTINGS_FOR_BLOCKS:
        try:
            return _call("discretise", model, settings)
        except (ModellerFailure, Distorted) as failure:
            failures.append(failure)
    raise ModellerFailure(f"{failures[-1]}; {_CURE}")


def discretise_on(model: Model, mesh: CoarseMesh, bases: dict[Parity, RealArray] | None) -> Discretisation:
    """Solves a model on a nearby one's mesh, and with that one's reduced bases if they are given."""
    solved: Discretisation = _call("discretise_on", model, mesh, bases)
    return solved._replace(bases=bases) if bases else solved


def sample(model: Model, mesh: CoarseMesh, fields: ComplexArray, points: RealArray) -> ComplexArray:
    """(F, 3, P) values of a model's fields (F, N), at points (3, P) on the meshed side of its mirrors."""
    return _call("sample", model, mesh, fields, points)


def _call(name: str, *arguments: object) -> Any:
    return run_isolated("the transition", _work, SHARE.get(), name, arguments)


def _work(share: float, name: str, arguments: tuple[object, ...]) -> object:
    from hornsim.chain.solid.elements import solve

    SHARE.set(share)
    return getattr(solve, name)(*arguments)
