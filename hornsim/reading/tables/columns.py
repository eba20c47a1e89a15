"""What a section list's column is, from its heading."""

import difflib
import re
from dataclasses import dataclass

from hornsim.reading.quantities import find_length_unit

SECTION_SIZES = ("outer_radius", "inner_radius", "length")
WALL_ENDS = ("outer_start", "outer_end", "inner_start", "inner_end")  # radii of a smooth wall
LENGTHS = (*SECTION_SIZES, *WALL_ENDS)
IGNORED = "ignored"  # an index or a note
UNKNOWN = "unknown"

_SIDES = {"outer": "outer outside out o ext external wall horn", "inner": "inner inside in i int internal rod"}
_SIZES = {"radius": "radius radii rad r", "diameter": "diameter diam dia d"}
_OTHERS = {
    "outer_radius": "outer radius r",
    "outer_diameter": "diameter diam dia od",
    "inner_radius": "inner",
    "length": "length lengths len l dz sectionlength lengthofsection axiallength",
    **{role: role.replace("_", "") for role in WALL_ENDS},
    "section": "section sec sectionno sectionnumber sectionid sectionindex",
    "eps_r": "epsr eps er epsilon epsilonr εr ε dk permittivity relativepermittivity dielectricconstant",
    "loss_tangent": "losstangent losstan tand tandelta tanδ df dissipationfactor",
    IGNORED: "index idx id no nr n row skip note notes comment comments description label name remark remarks",
}
# Headings with everything but their letters taken out.
_SPELLINGS = {spelling: name for name, spellings in _OTHERS.items() for spelling in spellings.split()} | {
    spelling: f"{side}_{size}"
    for side, side_words in _SIDES.items()
    for size, size_words in _SIZES.items()
    for a in side_words.split()
    for b in size_words.split()
    for spelling in (a + b, b + a)
    if spelling != "id"  # an inner diameter only beside an "OD"
}
_UNGUESSED = (IGNORED, *WALL_ENDS)
_WORD = re.compile(r'[^\W_]+|"')
_LIKENESS = 0.75  # difflib's ratio for one slip in a word of four letters
_LONGEST_HEADING = 80


@dataclass(frozen=True)
class Column:
    """`role` is one of LENGTHS, `section`, `eps_r`, `loss_tangent`, IGNORED or UNKNOWN."""

    heading: str
    role: str
    unit: str | None = None
    is_diameter: bool = False

    @property
    def is_read(self) -> bool:
        return self.role not in (IGNORED, UNKNOWN)


def identify(headings: list[str]) -> list[Column]:
    """The column under each heading."""
    has_od = any(_words(heading)[:1] == ["od"] for heading in headings)
    return [_column(heading.strip(), has_od) for heading in headings]


def likely_meaning(heading: str) -> str | None:
    """The known heading that an unknown one resembles, if any."""
    words = [word for word in _words(heading) if not find_length_unit(word)]
    telling = [spelling for spelling, name in _SPELLINGS.items() if len(spelling) > 3 and name not in _UNGUESSED]
    match = difflib.get_close_matches("".join(words), telling, n=1, cutoff=_LIKENESS)
    return _SPELLINGS[match[0]] if match else None


def mentions_filling(heading: str) -> bool:
    """Whether an unknown heading has a word of a dielectric's in it, as `foam eps` has."""
    return any(_SPELLINGS.get(word) in ("eps_r", "loss_tangent") for word in _words(heading))


def group_words(line: str) -> list[str]:
    """Cut a header whose headings have spaces in them and between them: each takes as many words as it can."""
    words, headings = line.split(), []
    while words:
        sizes = [n for n in range(1, 6) if _words(words[0]) and _column(" ".join(words[:n]), False).role != UNKNOWN]
        size = max(sizes, default=1)
        headings.append(" ".join(words[:size]))
        del words[:size]
    return headings


def _words(heading: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:_LONGEST_HEADING])
    return _WORD.findall(spaced.casefold())


def _column(heading: str, has_od: bool) -> Column:
    words = _words(heading)
    if not words or words[0] == "unnamed":
        return Column(heading, IGNORED)
    # "r_in" is an inner radius, but "r (in)" and "radius_in" are in inches.
    is_inner = re.fullmatch(r"[rd][_ ]?in", heading, re.IGNORECASE)
    unit = find_length_unit(words[-1]) if len(words) > 1 and not is_inner else None
    if unit:
        words.pop()
        if len(words) > 1 and words[-1] == "in" and re.search(r"\sin\s", heading):  # "length in mm"
            words.pop()
    letters = "".join(words)
    name = "inner_diameter" if has_od and letters == "id" else _SPELLINGS.get(letters, UNKNOWN)
    role = name.replace("diameter", "radius")
    if unit and role not in LENGTHS:
        return Column(heading, UNKNOWN)
    return Column(heading, role, unit, is_diameter=role != name)
