"""The standard names of rectangular and circular waveguides, and their inside sizes in mm."""

import difflib
import re

from hornsim.errors import InputError
from hornsim.geometry.coincidence import DECIMALS
from hornsim.reading.quantities import LENGTH_UNITS, plain_characters
from hornsim.wording import shown

# The broad and narrow sides in inches, by their EIA (RS-261), RCSC and IEC (60153-2) names.
_RECTANGULAR_INCHES = {
    "WR2300 WG0.0 WG00 R3": (23.0, 11.5),
    "WR2100 WG0 R4": (21.0, 10.5),
    "WR1800 WG1 R5": (18.0, 9.0),
    "WR1500 WG2 R6": (15.0, 7.5),
    "WR1150 WG3 R8": (11.5, 5.75),
    "WR975 WG4 R9": (9.75, 4.875),
    "WR770 WG5 R12": (7.7, 3.85),
    "WR650 WG6 R14": (6.5, 3.25),
    "WR510 WG7 R18": (5.1, 2.55),
    "WR430 WG8 R22": (4.3, 2.15),
    "WR340 WG9A R26": (3.4, 1.7),
    "WR284 WG10 R32": (2.84, 1.34),
    "WR229 WG11A R40": (2.29, 1.145),
    "WR187 WG12 R48": (1.872, 0.872),
    "WR159 WG13 R58": (1.59, 0.795),
    "WR137 WG14 R70": (1.372, 0.622),
    "WR112 WG15 R84": (1.122, 0.497),
    "WR102": (1.02, 0.51),
    "WR90 WG16 R100": (0.9, 0.4),
    "WR75 WG17 R120": (0.75, 0.375),
    "WR62 WG18 R140": (0.622, 0.311),
    "WR51 WG19 R180": (0.51, 0.255),
    "WR42 WG20 R220": (0.42, 0.17),
    "WR34 WG21 R260": (0.34, 0.17),
    "WR28 WG22 R320": (0.28, 0.14),
    "WR22 WR22.4 WG23 R400": (0.224, 0.112),
    "WR19 WR18.8 WG24 R500": (0.188, 0.094),
    "WR15 WR14.8 WG25 R620": (0.148, 0.074),
    "WR12 WR12.2 WG26 R740": (0.122, 0.061),
    "WR10 WG27 R900": (0.1, 0.05),
    "WR8 WG28 R1200": (0.08, 0.04),
    "WR6 WR6.5 WR7 WG29 R1400": (0.065, 0.0325),
    "WR5 WR5.1 WG30 R1800": (0.051, 0.0255),
    "WR4 WR4.3 WG31 R2200": (0.043, 0.0215),
    "WR3 WR3.4 WG32 R2600": (0.034, 0.017),
    "WR2.8": (0.028, 0.014),
    "WR2.2": (0.022, 0.011),
    "WR1.9": (0.019, 0.0095),
    "WR1.5": (0.015, 0.0075),
    "WR1.2": (0.012, 0.006),
    "WR1": (0.01, 0.005),
}
# IEEE 1785.1 names a guide by its broad side in µm, which is twice its narrow side.
_WM_MICRONS = (2540, 2032, 1651, 1295, 1092, 864, 710, 570, 470, 380, 310, 250, 200, 164, 130, 106, 86)
# The diameter in inches, by its EIA (RS-200) and IEC (60153-4) names.
_CIRCULAR_INCHES = {
    "WC992 C8": 9.915,
    "WC847 C10": 8.47,
    "WC724 C12": 7.235,
    "WC618 C14": 6.181,
    "WC528 C16": 5.28,
    "WC451 C18": 4.511,
    "WC385 C22": 3.853,
    "WC329 C25": 3.292,
    "WC281 C30": 2.812,
    "WC240 C35": 2.403,
    "WC205 C40": 2.047,
    "WC175 C48": 1.75,
    "WC150 C56": 1.5,
    "WC128 C65": 1.281,
    "WC109 C76": 1.094,
    "WC94 C89": 0.938,
    "WC80 C104": 0.797,
    "WC69 C120": 0.688,
    "WC59 C140": 0.594,
    "WC50 C165": 0.5,
    "WC44 C190": 0.438,
    "WC38 C220": 0.375,
    "WC33 C255": 0.328,
    "WC28 C290": 0.281,
    "WC25 C330": 0.25,
    "WC22 C380": 0.219,
    "WC19 C430": 0.188,
    "WC17 C495": 0.172,
    "WC14 C580": 0.141,
    "WC13 C660": 0.125,
    "WC11 C765": 0.109,
    "WC9 C890": 0.094,
}
_NAME = re.compile(r"(WR|WG|WM|WC|R|C)[ _-]?0*?(00|0\.0|0|[1-9]\d{0,4}(?:\.\d)?)(A?)")


def _in_mm(inches: float) -> float:
    return round(inches * LENGTH_UNITS["in"], DECIMALS)


RECTANGULAR = {
    name: (_in_mm(broad), _in_mm(narrow))
    for names, (broad, narrow) in _RECTANGULAR_INCHES.items()
    for name in names.split()
} | {f"WM{microns}": (microns / 1000, microns / 2000) for microns in _WM_MICRONS}
CIRCULAR = {name: _in_mm(diameter) for names, diameter in _CIRCULAR_INCHES.items() for name in names.split()}


def plain_name(text: str) -> str | None:
    """`wr-06` as `WR6`, or None if the text has not the form of a standard name."""
    match = _NAME.fullmatch(plain_characters(text).strip().upper())
    return f"{match[1]}{match[2].removesuffix('.0') if match[1] == 'WR' else match[2]}{match[3]}" if match else None


def rectangular_sides(text: str) -> tuple[float, float]:
    """The broad and the narrow side of the rectangular guide of this name."""
    name = plain_name(text)
    if name in CIRCULAR:
        raise InputError(f"{name} is a circular guide; name a rectangular one, such as WR75")
    if name not in RECTANGULAR:
        near = _nearest(text, list(RECTANGULAR))
        guess = near and "did you mean {} ({:g} x {:g} mm)?".format(near, *RECTANGULAR[near])
        cure = f"{guess} Or give its size" if guess else "give a name such as WR75, or its size"
        raise InputError(f"{shown(text)} is not a standard rectangular guide; {cure}")
    return RECTANGULAR[name]


def circular_diameter(text: str) -> float:
    """The diameter of the circular guide of this name."""
    name = plain_name(text)
    if name in RECTANGULAR:
        raise InputError(f"{name} is a rectangular guide; write rectangular: {name} in a block of the transition")
    if name not in CIRCULAR:
        near = _nearest(text, list(CIRCULAR))
        guess = near and f"did you mean {near} ({CIRCULAR[near]:g} mm across)?"
        cure = f"{guess} Or give its diameter" if guess else "give a name such as WC69, or its diameter"
        raise InputError(f"{shown(text)} is not a standard circular guide; {cure}")
    return CIRCULAR[name]


def _nearest(text: str, known: list[str]) -> str | None:
    """The name of the same series with the nearest number, or else any that is spelt much like it."""

    def series_and_number(name: str) -> tuple[str, float]:
        match = _NAME.fullmatch(name)
        return (match[1], float(match[2])) if match else ("", 0.0)

    series, number = series_and_number(plain_name(text) or "")
    if same_series := [name for name in known if series_and_number(name)[0] == series]:
        return min(same_series, key=lambda name: abs(series_and_number(name)[1] - number))
    return next(iter(difflib.get_close_matches(shown(text).strip("'").upper(), known, n=1)), None)
