"""What the heading of a results table's column means."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property, lru_cache

from metrology.printed_units import unit_of
from sheets.cells.cmc import is_cmc_heading
from sheets.cells.headings import Heading, key
from sheets.cells.terms import Terms, one_unit, terms_of, with_factor
from sheets.files.grid import Cell, Row

STANDARD, EXPANDED, EITHER = "standard_uncertainty", "expanded_uncertainty", "uncertainty"
UNCERTAINTIES = (STANDARD, EXPANDED, EITHER)

# Each role, and what a message or a page calls it.
ROLES = {
    "measurand": "measurand",
    "participant": "participant",
    "value": "value",
    STANDARD: "standard uncertainty",
    EXPANDED: "expanded uncertainty",
    EITHER: "uncertainty",
    "coverage_factor": "coverage factor",
    "dof": "degrees of freedom",
    "included": "mark of inclusion",
    "excluded": "mark of exclusion",
    "unit": "unit",
    "date": "date",
    "loop": "loop",
    "own_correlation": "correlation between own results",
    "reference": "given reference value",
    "u_reference": "uncertainty of the given value",
    "cmc": "CMC",
    "sigma_pt": "standard deviation for proficiency assessment",
}
# The value is so many powers of ten larger than the number.
RELATIVE_UNITS = {"%": -2, "percent": -2, "pct": -2, "‰": -3, "ppm": -6, "ppb": -9}

# The patterns are of keys: small letters, without spaces or punctuation.
_REFERENCE = r"(?:the)?(?:[ks]?c?rv|x?ref(?:erence)?(?:value)?|(?:assigned|given)value)"
_USED = r"(?:included?|incl|inclusion|used?|contribut(?:es?|ing|ion|or)|eligible|counts?)"
_TARGET = (
    rf"(?:in|for|to|from)?(?:the)?(?:calculat(?:ion|ing)(?:of)?)?(?:{_REFERENCE}|(?:weighted)?mean)"
)
_WHO = (
    r"(?:participa(?:nts?|ting)|labs?|labor(?:ator(?:y|ies|io|ium)|atoire)?|nmis?"
    r"|institut(?:es?|ion|o)?|organi[sz]ation|teilnehmer|acronym)"
)
_NAMES = {
    "measurand": r"(?:measurand|level|sample|art[ei]fact|analyte)(?:s|name|id)?",
    "participant": rf"(?:nameof(?:the)?)?{_WHO}{{1,2}}(?:name|id|code|no|i|di)?",
    "value": r"(?:measured|mean|reported|measurement)?(?:values?|results?)(?:xi?)?|mean|xi?|xlab"
    r"|(?:mess)?wert|ergebnis|valeur|valore?|resultat|resultado",
    "coverage_factor": r"(?:coveragefactor)?k(?:i|lab|95|factor)?|coveragefactor|t95",
    "dof": r"(?:eff(?:ective)?)?(?:degrees?offreedom|dof|df)(?:[νv](?:eff)?)?"
    r"|(?:ν|nu)(?:i|eff)?|veff",
    "included": rf"{_USED}(?:{_TARGET}(?:calculation)?)?|in{_REFERENCE}|k?crv(?:{_USED})?",
    "excluded": rf"(?:excluded?|exclusion|omitted|rejected|outliers?|not{_USED})(?:{_TARGET})?",
    "unit": r"units?",
    "date": r"(?:mean)?(?:measurement)?(?:dates?|period)(?:ofmeasurements?)?|datum",
    "loop": r"(?:loop|petal)(?:no|name|id)?",
    "own_correlation": r"owncorrelation",
    "reference": _REFERENCE,
    "sigma_pt": r"(?:sigma|σ)pt|sdpa|standarddeviationforproficiencyassessment",
}
_NAME = re.compile("|".join(f"(?P<{role}>{pattern})" for role, pattern in _NAMES.items()))
_QUALIFIER = (
    r"(?:rel(?:ative)?|abs(?:olute)?|comb(?:ined)?|standard|std|expanded|exp|total|overall"
    r"|reported|measurement|erweiterte|elargie|type(?![ab]))"
)
_UNCERTAINTY = re.compile(
    rf"{_QUALIFIER}*(?P<word>unc(?:ert(?:ainty|ainties)?)?|(?:mess)?unsicherheit"
    rf"|incert(?:itude|idumbre|ezza|eza))?{_QUALIFIER}*"
    rf"(?P<symbol>u(?P<index>(?:[cirx]|lab|tot|{_QUALIFIER}){{0,3}}))?"
    rf"(?:of(?:the)?(?:measurement|result|value)|(?:of)?(?P<reference>{_REFERENCE}))?"
)
_STANDARD_ERROR = re.compile(r"(?:standard|std)err(?:or)?|se")
_COMPONENT = re.compile(
    r"(?:type|typ|category)[ab]|u?[ab]|stat(?:istical)?|syst?(?:ematic)?|random"
)
_DEVIATION = re.compile(
    rf"d(?:i|ij|lab)?|doe|degrees?ofequivalence(?:di?)?|en|xi?{_REFERENCE}"
    rf"|(?:deviation|difference)(?:di?|(?:from|to){_REFERENCE})?"
)
_WITHOUT_A_UNIT = ("coverage_factor", "dof", "date")
_A_SYMBOL = re.compile(r"(?:[Δδ]?[A-Za-zα-ω][a-z]?(?:_\w{1,4}|[0-9₀-₉]+)?)?")
_NO_UNIT = re.compile(r"abs(?:olute)?|\d?|total|overall|reported|yesno|yn|fromnominal")
_STATISTIC = (
    r"mean|average|median|totals?|sum|[ks]?crv|x ?ref|consensus|deviation|st\.?de?v|birge|chi2?|χ2"
    r"|mittelwert|moyenne|variance|uncertainty|(?:ref(?:erence)?|assigned|certified|target) ?value"
)
_BESIDE_A_STATISTIC = (
    r"arithmetic|(?:un)?weighted|overall|grand|robust|simple|key|comparison|standard|std|expanded"
    r"|combined|relative|absolute|ratio|squared?|obs(?:erved)?|values?|results?|of|the|all|its"
    r"|participants|laboratories|labs|proposed|candidate|final|dark|u|x|w|r"
)
_SUMMARY = re.compile(
    rf"(?:(?:{_BESIDE_A_STATISTIC}) ?)*(?:{_STATISTIC})"
    rf"(?: ?(?:{_STATISTIC}|{_BESIDE_A_STATISTIC}))*"
)
_LONE_FIGURE = re.compile(
    rf".*\b(?:{_STATISTIC}|range|spread|number|count|probability|p value|freedom|consisten\w+).*"
    r"|[nskuτχνσp]2?|r?sd|made?|cv|rb|tau|dof|min(?:imum)?|max(?:imum)?|x|u ?ref|χ2.*"
)


@dataclass(frozen=True)
class Column:
    heading: Heading
    role: str | None = None  # None: the column is not read
    label: str = ""  # in a wide table, the laboratory or the measurand that it belongs to
    unit: str = ""  # with any factor: "10⁻⁶ Pa"
    k: Decimal | None = None
    relative: bool = False  # by the heading's words; "%" alone is in `unit`
    symbol: bool = False  # a bare u or U, whose case may be an accident
    # The kind of uncertainty: after the ± of "x ± U", or where it is not the result's own.
    follows: str | None = None
    terms: Terms = Terms("")  # noqa: RUF009, as it is frozen
    of_deviation: bool = False  # a degree of equivalence, or its uncertainty
    unit_at: int | None = None  # of an uncertainty: the column that has its unit, row by row
    with_unit: bool = False  # of a measurand: "160" under "f / Hz" is named "160 Hz"
    rest: str = ""  # the remarks that were not understood
    has_unknown_name: bool = False  # its role was inferred, or chosen by the user
    is_stated: bool = False  # the user has given its unit

    @cached_property
    def index(self) -> int:
        return self.heading.column

    @property
    def meaning(self) -> str:
        return ROLES[self.role] if self.role else ""

    def texts_in(self, rows: Iterable[Row]) -> list[str]:
        """Those of its cells that are filled."""
        return [text for row in rows if (text := row.text(self.index))]


def column_of(cell: Cell, text: str | None = None) -> Column:
    """`text` is read in place of the cell's own."""
    text = (cell.text if text is None else text)[:160].replace("+/-", "±")
    heading = Heading.of(cell)
    before, sign, after = text.partition("±")
    if sign and key(before) and key(after):
        value, spread = _read(heading, before), _read(heading, after)
        if value.role in ("value", None) and spread.role in UNCERTAINTIES:
            terms = replace(value.terms, probability=spread.terms.probability)
            unit = value.unit or spread.unit
            return replace(value, unit=unit, k=spread.k, follows=spread.role, terms=terms)
    return _read(heading, text)


def with_trailing_unit(column: Column) -> Column:
    """The heading read again, if its last words are a unit: "u_ug", "Mass mg", "x_mg_per_kg"."""
    if column.unit or column.label:
        return column
    words = re.split("[ _]+", re.sub("[ _]per[ _]", "/", column.heading.text[:120]))
    for at in range(1, len(words)):
        name, unit = " ".join(words[:at]), " ".join(words[at:])
        is_index = len(unit) == 1 and unit != "%" and (len(name) < 3 or unit not in "gmKVΩВг")
        if unit_of(unit) and not is_index and not unit.isdigit():
            return column_of(column.heading.cell, f"{name} / {unit}")
    return column


def role_named(name: str) -> str | None:
    """The role that a user means by "value", "lab" or "U"."""
    return name if name in ROLES else column_of(Cell("", 0, 0, name)).role


@lru_cache(maxsize=2048)
def is_summary(name: str) -> bool:
    """Reports print a mean or a reference value as if it were one more laboratory."""
    return bool(_SUMMARY.fullmatch(_words(name.partition("(")[0])))


def is_statistic(name: str) -> bool:
    """Of a row with one number alone. With an uncertainty, N or S would be a laboratory."""
    return any(_LONE_FIGURE.fullmatch(_words(text)) for text in (name, name.partition("(")[0]))


def is_reference(name: str) -> bool:
    return bool(re.fullmatch(rf"(?:keycomparison)?{_REFERENCE}+", key(name.partition("(")[0])))


def is_deviation(name: str) -> bool:
    return bool(_DEVIATION.fullmatch(key(name)))


def _words(name: str) -> str:
    return " ".join(filter(None, map(key, re.split(r"[\W_]+", name[:80]))))


def _read(heading: Heading, text: str) -> Column:
    terms = terms_of(text)
    column = Column(heading, k=terms.k, terms=terms)
    if is_cmc_heading(text):
        return replace(column, role="cmc")
    if not (uncertainty := _as_uncertainty(column)):
        names = (key(terms.name), key(text))  # "included in KCRV" has no remark
        match = _NAME.fullmatch(names[1]) or _NAME.fullmatch(names[0])
        # With a unit, k is a K-factor, ν a viscosity, and a period a time.
        is_quantity = (
            match and match.lastgroup in _WITHOUT_A_UNIT and terms.unit not in ("", "d", "1")
        )
        column = replace(column, role=match.lastgroup if match and not is_quantity else None)
        column = replace(column, has_unknown_name=not match and not _A_SYMBOL.fullmatch(terms.name))
        if column.role in ("included", "excluded") and _NAME.fullmatch(names[1]):
            return column
    column = uncertainty or column
    remarks = []
    for remark in terms.remarks:
        column, rest = _qualified(column, remark) if uncertainty else (column, remark)
        if unit_of(rest) or not _is_no_unit(rest):
            remarks.append(rest)
    remarks = [remark for remark in remarks if remark != "1"]
    units = [remark for remark in remarks if unit_of(remark)]
    if units or column.role in (*_WITHOUT_A_UNIT, "included", "excluded"):
        unknown = (r for r in remarks if r not in units and not _A_SYMBOL.fullmatch(r))
        column = replace(column, rest=", ".join(unknown))
    column = replace(column, unit=with_factor(terms.factor, one_unit(units or remarks)))
    return _whose(column) if uncertainty else column


def _as_uncertainty(column: Column) -> Column | None:
    terms = column.terms
    name = key(terms.name)
    if terms.name == "±":
        return replace(column, role=EITHER)
    if _STANDARD_ERROR.fullmatch(name):
        return replace(column, role=STANDARD)
    match = _UNCERTAINTY.fullmatch(name)
    if not match or not (match["word"] or match["symbol"] or re.search("combined|expanded", name)):
        return None
    relative = "rel" in name or "r" in re.sub(_QUALIFIER, "", match["index"] or "")
    column = replace(column, relative=relative)
    if match["reference"]:
        column = replace(column, terms=replace(terms, of="ref"))
    is_multiple = column.heading.text[:1] in ("2", "3") and terms.k  # as in "2u"
    if is_multiple or re.search("exp|erweit|elarg", name) or int(terms.probability or 68) != 68:
        return replace(column, role=EXPANDED)
    if re.search("standard|std|type", name) or terms.probability:
        return replace(column, role=STANDARD)
    if match["symbol"]:
        capital = re.findall("[uU]", terms.name)[-1] == "U"
        return replace(column, role=EXPANDED if capital else STANDARD, symbol=True)
    return replace(column, role=STANDARD if "comb" in name else EITHER)


def _qualified(column: Column, remark: str) -> tuple[Column, str]:
    """The uncertainty with what the remark says of it, and what is left of the remark."""
    word = key(remark)
    if unit_of(remark):
        return column, remark
    if _COMPONENT.fullmatch(word):
        return replace(column, role=None), ""
    if is_deviation(remark) or is_reference(remark):
        return replace(column, terms=replace(column.terms, of=remark)), ""
    if found := re.fullmatch(
        r"(?i)(.*?) ?\b(?:rel(?:ative|\.)?|of (?:the )?value)(?: (.*))?", remark
    ):
        return replace(column, relative=True), found[1] or found[2] or ""
    if found := re.fullmatch(r"(?i)(.*?) ?\babs(?:olute|\.)?", remark):
        return column, found[1]
    inner = _as_uncertainty(Column(column.heading, terms=terms_of(remark)))
    role = STANDARD if word in ("standard", "std") else inner.role if inner else None
    if role is None:
        return column, remark
    if inner and inner.terms.of:
        column = replace(column, terms=replace(column.terms, of=inner.terms.of))
    is_symbol = bool(inner and inner.symbol)
    if column.role and role != EITHER and (column.role == EITHER or not is_symbol):
        column = replace(column, role=role, symbol=is_symbol)
    relative = column.relative or bool(inner and inner.relative)
    return replace(column, relative=relative), inner.terms.unit if inner else ""


def _whose(column: Column) -> Column:
    """U(d) and u(x_ref) are not the result's uncertainty, and u(type A) is only a part of it."""
    quantity = column.terms.of
    if len(quantity) > 1 and _COMPONENT.fullmatch(key(quantity)):
        return replace(column, role=None)
    if is_reference(quantity):
        return replace(column, role="u_reference", follows=column.role)
    if is_deviation(quantity):
        return replace(column, role=None, follows=column.role, of_deviation=True)
    return column


def _is_no_unit(remark: str) -> bool:
    word = key(remark) or remark.strip("-–—±. ")
    names_the_value = (match := _NAME.fullmatch(word)) and match.lastgroup == "value"
    return bool("=" in remark or _NO_UNIT.fullmatch(word) or names_the_value)
