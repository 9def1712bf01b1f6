"""Finding the names of a proficiency test's participants in the pilot's own text."""

import re
from collections.abc import Iterator

from comparisons.models import Comparison, Contact
from comparisons.relabelling import relabellings_of
from editions.documents.dossiers import unevaluated_dossier
from editions.documents.models import OWN_PASSAGES, ReportText
from editions.documents.prose import prose_of
from editions.drafts.models import Edition
from metrology.findings import listed_briefly
from web.refusals import WrongPhase

SHORTEST = 2  # characters; a laboratory “A” cannot be told from the article
LONGEST_ACRONYM = 6


def require_no_names(edition: Edition) -> None:
    """`edition` is planned, and not yet stored."""
    if found := names_in_text(edition):
        raise WrongPhase(
            f"Every participant would read this. {' '.join(found)} Use the code instead. "
            "If no participant is meant, give keep_names."
        )


def names_in_text(edition: Edition) -> list[str]:
    """A sentence for each text that would be printed with a participant's name or address."""
    patterns = _patterns(edition.comparison)
    sentences = []
    for place, text in _texts(edition):
        words = " ".join(text.split())
        found = [name for name, pattern in patterns.items() if words and pattern.search(words)]
        if found:
            quoted = [f"“{name}”" for name in found]
            sentences.append(f"{place} contains {listed_briefly(quoted, 4)}.")
    return list(dict.fromkeys(sentences))


def _patterns(comparison: Comparison) -> dict[str, re.Pattern[str]]:
    pilot = comparison.pilot
    names = set()
    for lab in comparison.participations.exclude(pk=pilot.pk):
        names |= {lab.acronym, lab.name}
    for detail in relabellings_of(comparison).values_list("detail", flat=True):
        if detail["kind"] == "participant" and detail["id"] != pilot.pk:
            names.add(detail["before"])
    contacts = Contact.objects.filter(participation__in=comparison.participations.all())
    for contact in contacts.exclude(participation=pilot).select_related("user"):
        names |= {contact.email, contact.person}
    patterns = {}
    for name in sorted(names - {pilot.acronym, pilot.name}):
        if len(name) >= SHORTEST and not name.isdigit():
            patterns[name] = re.compile(rf"(?<![^\W_]){_spellings(name)}(?![^\W_])")
    return patterns


def _spellings(name: str) -> str:
    """A short name counts only with a capital, so that “CAN” is not found in “can”."""
    if len(name) > LONGEST_ACRONYM:
        return f"(?i:{re.escape(name)})"
    if len(name) == SHORTEST:  # “IT” would be found at the start of many sentences
        return re.escape(name)
    return f"(?:{'|'.join(map(re.escape, (name, name.upper(), name.title())))})"


def _texts(edition: Edition) -> Iterator[tuple[str, str]]:
    comparison = edition.comparison
    dossier, prose = unevaluated_dossier(comparison), prose_of(ReportText.of(comparison))
    yield "The note", edition.note
    yield "The reason for the evaluation", edition.evaluation.reason
    yield "The page Details", f"{dossier.title} {dossier.notes}"
    agreed = dossier.procedure
    yield "The protocol", f"{agreed.instructions} {agreed.handling} {agreed.transport}"
    for name in OWN_PASSAGES:
        yield f"The {name}", getattr(prose, name)
    for section in prose.sections:
        yield f"The section “{section.title}”", f"{section.title} {section.text}"
    for passage in prose.passages:
        yield f"The passage {passage.key}", passage.text
    authors = [f"{author.name} {author.participant}" for author in prose.authors]
    yield "The title page", " ".join([dossier.organiser, *authors, *prose.keywords])
    yield "The list of references", " ".join(prose.references)
    yield "The caption of a picture", " ".join(image.caption for image in prose.images)
