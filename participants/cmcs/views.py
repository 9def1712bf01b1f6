from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from accounts.authentication import user_of
from comparisons import access
from comparisons.permissions import Right
from participants.cmcs import claims, table, use
from participants.cmcs.confirmation import lines_of
from participants.cmcs.entries import ClaimsSerializer, form_rows
from participants.cmcs.progress import progress_in
from participants.cmcs.scopes import Scopes
from participants.cmcs.standing import standing_claims
from participants.cmcs.statements import statement_for
from web.actions import Action, perform
from web.tables.kept_file import files_of
from web.validation import Strict

_DONE = {
    "start": "The comparison now asks each laboratory for its CMCs.",
    "stop": "The comparison no longer asks for CMCs.",
    "store": "The CMCs are stored, and the laboratories are notified.",
}


def of_comparison(request: HttpRequest, pk: int) -> HttpResponse:
    """The pilot's overview. A laboratory is led to its own claims."""
    role = access.role_in(user_of(request), pk, Right.SEE_CMCS)
    comparison, by = role.comparison, role.user
    if request.method == "POST":
        role.require(Right.CHANGE_SETUP)
    if not role.has_for_all(Right.SEE_CMCS):
        return redirect(claims.page_of(role.participation))
    forms = perform(
        request,
        start=Action(Strict(), lambda _: use.ask_for_cmcs(comparison, by=by)),
        stop=Action(Strict(), lambda _: use.stop_asking(comparison, by=by)),
        read=Action(
            table.CmcTableSerializer(),
            lambda data: table.preview(comparison, data | files_of(request), by=by),
        ),
        store=Action(
            table.ConfirmedTableSerializer(), lambda data: table.store(comparison, data, by=by)
        ),
    )
    if isinstance(forms.result, table.ClaimsPreview):
        return render(request, "cmcs/preview.html", {"role": role, "preview": forms.result})
    if forms.done:
        messages.success(request, _DONE.get(request.POST.get("action", ""), _DONE["start"]))
        return redirect(request.path)
    changed = {lab for (lab, _), claim in standing_claims(comparison).items() if claim.is_changed}
    context = {
        "role": role,
        "is_used": use.uses_cmcs(comparison),
        "is_anything_stated": use.is_anything_stated(comparison),
        "everyone": progress_in([pk])[pk],
        "changed": changed,
    }
    return render(request, "cmcs/comparison.html", context | forms.entries, status=forms.status)


def of_laboratory(request: HttpRequest, pk: int) -> HttpResponse:
    """One laboratory's claims: the form, and the U that each gives."""
    role, lab = claims.laboratory_for(user_of(request), pk)
    if not use.uses_cmcs(role.comparison):
        raise Http404
    scopes = Scopes.of(lab.comparison)
    rows = form_rows(claims.claims_of(lab, scopes), scopes)
    stating = Action(
        ClaimsSerializer(),
        lambda data: claims.state_claims(lab, data, by=role.user),
        initial={"cmcs": rows},
    )
    forms = perform(request, claims=stating)
    if forms.done:
        stored = "The CMCs are stored. Check the U that each gives."
        messages.success(request, stored if forms.result else "Nothing was changed.")
        return redirect(request.path)
    entry, lines = forms.entries["claims"], lines_of(role, lab)
    entry.scope = ""  # the cells of a grid have none
    units = {row["measurand"]: row["unit"] for row in rows}
    context = {
        "role": role,
        "lab": lab,
        "entry": entry,
        "grid": entry.grid("cmcs", fixed=["measurand"], asides=units),
        "lines": lines,
        "is_anything_stated": any(line.standing.cmc or line.standing.is_changed for line in lines),
        "has_diameters": any(m.has_sizes for m in scopes.measurands),
        "statement": statement_for(role, lab),
        "closed": claims.refusal_to_state(role, lab),
    }
    return render(request, "cmcs/laboratory.html", context, status=forms.status)
