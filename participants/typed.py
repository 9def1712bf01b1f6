"""A form as it was sent, with what its page showed. An older page never overwrites newer work."""

import json
from dataclasses import dataclass, replace
from typing import Self

from django.core import signing
from django.core.serializers.json import DjangoJSONEncoder
from django.http import HttpRequest

from comparisons.models import Round
from participants import drafts
from participants.basis import Basis
from participants.combining import CombinedEntries, combine
from participants.renames import TABLES
from participants.serializers import ContentSerializer
from web.entry import posted
from web.validation import Data


@dataclass(frozen=True)
class ShownForm:
    """What a page held when it was opened or last saved. The page sends it back as `seen`."""

    basis: Basis
    data: Data
    stamp: str  # of the draft, if there was one

    def packed(self, round: Round) -> str:
        """As the text of a hidden field."""
        fields = vars(self) | {"basis": vars(self.basis)}  # `asdict` would copy every cell
        plain = json.loads(json.dumps(fields, cls=DjangoJSONEncoder))
        return signing.dumps(plain, salt=_salt(round), compress=True)

    @classmethod
    def unpacked(cls, text: str, round: Round) -> Self:
        """A page whose text cannot be read counts as one that showed nothing."""
        try:
            plain = signing.loads(text, salt=_salt(round))
        except signing.BadSignature:
            return cls(replace(Basis.now(round), version=0), {}, "")
        return cls(Basis(**plain["basis"]), plain["data"], plain["stamp"])

    def today(self, round: Round) -> "ShownForm":
        """The same version and draft, under today's names and units."""
        basis = replace(Basis.now(round), version=self.basis.version)
        return ShownForm(basis, self.basis.carried_over(self.data, round)[0], self.stamp)


def _salt(round: Round) -> str:
    return f"form of round {round.pk}"


@dataclass(frozen=True)
class Typed:
    """A form's entries. A script sends no `shown`."""

    data: Data
    basis: Basis
    shown: ShownForm | None

    @classmethod
    def sent(cls, request: HttpRequest, round: Round) -> Self:
        """What the request posted."""
        data = posted(request, ContentSerializer())
        for name in ("seen", "stamp"):
            data.pop(name, None)
        for table in (*TABLES, "parameters"):
            rows = data[table] if isinstance(data[table], list) else []
            data[table] = [row for row in rows if isinstance(row, dict)]
        if "seen" not in request.POST:
            return cls(data, Basis.now(round), None)
        shown = ShownForm.unpacked(request.POST["seen"], round)
        return cls(data, shown.basis, shown)

    def overtaken_by(self, stored: drafts.FormEntries, round: Round) -> CombinedEntries | None:
        """Both together, if a version or a draft was stored that this page has not seen."""
        if self.shown is None:
            return None
        same_version = self.basis.version == round.version
        if same_version and stored.stamp in ("", self.shown.stamp):
            return None
        typed = self.basis.carried_over(self.data, round)[0]
        combined = combine(round, self.shown.today(round).data, typed, stored.data)
        if same_version and not combined.overlooked:  # as when a save's answer was lost
            return None
        return drafts.without_struck(combined, round, self.basis.version)
