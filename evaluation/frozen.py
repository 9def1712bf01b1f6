"""What an evaluation keeps of its comparison, as JSON.

Stored evaluations must open for good: a field that is added to these records, or to those of
`metrology`, needs a default.
"""

from dataclasses import dataclass, field
from typing import Any, TypeVar

from pydantic import TypeAdapter

from metrology import Measurand

T = TypeVar("T")

_ADAPTERS: dict[type, TypeAdapter[Any]] = {}  # they are slow to build


@dataclass(frozen=True, kw_only=True)
class Facts:
    """What the views need to know of a measurand, and the mathematics does not."""

    id: int
    series: str
    scale: str = ""
    block: str = ""
    nominal: float | None = None
    is_reference_indent: bool = False
    apertures: dict[str, float] = field(default_factory=dict)  # by laboratory
    withdrawn: tuple[int, ...] = ()  # the submissions whose result for it no longer counts
    loop: str = ""
    set_point: float | None = None
    set_point_unit: str = ""
    is_deviation: bool = False  # from the nominal value


@dataclass(frozen=True, kw_only=True)
class Inputs:
    laboratories: tuple[str, ...]
    measurands: tuple[Measurand, ...]
    facts: tuple[Facts, ...]  # in step with the measurands
    submissions: tuple[int, ...]
    laboratory_ids: tuple[int, ...] = ()  # in step with the laboratories
    parents: tuple[int, ...] | None = None  # the comparisons here that figures were taken from
    may_hold_hints: bool = True  # up to release 0.2.0, `unit-suspect` guessed at a cause


def dump(record: object) -> str:
    return _adapter(type(record)).dump_json(record).decode()


def load(kind: type[T], text: str) -> T:
    record: T = _adapter(kind).validate_json(text)
    return record


def _adapter(kind: type) -> TypeAdapter[Any]:
    if kind not in _ADAPTERS:
        _ADAPTERS[kind] = TypeAdapter(kind)
    return _ADAPTERS[kind]
