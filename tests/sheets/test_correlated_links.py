import pytest

from metrology import CorrelatedLink, LinkingLaboratory, OffsetLink
from sheets.errors import SheetError
from sheets.links_table import read_links
from sheets.results_table import read_results

HEADINGS = "measurand,participant,kcrv,u_kcrv,value_in_parent,u_in_parent,correlation,weight,d,U\n"
FIRST = "low,A,100,0.2,100.4,0.5,0.7,,,\n"


def test_each_linking_laboratory_has_a_row_beside_links_of_other_kinds():
    links = read_links(HEADINGS + FIRST + "high,A,,,,,,,1,2\nlow,B,100,0.2,99.1,0.8,0,0,,")
    laboratories = (
        LinkingLaboratory("A", 100.4, 0.5, r=0.7),
        LinkingLaboratory("B", 99.1, 0.8, r=0, weight=0),
    )
    assert links == {
        "low": CorrelatedLink(laboratories, kcrv=100, u_kcrv=0.2),
        "high": OffsetLink("A", 1, 2),
    }


def test_names_are_spelt_as_in_the_results():
    table = read_results("level,lab,x,u\nlow,a,1,1\nlow,b,2,1")
    assert table.measurands(read_links(HEADINGS + FIRST))[0].link.participant == "a"
    with pytest.raises(SheetError, match="a links 2 times"):
        table.measurands(read_links(HEADINGS + FIRST + FIRST.replace("A", "a")))


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("low,B,101,0.2,99,0.8,0", "Row 3: The KCRV or its uncertainty differs from row 2"),
        ("low,A,100,0.2,99,0.8,0", "Row 3: A links 2 times"),
        ("low,B,100,0.2,99,0.8,", "The correlation is empty"),
        ("low,B,100,0.2,99,0.8,1.5", "between −1 and 1"),
        ("low,B,100,0.2,99,0.8,0,25", "between 0 and 1"),
        ("low,B,,,,,,,1,2", "two links, in row 2 and in row 3"),
    ],
)
def test_refusals(row, cause):
    with pytest.raises(SheetError, match=cause) as refusal:
        read_links(HEADINGS + FIRST + row)
    assert len(refusal.value.problems) == 1
