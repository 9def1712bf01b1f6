"""A document's parts as HTML, so that a page shows just what the files print."""

from collections.abc import Iterable, Sequence

from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from editions.documents.mathml import joined, mathml
from reports.document import (
    Equation,
    Heading,
    Illustration,
    Paragraph,
    Part,
    Table,
    Text,
    plain,
    runs_of,
)
from reports.numbering import Numbered, numbered, with_numbers
from reports.pictures import data_address
from reports.render.layout import size_on_page

_TAGS = {"italic": "i", "bold": "b", "subscript": "sub", "superscript": "sup"}
_PIXELS = 4 / 3  # in a point


def as_html(parts: Iterable[Part], report: Sequence[Part] = ()) -> SafeString:
    """Parts that are among those of `report` show their numbers, and references follow it."""
    own = list(parts)
    numbers = {id(each.part): each for each in numbered(report)}
    worded = with_numbers(own, report)
    return joined(
        part_html(new, numbers.get(id(old))) for old, new in zip(own, worded, strict=True)
    )


def words(text: Text) -> SafeString:
    pieces = []
    for run in runs_of(text):
        piece = mathml(run.math) if run.math else format_html("{}", run.text)
        for tag in (tag for look, tag in _TAGS.items() if getattr(run, look)):
            piece = format_html("<{0}>{1}</{0}>", tag, piece)
        pieces.append(piece)
    return joined(pieces)


def part_html(part: Part, number: Numbered | None) -> SafeString:
    """One part, whose citations are worded already."""
    label = number.label if number else ""
    if isinstance(part, Heading):
        return format_html("<h{0}>{1}</h{0}>", part.level + 1, f"{label} {part.text}".strip())
    if isinstance(part, Paragraph):
        return format_html(
            '<p class="depth-{}" data-marker="{}">{}</p>', part.depth, part.marker, words(part.text)
        )
    if isinstance(part, Equation):
        math = mathml(part.math, display=True)
        return format_html(
            '<div class="equation"><div class="scroll">{}</div><span>{}</span></div>', math, label
        )
    caption = format_html("{}{}", f"{label}. " if label else "", words(part.caption))
    if isinstance(part, Table):
        return _table(part, caption)
    assert isinstance(part, Illustration), "Markdown gives no other"
    return format_html(
        '<figure><img src="{}" width="{}" alt="{}"><figcaption>{}</figcaption></figure>',
        data_address(part.content),
        round(_PIXELS * size_on_page(part)[0]),
        plain(part.caption),
        caption,
    )


def _table(table: Table, caption: SafeString) -> SafeString:
    def row(tag: str, cells: Iterable[Text]) -> SafeString:
        kinds = ("number" * column.numeric for column in table.columns)
        filled = ((tag, kind, words(cell)) for kind, cell in zip(kinds, cells, strict=True))
        content = format_html_join("", '<{0} class="{1}">{2}</{0}>', filled)
        return format_html("<tr>{}</tr>", content)

    return format_html(
        '<div class="scroll" tabindex="0"><table><caption>{}</caption><thead>{}</thead>'
        "<tbody>{}</tbody></table></div>",
        caption,
        row("th", (column.heading for column in table.columns)),
        joined(row("td", cells) for group in table.groups for cells in group),
    )
