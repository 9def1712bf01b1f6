"""The assessment of the CMCs: in summary, by laboratory, and for each result."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator

from metrology.findings import listed
from metrology.outcome_parts import cmc
from reports.content.citing import citing, keyed, keyed_by_kind
from reports.content.cmcs import assessment_parts
from reports.content.parts import say, table
from reports.document import Column, Part, Table, Text, cite, rich
from reports.executive import PilotsDecision, ReportedAction
from reports.grouping import grouped
from reports.presentation.cmcs import AssessedRow, ShownDecision, assessed_rows
from reports.presentation.evaluated import Evaluated
from reports.presentation.phrases import in_words, prose, some_measurands, spelled, was_or_were

# How a number of CMCs is said to have each status, after “was” or “were”.
_OUTCOMES = {
    cmc.SUPPORTED: "supported",
    cmc.NOT_SUPPORTED: "not supported",
    cmc.BELOW_DECLARED: "below the declared uncertainty",
    cmc.INCONCLUSIVE: "tested without a conclusion",
    cmc.NOT_TESTED: "not tested",
    cmc.NO_CMC: "set aside by the pilot",
}


class Assessment:
    """An evaluation's proposed statuses, with the decisions of one issue."""

    def __init__(self, evaluated: Evaluated, decided: Collection[PilotsDecision] = ()) -> None:
        self.evaluated, self.decided = evaluated, decided
        decisions = {}
        for each in decided:
            decisions[each.measurand, each.laboratory] = ShownDecision(each.status, each.reason)
        self.rows = assessed_rows(evaluated, decisions)
        self.claimed = [row for row in self.rows if row.is_claimed]

    def summary(self) -> Iterator[Part]:
        """How many CMCs have each status, and which are not supported."""
        decided = ""
        if count := len(self.decided):
            decided = f"For {spelled(count, 'result')}, the status is a decision of the pilot."
        planned = ""
        claims = [row.numbers.claim for row in self.claimed]
        if count := sum(bool(claim and claim.read.is_planned) for claim in claims):
            planned = f"The count includes {spelled(count, 'planned CMC')}."
        yield from prose("summary.outcome", *self._counts(), planned, decided)
        if unsupported := [row for row in self.claimed if row.status == cmc.NOT_SUPPORTED]:
            yield say("The results did not support the CMCs of {}.", self._named(unsupported))

    def without_action(self, actions: Iterable[ReportedAction]) -> Iterator[Part]:
        """The results that failed, and that none of these actions concerns."""
        covered = {(each.laboratory, name) for each in actions for name in each.measurands}
        failed = [row for row in self.rows if row.has_failed]
        if rows := [row for row in failed if (row.name, row.measurand) not in covered]:
            text = (
                "These results had $|E_n|$ > 1 or did not support their CMC, "
                "and had no corrective action: {}."
            )
            yield say(text, self._named(rows))

    def _counts(self) -> list[Text]:
        if not self.claimed:
            return ["No laboratory claimed a CMC."]
        labs = len({row.name for row in self.claimed})
        total = len(self.claimed)
        opening = (
            f"In all, {spelled(total, 'CMC')} of {spelled(labs, 'laboratory', 'laboratories')} "
            f"{was_or_were(total)} assessed, one for each measurand that a claim covers."
        )
        counts = Counter(row.status for row in self.claimed)
        if len(counts) == 1:
            (status,) = counts
            return [opening, f"{'It was' if total == 1 else 'All were'} {_OUTCOMES[status]}."]
        shares = [
            f"{in_words(counts[status])} {was_or_were(counts[status])} {words}"
            for status, words in _OUTCOMES.items()
            if counts[status]
        ]
        return [opening, f"Of these, {listed(shares)}."]

    def _named(self, rows: Iterable[AssessedRow]) -> str:
        """As in “A for 25 HRC and 45 HRC; B for all six measurands”."""
        measurands = grouped((row.name, row.measurand) for row in rows)
        return "; ".join(
            f"{lab} for {some_measurands(measurands[lab], self.evaluated)}"
            for lab in self.evaluated.in_order(measurands)
        )

    def parts(self) -> Iterator[Part]:
        """The section: its prose, and then its tables and figures."""
        parts = assessment_parts(self.evaluated, self.rows)
        shown = keyed_by_kind("assessment.tables", "assessment.figures", parts)
        charts = [part for part in shown if not isinstance(part, Table)]
        figures = citing(charts, "Each degree of equivalence is shown within its CMC in {}.")
        tables = rich(
            "The statuses of each laboratory are counted in {}, and the assessment of each result "
            "is given in {}.",
            cite("assessment.counts"),
            cite("assessment.tables"),
        )
        yield from prose("assessment.introduction", tables, figures)
        yield from self._weak()
        yield from keyed("assessment.counts", self._by_laboratory())
        yield from shown

    def _weak(self) -> Iterator[Part]:
        if weak := [row for row in self.rows if row.numbers.is_weak]:
            yield say(
                "The ratio $R$ exceeded {} for {}: {}. There, the uncertainty of the comparison "
                "was more than twice that of the CMC, so agreement is only weak evidence for it.",
                f"{cmc.WEAK_RATIO:g}",
                spelled(len(weak), "result"),
                self._named(weak),
            )

    def _by_laboratory(self) -> Iterator[Table]:
        statuses = grouped((row.name, row.status) for row in self.rows)
        rows = [
            [lab, *(str(statuses[lab].count(status) or "") for status in cmc.STATUSES)]
            for lab in self.evaluated.in_order(statuses)
        ]
        columns = [Column(label, numeric=True) for label in cmc.STATUSES.values()]
        caption = "Number of measurands with each status"
        return table(caption, ["Laboratory", *columns], [rows])
