from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from accounts.authentication import user_of
from comparisons import access
from comparisons.members import ANY_OTHER
from comparisons.models import Phase
from comparisons.permissions import Right
from editions import consequences, issuing
from editions.blindness.statement import blindness_of
from editions.drafts import answers, proposals
from editions.drafts.models import ERRATUM, STAGE_NAMES, Edition
from editions.drafts.readable import edition_for, editions_for, with_evaluations
from editions.proficiency import views as proficiency
from editions.revisions import changes_in, last_approved
from editions.statements.giving import as_meant, own_assessment
from evaluation.evaluations import changes_since, latest_of
from evaluation.presentation.board import Board
from evaluation.views.overview import overview_context
from evaluation.views.plotly_js import draws_charts, script_url
from metrology.findings import listed
from web.actions import Action, perform
from web.entry import posted
from web.validation import Data

_CONFIRMATIONS = ("keep_outdated", "keep_names")  # which the second page asks, where there is cause


def drafts(request: HttpRequest, pk: int) -> HttpResponse:
    """The issuing form's `step` asks for the confirmation, or comes back from it."""
    role = access.role_in(user_of(request), pk, Right.SEE_COMPARISON)
    comparison, step = role.comparison, request.POST.get("step")
    stages = issuing.stages_open(comparison)
    form = issuing.NewEditionSerializer()
    form.fields["stage"].choices = [(stage, STAGE_NAMES[stage]) for stage in stages]  # type: ignore[attr-defined]
    for name in _CONFIRMATIONS:
        del form.fields[name]
    form.fields["evaluation"].label = "Number of the evaluation to issue"
    chosen = stages[0] if len(stages) == 1 else request.GET.get("stage", "")
    if ERRATUM in stages:
        form.fields["note"].label = "What is wrong, and what is right"
    if comparison.is_proficiency_test:
        form.fields[
            "note"
        ].help_text = "Every participant reads it, so name a laboratory only by its code."
        if ERRATUM in stages:
            form.fields["note"].label = "Reason for the correction"
    typed = {name: value for name, value in posted(request).items() if name != "step"}
    act = issuing.planned if step else issuing.issue
    forms = perform(
        request,
        issue=Action(
            form,
            lambda _: act(comparison, typed, by=role.user),
            initial=typed if step else {"stage": chosen if chosen in stages else ""},
        ),
        propose=Action(
            _proposal_form(role), lambda data: proposals.propose(comparison, data, by=role.user)
        ),
    )
    if isinstance(forms.result, list):
        messages.success(request, "Your proposal is on record.")
        return redirect(request.path)
    if forms.done and not step:
        messages.success(request, forms.result.announcement)
        return redirect(forms.result)
    if forms.done and step != "back":
        # What is confirmed is this evaluation, even if another is done meanwhile.
        fields = typed | {"evaluation": forms.result.evaluation.number, "action": "issue"}
        for name in _CONFIRMATIONS:
            fields.pop(name, None)
        context = {"role": role, "fields": fields.items()}
        context |= consequences.of_issuing(role, forms.result)
        return render(request, "drafts/confirm.html", context)
    context = {"role": role, "stages": stages, **_listing(role), **forms.entries}
    template = "proficiency/editions.html" if comparison.is_proficiency_test else "drafts/list.html"
    return render(request, template, context, status=forms.status)


def _proposal_form(role: access.Role) -> proposals.NewProposalSerializer:
    """With the rounds that the role may name. Only a pilot finds that an artefact has failed."""
    comparison = role.comparison
    rounds = [
        r for r in proposals.open_rounds(comparison) if role.has(Right.PROPOSE, r.participation)
    ]
    form = proposals.NewProposalSerializer(context={"comparison": comparison, "rounds": rounds})
    if not role.has(Right.PROPOSE, ANY_OTHER):
        del form.fields["failed_block"]
        form.fields["round_id"].style = {"hint": "Choose…"}
    return form


def _listing(role: access.Role) -> Data:
    comparison = role.comparison
    editions = list(with_evaluations(editions_for(role)).reverse())
    context: Data = {"editions": editions}
    if editions:
        context |= _standings(editions[0], role)
        if role.has(Right.ISSUE) and not editions[0].is_final:
            unapproved = issuing.yet_to_approve(editions[0])
            context["unapproved"] = listed(unapproved) if unapproved else ""
    if role.has(Right.SEE_EVALUATIONS):
        context["latest"] = latest = latest_of(comparison)
        if comparison.phase != Phase.FINAL or role.has(Right.CORRECT_FINAL):
            context["must_evaluate"] = latest is None or changes_since(latest).exists()
    if role.has(Right.SEE_BLINDNESS):
        context["blindness"] = blindness_of(comparison)
    if role.has(Right.SEE_DRAFT_A):
        context["proposals"], voters = [], proposals.voters(comparison)
        for proposal in proposals.proposals_of(comparison).reverse():
            missing = proposals.yet_to_vote(proposal, voters)
            voices = [lab for lab in missing if role.has(Right.SPEAK_FOR, lab)]
            context["proposals"].append((proposal, missing, voices))
    return context


def _standings(edition: Edition, role: access.Role) -> Data:
    standings = answers.standings(edition, role)
    return {"standings": standings, "unanswered": [s.name for s in standings if not s.verdict]}


def issued_context(request: HttpRequest, pk: int) -> Data:
    """What every page of an edition has. Nothing in it changes after the issue."""
    role, edition = edition_for(request.user, pk)
    board = Board.for_readers(edition.evaluation)
    return {
        "role": role,
        "edition": edition,
        "evaluation": board.evaluation,
        "board": board,
        "root": edition.get_absolute_url(),
        "plotly_js": script_url(),
    }


@login_not_required
@draws_charts
def edition(request: HttpRequest, pk: int) -> HttpResponse:
    context = issued_context(request, pk)
    role, edition, status = context["role"], context["edition"], 200
    if edition.comparison.is_proficiency_test:
        return proficiency.edition(request, context)
    if role:
        context["own"] = own = own_assessment(edition, role)
        forms = perform(
            request,
            answer=Action(
                answers.NewAnswerSerializer(context={"role": role}),
                lambda data: answers.answer(edition, as_meant(data, own), by=role.user),
                initial={"statement": own.offered} if own else {},
            ),
        )
        if forms.done:
            messages.success(request, "Your answer is on record.")
            return redirect(edition)
        status = forms.status
        context |= forms.entries | {
            "answers": answers.answers_to(edition, role),
            **_standings(edition, role),
            "closed": answers.why_closed(edition),
            "revision": changes_in(edition, role, request.GET.get("since", "")),
            "approved": last_approved(edition, role),
        }
    context |= overview_context(context["board"], edition.pk, request.GET)
    return render(request, "drafts/edition.html", context, status=status)


@require_POST
def publication(request: HttpRequest, pk: int) -> HttpResponse:
    role, edition = edition_for(request.user, pk)
    if role and role.has(Right.PUBLISH) and edition.is_final and "step" in request.POST:
        context = {"role": role, **consequences.of_publishing(edition)}
        return render(request, "comparisons/confirm.html", context)
    issuing.publish(edition, posted(request), by=user_of(request))
    return redirect(edition)


@require_POST
def vote(request: HttpRequest, pk: int) -> HttpResponse:
    role, proposal = proposals.proposal_for(user_of(request), pk)
    proposals.vote(proposal, posted(request), by=role.user)
    messages.success(request, "Your answer is on record.")
    return redirect("drafts", role.comparison.pk)
