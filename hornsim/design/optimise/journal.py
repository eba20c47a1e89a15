"""Every iteration and check of a search, kept on disk as it ends.

The search is deterministic. To resume is to run it again from its start, with each entry that is in the journal read
back instead of solved, so a resumed run ends exactly where an unbroken one does. Another version of hornsim may solve
otherwise, so it starts a new part of the journal, and leaves the older parts as they are.
"""

import hashlib
import itertools
import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hornsim.errors import InputError
from hornsim.progress import clock
from hornsim.version import VERSION

JOURNAL = "search.jsonl"
_FORMAT = 2
_FIRST_RELEASE = "1.0.0"  # whose name for a problem took in its version
_DIGEST_DIGITS = 24  # hexadecimal: no two entries will ever share one

JournalLine = dict[str, Any]
# Takes a name and a piece of a longer entry's work, and gives its result: from the journal, if it is there.
Checkpoint = Callable[[object, Callable[[], Any]], Any]


def digest(*parts: Any) -> str:
    """A short name for values whose `repr` says all about them."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:_DIGEST_DIGITS]


class Journal:
    """One line of JSON for each entry. A line that a kill cut short is passed over. Lock the folder first.

    `problem` is all that decides the search's course. A journal of another problem is refused, unless `restart`.
    """

    def __init__(self, folder: Path, problem: tuple[Any, ...], restart: bool) -> None:
        self.path = folder / JOURNAL
        self._head = {"format": _FORMAT, "problem": digest(*problem), "version": VERSION}
        self._as_found = self.path.read_bytes() if self.path.is_file() else None
        lines = _parsed(self._as_found or b"")
        self.written = {line["wrote"] for line in lines if isinstance(line.get("wrote"), str)}  # digests of designs
        heads = [] if restart else [n for n, line in enumerate(lines) if "problem" in line]
        if any(lines[n]["problem"] not in (digest(*problem), digest(*problem, _FIRST_RELEASE)) for n in heads):
            raise InputError(
                f"{self.path}: this is the journal of a search with another design, goal file, --set or seed; "
                "give another folder with -o, or --restart to replace its results"
            )
        self._is_resumed = bool(heads)
        self._has_head = self._is_resumed and lines[heads[-1]] == self._head
        start = heads[-1] if self._has_head else len(lines)
        self.earlier: list[JournalLine] = lines[:start] if heads else []  # what other versions left
        self._entries = {line["key"]: line for line in lines[start:] if {"key", "kind", "value"} <= line.keys()}
        # A note before the first entry was carried over by a restart, and may be of another problem's design.
        since_first_entry = itertools.dropwhile(lambda line: "key" not in line, lines)
        self.has_result = self._is_resumed and any("wrote" in line for line in since_first_entry)
        self.has_grown = False  # whether this run has added an entry
        self._seconds_saved = 0.0

    @contextmanager
    def begun(self) -> Iterator[None]:
        """Names the problem on disk, so that whatever ends the run leaves a journal to resume.

        Bad input may show only in the first solve. It leaves the file as it was found.
        """
        if not self._is_resumed:
            self._write([self._head, *({"wrote": name} for name in sorted(self.written))], "w")
        elif not self._has_head:
            self._write([self._head], "a")
        try:
            yield
        except InputError:
            if self._as_found is None:
                self.path.unlink()
            else:
                self.path.write_bytes(self._as_found)
            raise

    def __contains__(self, key: str) -> bool:
        return key in self._entries

    def entry(self, key: str, kind: str, work: Callable[[], Any]) -> Any:
        """The value under `key`. If there is none, `work` gives it, and it is stored and read back as JSON."""
        if key in self._entries:
            self._seconds_saved += self._entries[key].get("seconds", 0.0)
        else:
            started = clock() + self._seconds_saved  # so that the checkpoints that `work` reads back count too
            line = {"key": key, "kind": kind, "value": work()}
            line["seconds"] = round(clock() + self._seconds_saved - started, 3)
            self._entries[key] = json.loads(json.dumps(line))
            self._write([line], "a")
            self.has_grown = True
        return self._entries[key]["value"]

    def entries(self, kind: str) -> list[Any]:
        """The values of one kind, in the order in which they were stored."""
        return [line["value"] for line in self._entries.values() if line["kind"] == kind]

    def most_seconds(self, kind: str) -> float:
        """The longest time that an entry of one kind has taken, or 0 if none says."""
        return max((line.get("seconds", 0.0) for line in self._entries.values() if line["kind"] == kind), default=0.0)

    def note_written(self, text: str) -> None:
        """Marks a design file as the search's own, which a later run may replace."""
        self._write([{"wrote": digest(text)}], "a")

    def _write(self, lines: list[JournalLine], mode: str) -> None:
        """Each line starts with a line end, since a kill may have left the last one without."""
        with self.path.open(mode, encoding="ascii") as file:
            file.write("".join(f"\n{json.dumps(line)}" for line in lines) + "\n")


def _parsed(content: bytes) -> list[JournalLine]:
    lines = []
    for text in content.splitlines():
        try:
            line = json.loads(text)
        except ValueError:
            continue
        if isinstance(line, dict):
            lines.append(line)
    return lines
