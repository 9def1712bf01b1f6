"""The pilot's own text. It is stored and guarded as a section of the set-up is."""

from collections.abc import Iterator
from datetime import date

from rest_framework import serializers
from rest_framework.exceptions import ValidationError

from comparisons import access
from comparisons.deadlines import has_begun
from comparisons.models import Comparison, Event
from comparisons.permissions import Right
from comparisons.setup.section import Section, laboratories_in
from editions.attachments.models import Attachment
from editions.documents.models import LONGEST_PASSAGE, OWN_PASSAGES, ReportText
from editions.documents.paper import PaperView
from editions.documents.passages import (
    ReplacedPassageSerializer,
    version_of_originals,
    with_originals,
)
from editions.documents.preview import (
    MOST_PASSAGES,
    MOST_REFERENCES,
    MOST_SECTIONS,
    typed_report,
    typed_rows,
)
from editions.documents.prose import printable_pictures
from editions.documents.quoted_names import named_as, tie_names
from editions.documents.working import evaluation_shown
from evaluation.evaluations import evaluations_for
from evaluation.models import Evaluation
from metrology.display.settings import differences
from reports.content.outline import OUTLINE, START, USUAL_PLACE, ordered, title_of
from web.entry import Entry
from web.fields import Choice, Day, Named, Text, TextList, rows
from web.validation import Data, Strict

FORMATS = {"plain": "Plain text", "markdown": "Markdown"}


def _passage(label: str, help_text: str | None = None) -> Text:
    return Text(label, long=True, max_length=LONGEST_PASSAGE, help_text=help_text)


def _places() -> dict[str, str]:
    places = {START: "At the start"}
    for key, slot in OUTLINE.items():
        places[key] = f"{'As an annex, after' if slot.annex else 'After'} “{title_of(key)}”"
    return places | {"blindness": f"Before “{title_of('corrections')}”"}  # see FORMER_PLACES


class AuthorSerializer(Strict):
    name = Text("Name", required=True)
    participant = Named("Laboratory", laboratories_in, default=None, allow_null=True)
    affiliation = Text(
        "Or another institute", help_text="The report prints this instead of the laboratory."
    )

    def to_internal_value(self, data: object) -> Data:
        is_blank = isinstance(data, dict) and data.get("participant") == ""
        clean: Data = super().to_internal_value(data | {"participant": None} if is_blank else data)  # type: ignore[operator]
        return clean | {"participant": clean["participant"] and clean["participant"].pk}


class OwnSectionSerializer(Strict):
    title = Text("Title", required=True)
    after = Choice("Place", _places(), default=USUAL_PLACE, style={"hint": "Choose…"})
    text = _passage("Text")


class ReportTextSerializer(Strict):
    format = Choice("Text format", FORMATS, default="plain")
    authors = rows(AuthorSerializer, 200, label="Authors", default=list)
    organiser = Text("Organiser", help_text="The committee or organisation. The cover names it.")
    approved_by = Text("Committee that approved the report")
    approved_on = Day("Date of the committee’s approval")
    abstract = _passage("Abstract")
    keywords = TextList("Keywords", max_length=50)
    summary = _passage("Summary", "It is printed before the summary of the numbers.")
    introduction = _passage("Introduction", "Without one, the report prints the notes in Details.")
    discussion = _passage("Discussion")
    conclusion = _passage("Conclusion")
    sections = rows(OwnSectionSerializer, MOST_SECTIONS, label="Your own sections", default=list)
    references = TextList(
        "References",
        lines=True,
        max_length=MOST_REFERENCES,
        child=Text(required=True, max_length=1000),
        help_text=(
            "Write one reference on each line. Cite the first as [1]. The method’s sources "
            "follow yours."
        ),
    )
    left_out = TextList(
        "Sections left out",
        child=Choice("Section", {key: title_of(key) for key in OUTLINE}),
        max_length=len(OUTLINE),
    )
    order = TextList(
        "Order of the sections",
        child=Choice("Section", {key: title_of(key) for key in OUTLINE}),
        max_length=len(OUTLINE),
        help_text="The sections that you name exchange places. Annexes stay at the end.",
    )
    passages = rows(
        ReplacedPassageSerializer, MOST_PASSAGES, label="Changed passages", default=list
    )
    originals = serializers.CharField(
        label="Version of the generated text that your passages replace", read_only=True
    )
    second_evaluation = serializers.IntegerField(
        label="Second evaluation",
        default=None,
        allow_null=True,
        min_value=1,
        max_value=2**31 - 1,
        help_text="The number of an evaluation whose settings are applied to the same results too.",
    )

    def validate_approved_on(self, day: date | None) -> date | None:
        if day and not has_begun(day):
            raise ValidationError(
                "This date is in the future. Enter the approval once it is given."
            )
        return day

    def validate(self, attrs: Data) -> Data:
        if attrs["approved_on"] and not attrs["approved_by"]:
            raise ValidationError({"approved_by": "Name the committee, or remove the date."})
        return attrs

    def validate_left_out(self, keys: list[str]) -> list[str]:
        if needed := [key for key in keys if not OUTLINE[key].optional]:
            raise ValidationError(f"“{OUTLINE[needed[0]].title}” cannot be left out.")
        return [key for key in OUTLINE if key in keys]

    def validate_order(self, keys: list[str]) -> list[str]:
        return [] if ordered(keys) == list(OUTLINE) else ordered(keys)

    def validate_second_evaluation(self, number: int | None) -> int | None:
        done = self.context["comparison"].evaluations.filter(status=Evaluation.Status.DONE)
        if number is not None and not done.filter(number=number).exists():
            raise ValidationError("There is no such finished evaluation. Evaluate with it first.")
        return number


def _read(comparison: Comparison) -> Data:
    text = named_as(ReportText.of(comparison))
    acronyms = dict(comparison.participations.values_list("pk", "acronym"))
    authors = [a | {"participant": acronyms.get(a["participant"])} for a in text.authors]
    return vars(text) | {"authors": authors, "originals": version_of_originals(text.passages)}


def _write(role: access.Role, data: Data) -> None:
    text = named_as(ReportText.of(role.comparison))
    stored = text.passages
    for name, value in data.items():
        setattr(text, name, value)
    tie_names(text)
    text.passages = with_originals(text, stored, evaluation_shown(role))
    text.save()


def _page(entry: Entry, role: access.Role) -> Data:
    comparison = role.comparison
    is_new = not (entry.refusal or ReportText.of(comparison).pk)
    if is_new:  # no earlier text could change its meaning
        entry.data = {**entry.data, "format": "markdown"}
    current = comparison.attachments.filter(removal=None)
    return {
        "authors": entry.grid("authors", known_by=["name"]),
        "section": None,  # its tab is not that of the set-up
        "paper": PaperView(typed_report(role, entry.data)),
        "stores": {
            "sections": _stored_rows(entry, "sections", ("title", "after", "text")),
            "passages": _stored_rows(entry, "passages", ("key", "text", "replaces")),
        },
        "texts": [entry[name] for name in (*OWN_PASSAGES, "left_out", "order")],
        "seconds": list(_seconds(role, entry["second_evaluation"].text)),
        "pictures": printable_pictures(comparison),
        "logo": current.filter(use=Attachment.Use.LOGO).last(),
        "template": current.filter(use=Attachment.Use.TEMPLATE).last(),
    }


def _stored_rows(entry: Entry, name: str, columns: tuple[str, ...]) -> list[Data]:
    """Those that the page's script keeps, and an empty one for it to copy."""
    found = typed_rows(entry.data, name)
    return [{column: row.get(column, "") for column in columns} for row in (*found, {})]


def _seconds(role: access.Role, chosen: str) -> Iterator[tuple[str, str]]:
    """Each of the settings that were tried, by what sets them apart from the protocol's."""
    agreed, offered = role.comparison.protocol.settings(), set[str]()
    for evaluation in evaluations_for(role).filter(status=Evaluation.Status.DONE):
        differing = differences(evaluation.settings, agreed)
        words = "; ".join(f"{label}: {used}" for label, used, _ in differing)
        if words not in offered or str(evaluation.number) == chosen:
            offered.add(words)
            yield str(evaluation.number), f"{evaluation} ({words or 'as the protocol'})"


REPORT_TEXT = Section(
    slug="report-text",
    title="Report text",
    serializer=ReportTextSerializer,
    source=_read,
    write=_write,
    page=_page,
    audience=Event.Audience.PILOT,  # it may speak of results before Draft A
    to_see=Right.SEE_PILOTS_NOTES,
    changes_inputs=False,
    correctable=True,
    kept=(
        *("format", "authors", "abstract", "keywords", "sections", "references", "left_out"),
        *("second_evaluation", "organiser", "approved_by", "approved_on", "passages", "order"),
    ),
)
