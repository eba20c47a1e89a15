"""A design to start from."""

import shutil
from pathlib import Path

from hornsim.api.feed import Feed, PathLike, load
from hornsim.errors import InputError
from hornsim.output.files import check_writable, staged
from hornsim.reading.quantities import parse_frequency
from hornsim.wording import nearest, shown

_PACKAGE = Path(__file__).resolve().parents[1]
_SHIPPED_KINDS = (".yaml", ".sh", ".md")


def new(
    folder: PathLike = ".",
    *,
    band: str | tuple[float | str, float | str] | None = None,
    gain: float | None = None,
    taper: float | None = None,
    angle: float | None = None,
    example: str | None = None,
) -> Feed:
    """Does what `hornsim new` does, and loads the result. It replaces no file."""
    folder = Path(folder)
    if (band is None) == (example is None) or (example is not None and (gain, taper, angle) != (None, None, None)):
        raise InputError(
            "give either a band and its beam, as in --band 10.7GHz:14.5GHz --gain 22, or an example alone, "
            f"as in --example ku_horn; the examples are {', '.join(examples())}"
        )
    if example is not None:
        _copy_example(example, folder)
        return load(folder)
    ends = band.split(":") if isinstance(band, str) else list(band or ())
    if len(ends) not in (1, 2):
        raise InputError(f"the band {shown(band)} is not LOW:HIGH, as in 10.7GHz:14.5GHz")
    _check_free(folder, ["horn.yaml", "rod.yaml", "sections.csv"])
    from hornsim.design.starter import Wish, starting_horn
    from hornsim.workers.base import one_blas_thread

    with one_blas_thread():
        text = starting_horn(Wish(parse_frequency(ends[0]), parse_frequency(ends[-1]), gain, taper, angle))
    with staged(folder) as stage:
        (stage / "horn.yaml").write_text(text, encoding="utf-8")
    return load(folder)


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
    """A rod file or a section list that was already there would be taken for part of the new design."""
    check_writable(folder)
    for name in sorted(names):
        if (folder / name).exists():
            raise InputError(f"{folder / name}: there is a design here already; give another folder with -o")
