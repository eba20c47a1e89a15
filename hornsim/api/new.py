"""A design to start from."""

import os
import shutil
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from hornsim.api.feed import Feed, Lengths, PathLike, load
from hornsim.api.keywords import with_checked_keywords
from hornsim.errors import InputError
from hornsim.output.files import check_writable, staged
from hornsim.reading.load import read_source
from hornsim.reading.quantities import METALS, parse_conductivity, parse_frequency, parse_length
from hornsim.reading.yamlfile.mapping import plain_word
from hornsim.wording import nearest, shown
from hornsim.workers.process_settings import one_blas_thread

if TYPE_CHECKING:
    from hornsim.design.starters.horn_file import ParameterLine, StartingHorn
    from hornsim.design.starters.shop import Shop

Band = str | tuple[float | str, float | str]
Parsed = TypeVar("Parsed")

_PACKAGE = Path(__file__).resolve().parents[1]
_SHIPPED_KINDS = (".yaml", ".sh", ".py", ".md")
_EDGE_TAPER = 11.0  # dB, of the feed at the rim that it lights: about the most efficient
_WIDEST_CORRUGATED = 45.0  # degrees: a wider beam with that taper takes a choke feed


@with_checked_keywords
def new(
    folder: PathLike = ".",
    *,
    band: Band | None = None,
    gain: float | None = None,
    taper: float | None = None,
    angle: float | None = None,
    example: str | None = None,
    kind: str | None = None,
    outside: str | None = None,
    metal: str | float | None = None,
    source: PathLike | None = None,
    units: str | None = None,
    columns: str | None = None,
    reverse: bool = False,
    input: str | float | tuple[str | float, str | float] | None = None,
    cutter: str | float | None = None,
    thinnest_metal: str | float | None = None,
    narrowest_slot: str | float | None = None,
    deepest_slot: str | float | None = None,
    no_undercuts: bool = False,
    stock: Lengths | None = None,
    dish: str | None = None,
    diameter: str | float | None = None,
    f_over_d: float | None = None,
    clearance: str | float | None = None,
    sub_diameter: str | float | None = None,
) -> Feed | None:
    """Does what `hornsim new` does, and loads the horn. `source` is its --from. It replaces no file.

    A `dish` with no `band` writes only the dish file, and gives None.
    """
    folder = Path(folder)
    asked = {
        "gain": gain,
        "taper": taper,
        "angle": angle,
        "kind": kind,
        "input": input,
        "cutter": cutter,
        "thinnest_metal": thinnest_metal,
        "narrowest_slot": narrowest_slot,
        "deepest_slot": deepest_slot,
        "no_undercuts": no_undercuts or None,
        "stock": stock,
    }
    model = {"outside": outside, "metal": metal}
    reading = {"units": units, "columns": columns, "reverse": reverse or None}
    of_dish = {"diameter": diameter, "f_over_d": f_over_d, "clearance": clearance, "sub_diameter": sub_diameter}
    if dish is not None:
        _refuse_beside({"gain": gain, "outside": outside, "example": example, "from": source} | reading, "--dish")
        _write_texts(folder, _antenna_texts(folder, dish, of_dish | {"angle": angle}, band, asked | model))
        return None if band is None else load(folder)
    _refuse_beside(of_dish, "no --dish")
    if [band, example, source].count(None) != 2:
        raise InputError(
            "give either a band and its beam, as in --band 10.7GHz:14.5GHz --gain 22, or a design, as in --from "
            f"horn.dxf, or an example alone, as in --example ku_horn; the examples are {', '.join(examples())}"
        )
    if example is not None:
        _refuse_beside(asked | model | reading, "--example")
        _copy_example(example, folder)
        return load(folder)
    if source is None:
        _refuse_beside(reading, "--band")
    else:
        _refuse_beside(asked, "--from")
    _check_free(folder, ["horn.yaml", "rod.yaml"])
    if source is None:
        _check_free(folder, ["sections.csv"])
        texts = _starting_texts(_starting_horn(band or "", asked | model), folder)
    else:
        from hornsim.output.horn_file.writer import horn_files

        given = read_source([Path(source)], units=units, columns=columns, reverse=reverse, outside=outside, metal=metal)
        if not (folder / "sections.csv").exists() or not (folder / "sections.csv").samefile(given.paths[0]):
            _check_free(folder, ["sections.csv"])
        texts = horn_files(given.build(), given.paths[0].name)
    _write_texts(folder, texts)
    return load(folder)


def _antenna_texts(
    folder: Path, dish: str, sizes: Mapping[str, Any], band: Band | None, asked: Mapping[str, Any]
) -> dict[str, str]:
    """The dish file by its name, and for a band the files of a horn that lights it."""
    from hornsim.design.starters.dishes import DISH_KINDS, built_antenna, dish_text, focus_line, with_usual_numbers

    name = plain_word(dish)
    if name not in DISH_KINDS:
        raise InputError(f"--dish: there is no kind of antenna {shown(dish)}; {nearest(name, DISH_KINDS, 'kinds')}")
    if sizes["diameter"] is None:
        raise InputError("--dish needs the main reflector's size; give it as in --diameter 1.2m")
    lengths = {key: _parsed_option(sizes, key, parse_length) for key in ("diameter", "clearance", "sub_diameter")}
    numbers = with_usual_numbers(name, {**sizes, **lengths})
    text = dish_text(DISH_KINDS[name], numbers)
    lit = round(built_antenna(text).half_angle, 1)
    _check_free(folder, ["dish.yaml"])
    if band is None:
        _refuse_beside({**asked, "angle": None}, "--dish and no --band")
        return {"dish.yaml": text}
    _check_free(folder, ["horn.yaml", "rod.yaml", "sections.csv"])
    kind = asked["kind"] or ("choke" if lit > _WIDEST_CORRUGATED else "corrugated")
    taper = _EDGE_TAPER if asked["taper"] is None else asked["taper"]
    horn = _starting_horn(band, {**asked, "kind": kind, "taper": taper, "angle": lit, "outside": "wall"})
    with one_blas_thread():
        focus = focus_line(horn)
    text = dish_text(DISH_KINDS[name], numbers, focus)
    built_antenna(text, horn.structure)  # refuses a horn that does not fit in
    return {"dish.yaml": text} | _starting_texts(horn, folder, [focus])


def _write_texts(folder: Path, texts: Mapping[str, str]) -> None:
    """Writes a file of each name, or none."""
    with staged(folder) as stage:
        for name, text in texts.items():
            (stage / name).write_text(text, encoding="utf-8")


def _refuse_beside(options: Mapping[str, object], beside: str) -> None:
    """Refuses the first of these options that is given, since it has no effect beside another."""
    for name, value in options.items():
        if value is not None:
            raise InputError(f"--{name.replace('_', '-')} has no effect with {beside}; leave it out")


def _starting_horn(band: Band, asked: Mapping[str, Any]) -> "StartingHorn":
    """The horn for a band. `asked` has the other keywords of `new`, with None for each that was not given."""
    from hornsim.design.starters.kinds import KINDS
    from hornsim.design.starters.ports import check_port, parse_port, with_port
    from hornsim.design.starters.specification import OUTSIDES, Specification

    ends = band.split(":") if isinstance(band, str) else list(band)
    if len(ends) not in (1, 2):
        raise InputError(f"the band {shown(band)} is not LOW:HIGH, as in 10.7GHz:14.5GHz")
    kind = (asked["kind"] or "corrugated").lower()
    outside = asked["outside"] and asked["outside"].lower()
    if kind not in KINDS:
        raise InputError(f"--kind: there is no kind {shown(kind)}; {nearest(kind, KINDS, 'kinds')}")
    if outside is not None and outside not in OUTSIDES:
        raise InputError(f"--outside: {shown(outside)} is not for a new design; write {' or '.join(OUTSIDES)}")
    spec = Specification(
        parse_frequency(ends[0]),
        parse_frequency(ends[-1]),
        asked["gain"],
        asked["taper"],
        asked["angle"],
        outside,
        _parsed_option(asked, "metal", _metal_text),
        _parsed_option(asked, "input", parse_port),
        _shop(asked),
    )
    check_port(spec)
    with one_blas_thread():
        horn = with_port(KINDS[kind](spec))
    spec.shop.check(horn.structure)
    return horn


def _starting_texts(horn: "StartingHorn", folder: Path, of_dish: Sequence["ParameterLine"] = ()) -> dict[str, str]:
    """The horn file by its name, and its goal file unless the folder has one."""
    from hornsim.design.starters.goal_file import goal_text

    if os.path.lexists(folder / "goals.yaml"):
        return {"horn.yaml": horn.text}
    return {"horn.yaml": horn.text, "goals.yaml": goal_text(horn, of_dish)}


def _parsed_option(asked: Mapping[str, Any], keyword: str, parse: Callable[[Any], Parsed]) -> Parsed | None:
    """The value of a keyword, if it was given. An error names its option."""
    try:
        return None if asked[keyword] is None else parse(asked[keyword])
    except InputError as error:
        raise InputError(f"--{keyword.replace('_', '-')}: {error}") from None


def _shop(asked: Mapping[str, Any]) -> "Shop":
    from hornsim.design.starters.shop import Shop
    from hornsim.reading.stock import parse_stock

    return Shop(
        _parsed_option(asked, "thinnest_metal", _size),
        _parsed_option(asked, "narrowest_slot", _size),
        _parsed_option(asked, "deepest_slot", _size),
        _parsed_option(asked, "stock", parse_stock),
        bool(asked["no_undercuts"]),
        _parsed_option(asked, "cutter", _radius),
    )


def _size(given: str | float) -> float:
    if (size := parse_length(given)) <= 0:
        raise InputError(f"{shown(given)} is not a size; give one above zero, as in 0.5mm")
    return size


def _radius(given: str | float) -> float:
    """A size, or zero for a sharp corner."""
    return 0.0 if parse_length(given) == 0 else _size(given)


def _metal_text(metal: str | float) -> str:
    conductivity = parse_conductivity(metal)
    return next((name for name, value in METALS.items() if value == conductivity), f"{conductivity:.9g}")


def examples() -> dict[str, Path]:
    """The shipped designs: inside the package once it is installed, and beside it in a checkout."""
    home = next((path for path in (_PACKAGE / "geometries", _PACKAGE.parent / "geometries") if path.is_dir()), _PACKAGE)
    return {path.parent.name: path.parent for path in sorted(home.glob("*/horn.yaml"))}


def _copy_example(name: str, folder: Path) -> None:
    if name not in examples():
        raise InputError(f"there is no example {shown(name)}; {nearest(name, examples(), 'examples')}")
    files = [path for path in sorted(examples()[name].iterdir()) if path.suffix in _SHIPPED_KINDS]
    _check_free(folder, ["rod.yaml", "sections.csv", *(path.name for path in files)])
    starts = sorted(examples()[name].glob("start/*.yaml"))
    _check_free(folder, [f"start/{path.name}" for path in starts])
    for target, paths in ((folder / "start", starts), (folder, files)):
        with staged(target) as stage:
            for path in paths:
                shutil.copy(path, stage / path.name)


def _check_free(folder: Path, names: list[str]) -> None:
    """Refuses a folder that has any of these files, which would be replaced or taken for part of the new design."""
    check_writable(folder)
    for name in sorted(names):
        if (folder / name).exists():
            raise InputError(f"{folder / name}: there is a design here already; give another folder with -o")
