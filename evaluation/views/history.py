"""Asking for an evaluation, listing them all, and comparing two."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from accounts.authentication import user_of
from comparisons import access
from comparisons.permissions import Right
from comparisons.setup.settings import settings_form
from evaluation.evaluations import EvaluationRequestSerializer, evaluations_for, request_evaluation
from evaluation.models import Evaluation
from evaluation.presentation.board import Board
from evaluation.renaming import Renaming
from evaluation.views import scores
from metrology import method_label
from metrology.display.settings import differences
from reports.presentation.sides import side_by_side
from web.entry import Entry, posted
from web.refusals import Invalid
from web.validation import Data


def list_context(role: access.Role) -> Data:
    """For evaluation/list.html."""
    evaluations = list(evaluations_for(role))
    return {
        "evaluations": [(each, method_label(each.settings.method)) for each in evaluations],
        "done": [each for each in evaluations if each.is_done],
    }


def history(request: HttpRequest, pk: int) -> HttpResponse:
    role, refusal = access.role_in(user_of(request), pk, Right.SEE_SETUP), None
    data = role.comparison.protocol.typed_settings
    if request.method == "POST":
        data = posted(request)
        try:
            request_evaluation(role.comparison, data, by=role.user)
            return redirect("dashboard", pk)
        except Invalid as error:
            refusal = error
    form = EvaluationRequestSerializer(context={"comparison": role.comparison})
    entry = Entry(form, data, refusal)
    context = {
        "role": role,
        "entry": entry,
        "settings": settings_form(entry, role.comparison),
        **list_context(role),
    }
    return render(request, "evaluation/history.html", context, status=400 if refusal else 200)


def compare(request: HttpRequest, pk: int) -> HttpResponse:
    role = access.role_in(user_of(request), pk, Right.SEE_SETUP)
    done = {str(e.number): e for e in evaluations_for(role).filter(status=Evaluation.Status.DONE)}
    chosen = [request.GET.get(side, "") for side in "ab"]
    if not all(number in done for number in chosen):
        raise Http404
    a, b = (Board(done[number]) for number in chosen)
    settings = differences(a.evaluation.settings, b.evaluation.settings)
    context = {"role": role, "boards": (a, b), "settings": settings}
    if a.is_scored or b.is_scored:
        return render(request, "evaluation/scores/compare.html", context | scores.compared(a, b))
    renamed = Renaming.between(a.parsed, b.parsed).laboratories
    tables = side_by_side(a.evaluated, b.evaluated, renamed)
    context |= {"tables": tables, "verdicts_changed": sum(len(table.changed) for table in tables)}
    return render(request, "evaluation/compare.html", context)
