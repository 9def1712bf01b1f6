"""296.15 K is 23 °C, so no reader may take one for the other. A difference is the same in both."""

import pytest

from sheets.data_sheet.entries import Entries, EntryError
from sheets.errors import SheetError
from sheets.files.grid import Cell
from sheets.items_table import read_items
from sheets.links_table import read_links
from sheets.results_table import ReadOptions, read_results

LINK = "measurand,participant,kcrv / {},u_kcrv / {},correction,u_correction,u_in_parent\n"


@pytest.mark.parametrize(
    "table",
    [
        "lab,value,U,k,unit\nA,23.01,0.02,2,°C\nB,296.15,0.02,2,K\n",
        "lab,value / °C,U,k\nA,23.01,0.02,2\nB,296.15 K,0.02,2\n",
        "lab,value / °C,U,k,unit\nA,296.16,0.02,2,K\nB,296.15,0.02,2,K\n",
        "lab,value / °C,U,k,reference / K,u_reference\nA,23.01,0.02,2,296.15,0.01\n",
    ],
)
def test_a_results_table_does_not_mix_them(table):
    with pytest.raises(SheetError, match="K"):
        read_results(table, options=ReadOptions(reference_used=True))


def test_an_uncertainty_in_millikelvin_fits_a_value_in_celsius():
    table = read_results("lab,value / °C,U / mK,k\nA,23.01,20,2\nB,23.02,30,2\n")
    assert [row.u for row in table.rows] == [0.01, 0.015]


def test_a_links_reference_value_is_no_difference():
    row, units = "t,A,23.00,0.01,0.02,0.01,0.01\n", {"t": "°C"}
    assert read_links(LINK.format("°C", "K") + row, units=units)["t"].u_kcrv == 0.01
    with pytest.raises(SheetError, match='The KCRV is in "K", but the measurand in "°C"'):
        read_links(LINK.format("K", "K") + row, units=units)


def test_the_items_do_not_mix_them():
    with pytest.raises(SheetError, match="K"):
        read_items("item,value,unit\n1,23.0,°C\n1,23.1,°C\n2,296.1,K\n2,296.2,K\n")


def test_a_data_sheet_takes_kelvin_only_for_an_uncertainty():
    entries, cell = Entries([]), Cell("Results", 5, 2, "0.02 K")
    assert str(entries.read(cell, "positive", "°C")) == "0.02"
    with pytest.raises(EntryError, match="give a plain number in °C"):
        entries.read(cell, "number", "°C")
