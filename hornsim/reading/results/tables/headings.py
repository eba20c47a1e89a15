"""What a column of results holds, as its heading says."""

import math
import re
import unicodedata
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from hornsim.reading.quantities import FREQUENCY_UNITS, plain_characters
from hornsim.reading.results.contents import Direction, FieldComponent, PatternPlane, Scale
from hornsim.reading.results.numbers import FREQUENCY

_LONGEST_HEADING = 300  # characters: HFSS lists every variable of the design in one


class Role(Enum):
    """The kind of a column."""

    THETA = "theta"
    PHI = "phi"
    FREQUENCY = "frequency"
    PLANE = "plane"  # of labels, such as E and H
    POSITION = "angle"  # a turntable's azimuth or elevation, which is θ if no column is
    WAVE = "S-parameter"
    LEVEL = "level"
    PHASE = "phase"  # of the column before it


ANGLES = (Role.THETA, Role.PHI, Role.POSITION)
AXES = (*ANGLES, Role.FREQUENCY, Role.PLANE)


class Form(Enum):
    """How a column gives an amplitude. Where several give the same one, the earlier is used."""

    REAL = auto()
    IMAGINARY = auto()
    PHASE = auto()
    DB = auto()
    AMPLITUDE = auto()
    POWER = auto()
    UNSTATED = auto()  # in dB or not
    LOSS = auto()  # return loss or insertion loss: dB with the other sign
    VSWR = auto()


class Conditions(NamedTuple):
    """What holds for a whole column or table, in Hz and degrees. None is what is not stated."""

    hertz: float | None = None
    theta: float | None = None
    phi: float | None = None
    plane: PatternPlane | None = None

    def over(self, others: "Conditions") -> "Conditions":
        """These, with `others` for what these do not state."""
        return Conditions._make(theirs if own is None else own for own, theirs in zip(self, others, strict=True))


class Heading(NamedTuple):
    """A column's heading, and all that it says."""

    text: str
    role: Role
    unit: float | None = None  # in Hz for a frequency, and in degrees for an angle or a phase
    form: Form = Form.UNSTATED
    ports: tuple[str, str] = ("1", "1")  # of an S-parameter: to, then from, as the file names them
    component: FieldComponent = FieldComponent.TOTAL
    scale: Scale = Scale.UNSTATED
    direction: Direction | None = None
    is_gain: bool = False  # or directivity; a bare magnitude against frequency might as well be S11
    conditions: Conditions = Conditions()


# Each meaning, and the words that have it. A heading with any other word is not understood.
_VOCABULARY = {
    "theta": "theta θ",
    "phi": "phi φ",
    "angle": "angle",
    "position": "azimuth azim az elevation elev el position",
    "frequency": "f freq frequency frequencies",
    "deg": "deg degree degrees",
    "rad": "rad radian radians",
    "db": "db dbi dbic db10 db20 logmag log",
    "relative": "dbm normalized normalised normalize norm relative rel",
    "field": "field efield dbv dbmv dbuv dbμv mv",
    "linear": "lin linear u",
    "size": "abs mag magnitude amplitude amp ampl level",
    "power": "power",
    "real": "re real",
    "imaginary": "im imag imaginary",
    "phase": "phase ang cang arg",
    "gain": "gain",
    "realised": "realized realised rlzd grlz",
    "ieee": "ieee",
    "directivity": "dir directivity",
    "total": "total",
    "peak": "peak max maximum",
    "axis": "boresight axis",
    "e": "e",
    "h": "h",
    "plane": "plane cut",
    "diagonal": "45 d diagonal",
    "co": "co copol copolar",
    "cross": "cross x cx xpol crosspol",
    "ludwig x": "l3x",
    "ludwig y": "l3y",
    "right": "rhcp right",
    "left": "lhcp left",
    "vswr": "vswr swr",
    "return": "return rl",
    "insertion": "insertion",
    "reflection": "reflection",
    "": "at in on of pol polar polarisation polarization loss coefficient measured meas simulated sim data farfield "
    "value val 3d solid",
    **{unit: unit for unit in FREQUENCY_UNITS},
}
_MEANINGS = {word: meaning for meaning, words in _VOCABULARY.items() for word in words.split()}
_LONGEST_FIRST = sorted(_MEANINGS, key=len, reverse=True)
_LONGEST_WORD = 40  # letters, of several words run together

_COMPONENTS = {
    "theta": FieldComponent.THETA,
    "phi": FieldComponent.PHI,
    "ludwig x": FieldComponent.X,
    "ludwig y": FieldComponent.Y,
    "right": FieldComponent.RIGHT,
    "left": FieldComponent.LEFT,
    "cross": FieldComponent.CROSS,
    "co": FieldComponent.CO,
}
_SCALES = {
    "relative": Scale.RELATIVE,
    "field": Scale.RELATIVE,
    "realised": Scale.REALISED,
    "directivity": Scale.DIRECTIVITY,
    "ieee": Scale.IEEE,
}
_FORMS = {"real": Form.REAL, "imaginary": Form.IMAGINARY, "phase": Form.PHASE, "deg": Form.PHASE, "rad": Form.PHASE}
_GAINS = {"gain", "realised", "directivity"}
_SIZES = {*_GAINS, "db", "size", "power", "field", "relative"}
_ANGLE_WORDS = {"angle", "deg", "rad"}
_WAVE_WORDS = {*_FORMS, "angle", "db", "size", "linear", "vswr", "return", "insertion", "reflection"}

_NUMBER = r"[-+]?\d{1,3}(?:\.\d*+)?"
_ANGLE = re.compile(r"[-+\N{MINUS SIGN}]?[\d.,]++ ?(?:°|deg)?", re.IGNORECASE)  # a bare 45 names no plane
_STATED_ANGLE = re.compile(
    rf"(phi|φ|theta|θ) ?[=:]? ?'?({_NUMBER})(?![\d.]) ?(deg[a-z]*|rad[a-z]*|°|)'?", re.IGNORECASE
)
_OTHER_SETTING = re.compile(r"[\w$]++ ?= ?(?:'[^']*+'|[^\s,;\])]*+)")
_RUN_NUMBER = re.compile(r" [(\[]\d++[)\]]|\b(?:trc|tr|trace|ch) ?\d++", re.IGNORECASE)  # CST's, and an analyser's
_FIELD = re.compile(r"rE(?=[A-Z])|(?<=Abs\()E\b|\b[mμu]?V/m\b|\[V\]|\bE ?(?=[Tt]heta|[Pp]hi|[Tt]otal|[θφ])")
_HFSS_GAIN = re.compile(r"(?:Gain|Dir)(?:Total|Theta|Phi|L3[XY]|[LR]HCP)|Peak(?:Realized)?(?:Gain|Directivity)")
_CST_GAIN = re.compile(r"Abs\(Gain|^Gain,(?:Phi|Theta|3D)")
_LINEAR_UNIT = re.compile(r"\[m?V|V/m|\[\s+\]")  # CST leaves the brackets blank for a ratio
_POLARISATION = re.compile(r"\b[EH][-_ ]?pol", re.IGNORECASE)  # horizontal, or along E: no plane
_PORT = r"\d{1,2}(?:\(\d{1,2}\))?"  # CST puts the mode in brackets
_PORT_PAIRS = (
    re.compile(r"\bSt?\(([^(),]{1,40}),([^(),]{1,40})\)", re.IGNORECASE),
    re.compile(rf"(?<![a-z])S ?({_PORT}), ?({_PORT})", re.IGNORECASE),
    re.compile(r"(?<![a-z])S ?([1-9])([1-9])(?!\d)", re.IGNORECASE),
)


def read_heading(text: str) -> Heading | None:
    """What a column's heading says, or None if it is not understood."""
    if not 0 < len(text) <= _LONGEST_HEADING or _ANGLE.fullmatch(text):
        return None
    plain = unicodedata.normalize("NFKC", plain_characters(text.replace("º", "°"))).replace("_", " ")
    ports = None
    if pair := next(filter(None, (pattern.search(plain) for pattern in _PORT_PAIRS)), None):
        ports = pair[1].strip(), pair[2].strip()
        plain = plain.replace(pair[0], " ")
    conditions, rest = split_conditions(plain)
    meanings = _meanings(_FIELD.sub(" field ", _RUN_NUMBER.sub(" ", rest)).replace("°", " deg "))
    if meanings is None:
        return None
    if ports or meanings & {"vswr", "return", "insertion", "reflection"}:
        return _wave(text, meanings, ports)
    if axis := _axis(text, meanings):
        return axis
    return _level(text, meanings, conditions)


def split_conditions(text: str) -> tuple[Conditions, str]:
    """The frequency and the angles that a text states, as in Freq='9GHz' Phi='90deg', and the rest of the text."""
    angles = {}
    for name, value, unit in _STATED_ANGLE.findall(text):
        degrees = math.degrees(float(value)) if unit.lower().startswith("rad") else float(value)
        angles[_MEANINGS[name.lower()]] = degrees
    stated = FREQUENCY.search(text)
    hertz = stated and float(stated[1].replace(",", ".")) * FREQUENCY_UNITS[stated[2].lower()]
    rest = FREQUENCY.sub(" ", _OTHER_SETTING.sub(" ", FREQUENCY.sub(r"\1\2", _STATED_ANGLE.sub(" ", text))))
    return Conditions(hertz if hertz and math.isfinite(hertz) else None, angles.get("theta"), angles.get("phi")), rest


def is_unit(text: str) -> bool:
    """Whether a cell is only a unit, as in a row of them under the headings."""
    meanings = _meanings(text.replace("°", " deg "))
    return meanings is not None and meanings <= {"deg", "rad", "db", "linear", "relative", *FREQUENCY_UNITS}


def _meanings(text: str) -> set[str] | None:
    found: set[str] = set()
    for word in re.findall(r"[^\W_]+", text.lower()):
        parts = _split_word(word) if len(word) <= _LONGEST_WORD else None
        if parts is None:
            return None
        found.update(_MEANINGS[part] for part in parts)
    return found - {""}


@lru_cache(maxsize=1024)
def _split_word(word: str, shortest: int = 1) -> tuple[str, ...] | None:
    """Into words of the vocabulary, as RealizedGainTotal is. Only the first may be a single letter."""
    if not word:
        return ()
    for first in _LONGEST_FIRST:
        fits = len(first) >= shortest and word.startswith(first)
        if fits and (rest := _split_word(word.removeprefix(first), 2)) is not None:
            return (first, *rest)
    return None


def _degrees(meanings: set[str]) -> float:
    return math.degrees(1) if "rad" in meanings else 1.0


def _axis(text: str, meanings: set[str]) -> Heading | None:
    names = meanings - _ANGLE_WORDS
    if names == {"theta"} or (not names and "angle" in meanings):
        return Heading(text, Role.THETA, _degrees(meanings))
    if names - {"plane"} == {"phi"}:
        return Heading(text, Role.PHI, _degrees(meanings))
    if names == {"position"}:
        return Heading(text, Role.POSITION, _degrees(meanings))
    if names == {"phase"}:
        return Heading(text, Role.PHASE, _degrees(meanings), Form.PHASE)
    if meanings == {"plane"}:
        return Heading(text, Role.PLANE)
    units = meanings & FREQUENCY_UNITS.keys()
    if meanings and len(units) <= 1 and meanings - units <= {"frequency"}:
        return Heading(text, Role.FREQUENCY, FREQUENCY_UNITS[units.pop()] if units else None)
    return None


def _form(meanings: set[str], linear: Form) -> Form:
    """`linear` is what a column holds if it says that it is not in dB."""
    if "db" in meanings:
        return Form.DB
    stated = next((form for word, form in _FORMS.items() if word in meanings), None)
    return stated or (linear if "linear" in meanings else Form.UNSTATED)


def _wave(text: str, meanings: set[str], ports: tuple[str, str] | None) -> Heading | None:
    if not meanings <= _WAVE_WORDS:
        return None
    if "vswr" in meanings:
        form = Form.VSWR
    elif meanings & {"return", "insertion"}:
        form = Form.LOSS
    else:
        form = Form.PHASE if "angle" in meanings else _form(meanings, Form.AMPLITUDE)
    usual = ("2", "1") if "insertion" in meanings else ("1", "1")
    return Heading(text, Role.WAVE, _degrees(meanings), form, ports or usual)


def _level(text: str, meanings: set[str], conditions: Conditions) -> Heading | None:
    component = next((component for word, component in _COMPONENTS.items() if word in meanings), FieldComponent.TOTAL)
    if {"e", "h"} <= meanings or _POLARISATION.search(text) or meanings & {"frequency", "position", *FREQUENCY_UNITS}:
        return None
    if meanings & {"e", "h"} and ("plane" in meanings or "field" not in meanings):
        conditions = conditions._replace(plane=PatternPlane.E if "e" in meanings else PatternPlane.H)
    elif "diagonal" in meanings:
        conditions = conditions._replace(
            plane=PatternPlane.CROSS if component is FieldComponent.CROSS else PatternPlane.CO
        )
    if not (meanings & _SIZES or component is not FieldComponent.TOTAL or conditions != Conditions()):
        return None
    if "diagonal" in meanings:
        meanings = meanings - {"deg"}  # that of "45 deg", and no phase's
    is_hfss = bool(_HFSS_GAIN.search(text))
    is_linear = ("field" in meanings and "size" in meanings) or is_hfss or _LINEAR_UNIT.search(text)
    form = _form(
        meanings | {"linear"} if is_linear else meanings, Form.AMPLITUDE if "field" in meanings else Form.POWER
    )
    if re.search(r"\bdb(?:m|[mμu]?v)", text, re.IGNORECASE):
        form = Form.DB
    scale = next((scale for word, scale in _SCALES.items() if word in meanings), Scale.UNSTATED)
    if scale is Scale.UNSTATED and "gain" in meanings and (is_hfss or _CST_GAIN.search(text)):
        scale = Scale.IEEE  # what both programs mean by gain
    direction = Direction.PEAK if "peak" in meanings else Direction.AXIS if "axis" in meanings else None
    return Heading(
        text,
        Role.LEVEL,
        _degrees(meanings),
        form,
        component=component,
        scale=scale,
        direction=direction,
        is_gain=bool(meanings & _GAINS) or "dbi" in text.lower(),
        conditions=conditions,
    )
