"""A nominal value is in the unit of the results, so it must follow that unit."""

import pytest

from comparisons.setup.blocks import BLOCKS
from comparisons.setup.measurands import MEASURANDS
from keycomp.demo.pilot import Pilot
from web.refusals import Invalid, Unconfirmed


def in_nanometres(cast, section, name):
    pilot = Pilot(cast.pilot.user, identifier="L-1", pilot="P")
    block = {"name": name, "unit": "µm", "nominal": 50000, "is_deviation": True}
    pilot.change(BLOCKS, blocks=[block])
    data = section.read(pilot.comparison)
    data[section.slug][0]["unit"] = "nm"
    section.save(pilot.comparison, data, by=pilot.user, confirmed="")


def test_a_nominal_value_that_contradicts_the_name_is_refused(cast):
    with pytest.raises(Invalid) as refusal:
        in_nanometres(cast, BLOCKS, "50 mm ceramic")
    assert "Give it in nm, as 50000000" in refusal.value.errors["blocks.0.nominal"]


@pytest.mark.parametrize("section", [BLOCKS, MEASURANDS], ids=["blocks", "measurands"])
def test_any_other_is_questioned(cast, section):
    with pytest.raises(Unconfirmed) as question:
        in_nanometres(cast, section, "Ceramic")
    assert "It was 50000 µm, which is 50000000 nm." in str(vars(question.value))
