"""A mistyped keyword is named as one, with the nearest that the function takes."""

import functools
import inspect
from collections.abc import Callable, Iterable
from typing import Any, ParamSpec, TypeVar

from hornsim.errors import InputError
from hornsim.wording import nearest

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")


class UnknownKeyword(InputError, TypeError):
    """A TypeError, as Python's own is, and an InputError, as all other bad input is."""


def keywords_of(function: Callable[..., Any]) -> list[str]:
    """The names by which a function's arguments may be given."""
    parameters = inspect.signature(function).parameters.values()
    named = (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY)
    return [parameter.name for parameter in parameters if parameter.kind in named and parameter.name != "self"]


def check_keywords(function_name: str, given: Iterable[str], known: list[str]) -> None:
    """Raises UnknownKeyword for the first of `given` that is not `known`."""
    for name in given:
        if name not in known:
            cure = nearest(name, dict.fromkeys(known), "keywords")
            raise UnknownKeyword(f"{function_name}() got an unexpected keyword argument {name!r}; {cure}")


def with_checked_keywords(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Wraps a public function or method, so that a mistyped keyword is named with the nearest that it takes.

    One that takes `**keywords` is left as it is, and calls `check_keywords` itself.
    """
    if any(each.kind == each.VAR_KEYWORD for each in inspect.signature(function).parameters.values()):
        return function
    known = keywords_of(function)

    @functools.wraps(function)
    def call(*positional: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
        check_keywords(function.__qualname__, keywords, known)
        return function(*positional, **keywords)

    return call
