"""A sheet that holds several tables: side by side, beneath each other, or under subheadings."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby

from metrology.printed_units import unit_of
from sheets.cells.marks import is_absent, mark_of_note, without_marks
from sheets.cells.reader import CellReader
from sheets.errors import Problem, quoted
from sheets.files.grid import Row, Sheet, column_letters
from sheets.files.pages import is_page_number, side_by_side, within
from sheets.limits import MAX_MEASURANDS, too_many
from sheets.options import ReadOptions, doubt
from sheets.region import is_numeric
from sheets.results.layout import Layout, find_layout, is_heading
from sheets.results.roles import UNCERTAINTIES
from sheets.results.table import UNNAMED_MEASURAND, ResultRow

_CAPTION = re.compile(r"(?i)(?:tab(?:le|elle|leau|\.)) ?[A-Z]?[\d.]*\d[a-z]?\b[ .:–—-]*")
_LEAD = re.compile(r"(?i)(?:measurand|results? (?:for|of|at)(?: the)?)[ :]+")
_FURNITURE = re.compile(
    r"(?i)(?:notes?|remarks?|comments?|sources?|legend|page|end of)\b|#|[-=_`]{3}"
)
_CONTINUED = re.compile(r"(?i)\bcont(?:inued|'?d|\.)")
_LOOP = re.compile(r"(?i)(?:loop|petal) (\w{1,10})")
_QUANTITY = re.compile(r"(?<![\w.-])\d[\d.,]* ?([^\s,;()]+)")


def blocks_of(layout: Layout, chosen: Mapping[str, str]) -> list[Layout]:
    """Each of the blocks that stand side by side. A column chosen in one is chosen in all."""
    spans, blocks = side_by_side(layout.sheet), []
    places = [[f"column {column_letters(i)}" for i in span] for span in spans]
    for span, own in zip(spans, places, strict=True):
        same = {a: b for others in places for a, b in zip(others, own, strict=False)}
        roles = {role: same.get(text, text) for role, text in chosen.items()}
        if block := find_layout(within(layout.sheet, span), roles, layout.scored):
            blocks.append(block)
    if len(blocks) < 2 or len({len(block.gaps) for block in blocks}) > 1:
        return [layout]
    titles = [_title([r for r in b.sheet.rows if r.number < b.top[0].number]) for b in blocks]
    if all(titles):
        named = zip(blocks, titles, strict=True)
        blocks = [replace(block, title=_text(title), is_stacked=True) for block, title in named]
    notes = tuple(r for r in blocks[0].sheet.rows if len(r.cells()) == 1 and r is not titles[0])
    notes += () if all(titles) else tuple(filter(None, titles[:1]))
    return [blocks[0], *(replace(block, around=notes) for block in blocks[1:])]


def parts_of(layout: Layout, chosen: Mapping[str, str]) -> list[Layout]:
    """Each with its own rows and its title. A plain table is its only part."""
    parts: list[Layout] = []
    for table in _stacked(layout, chosen):
        parts += [table] if table.gaps else _sections(table)
        if len(parts) > MAX_MEASURANDS:
            raise too_many("measurands", MAX_MEASURANDS)
    return parts


def _gaps(layout: Layout) -> Iterator[tuple[list[Row], Row]]:
    """Each run of rows without numbers, with the row of numbers that follows it."""
    numbers = layout.indices("value", *UNCERTAINTIES)

    def is_data(row: Row) -> bool:
        has_number = any(is_numeric(row.text(i)) or is_absent(row.text(i)) for i in numbers)
        return has_number and row.texts != layout.top[0].texts

    gap: list[Row] = []
    for has_numbers, rows in groupby(layout.body, is_data):
        if not has_numbers:
            gap = list(rows)
        elif gap:
            yield gap, next(rows)


def _is_title(row: Row) -> bool:
    first = row.first
    is_note = (
        _FURNITURE.match(first)
        or is_page_number(first)
        or (mark_of_note(first) and not _names_a_quantity(first))
    )
    return bool(_CAPTION.match(first)) or (len(row.cells()) == 1 and not is_note)


def _title(rows: Sequence[Row]) -> Row | None:
    titles = [row for row in rows if _is_title(row)]
    captions = [row for row in titles if _CAPTION.match(_text(row))]
    quantities = [row for row in titles if _names_a_quantity(_text(row))]
    return next(reversed(quantities or captions or titles), None)


def _text(row: Row | None) -> str:
    return ", ".join(filter(None, row.texts))[:200] if row else ""


def _stacked(layout: Layout, chosen: Mapping[str, str]) -> Iterator[Layout]:
    """A title with headings beneath it begins another table."""
    starts = []
    for gap, _ in _gaps(layout):
        headed = next((i for i, row in enumerate(gap) if is_heading(row)), 0)
        if first := next(filter(_is_title, gap[:headed]), None):
            starts.append(first.number)
    if not starts:
        yield layout
        return
    if len(starts) > MAX_MEASURANDS:
        raise too_many("measurands", MAX_MEASURANDS)
    title = ""
    for sheet in _split(layout.sheet, starts):
        found = find_layout(sheet, chosen, layout.scored)
        if found is None:
            found = replace(layout, gaps=(sheet.rows[0].problem("This table has no headings."),))
        own = _text(_title([row for row in sheet.rows if row.number < found.top[0].number]))
        title = title if _CONTINUED.search(own) else own
        yield replace(found, title=title, around=layout.around, is_stacked=True)


def _split(sheet: Sheet, starts: Sequence[int]) -> Iterator[Sheet]:
    pieces: list[list[Row]] = [[]]
    wanted = set(starts)
    for row in sheet.rows:
        if row.number in wanted:
            pieces.append([])
        pieces[-1].append(row)
    return (replace(sheet, rows=tuple(rows)) for rows in pieces)


def _sections(layout: Layout) -> list[Layout]:
    """Subheadings begin right beneath the headings. A laboratory without numbers is none."""
    below = next(iter(layout.body), None)
    if below is None or not _is_title(below):
        return [layout]
    gaps = [(title, row) for gap, row in _gaps(layout) if (title := _title(gap))]
    if not gaps or gaps[0][0] is not below:
        return [layout]
    named = layout.indices("measurand")
    if any(title.text(i) and not row.text(i) for title, row in gaps for i in named):
        return [layout]  # each stands in the measurand's column, and is continued there
    names = Counter(
        row.text(i)
        for i in layout.indices("participant")
        for row in layout.sheet.rows
        if len(row.cells()) > 1
    )
    has_digit = any(map(str.isdigit, _text(below)))
    titles = [
        title
        for title, _ in gaps
        if _text(title) not in names and (not has_digit or re.search(r"[\d ]", _text(title)))
    ]
    if not titles or titles[0] is not below or (len(titles) == 1 and not has_digit):
        return [layout]
    head, *sheets = _split(layout.sheet, [title.number for title in titles])
    around = (*layout.around, *(row for row in head.rows if row not in layout.top))
    return [
        replace(
            layout,
            sheet=replace(sheet, rows=(*layout.top, *sheet.rows[1:])),
            title=f"{_name(layout.title)} {_text(sheet.rows[0])}".strip(),
            around=(*around, sheet.rows[0]),
            is_stacked=False,
        )
        for sheet in sheets
    ]


def _names_a_quantity(title: str) -> bool:
    units = _QUANTITY.findall(_CAPTION.sub("", title[:200]))
    return any(
        (unit_of(u.rstrip(".:")) and not u.isdigit()) or re.match("H[VBR]", u) for u in units
    )


def _name(title: str) -> str:
    short = _LEAD.sub("", _CAPTION.sub("", title, count=1), count=1) if title else ""
    return without_marks(short.strip(" .:,"))[0] or title


def titled(
    parts: Sequence[tuple[Layout, list[ResultRow]]], options: ReadOptions, cells: CellReader
) -> list[ResultRow]:
    """All the parts' results, with what their titles say: a loop, or the measurand."""
    plain = [row for _, rows in parts for row in rows]
    titles = list(dict.fromkeys(layout.title for layout, _ in parts))
    if titles == [""]:
        return plain
    parts = [(layout, [_in_loop(row, layout.title) for row in rows]) for layout, rows in parts]
    plain = [row for _, rows in parts for row in rows]
    names = {title: _name(title) for title in titles}
    names = {title: _LOOP.sub("", name).strip(" ,():") for title, name in names.items()}
    if len(set(names.values())) < len(names) and not any(map(_LOOP.search, titles)):
        names = {title: title for title in titles}  # only their numbers tell them apart
    if not _name_measurands(parts, names, options, cells):
        return plain

    def named(row: ResultRow, name: str) -> ResultRow:
        own = "" if row.measurand == UNNAMED_MEASURAND else row.measurand
        return replace(row, measurand=", ".join(filter(None, (name, own)))[:200] or row.measurand)

    return [named(row, names[layout.title]) for layout, rows in parts for row in rows]


def _in_loop(row: ResultRow, title: str) -> ResultRow:
    return replace(row, loop=found[1]) if not row.loop and (found := _LOOP.search(title)) else row


def _name_measurands(
    parts: Sequence[tuple[Layout, list[ResultRow]]],
    names: Mapping[str, str],
    options: ReadOptions,
    cells: CellReader,
) -> bool:
    """They do where a laboratory appears under two, or where each names a quantity."""
    if options.sections:
        return options.sections == "measurands"
    under = {(names[p.title], r.measurand, r.loop, r.laboratory) for p, rows in parts for r in rows}
    if len({result[1:] for result in under}) < len(under):
        return True
    if any(result[1] != UNNAMED_MEASURAND for result in under) or not any(names.values()):
        return False
    is_by_sheet = len({layout.sheet.name for layout, _ in parts}) > 1
    if is_by_sheet or all(map(_names_a_quantity, names.values())):
        return True
    if len(set(names.values())) > 1:
        assumed = "groups" if parts[0][0].is_stacked else None
        sentence = (
            f"The titles {' and '.join(map(quoted, list(names.values())[:2]))} have different "
            "laboratories beneath them. "
            + ("They are read as one measurand." if assumed else "Do they name measurands?")
        )
        cells.doubt(Problem(""), doubt("sections", sentence, assumed))
    return False
