from decimal import Decimal

from web.entry import Entry
from web.fields import Choice, Day, Number, Text, flag, rows
from web.validation import Strict

MARKUP = '"><b>&'


class Line(Strict):
    name = Text("Name")
    remark = Text(MARKUP, long=True)
    value = Number("Value")
    shape = Choice("Shape", {"flat": "Flat", "round": MARKUP})
    day = Day("Day")
    spare = flag("Spare")


class Table(Strict):
    lines = rows(Line, 10)


def test_a_cell_is_its_own_control_though_the_column_shares_the_work():
    lines = [
        {"name": MARKUP, "remark": MARKUP, "value": Decimal(2), "shape": "flat", "spare": True},
        {"name": "B", "remark": MARKUP, "value": Decimal("2.0"), "shape": "round", "spare": 1},
        {"name": "C", "value": Decimal(2), "shape": "unknown", "day": "2024-02-30"},
    ]
    grid = Entry(Table(), {"lines": lines}).grid("lines", fixed=["name"])
    for row in grid.rows:
        assert row.html() == "".join(column.control(row).cell() for column in row.columns)
    assert "<b>" not in grid.body()
    assert 'aria-label="Value, B" type="text" value="2.0"' in grid.body()
