"""Uncertainty budgets, a laboratory's side by side, and the calibrations that they rest on."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from metrology.budget.combine import VICKERS_QUANTITIES, BudgetOutcome, Contribution
from metrology.display.digits import Digits
from metrology.rounding import (
    format_exact,
    format_significant,
    format_statistic,
    format_uncertainty,
    format_value,
)
from reports.content.citing import introduced, keyed
from reports.content.parts import Row, batches, labelled, number, say, table, wide_table
from reports.document import Column, Equation, Part, cite, rich
from reports.dossier import Budget, Dossier
from reports.presentation.evaluated import Evaluated
from reports.presentation.names import together
from reports.presentation.phrases import prose, some_laboratories
from reports.presentation.tables import over_unit

MOST_ACROSS = 8  # budgets of one laboratory, above which each takes a row instead of a column
LEGIBLE = 6  # budgets that fit side by side in the usual type
MOST_PARTS = 25_000  # contributions in all, above which long tables give the totals alone

_COEFFICIENTS = (
    "c_{F} = 0.204 frac{sin(α / 2)}{d^2} ; c_{d} = −0.408 frac{F sin(α / 2)}{d^3}",
    "c_{α} = 0.102 frac{F cos(α / 2)}{d^2} ; c_{l} = 0.2856 frac{F sin(α / 2)}{d^3}",
    "c_{r} = −0.204 frac{F sin(α / 2)}{d^3} (1.099 + 1.1515 frac{r}{d})",
)


@dataclass(frozen=True)
class _Distinct:
    """One budget, with all the measurands for which a laboratory gave just that."""

    name: str
    outcome: BudgetOutcome
    declared: str
    unit: str
    digits: Digits | None

    def shown(self, number: float) -> str:
        """A total, with the report's digits."""
        return self.digits.uncertainty(number) if self.digits else format_uncertainty(number)


def budget_tables(dossier: Dossier, evaluated: Evaluated) -> Iterator[Part]:
    """One table for each kind of budget that a laboratory gave with the same input quantities."""
    groups: dict[tuple[object, ...], list[tuple[str, Budget]]] = defaultdict(list)
    for sheet in dossier.sheets:
        for budget in sheet.budgets:
            inputs = tuple((part.quantity, part.unit) for part in budget.outcome.contributions)
            groups[sheet.laboratory, budget.outcome.unified, inputs].append((sheet.label, budget))
    budgets = (budget for sheet in dossier.sheets for budget in sheet.budgets)
    in_full = sum(len(budget.outcome.contributions) for budget in budgets) <= MOST_PARTS
    tables: list[Part] = []
    for (laboratory, unified, _), given in groups.items():
        kind = "unified Vickers" if unified else "uncertainty"
        found = list(_distinct(str(laboratory), given, evaluated))
        if len(found) == 1:
            tables += _alone(f"{laboratory}, {found[0].name}: {kind} budget", found[0])
        else:
            tables += _side_by_side(f"{laboratory}: {kind} budgets", found, in_full)
    if not tables:
        return
    abridged = (
        "Where the contributions differed between measurands, only their total is reproduced. The "
        "pilot laboratory keeps the original data sheets."
    )
    yield from prose(
        "budgets.introduction",
        rich(
            "The uncertainty budgets reported by {} are given in {}. Each input quantity has the "
            "standard uncertainty $u$, the sensitivity coefficient $c$ and $ν$ degrees of freedom. "
            "The contributions $c·u$ were combined in quadrature, and the coverage factor $k$ for "
            "95 % was obtained from the effective degrees of freedom $ν_eff$.",
            some_laboratories(str(laboratory) for laboratory, _, _ in groups),
            cite("budgets.table"),
        ),
        "" if in_full else abridged,
    )
    if any(unified for _, unified, _ in groups):
        yield from _unified_model()
    yield from keyed("budgets.table", tables)


def _unified_model() -> Iterator[Part]:
    yield say(
        "The unified budgets were calculated from the definition of the Vickers hardness $H$ in "
        "{}, with the test force $F$ in N, the mean diagonal $d$ in mm and the indenter angle $α$.",
        cite("budgets.model.equation"),
        key="budgets.model",
    )
    yield Equation("H = 0.204 frac{F sin(α / 2)}{d^2}", key="budgets.model.equation")
    yield say(
        "The sensitivity coefficients of $F$, $d$, $α$, the tip radius $r$ and the length $l$ of "
        "the line of junction are given by {}.",
        cite("budgets.coefficients.equation"),
        key="budgets.coefficients",
    )
    for formula in _COEFFICIENTS:
        yield Equation(formula, key="budgets.coefficients.equation")
    yield say(
        "The deviations $Δx_i$ of these quantities from their nominal values were not corrected. "
        "They give the bias $b$ in {}, which is stated with the expanded uncertainty.",
        cite("budgets.total.equation"),
        key="budgets.total",
    )
    total = "b = ∑ c_i Δ x_i ; u^2 = ∑ (c_i u_i)^2 ; U = k u"
    yield Equation(total, key="budgets.total.equation")


def _distinct(
    laboratory: str, given: Sequence[tuple[str, Budget]], evaluated: Evaluated
) -> Iterator[_Distinct]:
    alike = defaultdict(list)
    for label, budget in given:
        unit = evaluated.reported[budget.measurand].unit or ""
        alike[budget.outcome.contributions, budget.declared, unit].append((label, budget))
    rounds = len({label for label, _ in given})
    for (_, declared, unit), same in alike.items():
        name = together(list(dict.fromkeys(b.measurand for _, b in same)), evaluated.reported)
        if len(labels := dict.fromkeys(label for label, _ in same)) < rounds:
            name += "".join(label.removeprefix(laboratory) for label in labels)
        first = same[0][1]
        digits = evaluated.digits.get(first.measurand)
        yield _Distinct(name, first.outcome, format_exact(declared), unit, digits)


def _quantity(part: Contribution) -> str:
    return VICKERS_QUANTITIES.get(part.quantity, part.quantity)


_OF_AN_INPUT: dict[str, Callable[[Contribution], str]] = {
    "$u$": lambda part: format_uncertainty(part.u),
    "$c$": lambda part: format_significant(part.c, 4),
    "$c·u$": lambda part: format_uncertainty(part.cu),
    "$ν$": lambda part: format_value(part.dof, None) if part.dof else "∞",
    "bias": lambda part: format_uncertainty(part.bias),
}


def _totals(budget: _Distinct, biased: bool) -> dict[str, str]:
    found = budget.outcome
    bias = {
        "bias": format_uncertainty(found.bias),
        "$U$ + |bias|": budget.shown(found.U_with_bias),
    }
    return {
        "$u$": budget.shown(found.u),
        "$ν_eff$": "∞" if not found.dof else "> 10⁴" if found.dof > 1e4 else str(found.dof),
        "$k$": format_statistic(found.k),
        "$U$": budget.shown(found.U),
        **(bias if biased else {}),
        "declared $U$": budget.declared,
    }


def _alone(caption: str, budget: _Distinct) -> Iterator[Part]:
    biased, unit = any(part.bias for part in budget.outcome.contributions), budget.unit
    rows = []
    for part in budget.outcome.contributions:
        u, c, cu, dof, bias = (show(part) for show in _OF_AN_INPUT.values())
        share = f"{100 * part.share:.0f}"
        rows.append([_quantity(part), u, part.unit, c, cu, dof, bias if biased else "", share])
    totals = _totals(budget, biased)
    yield from table(
        caption,
        [
            *("Quantity", number("$u$"), "Unit", number("$c$"), number("$c·u$", unit)),
            *(number("$ν$"), number("Bias", unit), number("Share", "%")),
        ],
        [rows],
        rich(
            ", ".join(f"{symbol} = {{}}" for symbol in totals) + "{}.", *totals.values(), _in(unit)
        ),
    )


@dataclass(frozen=True)
class _InputQuantity:
    """An input quantity in each of several budgets."""

    name: str
    unit: str
    cells: dict[str, list[str]]  # by symbol

    @property
    def shared(self) -> list[str]:
        return [cells[0] if len(set(cells)) == 1 else "" for cells in self.cells.values()]

    @property
    def varying(self) -> dict[str, list[str]]:
        return {symbol: cells for symbol, cells in self.cells.items() if len(set(cells)) > 1}


def _side_by_side(caption: str, budgets: Sequence[_Distinct], in_full: bool) -> Iterator[Part]:
    """What is the same in all of them stands once."""
    biased = any(part.bias for b in budgets for part in b.outcome.contributions)
    symbols = [symbol for symbol in _OF_AN_INPUT if biased or symbol != "bias"]
    inputs = [
        _InputQuantity(
            _quantity(parts[0]),
            parts[0].unit,
            {symbol: list(map(_OF_AN_INPUT[symbol], parts)) for symbol in symbols},
        )
        for parts in zip(*(b.outcome.contributions for b in budgets), strict=True)
    ]
    each = [_totals(budget, biased) | {"unit": budget.unit} for budget in budgets]
    totals = {symbol: [own[symbol] for own in each] for symbol in each[0]}
    unit = totals.pop("unit")[0] if len(set(totals["unit"])) == 1 else ""
    shared = [Column("Quantity"), Column("Unit"), *map(number, symbols)]
    note = rich("A quantity's $u$ is in its own unit, and its $c·u$ in that of the result.")

    if len(budgets) > MOST_ACROSS:
        rows = [[one.name, one.unit, *one.shared] for one in inputs]
        yield from table(f"{caption}, common terms", shared, [rows], note, compact=True)
        lines = []
        for one in inputs if in_full else ():
            lines += [(rich(f"{{}}, {s}", one.name), cells) for s, cells in one.varying.items()]
        lines += [(rich(symbol), cells) for symbol, cells in totals.items()]
        yield from wide_table(
            f"{caption} by measurand, in {unit}" if unit else f"{caption} by measurand",
            [Column("Measurand"), *(Column(name, numeric=True) for name, _ in lines)],
            [[b.name, *(cells[i] for _, cells in lines)] for i, b in enumerate(budgets)],
            compact=True,
        )
        return

    def group(lead: list[str], varying: dict[str, list[str]]) -> list[Row]:
        own: list[Row] = [[rich(s), *cells] for s, cells in varying.items()]
        own = own or [[""] * (len(budgets) + 1)]
        return [[*([""] * len(lead) if i else lead), *row] for i, row in enumerate(own)]

    (whole,) = table(
        caption,
        [*shared, "", *(Column(budget.name, numeric=True) for budget in budgets)],
        [
            *(group([one.name, one.unit, *one.shared], one.varying) for one in inputs),
            group(["Combined", unit, *[""] * len(symbols)], totals),
        ],
        rich("Values common to all measurands are given once, on the left. {}", note),
    )
    if not whole.compact:
        yield whole
        return
    # Repeating the common values takes fewer columns, and so keeps the type legible.
    every = [(over_unit(one.name, one.unit), one.cells) for one in inputs]
    every.append((over_unit("Combined", unit), totals))
    for places in batches(range(len(budgets)), LEGIBLE):
        yield from table(
            caption,
            ["Quantity", "", *(Column(budgets[i].name, numeric=True) for i in places)],
            (
                labelled(name, ([rich(s), *(cells[i] for i in places)] for s, cells in own.items()))
                for name, own in every
            ),
            note,
        )


def _in(unit: str) -> str:
    return f" {unit}" if unit else ""


def calibrations(dossier: Dossier, evaluated: Evaluated) -> Iterator[Part]:
    """The machines as the unified Vickers budgets describe them."""
    found: dict[str, dict[tuple[str, ...], list[str]]] = defaultdict(lambda: defaultdict(list))
    for sheet in dossier.sheets:
        for budget in (each for each in sheet.budgets if each.outcome.unified):
            for part in budget.outcome.contributions:
                if part.quantity in VICKERS_QUANTITIES:
                    found[sheet.laboratory][_calibrated(part)].append(budget.measurand)
    groups = [labelled(name, _by_quantity(states)) for name, states in found.items()]
    columns: list[Column | str] = ["Laboratory", "Quantity", "Measurands"]
    columns += [number("Deviation"), number("$u$"), "Unit"]
    yield from introduced(
        "calibrations",
        table("Calibration of the machines and indenters", columns, groups),
        "The deviations of the machines and indenters of {} from their nominal values are given "
        "in {}, with their standard uncertainties $u$. These values entered the unified budgets.",
        some_laboratories(found),
    )


def _calibrated(part: Contribution) -> tuple[str, ...]:
    deviation = format_value(float(f"{part.bias / part.c:.6g}"), None) if part.c else "0"
    return part.quantity, deviation, format_uncertainty(part.u), part.unit


def _by_quantity(states: Mapping[tuple[str, ...], list[str]]) -> Iterator[Row]:
    """Measurands with the same figures share a row."""
    every = {name for names in states.values() for name in names}
    for quantity, label in VICKERS_QUANTITIES.items():
        rows = [
            [together(list(dict.fromkeys(names)), every), *figures]
            for (own, *figures), names in states.items()
            if own == quantity
        ]
        yield from labelled(label, rows)
