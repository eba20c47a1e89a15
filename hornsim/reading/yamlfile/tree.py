"""A YAML file as a tree of text. Nothing is converted here, so `010`, `1e-3` and `1:30` stay what they look like."""

import re
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any, NoReturn

import yaml

from hornsim.errors import InputError, warn
from hornsim.limits import MAX_YAML_DEPTH, MAX_YAML_VALUES
from hornsim.reading.quantities import find_length_unit, split_quantity
from hornsim.reading.text import read_text
from hornsim.reading.yamlfile.commas import comma_doubt
from hornsim.wording import shown

# Programs that write YAML add these, and they change no value.
_HARMLESS_TAG = re.compile(r"!|tag:yaml\.org,2002:(str|int|float|bool|null|seq|map|merge|python/(tuple|list|dict))")


@dataclass(slots=True, eq=False)
class Node:
    """A scalar (`text`), a list (`items`) or a mapping (`entries`). Lines and columns count from 0."""

    path: Path
    line: int
    text: str | None = None
    items: list["Node"] | None = None
    entries: dict[str, "Node"] | None = None
    key_lines: dict[str, int] | None = None
    span: tuple[int, int, int] = (0, 0, 0)  # a scalar's first column, then the line and column of its end
    size: int = 1  # values in it, with aliases written out
    is_quiet: bool = False  # it has had its warning; a search reads it thousands of times
    content: object = None  # of the file that it names, once that is read

    @property
    def where(self) -> str:
        """The file and line, for a message."""
        return f"{self.path}:{self.line + 1}"

    def entry(self, number: int) -> "Node":
        """Where a list's entry is written: the node itself, if arithmetic makes the list."""
        return self.items[number] if self.items and number < len(self.items) else self

    def fail(self, fault: str) -> NoReturn:
        """Refuses the file at this node."""
        raise InputError(f"{self.where}: {fault}")

    def warn(self, doubt: str) -> None:
        """Warns at this node, once."""
        if not self.is_quiet:
            self.is_quiet = True
            warn(f"{self.where}: {doubt}")


@dataclass(frozen=True)
class Document:
    """A file's text and its top mapping."""

    path: Path
    text: str
    root: Node


@dataclass
class _Open:
    node: Node
    anchor: str | None
    children: list[Node] = field(default_factory=list)


def read_document(path: Path, example: str) -> Document:
    """Reads a YAML file. `example` is the least that it could hold, for the message about one that is empty."""
    return parse_document(read_text(path), path, example)


def parse_document(text: str, path: Path, example: str, *, quiet: bool = False) -> Document:
    """Reads YAML text as the file `path`. `quiet` is for a copy of a file whose warnings have been given."""
    # YAML forbids tabs, but a file that is indented with nothing else can mean only one thing.
    if not re.search(r"^ +[^\s#]|^\t* +\t", text, re.MULTILINE):
        text = re.sub(r"^\t+", lambda tabs: "  " * len(tabs[0]), text, flags=re.MULTILINE)
    try:
        root = _compose(text, path, quiet)
    except yaml.MarkedYAMLError as error:
        raise InputError(_syntax_fault(error, text, path)) from None
    except yaml.YAMLError:
        raise InputError(f"{path}: the file holds a character that YAML forbids; save it as plain UTF-8") from None
    if root is None or root.text == "":
        raise InputError(f"{path}: the file is empty; write at least: {example}")
    if root.entries is None:
        root.fail(f"the file must hold keys and values, as in: {example}")
    return Document(path, text, root)


def _compose(text: str, path: Path, quiet: bool) -> Node | None:
    anchors: dict[str, Node] = {}
    stack = [_Open(Node(path, 0), None)]
    count = 0
    event: Any
    for event in yaml.parse(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader)):
        start = event.start_mark
        end = event.end_mark
        node = Node(path, start.line, is_quiet=quiet)
        anchor = getattr(event, "anchor", None)
        if (tag := getattr(event, "tag", None)) and not _HARMLESS_TAG.fullmatch(tag):
            node.fail(_tag_fault(tag, getattr(event, "value", "")))
        if isinstance(event, yaml.CollectionStartEvent):
            if len(stack) > MAX_YAML_DEPTH:
                node.fail(f"the nesting is over the limit of {MAX_YAML_DEPTH} levels; check the brackets")
            stack.append(_Open(node, anchor))
            continue
        if isinstance(event, yaml.ScalarEvent):
            node.text = "" if not event.style and event.value in ("~", "null") else event.value
            node.span = start.column, end.line, end.column
        elif isinstance(event, yaml.AliasEvent):
            if anchor not in anchors:
                node.fail(f"the alias *{anchor} has no anchor before it; put a value that starts with * in quotes")
            node = anchors[anchor]
            anchor = None
            count += node.size - 1
        elif isinstance(event, yaml.CollectionEndEvent):
            done = stack.pop()
            node = done.node
            anchor = done.anchor
            node.size += sum(child.size for child in done.children)
            if isinstance(event, yaml.MappingEndEvent):
                _fill_mapping(node, done.children)
            else:
                node.items = done.children
                _check_commas(node, done.children)
        else:
            continue
        count += 1
        if count > MAX_YAML_VALUES:
            node.fail(f"the file is over the limit of {MAX_YAML_VALUES:,} values, with its aliases written out")
        if anchor:
            anchors[anchor] = node
        stack[-1].children.append(node)
    documents = [node for node in stack[0].children if node.text != ""]
    if len(documents) > 1:
        documents[1].fail("a second YAML document starts here; keep one, with no --- inside it")
    return documents[0] if documents else None


def _tag_fault(tag: str, value: str) -> str:
    word = tag.removeprefix("!")
    unit = find_length_unit(word) or (word if word.lower() in ("deg", "rad", "ghz", "mhz") else None)
    number = value if split_quantity(value) and len(value) < 20 else "20"
    cure = f"write the unit after the number, as in {number}{unit}" if unit else "remove it, or put the text in quotes"
    return f"{shown(tag)} is a YAML tag, which has no meaning here; {cure}"


def _check_commas(node: Node, items: list[Node]) -> None:
    if not all(item.text for item in items):
        return
    tight = [a.span[1:] == (b.line, b.span[0] - 1) for a, b in pairwise(items)]
    is_wrapped = all(is_tight or a.line != b.line for is_tight, (a, b) in zip(tight, pairwise(items), strict=True))
    if any(tight):
        marks = ["", *("," if is_tight or is_wrapped else ", " for is_tight in tight)]
        if doubt := comma_doubt("".join(f"{mark}{item.text}" for mark, item in zip(marks, items, strict=True))):
            node.warn(doubt)


def _fill_mapping(node: Node, children: list[Node]) -> None:
    node.entries = {}
    node.key_lines = {}
    inherited: list[Node] = []
    before = None
    for key, value in zip(children[::2], children[1::2], strict=True):
        if key.text is None:
            key.fail("a key must be a word; check the brackets")
        if key.text == "<<":
            inherited += value.items or [value]
            continue
        if value.text == "" and before and key.text[:1].isdigit() and split_quantity(before):
            key.fail(f"{before},{key.text} has a decimal comma, which ends the value; write {before}.{key.text}")
        if key.text in node.entries:
            key.fail(f"{shown(key.text)} is given twice, here and on line {node.key_lines[key.text] + 1}; keep one")
        node.entries[key.text], node.key_lines[key.text], before = value, key.line, value.text
    for source in inherited:
        if source.entries is None or source.key_lines is None:
            source.fail("<< must name a mapping")
        node.entries, node.key_lines = source.entries | node.entries, source.key_lines | node.key_lines


def _syntax_fault(error: yaml.MarkedYAMLError, text: str, path: Path) -> str:
    unclosed = error.context_mark is not None and any(
        word in (error.context or "") for word in ("flow", "quoted", "key")
    )
    mark = error.context_mark if unclosed else error.problem_mark
    number = mark.line if mark else 0
    line = text.split("\n")[number : number + 1] or [""]
    if "\t" in line[0][: len(line[0]) - len(line[0].lstrip())]:
        cure = "indent with spaces, not tabs"
    elif unclosed:
        cure = "check the brackets, quotes, commas and colons; a value with a comma or [ ] in it needs quotes"
    else:
        cure = "check the indentation, and that each key has a colon and a space after it"
    return f"{path}:{number + 1}: this is not valid YAML ({error.problem}); {cure}"
