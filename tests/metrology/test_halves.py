"""An exact half rounds away from zero, and nothing below it does. `decimal` is the oracle."""

import random
from decimal import ROUND_HALF_UP, Decimal

import pytest

from metrology import Measurand, OffsetLink, Reported, Result, Settings, evaluate, rounding
from metrology.display.digits import PERCENT, Digits

SIZES = [10, 1000, 10_000, 999_000, 10**8, 10**14]


def result(name, value, u):
    return Result(name, float(value), float(u), reported=Reported(str(value), str(u)))


def printed(number, place):
    shown = number.quantize(Decimal(1).scaleb(place), ROUND_HALF_UP)
    return f"{shown or abs(shown):f}".replace("-", "−")


def against_a_laboratory(reference, value, scale=1):
    """U(d) = 0.5·scale, from uncertainties of 3 to 4."""
    u_reference, u = Decimal("0.15") * scale, Decimal("0.2") * scale
    results = result("R", reference, u_reference), result("A", value, u)
    settings = Settings(method="given", reference_laboratory="R")
    (outcome,) = evaluate([Measurand("M", results)], settings).measurands
    return outcome, Digits(outcome, settings)


def halves(seed, count, place):
    """Halves of this place, each with a number that is a little below it."""
    draw = random.Random(seed)
    for _ in range(count):
        half = draw.choice((-1, 1)) * Decimal(10 * draw.randrange(3000) + 5).scaleb(place - 1)
        yield half
        yield half - Decimal(1).scaleb(place - draw.randint(2, 4)).copy_sign(half)


@pytest.mark.parametrize(
    ("number", "U", "text"),
    [
        (976.445 - 1000, 0.5, "−23.56"),
        (10000.0005 - 10000, 0.05, "0.001"),
        (1000000.0005 - 1000000, 0.05, "0.001"),
        (976.44500001 - 1000, 0.5, "−23.55"),
        (23.5549999999999, 0.5, "23.55"),
        (0.000499999999, 0.05, "0.000"),
        (4999999.5, 5e8, "0"),
        (1234567.891234, 0.00005, "1234567.891234"),
    ],
)
def test_a_difference_whose_operands_are_not_known(number, U, text):
    assert rounding.format_value(number, U) == text


def test_an_en_whose_operands_are_not_known():
    numbers = (10000.0005 - 10000) / 0.004, (976.445 - 1000) / 1, 0.1249999999
    assert list(map(rounding.format_en, numbers)) == ["0.13", "−23.56", "0.12"]


@pytest.mark.parametrize("size", SIZES)
def test_d_and_pairs(size):
    for d in halves(size, 20, -2):
        reference = size + Decimal("0.37")
        outcome, digits = against_a_laboratory(reference, reference + d)
        row, (pair,) = outcome.participants[1], outcome.pairs()
        if abs(abs(d) - Decimal("0.5")) > Decimal("0.01"):  # or else it gets more digits
            assert digits.doe(row.d, row.U_d).value == printed(d, -2)
            assert digits.doe(pair.d, pair.U_d).value == printed(-d, -2)
            in_a_cell = Decimal(f"{rounding.for_a_cell(row.d, printed(d, -2)):.15g}")
            assert printed(in_a_cell, -2) == printed(d, -2)


@pytest.mark.parametrize("size", SIZES)
def test_en(size):
    for en in halves(size, 20, -2):
        outcome, digits = against_a_laboratory(Decimal(size), size + en / 2)
        if abs(abs(en) - 1) > Decimal("0.01"):
            assert digits.en(outcome.participants[1]) == printed(en, -2)


@pytest.mark.parametrize("size", [100, 10_000, 1_000_000])
def test_a_relative_doe(size):
    for d in halves(size, 20, -2):
        outcome, digits = against_a_laboratory(Decimal(size), size + d)
        place = -2 - Decimal(size // 100).adjusted()
        if abs(abs(d) - Decimal("0.5")) > Decimal("0.01"):
            shown = digits.relative(outcome.participants[1], PERCENT)
            assert shown.value == printed(100 * d / size, place)


@pytest.mark.parametrize("method", ["weighted-mean", "mean", "median"])
@pytest.mark.parametrize("size", SIZES)
def test_a_reference_value_and_the_deviations_from_it(size, method):
    draw, settings = random.Random(size), Settings(method=method)
    for _ in range(10):
        low = size + Decimal(draw.randrange(100)).scaleb(-2)
        gap = Decimal(2 * draw.randrange(5) + 1).scaleb(-2)
        results = result("A", low, "0.2"), result("B", low + gap, "0.2")
        (outcome,) = evaluate([Measurand("M", results)], settings).measurands
        digits = Digits(outcome, settings)
        assert digits.value(outcome.exact(outcome.reference), 0.5) == printed(low + gap / 2, -2)
        shown = [digits.value(row.d, 0.5) for row in outcome.participants]
        assert shown == [printed(-gap / 2, -2), printed(gap / 2, -2)]


def test_through_a_link_and_through_the_pilot():
    for d in halves(0, 20, -2):
        results = result("P", Decimal("20000.1"), "0.1"), result("A", Decimal("20000.1") + d, "0.1")
        linked = Measurand("M", results, link=OffsetLink("P", 0.1, 0.3))
        (outcome,) = evaluate([linked]).measurands
        expected = printed(d + Decimal("0.1"), -2)
        assert Digits(outcome, Settings()).value(outcome.participants[1].d, 0.5) == expected

        other = result("P", "20003", "0.1"), result("B", "20003.1", "0.1")
        settings = Settings(loops="through-pilot", pilot="P")
        loops = [Measurand("M", results, loop="1"), Measurand("M", other, loop="2")]
        (outcome,) = evaluate(loops, settings).measurands
        assert Digits(outcome, settings).value(outcome.participants[1].value, 0.5) == printed(d, -2)
