import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def loading_code() -> Iterator[None]:
    """Hides what is imported from the collector, which would slow the start, pages and the exit."""
    was_enabled, modules = gc.isenabled(), len(sys.modules)
    gc.disable()
    try:
        yield
    finally:
        if len(sys.modules) > modules:  # else a caller's every command would keep its garbage
            gc.freeze()
        if was_enabled:
            gc.enable()
