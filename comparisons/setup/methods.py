"""The choice of a method, on the forms of a key comparison and of a proficiency test."""

from collections.abc import Mapping
from typing import Any

from metrology.estimators import choices
from web.fields import Choice


def is_for_scores(context: Mapping[str, Any]) -> bool:
    """Whether a form is that of a proficiency test, which may be one that does not exist yet."""
    comparison = context.get("comparison")
    return bool(comparison.is_proficiency_test if comparison else context.get("scored"))


class MethodChoice(Choice):
    """It accepts every method, and a form lists those that suit the comparison's kind."""

    def __init__(self, label: str, **options: Any) -> None:
        super().__init__(label, choices.METHOD_LABELS, **options)

    @property
    def listed(self) -> dict[str, str]:
        return choices.methods_offered(is_for_scores(self.context))

    @property
    def usual(self) -> tuple[str, ...]:
        return (
            choices.USUAL_SCORED_METHODS if is_for_scores(self.context) else choices.USUAL_METHODS
        )
