"""A links table: for each measurand, what ties it to the parent comparison."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

from metrology import CorrelatedLink, ImpossibleInput, LinkingLaboratory, OffsetLink, SameBlocksLink
from metrology.inputs import PARENT_K, Link
from metrology.stated import Reported
from sheets.cells.marks import is_absent, without_marks
from sheets.cells.reader import CellReader
from sheets.cells.terms import terms_of
from sheets.errors import Problem, SheetError, quoted
from sheets.files.grid import Row
from sheets.files.source import open_source
from sheets.link_figures import Figures
from sheets.link_targets import LinkTarget, LinkTargets
from sheets.options import NO_OPTIONS, ReadOptions
from sheets.region import Table, find_table, skipped_row

_NAMES = {
    "measurand": ("level", "sample", "artefact", "analyte", "nominal value"),
    "participant": ("lab", "laboratory", "NMI", "institute", "lab i", "linking laboratory"),
    "loop": ("petal", "loop no", "loop name", "loop id"),
    "parent": ("parent comparison",),
    "unit": ("units",),
    # Known so that they are never taken for the deviation's.
    "U of the result": ("U(x)", "U(xi)", "U(x_i)"),
    "u of the result": ("u(x)", "u(xi)", "u(x_i)"),
}
_OFFSET = {
    "deviation": ("d", "d_P", "DoE", "D_i", "degree of equivalence"),
    "expanded_uncertainty": ("U", "U(d)", "U(d_P)", "U_d", "U_i", "Ui"),
    "standard_uncertainty": ("u", "u(d)", "u(d_P)", "u_d", "u_i", "ui"),
    "coverage_factor": ("k",),
}
_SAME_BLOCKS = {
    "kcrv": "KCRV",
    "u_kcrv": "uncertainty of the KCRV",
    "correction": "correction",
    "u_correction": "uncertainty of the correction",
    "u_in_parent": "uncertainty in the parent",
}
_CORRELATED = {
    "kcrv": "KCRV",
    "u_kcrv": "uncertainty of the KCRV",
    "value_in_parent": "value in the parent",
    "u_in_parent": "uncertainty in the parent",
    "correlation": "correlation",
}
_OTHER_NAMES = {"correlation": ("r", "ρ", "rho"), "weight_in_parent": ("weight",)}


def read_links(
    data: bytes | str,
    filename: str = "",
    options: ReadOptions = NO_OPTIONS,
    *,
    report: Callable[[Problem], object] = lambda note: None,
    units: Mapping[str, str] | None = None,
    loops: Mapping[str, Sequence[str]] | None = None,
) -> dict[str, Link]:
    """By measurand. `report` is told of each row that was skipped. Raises SheetError.

    Of the options, the encoding, the sheet and the decimal mark apply. The content alone decides
    how the file is read, whatever its `filename`. Links are converted to the measurands'
    `units`. If there is only one measurand, the table need not name it. `loops` are each
    measurand's, and the link of one loop is under a name such as "1 mm (A)".
    """
    columns = dict.fromkeys(_SAME_BLOCKS | _CORRELATED, ()) | _OFFSET | _OTHER_NAMES
    numeric, targets = tuple(columns), LinkTargets.of(units, loops)
    table = find_table(
        open_source(data, options.encoding),
        {**_NAMES, **columns},
        required=("participant",) if targets.only else ("measurand", "participant"),
        numeric=numeric,
        sheet=options.sheet,
        mergeable=("measurand", "participant", "loop"),
    )
    _check_columns(table)
    _check_standard(table)
    cells = table.reader(numeric, options)

    links: dict[str, Link] = {}
    first_rows: dict[str, int] = {}
    in_one_loop: dict[str, tuple[LinkTarget, Row]] = {}
    for row in table.visible_rows(options, cells):
        target = targets.of_row(table, row, cells)
        name = target.name if target else None
        stated = [text for role in numeric if (text := table.cell(row, role).text)]
        if stated and all(map(is_absent, stated)):
            cells.note(skipped_row(row, "no link"))
            continue
        if target and target.loop:
            in_one_loop[target.name] = target, row
        try:
            link = _link(Figures(table, row, cells, (units or {}).get(name or "", "")))
            earlier = links.get(name or "")
            if name and isinstance(link, CorrelatedLink) and isinstance(earlier, CorrelatedLink):
                links[name] = _joined(earlier, link, first_rows[name])
                continue
        except ImpossibleInput as error:
            cells.refuse(row.problem(str(error)))
            continue
        if name and link and (first := first_rows.setdefault(name, row.number)) != row.number:
            where = f"in row {first} and in row {row.number}"
            cells.refuse(row.problem(f"{quoted(name)} has two links, {where}; keep one."))
        if name and link:
            links[name] = link
    cells.check()
    for target, row in in_one_loop.values():
        if target.name in links and (for_all := links.get(target.level)):
            own, first = links[target.name], first_rows[target.level]
            links[target.name] = _with_common(own, for_all, row, first, cells)
    cells.check()
    if not links:
        raise SheetError("There are headings, but no links beneath them.")
    on_loops = {note.cell: note for note in targets.unread_loops(table)}
    others = replace(table, unread=tuple(c for c in table.unread if c.address not in on_loops))
    for note in (*table.skipped, *others.not_read(), *cells.notes, *on_loops.values()):
        report(note)
    return links


def _check_columns(table: Table) -> None:
    has = table.headings.keys()
    has_offset = "deviation" in has and has & {"expanded_uncertainty", "standard_uncertainty"}
    if not (has_offset or has >= _SAME_BLOCKS.keys() or has >= _CORRELATED.keys()):
        raise SheetError(
            "A links table needs the columns deviation and expanded_uncertainty, "
            f"or {', '.join(_SAME_BLOCKS)}, or else {', '.join(_CORRELATED)}."
        )


def _link(figures: Figures) -> Link | None:
    """A row with both sets of numbers is a same-blocks link that knows the parent's DoE."""
    table, row = figures.table, figures.row
    name = figures.cells.name(table.cell(row, "participant"), "participant")
    participant, parent = without_marks(name or "")[0], table.cell(row, "parent").text[:200]
    if _is_correlated(figures):
        return _correlated(figures, participant, parent)
    is_same_blocks = table.headings.keys() >= _SAME_BLOCKS.keys() and (
        "deviation" not in table.headings or any(map(figures.has, _SAME_BLOCKS))
    )
    offset = None
    if figures.has("deviation") or not is_same_blocks:
        d = figures.number("deviation", "deviation")
        U = _expanded_uncertainty(figures)
        if participant and d is not None and U:
            offset = OffsetLink(participant, float(d), float(U), parent=parent)
    if not is_same_blocks:
        return offset

    if not (known := figures.all_of(_SAME_BLOCKS)) or not participant:
        return None
    kcrv, u_kcrv, correction, u_correction, u_in_parent = map(float, known)
    return SameBlocksLink(
        participant,
        kcrv=kcrv,
        u_kcrv=u_kcrv,
        correction=correction,
        u_correction=u_correction,
        u_in_parent=u_in_parent,
        parent_doe=offset,
        reported=Reported(str(known[0])),
        parent=parent,
    )


def _is_correlated(figures: Figures) -> bool:
    """In a table of several kinds of link, the cells that are filled decide."""
    if not figures.table.headings.keys() >= _CORRELATED.keys():
        return False
    return figures.has("correlation") or not any(map(figures.has, ("deviation", "correction")))


def _correlated(figures: Figures, participant: str, parent: str) -> CorrelatedLink | None:
    """Through the laboratory of this row alone."""
    known, role = figures.all_of(_CORRELATED), "weight_in_parent"
    weight = figures.plain(role, "weight in the parent") if figures.has(role) else None
    if not participant or not known:
        return None
    kcrv, u_kcrv, value, u, r = map(float, known)
    share = None if weight is None else float(weight)
    typed_kcrv, typed_value = Reported(str(known[0])), Reported(str(known[2]))
    laboratory = LinkingLaboratory(participant, value, u, r=r, weight=share, reported=typed_value)
    return CorrelatedLink(
        (laboratory,), kcrv=kcrv, u_kcrv=u_kcrv, parent=parent, reported=typed_kcrv
    )


def _joined(first: CorrelatedLink, more: CorrelatedLink, first_row: int) -> CorrelatedLink:
    if (first.kcrv, first.u_kcrv) != (more.kcrv, more.u_kcrv):
        raise ImpossibleInput(
            f"The KCRV or its uncertainty differs from row {first_row}; a measurand has one KCRV."
        )
    laboratories = first.laboratories + more.laboratories
    return replace(first, laboratories=laboratories, parent=first.parent or more.parent)


def _with_common(own: Link, for_all: Link, row: Row, first_row: int, cells: CellReader) -> Link:
    """One loop's link, where another row holds in every loop."""
    if not (isinstance(own, CorrelatedLink) and isinstance(for_all, CorrelatedLink)):
        cells.note(row.problem(f"In its loop, this link replaces that of row {first_row}."))
        return own
    try:
        return _joined(for_all, own, first_row)
    except ImpossibleInput as error:
        cells.refuse(row.problem(f"{error} Row {first_row} names no loop, so it applies here too."))
        return own


def _expanded_uncertainty(figures: Figures) -> Decimal | None:
    """At the parent's coverage factor, whichever the row gives."""
    headings = figures.table.headings
    role = "expanded_uncertainty" if "expanded_uncertainty" in headings else "standard_uncertainty"
    if role not in headings:
        figures.cells.refuse(figures.row.problem("The deviation has no uncertainty."))
        return None
    size = figures.number(role, role.replace("_", " "), positive=True)
    k = terms_of(headings[role].text).coverage
    if role == "standard_uncertainty":
        k = k or Decimal(1)
    elif figures.has("coverage_factor"):
        k = figures.plain("coverage_factor", "coverage factor", positive=True)
    return size * Decimal(PARENT_K) / k if size and k else size


def _check_standard(table: Table) -> None:
    """U_kcrv differs from u_kcrv in its case alone, and by a factor of 2."""
    for role in {"u_kcrv", "u_correction", "u_in_parent"} & table.headings.keys():
        heading = table.headings[role]
        terms = terms_of(heading.text)
        is_capital = heading.text[0] == "U" and any(
            other.text[0].islower() for other in table.headings.values()
        )
        if is_capital or terms.k not in (None, 1) or terms.probability:
            message = (
                f"{quoted(heading.text)} seems to be expanded; give the standard one, as {role}."
            )
            raise SheetError(heading.cell.problem(message))
