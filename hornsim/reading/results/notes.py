"""Wording that the notes on compared files share."""

from collections.abc import Iterable

_MOST_LISTED = 6


def some_of(items: Iterable[object]) -> str:
    """The first few distinct items as a list in a sentence, with a count of the rest."""
    words = list(dict.fromkeys(f"{item:.7g}" if isinstance(item, float) else str(item) for item in items))
    rest = len(words) - _MOST_LISTED
    return ", ".join(words[:_MOST_LISTED]) + (f" and {rest:,} more" if rest > 0 else "")


def span_of(values: Iterable[float], decimals: int | None = None) -> str:
    """The least and the greatest value, as in "9 to 11", or the one value if they print alike."""
    values = list(values)
    form = ".7g" if decimals is None else f"z.{decimals}f"
    return " to ".join(dict.fromkeys(format(end, form) for end in (min(values), max(values))))
