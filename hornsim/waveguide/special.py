"""scipy's special functions, without the wait for `scipy.special`.

That package's import pulls in the array API's test tools, and takes longer than a small solve. The functions are
ufuncs in one compiled module, which loads by itself. If a scipy keeps them elsewhere, the package is imported.
"""

import importlib
import importlib.machinery
import importlib.util
import sys
from pathlib import Path
from types import ModuleType

_NAMES = ("j0", "j1", "y0", "y1", "i0", "i0e", "i1e", "k0e", "k1e", "erf", "ellipe", "ellipkm1")
_COMPILED = "scipy.special._special_ufuncs"


def _functions() -> ModuleType:
    scipy = importlib.util.find_spec("scipy")
    if "scipy.special" not in sys.modules and scipy and scipy.origin and sys.platform == "linux":
        spec = importlib.machinery.PathFinder.find_spec(_COMPILED, [str(Path(scipy.origin).parent / "special")])
        try:
            if spec and spec.loader:
                module = importlib.util.module_from_spec(spec)
                spec.loader.exec_module(module)
                if all(hasattr(module, name) for name in _NAMES):
                    return module
        except ImportError:
            pass
    return importlib.import_module("scipy.special")


_MODULE = _functions()
j0, j1, y0, y1, i0, i0e, i1e, k0e, k1e, erf, ellipe, ellipkm1 = (getattr(_MODULE, name) for name in _NAMES)
