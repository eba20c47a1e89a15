"""scipy's special functions, without the wait for parts of numpy that nothing here uses.

scipy copies every name of numpy as it starts, which loads numpy's test tools, Fortran wrapper and more: a tenth of a
short run. While it does so, each of those is a stand-in that loads the real module on first use.
"""

import importlib
from types import ModuleType
from typing import Any

import numpy as np

__all__ = ["erf", "i0", "i0e", "i1e", "j0", "j1", "jv", "k0e", "k1e", "y0", "y1"]


class _OnFirstUse(ModuleType):
    def __getattr__(self, name: str) -> Any:
        return getattr(importlib.import_module(self.__name__), name)


_WAITING = [name for name in ("f2py", "ma", "polynomial", "random", "testing") if name not in vars(np)]
vars(np).update({name: _OnFirstUse(f"numpy.{name}") for name in _WAITING})
try:
    from scipy.special import erf, i0, i0e, i1e, j0, j1, jv, k0e, k1e, y0, y1
finally:
    for _name in _WAITING:
        if isinstance(vars(np)[_name], _OnFirstUse):
            delattr(np, _name)
