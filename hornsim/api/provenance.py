"""Every result knows what made it, and says so in the folder that it is saved in."""

import functools
import hashlib
import inspect
import math
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, ParamSpec, TypeVar

import numpy as np

from hornsim.api.feed import Feed, PathLike, as_feed, source_of
from hornsim.api.keywords import with_checked_keywords
from hornsim.errors import InputError, muted_warnings
from hornsim.geometry.structure import Structure
from hornsim.output.record import RecordedRun, other_designs, read_runs, recorded_stage
from hornsim.output.section_list import section_list_text
from hornsim.reading.text import read_text
from hornsim.solver.ports import port_regions
from hornsim.version import VERSION
from hornsim.workers.base import WorkersLost

_UNRECORDED = ("feed", "jobs", "scheduler")  # the last two change no result
_PORT_FIELDS = ("inner", "outer", "eps_r")  # radii in mm
_MOST_LINES = 2_000  # of a design's text in the record
_FINGERPRINT_DIGITS = 12


class Origin(NamedTuple):
    """The call that made a result."""

    command: str
    feed: Feed | None  # None for an antenna whose dish file gives its feed
    options: Mapping[str, Any]
    digests: Mapping[str, str] = {}  # of the goal file and the dish file that it read

    @property
    def label(self) -> str:
        """The design as it would be typed."""
        return label(self.feed) if self.feed else f"--dish {self.options.get('dish')}"


class Result:
    """What the results of all commands share."""

    _origin: Origin

    def __init_subclass__(cls) -> None:
        for name, method in list(vars(cls).items()):
            if inspect.isfunction(method) and not name.startswith("_"):
                setattr(cls, name, with_checked_keywords(method))

    def _staged(self, folder: PathLike, obsolete: Iterable[str] = (), **options: Any) -> AbstractContextManager[Path]:
        """A stage for the result's files, which also records their origin. `options` are those of `save`."""
        origin = self._origin._replace(options={**self._origin.options, **options})
        return origin_stage(origin, folder, obsolete, self._findings())

    def _findings(self) -> Mapping[str, Any]:
        """What the record keeps of the result, because none of its files has it."""
        return {}

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._origin.command} of {self._origin.label}>"

    def _repr_html_(self) -> str:
        """The result's table, as a notebook shows it."""
        title = f"{self._origin.command} of {self._origin.label}"
        import html

        return f"<pre><b>{html.escape(title)}</b>\n{html.escape(str(self))}</pre>"


Arguments = ParamSpec("Arguments")
AnyResult = TypeVar("AnyResult", bound=Result)


def recorded(function: Callable[Arguments, AnyResult]) -> Callable[Arguments, AnyResult]:
    """Wraps a command's function, whose argument `feed` is the design, so that its result knows its origin."""
    signature = inspect.signature(function)

    @functools.wraps(function)
    def call(*positional: Arguments.args, **keywords: Arguments.kwargs) -> AnyResult:
        bound = signature.bind(*positional, **keywords)
        bound.apply_defaults()
        given = bound.arguments
        given.update({name: list(value) for name, value in given.items() if isinstance(value, Iterator)})
        if given["feed"] is not None or "dish" not in given:
            given["feed"] = as_feed(given["feed"])
        options = {name: _plain(value) for name, value in given.items() if name not in _UNRECORDED}
        origin = Origin(function.__name__, given["feed"], options, input_digests(given))
        try:
            result = function(*bound.args, **bound.kwargs)
        except WorkersLost as loss:
            if loss.partial is not None:
                loss.partial._origin = origin._replace(options=options | {"unfinished": True})
            raise
        result._origin = origin
        return result

    return with_checked_keywords(call)


def input_digests(given: Mapping[str, Any]) -> dict[str, str]:
    """Digests of the `goals` and the `dish` that a call's arguments name, or find beside its `feed`.

    A file that cannot be read has none, and neither has a pipe, which can be read only once.
    """
    digests = {}
    with suppress(InputError, OSError, TypeError), muted_warnings():
        if given.get("goals") is not None and Path(given["goals"]).is_file():
            digests["goals"] = text_digest(read_text(Path(given["goals"])))
        if "dish" in given and (given["dish"] is None or Path(given["dish"]).is_file()):
            from hornsim.api.dish.files import dish_digest, dish_file_of

            if file := dish_file_of(given["feed"], given["dish"]):
                digests["dish"] = dish_digest(file, given["feed"])
    return digests


def text_digest(text: str) -> str:
    """A short digest that tells whether a text has changed."""
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:_FINGERPRINT_DIGITS]


def origin_stage(
    origin: Origin, folder: PathLike, obsolete: Iterable[str] = (), findings: Mapping[str, Any] | None = None
) -> AbstractContextManager[Path]:
    """A stage whose files go into `folder` with their record."""
    feed = origin.feed
    design = _design_entry(feed) if feed else {"label": origin.label, "fingerprint": ""}
    entry = {"version": VERSION, "options": _plain(origin.options), "design": design}
    entry |= {key: _plain(value) for key, value in (("digests", origin.digests), ("found", findings)) if value}
    return recorded_stage(Path(folder), RecordedRun(origin.command, entry, feed._merged if feed else None), obsolete)


def _design_entry(feed: Feed) -> dict[str, Any]:
    source = source_of(feed)
    design = {
        "label": label(feed),
        "fingerprint": fingerprint(feed),
        "name": feed.name,
        "unit": feed._merged.unit,
        "files": [str(path.absolute() if path.exists() else path) for path in source.paths],
        "ports": [{name: getattr(guide, name) for name in _PORT_FIELDS} for guide in port_regions(feed._merged)],
        "set": _plain(source.overrides),
        "text": [lines if len(lines := text.splitlines()) <= _MOST_LINES else None for text in _texts(feed)],
    }
    if not feed._merged.is_round:
        from hornsim.output.non_axisymmetric import non_axisymmetric_lines

        design["non_axisymmetric"] = non_axisymmetric_lines(feed._merged)  # with what the files that it names held
    return design


def solved_design(folder: Path, feed: Feed) -> str | None:
    """The label of the design that was last solved in `folder`, if that is not `feed`."""
    return other_designs(folder, read_runs(folder), fingerprint(feed), feed._merged).get("solve")


def label(feed: Feed) -> str:
    """The design as it would be typed."""
    source = source_of(feed)
    words = [*map(str, source.paths), *(f"--set {name}={value}" for name, value in source.overrides.items())]
    return "".join(character if character.isprintable() else " " for character in " ".join(words))


def fingerprint(feed: Feed) -> str:
    """A digest of the feed's shape and materials alone: a new name, comment or band makes no other design."""
    with muted_warnings():  # they were given when it was loaded
        structure = source_of(feed).build() if feed._highest_hz else feed._merged
    if structure.transition:
        from hornsim.geometry.transition.blocks import CadJunction

        blocks = (replace(each, path="") if isinstance(each, CadJunction) else each for each in structure.transition)
        structure = replace(
            structure, transition=tuple(blocks)
        )  # a design that is moved with its STEP file is the same
    return text_digest(section_list_text(replace(structure, name="", frequencies=(), unit="mm", ends_in_guide=False)))


def _texts(feed: Feed) -> list[str]:
    """The horn and rod files, or the section list that a table or a drawing was read as."""
    content = source_of(feed).content
    if isinstance(content, Structure):
        return [section_list_text(content), *([dish.document.text] if (dish := source_of(feed).dish) else [])]
    return [document.text for document in content.documents]


def _plain(value: Any) -> Any:
    """A value in the types that JSON can hold."""
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Mapping):
        return {str(name): _plain(each) for name, each in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, os.PathLike):
        return [_plain(each) for each in value]
    return str(value)
