"""Who approved what the Final says. The statement is frozen with the edition."""

from collections.abc import Iterator
from dataclasses import replace

from comparisons.models import Participation, Phase
from editions.documents.dossiers import committee_approval, issued_dossier
from editions.documents.on_behalf import Recorders
from editions.drafts.answers import last_verdicts, standings
from editions.drafts.models import Answer, Edition
from editions.revisions import Revision
from evaluation.importing.placeholder import printed_name
from reports.dossier import Approval, LastAnswer


def approval_of(edition: Edition) -> Approval | None:
    """Of an edition that is planned, and not yet stored. An erratum repeats the Final's.

    It holds no text of an answer and nothing of Draft A, since anyone may come to read it.
    """
    comparison = edition.comparison
    if edition.is_erratum:
        final = issued_dossier(comparison.editions.get(stage=Phase.FINAL))
        return final.approval if final else None
    committee = committee_approval(comparison)
    draft = comparison.editions.filter(stage=Phase.DRAFT_B).last()
    if edition.stage != Phase.FINAL or draft is None:
        return committee
    return replace(
        committee or Approval(),
        draft=str(draft),
        issued=draft.issued_at.date(),
        verdicts=tuple(_verdicts(draft)),
        text_changed=Revision(edition, draft).has_text_to_approve,
    )


def _verdicts(draft: Edition) -> Iterator[LastAnswer]:
    """The issuer, then the last word on any Draft B of each who was waited for or gave one."""
    comparison, recorders = draft.comparison, Recorders(draft.comparison)
    issuer = draft.issuer or comparison.pilot
    yield LastAnswer(_name(issuer), "issue", str(draft), draft.issued_at.date())

    answers = Answer.objects.filter(edition__comparison=comparison, edition__stage=Phase.DRAFT_B)
    latest = last_verdicts(answers.select_related("edition", "by"))
    awaited = [standing.lab for standing in standings(draft)]
    others = [member for member, answer in latest.items() if answer.edition_id == draft.pk]
    for member in sorted(dict.fromkeys([*awaited, *others]), key=lambda m: not m.is_laboratory):
        answer = latest.get(member)
        if member == issuer and not (answer and answer.verdict == Answer.Verdict.OBJECT):
            continue
        verdict = LastAnswer(_name(member), is_reviewer=not member.is_laboratory)
        if answer:
            verdict = replace(
                verdict,
                answer=answer.verdict,
                edition=str(answer.edition),
                date=answer.at.date(),
                recorded_by=recorders.of(answer.by, answer.at) if answer.on_behalf else "",
            )
        yield verdict


def _name(member: Participation) -> str:
    """A reviewer without a name goes by an address, which is not for the public."""
    if not member.is_laboratory and "@" in member.acronym:
        return ""
    return printed_name(member) or "the pilot"
