"""The report with what is typed on its page, before that is checked and saved."""

from collections.abc import Mapping
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_POST

from accounts.authentication import user_of
from comparisons import access
from comparisons.permissions import Right
from editions.documents.markup import as_html
from editions.documents.models import LONGEST_PASSAGE, OWN_PASSAGES, ReportText
from editions.documents.paper import PaperView, in_full
from editions.documents.quoted_names import tie_names
from editions.documents.working import WorkingReport, evaluation_shown
from reports.content.outline import OUTLINE, START, USUAL_PLACE
from web.entry import posted
from web.lists import split_list
from web.validation import Data, storable

MOST_SECTIONS, MOST_PASSAGES, MOST_REFERENCES = 50, 1000, 200


@require_POST
def preview(request: HttpRequest, pk: int) -> HttpResponse:
    """The whole form gives the paper, or with `part` one table or figure. `text` gives itself."""
    role = access.role_in(user_of(request), pk, Right.SEE_PILOTS_NOTES)
    data = posted(request)
    if "text" in request.POST:
        report = typed_report(role, data | {"abstract": data.get("text")})
        return HttpResponse(as_html(report.manuscript.abstract.parts, report.manuscript.parts))
    report = typed_report(role, data)
    if "part" in data:
        return HttpResponse(in_full(report, str(data["part"])))
    return render(request, "reports/paper.html", {"role": role, "paper": PaperView(report)})


def typed_report(role: access.Role, data: Mapping[str, Any]) -> WorkingReport:
    """It takes whatever it can of a form, so that a mistake in one field hides no other."""
    comparison, data = role.comparison, storable(dict(data))
    text = ReportText(
        comparison=comparison,
        format=_text(data, "format"),
        references=_items(data, "references", lines=True)[:MOST_REFERENCES],
        left_out=[key for key in _items(data, "left_out") if key in OUTLINE],
        order=[key for key in _items(data, "order") if key in OUTLINE],
        sections=[_section(row) for row in typed_rows(data, "sections")[:MOST_SECTIONS]],
        passages=_passages(ReportText.of(comparison), typed_rows(data, "passages")[:MOST_PASSAGES]),
        **{name: _text(data, name) for name in OWN_PASSAGES},
    )
    evaluation = evaluation_shown(role)
    if evaluation:
        done = comparison.evaluations.filter(status=evaluation.status)
        numbers = {str(number): number for number in done.values_list("number", flat=True)}
        text.second_evaluation = numbers.get(str(data.get("second_evaluation")))
    tie_names(text)
    return WorkingReport(text, evaluation)


def _text(data: Mapping[str, Any], name: str) -> str:
    text = str(data.get(name) or "").replace("\r\n", "\n")
    if len(text) > LONGEST_PASSAGE:
        return f"This is longer than {LONGEST_PASSAGE:,} characters. Split it."
    return text


def _items(data: Mapping[str, Any], name: str, *, lines: bool = False) -> list[str]:
    items = data.get(name)
    if not isinstance(items, list):
        items = _text(data, name).splitlines() if lines else split_list(_text(data, name))
    return [str(item).strip() for item in items if item and str(item).strip()]


def typed_rows(data: Mapping[str, Any], name: str) -> list[Data]:
    """The rows of a form's grid, without anything that is no row."""
    rows = data.get(name)
    return [row for row in rows if isinstance(row, dict)] if isinstance(rows, list) else []


def _section(row: Data) -> Data:
    after = _text(row, "after")
    return {
        "title": _text(row, "title") or "(no title)",
        "text": _text(row, "text"),
        "after": after if after in (START, *OUTLINE) else USUAL_PLACE,
    }


def _passages(stored: ReportText, rows: list[Data]) -> list[Data]:
    originals = {row["key"]: row["replaces"] for row in stored.passages}
    return [
        {
            "key": _text(row, "key"),
            "text": _text(row, "text"),
            "replaces": _text(row, "replaces") or originals.get(_text(row, "key"), ""),
        }
        for row in rows
    ]
