"""The certificates that a version's results come from, and where the two now differ."""

from collections.abc import Iterable
from dataclasses import dataclass

from participants.certificates.filling import is_same_number
from participants.certificates.models import Certificate
from participants.content import Content


@dataclass(frozen=True)
class SourceCertificate:
    """A certificate, with the names of the measurands that were filled in from it."""

    certificate: Certificate
    same: list[str]
    changed: list[str]


def sources_of(content: Content, certificates: Iterable[Certificate]) -> list[SourceCertificate]:
    """Each certificate, held against the results."""
    sources = []
    for certificate in certificates:
        source = SourceCertificate(certificate, [], [])
        for result in content.results:
            if given := certificate.taken.get(str(result.measurand_id)):
                entries = {name: entry for name, entry in given["entries"].items() if entry}
                is_same = all(is_same_number(getattr(result, n), entries[n]) for n in entries)
                (source.same if is_same else source.changed).append(result.measurand.name)
        sources.append(source)
    return sources


def sources_on_record(content: Content) -> list[SourceCertificate]:
    """A version's own certificates, and the earlier ones that still give a result of it."""
    submission = content.submission
    certificates = submission.round.certificates.defer("content")
    sources = sources_of(content, certificates.filter(submission=submission))
    earlier = certificates.filter(
        submission__version__lt=submission.version, submission__strike=None
    ).select_related("submission")
    for source in sources_of(content, earlier.reverse()):
        accounted_for = {name for each in sources for name in each.same}
        if set(source.same) - accounted_for:
            sources.append(source)
    return sources
