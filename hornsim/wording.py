"""What the messages and the files share in how they put things."""

import difflib
from collections.abc import Iterable

_SHOWN_CHARACTERS = 40  # enough to know a value by
_MOST_LISTED = 30  # known words in a message
# These two keep the search for a near match quick, whatever a file holds.
_MOST_COMPARED = 200
_LONGEST_COMPARED = 80  # characters
_LEAST_LIKENESS = 0.6  # of a near match, as difflib measures it: its own default


def exact_number(value: float) -> str:
    """A number with all its digits and no more."""
    return repr(float(value) + 0.0).removesuffix(".0")


def shown(value: object) -> str:
    """A user's value as a message quotes it: on one line, and short."""
    text = str(value)
    return repr(text if len(text) <= _SHOWN_CHARACTERS else text[:_SHOWN_CHARACTERS] + "...")


def setting(name: str, value: object = None) -> str:
    """A setting as the solver's messages name it: by its keyword. The command line respells it as its option."""
    return f"`{name}`" if value is None else f"`{name}={value}`"


def nearest(word: str, known: Iterable[str], kind: str = "keys") -> str:
    """The cure for an unknown word: the known one that is most like it, or else a list of them."""
    choices = list(known)[:_MOST_COMPARED]
    close = difflib.get_close_matches(word[:_LONGEST_COMPARED].lower(), choices, n=1, cutoff=_LEAST_LIKENESS)
    if close:
        return f"did you mean {close[0]}?"
    return f"the {kind} here are {', '.join(choices[:_MOST_LISTED])}" if choices else f"there are no {kind} here"


def capitalised(text: str) -> str:
    """The text with its first letter a capital, and the rest as they were."""
    return text[:1].upper() + text[1:]
