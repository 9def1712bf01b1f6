r"""The numbers that the pilot's text can quote, as in `\value{d; 25 HRC; PTB}`."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, TypeVar

from metrology.rounding import format_statistic, format_value, p_in_table
from reports.grouping import grouped
from reports.presentation.agreement import Agreement
from reports.presentation.evaluated import DoeLevel, Evaluated
from reports.presentation.items import Item
from reports.presentation.rows import DoeRow, LaboratoryRow

T = TypeVar("T")

_QUOTED = re.compile(r"\\value\{([^{}\n]{0,200})\}")


@dataclass(frozen=True)
class QuotedValue(Generic[T]):
    """`text` has the digits of the report's tables. It is empty where there is no such number."""

    label: str
    text: Callable[[T], str]


def _of_test(text: Callable[..., str], name: str) -> Callable[[Item], str]:
    def printed(item: Item) -> str:
        test = item.outcome.consistency
        return text(getattr(test, name)) if test else ""

    return printed


def _of_result(name: str) -> Callable[[DoeRow], str]:
    return lambda row: getattr(row.result, name) if isinstance(row, LaboratoryRow) else ""


def _failing(evaluated: Evaluated) -> str:
    agreement = Agreement(evaluated)
    return str(sum(row.fails for _, row in (*agreement.results, *agreement.differences)))


OF_THE_EVALUATION: dict[str, QuotedValue[Evaluated]] = {
    "laboratories": QuotedValue("Number of laboratories", lambda e: str(len(e.laboratories))),
    "measurands": QuotedValue("Number of measurands", lambda e: str(len(e.by_measurand))),
    "results": QuotedValue("Number of results", lambda e: str(sum(len(i.rows) for i in e.items))),
    "disagreements": QuotedValue("Number of disagreements (|Eₙ| > 1)", _failing),
    "k": QuotedValue("Coverage factor k", lambda e: format_value(e.settings.k, None)),
}
OF_A_MEASURAND: dict[str, QuotedValue[Item]] = {
    "x_ref": QuotedValue("Reference value", lambda item: item.digits.reference().value),
    "U_ref": QuotedValue("U of the reference value", lambda item: item.digits.reference().U),
    "chi2": QuotedValue("χ²", _of_test(format_statistic, "chi2")),
    "dof": QuotedValue("Degrees of freedom of χ²", _of_test(str, "dof")),
    "p": QuotedValue("p of the χ² test", _of_test(p_in_table, "p")),
    "birge": QuotedValue("Birge ratio", _of_test(format_statistic, "birge")),
    "tau": QuotedValue("Dark uncertainty τ", lambda i: "" if i.outcome.tau is None else i.tau),
    "n": QuotedValue("Number of its results", lambda item: str(len(item.rows))),
    "unit": QuotedValue("Unit", lambda item: item.unit),
}
OF_A_RESULT: dict[str, QuotedValue[DoeRow]] = {
    "x": QuotedValue("Result x", _of_result("value")),
    "U": QuotedValue("U of the result", _of_result("U")),
    "d": QuotedValue("Degree of equivalence d", lambda row: row.doe.value),
    "U_d": QuotedValue("U(d)", lambda row: row.doe.U),
    "En": QuotedValue("Eₙ", lambda row: row.en),
}


def typable(name: str) -> str:
    """A measurand's or laboratory's name, without the signs that would end the command."""
    return " ".join(re.sub(r"[;{}$|\\]", " ", name).split())


def names_in(text: str) -> set[tuple[int, str]]:
    """The names that a text quotes: with 1 each measurand, and with 2 each laboratory."""
    found = set()
    for quoted in _QUOTED.findall(text):
        found |= {(place, typable(name)) for place, name in enumerate(quoted.split(";")) if place}
    return found


def renamed(text: str, new_names: Mapping[tuple[int, str], str]) -> str:
    """The text with other names in what it quotes. The old ones are given as by `names_in`."""

    def command(found: re.Match[str]) -> str:
        typed = found[1].split(";")
        names = [new_names.get((place, typable(name)), name) for place, name in enumerate(typed)]
        if names == typed:
            return found[0]
        return f"\\value{{{'; '.join(name.strip() for name in names)}}}"

    return _QUOTED.sub(command, text)


def _by_name(things: Iterable[tuple[str, T]]) -> dict[str, T]:
    """Two whose names are typed the same are both left out, since either could be meant."""
    found = grouped((typable(name), thing) for name, thing in things)
    return {name: same[0] for name, same in found.items() if len(same) == 1}


class Quotable:
    """The numbers of one evaluation."""

    def __init__(self, evaluated: Evaluated) -> None:
        self.evaluated = evaluated

    @cached_property
    def levels(self) -> dict[str, DoeLevel]:
        """Each measurand, each loop of one, and its loops together."""
        evaluated = self.evaluated
        levels = {item.name: evaluated.alone(item) for item in evaluated.items}
        levels |= {level.name: level for level in evaluated.levels(evaluated.items)}
        return _by_name(levels.items())

    def value(self, name: str) -> str | None:
        """As the report prints it, or None if the evaluation has no such number."""
        text = self._text(*map(typable, name.split(";")))
        return text if text.strip("–—") else None

    def _text(self, quantity: str, *names: str) -> str:
        if quantity in OF_THE_EVALUATION and not names:
            return OF_THE_EVALUATION[quantity].text(self.evaluated)
        level = self.levels.get(names[0]) if names else None
        if level is None:
            return ""
        if quantity in OF_A_MEASURAND and len(names) == 1:
            if len(level.items) == 1 or quantity == "unit":
                return OF_A_MEASURAND[quantity].text(level.items[0])
        elif quantity in OF_A_RESULT and len(names) == 2:
            row = _by_name((row.name, row) for row in level.rows).get(names[1])
            return OF_A_RESULT[quantity].text(row) if row else ""
        return ""
