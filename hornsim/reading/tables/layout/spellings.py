"""The meanings that a column can have, and the headings that people give to each."""

SECTION_SIZES = ("outer_radius", "inner_radius", "length")
WALL_ENDS = ("outer_start", "outer_end", "inner_start", "inner_end")  # radii of a smooth wall
AXES = ("z", "from_mouth", "x", "y")  # the first that a table has runs along the horn
SEGMENT_ENDS = ("z_start", "z_end", "start_radius", "end_radius")
SLOT_WIDTHS = ("slot_width", "tooth_width", "pitch")
SLOT_SIZES = ("depth", "floor_radius", *SLOT_WIDTHS)
LENGTHS = (*SECTION_SIZES, *WALL_ENDS, *AXES, *SEGMENT_ENDS, *SLOT_SIZES)
IGNORED = "ignored"  # an index or a note
UNKNOWN = "unknown"
NOTE_WORDS = "skip note notes comment comments description label name remark remarks"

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
    IGNORED: "index idx id no nr n row " + NOTE_WORDS,
}
# Headings with everything but their letters taken out.
SECTION_SPELLINGS = {spelling: name for name, spellings in _OTHERS.items() for spelling in spellings.split()} | {
    spelling: f"{side}_{size}"
    for side, side_words in _SIDES.items()
    for size, size_words in _SIZES.items()
    for a in side_words.split()
    for b in size_words.split()
    for spelling in (a + b, b + a)
    if spelling != "id"  # an inner diameter only beside an "OD"
}
_MOUTHS = ("aperture", "mouth")
_POINT_WORDS = {
    "z": "z pos position zpos zposition zcoord zcoordinate axial axis axialposition axialdistance axialcoordinate "
    "axiallocation distance station distancefromthroat distancefrominput distancealongaxis cumulativelength "
    "posición posicion posizione",
    "from_mouth": " ".join(
        f"{way}from{the}{end}" for way in ("", "z", "distance", "depth") for the in ("", "the") for end in _MOUTHS
    ),
    "x": "x xpos xposition xcoord xcoordinate positionx",
    "y": "y ypos yposition ycoord ycoordinate positiony",
    "outer_radius": "a rho ρ rad radii radial rcoord rcoordinate radialposition radialdistance profile profileradius "
    "rayon radio raggio",
    "outer_diameter": "d ø φ 2a 2r durchmesser diamètre diametre diámetro diametro",
    "length": "länge laenge longueur longitud lunghezza",
    "inner_radius": "boreradius",
    "inner_diameter": "bore borediameter",
    IGNORED: "point pt pointno pointnumber number i j " + _OTHERS["section"],
}
_SLOT = ("slot", "groove", "corrugation", "gap")
_TOOTH = ("tooth", "teeth", "ridge", "fin", "vane", "land")
_SLOT_WORDS = {
    "depth": "d depth depths " + " ".join(f"{word}depth depthof{word} {word}height" for word in _SLOT + _TOOTH),
    "slot_width": "w width " + " ".join(f"{word} {word}width widthof{word} {word}length" for word in _SLOT),
    "tooth_width": "t " + " ".join(f"{word} {word}width {word}thickness {word}length" for word in _TOOTH),
    "pitch": "p pitch period slotpitch groovepitch corrugationpitch",
    IGNORED: " ".join(f"{word}no {word}nr {word}number {word}index" for word in _SLOT + _TOOTH),
    **{f"inner_{size}": " ".join(word + size for word in (*_TOOTH, "tip", "bore")) for size in _SIZES},
    **{f"floor_{size}": " ".join(word + size for word in (*_SLOT, "floor", "bottom", "root")) for size in _SIZES},
}
_ENDS = {"start": ("start", "from", "initial", "input"), "end": ("end", "to", "final", "output")}
_SEGMENT_WORDS = {
    **{f"z_{end}": f"{a} {b} z{a} z{b} {a}z {a}position" for end, (a, b, *_) in _ENDS.items()},
    **{
        f"{end}_{size}": " ".join(f"{a}{b} {b}{a}" for a in words[:2] for b in size_words.split())
        + "".join(f" {a}{size}" for a in words[2:])
        for end, words in _ENDS.items()
        for size, size_words in _SIZES.items()
    },
}


def _by_spelling(*tables: dict[str, str]) -> dict[str, str]:
    return {word: name for table in tables for name, words in table.items() for word in words.split()}


POINT_SPELLINGS = SECTION_SPELLINGS | _by_spelling(_POINT_WORDS, _SEGMENT_WORDS)
SLOT_SPELLINGS = SECTION_SPELLINGS | _by_spelling(_POINT_WORDS, _SLOT_WORDS)
