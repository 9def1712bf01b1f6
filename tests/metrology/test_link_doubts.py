"""A link against the parent's table, and the digits of `link-doubtful`. The data are made up."""

import random
from decimal import Decimal

import pytest

from metrology import (
    CorrelatedLink,
    LinkingLaboratory,
    Measurand,
    OffsetLink,
    ParentDoe,
    ParentTable,
    Result,
    SameBlocksLink,
    Settings,
    evaluate,
)
from metrology.display.digits import Digits
from metrology.links.checks import doubts

ALONE = (Result("L", 100.3, 1.5),)
SAME = {"kcrv": 99.1, "u_kcrv": 0.5, "u_correction": 0.3, "u_in_parent": 2.1}
LINKS = {  # each says that L had d = +1.9
    "offset": OffsetLink("L", 1.9, 4.1),
    "result and KCRV": OffsetLink.from_parent_result(
        "L", value=101.0, U_value=4.2, kcrv=99.1, U_kcrv=1.0
    ),
    "same blocks": SameBlocksLink("L", correction=0.7, **SAME),
    "same blocks with d": SameBlocksLink(
        "L", correction=0.7, parent_doe=OffsetLink("L", 1.9, 4.1), **SAME
    ),
    "correlated": CorrelatedLink((LinkingLaboratory("L", 101.0, 2.1),), kcrv=99.1, u_kcrv=0.5),
}


def messages(link, *rows, results=ALONE, digits=None):
    settings = Settings(digits=digits or "2")
    (outcome,) = evaluate([Measurand("M", results, link=link)], settings).measurands
    shown = Digits(outcome, settings) if digits else None
    table = ParentTable("K1", rows) if rows else None
    found = list(doubts(link, outcome.reference, results, "nm", shown, table))
    assert {(finding.code, finding.participant) for finding in found} <= {("link-doubtful", "L")}
    return [finding.message for finding in found]


@pytest.mark.parametrize("link", LINKS.values(), ids=LINKS)
def test_each_kind_of_link_is_held_against_the_table(link):
    assert messages(link, ParentDoe("l", -1.9, 4.1)) == [
        "According to the link, L had d = 1.9 nm in the parent, but the parent's table gives "
        "−1.9 nm. They differ only in their sign."
    ]
    assert len(messages(link, ParentDoe("L", 2.2, 4.1))) == 1
    assert messages(link, ParentDoe("L", 1.9, 4.1)) == []
    assert messages(link, ParentDoe("L", 1.94, 4.08)) == []
    assert messages(link, ParentDoe("L", 2, 4)) == []
    assert messages(link, ParentDoe("X", -1.9, 4.1)) == []


def test_a_row_of_another_comparison_counts_only_if_the_link_names_that():
    rows = ParentDoe("L", 1.9, 4.1), ParentDoe("L", -1.0, 4.1, "K1.1")
    assert messages(LINKS["offset"], *rows) == []
    assert messages(LINKS["offset"], rows[1]) == []
    assert len(messages(OffsetLink("L", 1.9, 4.1, parent="K1.1"), *rows)) == 1


def test_a_standard_uncertainty_in_place_of_the_expanded_one():
    (message,) = messages(OffsetLink("L", 1.9, 2.1), ParentDoe("L", 1.9, 4.2))
    assert "U(d) = 2.1 nm" in message


def test_rounding_alone_is_never_a_contradiction():
    draw = random.Random(1)
    for _ in range(100):
        scale = 10 ** draw.randint(-4, 0)
        kcrv, d, U = 100 + draw.random(), scale * draw.uniform(-1, 1), scale * draw.uniform(2, 9)

        def printed(*numbers, digits, scale=scale):
            return [round(number, digits - Decimal(str(scale)).adjusted()) for number in numbers]

        row = ParentDoe("L", *printed(d, U, digits=draw.randint(1, 2)))
        typed_d, typed_U, value, reference = printed(
            d, U, kcrv + d, kcrv, digits=draw.randint(1, 2)
        )
        laboratory = LinkingLaboratory("L", value, typed_U / 2)
        for link in (
            OffsetLink("L", typed_d, typed_U),
            OffsetLink("L", d, U),
            CorrelatedLink((laboratory,), kcrv=reference, u_kcrv=typed_U / 4),
        ):
            assert messages(link, row) == []


@pytest.mark.parametrize(("digits", "amount"), [(None, "(18.4 ± 5.9)"), ("3", "(18.43 ± 5.90)")])
def test_the_setting_digits(digits, amount):
    """x_ref = 98.4, and U² = 3² + 4.1² + 3²."""
    results = (*ALONE, Result("A", 79.97, 1.5))
    (message,) = messages(LINKS["offset"], results=results, digits=digits)
    assert amount in message
    (message,) = messages(LINKS["offset"], ParentDoe("L", 0.5, 4.1), digits=digits)
    assert ("d = 1.90 nm" if digits else "d = 1.9 nm") in message


def test_a_refusal_shows_the_digits_that_decide_it():
    (outcome,) = evaluate([Measurand("M", ALONE, link=OffsetLink("L", 2.54, 2.51))]).measurands
    (message,) = (f.message for f in outcome.findings if f.code == "link-refused")
    assert "d = 2.54 ± 2.51" in message
