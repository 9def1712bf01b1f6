"""A change of unit in the set-up, which converts no number by itself."""

from collections.abc import Iterator
from decimal import Decimal

from metrology.prefixes import converted, quantity_in
from web.validation import Data

# The first two are released names of this module.
__all__ = ["converted", "quantity_in", "unconverted_nominals"]


def unconverted_nominals(before: list[Data], after: list[Data]) -> Iterator[str]:
    """A sentence for each row that keeps its nominal number under another prefix."""
    earlier = {row["id"]: row for row in before}
    for row in after:
        was = earlier.get(row["id"])
        if was is None or not row["nominal"] or was["nominal"] != row["nominal"]:
            continue
        meant = converted(Decimal(row["nominal"]), was["unit"], row["unit"])
        if meant not in (None, Decimal(row["nominal"])):
            yield (
                f"The nominal value of {row['name']} would become {row['nominal']} {row['unit']}. "
                f"It was {was['nominal']} {was['unit']}, which is {meant:f} {row['unit']}."
            )
