"""What the checks of a link need to print a number."""

from typing import Protocol

from metrology.rounding import Shown


class Digits(Protocol):
    """As `metrology.display.digits.Digits` has it. That folder imports this one."""

    def doe(self, d: float, U_d: float) -> Shown: ...

    def value(self, value: float, U: float) -> str: ...

    def place(self, U: float) -> int: ...
