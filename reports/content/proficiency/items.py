"""The items that were sent out, and whether they were homogeneous and stable."""

from collections.abc import Iterator

from reports.content.citing import introduced, keyed
from reports.content.narrator import Narrator
from reports.content.organisation import blocks_table
from reports.content.parts import printed
from reports.content.sources import Sources
from reports.document import Part, Text, cite, rich
from reports.dossier import Dossier
from reports.presentation.evaluated import Evaluated
from reports.presentation.phrases import prose, some_measurands, spelled
from reports.presentation.score_tables import items_table


def description(dossier: Dossier) -> Iterator[Part]:
    """Where each participant has its own items, a row stands for all of one kind."""
    kinds = spelled(len(dossier.blocks), "hardness reference block" if dossier.hardness else "item")
    text = "The participants measured {} ({})."
    if dossier.proficiency and dossier.proficiency.delivery == "simultaneous":
        text = "Each participant received {} ({})."
    listing = blocks_table("Proficiency test items", "Item", dossier.blocks)
    yield from introduced("artefacts", listing, text, kinds)


def checks(evaluated: Evaluated, sources: Sources) -> Iterator[Part]:
    """Nothing where the pilot has entered no measurements of the items."""
    described = items_table(evaluated.items)
    if not described.rows:
        return
    text = (
        "The homogeneity was tested on $g$ items, each of which was measured $m$ times {}. The "
        "standard deviation $s_s$ between the items follows by {eq} from the standard deviation "
        "$s_x$ of their means and the standard deviation $s_w$ within them. The items were "
        "considered sufficiently homogeneous if $s_s$ did not exceed 0.3 $σ_pt$."
    )
    if any(row.numbers.later_mean is not None for row in described.rows):
        text += (
            " They were considered sufficiently stable if the mean of later measurements differed "
            "from that of the first by no more than the same limit."
        )
    yield from Narrator("stability", evaluated.outcomes).step(
        "method", text, sources.cite("iso13528"), equations=["s_s^2 = max(0, s_x^2 − s_w^2 / m)"]
    )
    given = rich("The results of these measurements are given in {}.", cite("stability.table"))
    yield from prose("stability.conclusion", given, *verdicts(evaluated))
    yield from keyed("stability.table", printed("Homogeneity and stability", described))


def verdicts(evaluated: Evaluated) -> Iterator[Text]:
    """A sentence for each outcome of each of the two tests."""
    for quality in ("homogeneous", "stable"):
        for verdict, words in ((True, "were"), (False, "were not")):
            names = [
                m.name
                for m in evaluated.outcomes
                if m.items and getattr(m.items, quality) is verdict
            ]
            if names:
                which = some_measurands(names, evaluated)
                yield f"The items {words} sufficiently {quality} for {which}."
