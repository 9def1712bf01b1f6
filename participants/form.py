"""The web form of a round: which rows and columns it has, and what it starts with."""

from decimal import Decimal
from itertools import product

from comparisons.models import Measurand, Protocol, Round
from metrology.budget.combine import VICKERS_UNITS
from metrology.settings import DEFAULT_SCORE
from participants.serializers import ContentSerializer, requires_uncertainty
from web.entry import Entry
from web.refusals import Refusal
from web.validation import Data


def prepared(round: Round, data: Data) -> Data:
    """`data` with a row for everything that the protocol asks of this round, in its order."""
    measurands = round.measurands()

    def given(name: str, *keys: str) -> dict[tuple[str, ...], Data]:
        return {tuple(str(row.get(key)) for key in keys): row for row in data.get(name, [])}

    results, unified = (
        given("results", "measurand"),
        given("unified_budget", "measurand", "quantity"),
    )
    realised = given("parameters", "name")
    vickers = [measurand for measurand in measurands if measurand.family == "vickers"]
    return data | {
        "results": [
            results.get((m.name,)) or {"measurand": m.name, "coverage_factor": Decimal(2)}
            for m in measurands
        ],
        "unified_budget": [
            unified.get((m.name, quantity))
            or {"measurand": m.name, "quantity": quantity, "unit": units[0]}
            for m, (quantity, units) in product(vickers, VICKERS_UNITS.items())
        ],
        "parameters": [
            realised.get((p.name,)) or {"name": p.name} for p in round.comparison.parameters.all()
        ],
    }


def deviations_note(measurands: list[Measurand]) -> str:
    names = [m.name for m in measurands if m.is_deviation]
    which = "each value" if len(names) == len(measurands) else "; ".join(names)
    return f"Give {which} as a deviation from nominal." if names else ""


def form_context(round: Round, data: Data, refusal: Refusal | None = None) -> Data:
    entry = Entry(ContentSerializer(context={"round": round}), data, refusal)
    protocol, measurands = round.comparison.protocol, round.measurands()
    columns, labels = _result_columns(round, measurands, data)
    units = {m.name: f"/ {m.unit}" for m in measurands if m.unit}
    targets = {p.name: f"({p.target})" for p in protocol.parameters if p.target}
    return {
        "entry": entry,
        "protocol": protocol,
        "is_brief": round.comparison.is_proficiency_test,
        "is_judged_by_uncertainty": _is_judged_by_uncertainty(protocol, measurands),
        "requires_uncertainty": requires_uncertainty(round),
        "deviations": deviations_note(measurands),
        "has_sizes": any(m.has_sizes for m in measurands),
        "results": entry.grid("results", columns, fixed=["measurand"], labels=labels, asides=units),
        "budget": entry.grid("budget"),
        "unified_budget": entry.grid("unified_budget", fixed=["measurand", "quantity"]),
        "has_unified": any(
            row.keys() - {"measurand", "quantity", "unit"} for row in data["unified_budget"]
        ),
        "parameters": entry.grid("parameters", ["name", "value"], fixed=["name"], asides=targets),
    }


def _is_judged_by_uncertainty(protocol: Protocol, measurands: list[Measurand]) -> bool:
    """Whether ζ or Eₙ decides the performance, for any of these."""
    score, sigma_pt = protocol.typed_settings["score"], protocol.typed_settings["sigma_pt"]
    if score != DEFAULT_SCORE:
        return score in ("zeta", "en")
    return not (sigma_pt or all(measurand.sigma_pt for measurand in measurands))


def _result_columns(
    round: Round, measurands: list[Measurand], data: Data
) -> tuple[list[str], dict[str, str]]:
    """A column that a file or a script has filled stays, so that a correction keeps it."""
    protocol, rows = round.comparison.protocol, data["results"]
    count = max([protocol.readings, *(len(row.get("readings") or ()) for row in rows)])
    readings = {
        f"readings.{i}": f"Reading {i + 1}" + (" (discarded)" if i < protocol.discard else "")
        for i in range(count)
    }
    is_brief = round.comparison.is_proficiency_test  # no score uses these two
    usual = {
        "dof": not is_brief,
        "non_uniformity": protocol.is_hardness and not (protocol.readings_required or is_brief),
        "numerical_aperture": any(m.is_reference_indent for m in measurands),
        "measured_on": False,
    }
    optional = [
        name for name, shown in usual.items() if shown or any(row.get(name) for row in rows)
    ]
    declared = ["value", "expanded_uncertainty", "coverage_factor"]
    return ["measurand", *declared, *readings, *optional, "not_measured"], readings
