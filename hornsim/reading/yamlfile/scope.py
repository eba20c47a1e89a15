"""A file's unit and named parameters, which give its expressions their meaning."""

import math
import re
from collections.abc import Callable, Mapping
from typing import TypeVar

from hornsim.constants import LIGHT_SPEED
from hornsim.errors import InputError
from hornsim.limits import MAX_OPERATIONS
from hornsim.reading.quantities import FREQUENCY_UNITS, LENGTH_UNITS, find_length_unit, parse_frequency
from hornsim.reading.yamlfile.expression import Value, evaluate
from hornsim.reading.yamlfile.tree import Node
from hornsim.wording import nearest, shown

Result = TypeVar("Result")
Overrides = Mapping[str, str | float]  # by a parameter's name, or by NAME[N] for one entry of a list

WAVELENGTH_WORDS = ("lambda", "wavelength", "wavelengths", "\N{GREEK SMALL LETTER LAMDA}")
_ANGLES = {"deg": math.pi / 180, "°": math.pi / 180, "rad": 1.0}
_RESERVED = ("pi", "aperture", *WAVELENGTH_WORDS)
_NAME = re.compile(r"[^\W\d]\w*")
_LONGEST_CHAIN = 12  # of parameters that wait for later ones; with the limit on nesting it bounds the recursion


class _Located(InputError):
    """A fault that already names its file and line."""


class Scope:
    """Lengths are numbers in the file's unit, and frequencies are in hertz. A rod file sees the horn's parameters."""

    def __init__(self, top: Mapping[str, Node], overrides: Overrides, parent: "Scope | None" = None) -> None:
        self._overrides, self._parent = overrides, parent
        self._values: dict[str, Value] = {}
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
            self.lookup(name)

    def value(self, node: Node, label: str) -> Value:
        """Of a scalar, or of a list of them. `label` names it in a message."""
        if node.items is not None:
            return [self.number(item, label) for item in node.items]
        if node.text is None:
            node.fail(f"{label} must be a number here, not a mapping")
        if not node.text.strip():
            node.fail(f"{label} has no value; give it one")
        text = node.text
        return self._located(node, label, lambda: self.evaluate(text))

    def number(self, node: Node, label: str) -> float:
        """As `value`, where a list will not do."""
        value = self.value(node, label)
        if isinstance(value, list):
            node.fail(f"{label} must be one number here, not a list")
        return value

    def evaluate(self, text: str) -> Value:
        """Of an expression."""
        self._spend(len(text))
        return evaluate(text, self)

    def frequency(self, node: Node, label: str) -> float:
        """In hertz."""
        number = self.number(node, label)
        return self._located(node, label, lambda: parse_frequency(number))

    def knows(self, name: str) -> bool:
        """Whether it is a parameter of this file or of the horn's."""
        return name in self.parameters or (self._parent is not None and self._parent.knows(name))

    def lookup(self, name: str) -> Value:
        if name in self.parameters:
            if name not in self._values:
                self._values[name] = self._parameter(name)
            value = self._values[name]
            self._spend(10 * len(value) if isinstance(value, list) else 0)
            return value
        if self._parent and name in self._parent.parameters:
            if self._parent.unit != self.unit:
                raise InputError(
                    f"{name} is a parameter of the horn file, whose unit differs; give both the same units"
                )
            return self._parent.lookup(name)
        if name == "aperture":
            if self.aperture is None:
                raise InputError("aperture is the horn's length, so only `outside` and the rod file can use it")
            return self.aperture / self.unit
        if name in _RESERVED:
            return math.pi if name == "pi" else self.unit_size(name)
        known = [*self.parameters, *(self._parent.parameters if self._parent else ())]
        raise InputError(f"{shown(name)} is not a number or a parameter; {nearest(name, known, 'parameters')}")

    def unit_size(self, unit: str) -> float:
        if unit.lower() in WAVELENGTH_WORDS:
            return self._reference_wavelength() / self.unit
        if found := find_length_unit(unit):
            return LENGTH_UNITS[found] / self.unit
        if size := FREQUENCY_UNITS.get(unit.lower()) or _ANGLES.get(unit.lower()):
            return size
        raise InputError(
            f"{shown(unit)} is not a unit; use one of {', '.join(LENGTH_UNITS)}, lambda, GHz or deg, "
            "and write * between a number and a parameter"
        )

    def wavelength(self, hertz: float) -> float:
        return LIGHT_SPEED / parse_frequency(hertz) / self.unit

    def _reference_wavelength(self) -> float:
        if self._reference is None:
            if self._parent:
                return self._parent._reference_wavelength()
            raise InputError("a wavelength needs a frequency; add a line such as wavelength_at: 12.5GHz")
        self._enter("wavelength_at", self._reference)
        hertz = self.frequency(self._reference, "wavelength_at")
        self._pending.pop()
        return LIGHT_SPEED / hertz

    def _parameter(self, name: str) -> Value:
        node = self.parameters[name]
        self._enter(name, node)
        value = self._overridden(name) if name in self._overrides else self.value(node, name)
        if any(key.startswith(f"{name}[") for key in self._overrides) and isinstance(value, list):
            value = list(value)
            for n in range(len(value)):
                if (key := f"{name}[{n + 1}]") in self._overrides:
                    value[n] = self._entry(key, self._overrides[key])
        self._pending.pop()
        return value

    def _enter(self, name: str, node: Node) -> None:
        if name in self._pending:
            raise _Located(f"{node.where}: {name} depends on itself ({' -> '.join([*self._pending, name])})")
        if len(self._pending) > _LONGEST_CHAIN:
            raise _Located(
                f"{node.where}: over the limit of {_LONGEST_CHAIN} parameters that wait for later ones; "
                f"define {name} first"
            )
        self._pending.append(name)

    def _overridden(self, key: str) -> Value:
        text = str(self._overrides[key]).strip()
        if text.startswith("[") and text.endswith("]"):
            return [self._entry(key, part) for part in text[1:-1].split(",")]
        return self._located(f"--set {key}", "", lambda: self.evaluate(text))

    def _entry(self, key: str, text: str | float) -> float:
        value = self._located(f"--set {key}", "", lambda: self.evaluate(str(text)))
        if isinstance(value, list):
            raise _Located(f"--set {key}: an entry of a list takes one number")
        return value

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
            raise _Located(str(error) if located else f"{prefix}: {error}") from None


def _parameters(node: Node | None) -> dict[str, Node]:
    if node is None or node.text == "":
        return {}
    if node.entries is None:
        node.fail("parameters must be names with values, as in {depth: 6.5, count: 40}")
    for name, value in node.entries.items():
        if not _NAME.fullmatch(name) or name in _RESERVED:
            value.fail(
                f"{shown(name)} cannot name a parameter; use letters, digits and _, "
                f"and none of {', '.join(_RESERVED[:4])}"
            )
    return node.entries
