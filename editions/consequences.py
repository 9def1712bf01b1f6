"""What the pilot is shown, and asked, before a step that cannot be undone."""

from collections.abc import Iterator

from comparisons.access import Role
from comparisons.models import Membership, Phase
from comparisons.schedule import expected
from editions.blindness.statement import blindness_of
from editions.documents.dossiers import issued_dossier
from editions.documents.names import names_in_text
from editions.documents.passages import flaws_of_text
from editions.drafts.answers import objectors, standings
from editions.drafts.models import ERRATUM, Answer, Edition, Vote
from editions.drafts.proposals import open_rounds, proposals_of
from editions.drafts.readable import not_joined, readers_of
from editions.executive import consequences as of_cmcs
from editions.issuing import yet_to_approve
from editions.proficiency import consequences as proficiency
from editions.revisions import Revision
from evaluation.remarks.reading import remarks_on
from metrology.display.settings import differences
from metrology.findings import listed
from participants.queries.actions import queries_for
from reports.content.outline import verdicts_left_out
from reports.presentation.names import counted
from reports.presentation.revised import revised_table
from web.validation import Data

_WHAT_IS_SEEN = (
    "every result, with the charts, the report, its readings and budgets, and the workbook"
)


def of_issuing(role: Role, edition: Edition) -> Data:
    """`edition` is planned, and not yet stored."""
    previous, name = edition.comparison.editions.last(), edition.in_a_sentence
    revision = Revision(edition, previous) if previous else None
    context: Data = {"question": f"Issue {name}?", "revision": revision, "button": f"Issue {name}"}
    if not edition.is_erratum:  # whose text is that of the Final
        context |= flaws_of_text(edition.evaluation)
    warnings = list(_unusual(role, edition, previous))
    if edition.comparison.is_proficiency_test:
        context["names"] = names_in_text(edition)
        context["revised"] = revised_table(revision.revised if revision else ())
        warnings += proficiency.warnings(edition)
        points = list(proficiency.points(edition))
    else:
        warnings = [*_changed_text(edition, revision), *warnings, *_warnings(edition, previous)]
        warnings += of_cmcs.warnings(edition)
        points = [*_readers(edition), *of_cmcs.points(edition), *_effects(edition)]
    return context | {"warnings": warnings, "points": [*points, "This cannot be undone."]}


def of_publishing(edition: Edition) -> Data:
    return {
        "question": "Make the Final public?",
        "warnings": list(_answers_in_print(edition)),
        "points": [
            f"Anyone who has its address will see, without signing in, {_WHAT_IS_SEEN}.",
            "The report contains the comparison’s and the rounds’ notes, your remarks, and the "
            "reasons for amendments, corrections, exclusions and withdrawals.",
            "It says which answers and votes were recorded for others, but not their text.",
            "Its errata and their notes are public with it, also later ones.",
            "The drafts, answers, data sheets, event log and archive stay closed.",
            *of_cmcs.points_on_publishing(edition),
            "You can stop publishing, but what was read or saved by then cannot be recalled.",
        ],
        "button": "Make the Final public",
        "back": edition.get_absolute_url(),
        "fields": [("public", "true")],
    }


def _answers_in_print(edition: Edition) -> Iterator[str]:
    """Up to release 0.2.0 a report printed them, and an issued file never changes."""
    comparison = edition.comparison
    answers = Answer.objects.filter(edition__comparison=comparison, on_behalf=True)
    votes = Vote.objects.filter(proposal__round__comparison=comparison, on_behalf=True)
    texts = {*answers.values_list("text", flat=True), *votes.values_list("text", flat=True)}
    final = comparison.editions.filter(stage=Phase.FINAL).first()
    dossier = issued_dossier(final) if final else None
    for entry in dossier.words_for_others if dossier else ():
        if entry.reason in texts:
            yield f"An earlier release made this report. It prints: {entry.what} “{entry.reason}”"


def _readers(edition: Edition) -> Iterator[str]:
    readers, comparison = readers_of(edition), edition.comparison
    labs = listed([str(lab) for lab in readers if lab.is_laboratory])
    yield f"{labs} will see evaluation {edition.evaluation.number}: {_WHAT_IS_SEEN}."
    for membership in Membership:
        members = [lab for lab in readers if lab.membership == membership and not lab.is_laboratory]
        if members:
            yield f"So will the {membership}s: {listed([str(each) for each in members])}."
    if absent := not_joined(readers):
        yield f"Nobody has joined for {listed(absent)} yet, so send them the report yourself."
    if edition.public:
        yield "Anyone else will see it too, because the Final is public."
    members = [*comparison.participations.all(), *comparison.other_members.exclude(contacts=None)]
    if not edition.public and (others := [str(lab) for lab in members if lab not in readers]):
        yield f"{listed(others)} will not see it."
    if chosen := len(remarks_on(edition.evaluation).diagnoses):
        yield (
            f"It contains {counted(chosen, 'diagnosis', 'diagnoses')} that you chose, and no other."
        )
    else:
        yield "The diagnoses on the page Results stay with you. The report prints none of them."


def _effects(edition: Edition) -> Iterator[str]:
    if edition.stage == ERRATUM:
        yield f"The Final stays as it is. The erratum’s report opens with: {edition.note}"
        if edition.public:
            yield "This note becomes public at once."
        else:
            yield "This note becomes public if you make the Final public."
    elif edition.stage == Phase.FINAL:
        yield "The comparison closes: no result, setting or text can change, except by an erratum."
    elif not edition.comparison.is_issued:
        yield "A result then changes only by everyone’s agreement, or if an artefact fails."


def _changed_text(edition: Edition, revision: Revision | None) -> Iterator[str]:
    """A revision of a draft is expected to differ. The next stage rests on the approvals."""
    if revision is None or not revision.text:
        return
    previous = revision.previous
    approvers = [each.name for each in standings(previous) if each.verdict == "approve"]
    if edition.stage == previous.stage and not (approvers or edition.is_final):
        return
    if not revision.has_text_to_approve:
        return
    approved = f", which {listed(approvers)} approved" if approvers else ""
    warning = f"The text has changed since {previous}{approved}. The differences are below."
    if edition.stage == Phase.FINAL:
        warning += " To have them approved, issue a revision of Draft B first."
    yield warning


def _unusual(role: Role, edition: Edition, previous: Edition | None) -> Iterator[str]:
    comparison, evaluation = edition.comparison, edition.evaluation
    if not (evaluation.follows_protocol or (previous and previous.evaluation_id == evaluation.pk)):
        for label, used, agreed in differences(evaluation.settings, comparison.protocol.settings()):
            yield f"{evaluation} differs from the protocol. {label}: “{used}”, not “{agreed}”."
    text = getattr(comparison, "report_text", None)
    if text and (titles := verdicts_left_out(text.left_out)):
        yield f"The report leaves out {listed(titles)}, as its text is set up."
    if not comparison.is_issued and (count := queries_for(role).filter(state="open").count()):
        yield f"{counted(count, 'query is', 'queries are')} unanswered."


def _warnings(edition: Edition, previous: Edition | None) -> Iterator[str]:
    comparison = edition.comparison
    if not comparison.is_issued:
        silent = expected(open_rounds(comparison)).filter(version=0)
        if labs := list(dict.fromkeys(str(round.participation) for round in silent)):
            yield f"Results of {listed(labs)} are missing. Unless withdrawn, they read it too."
        for _, message in blindness_of(comparison).exceptions:
            yield f"The report will say: {message}"
    elif edition.stage == Phase.FINAL:
        for proposal in proposals_of(comparison):
            if proposal.is_pending:
                yield f"The proposal to {proposal} is not carried out, and expires."
    is_next_stage = previous and edition.stage not in (previous.stage, ERRATUM)
    if previous and is_next_stage and (labs := yet_to_approve(previous)):
        yield f"{previous} lacks the approval of {listed(labs)}. Your reason: {edition.note}"
    if previous and (labs := [str(lab) for lab in objectors(previous)]):
        yield f"{listed(labs)} objected to {previous}."
