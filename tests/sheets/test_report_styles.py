"""Random tables in the styles of reports give the right numbers, or else a question."""

import random
from collections import Counter
from decimal import Decimal

import pytest

from sheets.results_table import inspect_results
from tests.sheets.styled import as_xls, as_xlsx

LABS = ["PTB", "NPL", "NMIJ/AIST", "LNE-LNHB", "NMC A*STAR", "INRiM", "KRISS"]
LEVELS = ["1 kg", "200 HV1", "50 MPa"]
# The headings of the value and the uncertainty, and what is printed for a standard uncertainty u.
HEADINGS = [
    ("x_i", "u_i", lambda x, u: u),
    ("Result", "U95%", lambda x, u: 2 * u),
    ("Value / mV", "u(V)", lambda x, u: u),
    ("Value / g", "U (k = 3) / mg", lambda x, u: 3000 * u),
    ("Mass (g)", "Standard uncertainty (µg)", lambda x, u: 10**6 * u),
    ("x", "u(x)/x", lambda x, u: u / x),
    ("R / Ω", "u(R)/R × 10⁶", lambda x, u: 10**6 * u / x),
    ("Value / Ω", "U (k=2) / (µΩ/Ω)", lambda x, u: 2 * 10**6 * u / x),
    ("Value", "U_rel (%), k = 2", lambda x, u: 200 * u / x),
    ("Value", "u × 10³", lambda x, u: 1000 * u),
    ("p / 10⁻³ Pa", "u / 10⁻⁶ Pa", lambda x, u: 1000 * u),
]
STATISTICS = [
    [],
    [["KCRV", "7.5", "0.1"]],
    [["Weighted mean", "7.5", "0.1"], ["Birge ratio", "0.9"]],
]


def printed(number, style):
    text = f"{Decimal(f'{number:.9g}'):f}"
    if style == "power":
        mantissa, exponent = f"{number:.8e}".split("e")
        return f"{mantissa} × 10{int(exponent)}" if int(exponent) < 0 else text
    return text.replace(".", ",") if style == "comma" else text


def long(results, x, u, below):
    return [["Nominal value", "Lab", x, u], *results, *(["", *row] for row in below)]


def by_level(results):
    return {level: [r[1:] for r in results if r[0] == level] for level, *_ in results}


def sections(results, x, u, below):
    parts = by_level(results).items()
    return [["Lab", x, u], *(row for level, rows in parts for row in ([level], *rows, *below))]


def stacked(results, x, u, below):
    tables = (
        [[f"Table {n}. {level}"], ["NMI", x, u], *rows, *below, []]
        for n, (level, rows) in enumerate(by_level(results).items(), 1)
    )
    return [row for table in tables for row in table]


def wide(results, x, u, below):
    parts = by_level(results)
    labs = [row[0] for row in next(iter(parts.values()))]
    body = ([level, *(n for row in rows for n in row[1:])] for level, rows in parts.items())
    return [["", *(t for lab in labs for t in (lab, ""))], ["Level", *[x, u] * len(labs)], *body]


def turned(results, x, u, below):
    lines = []
    for level, rows in by_level(results).items():
        labs, values, spreads = zip(*rows, strict=True)
        lines += [[level], [x, *values], [u, *spreads]]
    return [["", *labs], *lines]


def random_table(rng):
    """The file, and each result's value and u."""
    x, u, shown = rng.choice(HEADINGS)
    style, labs = rng.choice(["plain", "comma", "power"]), rng.sample(LABS, rng.randint(3, 6))
    right, results, marked = {}, [], rng.choice([None, *labs])
    for level in rng.sample(LEVELS, rng.randint(2, 3)):
        true = rng.choice([2, 45, 700])
        for lab in labs:
            spread = round(rng.uniform(1, 3) * true / 1000, 5)
            value = round(rng.gauss(true, spread), 5)
            cells = [
                printed(value, style) + "*" * (lab == marked),
                printed(shown(value, spread), style),
            ]
            if lab == labs[-1] and rng.random() < 0.3:
                cells = ["–", "–"]
            else:
                right[level, lab] = value, spread
            results.append([level, lab, *cells])
    layout = rng.choice([long, sections, stacked, wide, turned])
    lines = [*layout(results, x, u, rng.choice(STATISTICS)), ["* Corrected after Draft A"]]
    kind = rng.choices(["\t", ";", " ", as_xlsx, as_xls], [8, 4, 4, 1, 1])[0]
    if callable(kind):
        return kind("\n".join(map("|".join, lines))), right
    return "\n".join(map(kind.join, lines)), right


def outcome_of(data, right):
    seen = inspect_results(data)
    if seen.table is None:
        return "asked" if seen.questions else "refused"
    found = {(r.measurand, r.participant): (float(r.value), r.u) for r in seen.table.rows}
    is_right = found.keys() == right.keys() and all(
        found[key][0] == value and abs(found[key][1] / u - 1) < 1e-7
        for key, (value, u) in right.items()
    )
    return "right" if is_right else "misread"


@pytest.mark.slow
def test_right_or_asked():
    outcomes = Counter()
    for seed in range(150):
        data, right = random_table(random.Random(seed))
        outcome = outcome_of(data, right)
        # Text with single spaces loses its empty cells, so some of it has no reading at all.
        is_pasted = isinstance(data, str) and not {"\t", ";"} & set(data)
        assert outcome in ("right", "asked") or (is_pasted and outcome == "refused"), (seed, data)
        outcomes[outcome] += 1
    assert outcomes["right"] > 120
