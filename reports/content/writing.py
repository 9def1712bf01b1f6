"""What the pilot wrote: its passages, its own sections and the title page."""

from collections.abc import Iterator, Mapping, Sequence

from reports.content.markdown import Values, inline, markdown, no_values
from reports.content.parts import paragraphs
from reports.document import Heading, Illustration, Paragraph, Part, Run, Text, TitlePage, bold
from reports.dossier import Dossier, Prose


class Writing:
    def __init__(
        self, prose: Prose, assets: Mapping[str, bytes], values: Values = no_values
    ) -> None:
        """`assets` holds the pictures and the template, by their SHA-256."""
        self.prose, self._assets, self.values = prose, assets, values
        self._pictures = {
            image.name: Illustration(image.caption, assets[image.sha256])
            for image in prose.images
            if image.sha256 in assets
        }

    @property
    def template(self) -> bytes:
        return self._assets.get(self.prose.template, b"")

    def passage(self, text: str) -> list[Part]:
        if self.prose.format == "markdown":
            return self.markdown(text)
        return list(paragraphs(text))

    def markdown(self, text: str) -> list[Part]:
        """A replacement is Markdown, whatever the rest of the text is written in."""
        return markdown(text, self._pictures.get, self.values)

    def line(self, text: str) -> Text:
        return inline(text) if self.prose.format == "markdown" else text

    def title_page(self, dossier: Dossier, abstract: Sequence[Part] = ()) -> TitlePage | None:
        """`abstract` is given where its citations have their numbers."""
        prose = self.prose
        if not (prose.logo or prose.authors or prose.abstract or prose.keywords):
            return None
        institutes = list(dict.fromkeys(filter(None, (a.participant for a in prose.authors))))
        marks = {name: str(n) for n, name in enumerate(institutes, 1)}
        if len(institutes) == 1 and all(author.participant for author in prose.authors):
            marks = {}
        return TitlePage(
            logo=self._assets.get(prose.logo, b""),
            authors=tuple(run for run in _authors(prose, marks) if run.text),
            affiliations=[
                (Run(marks[name] + "\u2009", superscript=True), Run(_institute(dossier, name)))
                if marks
                else _institute(dossier, name)
                for name in institutes
            ],
            abstract=[_unnumbered(part) for part in abstract or self.passage(prose.abstract)],
            keywords="; ".join(prose.keywords),
        )


def _authors(prose: Prose, marks: Mapping[str, str]) -> Iterator[Run]:
    for n, author in enumerate(prose.authors, 1):
        yield Run("" if n == 1 else " and " if n == len(prose.authors) else ", ")
        yield Run(author.name)
        yield Run(marks.get(author.participant, ""), superscript=True)


def _institute(dossier: Dossier, name: str) -> str:
    return next((lab.with_country for lab in dossier.laboratories if lab.acronym == name), name)


def _unnumbered(part: Part) -> Part:
    """A title page has no sections."""
    return Paragraph(bold(part.text)) if isinstance(part, Heading) else part
