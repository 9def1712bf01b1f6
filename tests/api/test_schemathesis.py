"""Requests that Schemathesis makes from our schema, valid and invalid, aimed at things that exist.

For a longer run, set KEYCOMP_TEST_EXAMPLES to the number of requests for each route.
"""

import os
from random import Random

import pytest
import schemathesis
from django.core.cache import caches
from django.core.handlers.wsgi import WSGIHandler
from django.core.signals import request_finished, request_started
from django.db import close_old_connections, transaction
from hypothesis import HealthCheck, Phase, given, seed, settings
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from accounts.tokens import create_token

pytestmark = pytest.mark.slow

EXAMPLES = int(os.environ.get("KEYCOMP_TEST_EXAMPLES", 6))
CHECKS = [
    *(not_a_server_error, status_code_conformance),
    *(content_type_conformance, response_schema_conformance),
]
# No schema can say which names a comparison has, and a wrong one stops a request at the door.
KNOWN = {
    "measurand": ["25 HRC", "45 HRC"],
    "measurands": [["25 HRC"], ["all"]],
    **dict.fromkeys(("participant", "participant_a", "participant_b"), ("P", "A", "B")),
    "round": [1, 2, 3],
}


@pytest.fixture
def application():
    """It keeps the test's connection, as Django's own test client does."""
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    yield WSGIHandler()
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


@pytest.fixture
def things(cast, world):
    """The world, with what follows an edition."""

    def post(route, **data):
        answer = cast.pilot.api.post(f"/api/v1/{route}/", data)
        assert answer.status_code == 201, answer.content
        return answer.json()["id"]

    issued = world["comparisons"][2]
    plan = {"participant": "A", "measurands": ["25 HRC"], "action": "Repair."}
    institute = post("institutes", name="Simulated institute")
    results = [{"measurand": "25 HRC", "d": "0.1", "U_d": "0.4", "unit": "HRC"}]
    outside = {"identifier": "SIM-1", "year": 2020, "results": results}
    return world | {
        "corrective-actions": [post(f"comparisons/{issued}/corrective-actions", **plan)],
        "institutes": [institute],
        "outside-comparisons": [post(f"institutes/{institute}/outside-comparisons", **outside)],
    }


def with_known_names(data, chance):
    if isinstance(data, list):
        return [with_known_names(item, chance) for item in data]
    if not isinstance(data, dict):
        return data
    return {
        name: chance.choice(KNOWN[name])
        if name in KNOWN and chance.random() < 0.9
        else with_known_names(item, chance)
        for name, item in data.items()
    }


def aim(case, world, chance):
    things = {"id": case.path.split("/")[3], "measurand_id": "measurands"}
    for name, kind in things.items():
        if name in case.path_parameters and kind in world and chance.random() < 0.95:
            case.path_parameters[name] = chance.choice(world[kind])
    case.body = with_known_names(case.body, chance)


def test_no_answer_is_a_server_error_or_departs_from_the_schema(cast, things, application):
    headers = {"Authorization": f"Token {create_token({}, by=cast.pilot.user).secret}"}
    schema = schemathesis.openapi.from_wsgi(
        "/api/v1/schema/?format=json", application, headers=headers
    )
    chance, served = Random(1), set()

    def call(case):
        aim(case, things, chance)
        caches["process"].clear()  # the rate limit
        with transaction.atomic():
            response = case.call(headers=headers)
            transaction.set_rollback(True)
        case.validate_response(response, checks=CHECKS)
        if response.status_code < 300:
            served.add(case.operation.label)

    operations = [found.ok() for found in schema.get_all_operations()]
    quiet = {"database": None, "deadline": None, "suppress_health_check": list(HealthCheck)}
    for operation in operations:
        for mode in GenerationMode if operation.body else [GenerationMode.POSITIVE]:
            few = settings(max_examples=EXAMPLES // 2, phases=[Phase.generate], **quiet)
            seed(1)(few(given(operation.as_strategy(mode))(call)))()
    assert len(served) > len(operations) / 2


@pytest.mark.parametrize("start", ["/api/v1", ""])
def test_an_id_that_no_database_can_hold_is_not_found(cast, start):
    client = cast.pilot.api if start else cast.pilot.browser
    assert client.get(f"{start}/comparisons/{2**63}/setup/blocks/").status_code == 404
