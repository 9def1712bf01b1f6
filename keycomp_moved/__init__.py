"""Keeps every released import working after its name has moved. `table.py` says where to.

Nothing is loaded until an old path is asked for. Type checkers do not see these paths, which
keeps keycomp's own code on the new ones.
"""

import sys
import warnings
from collections.abc import Callable, Sequence
from functools import wraps
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

from keycomp_moved.table import MOVED, RETIRED


def keep_old_paths(package: str) -> None:
    """Each top-level package whose names are released calls this as it is imported."""
    if not any(isinstance(finder, _OldPathFinder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _OldPathFinder())
    for name in (package, *MOVED, *RETIRED):  # the package's own imports have come first
        if getattr(sys.modules.get(name), "__name__", None) == name:
            _forward(sys.modules[name])


def retired_function(file: str, name: str) -> Callable[..., Any]:
    """A function in `retired`, for what an earlier release stored. It gives no warning."""
    function: Callable[..., Any] = getattr(import_module(f"keycomp_moved.retired.{file}"), name)
    return function


def _deprecated(path: str, name: str) -> Callable[..., Any]:
    function = retired_function(RETIRED[path][0], name)

    @wraps(function)
    def with_warning(*arguments: Any, **keywords: Any) -> Any:
        message = f"{path}.{name} is deprecated: keycomp no longer uses it."
        warnings.warn(message, DeprecationWarning, stacklevel=2)
        return function(*arguments, **keywords)

    return with_warning


def _forward(module: ModuleType) -> None:
    """Let a module look for what it lacks among its former names and submodules."""
    path = module.__name__

    def homes() -> list[ModuleType]:
        return [import_module(home) for home in MOVED.get(path, ())]

    def find(name: str) -> Any:
        if f"{path}.{name}" in MOVED:
            return import_module(f"{path}.{name}")
        retired = RETIRED[path][1] if path in RETIRED else ()
        if name in retired:
            return _deprecated(path, name)
        if name == "__all__" and (path in MOVED or retired):
            present = (key for each in (*homes(), module) for key in vars(each))
            return [key for key in (*present, *retired) if key[0] != "_"]
        # `from package import submodule` asks first, and must not set off other imports.
        if name[0] != "_" and not _is_submodule(module, name):
            for home in homes():
                if hasattr(home, name):
                    return getattr(home, name)
        raise AttributeError(f"module {path!r} has no attribute {name!r}")

    vars(module)["__getattr__"] = find


def _is_submodule(module: ModuleType, name: str) -> bool:
    return bool(PathFinder.find_spec(name, getattr(module, "__path__", [])))


class _OldPathFinder(MetaPathFinder):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in MOVED and name not in RETIRED:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.origin is None:
            return ModuleSpec(name, _Gone())
        spec.loader = _StillThere(name, spec.origin)
        return spec


class _StillThere(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _forward(module)


class _Gone(Loader):
    def exec_module(self, module: ModuleType) -> None:
        first, *others = MOVED[module.__name__]
        if others:
            _forward(module)
        else:  # renamed, so both paths can be the very same module
            sys.modules[module.__name__] = import_module(first)
