"""The certificates of a round, on pages that other views draw."""

from django import template

from comparisons.access import Role
from comparisons.models import Round
from participants.certificates.models import Certificate
from participants.certificates.sources import SourceCertificate, sources_of, sources_on_record
from participants.certificates.uploads import unsubmitted
from participants.content import Content

register = template.Library()


@register.simple_tag
def unsubmitted_certificates(role: Role, round: Round) -> list[Certificate]:
    """Those that the user has uploaded, whether or not they have filled the form."""
    return list(unsubmitted(round, role.user))


@register.simple_tag
def certificates_of(role: Role, content: Content) -> list[SourceCertificate]:
    """Of a version, or of the user's draft if `content` is not stored yet."""
    if content.submission.pk:
        return sources_on_record(content)
    return sources_of(content, unsubmitted(content.submission.round, role.user).exclude(draft=None))
