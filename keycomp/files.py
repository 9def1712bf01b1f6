"""Files that only their owner can read, and that are never seen half written."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO


@contextmanager
def private_file(path: Path, *, replace: bool) -> Iterator[BinaryIO]:
    """The file gets its name once it is whole. Without `replace`, a taken name is an error."""
    handle, name = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.", suffix=".partial")
    draft = Path(name)
    try:
        with os.fdopen(handle, "w+b") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if replace:
            draft.replace(path)
        else:
            _name_unless_taken(draft, path)
        _remember_names_in(path.parent)
    finally:
        draft.unlink(missing_ok=True)


def _name_unless_taken(draft: Path, path: Path) -> None:
    try:
        os.link(draft, path)  # of two processes that get here together, the first wins
    except OSError:  # some file systems have no links
        if os.path.lexists(path):
            raise FileExistsError(path) from None
        draft.replace(path)


def _remember_names_in(folder: Path) -> None:
    with suppress(OSError):  # Windows cannot open a folder
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
