"""From a comparison's rows to the inputs of `metrology`."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from statistics import mean
from typing import Any

import metrology
from comparisons.models import Comparison, Measurand, Participation, Round
from evaluation.models import Exclusion, FrozenInputs, Link
from evaluation.setup.correlations import correlations_among, correlations_of, own_correlations
from evaluation.setup.family import parent_tables
from evaluation.setup.items import item_studies
from evaluation.setup.links import links_of
from evaluation.setup.parent_doubts import ParentCheck
from evaluation.setup.parents import parents_of
from evaluation.setup.references import given_values
from metrology.sentences import Sentence, say
from participants.cmcs.standing import StandingClaim, standing_claims
from participants.content import Content
from participants.models import Result
from participants.review import Reviewer
from participants.submissions import latest_in
from reports.presentation.items import Facts
from sheets.results.table import assumed_coverage
from web.columns import as_float

ByLaboratory = dict[Participation, list[Result]]  # a result for each of its rounds
Claims = dict[tuple[int, int], StandingClaim]  # by the ids of laboratory and measurand
Noticed = dict[tuple[int, int], list[metrology.Finding]]  # by the ids of submission and measurand


def freeze(comparison: Comparison) -> FrozenInputs:
    """Each round's latest version, with what the pilot has added to the results."""
    labs = list(comparison.participations.filter(withdrawn_at=None).exclude(rounds=None))
    taking_part = {lab.pk for lab in labs}
    contents = [
        c for c in latest_in(comparison) if c.submission.round.participation_id in taking_part
    ]
    reviewer = Reviewer(comparison.protocol, advise=False)  # a guess would reach the drafts
    measurands = list(comparison.measurands.select_related("block"))
    noticed: Noticed = defaultdict(list)
    for content in contents:
        for note in reviewer.review(content):
            for m in note.among(measurands):
                noticed[content.submission.pk, m.pk].append(note.finding)
    reported, withdrawn = _sorted_out(comparison, contents, labs)
    in_level: dict[str, set[Participation]] = defaultdict(set)
    for m in measurands:
        in_level[m.joint_name].update(reported[m.pk])

    exclusions = Exclusion.objects.filter(measurand__comparison=comparison)
    reasons = {(e.measurand_id, e.participation_id): e.reason for e in exclusions}
    links, correlations = links_of(comparison), list(correlations_of(comparison))
    given, parents = given_values(comparison), parent_tables(comparison)
    check, doubts = ParentCheck(comparison), defaultdict(list)
    for doubt in check.doubts:
        doubts[doubt.measurand.pk].append(metrology.Finding("link-doubtful", doubt.message))
    for pk in check.of_two_evaluations():  # a page must not show two reference values
        del parents[pk]

    copied = Link.objects.filter(measurand__comparison=comparison).exclude(parent_measurand="")
    sources = {
        link.measurand_id: f"{link.parent_measurand}, evaluation {link.parent_evaluation}"
        for link in copied
    }
    claims = standing_claims(comparison)
    studies = item_studies(comparison) if comparison.is_proficiency_test else {}

    def input_of(m: Measurand) -> metrology.Measurand:
        by_lab, own = reported[m.pk], own_correlations(correlations, m)
        results = (
            _result(
                lab.acronym,
                rounds,
                is_scored=comparison.is_proficiency_test,
                included=(m.pk, lab.pk) not in reasons,
                exclusion_reason=reasons.get((m.pk, lab.pk), ""),
                own_correlation=own.get(lab.pk),
                given=given.get((m.pk, lab.pk)),
            )
            for lab, rounds in by_lab.items()
        )
        findings = (
            *(metrology.Finding("reading-assumed", sentence) for sentence in m.reading_assumed),
            *_findings(by_lab, noticed),
            *map(_withdrawal, withdrawn[m.pk]),
            *doubts[m.pk],
        )
        return metrology.Measurand.of(
            m.name,
            results,
            unit=m.unit or None,
            link=links.get(m.pk),
            method=m.method or None,
            findings=findings,
            correlations=correlations_among(correlations, m, by_lab, in_level[m.joint_name]),
            loop=m.loop if m.level else "",
            level=m.level,
            given=given.get((m.pk, None)),
            set_point=_set_point(m),
            nominal=as_float(m.nominal),
            from_nominal=m.is_deviation,
            parent=parents.get(m.pk),
            cmcs=tuple(_cmcs(m, labs, claims)),
            scored=comparison.is_proficiency_test,
            sigma_pt=m.sigma_pt,
            items=studies.get(m.pk),
        )

    return FrozenInputs(
        laboratories=tuple(lab.acronym for lab in labs),
        measurands=tuple(map(input_of, measurands)),
        facts=tuple(
            _facts(m, reported[m.pk], withdrawn[m.pk], sources.get(m.pk, "")) for m in measurands
        ),
        submissions=tuple(content.submission.pk for content in contents),
        laboratory_ids=tuple(lab.pk for lab in labs),
        parents=parents_of(comparison),
        may_hold_hints=False,
    )


def _cmcs(
    measurand: Measurand, labs: list[Participation], claims: Claims
) -> Iterator[metrology.Claim]:
    for lab in labs:
        if claim := claims.get((lab.pk, measurand.pk)):
            yield metrology.Claim(
                lab.acronym,
                claim.cmc,  # one that was removed after Draft A is empty, which reads as none
                identifier=claim.identifier,
                scale=measurand.scale,
                at_draft_a=claim.at_draft_a,
            )


def _sorted_out(
    comparison: Comparison, contents: list[Content], labs: list[Participation]
) -> tuple[dict[int, ByLaboratory], dict[int, list[Result]]]:
    """By measurand: the results that count, and those that were withdrawn after Draft A."""
    through = Round.withdrawn.through.objects.filter(round__comparison=comparison)
    gone = set(through.values_list("round", "measurand"))
    submitted: dict[int, list[Result]] = defaultdict(list)
    for content in sorted(contents, key=lambda content: content.submission.round.position):
        submitted[content.submission.round.participation_id] += content.measured
    reported: dict[int, ByLaboratory] = defaultdict(dict)
    withdrawn: dict[int, list[Result]] = defaultdict(list)
    for lab in labs:
        for result in submitted[lab.pk]:
            if (result.submission.round_id, result.measurand_id) in gone:
                withdrawn[result.measurand_id].append(result)
            else:
                reported[result.measurand_id].setdefault(lab, []).append(result)
    for pk, by_lab in reported.items():
        if _is_imported(by_lab):
            in_order = sorted(by_lab, key=lambda lab: by_lab[lab][0].place_in_table or 0)
            reported[pk] = {lab: by_lab[lab] for lab in in_order}
    return reported, withdrawn


def _is_imported(by_lab: ByLaboratory) -> bool:
    return all(rounds[0].place_in_table is not None for rounds in by_lab.values())


def _set_point(measurand: Measurand) -> metrology.SetPoint | None:
    if measurand.set_point is None:
        return None
    return metrology.SetPoint(
        measurand.series, float(measurand.set_point), measurand.set_point_unit
    )


def _result(
    name: str, rounds: list[Result], *, is_scored: bool, own_correlation: float | None, **more: Any
) -> metrology.Result | metrology.BareResult:
    """A laboratory's result is a limit, or lacks an uncertainty, if any of its rounds is so."""
    if limits := [each.limit for each in rounds if each.limit]:
        return metrology.BareResult(name, limit=limits[-1], **more)
    first, *others = rounds
    if is_scored and first.u and not (others or first.summary or first.unified):
        # Its one round would only repeat it, which is slow with 1,000 participants.
        more |= {"dof": as_float(first.dof), "date": _date(first), "reported": _reported(first)}
        return metrology.Result(name, first.x, first.u, **more)
    if all(each.u is not None for each in rounds):
        whole = map(_round_result, rounds)
        return metrology.Result.from_rounds(name, whole, own_correlation=own_correlation, **more)
    if not others and first.value is not None:
        more["reported"] = metrology.Reported(str(first.value))
    days = [day.toordinal() for day in map(_date, rounds) if day]
    middle = date.fromordinal(round(mean(days))) if len(days) == len(rounds) else None
    return metrology.BareResult(name, mean(each.x for each in rounds), date=middle, **more)


def _round_result(result: Result) -> metrology.RoundResult:
    summary, unified = result.summary, result.unified
    assert result.u is not None
    return metrology.RoundResult(
        f"Round {result.submission.round.number}",
        result.x,
        result.u,
        unified_u=unified.u if unified else None,
        unified_U=unified.U_with_bias if unified else None,
        repeatability=summary.repeatability if summary else None,
        non_uniformity=summary.non_uniformity if summary else as_float(result.non_uniformity),
        dof=as_float(result.dof),
        date=_date(result),
        reported=_reported(result),
        k=result.k if result.value is None else None,
    )


def _reported(result: Result) -> metrology.Reported | None:
    if result.value is None:  # it is the mean of its readings
        return None
    k = "" if result.is_standard else str(result.coverage_factor or f"{result.k:g}")
    return metrology.Reported(str(result.value), str(result.expanded_uncertainty), k)


def _date(result: Result) -> date | None:
    """The day that the laboratory gave, or else the middle of its round."""
    submission = result.submission
    if given := result.measured_on or submission.measured_on:
        return given
    starts, ends = submission.round.starts, submission.round.ends
    return starts + (ends - starts) / 2 if starts and ends else None


def _findings(by_lab: ByLaboratory, noticed: Noticed) -> Iterator[metrology.Finding]:
    """What the review of each submission found. A table that gives no k is told of once."""
    is_imported = _is_imported(by_lab)
    if is_imported:
        results = [(lab, result) for lab, rounds in by_lab.items() for result in rounds]
        assumed = {lab.acronym: None for lab, r in results if r.u and not r.coverage_factor}
        yield from assumed_coverage(list(assumed), len(by_lab))
    for lab, rounds in by_lab.items():
        for result in rounds:
            for finding in noticed.get((result.submission_id, result.measurand_id), ()):
                if is_imported and finding.code == "coverage-factor-assumed":
                    continue
                whose = say("{laboratory}", laboratory=lab.acronym)
                yield finding.about(_round(result) if len(rounds) > 1 else whose, lab.acronym)


def _withdrawal(result: Result) -> metrology.Finding:
    name = result.submission.round.participation.acronym
    return metrology.Finding.of("withdrawn", name, round=_round(result))


def _round(result: Result) -> Sentence:
    round = result.submission.round
    template = "{laboratory}, round {n}" + (" (loop {loop})" if round.loop else "")
    return say(template, laboratory=round.participation.acronym, n=round.number, loop=round.loop)


def _facts(
    measurand: Measurand, by_lab: ByLaboratory, withdrawn: list[Result], link_source: str
) -> Facts:
    apertures = {
        lab.acronym: float(aperture)
        for lab, (first, *_) in by_lab.items()
        if (aperture := first.numerical_aperture or first.submission.numerical_aperture)
    }
    return Facts(
        id=measurand.pk,
        series=measurand.series,
        scale=measurand.scale,
        block=str(measurand.block or ""),
        nominal=as_float(measurand.nominal),
        is_reference_indent=measurand.is_reference_indent,
        apertures=apertures,
        withdrawn=tuple(result.submission_id for result in withdrawn),
        set_point=as_float(measurand.set_point),
        set_point_unit=measurand.set_point_unit,
        is_deviation=measurand.is_deviation,
        loop=measurand.loop,
        link_source=link_source,
    )
