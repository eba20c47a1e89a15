"""Finds a list whose commas may be decimal marks. YAML reads [12,5, 20,5] as four numbers."""

import re
from itertools import pairwise

from hornsim.wording import shown

_WHOLE = r"-?[0-9]{1,9}(?:,[0-9]{1,9})?(?: ?[a-z]+)?"
_USUAL_DECIMALS = {"0", "5", "25", "75"}


def comma_doubt(text: str) -> str | None:
    """A warning about what stands between a list's brackets, if it needs one."""
    numbers = re.findall(r"-?[0-9]{1,9}", text)
    meant = re.split(r",\s+", text.strip())
    if len(meant) == 1 and _alternates(numbers) and re.fullmatch(r"[0-9,]+", meant[0]):
        meant = [",".join(pair) for pair in zip(numbers[::2], numbers[1::2], strict=True)]
    pairs = sum("," in entry for entry in meant)
    if len(meant) < 2 or not pairs or not all(re.fullmatch(_WHOLE, entry) for entry in meant):
        return None
    if pairs == 1 and _is_monotonic(numbers):  # a space left out
        return None
    with_points = f"[{', '.join(entry.replace(',', '.') for entry in meant[:6])}{', ...' * (len(meant) > 6)}]"
    return (
        f"{shown(f'[{text}]')} is read as {len(numbers)} values, but seems to have a decimal comma; write "
        f"{with_points}, or put a space after every comma if {len(numbers)} are meant"
    )


def _alternates(numbers: list[str]) -> bool:
    """Whether numbers alternate as 12,5,20,5,30,5 does. Slots of two depths by turns do not count."""
    wholes, decimals = numbers[::2], numbers[1::2]
    if len(wholes) != len(decimals) or len(set(wholes)) < 3:
        return False
    return set(decimals) <= _USUAL_DECIMALS and _is_monotonic(wholes) and not _is_monotonic(numbers)


def _is_monotonic(numbers: list[str]) -> bool:
    steps = [int(b) - int(a) for a, b in pairwise(numbers)]
    return min(steps) >= 0 or max(steps) <= 0
