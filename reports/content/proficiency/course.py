"""What a proficiency test was for, how it was run, and how to appeal."""

from collections.abc import Iterator

from metrology.findings import listed
from reports.content.parts import paragraphs, say
from reports.document import Part
from reports.dossier import Dossier, Proficiency
from reports.presentation.evaluated import Evaluated
from reports.presentation.phrases import MOST_LISTED, capital, in_words, month_of, prose, spelled

_DELIVERIES = {
    "via-pilot": "The items were sent to one participant at a time, and were returned to the pilot "
    "laboratory after each measurement.",
    "neighbours": "The items were circulated from each participant to the next.",
    "simultaneous": "All participants received their own items at the same time.",
}


def course_of(dossier: Dossier) -> Proficiency:
    """Nothing is known of it where the dossier has none."""
    return dossier.proficiency or Proficiency()


def pilot_of(dossier: Dossier) -> str:
    """Its full name, if it is known."""
    return next((lab.full_name for lab in dossier.laboratories if lab.is_pilot), "")


def period_of(dossier: Dossier) -> str:
    """As in “from March to May 2026”. It is empty where no result has a date."""
    months = course_of(dossier).months
    if not months:
        return ""
    first, last = month_of(months[0]), month_of(months[-1])
    if months[0] == months[-1]:
        return f"in {first}"
    return f"from {first.removesuffix(f' {months[-1].year}')} to {last}"


def subject_of(evaluated: Evaluated) -> str:
    """What was measured, in a few words."""
    names = list(evaluated.by_measurand)
    if len(names) == 1:
        return f"the measurand {names[0]}"
    count = spelled(len(names), "measurand")
    return f"{count} ({listed(names)})" if len(names) <= MOST_LISTED else count


def participants_in(evaluated: Evaluated) -> set[str]:
    """Those with a result, apart from a reference laboratory."""
    return {r.name for m in evaluated.outcomes for r in m.results if not r.is_reference}


def introduction(dossier: Dossier, evaluated: Evaluated) -> Iterator[Part]:
    """Where the pilot has written none."""
    name = "a proficiency test"
    if course_of(dossier).coded:
        name = f"the proficiency test {dossier.identifier}"
        name += f", “{dossier.title}”" if dossier.title else ""
    yield from prose(
        "introduction.purpose",
        f"This report presents the results of {name}.",
        "Its aim was to assess the performance of the participating laboratories, by comparing "
        f"their results for {subject_of(evaluated)} with assigned values.",
    )
    yield from paragraphs(dossier.notes)


def organisation(dossier: Dossier, evaluated: Evaluated | None = None) -> Iterator[Part]:
    """Who ran it and how, with no participant's name or dates."""
    course, sentences = course_of(dossier), []
    if dossier.organiser:
        sentences.append(f"The proficiency test was organised by {dossier.organiser}.")
    if pilot := pilot_of(dossier):
        sentences.append(f"{pilot} acted as the pilot laboratory.")
    if evaluated:
        sentences.append(_participation(course, evaluated))
    sentences.append(_DELIVERIES.get(course.delivery, ""))
    if period := period_of(dossier):
        sentences.append(f"The measurements were made {period}.")
    yield from prose("participants.introduction", *sentences)
    if course.coded:
        yield say(
            "Each participant is identified by a random code, which is unrelated to its name and "
            "to the order of the measurements. The pilot laboratory gave each code only to the "
            "participant concerned.",
            key="participants.codes",
        )


def _participation(course: Proficiency, evaluated: Evaluated) -> str:
    count = len(participants_in(evaluated))
    references = len(evaluated.laboratories) - count
    enrolled = course.enrolled - references
    if enrolled > count:
        return (
            f"Of the {spelled(enrolled, 'laboratory', 'laboratories')} that were registered, "
            f"{in_words(count) if count else 'none'} provided results for the evaluation."
        )
    if count < 10:
        return f"{capital(spelled(count, 'laboratory', 'laboratories'))} reported results."
    return f"Results were reported by {count} laboratories."


def appeals(dossier: Dossier) -> Iterator[Part]:
    """A report from a bare table has no pilot to turn to."""
    if course_of(dossier).coded:
        yield say(
            "A participant may appeal to the pilot laboratory against the evaluation of its "
            "performance. An appeal is made in writing, on the page “Appeals” of this proficiency "
            "test, and states the result concerned and the reason. It is answered in writing, and "
            "is not disclosed to the other participants. If it leads to a change, a corrected "
            "edition of this report is issued to all participants.",
            key="appeals.procedure",
        )
