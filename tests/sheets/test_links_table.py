from importlib.resources import files

import pytest

from metrology import OffsetLink, SameBlocksLink
from sheets.errors import SheetError
from sheets.links_table import read_links
from sheets.results_table import read_results

PUBLISHED = files("keycomp") / "published"
OFFSET = "measurand,participant,deviation,expanded_uncertainty\n"
SAME_BLOCKS = "measurand,participant,kcrv,u_kcrv,correction,u_correction,u_in_parent\n"


def test_the_published_offset_links():
    links = read_links((PUBLISHED / "euramet-m-h-k1" / "links.csv").read_bytes())
    assert list(links) == ["200 HV1", "500 HV1", "200 HV30", "500 HV30", "800 HV30"]
    assert links["200 HV30"] == OffsetLink("INRiM", -1.32, 2.45)


def test_the_published_same_blocks_links():
    links = read_links((PUBLISHED / "coomet-m-h-k1" / "links.csv").read_bytes())
    assert links["240 HV1"] == SameBlocksLink(
        "PTB", kcrv=239.81, u_kcrv=2.08, correction=-0.91, u_correction=3.043, u_in_parent=7.36
    )


@pytest.mark.parametrize(
    ("heading", "cells"), [("U(d)", "3,0"), ("u", "1,5"), ("U;k", "4,5;3"), ("U (k=3)", "4,5")]
)
def test_a_links_table_as_people_save_it(heading, cells):
    text, notes = f"Links to CCM.H-K1\nLevel;NMI;d;{heading}\nlow;PTB;−1,25;{cells}\nTotal;;1", []
    links = read_links(text.encode("utf-16"), report=notes.append)
    assert links == {"low": OffsetLink("PTB", -1.25, 3.0)}
    assert [note.row for note in notes] == [1, 4]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (OFFSET + "low,A,1,2\nlow,B,1,2", "two links, in row 2 and in row 3"),
        (OFFSET + "low,A,one,2", 'Row 2, cell C2: The deviation "one" is not a number'),
        (OFFSET + "low,A,,", "The deviation is empty"),
        (OFFSET, "no links"),
        ("level,lab,d (HV),U (%)\nlow,A,1,2", "is relative"),
        (SAME_BLOCKS + "low,A,1,-1,1,1,1", "Row 2: The uncertainty of the KCRV is -1"),
        ("measurand,participant,value,U\nlow,A,1,2", "needs the columns deviation"),
        ("participant,deviation,U\nA,1,2", "No column is headed measurand"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(SheetError, match=cause):
        read_links(text)


def test_a_link_goes_to_its_measurand_and_a_stray_one_is_refused():
    table = read_results("level,lab,x,u\nlow,A,1,1\nhigh,A,2,1")
    low, high = table.measurands(read_links(OFFSET + "high,a.,1,2"))
    assert (low.link, high.link) == (None, OffsetLink("A", 1, 2))
    with pytest.raises(SheetError, match='link for "middle"'):
        table.measurands(read_links(OFFSET + "middle,A,1,2"))


def test_a_column_that_is_not_read_is_listed():
    notes = []
    read_links("measurand,participant,d,U,Faktor\nlow,PTB,1,3,3", report=notes.append)
    assert [note.message for note in notes] == ['Not read: "Faktor".']
