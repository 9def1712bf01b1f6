"""The findings on one submission. They rest on its own data, its CMCs and the protocol alone."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property

from django.utils import timezone

from comparisons.models import Measurand, Parameter, Protocol
from metrology import Finding
from metrology.review import submission as plausibility
from metrology.review.suspects import suspect_uncertainty, suspect_value
from participants.cmcs.standing import StandingClaim, standing_claims
from participants.cmcs.uncertainties import check_against_claim
from participants.content import Content
from participants.models import Result, Submission
from web.columns import as_float

Alike = tuple[int, float, float]  # a result of a series: its measurand's id, U and value

_LONG_BEFORE = timedelta(days=300)


@dataclass(frozen=True)
class Note:
    """A finding, with the measurand or the scale that it concerns, if not all."""

    finding: Finding
    measurand: Measurand | None = None
    scale: str = ""

    def among(self, measurands: Sequence[Measurand]) -> list[Measurand]:
        """Those that it concerns."""
        if self.measurand:
            return [self.measurand]
        return [measurand for measurand in measurands if self.scale in ("", measurand.scale)]


def amendment_notes(sentences: Sequence[str]) -> list[Note]:
    """What a change of the protocol means for these entries."""
    return [Note(Finding("protocol-amended", sentence)) for sentence in sentences]


class Reviewer:
    """Holds a comparison's protocol, so that many submissions cost no more queries than one."""

    def __init__(self, protocol: Protocol, *, advise: bool = True) -> None:
        self.protocol, self.advise = protocol, advise
        self.parameters: dict[str, Parameter] = {p.name: p for p in protocol.parameters}
        self.measurands = list(protocol.comparison.measurands.all())
        self.expected = {m.pk: m.expected for m in self.measurands}
        self.levels: dict[str, dict[str, float]] = defaultdict(dict)  # by series and name
        for m in self.measurands:
            if level := _level(m):
                self.levels[m.series][m.name] = level

    def review(self, content: Content, cmcs: Mapping[int, str] | None = None) -> list[Note]:
        """`cmcs` are the formulas that come with it, by the measurand's id."""
        notes = [*self._conditions(content.submission), *self._omissions(content), *_dates(content)]
        alike: dict[str, list[Alike]] = defaultdict(list)
        for result in content.with_values:
            # A table's measurands may be unrelated.
            if result.place_in_table is None and result.expanded_uncertainty is not None:
                m, U = result.measurand, float(result.expanded_uncertainty)
                alike[m.series].append((m.pk, U, result.x))
        alike = {series: _extremes(results) for series, results in alike.items()}
        for result in content.with_values:
            findings = [*self._value(result), *_uncertainty(result, self.advise)]
            findings += self._suspects(result, alike.get(result.measurand.series, []), findings)
            notes += [Note(finding, result.measurand) for finding in findings]
        if self.advise:  # a claim is between the laboratory and the pilot
            notes += self._against_claims(content, cmcs or {})
        return sorted(notes, key=lambda note: note.finding.rank)

    @cached_property
    def _claims(self) -> dict[tuple[int, int], StandingClaim]:
        return standing_claims(self.protocol.comparison)

    def _against_claims(self, content: Content, cmcs: Mapping[int, str]) -> Iterator[Note]:
        lab = content.submission.round.participation_id
        for result in content.with_values:
            measurand = result.measurand
            on_record = self._claims.get((lab, measurand.pk), StandingClaim())
            formula = cmcs.get(measurand.pk) or on_record.formula
            if formula and result.expanded_uncertainty is not None:
                for finding in check_against_claim(result, formula):
                    yield Note(finding, measurand)

    def _value(self, result: Result) -> Iterator[Finding]:
        scale, nominal = result.measurand.hardness_scale, _level(result.measurand)
        sizes: Sequence[float] = result.taken if result.as_size else ()
        advise = self.advise
        odd_sizes = plausibility.check_sizes(sizes, scale, nominal, advise=advise) if scale else []
        yield from odd_sizes or plausibility.check_value(result.x, nominal, scale, advise=advise)
        if result.summary is None:
            return
        if result.value is not None:
            yield from plausibility.check_declared_value(
                result.value, result.summary, as_size=result.as_size, sizes=sizes, scale=scale
            )
        keep = self.protocol.readings - self.protocol.discard
        if keep and result.summary.n != keep:
            asked, given, kept = self.protocol.readings, len(result.taken), result.summary.n
            yield Finding.of("readings-differ", asked=asked, keep=keep, given=given, kept=kept)

    def _suspects(self, result: Result, alike: list[Alike], found: list[Finding]) -> list[Finding]:
        m = result.measurand
        expected, nominal = self.expected[m.pk], _level(m)
        of_value = suspect_value(
            result.x,
            nominal=nominal,
            expected=(expected.value_min, expected.value_max),
            others=self.levels[m.series],
            unit=m.unit,
            advise=self.advise,
        )
        if any(finding.code == "unit-suspect" for finding in found):
            of_value = []
        if result.expanded_uncertainty is None:
            return of_value
        return of_value + suspect_uncertainty(
            float(result.expanded_uncertainty),
            result.x,
            nominal=nominal,
            expected=(expected.U_min, expected.U_max),
            repeatability=result.summary.repeatability if result.summary else None,
            others=[(U, x) for pk, U, x in alike if pk != m.pk],
            unit=m.unit,
            advise=self.advise,
        )

    def _conditions(self, submission: Submission) -> Iterator[Note]:
        nominal, tolerance = self.protocol.temperature, self.protocol.temperature_tolerance
        for when in ("before", "after"):
            if (value := getattr(submission, f"temperature_{when}")) is not None:
                name = f"The temperature {when} the measurements"
                limits = as_float(nominal), as_float(tolerance)
                yield from map(
                    Note, plausibility.check_condition(name, float(value), *limits, "°C")
                )

        scales = {measurand.scale for measurand in self.measurands}
        for realised in submission.parameters:
            agreed = self.parameters.get(realised["name"])
            if agreed is None or agreed.unit != realised["unit"]:
                continue  # the protocol was amended since
            findings = plausibility.check_condition(
                agreed.name,
                float(realised["value"]),
                as_float(agreed.nominal),
                as_float(agreed.tolerance),
                agreed.unit,
                upper_limit=agreed.upper_limit,
            )
            scale = agreed.name.rpartition(", ")[2]  # as in "Test force, HV1"
            yield from (
                Note(finding, scale=scale if scale in scales else "") for finding in findings
            )

    def _omissions(self, content: Content) -> Iterator[Note]:
        given = {result.measurand.pk for result in content.results}
        for measurand in content.submission.round.measurands(self.measurands):
            if measurand.pk not in given:
                yield Note(Finding.of("result-missing"), measurand)


def _dates(content: Content) -> Iterator[Note]:
    """A wrong year would distort the correction of a drift."""
    submission, round = content.submission, content.submission.round
    latest = (submission.submitted_at or timezone.now()).date() + timedelta(1)  # in any time zone
    start = round.received_on or round.starts
    dates = [
        (submission.measured_on, None),
        *((r.measured_on, r.measurand) for r in content.measured),
    ]
    for day, measurand in dates:
        if day and day > latest:
            yield Note(Finding.of("date-suspect", day=str(day)), measurand)
        elif day and start and start - day > _LONG_BEFORE:
            yield Note(Finding.of("date-suspect/early", day=str(day), start=str(start)), measurand)


def _extremes(results: list[Alike]) -> list[Alike]:
    """Whichever is left out, those that remain hold the least and greatest U and U/x."""
    by_U = sorted(results, key=lambda each: each[1])
    by_share = sorted((each for each in results if each[2]), key=lambda e: abs(e[1] / e[2]))
    return list({*by_U[:2], *by_U[-2:], *by_share[:2], *by_share[-2:]})


def _level(measurand: Measurand) -> float | None:
    """What the value should be near. A deviation from nominal is near nothing."""
    return None if measurand.is_deviation else as_float(measurand.nominal)


def _uncertainty(result: Result, advise: bool) -> Iterator[Finding]:
    has_uncertainty = result.expanded_uncertainty is not None
    if has_uncertainty and result.coverage_factor is None:
        yield Finding.of("coverage-factor-assumed")
    yield from result.budget_findings(advise=advise)
    if not has_uncertainty:
        return
    # Beside a laboratory's own budget, the unified one is a second opinion and may differ.
    for budget in result.budgets[:1]:
        yield from plausibility.check_declared_uncertainty(
            result.expanded_uncertainty, result.k, budget
        )
