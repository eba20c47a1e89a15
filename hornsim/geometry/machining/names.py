"""The name by which its maker knows each dimension, such as "groove 12, depth". Drawings number things alike."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from hornsim.geometry.coincidence import DECIMALS, TYPED_PLACE
from hornsim.geometry.machining.sections import PlacedName, repeated
from hornsim.geometry.manufacture.features import HORN, Feature, FeatureKind, features
from hornsim.geometry.structure import Structure

_DECIMALS = 6  # of a millimetre, to which a size must be a feature's
_REPEAT = re.compile(r" \(\d+\)$")
_OF_PART = re.compile(r".* (part \d+|outline) (.*)")
_AXIAL_WORDS = {
    FeatureKind.GROOVE: "width",
    FeatureKind.TOOTH: "width",
    FeatureKind.UNDERCUT: "width",
    FeatureKind.AXIAL_GROOVE: "depth",
    FeatureKind.DISK: "thickness",
}


def makers_names(structure: Structure, dimensions: Iterable[str]) -> list[str]:
    """A name for each dimension that is named by its place in a file. Those that would be equal are numbered."""
    namer = _Namer(features(structure))
    seen: Counter[str] = Counter()
    names = []
    for name in map(namer.name, dimensions):
        seen[name] += 1
        names.append(name if seen[name] == 1 else repeated(name, seen[name]))
    return names


class _Namer:
    """Finds the feature that each dimension sets, from where it is laid and from its size."""

    def __init__(self, found: Sequence[Feature]) -> None:
        self._features = found
        self._last: Feature | None = None
        self._by_size: defaultdict[tuple[str, float], list[Feature]] = defaultdict(list)
        for each in found:
            radii = {each.radius, each.end_radius, each.inner_radius or each.radius}
            for kind, size in [("length", each.stop - each.start), *(("radius", radius) for radius in radii)]:
                self._by_size[kind, _key(size)].append(each)

    def name(self, dimension: str) -> str:
        """The next dimension's name, in the order in which they are laid."""
        if not isinstance(dimension, PlacedName):
            whole = _OF_PART.fullmatch(dimension)
            return f"{whole[1].replace('outline', 'outside')}, {whole[2]}" if whole else dimension
        plain = _REPEAT.sub("", dimension)
        dimension = PlacedName.of(plain, dimension.kind, dimension.z, dimension.size, dimension.is_of_rod)
        self._last = feature = self._feature(dimension)
        if feature is None:
            return str(dimension)
        if dimension.kind == "position":
            return f"{feature.component}, position"
        is_staircase = " cone " in dimension and feature.kind is not FeatureKind.SMOOTH_WALL
        subject = f"{feature.name} and the rest of its cone" if is_staircase else feature.name
        if dimension.kind == "length":
            if dimension.is_of_rod is None and _key(dimension.size) != _key(feature.stop - feature.start):
                return f"{dimension[dimension.rindex(' section') + 1 :].removesuffix(' length')}, length"
            own = (word for word in ("set-back", "neck width") if dimension.endswith(word))
            word = next(own, _AXIAL_WORDS.get(feature.kind, "length"))
        elif abs(dimension.size - (feature.inner_radius or 0.0)) <= TYPED_PLACE:
            word = "inner diameter"
        else:
            word = "depth" if feature.kind is FeatureKind.GROOVE else "diameter"
        return f"{subject}, {word}"

    def _feature(self, dimension: PlacedName) -> Feature | None:
        if dimension.endswith(("depth", "set-back")):  # of the axial groove whose radii came just before
            return self._last
        if dimension.endswith("neck width"):
            return _nearest(dimension, (each for each in self._features if each.kind is FeatureKind.GROOVE))
        sized = self._by_size[dimension.kind, _key(dimension.size)]
        # A section's own length may be only part of a feature's, and so that of another further on.
        is_sure = " cone " not in dimension and not dimension.endswith(" length")
        return (_nearest(dimension, sized) if is_sure else None) or _nearest(dimension, self._features)


def _key(size: float) -> float:
    """A size as features are kept, and then without the last digits, which differences of those do not hold."""
    return round(round(size, DECIMALS), _DECIMALS)


def _nearest(dimension: PlacedName, found: Iterable[Feature]) -> Feature | None:
    """The first feature that does not end before a dimension is laid. Only an axial groove is cut back from there."""

    def distance(feature: Feature) -> tuple[bool, bool, float, bool]:
        is_past = feature.stop <= dimension.z + TYPED_PLACE and feature.kind is not FeatureKind.AXIAL_GROOVE
        is_new = dimension.endswith(("position", "tooth radius"))
        has_started = is_new and feature.start < dimension.z - TYPED_PLACE
        away = round(max(feature.start - dimension.z, dimension.z - feature.stop, 0.0), _DECIMALS)
        return is_past, has_started, away, (feature.kind is FeatureKind.BORE) != dimension.endswith("bore")

    own = (each for each in found if dimension.is_of_rod in (None, each.component != HORN))
    return min(own, key=distance, default=None)
