"""What the author of some entries saw: the version on record, and the set-up."""

import hashlib
from collections.abc import Collection
from dataclasses import asdict, dataclass
from typing import Self

from comparisons.models import Round
from metrology.prefixes import converted
from participants import renames
from participants.content import Content
from sheets.cells.numbers import NumberError, parse_number
from web.columns import exact_json
from web.refusals import Stale
from web.validation import Data


class Overtaken(Stale):
    """Entries were sent after what their author saw had changed."""

    def __init__(self, message: str) -> None:
        super().__init__()
        self.message, self.args = message, (message,)


@dataclass(frozen=True)
class Basis:
    """What entries were typed against."""

    version: int  # 0 before the first
    measurands: renames.Seen
    parameter_units: dict[str, str]
    discard: int | None  # None where it is not known

    @classmethod
    def now(cls, round: Round) -> Self:
        """What a page that is opened now shows."""
        comparison = round.comparison
        units = {parameter.name: parameter.unit for parameter in comparison.parameters.all()}
        return cls(round.version, renames.seen_now(round), units, comparison.protocol.discard)

    @classmethod
    def of(cls, content: Content, round: Round) -> Self:
        """What a stored version was submitted against. Its results follow their measurands."""
        submission, with_readings = content.submission, content.with_readings
        units = {row["name"]: row["unit"] for row in submission.parameters}
        discard = with_readings[0].discard if with_readings else None
        return cls(submission.version, renames.seen_now(round), units, discard)

    @property
    def tag(self) -> str:
        """A short name for all of it, as in an ETag."""
        digest = hashlib.sha256(exact_json(asdict(self)).encode()).hexdigest()
        return f"v{self.version}-{digest[:16]}"

    def carried_over(self, data: Data, round: Round) -> tuple[Data, list[str]]:
        """`data` under today's names and units, and what its author must know about that."""
        data = renames.under_todays_names(data, self.measurands, round)
        cautions = renames.cautions(data, self.measurands, round)
        now = Basis.now(round)
        parameters = []
        for row in data.get("parameters", []):
            name = str(row.get("name"))
            old, new = self.parameter_units.get(name), now.parameter_units.get(name)
            if row.get("value") is not None and old is not None and new not in (None, old):
                row, caution = _in_new_unit(row, old, now.parameter_units[name])
                cautions.append(caution)
            parameters.append(row)
        if parameters:
            data["parameters"] = parameters
        has_readings = any(row.get("readings") for row in data.get("results", []))
        if has_readings and self.discard not in (None, now.discard):
            cautions.append(discard_caution(self.discard, now.discard))
        return data, cautions


def require_current(round: Round, seen: Collection[str] | None) -> None:
    """Refuse, unless one of these tags is today's. A script that sends none is not refused."""
    if seen is not None and Basis.now(round).tag not in seen:
        counts = f"Version {round.version} counts now. " if round.submitted else ""
        raise Overtaken(
            "Nothing was stored: the version on record or the protocol has changed since you "
            f"read it. {counts}Check your entries against it, and send them again."
        )


def discard_caution(old: int | None, new: int | None) -> str:
    """Why the same readings give another value."""
    return (
        f"The protocol was amended. Initial readings to discard: {old} → {new}. "
        "This changes a value that is the mean of its readings."
    )


def _in_new_unit(row: Data, old: str, new: str) -> tuple[Data, str]:
    name, was = row["name"], f"{row['value']} {old}".strip()
    changed = f"The unit of {name} has changed from {old or 'none'} to {new or 'none'}."
    try:
        value = converted(parse_number(str(row["value"])), old, new)
    except NumberError:
        value = None
    if value is None:
        return {"name": name}, f"{changed} You had given {was}. Enter it again in the new unit."
    caution = f"{changed} Your {was} was converted to {value} {new}."
    return {"name": name, "value": value, "unit": new}, caution
