"""Ordering a file of any kind from the workers. Each kind says elsewhere who may have it."""

from collections.abc import Iterable
from typing import Any, TypeVar

from django.db.models import QuerySet

from comparisons.events import locked
from comparisons.models import Comparison
from editions.documents.models import MadeFile
from evaluation.jobs import dispatcher

Made = TypeVar("Made", bound=MadeFile)

_LARGE_COLUMNS = ("content", "dossier_json")


def _order(model: type[Made], comparison: Comparison, title: str, **fields: Any) -> Made:
    """Queue a file. It is saved under the comparison's identifier and `title`."""
    dispatcher.wake_on_commit()
    return model._default_manager.create(
        comparison=comparison,
        filename=f"{comparison} {title}",
        last_event=comparison.events.last_number(),
        **fields,
    )


def order_each(
    model: type[Made], comparison: Comparison, title: str, names: Iterable[str], **fields: Any
) -> None:
    """Queue a file for each of the names. Call it in the issuing transaction."""
    for name in names:
        _order(model, comparison, f"{title} {name}", name=name, **fields)


def find_or_order(model: type[Made], comparison: Comparison, title: str, **fields: Any) -> Made:
    """The file with these fields. Unless it is an edition's, any new event replaces it."""
    alike = without_content(model._default_manager.filter(comparison=comparison, **fields))

    def find() -> Made | None:
        if fields.get("edition"):
            return alike.first()
        return alike.filter(last_event=comparison.events.last_number()).first()

    if file := find():
        return file
    with locked(comparison):
        if file := find():
            return file
        alike.delete()
        return _order(model, comparison, title, **fields)


def order_again(file: MadeFile) -> None:
    """Only a file that failed. One that was made never changes."""
    failed = type(file)._default_manager.filter(pk=file.pk, status=file.Status.FAILED)
    failed.update(status=file.Status.QUEUED, error="", attempts=0, progress=0, sent=None)
    file.refresh_from_db(fields=["status", "error", "attempts", "progress"])
    dispatcher.wake_on_commit()


def without_content(files: QuerySet[Made]) -> QuerySet[Made]:
    """A page that waits for a file asks often, and needs only its status."""
    return files.defer(*[name for name in _LARGE_COLUMNS if hasattr(files.model, name)])
