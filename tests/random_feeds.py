"""Seeded small feeds that mix everything a file can hold, with the round dimensions that people type.

Lengths and radii come from a few round numbers, so faces coincide all the time: that is where faults hide. A new
feature joins as one more entry in `HORN_BLOCKS`, `ROD_BODIES`, `PARTS` or `OUTSIDES`.
"""

import random
from dataclasses import dataclass

import yaml

HERTZ = 12.5e9
LENGTHS = (4, 8, 8, 12)  # mm
RADII = (10, 10, 12, 12, 14, 16)  # mm
_NAMED = 2  # dimensions of each feed are its parameters


class Dimension(float):
    """A number that may become a parameter. `is_length` is false for a permittivity."""

    is_length = True


class Permittivity(Dimension):
    is_length = False


@dataclass
class RandomFeed:
    """The contents of a horn file and perhaps a rod file, and the mode to drive."""

    seed: int
    horn: dict
    rod: dict | None
    mode: str
    features: list[str]
    named: list[Dimension]

    @property
    def parameters(self):
        return {f"p{number}": float(value) for number, value in enumerate(self.named)}

    def write(self, folder, shift=lambda: 0.0):
        """Writes the design into a folder. Each length is moved by what `shift` gives, in mm."""
        names = {id(value): name for name, value in zip(self.parameters, self.named, strict=True)}

        def moved(value):
            return float(value) + (shift() if value.is_length else 0.0)

        def plain(node):
            if isinstance(node, dict):
                return {key: plain(value) for key, value in node.items()}
            if isinstance(node, list):
                return [plain(value) for value in node]
            return (names.get(id(node)) or moved(node)) if isinstance(node, Dimension) else node

        folder.mkdir(parents=True, exist_ok=True)
        horn = {"parameters": {names[id(value)]: moved(value) for value in self.named}, **plain(self.horn)}
        for name, content in (("horn.yaml", horn), ("rod.yaml", plain(self.rod))):
            if content:
                (folder / name).write_text(yaml.safe_dump(content, default_flow_style=None, sort_keys=False))
        return folder


class _Draft(random.Random):
    """The choices for one feed, and the horn's wall so far."""

    def __init__(self, seed):
        super().__init__(seed)
        self.dimensions, self.features = [], []
        self.z, self.radius = 0, self.choice((10, 12))

    def size(self, *choices, kind=Dimension):
        self.dimensions.append(kind(self.choice(choices)))
        return self.dimensions[-1]

    def place(self, room=0):
        """A z inside the horn, on the grid on which its own faces lie, and at least `room` before the aperture."""
        return self.size(*(range(4, int(self.z - room) + 1, 4) or [2]))

    def feature(self, table):
        name = self.choice(sorted(table))
        self.features.append(name)
        return table[name](self)

    def dielectric(self):
        if self.random() < 0.5:
            return {"material": "ptfe"}
        return {"eps_r": self.size(1.5, 2, 3, kind=Permittivity)}

    def length(self):
        """Of the next block of the horn."""
        length = self.size(*LENGTHS)
        self.z += length
        return length

    def new_radius(self, *choices):
        self.radius = self.size(*(choices or RADII))
        return self.radius


def _step(draft):
    return {"radius": draft.new_radius(), "length": draft.length()}


def _filling(draft):
    return {"radius": draft.new_radius(draft.radius, draft.radius, 12), "length": draft.length(), **draft.dielectric()}


def _cone(draft, **more):
    return {"cone": {"to": draft.new_radius(draft.radius + 2, draft.radius + 4, 10), "length": draft.length(), **more}}


def _grooves(draft):
    count = draft.choice((2, 3))
    draft.z += 4 * count
    sizes = {"pitch": draft.size(4), "slot": draft.size(2, 3), "depth": draft.size(4, 6)}
    return {"grooves": {"count": count, "radius": draft.new_radius(draft.radius, 12), **sizes}}


def _axial_groove(draft):
    sizes = {"wall": draft.size(1), "width": draft.size(3), "depth": draft.size(2, 4), "step": draft.size(4)}
    draft.z, draft.radius = draft.z + 4, draft.radius + 4
    return {"axial_grooves": {"count": 1, **sizes}}


def _chokes(draft, **more):
    return {"chokes": {"count": 1, "wall": draft.size(2), "width": draft.size(4), "depth": draft.size(4), **more}}


HORN_BLOCKS = {
    "step": _step,
    "another step": _step,
    "filling": _filling,
    "cone": _cone,
    "curved cone": lambda draft: _cone(draft, profile="sinusoid"),
    "stepped cone": lambda draft: _cone(draft, steps=2),
    "grooves": _grooves,
    "axial groove": _axial_groove,
}


def _reach(draft, start=0):
    """The length of a body that ends on the grid, or flush with the aperture."""
    return draft.size(*(range(4, int(draft.z - start) + 1, 4) or [2]))


def _rod(draft):
    return {"sections": [{"radius": draft.size(2, 4), "length": _reach(draft)}]}


def _floating_rod(draft):
    start = draft.place(room=4)
    return {"start": start, "sections": [{"radius": draft.size(2, 4), "length": _reach(draft, start)}]}


def _pointed_rod(draft):
    return {
        "sections": [{"radius": draft.size(2), "length": draft.size(4)}, {"cone": {"to": 0, "length": draft.size(4)}}]
    }


def _disks(draft):
    sizes = {"period": draft.size(4), "thickness": draft.size(1, 2), "radius": draft.size(4), "rod": draft.size(2)}
    return {"start": draft.place(room=8), "sections": [{"disks": {"count": 2, **sizes}}]}


def _tube(draft, start=0):
    sizes = {"bore": draft.size(4, 6), "wall": draft.size(1), "length": _reach(draft, start)}
    return {"start": start, "sections": [{"tube": sizes | (draft.dielectric() if draft.random() < 0.3 else {})}]}


ROD_BODIES = {
    "rod": _rod,
    "floating rod": _floating_rod,
    "pointed rod": _pointed_rod,
    "disks": _disks,
    "launcher tube": _tube,
    "floating tube": lambda draft: _tube(draft, draft.place(room=4)),
}


def _washer(draft):
    return {"washer": {**draft.dielectric(), "start": draft.place(room=4), "thickness": draft.size(2, 4, 4)}}


def _iris(draft):
    sizes = {"start": draft.place(room=4), "thickness": draft.size(2, 4), "bore": draft.size(8)}
    return {"washer": {"metal": True, **sizes}}


def _block(draft):
    first, last, radius = draft.size(4), draft.size(8), draft.size(6, 10, 12)
    return {**draft.dielectric(), "outline": [[first, 0], [last, 0], [last, radius], [first, radius]]}


def _teeth(draft):
    sizes = {"start": draft.place(room=8), "pitch": draft.size(4), "slot": draft.size(2), "depth": draft.size(2)}
    return {"teeth": {"count": 2, **sizes}}


INSIDE_PARTS = {
    "washer": _washer,
    "another washer": _washer,
    "iris": _iris,
    "outline": _block,
    "window": lambda draft: {"window": {**draft.dielectric(), "thickness": draft.size(2, 4, 8)}},
    "core": lambda draft: {"core": {**draft.dielectric(), "start": draft.place(room=4), "gap": draft.size(2)}},
    "teeth": _teeth,
}
OUTSIDE_PARTS = {
    "dome": lambda draft: {"window": {**draft.dielectric(), "thickness": draft.size(2), "sag": draft.size(4)}},
    "lens": lambda draft: {"lens": {"material": "ptfe", "focal_length": draft.size(60), "edge": draft.size(2)}},
    "dielectric rod": lambda draft: {
        "dielectric_rod": {"material": "ptfe", "plug": draft.size(4, 8), "length": draft.size(8), "tip": draft.size(4)}
    },
    "rim": lambda draft: {"rim": {"radius": draft.size(2)}},
    "splash plate": lambda draft: {
        "splash_plate": {"radius": draft.size(16), "distance": draft.size(12), "thickness": draft.size(2)}
    },
    "paraboloid": lambda draft: {
        "paraboloid": {"radius": draft.size(24), "focal_length": draft.size(16), "thickness": 2, "facing": "back"}
    },
}
PARTS = INSIDE_PARTS | OUTSIDE_PARTS


def _outline(draft):
    radius, back = draft.size(36), draft.size(-2)
    return {"outline": [["aperture", 0], ["aperture", radius], [back, radius], [back, 0]]}


OUTSIDES = {
    "no outside": lambda draft: None,
    "guide": lambda draft: "guide",
    "flange": lambda draft: "flange",
    "wall": lambda draft: {"wall": draft.size(2)},
    "outline of the body": _outline,
}


def random_feed(seed):
    """The same feed for the same seed. A few in a hundred cannot be built, and must be refused with the cause."""
    draft = _Draft(seed)
    sections = [{"radius": draft.new_radius(draft.radius), "length": draft.size(8)}]
    draft.z = 8
    sections += [draft.feature(HORN_BLOCKS) for _ in range(draft.choice((1, 2, 2, 3)))]
    outside = draft.feature(OUTSIDES)
    radiates = outside not in (None, "guide")
    if radiates and draft.random() < 0.2:
        is_set_back = "wall" in draft.features and draft.random() < 0.5
        sections.append(_chokes(draft, **{"set_back": draft.size(2)} if is_set_back else {}))
        draft.features.append("set-back chokes" if is_set_back else "chokes")
    horn = {"frequencies": [HERTZ], "sections": sections} | ({"outside": outside} if outside else {})
    rod = draft.feature(ROD_BODIES) if draft.random() < 0.5 else None
    if count := draft.choice((0, 0, 0, 1, 1, 2)):
        horn["parts"] = [draft.feature(PARTS if radiates else INSIDE_PARTS) for _ in range(count)]
    if draft.random() < 0.25:
        horn["conductivity"] = "aluminium"
        draft.features.append("loss")
    # Each of these propagates at the input, whose radius is 10 mm or more.
    is_coaxial = rod is not None and not rod.get("start")
    modes = ["TE11"] * 4 + (["TEM"] * 2 if is_coaxial else ["TM01"]) + ["TE21"] * (sections[0]["radius"] == 12)
    mode = draft.choice(modes)
    named = [draft.dimensions[n] for n in draft.sample(range(len(draft.dimensions)), _NAMED)]
    return RandomFeed(seed, horn, rod, mode, [*draft.features, mode], named)
