"""Every evaluation of a search, kept on disk as it ends.

The search is deterministic. To resume is to run it again from its start, with each evaluation that is in the
journal read back instead of solved, so a resumed run ends exactly where an unbroken one does.
"""

import hashlib
import json
from pathlib import Path
from typing import Any

from hornsim.errors import InputError

JOURNAL = "search.jsonl"
_FORMAT = 1


def digest(*parts: Any) -> str:
    """A short name for values whose `repr` says all about them."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]


class Journal:
    """One line of JSON for each entry. A line that a kill cut short is passed over."""

    def __init__(self, folder: Path, problem: str, restart: bool) -> None:
        self.path, self._problem = folder / JOURNAL, problem
        self._entries: dict[str, Any] = {}
        self.written: set[str] = set()  # digests of the design files that searches have put in this folder
        lines = self._read()
        self.written.update(line["wrote"] for line in lines if "wrote" in line)
        problems = [line["problem"] for line in lines if "problem" in line]
        self._is_new = restart or not problems
        if not self._is_new and problems[0] != problem:
            raise InputError(
                f"{self.path}: this is the journal of a search with another design, goal file or version; "
                "give another folder with -o, or --restart to replace its results"
            )
        if not self._is_new:
            self._entries = {line["key"]: line["value"] for line in lines if "key" in line and "value" in line}

    def __contains__(self, key: str) -> bool:
        return key in self._entries

    def __getitem__(self, key: str) -> Any:
        return self._entries[key]

    def __len__(self) -> int:
        return len(self._entries)

    def __setitem__(self, key: str, value: Any) -> None:
        self._entries[key] = value
        self._append({"key": key, "value": value})

    def note_written(self, text: str) -> None:
        """Marks a design file as the search's own, which a later run may replace."""
        self._append({"wrote": digest(text)})

    def _read(self) -> list[dict[str, Any]]:
        lines = []
        for text in self.path.read_bytes().splitlines() if self.path.is_file() else ():
            try:
                line = json.loads(text)
            except ValueError:
                continue
            lines += [line] if isinstance(line, dict) else []
        return lines

    def _append(self, line: dict[str, Any]) -> None:
        lines = [line]
        if self._is_new:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            lines = [
                {"format": _FORMAT, "problem": self._problem},
                *({"wrote": name} for name in sorted(self.written)),
                line,
            ]
        with self.path.open("w" if self._is_new else "a", encoding="ascii") as file:
            file.write("".join(f"\n{json.dumps(line)}" for line in lines) + "\n")
        self._is_new = False
