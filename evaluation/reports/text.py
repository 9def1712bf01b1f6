"""The pilot's own text, as a section of the set-up."""

from comparisons.access import Role
from comparisons.models import Event
from comparisons.setup.section import Section
from evaluation.reports.models import ReportText
from web.fields import Text
from web.validation import Data, Strict


def _passage(label: str, help_text: str | None = None) -> Text:
    return Text(label, long=True, max_length=50_000, help_text=help_text)


class ReportTextSerializer(Strict):
    summary = _passage("Summary", "It stands before the summary of the numbers.")
    introduction = _passage("Introduction", "Without one, the report prints the notes in Details.")
    discussion = _passage("Discussion")
    conclusion = _passage("Conclusion")


def _write(role: Role, data: Data) -> None:
    ReportText.objects.update_or_create(comparison=role.comparison, defaults=data)


REPORT_TEXT = Section(
    slug="report-text",
    title="Report text",
    serializer=ReportTextSerializer,
    source=ReportText.of,
    write=_write,
    audience=Event.Audience.PILOT,  # it may speak of results before Draft A
    changes_inputs=False,
)
