"""What hornsim keeps between calls."""

import sys

from hornsim.api.keywords import with_checked_keywords
from hornsim.solver.blocks.cache import SETUPS


@with_checked_keywords
def clear_cache() -> None:
    """Frees the set-up and the tables that earlier calls have left. Later results are the same, only slower to come."""
    SETUPS.clear()
    for name, module in sys.modules.copy().items():
        if name.startswith("hornsim."):
            for value in list(vars(module).values()):
                if hasattr(type(value), "cache_clear"):  # a function under functools' cache
                    value.cache_clear()
