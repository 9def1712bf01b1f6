from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from accounts.authentication import user_of
from comparisons import access
from comparisons.schedule import rounds_of
from evaluation.drafts import answers, issuing, proposals
from evaluation.drafts.access import edition_for
from evaluation.drafts.revisions import changes_in
from evaluation.evaluations import evaluations_for
from evaluation.models import Evaluation
from evaluation.presentation.board import Board
from evaluation.views.dashboard import overview_context
from evaluation.views.plotly_js import draws_charts, script_url
from participants.queries.actions import queries_for
from web.actions import Action, perform
from web.entry import posted
from web.validation import Data


def drafts(request: HttpRequest, pk: int) -> HttpResponse:
    role = access.role_in(user_of(request), pk)
    comparison = role.comparison
    rounds = [round for round in rounds_of(comparison) if role.is_pilot or role.owns(round)]
    stages = issuing.NEXT.get(comparison.phase, ())
    form = issuing.NewEditionSerializer()
    form.fields["stage"].choices = [(stage.value, stage.label) for stage in stages]  # type: ignore[attr-defined]
    forms = perform(
        request,
        issue=Action(
            form,
            lambda data: issuing.issue(comparison, data, by=role.user),
            initial={"stage": stages[0] if len(stages) == 1 else ""},
        ),
        propose=Action(
            proposals.NewProposalSerializer(context={"comparison": comparison, "rounds": rounds}),
            lambda data: proposals.propose(comparison, data, by=role.user),
        ),
    )
    if forms.done:
        issued = not isinstance(forms.result, list)
        messages.success(
            request, f"{forms.result} is issued." if issued else "Your proposal is on record."
        )
        return redirect(forms.result if issued else request.path)

    editions, voters = list(issuing.editions_of(comparison).reverse()), proposals.voters(comparison)
    context = {
        "role": role,
        "editions": editions,
        "standings": answers.standings(editions[0]) if editions else [],
        "stages": stages,
        "latest": evaluations_for(role).filter(status=Evaluation.Status.DONE).first(),
        "open_queries": queries_for(role).filter(state="open").count(),
        "proposals": [
            (each, missing, [lab for lab in missing if role.speaks_for(lab)])
            for each in proposals.proposals_of(comparison).reverse()
            for missing in [proposals.yet_to_vote(each, voters)]
        ],
    }
    return render(request, "drafts/list.html", context | forms.entries, status=forms.status)


def issued_context(request: HttpRequest, pk: int) -> Data:
    """What every page of an edition has. Nothing in it changes after the issue."""
    role, edition = edition_for(request.user, pk)
    return {
        "role": role,
        "edition": edition,
        "evaluation": edition.evaluation,
        "board": Board(edition.evaluation),
        "root": edition.get_absolute_url(),
        "plotly_js": script_url(),
    }


@login_not_required
@draws_charts
def edition(request: HttpRequest, pk: int) -> HttpResponse:
    context = issued_context(request, pk)
    role, edition, status = context["role"], context["edition"], 200
    if role:
        forms = perform(
            request,
            answer=Action(
                answers.NewAnswerSerializer(context={"role": role}),
                lambda data: answers.answer(edition, data, by=role.user),
            ),
        )
        if forms.done:
            messages.success(request, "Your answer is on record.")
            return redirect(edition)
        status = forms.status
        context |= forms.entries | {
            "answers": answers.answers_to(edition),
            "standings": answers.standings(edition),
            "closed": answers.why_closed(edition),
            "revision": changes_in(edition, context["board"]),
        }
    context |= overview_context(context["board"])
    return render(request, "drafts/edition.html", context, status=status)


@require_POST
def publication(request: HttpRequest, pk: int) -> HttpResponse:
    _, edition = edition_for(request.user, pk)
    issuing.publish(edition, posted(request), by=user_of(request))
    return redirect(edition)


@require_POST
def vote(request: HttpRequest, pk: int) -> HttpResponse:
    role, proposal = proposals.proposal_for(user_of(request), pk)
    proposals.vote(proposal, posted(request), by=role.user)
    messages.success(request, "Your answer is on record.")
    return redirect("drafts", role.comparison.pk)
