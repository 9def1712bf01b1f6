"""A table's links, given values, own correlations and CMCs, as the pilot would have typed them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal

from accounts.models import User
from comparisons import models
from evaluation.models import Correlation, GivenReference
from evaluation.models import Link as StoredLink
from evaluation.setup.links import TABLES
from metrology import Measurand, OffsetLink, SameBlocksLink
from metrology.cmcs.claims import USUAL_K
from metrology.inputs import Link
from metrology.stated import exact
from participants.cmcs.entries import StatedCmc
from participants.cmcs.table import Table, store_table
from web.fields import Number
from web.refusals import Refusal
from web.tables.options import NO_COLUMN, column_field
from web.validation import Data

_BLANK = {
    kind.method: {name: None for name, field in kind().fields.items() if isinstance(field, Number)}
    for kind in TABLES.values()
}


def write_additions(
    read: Iterable[Measurand],
    stored: Mapping[str, models.Measurand],
    labs: Mapping[str, models.Participation],
) -> None:
    """`stored` and `labs` are by the table's names."""
    links: list[StoredLink] = []
    references, correlations = [], {}
    for m in read:
        measurand = stored[m.name]
        if m.link:
            links += _link_rows(m.link, measurand, labs)
        own_values = ((labs[r.participant], r.given) for r in m.all_results)
        for lab, given in [(None, m.given), *own_values]:
            if given and given.reported:
                x, u = Decimal(given.reported.value), Decimal(given.reported.uncertainty)
                row = GivenReference(measurand=measurand, participation=lab, value=x, u=u)
                references.append(row)
        for result in m.results:
            if result.own_correlation is not None:  # one row holds in all the loops
                lab, r = labs[result.participant], Decimal(repr(result.own_correlation))
                own = Correlation(measurand=measurand, a=lab, b=lab, r=r)
                correlations[m.level or m.name, lab] = own
    StoredLink.objects.bulk_create(links)
    GivenReference.objects.bulk_create(references)
    Correlation.objects.bulk_create(correlations.values())


def write_claims(
    comparison: models.Comparison,
    read: Iterable[Measurand],
    stored: Mapping[str, models.Measurand],
    labs: Mapping[str, models.Participation],
    *,
    by: User,
) -> None:
    """The column of CMCs, as if the pilot had pasted it. A proficiency test has none."""
    table: Table = defaultdict(dict)
    for m in read:
        for claim in m.cmcs:
            text = claim.cmc
            if claim.read.formula and claim.read.k is None and claim.coverage_factor != USUAL_K:
                text += f" (k = {claim.k:g})"
            own = table[labs[claim.participant].pk]
            own.setdefault(StatedCmc(text, claim.identifier), []).append(stored[m.name].pk)
    if not table or comparison.is_proficiency_test:
        return
    try:
        store_table(comparison, table, by=by)
    except Refusal as refusal:
        way_on = f"choose “No column” for the CMC ({column_field('cmc')}: {NO_COLUMN})"
        raise Refusal(f"{refusal} To import the results alone, {way_on}.") from None


def linking_laboratories(measurands: Iterable[Measurand]) -> list[str]:
    """Such a laboratory need not have a result in the table."""
    names = (name for m in measurands if m.link for name, _ in _figures(m.link))
    return list(dict.fromkeys(names))


def _link_rows(
    link: Link, measurand: models.Measurand, labs: Mapping[str, models.Participation]
) -> Iterator[StoredLink]:
    """One for each linking laboratory. This undoes `LinkRowSerializer.build`."""
    shared = {"measurand": measurand, "method": link.method, "parent": link.parent}
    for name, figures in _figures(link):
        typed = {k: Decimal(repr(v)) if isinstance(v, float) else v for k, v in figures.items()}
        yield StoredLink(participation=labs[name], figures=_BLANK[link.method] | typed, **shared)


def _figures(link: Link) -> Iterator[tuple[str, Data]]:
    if isinstance(link, OffsetLink):
        yield link.participant, _doe(link)
    elif isinstance(link, SameBlocksLink):
        names = ("u_kcrv", "correction", "u_correction", "u_in_parent", "inferred")
        yield (
            link.participant,
            {name: getattr(link, name) for name in names}
            | {"kcrv": exact(link.kcrv, link.reported)}
            | _doe(link.parent_doe),
        )
    else:
        for lab in link.laboratories:
            value, kcrv = exact(lab.value, lab.reported), exact(link.kcrv, link.reported)
            own = {"parent_value": value, "u_in_parent": lab.u, "correlation": lab.r}
            parent = {"kcrv": kcrv, "u_kcrv": link.u_kcrv, "weight": lab.weight}
            yield lab.participant, own | parent


def _doe(link: OffsetLink | None) -> Data:
    if link is None:
        return {}
    return {"deviation": link.deviation, "expanded_uncertainty": link.expanded_uncertainty}
