"""From what the user names as the design to a structure."""

import os
import re
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from hornsim.errors import HornsimWarning, InputError
from hornsim.geometry.structure import Structure
from hornsim.reading.text import read_text

if TYPE_CHECKING:
    from hornsim.reading.horn.design import Design

SECTION_LIST = "sections.csv"
_YAML_SUFFIXES = (".yaml", ".yml", ".json")


class Source(NamedTuple):
    """A design as it was read: a section list's structure, or horn and rod files with values for their parameters."""

    paths: list[Path]
    content: "Structure | Design"
    overrides: dict[str, str | float]

    def build(self, highest_hz: float = 0.0) -> Structure:
        """Smooth walls are cut finely enough for `highest_hz`, and for the horn file's own frequencies."""
        if isinstance(self.content, Structure):
            return self.content
        from hornsim.reading.horn.run import Machining

        return self.content.build(self.overrides, Machining(highest_hz))


def design_files(paths: Sequence[Path], *, prefer_sections: bool = False) -> list[Path]:
    """A section list, a horn file, or a horn file and a rod file. `prefer_sections` counts only with no `paths`."""
    if len(paths) > 2:
        raise InputError(
            f"{len(paths)} files are too many; give a section list, a folder, or a horn file and a rod file"
        )
    if len(paths) == 2 or (paths and not paths[0].is_dir()):
        if len(paths) == 2 and (other := next((path for path in paths if not is_yaml(path)), None)):
            raise InputError(f"{other}: two files must be a horn file and a rod file; give a section list alone")
        return list(paths)
    folder = paths[0] if paths else Path()
    horn, rod = (_named(folder, stem) for stem in ("horn", "rod"))
    sections = folder / SECTION_LIST
    if sections.exists() and (horn is None or (prefer_sections and not paths)):
        for source in (horn, rod):
            if source and source.stat().st_mtime > sections.stat().st_mtime:
                message = f"{source} is newer than {sections}, which is what is being read; run hornsim merge first"
                warnings.warn(message, HornsimWarning, stacklevel=2)
        return [sections]
    if horn is None:
        raise InputError(
            f"{folder if paths else 'this folder'} has no horn.yaml and no {SECTION_LIST}; name a design, "
            "or write one with hornsim new"
        )
    return [horn, rod] if rod else [horn]


def is_yaml(path: Path) -> bool:
    """By its name, or failing that by its text."""
    if path.suffix.lower() in (*_YAML_SUFFIXES, ".csv") or not path.is_file():
        return path.suffix.lower() in _YAML_SUFFIXES
    return re.search(r"^(sections|bodies) *:", read_text(path), re.MULTILINE) is not None


def read_source(
    paths: Sequence[Path],
    overrides: Mapping[str, str | float] | None = None,
    *,
    units: str | None = None,
    columns: str | None = None,
    prefer_sections: bool = False,
) -> Source:
    """Reads the files that `paths` stand for."""
    files = design_files(paths, prefer_sections=prefer_sections)
    if not is_yaml(files[0]):
        from hornsim.reading.tables.section_list import read_section_list

        if overrides:
            raise InputError(f"{files[0]}: a section list has no parameters for --set to change; give the horn file")
        return Source(files, read_section_list(files[0], units=units, columns=columns), {})
    from hornsim.reading.horn.design import read_design

    if units or columns:
        raise InputError(f"{files[0]}: --units and --columns are for section lists; a horn file has its own units line")
    return Source(files, read_design(*files), dict(overrides or {}))


def _named(folder: Path, stem: str) -> Path | None:
    """A rod file that is overlooked would give a wrong answer in silence, so other spellings count too."""
    try:
        found = sorted(name for name in os.listdir(folder) if name.lower() in (f"{stem}.yaml", f"{stem}.yml"))
    except OSError as error:
        raise InputError(f"{folder}: cannot read the folder: {error.strerror}") from None
    if len(found) > 1:
        raise InputError(f"{folder}: both {found[0]} and {found[1]} are here; remove one, or name the files to use")
    return folder / found[0] if found else None
