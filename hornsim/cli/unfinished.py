"""What a run had done when it lost its workers."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from hornsim.workers.base import WorkersLost


@contextmanager
def keeping_unfinished(output: Path, plot: bool) -> Iterator[None]:
    """Saves what was done if the workers are lost, in a folder of its own so that it replaces no finished result."""
    try:
        yield
    except WorkersLost as loss:
        if loss.partial is None:
            raise
        loss.partial.save(output / "unfinished", plot=plot)
        raise WorkersLost(f"{loss}. What was done by then is in {output / 'unfinished'}") from None
