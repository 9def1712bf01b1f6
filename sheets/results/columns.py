"""Rules that find a column's role from its neighbours and its cells, where its heading cannot."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from metrology.printed_units import unit_of
from sheets.cells.headings import key
from sheets.cells.marks import is_stated
from sheets.files.grid import Row
from sheets.region import is_numeric
from sheets.results.inclusion import is_mark
from sheets.results.roles import (
    EITHER,
    EXPANDED,
    UNCERTAINTIES,
    Column,
    is_deviation,
    role_named,
    with_trailing_unit,
)

# Numbers that are never a result.
_COUNTS = re.compile(r"|no|nr|n|i|id|index|number.*|year|.*date|code|run|round|en|z|weight|wi?")
_COMPONENT = re.compile(r"(?i)\btype [ab]\b|^u|uncert|^s$|\bsd\b|std|standard dev")
_ANALYTE = re.compile(r"[NISW]|U(?!n[cs])[a-z]{3}.*")  # headed like a count or an uncertainty
_NOMINAL = re.compile(r"nominal.*|setpoint|(?:test|measur(?:ing|ement))?point")
_A_FACTOR = re.compile(
    r"[kt](?:p|eff|\d+|value)?|.*(?:student|coverage|erweiterung|largissement).*|t?factor"
)
_A_LIKELY_K = re.compile(r"1[.,][6-9]\d*|[2-4](?:[.,]\d+)?")
_OF_NAMES = re.compile(r"(?i)\b(?:lab|institut|participant|nmi|operator)")
_UNITS = re.compile(r"(?i)\b(?:units?|einheit|unité|unidad)\b")
_SYMBOL_OF_A_DOE = re.compile(r"d(?:i|ij|lab)?|doe|degrees?ofequivalence.*|en|.*(?:ref|crv).*")


def without_deviations(columns: Sequence[Column]) -> list[Column]:
    """After x and D, a U is that of D."""
    result: list[Column] = []
    has_value = is_after = False
    for column in columns:
        last = column.terms.name.rpartition(" ")[2]
        role = column.role or role_named(column.terms.name.partition(" ")[2] or "-")
        if role is None and has_value and (is_deviation(column.terms.name) or is_deviation(last)):
            is_after, column = True, replace(column, of_deviation=True)
        elif role in UNCERTAINTIES and is_after and role_named(column.terms.of or "-") != "value":
            column = replace(column, role=None, follows=role, of_deviation=True)
        elif role != "coverage_factor" and not column.of_deviation:
            has_value, is_after = has_value or role == "value", False
        result.append(column)
    return result


def inferred(
    columns: list[Column], sample: Sequence[Row], chosen: Mapping[str, str]
) -> list[Column]:
    """For a long table. `sample` has its first rows of numbers, and `chosen` the user's roles."""
    if not any(column.role in UNCERTAINTIES for column in columns):
        again = (c if c.role or c.of_deviation else with_trailing_unit(c) for c in columns)
        columns = [b if b.role in UNCERTAINTIES else a for a, b in zip(columns, again, strict=True)]
    for role, rule in (
        ("reference", _numbers_under_kcrv),
        ("participant", _names_without_a_heading),
        ("coverage_factor", _factors_near_two),
        ("value", _the_only_quantity),
        ("u_reference", _uncertainty_beside_the_reference),
    ):
        is_open = role not in chosen and all(column.role != role for column in columns)
        if is_open and (found := rule(columns, sample)):
            kind = found.role if role == "u_reference" else found.follows
            new = replace(with_trailing_unit(found), role=role, follows=kind)
            if f"{found.terms.name}(" in found.heading.text:  # an argument, as in W(Zn)
                new = replace(new, unit=found.terms.unit, rest=found.rest.partition(", ")[2])
            columns = [new if column is found else column for column in columns]
    return _units_of_the_uncertainty(_uncertainty_of_the_value(columns, chosen), sample)


def with_codes(columns: list[Column]) -> list[Column]:
    """In a proficiency test, the column "Code" names the participants, unless another does."""
    codes = [c for c in columns if c.role is None and key(c.heading.text) == "code"]
    if len(codes) != 1 or any(column.role == "participant" for column in columns):
        return columns
    return [replace(c, role="participant") if c is codes[0] else c for c in columns]


def without_factors(columns: list[Column]) -> list[Column]:
    """In a wide table without uncertainties, K is potassium and no coverage factor."""
    if any(column.role in ("value", *UNCERTAINTIES) for column in columns):
        return columns
    return [replace(c, role=None) if c.role == "coverage_factor" else c for c in columns]


def standing_alone(columns: Sequence[Column], sample: Sequence[Row]) -> set[int]:
    """The columns of a wide table that hold values without uncertainties."""
    roles = {column.role for column in columns}
    if "value" in roles or not roles.intersection(("participant", "measurand")):
        return set()
    filled, empty = set(), set()
    for column in (c for c in columns if c.role is None and c.heading.text):
        texts = list(filter(is_stated, column.texts_in(sample)))
        has_decimals = any(re.search(r"[.,]\d", text) for text in texts)
        if is_no_result(column) and not (has_decimals and _ANALYTE.fullmatch(column.terms.name)):
            continue
        if not texts:
            empty.add(column.index)
        elif 2 * sum(map(is_numeric, texts)) >= len(texts):
            filled.add(column.index)
    return filled | empty if filled else set()


def is_nominal(column: Column) -> bool:
    return bool(_NOMINAL.fullmatch(key(column.terms.name)))


def holds_numbers(column: Column, sample: Sequence[Row]) -> bool:
    texts = column.texts_in(sample)
    return 2 * sum(map(is_numeric, texts)) > len(texts)


def is_no_result(column: Column) -> bool:
    """By its heading: a count, a nominal value, or an uncertainty."""
    is_count = _COUNTS.fullmatch(key(column.terms.name)) and not column.terms.unit
    return bool(is_count or is_nominal(column) or _COMPONENT.search(column.heading.text))


def may_hold(role: str, column: Column, sample: Sequence[Row]) -> bool:
    """Whether the column's cells allow the role, so that no impossible answer is offered."""
    texts = column.texts_in(sample)
    if role in ("participant", "loop"):
        return not any(re.fullmatch(r"[-−–+]?\d*[.,]\d+|[-−–]\d+", text) for text in texts)
    if role in ("included", "excluded"):
        return all(map(is_mark, texts))
    if role == "unit":
        return all(unit_of(text) and not is_numeric(text) and not text.isupper() for text in texts)
    if role in (*UNCERTAINTIES, "coverage_factor") and any(re.match(r"[-−–]\d", t) for t in texts):
        return False
    return role in ("measurand", "date") or not texts or holds_numbers(column, sample)


def name_of(column: Column, columns: Sequence[Column]) -> str:
    """Its heading, or its place where the heading is missing or not the only one."""
    heading = column.heading
    is_unique = sum(other.heading.text == heading.text for other in columns) == 1
    return heading.text if heading.text and is_unique else heading.place


def _numbers_under_kcrv(columns: Sequence[Column], sample: Sequence[Row]) -> Column | None:
    """Under "KCRV" stands either yes and no, or the reference value."""
    for column in columns:
        if column.role == "included" and key(column.terms.name) in ("kcrv", "crv"):
            has_marks = any(map(is_mark, column.texts_in(sample)))
            if len(sample) > 1 and holds_numbers(column, sample) and not has_marks:
                return column
    return None


def _names_without_a_heading(columns: Sequence[Column], sample: Sequence[Row]) -> Column | None:
    """The corner of a table is often empty, or says "Country"."""
    free = [column for column in columns if column.role is None and sample]
    words = [c for c in free if all(row.text(c.index)[:1].isalpha() for row in sample)]
    named = [column for column in words if _OF_NAMES.search(column.heading.text)]
    if len(named) == 1:
        return named[0]
    return words[0] if len(words) == 1 and key(words[0].heading.text) in ("", "country") else None


def _factors_near_two(columns: Sequence[Column], sample: Sequence[Row]) -> Column | None:
    """Beside a U that states no k, numbers like 2.26 under "t95" or "Factor" are its k."""
    spreads = [c.index for c in columns if c.role in (EXPANDED, EITHER) and not c.k]
    for column in columns:
        is_beside = any(abs(column.index - index) <= 2 for index in spreads)
        is_free = column.role is None and not column.unit and is_beside
        if is_free and _A_FACTOR.fullmatch(key(column.terms.name)):
            texts = column.texts_in(sample)
            if 2 * sum(bool(_A_LIKELY_K.fullmatch(text)) for text in texts) > len(texts):
                return column
    return None


def _units_of_the_uncertainty(columns: list[Column], sample: Sequence[Row]) -> list[Column]:
    """In "x, unit, U, unit", the second unit is that of U. So is a unit without a heading."""
    first = next((column for column in columns if column.role == "unit"), None)
    result = list(columns)
    for i, (spread, after) in enumerate(pairwise(columns)):
        if spread.role not in UNCERTAINTIES or after.role not in (None, "unit") or after is first:
            continue
        holds_units = after.texts_in(sample) and may_hold("unit", after, sample)
        if _UNITS.search(after.heading.text) or (holds_units and not after.heading.text):
            result[i : i + 2] = replace(spread, unit_at=after.index), replace(after, role=None)
    return result


def _the_only_quantity(columns: Sequence[Column], sample: Sequence[Row]) -> Column | None:
    """A value is headed by its quantity. Beside u(R), that is R. A bare letter says too little."""
    free = [c for c in columns if c.role is None and not c.of_deviation]
    free = [c for c in free if holds_numbers(c, sample)]
    quantities = {c.terms.of or c.terms.over for c in columns if c.role in UNCERTAINTIES} - {""}
    named = [c for c in free if quantities & {c.terms.name, c.terms.name.rpartition(" ")[2]}]
    if len(named) == 1:
        return named[0]
    free = [c for c in free if not is_no_result(c)]
    if len(free) > 1:  # the others may name the measurand, or follow from the result
        names = [c.index for c in columns if c.role == "participant"]
        spreads = [c.index for c in columns if c.role in UNCERTAINTIES]
        free = [c for c in free if names and spreads and names[0] < c.index < spreads[0]]
    if len(free) != 1 or _SYMBOL_OF_A_DOE.fullmatch(key(free[0].terms.name)):
        return None
    return free[0] if free[0].unit or len(key(free[0].terms.name)) > 1 else None


def _uncertainty_beside_the_reference(
    columns: Sequence[Column], sample: Sequence[Row]
) -> Column | None:
    """In "x, U, reference, U", the second U is the reference value's."""
    spreads = [column for column in columns if column.role in UNCERTAINTIES]
    after = {c.index + 1 for c in columns if c.role == "reference" and holds_numbers(c, sample)}
    return next((c for c in spreads if c.index in after and len(spreads) > 1), None)


def _uncertainty_of_the_value(columns: list[Column], chosen: Mapping[str, str]) -> list[Column]:
    """Where the deviation is the value, U(d) is its uncertainty after all."""
    is_value = any(c.role == "value" and is_deviation(c.terms.name) for c in columns)
    if not is_value or any(role in chosen for role in UNCERTAINTIES):
        return columns
    own = [c for c in columns if c.of_deviation and c.role is None and c.follows]
    others = [c for c in columns if c.role in UNCERTAINTIES and own]
    changed = {c.index: replace(c, role=c.follows, follows=None) for c in own}
    changed |= {c.index: replace(c, role=None) for c in others}
    return [changed.get(column.index, column) for column in columns]
