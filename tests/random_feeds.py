"""Seeded small feeds that mix everything a file can hold, with the round dimensions that people type.

Lengths and radii come from a few round numbers, so faces coincide all the time: that is where faults hide. A new
feature joins as one more entry in `HORN_BLOCKS`, `ROD_BODIES`, `PARTS`, `OUTSIDES`, `TRANSITIONS`, `CIRCUITS`,
`DEVIATIONS` or `CAD_JUNCTIONS`.
"""

import random
from dataclasses import dataclass, replace
from typing import NamedTuple

import yaml
from isolated_tasks import step_file

from hornsim.cad.isolation import run_isolated

HERTZ = 12.5e9
LENGTHS = (4, 8, 8, 12)  # mm
RADII = (10, 10, 12, 12, 14, 16)  # mm
FIRST_CHAIN_SEED = 1000  # from this on, a feed has a transition or a circuit on a port
FIRST_DEVIATION_SEED = 5000  # and from this, a deviation; one in five has a transition or a circuit too
FIRST_CAD_SEED = 9000  # and from this, a junction from a STEP file in place of those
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
    air: tuple = ()  # of a junction from CAD, as the arguments of `step_file`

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
        if self.air:
            (folder / "junction.step").write_bytes(run_isolated("a test", step_file, *self.air))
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


class _Transition(NamedTuple):
    """Some blocks, the mode of their first port, and how many ports they have."""

    blocks: list
    mode: str = "TE10"
    ports: int = 1


def _flange(draft, **more):
    return {"rectangular": "WR75", "length": draft.size(4, 8), **more}


def _transformer(draft):
    sides = [draft.size(16, 20, 20), draft.size(12, 16)]
    return _Transition([_flange(draft), {"rectangular": sides, "corner": draft.size(2, 6), "length": draft.size(8)}])


def _bored_cone(draft):
    cone = {"cone_from": draft.size(2, 4), "cone_to": draft.size(draft.inlet), "length": draft.size(12, 16)}
    return _Transition([_flange(draft), {"rectangular": "WR75", **cone}])


def _septum(draft, shape, whole, mode):
    """Its first height is no dimension of its own, since that parts the two ports."""
    thickness = draft.size(1, 2)
    heights = (whole, draft.size(whole / 2, 12), draft.size(4))
    steps = [{"septum": {"thickness": thickness, "height": height}, "length": draft.size(4, 8)} for height in heights]
    return _Transition([shape | step for step in steps], mode, ports=2)


def _irises(draft):
    guide = {"radius": draft.size(draft.inlet), "length": draft.size(4, 8)}
    iris = guide | {"flats": draft.size(2, 4), "angle": draft.choice((0, 45, 90)), "length": draft.size(1, 2)}
    return _Transition([guide, {"repeat": 2, "blocks": [iris, guide]}], "TE11")


def _ridge(draft):
    x, y = draft.size(4, 6), draft.size(8, 10)
    outline = [[-6, -8], [x, -8], [x, -2], [2, -2], [2, 2], [x, 2], [x, y], {"via": [0, 12]}, [-6, y]]
    return _Transition([_flange(draft), {"outline": outline, "length": draft.size(4)}])


def _probe(draft):
    pin = {"radius": draft.size(1), "length": draft.size(2, 4, 4), "hole": draft.size(2, 3)}
    filling = {"material": "ptfe"} if draft.random() < 0.5 else {}
    return _Transition([{"probe": pin | filling | {"back": draft.size(8), "front": draft.size(4, 8)}}], "TEM")


def _side_arm(draft):
    arm = {
        "side_arm": {
            "rectangular": [draft.size(16), draft.size(8)],
            "back": draft.size(8, 12),
            "front": draft.size(8, 12),
        }
    }
    if draft.has_tube and draft.random() < 0.7:
        return _Transition([{"rectangular": [draft.size(16), draft.size(4, 8)], "length": draft.size(4)}, arm], ports=2)
    return _Transition([arm], ports=1 + draft.has_tube)


TRANSITIONS = {
    "no transition": lambda draft: _Transition([], "TE11", ports=1 + draft.has_tube),
    "flange alone": lambda draft: _Transition([_flange(draft)]),
    "turned flange": lambda draft: _Transition([_flange(draft, angle=draft.choice((30, 45, 90)))]),
    "offset flange": lambda draft: _Transition([_flange(draft, offset=[draft.size(2), draft.size(0, 2)])]),
    "transformer": _transformer,
    "bored cone": _bored_cone,
    "square septum": lambda draft: _septum(draft, {"square": 16}, 16, "TE10"),
    "round septum": lambda draft: _septum(draft, {"radius": 10}, 20, "TE11"),
    "irises": _irises,
    "ridge": _ridge,
    "probe": _probe,
    "side arm": _side_arm,
}


def _network(waves):
    return {"network": [f"{hertz} {waves}" for hertz in (0.9 * HERTZ, 1.1 * HERTZ)]}


# All but the first close their port, which must be an idle one.
CIRCUITS = {
    "two-port": lambda draft: _network("0.1 0 0 -0.9 0 -0.9 0.1 0"),
    "short": lambda draft: {"load": "short", "distance": draft.size(0, 4, 8)},
    "load": lambda draft: {"load": 0.5, "phase": 90, "distance": draft.size(4)},
    "one-port": lambda draft: _network("0.3 -0.4"),
}


def _with_chain(feed, draft):
    """The feed with a transition or a circuit on a port, one of whose dimensions is then a parameter."""
    rod = feed.rod or (_tube(draft) if draft.random() < 0.3 else {})  # so that two inputs are common
    draft.inlet = float(feed.horn["sections"][0]["radius"])
    draft.has_tube = rod.get("start") == 0 and "tube" in rod["sections"][0]
    earlier = len(draft.dimensions)
    transition = draft.feature(TRANSITIONS)
    horn = feed.horn | ({"transition": transition.blocks} if transition.blocks else {})
    if transition.ports > 1 and draft.random() < 0.7:
        idle = 2 if transition.blocks else 1  # a tube's bore may be cut off
        horn["ports"] = [{"port": idle, **draft.feature(CIRCUITS)}]
    elif not transition.blocks or draft.random() < 0.2:
        horn["ports"] = [{"port": 1, **draft.feature({"two-port": CIRCUITS["two-port"]})}]
    named = [draft.choice(draft.dimensions[earlier:] or feed.named[:1]), feed.named[1]]
    return RandomFeed(feed.seed, horn, rod or None, transition.mode, [*draft.features, transition.mode], named)


def _drawn_flange(draft):
    half, offset = draft.choice((4.7625, 6)), draft.choice((0, 0, 2))
    return [((offset - half, -9.525, -12), (offset + half, 9.525, -8))], 8, ["-z"]


def _drawn_arm(draft):
    back = draft.choice((0, 2, 4))
    return [((-4, 0, -20), (4, draft.inlet + draft.choice((2, 4)), -4))], 20 + back, ["+y"]


def _drawn_orthomode_transducer(draft):
    (arm,), length, _ = _drawn_arm(draft)
    return [arm, ((-8, -4, -length - 4), (8, 4, -length))], length, ["+y", "-z"]


# Each gives some boxes by their corners, the length of the round guide that they open into, and the ports.
CAD_JUNCTIONS = {
    "drawn flange": _drawn_flange,
    "drawn side arm": _drawn_arm,
    "drawn orthomode transducer": _drawn_orthomode_transducer,
}


def _with_cad_junction(feed, draft):
    """Its round guide has the first section's radius, or makes a step there."""
    draft.inlet = float(feed.horn["sections"][0]["radius"])
    boxes, length, ports = draft.feature(CAD_JUNCTIONS)
    air = boxes, draft.inlet + draft.choice((0, 0, 1)), length
    horn = feed.horn | {"transition": [{"step": "junction.step", "ports": ports}]}
    return replace(feed, horn=horn, mode="TE10", features=[*draft.features, "TE10"], air=air)


def _between(draft):
    start = draft.place(room=4)
    return [start, draft.size(*(range(int(start) + 4, int(draft.z) + 1, 4) or [draft.z]))]


def _across(draft):
    return [draft.choice((0.02, -0.02)), draft.choice((0, 0.02))]


# Each moves the wall, or a rod if the feed has one.
DEVIATIONS = {
    "offset": lambda draft: {"offset": _across(draft)},
    "tilt": lambda draft: {"tilt": _across(draft)},
    "oval": lambda draft: {"oval": 0.02, "angle": draft.choice((0, 30, 45))},
    "offset stretch": lambda draft: {"of": "wall", "between": _between(draft), "offset": _across(draft)},
    "stack": lambda draft: {"of": "wall", "between": _between(draft), "plates": 2, "offset": [[0.02, 0], [0, 0.02]]},
    "droop": lambda draft: {"droop": _across(draft)},
}


def _with_deviation(feed, draft):
    body = "rod" if feed.rod and draft.random() < 0.7 else "wall"
    kinds = {name: kind for name, kind in DEVIATIONS.items() if body == "rod" or name != "droop"}
    deviation = {"of": body} | draft.feature(kinds)
    return replace(feed, horn=feed.horn | {"deviations": [deviation]}, features=[*draft.features, feed.mode])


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
    feed = RandomFeed(seed, horn, rod, mode, [*draft.features, mode], named)
    if seed >= FIRST_CAD_SEED:
        return _with_cad_junction(feed, draft)
    if seed >= FIRST_DEVIATION_SEED:
        return _with_deviation(feed if seed % 5 else _with_chain(feed, draft), draft)
    return feed if seed < FIRST_CHAIN_SEED else _with_chain(feed, draft)


# Each takes a function that picks one of its arguments. A subreflector of 130 mm is five wavelengths across.
DISHES = {
    "prime focus": lambda pick: {"main": {"diameter": 300, "f_over_d": pick(0.25, 0.4, 0.6), "hole": pick(0, 0, 40)}},
    "struts": lambda pick: {
        "main": {"diameter": 300, "f_over_d": 0.5},
        "struts": {"count": pick(3, 4), "width": 8, "radius": pick(100, 150)},
    },
    "offset": lambda pick: {"main": {"diameter": 300, "f_over_d": 0.6, "clearance": pick(-50, 0, 30)}},
    "elliptical": lambda pick: {"main": {"height": 260, "width": 340, "focal_length": 200, "offset": pick(0, 150)}},
    "shaped": lambda pick: {"main": {"diameter": 300, "f_over_d": 0.5, "shaping": [0, pick(1, 2), 0]}},
    "pair": lambda pick: {
        "main": {"diameter": 500, "f_over_d": 0.6, "offset": pick(0, 300)},
        "sub": {"kind": pick("cassegrain", "gregorian"), "magnification": 2, "diameter": 130},
    },
    "ring focus": lambda pick: {
        "main": {"diameter": 500, "f_over_d": 0.3},
        "sub": {"kind": "ring_focus", "diameter": 130, "half_angle": pick(30, 45)},
    },
}


def random_dish(seed):
    """The name and the content of a dish file for the feed of that seed."""
    source = random.Random(f"dish {seed}")

    def pick(*choices):
        return source.choice(choices)

    name = pick(*DISHES)
    feed = pick({}, {"focus": 0}, {"focus": -4}, {"focus": 0, "shift": [4, 0, 0], "tilt": 5})
    return name, DISHES[name](pick) | ({"feed": feed} if feed else {})


def random_small_dish(seed):
    """The content of a dish file that is quickly solved whole. A pair's main is where a long feed passes through."""
    pick = random.Random(f"small dish {seed}").choice
    main = {"diameter": 140, "focal_length": pick([50, 60]), "thickness": pick([1, 2, 10])}
    subs = [
        {"kind": "cassegrain", "eccentricity": 3, "foci": 40, "half_angle": 30},
        {"kind": "gregorian", "eccentricity": 0.4, "foci": 40, "half_angle": 25},
        {"kind": "ring_focus", "diameter": pick([30, 50]), "half_angle": 30},
    ]
    return {"main": main, "feed": {"focus": 0}} | pick([{}, *({"sub": sub} for sub in subs)])
