"""From what the user names as the design to a structure."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from hornsim.errors import InputError, warn
from hornsim.geometry.structure import Structure
from hornsim.reading.amend import Amendments
from hornsim.reading.setting_lines import SettingLine
from hornsim.reading.text import is_archive, read_text

if TYPE_CHECKING:
    from hornsim.reading.dish.file import DishFile
    from hornsim.reading.horn.design import Design
    from hornsim.reading.tables.read import TableDesign

SECTION_LIST = "sections.csv"
_YAML_SUFFIXES = (".yaml", ".yml", ".json")
_SOLID_SUFFIXES = (".stl", ".step", ".stp", ".iges", ".igs", ".sat", ".x_t", ".obj", ".3mf", ".sldprt", ".ipt", ".f3d")
_CURES = {
    **dict.fromkeys(
        _SOLID_SUFFIXES,
        "this is a solid model; take a section through its axis in the CAD program, save that as DXF, and give the DXF",
    ),
    ".dwg": "a DWG drawing cannot be read; save it as DXF in the CAD program, and give that",
    **dict.fromkeys((".ods", ".xlsb", ".numbers"), "this kind of workbook cannot be read; save it as .xlsx or CSV"),
}


class Source(NamedTuple):
    """A design as it was read: a table's or a drawing's structure, or horn and rod files with their parameters.

    `table` holds the points or the slots of a table that has them.
    """

    paths: list[Path]
    content: "Structure | Design"
    overrides: dict[str, str | float]
    table: "TableDesign | None" = None
    dish: "DishFile | None" = None

    def build(self, highest_hz: float = 0.0) -> Structure:
        """Smooth walls are cut finely enough for `highest_hz`, and for the horn file's own frequencies."""
        if isinstance(self.content, Structure):
            structure = self.table.cut_for(highest_hz, str(self.paths[0])) if self.table else self.content
            return self.dish.fitted(self.dish.scope_alone(self.overrides), structure) if self.dish else structure
        from hornsim.reading.horn.body import WallCuts

        return self.content.build(self.overrides, WallCuts(highest_hz))

    def with_dish(self, dish: "DishFile", overrides: Mapping[str, str | float]) -> "Source":
        """The design in an antenna, with some more values of its own parameters or of the dish file's."""
        content = self.content if isinstance(self.content, Structure) else replace(self.content, dish=dish)
        return self._replace(content=content, overrides={**self.overrides, **overrides}, dish=dish)


class ReadOptions(NamedTuple):
    """How a design is to be read. Each suits only some kinds of design, and is refused with the others."""

    overrides: dict[str, str | float]
    units: str | None
    columns: str | None
    amendments: Amendments

    def check_for_horn_file(self, path: Path) -> None:
        """Refuses the options that a horn file does not take, since it says all that itself."""
        if self.units or self.columns:
            raise InputError(f"{path}: --units and --columns are for tables; a horn file has its own units line")
        if self.amendments != Amendments():
            raise InputError(
                f"{path}: --reverse, --outside and --metal are for tables and drawings; a horn file lists its "
                "sections from the input, and has lines such as outside: {wall: 2mm} and conductivity: copper"
            )

    def check_for_table(self, path: Path) -> None:
        """Refuses the options that neither a table nor a drawing takes."""
        if self.overrides:
            raise InputError(
                f"{path}: a section list, table or drawing has no parameters for --set to change; "
                "give the horn file, or write one with hornsim new --from"
            )


def design_files(paths: Sequence[Path], *, prefer_sections: bool = False) -> list[Path]:
    """A section list, a horn file, or a horn file and a rod file. `prefer_sections` counts only with no `paths`."""
    if len(paths) > 2:
        raise InputError(
            f"{len(paths)} files are too many; give a section list, a folder, or a horn file and a rod file"
        )
    if len(paths) == 2 or (paths and not paths[0].is_dir()):
        if len(paths) == 2 and (other := next((path for path in paths if not is_yaml(path)), None)):
            raise InputError(f"{other}: two files must be a horn file and a rod file; give a table or a drawing alone")
        return list(paths)
    folder = paths[0] if paths else Path()
    horn, rod = (file_in(folder, stem) for stem in ("horn", "rod"))
    sections = folder / SECTION_LIST
    if sections.exists() and (horn is None or (prefer_sections and not paths)):
        for source in (horn, rod):
            if source and source.stat().st_mtime > sections.stat().st_mtime:
                message = f"{source} is newer than {sections}, which is what is being read; run hornsim merge first"
                warn(message)
        return [sections]
    if horn is None:
        raise InputError(
            f"{folder if paths else 'this folder'} has no horn.yaml and no {SECTION_LIST}; name a design, "
            "or write one with hornsim new"
        )
    return [horn, rod] if rod else [horn]


def is_yaml(path: Path) -> bool:
    """Whether a file is a horn or rod file, by its name or failing that by its text."""
    if path.suffix.lower() in (*_YAML_SUFFIXES, ".csv", ".dxf", *_CURES) or not path.is_file() or is_archive(path):
        return path.suffix.lower() in _YAML_SUFFIXES
    return re.search(r"^(sections|bodies) *:", read_text(path), re.MULTILINE) is not None


def read_source(
    paths: Sequence[Path],
    overrides: Mapping[str, str | float] | None = None,
    *,
    units: str | None = None,
    columns: str | None = None,
    prefer_sections: bool = False,
    reverse: bool = False,
    outside: str | None = None,
    metal: str | float | None = None,
) -> Source:
    """Reads the files that `paths` stand for."""
    files = design_files(paths, prefer_sections=prefer_sections)
    options = ReadOptions(dict(overrides or {}), units, columns, Amendments(reverse, outside, metal))
    if is_yaml(files[0]):
        from hornsim.reading.horn.design import read_design

        options.check_for_horn_file(files[0])
        return Source(files, read_design(*files), options.overrides)
    options.check_for_table(files[0])
    if cure := _CURES.get(files[0].suffix.lower()):
        raise InputError(f"{files[0]}: {cure}")
    if files[0].suffix.lower() == ".dxf":
        from hornsim.reading.drawing.read import read_drawing

        if columns is not None:
            raise InputError(f"{files[0]}: a drawing has no columns; leave out --columns")
        drawn = read_drawing(files[0], units=units)
        structure = _with_lines(drawn.structure, drawn.non_axisymmetric, options.amendments)
        return Source(files, options.amendments.applied(structure, str(files[0])), {})
    from hornsim.reading.tables.read import read_table

    return table_source(files[0], read_table(files[0], units=units, columns=columns), options.amendments)


def table_source(path: Path, table: "TableDesign", amendments: Amendments) -> Source:
    """A table's design, with what --reverse, --outside and --metal add to it."""
    from hornsim.reading.tables.kinds.slots import slot_sections

    table = replace(table, structure=_with_lines(table.structure, table.non_axisymmetric, amendments))
    if amendments.reverse and table.slots:
        # The rows change their order, and each is still a slot and then its tooth.
        structure = replace(table.structure, sections=slot_sections(table.slots[::-1]))
        table = replace(table, structure=structure, slots=table.slots[::-1])
        amendments = replace(amendments, reverse=False)
    if amendments.reverse and table.points:
        table = replace(table, points=tuple((table.points[-1][0] - z, r) for z, r in table.points[::-1]))
    structure = amendments.applied(table.structure, table.parts_at)
    return Source([path], structure, {}, replace(table, structure=structure))


def _with_lines(structure: Structure, lines: Sequence[SettingLine], amendments: Amendments) -> Structure:
    """The structure with what a table or a drawing carries beyond its round feed."""
    if not lines:
        return structure
    if amendments.reverse:
        raise InputError(
            f"--reverse: {lines[0].place} has {lines[0].key}, which is written for its present input; "
            f"leave out --reverse, or remove {lines[0].key}"
        )
    from hornsim.reading.horn.non_axisymmetric import with_setting_lines

    return with_setting_lines(structure, lines)


def file_in(folder: Path, stem: str) -> Path | None:
    """The folder's horn, rod or dish file, in any spelling: one that is overlooked gives a wrong answer in silence."""
    try:
        found = sorted(name for name in os.listdir(folder) if name.lower() in (f"{stem}.yaml", f"{stem}.yml"))
    except OSError as error:
        raise InputError(f"{folder}: cannot read the folder: {error.strerror}") from None
    if len(found) > 1:
        raise InputError(f"{folder}: both {found[0]} and {found[1]} are here; remove one, or name the files to use")
    return folder / found[0] if found else None
