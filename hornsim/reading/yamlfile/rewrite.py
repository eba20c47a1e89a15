"""A file with new values for some of its parameters, and all else meaning what it meant."""

import io
import json
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from hornsim.errors import InputError
from hornsim.reading.yamlfile.named_files import file_nodes, name_from
from hornsim.reading.yamlfile.tree import Document, Node, parse_document

Values = Mapping[str, str | list[str]]  # by a parameter's name: its text, or that of each entry

_WIDTH = 100_000  # so that no line is folded


def rewritten(document: Document, values: Values) -> Document:
    """Every other byte stays, if each value can be changed where it stands.

    One that has an anchor or is an alias cannot, and ruamel.yaml then lays the file out anew, with its comments.
    Whatever shared that value keeps the old one, as it does under --set.
    """
    if not values:
        return document
    key = next(key for key in document.root.entries or () if key.lower() == "parameters")
    wanted = _plain(document.root)
    wanted[key] |= values
    for rewrite in (_in_place, _laid_out_anew):
        with suppress(InputError):
            new = parse_document(rewrite(document, key, values), document.path, "", quiet=True)
            if _plain(new.root) == wanted:
                return new
    raise InputError(
        f"{document.path}: new values cannot be written into this file's parameters; "
        f"write {', '.join(values)} as plain numbers or lists, with no anchor, alias or tag"
    )


def text_for_folder(document: Document, folder: Path) -> str:
    """The file's text for a copy in another folder, from which it still finds the files that it names."""
    lines = document.text.splitlines()
    changes = {}
    for node in file_nodes(document.root):
        if (name := name_from(folder, node)) != node.text:
            anchor = re.match(r"&\S+ +", lines[node.line][node.span[0] :])
            changes[node] = (anchor[0] if anchor else "") + json.dumps(name, ensure_ascii=False)
    return _with_changes(document.text, changes)


def _plain(node: Node) -> Any:
    if node.entries is not None:
        return {key: _plain(value) for key, value in node.entries.items()}
    return node.text if node.items is None else [_plain(item) for item in node.items]


def _in_place(document: Document, key: str, values: Values) -> str:
    changes: dict[Node, str] = {}
    for name, value in values.items():
        node = ((document.root.entries or {})[key].entries or {})[name]
        if node.items is None:
            changes[node] = value if isinstance(value, str) else f"[{', '.join(value)}]"
        else:
            changes |= {item: text for item, text in zip(node.items, value, strict=True) if text != item.text}
    return _with_changes(document.text, changes)


def _with_changes(text: str, changes: Mapping[Node, str]) -> str:
    starts = [0]
    for line in text.splitlines(keepends=True):
        starts.append(starts[-1] + len(line))
    for node in sorted(changes, key=lambda node: (node.line, node.span), reverse=True):
        column, end_line, end_column = node.span
        first = starts[node.line] + column
        end = starts[end_line] + end_column
        end = first + len(text[first:end].rstrip())  # a block scalar takes in the end of its last line
        text = text[:first] + changes[node] + text[end:]
    return text


def _laid_out_anew(document: Document, key: str, values: Values) -> str:
    from ruamel.yaml import YAML, YAMLError
    from ruamel.yaml.comments import CommentedSeq

    yaml = YAML()
    text = io.StringIO()
    yaml.preserve_quotes = True
    yaml.width = _WIDTH
    yaml.indent(mapping=2, sequence=4, offset=2)
    try:
        top = yaml.load(document.text)
        for name, value in values.items():
            new = yaml.load(value) if isinstance(value, str) else CommentedSeq(map(yaml.load, value))
            if isinstance(new, CommentedSeq):
                new.fa.set_flow_style()
            top[key][name] = new
        yaml.dump(top, text)
    except YAMLError:
        raise InputError("ruamel.yaml is stricter than the reader") from None
    return text.getvalue()
