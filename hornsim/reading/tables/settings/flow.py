"""The YAML on one line that a table's setting may hold."""

from typing import Any

from hornsim.errors import InputError
from hornsim.limits import MAX_FREQUENCIES
from hornsim.wording import shown

_MAX_NESTING = 5  # [{outline: [{via: [z, r]}]}]


def read_flow(text: str) -> Any:
    """A YAML value with every scalar left as text, so that `010` and `1:30` stay what they look like."""
    import yaml

    stack: list[list[Any]] = [[]]
    try:
        for count, event in enumerate(yaml.parse(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))):
            if isinstance(event, yaml.AliasEvent) or len(stack) > _MAX_NESTING + 1:
                raise InputError(f"the value is over the limits of {_MAX_NESTING} levels of nesting and no aliases")
            if count > 2 * MAX_FREQUENCIES:
                raise InputError(f"the value is over the limit of {MAX_FREQUENCIES:,} entries")
            if isinstance(event, yaml.ScalarEvent):
                stack[-1].append(event.value)
            elif isinstance(event, yaml.CollectionStartEvent):
                stack.append([])
            elif isinstance(event, yaml.CollectionEndEvent):
                items = stack.pop()
                stack[-1].append(_mapping(items) if isinstance(event, yaml.MappingEndEvent) else items)
    except yaml.YAMLError:
        raise InputError(f"{shown(text)} is not a YAML value; check its brackets, commas and quotes") from None
    return stack[0][0]


def _mapping(items: list[Any]) -> dict[str, Any]:
    mapping = {str(key): value for key, value in zip(items[::2], items[1::2], strict=True)}
    if 2 * len(mapping) != len(items):
        raise InputError("a key is given twice; keep one")
    return mapping
