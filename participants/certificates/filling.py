"""Putting a certificate's chosen points into the user's draft of the form."""

import hashlib
import json
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from rest_framework.fields import BooleanField

from accounts.models import User
from comparisons import access
from comparisons.events import locked
from comparisons.models import Measurand
from participants import drafts
from participants.basis import require_current
from participants.certificates.choices import FormChoices, TakenPoint, answer_field, taken_from
from participants.certificates.models import Certificate
from participants.certificates.uploads import unsubmitted
from participants.models import Draft
from sheets.cells.numbers import NumberError, parse_number
from sheets.certificates.reader import read_certificate
from web.refusals import Refusal, WrongPhase
from web.validation import Data

_LABELS = {"value": "", "expanded_uncertainty": "U = ", "coverage_factor": "k = "}


@dataclass(frozen=True)
class Clash:
    """A measurand for which the form has other entries than the certificate."""

    measurand: Measurand
    in_form: str
    in_certificate: str


class AlreadyTyped(Refusal):
    """The user must say what becomes of these entries. An answer is of this `token` alone."""

    status = 409

    def __init__(self, clashes: list[Clash]) -> None:
        super().__init__("The form is not changed yet: it already has other entries.")
        self.clashes = clashes
        shown = [(c.measurand.pk, c.in_form, c.in_certificate) for c in clashes]
        self.token = hashlib.sha256(repr(shown).encode()).hexdigest()[:16]


@dataclass(frozen=True)
class FilledForm:
    """What was put into the form, and what its user should know."""

    taken: list[TakenPoint]
    cautions: list[str]


def fill_form(certificate: Certificate, choices: FormChoices, *, by: User) -> FilledForm:
    """`choices` may also have `seen`, and `replace` or `keep` with the token of `AlreadyTyped`."""
    read = read_certificate(bytes(certificate.content))
    with locked(certificate.round.comparison):
        _, round = access.round_to_submit(by, certificate.round_id)
        require_current(round, [choices.fields["seen"]] if "seen" in choices.fields else None)
        current = unsubmitted(round, by).filter(pk=certificate.pk).first()
        if current is None:
            raise WrongPhase("This certificate has been submitted or removed. Upload it again.")
        entries = drafts.entries_of(round, by)
        data = json.loads(json.dumps(entries.data, cls=DjangoJSONEncoder))
        taken = _without_kept(taken_from(read, choices, round.measurands()), data, choices)
        if not taken:
            return FilledForm([], [])
        filled = _with_results(data, taken)
        draft = entries.draft
        if draft is None or filled != data:
            draft = drafts.save_draft(round, filled, by=by)
        answers = {answer_field(each): choices.temperatures(each) for each in read.quantities}
        current.temperatures = {field: answer for field, answer in answers.items() if answer}
        _link(current, draft, taken)
    return FilledForm(taken, _cautions(entries, taken))


def _without_kept(taken: list[TakenPoint], data: Data, choices: FormChoices) -> list[TakenPoint]:
    rows = {row.get("measurand"): row for row in data.get("results", [])}
    clashes = [
        Clash(each.measurand, _in_words(rows[each.measurand.name]), _in_words(each.entries))
        for each in taken
        if _would_be_lost(rows.get(each.measurand.name, {}), each)
    ]
    question = AlreadyTyped(clashes)
    if not clashes or choices.fields.get("replace") == question.token:
        return taken
    if choices.fields.get("keep") != question.token:
        raise question
    kept = {clash.measurand for clash in clashes}
    return [each for each in taken if each.measurand not in kept]


def _would_be_lost(row: Data, taken: TakenPoint) -> bool:
    typed = {name: row[name] for name in _LABELS if row.get(name)}
    if typed == {"coverage_factor": "2"}:  # as an empty form has it
        typed = {}
    differs = any(not is_same_number(typed[name], taken.entries[name]) for name in typed)
    return differs or _is_not_measured(row)


def is_same_number(entry: Any, other: str) -> bool:
    """Whether both are numbers, and equal."""
    try:
        return parse_number(str(entry)) == parse_number(other)
    except NumberError:
        return False


def _is_not_measured(row: Data) -> bool:
    return row.get("not_measured") in BooleanField.TRUE_VALUES


def _in_words(row: Data) -> str:
    words = [f"{label}{row[name]}" for name, label in _LABELS.items() if row.get(name)]
    if _is_not_measured(row):
        words.insert(0, "not measured")
    if row.get("measured_on"):
        words.append(f"measured on {row['measured_on']}")
    return "; ".join(words)


def _with_results(data: Data, taken: list[TakenPoint]) -> Data:
    """Readings, budgets, conditions and the other rows stay as they are."""
    rows = {row.get("measurand"): dict(row) for row in data.get("results", [])}
    filled, days = dict(data), {each.day for each in taken}
    is_empty = not any(row.get("value") or row.get("readings") for row in rows.values())
    if is_empty and not data.get("measured_on") and len(days) == 1 and None not in days:
        filled["measured_on"] = str(taken[0].day)
    for each in taken:
        row = rows.setdefault(each.measurand.name, {"measurand": each.measurand.name})
        if _would_be_lost(row, each):
            row.pop("measured_on", None)  # of the result that is replaced
        for name in (*_LABELS, "not_measured"):
            row.pop(name, None)
        row |= {name: entry for name, entry in each.entries.items() if entry}
        if not row.get("measured_on") and _is_other_day(each.day, filled):
            row["measured_on"] = str(each.day)
    return filled | {"results": list(rows.values())}


def _is_other_day(day: date | None, data: Data) -> bool:
    return day is not None and str(day) != data.get("measured_on")


def _link(certificate: Certificate, draft: Draft, taken: list[TakenPoint]) -> None:
    """A certificate whose results have all been replaced by another's is no longer attached."""
    now = {str(each.measurand.pk): {"point": each.field, "entries": each.entries} for each in taken}
    for other in draft.certificates.exclude(pk=certificate.pk).defer("content"):
        other.taken = {pk: given for pk, given in other.taken.items() if pk not in now}
        if not other.taken:
            other.draft = None
        other.save(update_fields=["taken", "draft"])
    earlier = certificate.taken if certificate.draft_id == draft.pk else {}
    certificate.taken, certificate.draft = earlier | now, draft
    certificate.save(update_fields=["taken", "temperatures", "draft"])


def _cautions(entries: drafts.FormEntries, taken: list[TakenPoint]) -> list[str]:
    """The form would have shown its own cautions, but it is saved anew before it is opened."""
    cautions = entries.all_cautions
    if lacking := [each.measurand.name for each in taken if each.result.U is None]:
        cautions.append(f"The certificate has no uncertainty for {'; '.join(lacking)}. Enter it.")
    return cautions
