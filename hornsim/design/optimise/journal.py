"""Every step and check of a search, kept on disk as it ends.

The search is deterministic. To resume is to run it again from its start, with each entry that is in the journal read
back instead of solved, so a resumed run ends exactly where an unbroken one does. Another version of hornsim may solve
otherwise, so it starts a new part of the journal, and leaves the older parts as they are.
"""

import hashlib
import json
from pathlib import Path
from typing import Any

from hornsim.errors import InputError
from hornsim.version import VERSION

JOURNAL = "search.jsonl"
_FORMAT = 2
_FIRST_RELEASE = "1.0.0"  # whose name for a problem took in its version

Line = dict[str, Any]


def digest(*parts: Any) -> str:
    """A short name for values whose `repr` says all about them."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]


class Journal:
    """One line of JSON for each entry. A line that a kill cut short is passed over."""

    def __init__(self, folder: Path, problem: tuple[Any, ...], restart: bool) -> None:
        self.path = folder / JOURNAL
        self._head = {"format": _FORMAT, "problem": digest(*problem), "version": VERSION}
        lines = self._read()
        self.written = {line["wrote"] for line in lines if isinstance(line.get("wrote"), str)}  # digests of designs
        heads = [] if restart else [n for n, line in enumerate(lines) if "problem" in line]
        if heads and lines[heads[0]]["problem"] not in (digest(*problem), digest(*problem, _FIRST_RELEASE)):
            raise InputError(
                f"{self.path}: this is the journal of a search with another design, goal file or seed; "
                "give another folder with -o, or --restart to replace its results"
            )
        self._is_new, self._has_head = not heads, bool(heads) and lines[heads[-1]] == self._head
        start = heads[-1] if self._has_head else len(lines)
        self.earlier: list[Line] = lines[:start] if heads else []  # what other versions left
        self._entries = {line["key"]: line for line in lines[start:] if {"key", "kind", "value"} <= line.keys()}

    def __contains__(self, key: str) -> bool:
        return key in self._entries

    def __getitem__(self, key: str) -> Any:
        return self._entries[key]["value"]

    def entries(self, kind: str) -> list[Any]:
        """In the order in which they were kept."""
        return [line["value"] for line in self._entries.values() if line["kind"] == kind]

    def keep(self, key: str, kind: str, value: Any) -> None:
        """The value is then as a later run will read it."""
        self._entries[key] = line = json.loads(json.dumps({"key": key, "kind": kind, "value": value}))
        self._append(line)

    def note_written(self, text: str) -> None:
        """Marks a design file as the search's own, which a later run may replace."""
        self._append({"wrote": digest(text)})

    def _read(self) -> list[Line]:
        lines = []
        for text in self.path.read_bytes().splitlines() if self.path.is_file() else ():
            try:
                line = json.loads(text)
            except ValueError:
                continue
            lines += [line] if isinstance(line, dict) else []
        return lines

    def _append(self, line: Line) -> None:
        lines: list[Line] = [] if self._has_head else [self._head]
        if self._is_new:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            lines += [{"wrote": name} for name in sorted(self.written)]
        with self.path.open("w" if self._is_new else "a", encoding="ascii") as file:
            file.write("".join(f"\n{json.dumps(each)}" for each in [*lines, line]) + "\n")
        self._is_new, self._has_head = False, True
