"""A CMC's formula as a tree, and its value for one measurand."""

import math
import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from metrology.cmcs.tokens import is_hardness_unit
from metrology.errors import ImpossibleInput
from metrology.hardness.scales import Scale, find_scale, size_from_hardness
from metrology.printed_units import powers_between, unit_of

_OPERATIONS: dict[str, Callable[..., float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
    "negative": operator.neg,
    "brackets": operator.pos,
    "sqrt": math.sqrt,
    "Q": math.hypot,
    "max": max,
    "min": min,
}


@dataclass(frozen=True)
class FormulaNode:
    """`kind` is an operation, or number, x, d, unit, fraction or relative.

    A `fraction` is a plain factor, as in “1 % × x”. A `relative` one is of x, as in “1 %”.
    """

    kind: str
    parts: tuple["FormulaNode", ...] = ()
    number: float = 0.0
    unit: str = ""

    def walk(self) -> Iterator["FormulaNode"]:
        """This node and all below it."""
        yield self
        for part in self.parts:
            yield from part.walk()

    def has(self, *kinds: str) -> bool:
        """Whether a node of one of these kinds is here or below."""
        return any(node.kind in kinds for node in self.walk())


@dataclass(frozen=True)
class FormulaPoint:
    """Where a formula is evaluated: the size x of a measurand, its unit and its hardness scale."""

    x: float | None
    unit: str = ""
    scale: Scale | None = None

    def size(self) -> float:
        """x, without its sign."""
        if self.x is None:
            raise ImpossibleInput("the size x of the measurand is not known; give a nominal value")
        return abs(self.x)

    def indentation(self) -> float:
        """d, in µm."""
        if self.scale is None or self.scale.family == "rockwell":
            raise ImpossibleInput("d requires a Vickers or Brinell scale, such as HV1 or HBW1/30")
        if self.unit and not is_hardness_unit(self.unit):
            raise ImpossibleInput(f"d requires a hardness, but the measurand is in {self.unit}")
        return 1000 * (size_from_hardness(self.scale, self.size()) or 0.0)


def value_of(node: FormulaNode, point: FormulaPoint) -> float:
    """Raises ImpossibleInput with the cause, or the ArithmeticError or ValueError of `math`."""
    if node.kind == "number":
        return node.number
    if node.kind == "x":
        return point.size()
    if node.kind == "d":
        return point.indentation()
    values = [value_of(part, point) for part in node.parts]
    if node.kind == "fraction":
        return values[0] * node.number
    if node.kind == "relative":
        return values[0] * _relative_factor(node, point)
    if node.kind == "unit":
        return values[0] * _unit_factor(node, point)
    value = _OPERATIONS[node.kind](*values)
    if not math.isfinite(value):
        raise OverflowError
    return value


def _relative_factor(node: FormulaNode, point: FormulaPoint) -> float:
    """A fraction is of x, unless the measurand is itself such a fraction."""
    claimed, own = unit_of(node.unit), unit_of(point.unit)
    if claimed and own and claimed.ratio_of and claimed.ratio_of == own.ratio_of:
        return _unit_factor(node, point)
    is_in_percent = point.unit.startswith("%")
    is_fraction = own is not None and own.is_fraction and point.unit != "1"
    if is_in_percent or (is_fraction and node.unit != "%"):
        raise ImpossibleInput(
            f"the measurand is in {point.unit}, so “{node.unit}” may be absolute or relative; "
            f"leave it out for an absolute U, or write “{node.unit} of x”"
        )
    return node.number * point.size()


def _unit_factor(node: FormulaNode, point: FormulaPoint) -> float:
    if is_hardness_unit(node.unit) and _is_own_hardness(node.unit, point):
        return 1.0
    if not point.unit:
        raise ImpossibleInput(f"the measurand has no unit; leave out “{node.unit}”")
    power = powers_between(node.unit.lower(), point.unit.lower()) if "%" in node.unit else None
    if power is None:
        power = powers_between(node.unit, point.unit)
    if power is None:
        raise ImpossibleInput(
            f"“{node.unit}” cannot be converted to {point.unit}, the unit of the measurand; "
            "write x for its size"
        )
    if power and node.has("x"):
        raise ImpossibleInput(
            f"x may be in {node.unit} or in {point.unit}; x is in the unit of the measurand, "
            "so give a unit to the constant term alone, as in Q[20 nm, 0.3e-6 x]"
        )
    return 10.0**power


def _is_own_hardness(unit: str, point: FormulaPoint) -> bool:
    if point.scale is None or (point.unit and not is_hardness_unit(point.unit)):
        return False
    if named := find_scale(unit):
        return named.name == point.scale.name
    return point.scale.unit.startswith(unit)
