"""Sets notes and tables, and lays them and the views out on framed sheets with a title block."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from hornsim.output.workshop.sheet.marks import (
    HEADING_HEIGHT,
    LINE_PITCH,
    TEXT_HEIGHT,
    Lettering,
    Mark,
    Pen,
    PlacedMarks,
    Sheet,
    Stroke,
    box,
    extent,
    text_width,
)

# All in mm.
_MARGIN = 10
_BINDING_MARGIN = 20  # on the left, as ISO 5457 has it
_GAP = 5  # between two panels, and within the frame
_PAD = 1.2  # within a cell
_FIELD_NAME_HEIGHT = 1.8
_UPPER_ROW = 21  # of the title block: a field's name and four lines
_LOWER_ROW = 9
_NOTES_WIDTH = 95
_NOTE_INDENT = 7
_MOST_ROWS = 45  # of a table, with its title and headings, over the title block of either paper
_SHRINK = 0.9  # each time that a field's text does not fit


class Paper(NamedTuple):
    """A size of sheet, in mm."""

    name: str
    size: complex

    @property
    def room(self) -> complex:
        """The size of what views and tables may fill, over the title block."""
        return self.size - complex(_BINDING_MARGIN + _MARGIN, 2 * _MARGIN + _UPPER_ROW + _LOWER_ROW) - _GAP * (2 + 2j)


A3 = Paper("A3", 420 + 297j)
ANSI_B = Paper("ANSI B", 431.8 + 279.4j)


class TitleBlock(NamedTuple):
    """What every sheet says. Each of `main` is a few lines under its name, and each of `minor` is one."""

    title: str
    main: Mapping[str, Sequence[str]]
    minor: Mapping[str, str]


def laid_out(groups: Iterable[Sequence[Mark]], paper: Paper, title_block: TitleBlock, scale: str) -> list[Sheet]:
    """Sheets that hold the groups of marks in order, each as far to the left and then as high as there is room.

    `scale` is that of the first group.
    """
    top_left = complex(_BINDING_MARGIN + _GAP, paper.size.imag - _MARGIN - _GAP)
    room = paper.room + _GAP * (1 + 1j)
    pages: list[list[PlacedMarks]] = []
    taken: list[tuple[complex, complex]] = []  # the corners of each group on the last sheet, with y downward
    for marks in groups:
        low, high = extent(marks)
        size = high - low + _GAP * (1 + 1j)
        place = _free_place(taken, size, room) if pages else None
        if place is None:
            pages.append([])
            taken = []
            place = 0j
        taken.append((place, place + size))
        pages[-1].append(PlacedMarks(marks, top_left + place.conjugate() - complex(low.real, high.imag)))
    frames = (
        _frame(paper, title_block, "as shown" if number else scale, f"{number + 1} of {len(pages)}")
        for number in range(len(pages))
    )
    return [Sheet(paper.size, (PlacedMarks(list(frame)), *panels)) for frame, panels in zip(frames, pages, strict=True)]


def notes(title: str, paragraphs: Sequence[str]) -> list[Mark]:
    """Numbered paragraphs under a title."""
    marks: list[Mark] = [Lettering(0j, title, height=HEADING_HEIGHT)]
    y = -_PAD
    for number, paragraph in enumerate(paragraphs, 1):
        marks.append(Lettering(1j * (y - LINE_PITCH), f"{number}."))
        for line in _wrapped(paragraph, _NOTES_WIDTH - _NOTE_INDENT, TEXT_HEIGHT):
            y -= LINE_PITCH
            marks.append(Lettering(complex(_NOTE_INDENT, y), line))
    return marks


def ruled_tables(title: str, headings: Sequence[str], rows: Sequence[Sequence[str]]) -> Iterator[list[Mark]]:
    """A table in as many pieces as it needs to fit on sheets. Its first column is flush left, and the rest right."""
    edges = [0.0]
    for column in zip(headings, *rows, strict=True):
        edges.append(edges[-1] + max(map(text_width, column)) + 2 * _PAD)
    for first in range(0, len(rows), _MOST_ROWS):
        lines = [headings, *rows[first : first + _MOST_ROWS]]
        bottom = -len(lines) * LINE_PITCH
        marks: list[Mark] = [Lettering(2j * _PAD, f"{title} (cont.)" if first else title, height=HEADING_HEIGHT)]
        marks += [Stroke([complex(x, 0), complex(x, bottom)]) for x in edges[1:-1]]
        marks.append(box(1j * bottom, edges[-1], Pen.OUTLINE))
        for number, (name, *cells) in enumerate(lines, 1):
            rule = -1j * number * LINE_PITCH
            baseline = rule + 0.5j * (LINE_PITCH - TEXT_HEIGHT)
            marks.append(Stroke([rule, rule + edges[-1]], Pen.OUTLINE if number == 1 else Pen.THIN))
            marks.append(Lettering(baseline + _PAD, name))
            placed = zip(edges[2:], cells, strict=True)
            marks += [Lettering(baseline + right - _PAD, cell, "right") for right, cell in placed if cell]
        yield marks


def _free_place(taken: Sequence[tuple[complex, complex]], size: complex, room: complex) -> complex | None:
    """The first corner, in reading order of columns, at which a box fits after the last one that was placed."""
    last = taken[-1][0]
    for x in sorted({0.0, *(end.real for _, end in taken)}):
        for y in sorted({0.0, *(end.imag for _, end in taken)}):
            right, bottom = x + size.real, y + size.imag
            is_clear = all(x >= b.real or right <= a.real or y >= b.imag or bottom <= a.imag for a, b in taken)
            if is_clear and right <= room.real and bottom <= room.imag and (x > last.real or y > last.imag):
                return complex(x, y)
    return None


def _frame(paper: Paper, title_block: TitleBlock, scale: str, page: str) -> Iterator[Mark]:
    low = complex(_BINDING_MARGIN, _MARGIN)
    high = paper.size - _MARGIN * (1 + 1j)
    yield box(low, high, Pen.FRAME)
    width = (high - low).real
    upper = {**title_block.main, "TITLE": [title_block.title]}
    to_sign = dict.fromkeys(("DRAWN", "CHECKED", "DATE"), "")
    lower = {**title_block.minor, **to_sign, "SIZE": paper.name, "SCALE": scale, "SHEET": page}
    for number, (name, lines) in enumerate(upper.items()):
        size = complex(width / len(upper), _UPPER_ROW)
        height = 2 * TEXT_HEIGHT if name == "TITLE" else TEXT_HEIGHT
        yield from _field(low + complex(number * size.real, _LOWER_ROW), size, name, lines, height)
    wanted = [max(text_width(value), text_width("CHECKED")) + 4 * _PAD for value in lower.values()]
    for number, (name, value) in enumerate(lower.items()):
        corner = low + width * sum(wanted[:number]) / sum(wanted)
        yield from _field(corner, complex(width * wanted[number] / sum(wanted), _LOWER_ROW), name, [value], TEXT_HEIGHT)


def _field(corner: complex, size: complex, name: str, paragraphs: Sequence[str], height: float) -> Iterator[Mark]:
    """A box of the title block. Text that would not fit is set smaller."""
    yield box(corner, corner + size, Pen.OUTLINE)
    baseline = corner + complex(_PAD, size.imag - _PAD - _FIELD_NAME_HEIGHT)
    yield Lettering(baseline, name, height=_FIELD_NAME_HEIGHT)
    while True:
        lines = [line for paragraph in paragraphs for line in _wrapped(paragraph, size.real - 2 * _PAD, height)]
        pitch = 1.6 * height
        if len(lines) * pitch <= (baseline - corner).imag - _PAD:
            break
        height *= _SHRINK
    yield from (Lettering(baseline - 1j * n * pitch, line, height=height) for n, line in enumerate(lines, 1))


def _wrapped(paragraph: str, width: float, height: float) -> Iterator[str]:
    """Lines of at most this width, broken between words where there are any."""
    while text_width(paragraph, height) > width:
        fits = max(n for n in range(1, len(paragraph)) if n == 1 or text_width(paragraph[:n], height) <= width)
        space = paragraph.rfind(" ", 1, fits + 1)
        yield paragraph[: space if space > 0 else fits]
        paragraph = paragraph[space + 1 if space > 0 else fits :]
    if paragraph:
        yield paragraph
