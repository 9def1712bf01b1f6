"""The pages on which results are typed, reviewed and confirmed."""

import hashlib
from dataclasses import replace

from django.contrib import messages
from django.db.models import prefetch_related_objects
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from accounts.authentication import user_of
from comparisons import access
from comparisons.events import locked
from comparisons.models import Round
from comparisons.permissions import Right
from participants import drafts
from participants.basis import Basis, Overtaken
from participants.combining import CombinedEntries, differences
from participants.corrections import correction_of
from participants.drafts import FormEntries
from participants.form import form_context, prepared
from participants.review import Reviewer
from participants.submissions import Receipt, check, submit
from participants.typed import ShownForm, Typed
from web.columns import exact_json
from web.refusals import Invalid, Refusal
from web.validation import Data


class OlderPage(Overtaken):
    """The form was sent from a page that had not seen the `stored` entries."""

    def __init__(self, cause: str, combined: CombinedEntries, stored: FormEntries) -> None:
        super().__init__(f"{cause} The form now contains both. Check it, and then continue.")
        self.cause, self.combined, self.stored = cause, combined, stored


def enter_results(request: HttpRequest, pk: int) -> HttpResponse:
    """The form, its review, and the question before its draft is discarded."""
    role, round = access.round_for(user_of(request), pk, Right.FETCH_DATA_SHEET)
    if request.method == "POST" and request.POST.get("action") != "confirm":
        return _take(request, role, round)
    role.require_submitter(round)
    prefetch_related_objects([round], "skips", "comparison__measurands", "comparison__parameters")
    entries = drafts.entries_of(round, role.user)
    if entries.draft and ("review" in request.GET or request.method == "POST"):
        return _review(request, role, round, entries)
    if request.method == "POST":
        messages.info(request, "No draft of yours is waiting. This is what is on record.")
        return redirect(round)
    if entries.draft and "discard" in request.GET:
        lost = differences(round, drafts.on_record(round).data, entries.data)
        context = {"role": role, "round": round, "draft": entries.draft, "lost": lost}
        return render(request, "participants/discard.html", context)
    return _form(request, role, round, entries)


@require_POST
def draft(request: HttpRequest, pk: int) -> HttpResponse:
    """Save the form as a draft, as its script does, or discard the draft."""
    role, round = access.round_for(user_of(request), pk)
    action = request.POST.get("action")
    if action == "discard":
        return _discard(request, role, round)
    typed = Typed.sent(request, round)
    try:
        stamp = _save(role, round, typed)
    except Refusal as refusal:
        if action != "autosave":
            return _refused(request, role, round, typed, refusal)
        detail = refusal.cause if isinstance(refusal, OlderPage) else refusal.message
        return JsonResponse({"detail": detail}, status=refusal.status)
    if action == "autosave":
        return JsonResponse({"seen": ShownForm(typed.basis, typed.data, stamp).packed(round)})
    return redirect("enter-results", pk)


def _discard(request: HttpRequest, role: access.Role, round: Round) -> HttpResponse:
    """Only the draft that the question showed."""
    with locked(role.comparison):
        stored = drafts.draft_of(round, role.user)
        if stored and stored.stamp != request.POST.get("stamp"):
            messages.warning(request, "The draft has changed, so it was not discarded yet.")
            return redirect(reverse("enter-results", args=[round.pk]) + "?discard")
        drafts.discard_draft(round, by=role.user)
    messages.success(request, "The draft is discarded.")
    return redirect("enter-results", round.pk)


def _require_newest(role: access.Role, round: Round, typed: Typed) -> None:
    """Inside `locked`."""
    round.refresh_from_db(fields=["version", "submitted_at"])
    role.require_submitter(round)
    stored = drafts.entries_of(round, role.user)
    if combined := typed.overtaken_by(stored, round):
        cause = "Your draft was changed in another window."
        if typed.basis.version < round.version:
            cause = f"Version {round.version} was submitted after you opened this page."
        elif typed.basis.version > round.version:
            cause = f"Version {typed.basis.version} was invalidated after you opened this page."
        raise OlderPage(cause, combined, stored)


def _save(role: access.Role, round: Round, typed: Typed) -> str:
    with locked(role.comparison):
        _require_newest(role, round, typed)
        return drafts.save_draft(round, typed.data, by=role.user, seen=typed.basis).stamp


def _take(request: HttpRequest, role: access.Role, round: Round) -> HttpResponse:
    """The form's buttons save it, or ask for the review. Without one, it is submitted at once."""
    action, typed = request.POST.get("action"), Typed.sent(request, round)
    data = typed.basis.carried_over(typed.data, round)[0]
    try:
        if action not in ("review", "save"):
            with locked(role.comparison):
                _require_newest(role, round, typed)
                return _done(request, submit(round, data, by=role.user))
        _save(role, round, typed)
    except Refusal as refusal:
        return _refused(request, role, round, typed, refusal)
    if action == "save":
        return redirect(request.path)
    try:
        check(role, round, prepared(round, data))
    except Invalid as invalid:
        return _unfinished(request, role, round, drafts.entries_of(round, role.user), invalid)
    return redirect(f"{request.path}?review")


def _review(
    request: HttpRequest, role: access.Role, round: Round, entries: FormEntries
) -> HttpResponse:
    data = prepared(round, entries.data)
    # Of all that the review shows, so that nothing else can be confirmed from it.
    tag = Basis.now(round).tag
    reviewed = hashlib.sha256(exact_json([data, tag]).encode()).hexdigest()
    try:
        if request.POST.get("reviewed") == reviewed:
            return _done(request, submit(round, data, by=role.user, seen=[tag]))
        checked = check(role, round, data)
    except Invalid as invalid:
        return _unfinished(request, role, round, entries, invalid)
    correction = correction_of(checked)
    amended = correction.cautions if correction else []
    context = {
        "role": role,
        "round": round,
        "checked": checked,
        "correction": correction,
        "content": checked.content,
        "notes": Reviewer(role.comparison.protocol).review(checked.content),
        "entries": replace(entries, cautions=list(dict.fromkeys([*entries.cautions, *amended]))),
        "reviewed": reviewed,
        "was_stale": request.method == "POST",
    }
    status = 409 if request.method == "POST" else 200
    return render(request, "participants/review.html", context, status=status)


def _unfinished(
    request: HttpRequest, role: access.Role, round: Round, entries: FormEntries, invalid: Invalid
) -> HttpResponse:
    message = "Your entries are saved as a draft. Correct these before you submit:"
    return _form(request, role, round, entries, Refusal(message, invalid.errors))


def _refused(
    request: HttpRequest, role: access.Role, round: Round, typed: Typed, refusal: Refusal
) -> HttpResponse:
    """The form with what was typed, none of which is stored."""
    data, cautions = typed.basis.carried_over(typed.data, round)
    if isinstance(refusal, OlderPage):
        entries = FormEntries(refusal.combined.data, cautions, combined=refusal.combined)
        shown = ShownForm(Basis.now(round), refusal.stored.data, refusal.stored.stamp)
        return _form(request, role, round, entries, refusal, shown)
    shown = typed.shown.today(round) if typed.shown else ShownForm(typed.basis, {}, "")
    return _page(request, role, round, FormEntries(data, cautions), refusal, shown)


def _form(
    request: HttpRequest,
    role: access.Role,
    round: Round,
    entries: FormEntries,
    refusal: Refusal | None = None,
    shown: ShownForm | None = None,
) -> HttpResponse:
    """With a row for everything that the protocol asks."""
    shown = shown or ShownForm(Basis.now(round), entries.data, entries.stamp)
    entries = replace(entries, data=prepared(round, entries.data))
    return _page(request, role, round, entries, refusal, shown)


def _page(
    request: HttpRequest,
    role: access.Role,
    round: Round,
    entries: FormEntries,
    refusal: Refusal | None,
    shown: ShownForm,
) -> HttpResponse:
    context: Data = {
        "role": role,
        "round": round,
        "entries": entries,
        "seen": shown.packed(round),
        "closed": role.refusal_to_submit(round),
        "agreed": round.may_change.all() if role.comparison.is_issued else (),
        **form_context(round, entries.data, refusal),
    }
    return render(request, "participants/enter.html", context, status=context["entry"].status)


def _done(request: HttpRequest, receipt: Receipt) -> HttpResponse:
    messages.success(request, receipt.message)
    return redirect(receipt.content.submission)
