"""A reflector antenna to start from."""

import shutil
import tempfile
from pathlib import Path

from hornsim.api.feed import PathLike
from hornsim.api.keywords import with_checked_keywords
from hornsim.api.new import check_free, new, refuse_beside
from hornsim.design.starters.dishes import DISH_KINDS, built_antenna, dish_text, with_usual_numbers
from hornsim.errors import InputError
from hornsim.output.files import staged
from hornsim.reading.quantities import parse_length
from hornsim.wording import nearest, shown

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
) -> list[Path]:
    """Does what `hornsim new --dish` does, and gives the files that it wrote. It replaces none.

    With a `band` it also writes a horn that lights the antenna.
    """
    folder = Path(folder)
    name = dish.lower().replace("-", "_").replace(" ", "_")
    if name not in DISH_KINDS:
        raise InputError(f"--dish: there is no kind of antenna {shown(dish)}; {nearest(name, DISH_KINDS, 'kinds')}")
    if diameter is None:
        raise InputError("--dish needs the main reflector's size; give it as in --diameter 1.2m")
    if band is None:
        refuse_beside({"taper": taper, "kind": kind, "metal": metal}, "--dish and no --band")
    lengths = {"clearance": clearance, "sub_diameter": sub_diameter}
    given = {key: None if value is None else _length(value, key) for key, value in lengths.items()}
    numbers = with_usual_numbers(name, _length(diameter, "diameter"), given | {"f_over_d": f_over_d, "angle": angle})
    check_free(folder, ["dish.yaml", *(["horn.yaml", "rod.yaml", "sections.csv"] if band else [])])
    text = dish_text(DISH_KINDS[name], numbers)
    lit = round(built_antenna(text).half_angle, 1)
    with tempfile.TemporaryDirectory() as scratch, staged(folder) as stage:
        if band is not None:
            kind = kind or ("choke" if lit > _WIDEST_CORRUGATED else "corrugated")
            edge = _EDGE_TAPER if taper is None else taper
            horn = new(scratch, band=band, taper=edge, angle=lit, kind=kind, outside="wall", metal=metal)
            built_antenna(text, horn._merged)  # refuses a horn that does not fit in
            shutil.copytree(scratch, stage, dirs_exist_ok=True)
        (stage / "dish.yaml").write_text(text, encoding="utf-8")
        return sorted(folder / path.name for path in stage.iterdir())


def _length(value: str | float, keyword: str) -> float:
    try:
        return parse_length(value)
    except InputError as problem:
        raise InputError(f"--{keyword.replace('_', '-')}: {problem}") from None
