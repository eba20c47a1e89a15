"""A reflector antenna to start from."""

from pathlib import Path

from hornsim.api.feed import Lengths, PathLike
from hornsim.api.keywords import with_checked_keywords
from hornsim.api.new import check_free, parsed_option, refuse_beside, starting_horn, starting_texts, write_texts
from hornsim.design.starters.dishes import DISH_KINDS, built_antenna, dish_text, focus_line, with_usual_numbers
from hornsim.errors import InputError
from hornsim.reading.quantities import parse_length
from hornsim.wording import nearest, shown
from hornsim.workers.process_settings import one_blas_thread

_EDGE_TAPER = 11.0  # dB, of the feed at the rim that it lights: about the most efficient
_WIDEST_CORRUGATED = 45.0  # degrees: a wider beam with that taper takes a choke feed


@with_checked_keywords
def new_dish(
    folder: PathLike = ".",
    *,
    dish: str,
    diameter: str | float | None = None,
    f_over_d: float | None = None,
    clearance: str | float | None = None,
    sub_diameter: str | float | None = None,
    angle: float | None = None,
    band: str | tuple[float | str, float | str] | None = None,
    taper: float | None = None,
    kind: str | None = None,
    metal: str | float | None = None,
    input: str | float | tuple[str | float, str | float] | None = None,
    cutter: str | float | None = None,
    thinnest_metal: str | float | None = None,
    narrowest_slot: str | float | None = None,
    deepest_slot: str | float | None = None,
    no_undercuts: bool = False,
    stock: Lengths | None = None,
) -> list[Path]:
    """Does what `hornsim new --dish` does, and gives the files that it wrote. It replaces none.

    With a `band` it also writes a horn that lights the antenna, and a goal file unless the folder has one.
    """
    folder = Path(folder)
    name = dish.lower().replace("-", "_").replace(" ", "_")
    if name not in DISH_KINDS:
        raise InputError(f"--dish: there is no kind of antenna {shown(dish)}; {nearest(name, DISH_KINDS, 'kinds')}")
    if diameter is None:
        raise InputError("--dish needs the main reflector's size; give it as in --diameter 1.2m")
    asked = {
        "taper": taper,
        "kind": kind,
        "metal": metal,
        "input": input,
        "cutter": cutter,
        "thinnest_metal": thinnest_metal,
        "narrowest_slot": narrowest_slot,
        "deepest_slot": deepest_slot,
        "no_undercuts": no_undercuts or None,
        "stock": stock,
    }
    if band is None:
        refuse_beside(asked, "--dish and no --band")
    lengths = {"diameter": diameter, "clearance": clearance, "sub_diameter": sub_diameter}
    given = {key: parsed_option(lengths, key, parse_length) for key in lengths}
    numbers = with_usual_numbers(name, given.pop("diameter") or 0.0, given | {"f_over_d": f_over_d, "angle": angle})
    check_free(folder, ["dish.yaml", *(["horn.yaml", "rod.yaml", "sections.csv"] if band else [])])
    text = dish_text(DISH_KINDS[name], numbers)
    texts = {"dish.yaml": text}
    lit = round(built_antenna(text).half_angle, 1)
    if band is not None:
        asked["kind"] = kind or ("choke" if lit > _WIDEST_CORRUGATED else "corrugated")
        asked["taper"] = _EDGE_TAPER if taper is None else taper
        horn = starting_horn(band, asked | {"gain": None, "angle": lit, "outside": "wall"})
        with one_blas_thread():
            focus = focus_line(horn)
        texts = {"dish.yaml": dish_text(DISH_KINDS[name], numbers, focus)} | starting_texts(horn, folder, [focus])
        built_antenna(texts["dish.yaml"], horn.structure)  # refuses a horn that does not fit in
    write_texts(folder, texts)
    return sorted(folder / name for name in texts)
