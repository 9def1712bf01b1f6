"""The table of permissions agrees with the guide, and pages offer only what it grants."""

import re

import pytest

from comparisons.models import Membership
from comparisons.people import laboratories
from comparisons.permissions import PROFICIENCY_TABLE, TABLE, Right
from tests.record import acts
from tests.support.cast import Scene
from tests.support.servers import ROOT

APPLICATIONS = ("comparisons", "participants", "evaluation", "editions", "institutes")
IN_A_PROFICIENCY_TEST = {
    Right.SEE_PROTOCOL: "protocol, shared attachments, and one's own dates",
    Right.SEE_CONTACTS: "names and contacts",
    Right.SEE_DRAFT_B: "the Final and its corrected editions, by code",
}


def text_of(*patterns):
    paths = [path for pattern in patterns for path in ROOT.glob(pattern)]
    return "".join(p.read_text(encoding="utf-8") for p in paths if p.name != "permissions.py")


@pytest.mark.parametrize("rights", [TABLE, PROFICIENCY_TABLE], ids=["comparison", "proficiency"])
def test_the_guide_states_the_table(rights):
    assert TABLE[Membership.COPILOT] == TABLE[Membership.PILOT]
    columns = [membership for membership in Membership if membership != Membership.COPILOT]
    lines = []
    for right in Right:
        conditions = [rights[membership].get(right) for membership in columns]
        if right.name.startswith("SEE_") and any(conditions):
            name = IN_A_PROFICIENCY_TEST.get(right) if rights is PROFICIENCY_TABLE else None
            cells = [name or right.value, *(each.value if each else "no" for each in conditions)]
            lines.append(f"| {' | '.join(cells)} |")
    table = "\n".join(lines)
    assert f"---|\n{table}\n\n" in text_of("docs/pilots.md"), f"It should read:\n{table}"


def test_every_right_is_asked_for_and_templates_ask_for_no_other():
    in_code = re.findall(r"Right\.(\w+)", text_of(*(f"{app}/**/*.py" for app in APPLICATIONS)))
    in_templates = re.findall(r"role\.rights\.(\w+)", text_of("templates/**/*.html"))
    assert {name.upper() for name in in_code + in_templates} == set(Right.__members__)


def test_templates_ask_the_table_and_nothing_else_of_a_role():
    asked = set(re.findall(r"\brole\.(\w+)", text_of("templates/**/*.html")))
    assert asked <= {"rights", "comparison", "participation", "put_away"}


@pytest.fixture
def after_a_withdrew(cast):
    scene = Scene(cast, blocks=["45 HRC"])
    scene.move("measuring")
    scene.submit("B", "45.1")
    laboratories.withdraw(scene.round("A").participation, {"reason": "No staff."}, by=cast.a.user)
    return scene


def test_a_withdrawn_laboratory_is_not_offered_the_acceptance(after_a_withdrew, cast):
    path = f"/comparisons/{after_a_withdrew.id}/protocol/"
    assert "Accept the protocol" in cast.b.browser.get(path).text
    assert "Accept the protocol" not in cast.a.browser.get(path).text


def test_a_withdrawn_laboratory_does_not_see_who_has_submitted(after_a_withdrew, cast):
    path = f"/comparisons/{after_a_withdrew.id}/"

    def submitters(person):
        rounds = person.api.get(f"/api/v1{path}rounds/").json()["results"]
        return [round["participant"] for round in rounds if round["submitted"]]

    def actions(person):
        return [e["action"] for e in person.api.get(f"/api/v1{path}events/").json()["results"]]

    assert (submitters(cast.b), submitters(cast.a)) == (["B"], [])
    assert "Submitted" in cast.b.browser.get(path).text
    assert "Submitted" not in cast.a.browser.get(path).text
    assert "submitted" in actions(cast.b)
    assert "submitted" not in actions(cast.a)


def test_a_withdrawn_laboratory_learns_of_no_other_contact(after_a_withdrew, cast):
    acts.name_reviewer(after_a_withdrew)
    path = f"/comparisons/{after_a_withdrew.id}/"
    assert "outsider@example.org" in cast.b.browser.get(f"{path}people/").text
    people = cast.a.browser.get(f"{path}people/").text
    assert "outsider@example.org" not in people
    assert "b@example.org" not in people
    assert "protocol.pdf" in cast.b.browser.get(f"{path}protocol/").text
    assert "protocol.pdf" not in cast.a.browser.get(f"{path}protocol/").text
    assert cast.a.api.get(f"/api/v1{path}protocol.pdf").status_code == 404
