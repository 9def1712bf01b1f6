"""Random tables in random dialects read back, and a mutated file never gives a traceback."""

import csv
import io
import zipfile
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from sheets.errors import SheetError
from sheets.links_table import read_links
from sheets.results_table import ReadOptions, inspect_results, read_results

quick = settings(max_examples=100, derandomize=True, deadline=None, database=None)

LABS = ["PTB", "INRiM", "TÜBITAK UME", "LNE-LNHB", "Lab 1", "Lab 12", 'A"B', "NMI, Delft", "A*STAR"]
MEASURANDS = ["200 HV1", "HV 0,2", "165 HBW1/30", "1 µm; left", "27 HRA common indenter", "50"]


def decimals(low):
    digits = st.tuples(st.integers(low, 10**7), st.integers(0, 5))
    return digits.map(lambda pair: Decimal(pair[0]).scaleb(-pair[1]))


@st.composite
def tables(draw):
    """The rows to be written, and the results that they mean."""
    labs = draw(st.lists(st.sampled_from(LABS), min_size=2, max_size=4, unique=True))
    names = draw(st.lists(st.sampled_from(MEASURANDS), min_size=1, max_size=3, unique=True))
    results = [(m, lab, draw(decimals(-(10**7))), draw(decimals(1))) for m in names for lab in labs]
    x = draw(st.sampled_from(["value", "x", "Result", "Mean / µm"]))
    u = draw(st.sampled_from(["u", "StdUnc", "Standard uncertainty"]))
    shape = draw(st.sampled_from(["long", "wide", "two rows"]))
    if shape == "long":
        order = draw(st.permutations(range(4)))
        rows = [[row[i] for i in order] for row in [("Sample", "Lab", x, u), *results]]
    else:
        rows = [[m, *(n for r in results if r[0] == m for n in r[2:])] for m in names]
        if shape == "wide":
            rows.insert(0, ["Sample", *(f"{lab} {role}" for lab in labs for role in (x, u))])
        else:
            upper = ["", *(text for lab in labs for text in (lab, ""))]
            rows[:0] = [upper, ["Sample", *[x, u] * len(labs)]]
    title = draw(st.sampled_from([[], [["Results of the comparison"], []], [["Pilot:", "PTB"]]]))
    footnote = draw(st.sampled_from([[], [[], ["* Measured twice, in May; see text."]]]))
    margin = [""] * draw(st.integers(0, 2))
    return [margin + row for row in title + rows + footnote], results


def as_workbook(rows):
    workbook = Workbook()
    for row in rows:
        workbook.active.append(row)
    workbook.save(stream := io.BytesIO())
    return stream.getvalue()


def found(data, **options):
    rows = read_results(data, options=ReadOptions(**options)).rows
    return [(r.measurand, r.participant, r.value, r.standard_uncertainty) for r in rows]


@pytest.mark.slow
@quick
@given(
    tables(),
    st.sampled_from(",;\t|"),
    st.sampled_from(".,"),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_text_reads_back(table, separator, mark, ending, encoding, quoting):
    rows, results = table
    writer = csv.writer(
        text := io.StringIO(), delimiter=separator, lineterminator=ending, quoting=quoting
    )
    for row in rows:
        writer.writerow(f"{c:f}".replace(".", mark) if isinstance(c, Decimal) else c for c in row)
    data = text.getvalue().encode(encoding)
    asked = [question.option for question in inspect_results(data).questions]
    assert asked in ([], ["decimal_mark"])
    assert found(data, decimal_mark=mark if asked else None) == results


@pytest.mark.slow
@settings(quick, max_examples=40)
@given(tables())
def test_a_workbook_reads_back(table):
    rows, results = table
    assert found(as_workbook(rows)) == results


SAMPLES = [
    b"Title\nlevel;lab;x / mm;U (k=2) / %;dof;KCRV;date\nlow;A;1,5;3;9;x;13/04/2019\n;B;2;1;;;\n",
    ",A,,B,\nlevel,x,U,x,U\nlow,1.5(2),,2 ± 1,\nhigh,1e3,2,3,4\n".encode(),
    b"lab,x,u,U,k,unit\nA,1.5,1,2,2,mm\nB,2.5,1,2,2,mm\n",
    b"lablabels=A, -B\nmean=1.5, 2\nse=0.1, 0.2\ndf=4, Inf\nunits=g\n",
    b"measurand,participant,deviation,U,k\nlow,A,1.30,9.11,2\n",
]
PIECES = [*'\n\r,;\t"()±%#/=-0 9e.\x00<>', "e307", "e-307", "k=0", "U", "value", "²", "٣", "İ"]
edits = st.lists(
    st.tuples(
        st.integers(0, 10**4),
        st.integers(0, 6),
        st.sampled_from(PIECES).map(str.encode) | st.binary(max_size=3),
    ),
    min_size=1,
    max_size=5,
)


def mutated(data, changes):
    for position, length, piece in changes:
        at = position % (len(data) + 1)
        data = data[:at] + piece + data[at + length :]
    return data


def assert_result_or_message(data):
    seen = inspect_results(data, options=ReadOptions(uncertainty="expanded"))
    assert bool(seen.table and seen.table.measurands()) != bool(seen.problems or seen.questions)
    try:
        outcome = read_links(data)
    except SheetError as error:
        outcome = str(error)
    assert outcome


@pytest.mark.slow
@settings(quick, max_examples=250)
@given(st.sampled_from(SAMPLES), edits)
def test_mutated_text(sample, changes):
    assert_result_or_message(mutated(sample, changes))


WORKBOOK = as_workbook([["lab", "x", "u"], ["A", 1.5, "=1/2"], ["B", 2, 0.5]])


@pytest.mark.slow
@quick
@given(edits)
def test_a_mutated_archive(changes):
    assert_result_or_message(mutated(WORKBOOK, changes))


@pytest.mark.slow
@quick
@given(st.data(), edits)
def test_mutated_xml_in_a_sound_archive(data, changes):
    with zipfile.ZipFile(io.BytesIO(WORKBOOK)) as old, zipfile.ZipFile(io.BytesIO(), "w") as new:
        stream, victim = new.fp, data.draw(st.sampled_from(old.namelist()))
        for name in old.namelist():
            new.writestr(name, mutated(old.read(name), changes if name == victim else []))
    assert_result_or_message(stream.getvalue())
