"""What a worker does with an ordered file."""

from collections import defaultdict
from typing import Any

from comparisons.models import Comparison
from editions.documents.archive import archive_of
from editions.documents.assets import assets_of
from editions.documents.dossiers import dossier_to_print, protocol_dossier
from editions.documents.models import File
from editions.documents.proficiency_protocol import protocol_of_test
from editions.documents.second import as_reported
from evaluation.models import Link
from evaluation.models.job import Progress
from evaluation.presentation.board import presented
from reports.content.protocol import protocol
from reports.document import Document
from reports.formats import render, write_report
from reports.kcdb import write_kcdb


def perform(file: File, progress: Progress) -> dict[str, Any]:
    """The job of a file."""
    return {"content": _content(file, progress)}


def _content(file: File, progress: Progress) -> bytes:
    if file.evaluation is None:
        return render(file.kind, _protocol(file.comparison), progress)
    first, dossier = file.evaluation, dossier_to_print(file.evaluation, file.edition)
    if file.name == File.Name.ARCHIVE:
        return archive_of(first, last_event=file.last_event, dossier=dossier)
    if file.name == File.Name.KCDB:
        return write_kcdb(presented(first, first.outcome), dossier)
    evaluated = as_reported(first, dossier)
    return write_report(file.kind, evaluated, dossier, progress, assets=assets_of(dossier))


def _protocol(comparison: Comparison) -> Document:
    """It names the kind of each link, and none of its figures."""
    if comparison.is_proficiency_test:
        return protocol_of_test(comparison)
    settings, uses = comparison.protocol.settings(), defaultdict(list)
    links = Link.objects.filter(measurand__comparison=comparison)
    linked = dict(links.values_list("measurand", "method")) if settings.use_links else {}
    for m in comparison.measurands.all():
        uses[linked.get(m.pk) or m.method or settings.method].append(m.name)
    uses.setdefault(settings.method, [])  # which a refused link falls back to
    return protocol(protocol_dossier(comparison), settings, uses)
