"""Exclusions, corrected results and corrected editions, by code. The pilot cannot reword them."""

from collections.abc import Iterator

from metrology.findings import listed
from reports.content.citing import keyed
from reports.content.parts import printed, say, table
from reports.content.proficiency.course import course_of
from reports.content.record import erratum_notes
from reports.document import Part, cite
from reports.dossier import Dossier
from reports.presentation.evaluated import Evaluated
from reports.presentation.revised import revised_table


def corrections(dossier: Dossier, evaluated: Evaluated) -> Iterator[Part]:
    """Their reasons are not printed, since a reason may show which laboratory it concerns."""
    rows = []
    for m in evaluated.outcomes:
        names = [r.name for r in m.results if not (r.included or r.limit or r.is_reference)]
        if names:
            rows.append([m.name, ", ".join(names)])
    if rows:
        text = (
            "The results listed in {} were excluded from the statistics of the participants’ "
            "results. Their performance was assessed in the same way as that of the others."
        )
        key = "corrections.excluded"
        yield say(text, cite(f"{key}.table"), key=key, fixed=True)
        excluded = table("Excluded results", ["Measurand", "Laboratories"], [rows])
        yield from keyed(f"{key}.table", excluded)
    if codes := course_of(dossier).corrected:
        text = (
            "The submissions of {} were corrected after they had been made. The pilot laboratory "
            "holds the earlier versions and the reasons."
        )
        if len(codes) == 1:
            text = (
                "The submission of {} was corrected after it had been made. The pilot laboratory "
                "holds the earlier version and the reason."
            )
        yield say(text, listed(codes), key="corrections.corrected", fixed=True)


def corrected_edition(dossier: Dossier) -> Iterator[Part]:
    """The reason for each correction so far, and what this one changes."""
    course = course_of(dossier)
    yield from erratum_notes(dossier)
    if not (course.revised or dossier.stage == "erratum"):
        return
    text, cited = "No result, assigned value or performance was changed.", []
    if course.revised:
        text = "The changes are listed in {}, and the scores were calculated again."
        cited.append(cite("errata.table"))
    opening = "This edition replaces the edition “{}”."
    yield say(f"{opening} {text}", course.replaces, *cited, key="errata.replaces", fixed=True)
    yield from keyed("errata.table", printed("Changes", revised_table(course.revised)))
