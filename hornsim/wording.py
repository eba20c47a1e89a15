"""What the messages about bad input share."""

import difflib
from collections.abc import Iterable

_SHOWN_CHARACTERS = 40


def shown(value: object) -> str:
    """A user's value as a message quotes it: on one line, and short."""
    text = str(value)
    return repr(text if len(text) <= _SHOWN_CHARACTERS else text[:_SHOWN_CHARACTERS] + "...")


def setting(name: str, value: object = None) -> str:
    """A setting as the solver's messages name it: by its keyword. The command line respells it as its option."""
    return f"`{name}`" if value is None else f"`{name}={value}`"


def nearest(word: str, known: Iterable[str], kind: str = "keys") -> str:
    """The cure for an unknown word."""
    choices = list(known)[:200]
    close = difflib.get_close_matches(word[:80].lower(), choices, n=1, cutoff=0.6)
    if close:
        return f"did you mean {close[0]}?"
    return f"the {kind} here are {', '.join(choices[:30])}" if choices else f"there are no {kind} here"
