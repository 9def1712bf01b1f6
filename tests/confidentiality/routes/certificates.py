from contextlib import suppress

from django.db import transaction

from participants.certificates.choices import FormChoices
from participants.certificates.filling import AlreadyTyped, fill_form
from tests.confidentiality.rules import (
    Write,
    api,
    during,
    own,
    own_or_unsealed,
    page,
    twins,
)
from tests.confidentiality.world import MEASURAND
from web.refusals import Refusal

ONE = "calibration-certificates/<int:pk>/"


def waiting(visit):
    return visit.thing.submission is None and own(visit)


def reader(visit):
    return own_or_unsealed(visit) if visit.thing.submission else own(visit)


def choices(visit):
    """The question of what to do with the draft's own numbers is answered too."""
    fields = {"point-1-1": MEASURAND}
    with suppress(Refusal), transaction.atomic():
        try:
            fill_form(visit.thing, FormChoices(fields), by=visit.thing.user)
        except AlreadyTyped as question:
            fields["replace"] = question.token
        transaction.set_rollback(True)
    return fields


GROUPS = [
    page(
        ONE,
        "certificate",
        reader,
        Write(during("sealed", "evaluating", waiting), choices),
        Write(waiting, action="remove"),
    ),
    twins(ONE + "file/", "certificate", reader),
    api("submissions/<int:pk>/calibration-certificates/", "submission", own_or_unsealed),
]
