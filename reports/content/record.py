"""The facts of the record: every change with its reason, and who could see what.

The pilot can replace none of these paragraphs.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from metrology.findings import listed
from reports.content.citing import keyed
from reports.content.method import settings_table, uses_of
from reports.content.numbers import findings as noticed
from reports.content.organisation import changes
from reports.content.parts import day, paragraphs, say, section, table
from reports.document import Paragraph, Part, Table, Text, bold, cite, rich
from reports.dossier import NO_DOSSIER, Dossier
from reports.presentation.evaluated import Evaluated
from reports.presentation.phrases import capital, joined, spelled, was_or_were

PROVENANCE = "record.software"  # the key of the sentence that names the evaluation
MOST_FINDINGS = noticed.MOST_ROWS


def findings(evaluated: Evaluated) -> Iterator[Part]:
    """As a Final without remarks has them, and so without any diagnosis."""
    return (part for part in noticed.findings(NO_DOSSIER, evaluated) if isinstance(part, Table))


def _fact(key: str, *sentences: Text) -> Paragraph:
    return Paragraph(joined(sentences), key=key, fixed=True)


def _cited(key: str, tables: dict[str, tuple[str, Iterable[Part]]]) -> Iterator[Part]:
    """The tables that have rows, after a paragraph with the sentence that cites each."""
    sentences, parts = [], []
    for name, (text, found) in tables.items():
        if own := keyed(f"{key}.{name}.table", found):
            sentences.append(rich(text, cite(f"{key}.{name}.table")))
            parts += own
    if parts:
        yield _fact(f"{key}.introduction", *sentences)
        yield from parts


def corrections(dossier: Dossier, evaluated: Evaluated) -> Iterator[Part]:
    """Results that were excluded, corrected or withdrawn."""
    tables: dict[str, tuple[str, Iterable[Part]]] = {
        "excluded": (
            "The excluded results are listed with the reasons in {}.",
            noticed.exclusions(evaluated, dossier.remarks),
        ),
        "corrected": (
            "The corrections made after results had been submitted are listed in {}.",
            changes("Corrected results", "Correction", dossier.corrections),
        ),
        "withdrawn": (
            "The results that were withdrawn are listed in {}.",
            changes("Withdrawn results", "Withdrawal", dossier.withdrawals),
        ),
        "laboratories": (
            "Withdrawals from the comparison are recorded in {}.",
            changes("Withdrawals of laboratories", "Withdrawal", dossier.withdrawn_laboratories),
        ),
        "misfiled": (
            "Results that had been attributed to the wrong laboratory were removed ({}).",
            changes("Results attributed to the wrong laboratory", "Removal", dossier.struck),
        ),
        "renamed": (
            "The changes of designations and transfer standards in {} were made after results had "
            "been submitted.",
            changes("Changes made after results had been submitted", "Change", dossier.renames),
        ),
    }
    return _cited("corrections", tables)


def departures(dossier: Dossier) -> Iterator[Part]:
    """Amendments, and settings that differ from the protocol's."""
    tables: dict[str, tuple[str, Iterable[Part]]] = {
        "amendments": (
            "The technical protocol was amended during the comparison, as listed in {}.",
            changes("Amendments to the protocol", "Amendment", dossier.amendments),
        ),
        "settings": (
            "The evaluation departed from the method of the protocol, as stated in {}.",
            changes("Departures from the agreed evaluation", "Departure", dossier.departures),
        ),
    }
    return _cited("departures", tables)


def annex(dossier: Dossier, evaluated: Evaluated) -> Iterator[Part]:
    """The annex on the record."""
    topics = {
        "confidentiality": ("Confidentiality of the results", blindness(dossier)),
        "entered": ("Data entered by the pilot", _entered(dossier)),
        "evaluation": ("Settings of the evaluation", evaluation(evaluated)),
    }
    text = "This annex records how the results were collected and evaluated."
    yield _fact("record.introduction", text)
    for key, (title, parts) in topics.items():
        yield from section(title, parts, level=2, key=f"record.{key}")


def blindness(dossier: Dossier) -> Iterator[Part]:
    """Who could see others' results before Draft A."""
    stated = dossier.blindness
    if stated is None:
        return
    if dossier.imported:
        yield _fact("record.confidentiality.statement", *stated.statement)
        return
    conclusion = "No exception to the confidentiality of the results was recorded."
    if count := len(stated.exceptions):
        exceptions, were = capital(spelled(count, "exception")), was_or_were(count)
        conclusion = f"{exceptions} to the confidentiality of the results {were} recorded:"
    rule = "The participants were not to see each other’s results before Draft A."
    yield _fact("record.confidentiality.statement", rule, *stated.statement, conclusion)
    for _, message in stated.exceptions:
        yield Paragraph(message, bullet=True, fixed=True)


def _entered(dossier: Dossier) -> Iterator[Part]:
    rows = [[[day(word.date), word.what, word.reason]] for word in dossier.words_for_others]
    entered = list(dict.fromkeys(sheet.laboratory for sheet in dossier.sheets if sheet.on_behalf))
    key = "record.entered.statement"
    if entered and not (dossier.imported or rows):  # as release 0.1.0 froze it
        yield _fact(key, f"The pilot entered results on behalf of {listed(entered)}.")
    if rows:
        text = "The entries made for another laboratory are listed in {}."
        yield _fact(key, rich(text, cite("record.entered.table")))
        shown = table("Entries made for another laboratory", ["Date", "Entry", "Remark"], rows)
        yield from keyed("record.entered.table", shown)


def evaluation(evaluated: Evaluated) -> Iterator[Part]:
    """The settings, and the software that applied them."""
    text = "The settings with which the results were evaluated are listed in {}."
    yield _fact("record.evaluation.settings", rich(text, cite("record.evaluation.table")))
    settings = settings_table(evaluated.settings, uses_of(evaluated.outcomes))
    yield from keyed("record.evaluation.table", settings)
    text = "The calculations were performed with keycomp {}"
    if evaluated.number:
        text += f" (evaluation {evaluated.number})"
    yield say(f"{text}.", evaluated.software, key=PROVENANCE, fixed=True)


def cautions(dossier: Dossier) -> Iterator[Part]:
    """They stand before the first section, where the pilot cannot leave them out."""
    if dossier.simulated:
        yield Paragraph(bold("The data in this report are simulated."))
    if dossier.out_of_date:
        yield Paragraph(bold("The comparison has changed since this evaluation was made."))
    if dossier.trial:
        text = "This report is a trial: its evaluation does not follow the agreed protocol."
        yield Paragraph(bold(text), key="caution.trial", fixed=True)


def erratum_notes(dossier: Dossier) -> Iterator[Part]:
    """Each erratum so far, with its reason."""
    for erratum in dossier.errata:
        yield Paragraph(bold(f"{erratum.what}, of {day(erratum.date)}"), fixed=True)
        yield from (replace(each, fixed=True) for each in paragraphs(erratum.reason))


def errata(dossier: Dossier) -> Iterator[Part]:
    """Each erratum so far, before the Final's text."""
    yield from erratum_notes(dossier)
    if dossier.errata:
        text = "The final report follows, and is to be read together with the above."
        yield _fact("errata.final", text)
