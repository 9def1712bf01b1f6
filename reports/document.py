"""One description of a document, which the Word and the PDF renderer both follow.

A plain string is always shown as it is. Only `rich` and `Equation` read notation, and users' text
never reaches them as such.
"""

import datetime
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from metrology import MeasurandOutcome
from reports.formula import INDICES, Nodes, lowered, parse, raised

# XML, and so Word and Excel, cannot hold these.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufeff\ufffe\uffff]")
_SYMBOL = re.compile(r"([A-Za-z]+|[α-ω])(?:_([A-Za-z]+))?")


@dataclass(frozen=True)
class Run:
    text: str
    italic: bool = False
    subscript: bool = False
    bold: bool = False
    superscript: bool = False
    cites: tuple[str, ...] = ()  # keys of parts, whose numbers `reports.numbering` puts here
    target: str = ""  # the anchor of the part that it cites, if that is one and is numbered
    math: Nodes = ()  # an equation in the line, which `text` gives as plain text


Text = str | tuple[Run, ...]


def printable(text: str) -> str:
    return _UNPRINTABLE.sub("\ufffd", text)


def runs_of(text: Text) -> tuple[Run, ...]:
    return (Run(text),) if isinstance(text, str) else text


def plain(text: Text) -> str:
    return text if isinstance(text, str) else "".join(run.text for run in text)


def linear(text: Text) -> str:
    """Without type styles, and with an underscore before a subscript."""
    if isinstance(text, str):
        return text
    return "".join(f"_{run.text}" if run.subscript else run.text for run in text)


def with_indices(text: Text) -> str:
    """Without type styles, and with raised and lowered signs, so that 10³ does not become 103."""
    pieces = []
    for run in runs_of(text):
        if run.superscript:
            pieces.append(raised(run.text))
        else:
            pieces.append(lowered(run.text) if run.subscript else run.text)
    return "".join(pieces)


def bold(text: str) -> Text:
    return (Run(text, bold=True),)


def cite(*keys: str) -> Text:
    """Stands for “Table 3”, “Figures 2 to 5”, “equation (4)” or “section 6”."""
    return (Run("[?]", cites=keys),)


def tied(text: str) -> str:
    """So that no line ends between a symbol and its value."""
    return re.sub(" ([=±]) ", "\u00a0\\1\u00a0", text).replace(" %", "\u00a0%")


def rich(template: str, *values: Text) -> tuple[Run, ...]:
    """Symbols stand between dollars, as in `$E_n$`, and each `{}` takes a value as it is."""
    runs: list[Run] = []
    left = iter(values)
    for i, part in enumerate(template.split("$")):
        if i % 2:
            runs += _symbols(part)
            continue
        first, *rest = tied(part).replace("'", "’").split("{}")
        runs.append(Run(first))
        for piece in rest:
            runs += [*runs_of(next(left)), Run(piece)]
    return tuple(run for run in runs if run.text)


def _symbols(formula: str) -> Iterable[Run]:
    pieces = _SYMBOL.split(formula)
    yield Run(pieces[0])
    for base, index, after in zip(pieces[1::3], pieces[2::3], pieces[3::3], strict=True):
        yield Run(base, italic=len(base) == 1)
        yield Run(index or "", italic=index in INDICES, subscript=True)
        yield Run(after)


@dataclass(frozen=True)
class Keyed:
    """A key names a part whatever its number or wording, for citing it and for replacing it.

    Tables or figures that belong together may share one.
    """

    key: str = field(default="", kw_only=True, compare=False)


@dataclass(frozen=True)
class Heading(Keyed):
    text: str
    level: int = 1
    annex: bool = False


@dataclass(frozen=True)
class Paragraph(Keyed):
    text: Text
    bullet: bool = False
    number: int | None = None  # as an item of a numbered list
    depth: int = 0  # how many lists it stands in, apart from its own
    fixed: bool = False  # a fact of the record, which the pilot cannot replace
    typed_marker: str = field(default="", kw_only=True)  # such as “-” before a number, or “1)”

    @property
    def marker(self) -> str:
        """What stands before an item of a list."""
        if self.typed_marker:
            return self.typed_marker
        if self.bullet:
            return "•"
        return "" if self.number is None else f"{self.number}."


@dataclass(frozen=True)
class Equation(Keyed):
    formula: str  # in the notation of `reports.formula`, or the LaTeX that gave `nodes`
    nodes: Nodes = ()

    @property
    def math(self) -> Nodes:
        """What the renderers set."""
        return self.nodes or parse(self.formula)


@dataclass(frozen=True)
class Column:
    heading: Text
    numeric: bool = False


@dataclass(frozen=True)
class Table(Keyed):
    caption: Text  # without one it has no number
    columns: Sequence[Column]
    groups: Sequence[Sequence[Sequence[Text]]]  # of rows; a thin rule stands between two groups
    note: Text = ""
    compact: bool = False  # in smaller type, with less room about each cell
    boxed: bool = False  # a map, with a line round each cell


@dataclass(frozen=True)
class Drawing(Keyed):
    """Any kind of figure that `reports.render.figures` draws."""

    caption: Text


@dataclass(frozen=True)
class Figure(Drawing):
    """Degrees of equivalence, with a panel for each measurand."""

    panels: Sequence[MeasurandOutcome]
    laboratories: Sequence[str]
    columns: int


@dataclass(frozen=True)
class Illustration(Keyed):
    """A picture of the pilot's."""

    caption: Text  # without one it has no number
    content: bytes  # as `reports.pictures` has redrawn it
    share: float | None = None  # of the page's width


Part = Heading | Paragraph | Equation | Table | Drawing | Illustration


@dataclass(frozen=True, kw_only=True)
class TitlePage:
    logo: bytes = b""
    authors: Text = ""
    affiliations: Sequence[Text] = ()
    abstract: Sequence[Part] = ()
    keywords: str = ""


@dataclass(frozen=True, kw_only=True)
class CertificateFrame:
    """What frames the parts of a document that is a certificate. Only a PDF has this form."""

    holder: str
    occasion: str
    issuer: str
    logo: bytes = b""


@dataclass(frozen=True, kw_only=True)
class Document:
    identifier: str
    title: str
    byline: str
    author: str
    marking: str  # on every page
    date: datetime.date
    parts: Sequence[Part]
    title_page: TitlePage | None = None  # without one, the title heads the first page
    template: bytes = b""  # for Word
    certificate: CertificateFrame | None = None  # in place of a title and the contents
