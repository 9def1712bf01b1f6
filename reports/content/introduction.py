"""The introduction of a report whose pilot has written none."""

from collections.abc import Iterator

from metrology.findings import listed
from reports.content.parts import paragraphs
from reports.content.sources import Sources
from reports.document import Part
from reports.dossier import Dossier
from reports.presentation.evaluated import Evaluated
from reports.presentation.links import parents_of
from reports.presentation.phrases import MOST_LISTED, prose, spelled


def introduction(dossier: Dossier, evaluated: Evaluated, sources: Sources) -> Iterator[Part]:
    """What the comparison was for, and then its notes."""
    kind = dossier.kind.lower()
    subject = f"the {kind or 'comparison'} {dossier.identifier}"
    if kind and dossier.title:
        subject += f", “{dossier.title}”"
    opening = f"This report presents the results of {subject}."
    if dossier.imported and not dossier.laboratories:  # named after a file
        opening = "This report presents the evaluation of an interlaboratory comparison."
    framework = ""
    if dossier.is_of_the_mra:
        framework = (
            "Comparisons of this kind provide the technical basis of the CIPM Mutual Recognition "
            f"Arrangement {sources.cite('mra')}."
        )
    linked = ""
    if items := [item for item in evaluated.items if item.is_linked]:
        linked = f"A further aim was to link the results to {parents_of(items)}."
    yield from prose("introduction.purpose", opening, framework, _purpose(evaluated), linked)
    yield from paragraphs(dossier.notes)


def _purpose(evaluated: Evaluated) -> str:
    who = spelled(len(evaluated.laboratories), "laboratory", "laboratories")
    what = spelled(len(evaluated.by_measurand), "measurand")
    scales = list(dict.fromkeys(item.facts.scale for item in evaluated.items if item.facts.scale))
    if evaluated.is_hardness and len(scales) <= MOST_LISTED:
        what = f"the hardness {'scale' if len(scales) == 1 else 'scales'} {listed(scales)}"
    return f"The aim was to determine the degrees of equivalence of {who} for {what}."
