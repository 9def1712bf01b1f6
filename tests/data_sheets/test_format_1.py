"""Sheets stay with the laboratories for months, so every later release must read this one.

format-1.xlsx holds simulated data, and LibreOffice saved it. Never make it anew.
"""

import datetime
from pathlib import Path

import pytest

from comparisons.models import Comparison, Participation, Round
from tests.data_sheets.filling import Desk, declared, started

BLOCKS = [
    {"name": "200 HV1", "serial": "SIM-200", "grid": "9 x 9", "reference_indents": True},
    {"name": "800 HV1", "serial": "SIM-800"},
]


@pytest.fixture
def desk(cast):
    """The round that the sheet was made for."""
    scene = started(cast, BLOCKS, "vickers", discard=1)
    created = datetime.datetime(2026, 1, 2, 3, 4, 5, 678000, datetime.UTC)
    Comparison.objects.update(created=created, simulated=True)
    lab = Participation.objects.create(pk=900_001, comparison=scene.comparison, acronym="Sim")
    Round.objects.create(pk=900_002, comparison=scene.comparison, participation=lab, position=3)
    scene.submit("P", 200)
    return Desk(scene, "Sim", by="P")


def given(row):
    return {name: entry for name, entry in row.items() if entry is not None}


def test_format_1_reads(desk):
    response = desk.submit(Path(__file__).with_name("format-1.xlsx").read_bytes())
    assert response.status_code == 201, response.content
    answer = response.json()

    assert declared(answer) == [
        ("200 HV1", 201.2, 3.4, 2),
        ("200 HV1 reference indent", 96.25, 0.5, 2.1),
        ("800 HV1", None, None, None),
    ]
    first, indent, last = answer["results"]
    assert (answer["readings_as"], first["readings"]) == ("um", [95, 96.1, 95.9, 96, 96])
    assert (indent["dof"], indent["numerical_aperture"], indent["non_uniformity"]) == (18, 0.8, 0.3)
    assert last["not_measured"]
    assert list(map(given, answer["budget"])) == [
        {"measurand": "200 HV1", "quantity": "Diagonal", "unit": "µm", "value": 96}
        | {"deviation": 0.01, "half_width": 0.98, "distribution": "triangular"}
        | {"sensitivity": -4.2, "dof": 30}
    ]
    assert [
        (row["quantity"], row["unit"], row["value"], row["standard_uncertainty"])
        for row in answer["unified_budget"]
    ] == [("force", "N", 9.807, 0.001), ("diagonal", "µm", 96, 0.4)]
    assert answer["parameters"] == [{"name": "Force duration", "value": 14.2, "unit": "s"}]
    conditions = {
        "measured_on": "2026-02-03",
        "temperature_before": 22.9,
        "temperature_after": 23.1,
        "machine": "Simulated machine",
        "indenter": "Simulated pyramid",
        "magnification": "50",
        "numerical_aperture": 0.75,
        "remarks": "Every number here is simulated.",
        "reason": "Simulated reason",
    }
    assert {name: answer[name] for name in conditions} == conditions
    assert "cells-not-read" not in [finding["code"] for finding in answer["findings"]]
