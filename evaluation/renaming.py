"""What two evaluations of one comparison call by different names. A new name is no new result."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from evaluation import stored_json
from evaluation.models import Evaluation
from reports.presentation.links import without_source


@dataclass(frozen=True)
class Renaming:
    """Each old name, with the new one."""

    laboratories: dict[str, str]
    measurands: dict[str, str]  # also under the names that their loops share

    @classmethod
    def between(cls, old: Evaluation, new: Evaluation) -> "Renaming":
        """The names that differ, of what both evaluations have."""
        return cls(
            _new_names(old.inputs.laboratory_names, new.inputs.laboratory_names),
            _new_names(_measurands(old), _measurands(new)),
        )

    @property
    def pairs(self) -> list[tuple[str, str]]:
        """Every old name, with the new one."""
        return [*self.laboratories.items(), *self.measurands.items()]

    def masked(self, text: str) -> str:
        """The text, with one and the same sign in place of each old or new name."""
        return self._names.sub("\0", text) if self.pairs else text

    @cached_property
    def _names(self) -> re.Pattern[str]:
        names = sorted({name for pair in self.pairs for name in pair}, key=len, reverse=True)
        return re.compile(rf"(?<![\w.])(?:{'|'.join(map(re.escape, names))})(?!\w|\.\d)")


def have_same_numbers(old: Evaluation, new: Evaluation) -> bool:
    """Whether their outcomes are the same, apart from names, the wording of findings and CMCs.

    A claim is a laboratory's own matter, and changes no result.
    """
    if old.pk == new.pk or new.says_the_same_as(old):
        return True
    renaming = Renaming.between(old, new)
    return _unnamed(_numbers(old), renaming) == _unnamed(_numbers(new), renaming)


def _measurands(evaluation: Evaluation) -> dict[object, str]:
    names: dict[object, str] = {}
    inputs = evaluation.inputs
    for facts, measurand in zip(inputs.facts, inputs.measurands, strict=True):
        names[facts.id, "name"] = measurand.name
        names[facts.id, "level"] = measurand.level or measurand.name
    return names


def _new_names(old: Mapping[Any, str], new: Mapping[Any, str]) -> dict[str, str]:
    """To take over another's name is no renaming: a reader finds other numbers under it."""
    taken = set(old.values())
    return {name: new[key] for key, name in old.items() if key in new and new[key] not in taken}


def _numbers(evaluation: Evaluation) -> Any:
    numbers = json.loads(stored_json.dump(evaluation.numbers().without_cmcs()))
    for link in filter(None, (each["link"] for each in numbers["measurands"])):
        link["parent"] = without_source(link["parent"])
    return numbers


def _unnamed(content: Any, renaming: Renaming) -> Any:
    if isinstance(content, str):
        return renaming.masked(content)
    if isinstance(content, list):
        return [_unnamed(item, renaming) for item in content]
    if isinstance(content, dict):
        return {key: _unnamed(value, renaming) for key, value in content.items()}
    return content
