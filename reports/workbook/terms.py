"""Spreadsheet formulas, written as arithmetic in Python.

A term carries its formula's text and its value, so a cell gets both from one expression. Both are
arrays that broadcast as NumPy's do: `w * x` is a whole column of formulas. NaN is an empty text.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import numpy as np
from scipy.special import betaincinv, chdtrc, stdtrit

# In place of a formula: a number that the reader may change, or one that keycomp computed.
INPUT, FIXED = "input", "fixed"

_COMPARISON, _SUM, _PRODUCT, _POWER, _ATOM = range(5)  # how tightly a term's text binds


def _operator(
    sign: str, rank: int, compute: Callable[[Any, Any], Any]
) -> Callable[["Operand", "Operand"], "Term"]:
    def apply(left: "Operand", right: "Operand") -> "Term":
        a, b = term(left), term(right)
        return Term(a.within(rank) + sign + b.within(rank + 1), compute(a.value, b.value), rank)

    return apply


class Term:
    __array_ufunc__ = None  # so that a NumPy number on the left defers to this class

    def __init__(self, text: Any, value: Any, rank: int = _ATOM) -> None:
        self.text, self.value, self.rank = np.asarray(text, dtype=object), np.asarray(value), rank

    def within(self, rank: int) -> Any:
        return self.text if self.rank >= rank else "(" + self.text + ")"

    __add__ = _operator("+", _SUM, np.add)
    __sub__ = _operator("-", _SUM, np.subtract)
    __mul__ = _operator("*", _PRODUCT, np.multiply)
    __truediv__ = _operator("/", _PRODUCT, np.divide)
    __pow__ = _operator("^", _POWER, np.power)
    __le__ = _operator("<=", _COMPARISON, np.less_equal)
    equals = _operator("=", _COMPARISON, np.equal)

    def __radd__(self, other: float) -> "Term":
        return term(other) + self

    def __rsub__(self, other: float) -> "Term":
        return term(other) - self

    def __rmul__(self, other: float) -> "Term":
        return term(other) * self

    def __rtruediv__(self, other: float) -> "Term":
        return term(other) / self

    def __getitem__(self, index: Any) -> "Term":
        return Term(self.text[index], self.value[index], self.rank)


Operand = Term | float | str


class Cells(Term):
    """Cells that are written. Its text is their addresses."""

    def __getitem__(self, index: Any) -> "Cells":
        return Cells(self.text[index], self.value[index])

    @property
    def range(self) -> Term:
        """All of them as one argument, such as C5:C9."""
        return Term(f"{self.text.flat[0]}:{self.text.flat[-1]}", self.value)


def term(operand: Operand) -> Term:
    if isinstance(operand, Term):
        return operand
    if isinstance(operand, str):
        return Term(f'"{operand}"', np.array(operand, dtype=object) if operand else np.nan)
    return Term(f"{operand:.15G}", float(operand))


def given(numbers: Any) -> Term:
    """Inputs. None leaves a cell empty."""
    return Term(np.full(np.shape(numbers), INPUT), np.array(numbers, dtype=float))


def fixed(numbers: Any) -> Term:
    """What the evaluation found, where no formula stands."""
    return Term(np.full(np.shape(numbers), FIXED), np.array(numbers, dtype=float))


def stack(operands: Sequence[Operand]) -> Term:
    """A column of single terms."""
    terms = [term(operand) for operand in operands]
    texts, values = [t.text.item() for t in terms], [t.value.item() for t in terms]
    return Term(texts, values, min(t.rank for t in terms))


def added(terms: Sequence[Term]) -> Term:
    """Their sum, written with plus signs."""
    return sum(terms[1:], terms[0])


def pick(mask: Any, chosen: Operand, other: Operand) -> Term:
    """One formula in some rows and another in the rest. Unlike IF, it is decided in writing."""
    a, b = term(chosen), term(other)
    text, value = np.where(mask, a.text, b.text), np.where(mask, a.value, b.value)
    return Term(text, value, min(a.rank, b.rank))


def overlaid(names: Sequence[str], others: Term, own_names: Sequence[str], own: Term) -> Term:
    """The column `others`, in which some of the named rows have a term of their own."""
    place = {name: i for i, name in enumerate(own_names)}
    return stack([own[place[n]] if n in place else others[i] for i, n in enumerate(names)])


def _function(name: str, compute: Callable[..., Any]) -> Callable[..., Term]:
    """Applied row by row."""

    def call(*operands: Operand) -> Term:
        terms = [term(operand) for operand in operands]
        arguments = reduce(lambda a, b: a + "," + b, (t.text for t in terms))
        return Term(f"{name}(" + arguments + ")", compute(*(t.value for t in terms)))

    return call


def _summary(name: str, compute: Callable[..., Any]) -> Callable[..., Term]:
    """Applied to ranges. It skips empty texts, as a spreadsheet does."""

    def of_numbers(*ranges: Any) -> Any:
        numbers = reduce(np.multiply, ranges)
        return compute(kept) if (kept := numbers[~np.isnan(numbers)]).size else np.nan

    call = _function(name, of_numbers)
    return lambda *terms: call(*(t.range if isinstance(t, Cells) else t for t in terms))


ABS = _function("ABS", np.abs)
BETAINV = _function("BETAINV", lambda p, a, b: betaincinv(a, b, p))
CHIDIST = _function("CHIDIST", lambda chi2, dof: chdtrc(dof, chi2))
IF = _function("IF", np.where)
MAX = _function("MAX", np.maximum)
MINVERSE = _function("MINVERSE", np.linalg.inv)
ROUND = _function("ROUND", np.vectorize(lambda number, places: round(float(number), int(places))))
SQRT = _function("SQRT", np.sqrt)
TINV = _function("TINV", lambda outside, dof: stdtrit(dof, 1 - outside / 2))
PI = Term("PI()", np.pi)

AVERAGE = _summary("AVERAGE", np.mean)
COUNT = _summary("COUNT", len)
LARGEST = _summary("MAX", np.max)
MEDIAN = _summary("MEDIAN", np.median)
SMALLEST = _summary("MIN", np.min)
STDEV = _summary("STDEV", lambda numbers: np.std(numbers, ddof=1))
SUM = _summary("SUM", np.sum)
SUMPRODUCT = _summary("SUMPRODUCT", np.sum)
SUMSQ = _summary("SUMSQ", lambda numbers: np.sum(numbers**2))
