"""Numbers and symbols in templates. The rounding itself is `metrology.rounding`'s."""

import re
from datetime import datetime
from decimal import Decimal

from django import template
from django.utils.html import escape, format_html
from django.utils.safestring import SafeString, mark_safe

from metrology import rounding
from metrology.budget.combine import VICKERS_QUANTITIES
from metrology.display.digits import Digits
from metrology.outcome import Equivalence

register = template.Library()
register.filter("uncertainty", rounding.format_uncertainty)
register.filter("beside", rounding.format_value)
register.filter("en", rounding.format_en)
register.filter("statistic", rounding.format_statistic)
register.filter("p_relation", rounding.p_relation)
register.filter("significant", rounding.format_significant)


@register.filter
def typed(number: Decimal | None) -> str:
    return rounding.NOT_APPLICABLE if number is None else rounding.format_exact(number)


@register.filter
def percent(share: float | None) -> str:
    return rounding.NOT_APPLICABLE if share is None else f"{100 * share:.0f}\u202f%"


@register.filter
def moment(when: datetime) -> str:
    return f"{when:%Y-%m-%d %H:%M} UTC"


@register.filter
def subscripts(formula: str) -> SafeString:
    """x_ref becomes x with a subscript. Only a lone letter takes one, so names stay as typed."""
    pattern = r"(?<![^\s(/·−+])([A-Za-z])_([A-Za-z]{1,4})(?![A-Za-z])"
    return mark_safe(re.sub(pattern, r"<var>\1</var><sub>\2</sub>", escape(formula)))


@register.filter
def per(unit: str | None) -> str:
    """The end of a column's heading, as in “d/HRC” and “x/(µΩ/Ω)”."""
    if not unit:
        return ""
    return f"/({unit})" if re.search(r"[/\s·*×]", unit) else f"/{unit}"


@register.filter
def quantity(name: str) -> str:
    return VICKERS_QUANTITIES.get(name, name)


@register.filter
def shade(en: float | None) -> str:
    """The class that colours an Eₙ: deeper with its size, and apart once it fails."""
    if en is None:
        return ""
    return (
        "fails" if abs(en) > 1 else f"{'above' if en > 0 else 'below'}-{min(int(3 * abs(en)), 2)}"
    )


@register.filter
def en_cell(row: Equivalence | None, digits: Digits | None = None) -> SafeString:
    """A table cell. The verdict never rests on its colour alone."""
    if row is None:
        return format_html("<td>{}</td>", "")
    number = digits.en(row) if digits else rounding.format_en(row.en)
    if row.en and 100 <= abs(row.en) < 1e9:  # a slip's decimals would only widen its column
        number = f"{row.en:.0f}".replace("-", rounding.MINUS)
    shown = ("✕ " if row.equivalent is False else "") + (number if row.included else f"[{number}]")
    return format_html('<td class="number {}">{}</td>', shade(row.en), shown)
