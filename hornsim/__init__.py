"""Mode-matching analysis and design of circular feed horns.

The names in `__all__` are the whole public API; docs/python.md describes them. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hornsim.errors import HornsimWarning, InputError

if TYPE_CHECKING:
    from hornsim.api.cache import clear_cache
    from hornsim.api.dish import Antenna, dish
    from hornsim.api.feed import Feed, load
    from hornsim.api.fields import Fields, fields
    from hornsim.api.gradient import Gradient, gradient
    from hornsim.api.new import new
    from hornsim.api.optimize import Optimum, optimize
    from hornsim.api.pattern import Pattern, pattern
    from hornsim.api.report import Report, report
    from hornsim.api.results import Results, load_results
    from hornsim.api.solve import Solution, solve
    from hornsim.api.spread import Spread
    from hornsim.api.tolerance import tolerance
    from hornsim.api.vary import Variation, vary

__all__ = [
    "Antenna",
    "Feed",
    "Fields",
    "Gradient",
    "HornsimWarning",
    "InputError",
    "Optimum",
    "Pattern",
    "Report",
    "Results",
    "Solution",
    "Spread",
    "Variation",
    "clear_cache",
    "dish",
    "fields",
    "gradient",
    "load",
    "load_results",
    "new",
    "optimize",
    "pattern",
    "report",
    "solve",
    "tolerance",
    "vary",
]

_HOMES = {
    "clear_cache": "cache",
    "load_results": "results",
    "Variation": "vary",
    "Antenna": "dish",
    "Feed": "feed",
    "load": "feed",
    "Optimum": "optimize",
    "Solution": "solve",
}


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `hornsim --help` does not wait for numpy.
    if name not in __all__:
        raise AttributeError(f"module 'hornsim' has no attribute {name!r}")
    return getattr(import_module(f"hornsim.api.{_HOMES.get(name, name.lower())}"), name)


def __dir__() -> list[str]:
    return __all__
