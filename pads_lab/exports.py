"""Lets a folder of components export its classes without a list to keep, and without importing them before use."""

import importlib
import sys
from collections.abc import Callable
from functools import cache
from typing import Any, Protocol


def exporting(folder: str, *methods: str) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """The `__getattr__` and `__dir__` of a package that offers each of its modules' classes with one of `methods`."""

    @cache
    def classes() -> dict[str, type]:
        import inspect
        import pkgutil

        names = [entry.name for entry in pkgutil.iter_modules(sys.modules[folder].__path__) if not entry.ispkg]
        return {
            name: kind
            for module in (importlib.import_module(f"{folder}.{name}") for name in names)
            for name, kind in inspect.getmembers(module, inspect.isclass)
            if kind.__module__ == module.__name__ and set(methods) & set(dir(kind)) and Protocol not in kind.__bases__
        }

    def attribute(name: str) -> Any:
        if name == "__all__":
            return sorted(classes())
        if name[0].isupper() and name in classes():  # any other name may be a module that is yet to be imported
            return classes()[name]
        raise AttributeError(f"module {folder!r} has no attribute {name!r}")

    return attribute, lambda: sorted(classes())
