"""Gathering the protocol of a proficiency test, from what every participant may know."""

from comparisons.anonymity import settings_seen
from comparisons.models import Comparison
from comparisons.setup.scheduling import usual_dates
from comparisons.setup.settings import needs_met
from editions.documents.dossiers import protocol_dossier
from metrology.display.settings import describe
from metrology.estimators.choices import METHOD_LABELS
from reports.content.proficiency.protocol import Scheme, proficiency_protocol
from reports.document import Document


def protocol_of_test(comparison: Comparison) -> Document:
    """One document serves the pilot and all participants."""
    settings, methods = settings_seen(comparison), comparison.protocol.methods
    start, deadline = usual_dates(comparison.rounds.all() if comparison.is_simultaneous else ())
    special = comparison.measurands.exclude(method="", sigma_pt="")
    scheme = Scheme(
        delivery=comparison.delivery_rule,
        settings=describe(settings, methods, needs_met(comparison)),
        exceptions=[(m.name, METHOD_LABELS.get(m.method, ""), m.sigma_pt) for m in special],
        methods=methods,
        start=start,
        deadline=deadline,
    )
    return proficiency_protocol(protocol_dossier(comparison), scheme)
