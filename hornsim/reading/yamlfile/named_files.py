"""The files that a design's file names. A relative name starts from that file's own folder."""

import os
from collections.abc import Callable, Iterator
from pathlib import Path, PureWindowsPath
from typing import TypeVar, cast

from hornsim.errors import InputError
from hornsim.reading.yamlfile.mapping import MappingReader, plain_word
from hornsim.reading.yamlfile.tree import Node

Content = TypeVar("Content")

FILE_KEYS = ("pattern", "step", "table", "touchstone")  # the keys whose value names a file
_WITHOUT_FILES = ("parameters", "axial_grooves")  # under these, such a key is a number


def read_named_file(fields: MappingReader, key: str, read: Callable[[Path], Content]) -> Content:
    """What `read` makes of the file that one of `FILE_KEYS` names.

    It is read once and kept with the design, which a search builds thousands of times and sends to other machines.
    """
    node = fields[key]
    if not fields.text(key).strip():
        node.fail(f"{key} has no value; give it a file's name")
    if node.content is None:
        try:
            node.content = read(named_path(node))
        except InputError as error:
            node.fail(str(error))
    return cast(Content, node.content)


def named_path(node: Node) -> Path:
    """The file that a value names. A design that a program holds has no folder, and starts from the current one."""
    folder = node.path.parent if node.path.parent.is_dir() else Path()
    text = (node.text or "").strip()
    # A design that was written on Windows opens elsewhere too.
    return folder / (text if (folder / text).exists() else PureWindowsPath(text).as_posix())


def file_nodes(node: Node) -> Iterator[Node]:
    """Every value under a node that names a file."""
    for key, value in (node.entries or {}).items():
        if plain_word(key) in FILE_KEYS and value.text:
            yield value
        elif plain_word(key) not in _WITHOUT_FILES:
            yield from file_nodes(value)
    for item in node.items or ():
        yield from file_nodes(item)


def name_from(folder: Path, node: Node) -> str:
    """The name by which a design in another folder finds the file that a value names."""
    if Path(node.text or "").is_absolute():
        return node.text or ""
    path = named_path(node).resolve()
    try:
        return Path(os.path.relpath(path, folder.resolve())).as_posix()
    except ValueError:  # it is on another drive
        return path.as_posix()
