"""Says which component failed, and at which line of its author's code."""

import inspect
import linecache
import os
import sys
import sysconfig
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pads_lab.errors import InputError, PadsError, PluginError

Place = tuple[str, int]  # a file and a line

_PACKAGE = Path(__file__).absolute().parents[2]


class Stuck(BaseException):
    """Raised inside a component that does not return. It is no `Exception`, so that the component lets it pass."""


def name_of(component: object) -> str:
    """The full name of a function, or of an object's class."""
    named = component if inspect.isfunction(component) else type(component)
    return f"{named.__module__}.{named.__qualname__}"


def is_outside(component: object) -> bool:
    """Whether a component is a user's, and not packaged."""
    return component is not None and not name_of(component).startswith("pads_lab.")


def require_method(role: str, component: object, method: str) -> None:
    """Refuse a component that lacks the method of its role."""
    if not inspect.isfunction(getattr(type(component), method, None)):
        raise InputError(f"{name_of(component)} cannot be used as {role}: it has no method {method}(self, state)")


@contextmanager
def blaming(component: object) -> Iterator[None]:
    """Report whatever a component raises under its own name."""
    try:
        yield
    except PadsError:
        raise
    except (Exception, Stuck) as error:
        raise failure(component, error) from error


def failure(component: object, error: BaseException, compiled_at: Place | None = None) -> PluginError:
    """The error to show. `compiled_at` is where a compiled method was, since that leaves no traceback."""
    what = str(error) if isinstance(error, Stuck) else f"raised {type(error).__name__}: {error}"
    place = compiled_at or place_of(error, component)
    return PluginError(f"{name_of(component)} {what}{quoted(place) if is_outside(component) else ''}")


def place_of(error: BaseException, component: object = None) -> Place | None:
    """The innermost line of a traceback that is a user's: in the component's own module, or in no library."""
    if isinstance(error, SyntaxError) and error.filename and error.lineno:
        return error.filename, error.lineno
    home = type(component).__module__ if is_outside(component) else None
    for frame, line in reversed(list(traceback.walk_tb(error.__traceback__))):
        module, file = frame.f_globals.get("__name__", ""), frame.f_code.co_filename
        if module == home or not _is_library(module, file):
            return file, line
    return None


def quoted(place: Place | None) -> str:
    """A place and its source, as the lines that end a message."""
    if place is None:
        return ""
    file, line = place
    linecache.checkcache(file)
    source = linecache.getline(file, line).strip()
    shown = os.path.relpath(file) if Path(file).is_relative_to(os.getcwd()) else file
    return f"\n  at {shown}, line {line}" + (f": {source}" if source else "")


def _is_library(module: str, file: str) -> bool:
    top = module.partition(".")[0]
    standard = top in sys.stdlib_module_names and file.startswith(("<", sysconfig.get_path("stdlib")))
    ours = top == "pads_lab" or Path(file).absolute().is_relative_to(_PACKAGE)  # a kernel's frame names no module
    return ours or standard or not {"site-packages", "dist-packages"}.isdisjoint(Path(file).parts)
