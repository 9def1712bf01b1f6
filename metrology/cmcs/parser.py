"""Reading a CMC's formula. What could mean two things is refused, with its place."""

import math
from typing import NoReturn

from metrology.cmcs.formula import FormulaNode
from metrology.cmcs.tokens import FUNCTIONS, VARIABLES, Token, UnreadableFormula, tokens_of
from metrology.printed_units import unit_of

DEEPEST = 12  # brackets, roots and signs within each other
_CLOSING = {"(": ")", "[": "]"}
_X = FormulaNode("x")


def parse(text: str, start: int, end: int) -> FormulaNode:
    """The formula in `text[start:end]`."""
    return _Parser(text, tokens_of(text, start, end)).whole()


class _Parser:
    """Recursive descent: a sum of terms, each a product of powers and perhaps a unit."""

    def __init__(self, text: str, tokens: list[Token]) -> None:
        self.text, self.tokens, self.place, self.depth = text, tokens, 0, 0

    @property
    def next(self) -> Token:
        return self.tokens[self.place]

    def take(self, *texts: str) -> Token | None:
        """The next token, if it is one of these."""
        return self.advance() if self.next.text in texts else None

    def advance(self) -> Token:
        self.place += 1
        return self.tokens[self.place - 1]

    def refuse(self, fault: str, token: Token | None = None) -> NoReturn:
        raise UnreadableFormula(self.text, (token or self.next).index, fault)

    def whole(self) -> FormulaNode:
        node = self.sum()
        if self.next.text in (")", "]"):
            self.refuse("this bracket was not opened")
        if self.next.kind != "end":
            self.refuse("one formula is expected; join its parts with + or ×, or write Q[a, b]")
        return node

    def sum(self) -> FormulaNode:
        node = self.term()
        terms = [node]
        while sign := self.take("+", "-"):
            term = self.term()
            if sign.text == "-" and _is_plain(node) and _is_plain(term):
                self.refuse("this may be a range; give one value, or a formula in x", sign)
            if term.kind == "relative" and term.has("d") and not node.has("unit", "relative"):
                cure = f"write (1 + 20/d) {term.unit}, or give each term its unit"
                self.refuse(f"“{term.unit}” may belong to the sum or to one term; {cure}", sign)
            node = FormulaNode(sign.text, (node, term))
            terms.append(term)
            self.require_units_on_all(terms, sign)
        return node

    def require_units_on_all(self, terms: list[FormulaNode], token: Token) -> None:
        """In “0.2 + 0.01 HV”, HV may be the unit of the sum, or stand for the hardness."""
        with_unit = [term for term in terms if term.kind == "unit" and not term.has("x")]
        if with_unit and any(term.kind == "number" for term in terms):
            cure = "give a unit to every number or to none, and write x for the measurand's size"
            self.refuse(f"only one term is in “{with_unit[0].unit}”; {cure}", token)

    def term(self) -> FormulaNode:
        """A product. Its unit comes last, or before the x of “1.5 % of x”."""
        factors = [last := self.signed()]
        node, has_divided = last, False
        while True:
            if sign := self.take("*", "/"):
                last = self.signed()
                has_divided = sign.text == "/"
            elif self.next.text in ("(", "[", "√", *FUNCTIONS, *VARIABLES):
                self.require_clear_product(last, has_divided)
                last = self.signed()
            else:
                break
            node = FormulaNode("/" if has_divided else "*", (node, last))
            if not has_divided:
                factors.append(last)
        if self.next.kind == "number":
            self.refuse("a sign is missing before this number; write × or * for “times”")
        return self.with_unit(node, factors) if self.next.kind == "unit" else node

    def require_clear_product(self, last: FormulaNode, has_divided: bool) -> None:
        """Factors side by side are multiplied, where that has one meaning."""
        if has_divided:
            self.refuse("this may be above or below the line; add brackets, or write ×")
        if last == _X:
            self.refuse("the x before this is the size of the measurand; write × or * for “times”")

    def with_unit(self, node: FormulaNode, factors: list[FormulaNode]) -> FormulaNode:
        token = self.advance()
        unit = unit_of(token.text)
        if node.has("unit", "relative"):
            self.refuse("there is a unit already; give one to the whole or to each term", token)
        if unit is None or not unit.is_fraction:
            return self.after_unit(FormulaNode("unit", (node,), unit=token.text))
        if factors[-1] == _X:
            cure = f"write (0.01 x) {token.text}, or 0.01 {token.text} of x"
            self.refuse(f"“x {token.text}” has two meanings; {cure}", token)
        is_of_x = bool(self.take("*", "of")) or self.next.text == "x"
        if is_of_x and not self.take("x"):
            self.refuse(f"only x can follow “{token.text}”")
        kind = "fraction" if is_of_x or _X in factors else "relative"
        node = FormulaNode(kind, (node,), 10.0**unit.power, token.text)
        return FormulaNode("*", (node, _X)) if is_of_x else node

    def after_unit(self, node: FormulaNode) -> FormulaNode:
        """A unit may have several parts, as N m has."""
        while self.next.kind == "unit":
            node = FormulaNode("unit", node.parts, unit=f"{node.unit} {self.advance().text}")
        if self.next.text in ("*", "/", *VARIABLES):
            self.refuse(f"“{node.unit}” is read as a unit, which must come last in its term")
        return node

    def signed(self) -> FormulaNode:
        self.depth += 1
        if self.depth > DEEPEST:
            self.refuse(f"more than {DEEPEST} brackets or signs are within each other")
        node = FormulaNode("negative", (self.signed(),)) if self.take("-") else self.power()
        self.depth -= 1
        return node

    def power(self) -> FormulaNode:
        node = self.atom()
        if self.next.kind == "raised":
            node = FormulaNode("^", (node, self.number(self.advance())))
        elif self.take("^"):
            is_negative = (sign := self.take("-", "+")) and sign.text == "-"
            exponent = self.atom()
            node = FormulaNode(
                "^", (node, FormulaNode("negative", (exponent,)) if is_negative else exponent)
            )
        if self.next.kind == "raised" or self.next.text == "^":
            self.refuse("a power of a power requires brackets")
        return node

    def atom(self) -> FormulaNode:
        if self.next.kind == "number":
            return self.number(self.advance())
        if variable := self.take(*VARIABLES):
            return FormulaNode(variable.text)
        if self.take("√"):
            return FormulaNode("sqrt", (self.signed(),))
        if function := self.take(*FUNCTIONS):
            return self.call(function)
        if self.next.text in _CLOSING:
            return FormulaNode("brackets", self.bracketed(several=False))
        if self.next.kind == "unit":
            self.refuse(f"“{self.next.text}” is read as a unit; write x for the measurand's size")
        self.refuse("a number, x or a bracket is expected")

    def number(self, token: Token) -> FormulaNode:
        if not math.isfinite(number := float(token.text)):
            self.refuse("this number is too large", token)
        return FormulaNode("number", number=number)

    def call(self, function: Token) -> FormulaNode:
        if self.next.text not in _CLOSING:
            self.refuse(f"a bracket is expected after {function.text}")
        terms = self.bracketed(several=function.text != "sqrt")
        if function.text != "sqrt" and len(terms) < 2:
            self.refuse(f"{function.text} requires two terms or more, as in Q[a, b]", function)
        self.require_units_on_all(list(terms), function)
        return FormulaNode(function.text, terms)

    def bracketed(self, *, several: bool) -> tuple[FormulaNode, ...]:
        closing = _CLOSING[self.advance().text]
        terms = [self.sum()]
        while several and self.take(",", ";"):
            terms.append(self.sum())
        if not self.take(closing):
            self.refuse(f"“{closing}” is expected")
        return tuple(terms)


def _is_plain(node: FormulaNode) -> bool:
    """A number, with or without a unit."""
    if node.kind in ("unit", "relative"):
        node = node.parts[0]
    return node.kind == "number"
