"""How a table's columns share the page, alike in Word and in the PDF."""

from reports.document import Table, plain

PAGE = 470.0  # points between the margins
LETTER = 4.7  # of the tables' type, with room for capitals and bold
PADDING = 9.0
LONGEST_WORD = 24


def column_widths(table: Table) -> list[float]:
    """In points. A number never breaks; text wraps, the longest first."""
    rows = [row for group in table.groups for row in group]
    least, most = [], []
    for i, column in enumerate(table.columns):
        heading, cells = plain(column.heading), {plain(row[i]) for row in rows}
        words = [word for text in (heading, *cells) for word in text.split()]
        word = max((_width(word[:LONGEST_WORD]) for word in words), default=PADDING)
        line = max(map(_width, cells))
        least.append(max(word, line) if column.numeric else word)
        most.append(max(line, _width(heading)))
    if sum(most) <= PAGE:
        spare = min(PAGE - sum(most), 14.0 * len(most))
        return [width + spare / len(most) for width in most]
    if sum(least) >= PAGE:
        return [width * PAGE / sum(least) for width in least]

    def capped(cap: float) -> list[float]:
        return [max(low, min(high, cap)) for low, high in zip(least, most, strict=True)]

    return next(widths for cap in range(int(PAGE), -1, -1) if sum(widths := capped(cap)) <= PAGE)


def _width(text: str) -> float:
    broad = sum(letter.isupper() + 2 * (letter > "\u2e7f") for letter in text)
    narrow = sum(letter in " .,;:iljtfr()/-" for letter in text)
    return PADDING + LETTER * (len(text) + 0.45 * broad - 0.35 * narrow)
