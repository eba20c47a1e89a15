"""A file's unit and named parameters, which give its expressions their meaning."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import TypeVar

from hornsim.constants import LIGHT_SPEED
from hornsim.errors import InputError
from hornsim.limits import MAX_OPERATIONS
from hornsim.reading.quantities import ANGLE_UNITS, FREQUENCY_UNITS, LENGTH_UNITS, find_length_unit, parse_frequency
from hornsim.reading.yamlfile.expression import Quantities, Reading, Value, entries_of, evaluate
from hornsim.reading.yamlfile.functions import as_parameter
from hornsim.reading.yamlfile.kinds import ANGLE, FREQUENCY, LENGTH, Bare, Quantity, QuantityKind, WrongKind, require
from hornsim.reading.yamlfile.overrides import one_entry, overridden
from hornsim.reading.yamlfile.tree import Node
from hornsim.reading.yamlfile.written import division_doubt, written_unit
from hornsim.wording import nearest, shown

Result = TypeVar("Result")
# By a parameter's name, or by NAME[N] for one entry of a list. Text is read as --set is; a float is as from `lookup`.
Overrides = Mapping[str, str | float]

WAVELENGTH_WORDS = ("lambda", "wavelength", "wavelengths", "\N{GREEK SMALL LETTER LAMDA}")
_PLAINLY = Reading()
RESERVED_NAMES = ("pi", "aperture", *WAVELENGTH_WORDS)
_NAME = re.compile(r"[^\W\d]\w*")
_LONGEST_CHAIN = 12  # of parameters that wait for later ones; with the limit on nesting it bounds the recursion


class _Located(InputError):
    """A fault that already names its file and line."""


class _LocatedKind(_Located, WrongKind):
    """A quantity of the wrong kind, at a known line, which another reading of a fraction may mend."""


class Scope:
    """Evaluates a file's values. Lengths are in its unit, frequencies in hertz. A rod sees its horn's parameters."""

    def __init__(self, top: Mapping[str, Node], overrides: Overrides, parent: "Scope | None" = None) -> None:
        self._overrides = overrides
        self._parent = parent
        self._values: dict[tuple[str, Reading], Quantities] = {}
        self._pending: list[str] = []
        self._work = 0
        self._reference = top.get("wavelength_at")
        self.aperture: float | None = parent.aperture if parent else None  # mm, once the horn's length is known
        self.parameters = _parameters(top.get("parameters"))
        self.unit = 1.0  # in mm
        if (units := top.get("units")) is not None:
            word = (units.text or "").strip()
            if word.lower() in WAVELENGTH_WORDS:
                self.unit = self._located(units, "units", self._reference_wavelength)
                self._values.clear()
            elif unit := find_length_unit(word):
                self.unit = LENGTH_UNITS[unit]
            else:
                units.fail(f"{shown(word)} is not a unit; use one of {', '.join(LENGTH_UNITS)} or wavelengths")
        for name in self.parameters:
            self.named(name)

    def value(self, node: Node, label: str, kind: QuantityKind | None = LENGTH) -> Value:
        """The value of a scalar, or of a list of them, which must be of this kind. `label` names it in a message.

        An ANGLE comes out in degrees. With no kind, any will do.
        """
        if node.items is not None:
            return [self.number(item, label, kind) for item in node.items]
        found = self.quantities(node, label, kind)
        values = [entry.degrees if kind == ANGLE else entry.value for entry in entries_of(found)]
        return values if isinstance(found, list) else values[0]

    def number(self, node: Node, label: str, kind: QuantityKind | None = None) -> float:
        """The value of a scalar, which must be of this kind. A list is refused."""
        value = self.value(node, label, kind)
        if isinstance(value, list):
            node.fail(f"{label} must be one number here, not a list")
        return value

    def quantities(self, node: Node, label: str, kind: QuantityKind | None = None) -> Quantities:
        """A scalar or a list with its kinds. `30/2mm` is a fraction, unless only a quotient suits the place."""

        def read(reading: Reading) -> Quantities:
            found = self._read(node, label, reading)
            for entry in entries_of(found):
                if kind is not None and not entry.suits(kind):
                    self._located(node, label, partial(require, entry, kind, shown(node.text or "the list")))
            return found

        found = _either_way(read, Reading(in_degrees=kind == ANGLE))
        if kind == LENGTH and (doubt := division_doubt(node.text or "", found, self)):
            node.warn(f"{label}: {doubt}")
        return found

    def frequency(self, node: Node, label: str) -> float:
        """The value of a scalar as a frequency in hertz."""
        number = self.number(node, label, FREQUENCY)
        return self._located(node, label, lambda: parse_frequency(number))

    def knows(self, name: str) -> bool:
        """Whether it is a parameter of this file or of the horn's."""
        return name in self.parameters or (self._parent is not None and self._parent.knows(name))

    def lookup(self, name: str) -> Value:
        """A parameter's size. An angle with a unit is in radians."""
        found = self.named(name)
        return [entry.value for entry in found] if isinstance(found, list) else found.value

    def named(self, name: str, reading: Reading = _PLAINLY) -> Quantities:
        if name in self.parameters:
            if (name, reading) not in self._values:
                self._values[name, reading] = self._parameter(name, reading)
            value = self._values[name, reading]
            self._spend(10 * len(value) if isinstance(value, list) else 0)
            return value
        if self._parent and name in self._parent.parameters:
            if self._parent.unit != self.unit:
                raise InputError(
                    f"{name} is a parameter of the horn file, whose unit differs; give both the same units"
                )
            return self._parent.named(name, reading)
        if name == "aperture":
            if self.aperture is None:
                raise InputError(
                    "aperture is the horn's length, which is not yet known in parameters or in the horn's sections; "
                    "write it where it is needed, in outside, parts, deviations, or the rod file's start or sections"
                )
            return self._length(self.aperture)
        if name in RESERVED_NAMES:
            return Quantity(math.pi, radians=1) if name == "pi" else self.one(name)
        known = [*self.parameters, *(self._parent.parameters if self._parent else ())]
        raise InputError(f"{shown(name)} is not a number or a parameter; {nearest(name, known, 'parameters')}")

    def one(self, unit: str) -> Quantity:
        if unit.lower() in WAVELENGTH_WORDS:
            return self._length(self._reference_wavelength())
        if found := find_length_unit(unit):
            return self._length(LENGTH_UNITS[found])
        for kind, sizes in ((FREQUENCY, FREQUENCY_UNITS), (ANGLE, ANGLE_UNITS)):
            if unit.lower() in sizes:
                return Quantity(sizes[unit.lower()], kind, True, Bare.NONE)
        raise InputError(
            f"{shown(unit)} is not a unit; use one of {', '.join(LENGTH_UNITS)}, lambda, GHz or deg, "
            "and write * between a number and a parameter"
        )

    def wavelength(self, hertz: float) -> Quantity:
        return self._length(LIGHT_SPEED / parse_frequency(hertz))

    def _length(self, millimetres: float) -> Quantity:
        return Quantity(millimetres / self.unit, LENGTH, True, Bare.NONE)

    def _read(self, node: Node, label: str, reading: Reading) -> Quantities:
        if node.items is not None:
            entries = [self._read(item, label, reading) for item in node.items]
            return [self._located(node, label, partial(one_entry, entry)) for entry in entries]
        if node.text is None:
            node.fail(f"{label} must be a number here, not a mapping")
        if not node.text.strip():
            node.fail(f"{label} has no value; give it one")
        return self._located(node, label, partial(self._evaluate, node.text, reading, node, label))

    def _evaluate(self, text: str, reading: Reading, node: Node, label: str) -> Quantities:
        self._spend(len(text))
        return _either_way(lambda way: evaluate(text, self, way, lambda doubt: node.warn(f"{label}: {doubt}")), reading)

    def _reference_wavelength(self) -> float:
        if self._reference is None:
            if self._parent:
                return self._parent._reference_wavelength()
            raise InputError("a wavelength needs a frequency; add a line such as wavelength_at: 12.5GHz")
        with self._waiting("wavelength_at", self._reference):
            return LIGHT_SPEED / self.frequency(self._reference, "wavelength_at")

    def _parameter(self, name: str, reading: Reading) -> Quantities:
        node = self.parameters[name]
        with self._waiting(name, node):
            if name not in self._overrides:
                value = self._read(node, name, reading)
            else:
                value = self._overridden(name, node, self._as_drawn(node, name), reading)
            if not isinstance(value, list):
                return as_parameter(value)
            entries = list(value)
            for n, old in enumerate(value):
                if (key := f"{name}[{n + 1}]") in self._overrides:
                    new = self._overridden(key, node.entry(n), old, reading)
                    entries[n] = self._located(f"--set {key}", "", partial(one_entry, new))
            return [as_parameter(entry) for entry in entries]

    def _as_drawn(self, node: Node, name: str) -> Quantity:
        """The value, or the first entry, that --set replaces. It need not be readable."""
        try:
            return next(iter(entries_of(self._read(node, name, _PLAINLY))), Quantity(0.0))
        except InputError:
            return Quantity(0.0)

    def _overridden(self, key: str, node: Node, old: Quantity, reading: Reading) -> Quantities:
        place = f"--set {key}"
        unit = written_unit(node, self)
        read = partial(self._evaluate, reading=reading, node=node, label=place)
        return self._located(
            place,
            "",
            lambda: overridden(self._overrides[key], old, unit, read, lambda text: node.warn(f"{place}: {text}")),
        )

    @contextmanager
    def _waiting(self, name: str, node: Node) -> Iterator[None]:
        if name in self._pending:
            raise _Located(f"{node.where}: {name} depends on itself ({' -> '.join([*self._pending, name])})")
        if len(self._pending) > _LONGEST_CHAIN:
            raise _Located(
                f"{node.where}: over the limit of {_LONGEST_CHAIN} parameters that wait for later ones; "
                f"define {name} first"
            )
        self._pending.append(name)
        try:
            yield
        finally:
            self._pending.pop()

    def _spend(self, work: int) -> None:
        self._work += work
        if self._work > MAX_OPERATIONS:
            raise InputError(f"the file is over the limit of {MAX_OPERATIONS:,} steps of arithmetic")

    @staticmethod
    def _located(place: Node | str, label: str, action: Callable[[], Result]) -> Result:
        try:
            return action()
        except _Located:
            raise
        except InputError as error:
            prefix = place if isinstance(place, str) else f"{place.where}: {label}"
            located = str(error).startswith(f"{place.path}:") if isinstance(place, Node) else False
            fault = _LocatedKind if isinstance(error, WrongKind) else _Located
            raise fault(str(error) if located else f"{prefix}: {error}") from None


def check_overrides(overrides: Overrides, scopes: Sequence[Scope]) -> None:
    """Refuses a value for a parameter that none of these files has."""
    values = {name: scope.lookup(name) for scope in reversed(scopes) for name in scope.parameters}
    for key in overrides:
        _check_override(key, values)


def _check_override(key: str, values: dict[str, Value]) -> None:
    entry = re.fullmatch(r"(.*)\[([1-9][0-9]{0,8}|0)\]", key)
    name = entry[1] if entry else key
    if name not in values:
        raise InputError(f"--set: the design has no parameter {name!r}; {nearest(name, values, 'parameters')}")
    value = values[name]
    if entry and not (isinstance(value, list) and 1 <= int(entry[2]) <= len(value)):
        have = f"has entries 1 to {len(value)}" if isinstance(value, list) else "is not a list"
        raise InputError(f"--set {key}: {name} {have}")


def _either_way(read: Callable[[Reading], Quantities], reading: Reading) -> Quantities:
    try:
        return read(reading)
    except WrongKind as fault:
        if reading.whole_fractions:
            with suppress(InputError):
                return read(reading._replace(whole_fractions=False))
        raise fault from None


def _parameters(node: Node | None) -> dict[str, Node]:
    if node is None or node.text == "":
        return {}
    if node.entries is None:
        node.fail("parameters must be names with values, as in {depth: 6.5mm, count: 40}")
    for name, value in node.entries.items():
        if not _NAME.fullmatch(name) or name in RESERVED_NAMES:
            value.fail(
                f"{shown(name)} cannot name a parameter; use letters, digits and _, "
                f"and none of {', '.join(RESERVED_NAMES[:4])}"
            )
    return node.entries
