"""The steps from a file's grids to its results."""

from collections.abc import Sequence
from dataclasses import replace

from metrology.printed_units import unit_of
from sheets.cells.marks import mark_of_note
from sheets.cells.reader import CellReader
from sheets.errors import Problem, SheetError, quoted
from sheets.files.source import Source
from sheets.leftovers.rows import RowsReader
from sheets.leftovers.scatter import Reading, checked
from sheets.limits import MAX_ROWS, TOP_ROWS, too_many_rows
from sheets.options import EVERY_SHEET, ReadOptions
from sheets.region import sheets_to_try, which_sheet
from sheets.results.layout import NO_HEADINGS, Layout, find_layout, position_of
from sheets.results.naming import with_naming_columns
from sheets.results.parts import blocks_of, parts_of, titled
from sheets.results.row import ResultRow
from sheets.results.rows import cell_reader, refuse_a_crowd


def layouts_in(source: Source, options: ReadOptions) -> list[Layout]:
    """Of the sheet that holds a table, or of each such sheet if all are to be read."""
    sheets = sheets_to_try(source, options.sheet, or_all=True)
    found = (find_layout(sheet, options.columns, bool(options.scored)) for sheet in sheets)
    layouts = list(filter(None, found))
    if not layouts:
        needed = "The table needs columns such as participant, value and standard_uncertainty."
        needed += " Put these headings above the results, with tabs or commas between the cells."
        raise SheetError(f"{NO_HEADINGS} {needed}")
    complete = [layout for layout in layouts if not layout.gaps]
    if len(complete) > 1 and (options.sheet or "").strip().casefold() != EVERY_SHEET:
        raise which_sheet([layout.sheet for layout in complete], or_all=True)
    return complete or [min(layouts, key=lambda layout: len(layout.gaps))]


def parts_in(source: Source, options: ReadOptions) -> list[Layout]:
    """Every table that is to be read, each with its title."""
    layouts, parts = layouts_in(source, options), []
    for layout in (block for whole in layouts for block in blocks_of(whole, options.columns)):
        if layout.gaps:
            return [layout]
        refuse_a_crowd(layout)
        for part in parts_of(layout, options.columns):
            title = f"{layout.sheet.name} {part.title}".strip() if layouts[1:] else part.title
            parts.append(replace(with_naming_columns(part, options.columns), title=title))
    for heading, unit in options.units.items():
        stated = [_with_unit(part, heading, unit) for part in parts]
        if not any(stated):
            raise SheetError(
                f"A unit is given for {quoted(heading)}, but no column has this heading."
            )
        parts = [new or part for new, part in zip(stated, parts, strict=True)]
    return parts


def _with_unit(layout: Layout, heading: str, unit: str) -> Layout | None:
    """The user's unit takes the place of all that the heading says of one."""
    columns = list(layout.columns)
    if (at := position_of([column.heading for column in columns], heading)) is None:
        return None
    old, parsed = columns[at], unit_of(unit)
    is_relative = bool((old.relative or old.terms.over) and parsed and parsed.is_fraction)
    terms = replace(old.terms, remarks=(unit,), of="", over="", factor=None)
    columns[at] = replace(
        old, unit=unit, terms=terms, relative=is_relative, unit_at=None, rest="", is_stated=True
    )
    return replace(layout, columns=tuple(columns))


def results_in(
    parts: Sequence[Layout], options: ReadOptions, separator: str | None
) -> tuple[list[ResultRow], CellReader, tuple[Problem, ...]]:
    """The results, the reader that holds their problems and notes, and what was skipped."""
    last = parts[-1].body[-TOP_ROWS:] if parts[1:] else []
    footnotes = [row for row in last if len(row.cells()) < 3 and mark_of_note(row.first)]
    skipped: dict[Problem, None] = {}

    def read(options: ReadOptions) -> Reading:
        cells, found, count = cell_reader(parts, options), [], 0
        for part in parts:
            reader = RowsReader(part, options, separator, cells, footnotes)
            found.append((part, reader.results()))
            skipped.update(dict.fromkeys(sorted(reader.skipped, key=lambda note: note.row or 0)))
            if (count := count + len(found[-1][1])) > MAX_ROWS:
                raise too_many_rows()
        return titled(found, options, cells), cells

    return *checked(read, options), tuple(skipped)
