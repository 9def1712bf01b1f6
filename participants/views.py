from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from accounts.authentication import user_of
from comparisons import access
from comparisons.reservations import field_names
from participants import drafts
from participants.form import form_context, prepared
from participants.review import Reviewer
from participants.serializers import ContentSerializer
from participants.submissions import latest_of, submission_for, submit
from web.downloads import download
from web.entry import posted
from web.refusals import Refusal


def round_page(request: HttpRequest, pk: int) -> HttpResponse:
    role, round = access.round_for(user_of(request), pk)
    reservations = round.reservations.select_related("measurand")
    context = {
        "role": role,
        "round": round,
        "versions": round.submissions.select_related("submitted_by").reverse(),
        "closed": role.why_not_submit(round),
        "draft": drafts.draft_of(round, role.user),
        "fields": [(r.measurand, field_names(r)) for r in reservations],
    }
    return render(request, "participants/round.html", context)


def enter_results(request: HttpRequest, pk: int) -> HttpResponse:
    role, round = access.round_for(user_of(request), pk, even_sealed=True)
    draft, refusal = None, None
    if request.method == "POST":
        data = posted(request, ContentSerializer())
        try:
            receipt = submit(round, data, by=role.user)
        except Refusal as error:
            refusal = error
        else:
            same = "These data are on record already, so no new version was made."
            messages.success(request, "Your results are submitted." if receipt.is_new else same)
            return redirect(receipt.content.submission)
    else:
        role.require_submitter(round)
        draft = drafts.draft_of(round, role.user)
        latest = None if draft else latest_of(round)
        data = prepared(round, draft.data if draft else latest.as_data() if latest else {})
    context = {"role": role, "round": round, "draft": draft, **form_context(round, data, refusal)}
    return render(request, "participants/enter.html", context, status=context["entry"].status)


@require_POST
def draft(request: HttpRequest, pk: int) -> HttpResponse:
    role, round = access.round_for(user_of(request), pk)
    if request.POST.get("action") == "discard":
        drafts.discard_draft(round, by=role.user)
    else:
        drafts.save_draft(round, posted(request), by=role.user)
    if request.POST.get("action") == "autosave":
        return HttpResponse(status=204)
    return redirect("enter-results", pk)


def receipt(request: HttpRequest, pk: int) -> HttpResponse:
    role, content = submission_for(user_of(request), pk)
    round = content.submission.round
    context = {
        "role": role,
        "round": round,
        "content": content,
        "submission": content.submission,
        "notes": Reviewer(role.comparison.protocol).review(content),
        "closed": role.why_not_submit(round),
    }
    return render(request, "participants/receipt.html", context)


def original(request: HttpRequest, pk: int) -> HttpResponse:
    file = submission_for(user_of(request), pk)[1].submission.original
    return download(bytes(file.content), file.filename, file.content_type)
