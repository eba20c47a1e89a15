"""Runs the checks on one design, and gives each warning once."""

from collections.abc import Iterable
from pathlib import Path

from hornsim.errors import warn
from hornsim.geometry.structure import Structure
from hornsim.reading.plausible import rows, shape, size
from hornsim.reading.plausible.feed import CheckedFeed, FileKind
from hornsim.reading.quantities import parse_frequencies


def _odd_transition(feed: CheckedFeed) -> str | None:
    if not feed.structure.transition:
        return None
    from hornsim.reading.plausible import transition

    checks = (
        transition.out_of_scale,
        transition.swapped_sides,
        transition.nearly_whole_septum,
        transition.cut_off_throat,
    )
    return next(filter(None, (check(feed) for check in checks)), None)


# One mistake trips several checks of a group, so only the first that finds something speaks.
_GROUPS = (
    (
        rows.slipped_value,
        shape.backwards,
        size.wrong_scale,
        rows.positions_for_lengths,
        size.wrong_length,
        rows.useless_slots,
        size.diameters_for_radii,
    ),
    (shape.sealed_cavity,),
    (size.thick_wall,),
    (_odd_transition,),
)


def is_misshapen(structure: Structure) -> bool:
    """Whether a table's feed has a length or slots that do not suit its own radii, whatever its unit."""
    feed = CheckedFeed(structure, FileKind.TABLE)
    return bool(size.wrong_length(feed) or rows.useless_slots(feed))


def is_backwards(structure: Structure) -> bool:
    """Whether a table's feed narrows as a horn does that is listed from its mouth."""
    return bool(shape.backwards(CheckedFeed(structure, FileKind.TABLE)))


class PlausibilityChecks:
    """The checks of one design, which are run again as its frequencies and its driven mode become known."""

    def __init__(self, path: Path, *, is_horn_file: bool) -> None:
        self._path = path
        self._form = FileKind.DRAWING if path.suffix.lower() == ".dxf" else FileKind.TABLE
        if is_horn_file:
            self._form = FileKind.HORN_FILE
        self._unspoken = list(_GROUPS)
        self._last: tuple[tuple[float, float] | None, str | None] | None = None

    def run(self, structure: Structure, hertz: Iterable[float] = (), mode: str | None = None) -> None:
        """Warns of what is implausible at `hertz` and the file's own frequencies. With no `mode`, the last holds."""
        known = [*hertz, *parse_frequencies(structure.frequencies)]
        band = (float(min(known)), float(max(known))) if known else None
        mode = mode.strip().upper() if mode else self._last and self._last[1]
        if (band, mode) == self._last:
            return
        self._last = band, mode
        subject = CheckedFeed(structure, self._form, band, mode)
        for group in list(self._unspoken):
            if doubt := next(filter(None, (check(subject) for check in group)), None):
                self._unspoken.remove(group)
                warn(f"{self._path}: {doubt}")
